/** Carries the tables' versions from one run to the next. */
import { existsSync } from "node:fs";
import { DataError } from "../../core/errors.js";
import { replaceFile } from "../../io/output.js";
import { readTextFile } from "../../io/text-file.js";
import type { Edition, SubTable } from "./eit/sub-table.js";

const FORMAT = "xmltv2eit state";
const MAX_SIZE = 1 << 26;

/** A file that does not exist yet is empty. */
export function readEditions(path: string): Map<string, Edition> {
  const text = existsSync(path) ? readTextFile(path, MAX_SIZE).trim() : "";
  if (text === "") return new Map();
  try {
    const { format, version, tables } = JSON.parse(text);
    const editions = new Map<string, Edition>(Object.entries(tables));
    const isSound = [...editions.values()].every(
      (edition) => Number.isInteger(edition.version) && edition.version >= 0,
    );
    if (format === FORMAT && version === 1 && isSound) return editions;
  } catch {
    // The same message serves.
  }
  throw new DataError(`${path} is not a state file that this release wrote: name another, or delete it`);
}

/** Tables that are off air for now keep their entries, so that they come back with a new version. */
export function writeEditions(path: string, earlier: ReadonlyMap<string, Edition>, current: readonly SubTable[]): void {
  const tables = Object.fromEntries([...earlier, ...current.map(({ key, edition }) => [key, edition])]);
  replaceFile(path, `${JSON.stringify({ format: FORMAT, version: 1, tables })}\n`);
}
