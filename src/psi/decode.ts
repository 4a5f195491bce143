/** Sections to objects. */
import { crc32 } from "../core/crc.js";
import { hasCrc, sectionSize } from "../core/section.js";
import { encodeSection } from "./encode.js";
import { BitReader, type ReadOptions } from "./syntax/bits.js";
import { TableError } from "./syntax/error.js";
import { sameBytes, type Values } from "./syntax/field.js";
import { structureOf } from "./syntax/structure.js";
import type { TableDeclaration, TableSet } from "./syntax/table.js";
import { atscTables } from "./tables/atsc.js";
import { type Section, type SectionNamed, TABLES, type TableInput, type TableName } from "./tables/index.js";
import { isdbTables } from "./tables/isdb.js";

export interface DecodeOptions extends ReadOptions {
  /** Private tables, by names that start with `user_`. They win over ours with the same table_id. */
  tables?: TableSet;
}

/** ATSC and ISDB give the same ids to different tables. */
function isForeign(name: string, standard: ReadOptions["standard"]): boolean {
  return standard === "isdb" ? name in atscTables : standard === "atsc" && name in isdbTables;
}

/** The name and declaration of the table with this table_id. */
export function tableWithId(
  id: number,
  own: TableSet = {},
  standard?: ReadOptions["standard"],
): [string, TableDeclaration] | undefined {
  for (const set of [own, TABLES]) {
    for (const name in set)
      if (set[name].ids.includes(id) && !(set === TABLES && isForeign(name, standard))) return [name, set[name]];
  }
  return undefined;
}

function read(section: Uint8Array, options: DecodeOptions, exact: boolean): Values {
  if (sectionSize(section) !== section.length) {
    throw new TableError(`the section has ${section.length} bytes, but its header says ${sectionSize(section)}`);
  }
  const [name, declaration] = tableWithId(section[0], options.tables, options.standard) ?? [];
  // Private tables share ids, and a short section cannot be the long one that we know.
  if (!declaration || (declaration.isLong && section[0] >= 0x80 && !hasCrc(section)))
    return { table: "unknown", data: new Uint8Array(section) };
  if (declaration.hasOtherForms && crc32(section) !== 0) return { table: "unknown", data: new Uint8Array(section) };
  if (declaration.hasCrc && crc32(section) !== 0) throw new TableError("the section's CRC is wrong");
  const reader = new BitReader(declaration.hasCrc ? section.subarray(0, -4) : section, options, exact);
  try {
    const values = structureOf(declaration.fields, "table").read(reader, { table: name });
    reader.leave(0);
    return values;
  } catch (error) {
    if (error instanceof TableError && declaration.hasOtherForms)
      return { table: "unknown", data: new Uint8Array(section) };
    throw error;
  }
}

/** Decodes one section into plain values. Throws a `TableError` if it is malformed or its CRC is wrong. */
export function decodeSection(section: Uint8Array, options: DecodeOptions = {}): Section {
  return read(section, options, false) as Section;
}

/** Decodes a section if it is a sound one of the named table. For streams, where anything may arrive. */
export function decodeSectionAs<Name extends TableName>(
  name: Name,
  section: Uint8Array,
  options: DecodeOptions = {},
): SectionNamed<Name> | undefined {
  if (!TABLES[name].ids.includes(section[0])) return undefined;
  try {
    const decoded = decodeSection(section, options);
    return decoded.table === "unknown" ? undefined : (decoded as SectionNamed<Name>);
  } catch (error) {
    if (error instanceof TableError) return undefined;
    throw error;
  }
}

/**
 * Decodes a section so that `encodeSection` gives the very same bytes: text keeps its character table, and unusual
 * reserved bits are noted. Times and durations are strings. Throws a `TableError` as `decodeSection` does.
 */
export function decodeSectionExactly(section: Uint8Array, options: DecodeOptions = {}): TableInput {
  const table = read(section, options, true) as TableInput;
  if (sameBytes(encodeSection(table, { tables: options.tables, descriptors: options.descriptors }), section))
    return table;
  return { table: "unknown", data: new Uint8Array(section) };
}
