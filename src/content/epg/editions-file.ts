/** Carries the tables' versions from one run to the next. */

import { existsSync } from "node:fs";
import { DataError } from "../../core/errors.js";
import { type Edition, isEdition, VersionKeeper } from "../../core/versions.js";
import { replaceFile } from "../../io/output.js";
import { readTextFile } from "../../io/text-file.js";

const GUIDE_FORMAT = "xmltv2eit state";
const MAX_SIZE = 1 << 26;

/** A file that does not exist yet is empty. */
export function readEditions(path: string, wanted: string = GUIDE_FORMAT): VersionKeeper {
  const text = existsSync(path) ? readTextFile(path, MAX_SIZE).trim() : "";
  if (text === "") return new VersionKeeper();
  try {
    const { format, version, tables } = JSON.parse(text);
    const editions = Object.entries<Edition>(tables);
    const isSound = editions.every(([, edition]) => isEdition(edition));
    if (format === wanted && version === 1 && isSound) return new VersionKeeper(editions);
  } catch {
    // The same message serves.
  }
  throw new DataError(`${path} is not a state file that this release wrote: name another, or delete it`);
}

export function writeEditions(path: string, versions: VersionKeeper, format: string = GUIDE_FORMAT): void {
  const tables = Object.fromEntries(versions.entries());
  replaceFile(path, `${JSON.stringify({ format, version: 1, tables })}\n`);
}
