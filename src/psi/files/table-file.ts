/** Table files: a list of tables, each with the file and PID that it goes to. */
import { normalize } from "node:path";
import { NULL_PID } from "../../core/packet.js";
import { encodeTable } from "../encode.js";
import { quoted, TableError, unknownName, within } from "../syntax/error.js";
import { isRecord, type Values } from "../syntax/field.js";
import { TABLES, type TableInput } from "../tables/index.js";
import { TEXT_ENCODINGS, type TextEncoding } from "../text/text.js";

/** The version of the format. A file that names none is of version 1. */
export const TABLE_FILE_FORMAT = 1;
export const MAX_TABLE_FILE_BYTES: number = 16 << 20;

const TOP_LEVEL_KEYS = ["format", "encoding", "tables", "definitions", "$schema"];

export interface EncodedTable {
  file: string | undefined;
  pid: number | undefined;
  sections: Uint8Array[];
  /** It gave no version_number, so `continueVersions` may choose one. */
  versionIsFree: boolean;
}

function fault(key: string, problem: string): unknown {
  return within(new TableError(problem), key);
}

/** Tables also go by their abbreviations. */
function fullName(name: unknown): unknown {
  if (typeof name !== "string") return name;
  return Object.keys(TABLES).find((key) => TABLES[key].abbreviation === name.toUpperCase()) ?? name;
}

/** The PID that the standard gives a table or, for a PMT, that a PAT beside it does. */
function impliedPid(table: Values, programPids: Map<unknown, unknown>): unknown {
  return table.table === "program_map_section"
    ? programPids.get(table.program_number)
    : TABLES[table.table as string]?.pid;
}

function encodeEntry(
  entry: unknown,
  programPids: Map<unknown, unknown>,
  encoding: TextEncoding | undefined,
  needsFile: boolean,
): EncodedTable {
  if (!isRecord(entry)) throw new TableError(`${quoted(entry)} is not a table`);
  const { file, pid: givenPid, ...fields } = entry;
  const table: Values = { ...fields, table: fullName(fields.table) };
  if (typeof table.table === "string" && table.table !== "unknown" && !Object.hasOwn(TABLES, table.table)) {
    const names = Object.entries(TABLES).flatMap(([name, { abbreviation }]) => [name, abbreviation ?? name]);
    throw within(unknownName("table", table.table, names), "table");
  }
  const sections = encodeTable(table as TableInput, { encoding });
  if (file === undefined ? needsFile : typeof file !== "string" || !/\.(ts|sec)$/i.test(file)) {
    throw fault(
      "file",
      `${file === undefined ? "is missing" : `${quoted(file)} will not do`}: name a .ts or .sec file to write`,
    );
  }
  const pid = givenPid ?? impliedPid(table, programPids);
  if (pid === undefined && needsFile && holdsPackets(file as string)) {
    throw fault("pid", "is missing: neither the standard nor a PAT in this file gives this table one");
  }
  if (givenPid !== undefined && !(Number.isInteger(pid) && Number(pid) >= 0 && Number(pid) < NULL_PID)) {
    throw fault("pid", `${quoted(pid)} is not a whole number from 0 to ${NULL_PID - 1}`);
  }
  const versionIsFree = TABLES[table.table as string]?.isLong === true && table.version_number === undefined;
  return {
    file: file === undefined ? file : normalize(file as string),
    pid: pid as number | undefined,
    sections,
    versionIsFree,
  };
}

export function holdsPackets(file: string): boolean {
  return /\.ts$/i.test(file);
}

/**
 * Encodes a list of tables. The path of a `TableError` starts at the list.
 * @param options `needsFiles` if each table must say where it goes
 */
function encodeEntries(
  entries: readonly unknown[],
  options: { encoding?: TextEncoding; needsFiles?: boolean } = {},
): EncodedTable[] {
  const programs = entries
    .filter(isRecord)
    .filter(({ table }) => fullName(table) === "program_association_section")
    .flatMap(({ program_loop }) => program_loop)
    .filter(isRecord);
  const programPids = new Map(programs.map(({ program_number, PID }) => [program_number, PID]));
  return entries.map((entry, index) => {
    try {
      return encodeEntry(entry, programPids, options.encoding, options.needsFiles ?? false);
    } catch (error) {
      throw within(error, index);
    }
  });
}

/** Checks and encodes the content of a table file. */
export function encodeTableFile(content: unknown, needsFiles: boolean): EncodedTable[] {
  if (!isRecord(content)) throw new TableError('a table file starts with "tables:", and a list of them');
  const { format = TABLE_FILE_FORMAT, tables } = content;
  if (format !== TABLE_FILE_FORMAT)
    throw fault("format", `this release reads format ${TABLE_FILE_FORMAT}, not ${quoted(format)}`);
  const stray = Object.keys(content).find((key) => !TOP_LEVEL_KEYS.includes(key));
  if (stray !== undefined) throw within(unknownName("field", stray, TOP_LEVEL_KEYS), stray);
  const encoding = TEXT_ENCODINGS.find((name) => name === String(content.encoding).toUpperCase());
  if (content.encoding !== undefined && !encoding)
    throw fault("encoding", `${quoted(content.encoding)} is not one of ${TEXT_ENCODINGS.join(", ")}`);
  if (!Array.isArray(tables))
    throw fault("tables", tables === undefined ? "is missing" : `${quoted(tables)} is not a list`);
  try {
    return encodeEntries(tables, { encoding, needsFiles });
  } catch (error) {
    throw within(error, "tables");
  }
}
