/** Turns a table file on disk into the stream and section files that it names. */
import { accessSync, constants, statSync } from "node:fs";
import { dirname, isAbsolute, join } from "node:path";
import { DataError, UsageError } from "../../core/errors.js";
import { PACKET_SIZE } from "../../core/packet.js";
import { packetizeSections } from "../../core/section-packetizer.js";
import { readWholeFile } from "../../io/input.js";
import { replaceFile } from "../../io/output.js";
import { reasonOf } from "../../io/system-error.js";
import { readTextFile } from "../../io/text-file.js";
import { sameBytes } from "../syntax/field.js";
import { SourceDocument } from "./document.js";
import { intervalOf, rateToRepeat } from "./repetition.js";
import { SectionScanner } from "./section-scanner.js";
import { type EncodedTable, encodeTableFile, holdsPackets, MAX_TABLE_FILE_BYTES } from "./table-file.js";
import { continueVersions, type FoundSection } from "./versions.js";

/** Anything larger is not a file of tables, so no versions are taken from it. */
const MAX_PREVIOUS_BYTES = 64 << 20;

interface OutputFile {
  path: string;
  tables: EncodedTable[];
  previous: Uint8Array | undefined;
}

function grouped<Key>(tables: readonly EncodedTable[], keyOf: (table: EncodedTable) => Key): Map<Key, EncodedTable[]> {
  const groups = new Map<Key, EncodedTable[]>();
  for (const table of tables) if (!groups.get(keyOf(table))?.push(table)) groups.set(keyOf(table), [table]);
  return groups;
}

function sectionsOf(tables: readonly EncodedTable[]): Uint8Array[] {
  return tables.flatMap(({ sections }) => sections);
}

function contentOf(path: string): Uint8Array | undefined {
  try {
    const status = statSync(path, { throwIfNoEntry: false });
    return status?.isFile() && status.size <= MAX_PREVIOUS_BYTES ? readWholeFile(path, MAX_PREVIOUS_BYTES) : undefined;
  } catch (error) {
    throw error instanceof UsageError ? error : new UsageError(`cannot read ${path}: ${reasonOf(error)}`);
  }
}

function sectionsIn(path: string, content: Uint8Array): FoundSection[] {
  const found: FoundSection[] = [];
  const scanner = new SectionScanner(
    path,
    (one) => found.push(one),
    () => {},
  );
  try {
    scanner.push(content);
    scanner.end();
  } catch (error) {
    // A damaged file is replaced like any other.
    if (!(error instanceof DataError)) throw error;
  }
  return found;
}

/** Encodes everything, with versions that follow on from the files that are there. Nothing is written. */
function prepare(path: string, needsFiles: boolean): { tables: EncodedTable[]; outputs: OutputFile[] } {
  const document = new SourceDocument(readTextFile(path, MAX_TABLE_FILE_BYTES), path === "-" ? "standard input" : path);
  const tables = document.locating(() => encodeTableFile(document.value, needsFiles));
  const outputs: OutputFile[] = [];
  for (const [file, inFile] of grouped(tables, (table) => table.file)) {
    if (file === undefined) continue;
    const target = isAbsolute(file) || path === "/dev/stdin" ? file : join(dirname(path), file);
    const previous = contentOf(target);
    if (previous) continueVersions(inFile, sectionsIn(target, previous));
    outputs.push({ path: target, tables: inFile, previous });
  }
  return { tables, outputs };
}

/** All the sections of a table file, in its order. */
export function buildSections(path: string): Uint8Array {
  return Buffer.concat(sectionsOf(prepare(path, false).tables));
}

function write({ path, tables, previous }: OutputFile): string {
  const sections = sectionsOf(tables);
  const byPid = grouped(tables, ({ pid }) => pid as number);
  const packets = Buffer.concat([...byPid].map(([pid, onPid]) => packetizeSections(pid, sectionsOf(onPid))));
  const content = holdsPackets(path) ? packets : Buffer.concat(sections);
  const isSame = previous !== undefined && sameBytes(previous, content);
  if (!isSame) replaceFile(path, content);
  const seconds = sections.reduce((least, section) => Math.min(least, intervalOf(section)), Number.POSITIVE_INFINITY);
  const count = packets.length / PACKET_SIZE;
  const where = holdsPackets(path) ? `PID ${[...byPid.keys()].join(", ")}` : "sections, for sec2ts";
  return `b:${rateToRepeat(count, seconds)} ${path} repeats every ${seconds} s (${where}; ${count} packet${count === 1 ? "" : "s"}${isSame ? "; unchanged" : ""})`;
}

/** Writes the files that a table file names, or none if it has a fault, and returns a line about each. */
export function buildFiles(path: string): string[] {
  const { outputs } = prepare(path, true);
  for (const output of outputs) {
    try {
      accessSync(dirname(output.path), constants.W_OK);
    } catch (error) {
      throw new UsageError(`cannot write ${output.path}: ${reasonOf(error)}`);
    }
  }
  return outputs.map(write);
}
