/** Objects to sections. */
import { writeCrc } from "../core/crc.js";
import { MAX_SECTION_SIZE, SECTION_HEADER_SIZE, sectionSize } from "../core/section.js";
import { BitWriter, type WriteOptions } from "./syntax/bits.js";
import { quoted, TableError, unknownName, within } from "./syntax/error.js";
import { isRecord, type Shape, type Values } from "./syntax/field.js";
import { writeItems } from "./syntax/loops.js";
import { bytes } from "./syntax/strings.js";
import { Structure, structureOf } from "./syntax/structure.js";
import type { TableDeclaration, TableSet } from "./syntax/table.js";
import { TABLES, type TableInput } from "./tables/index.js";

export interface EncodeOptions extends WriteOptions {
  /** Private tables, by names that start with `user_`. */
  tables?: TableSet;
}

const MAX_SECTIONS = 256;
export const CRC_SIZE = 4;

export const unknownTableFields = { data: bytes().about("the whole section, with its header and CRC") };

function declarationOf(table: unknown, options: EncodeOptions): TableDeclaration {
  if (!isRecord(table) || typeof table.table !== "string") {
    throw new TableError(`${quoted(table)} does not say which table it is, as in "table: program_map_section"`);
  }
  const declaration = options.tables?.[table.table] ?? TABLES[table.table];
  if (!declaration?.fields) {
    throw within(unknownName("table", table.table, Object.keys({ ...TABLES, ...options.tables })), "table");
  }
  if (table.table_id !== undefined && !declaration.ids.includes(table.table_id as number)) {
    const ids = declaration.ids.map((id) => `0x${id.toString(16)}`);
    const allowed = ids.length > 2 ? `from ${ids[0]} to ${ids.at(-1)}` : ids.join(" or ");
    throw within(new TableError(`${quoted(table.table_id)} is not ${allowed}`), "table_id");
  }
  return declaration;
}

/** One section of a declared table. */
export function writeSection(declaration: TableDeclaration, values: Values, options: WriteOptions): Uint8Array {
  const writer = new BitWriter(options, 1024);
  structureOf(declaration.fields, "table").write(writer, values);
  writer.claim(declaration.hasCrc ? CRC_SIZE : 0);
  const size = writer.position / 8;
  const limit = Math.min(declaration.maxSize, MAX_SECTION_SIZE);
  if (size > limit) throw new TableError(`the section takes ${size} bytes, above the limit of ${limit}`);
  writer.closeLength(12, 8 * SECTION_HEADER_SIZE);
  const section = new Uint8Array(writer.written);
  if (declaration.hasCrc) writeCrc(section);
  return section;
}

/** Encodes exactly one section, with the section numbers as they are given. Throws a `TableError`. */
export function encodeSection(table: TableInput, options: EncodeOptions = {}): Uint8Array {
  if (table?.table !== "unknown") return writeSection(declarationOf(table, options), table, options);
  const writer = new BitWriter(options);
  new Structure(unknownTableFields, "table").write(writer, table);
  const section = new Uint8Array(writer.written);
  if (section.length > MAX_SECTION_SIZE || sectionSize(section) !== section.length) {
    throw within(new TableError(`its ${section.length} bytes are not one whole section`), "data");
  }
  return section;
}

/** Shares out the items of the loops that may be split, encoded and in order, so that each part fits a section. */
function share(declaration: TableDeclaration, values: Values, options: WriteOptions, maxItems: number): Values[] {
  const loops = declaration.splits ?? [];
  const emptyPart = (): Record<string, Uint8Array[]> => Object.fromEntries(loops.map((name) => [name, []]));
  const room = declaration.maxSize - writeSection(declaration, { ...values, ...emptyPart() }, options).length;
  const parts = [emptyPart()];
  let used = 0;
  for (const name of loops) {
    const { item, extent } = declaration.fields[name].shape as Shape & { kind: "loop" };
    const countLimit = Math.min(maxItems, 2 ** (extent.countBits ?? 16) - 1);
    const writer = new BitWriter(options, 4096);
    let start = 0;
    const place = (): void => {
      // The writer never overwrites a finished item, not even when it moves to a larger buffer.
      const encoded = writer.bytes.subarray(start, writer.position >> 3);
      start += encoded.length;
      if (encoded.length > room)
        throw new TableError(`takes ${encoded.length} bytes, but a section has room for ${room}`);
      if (used + encoded.length > room || parts[parts.length - 1][name].length === countLimit) {
        if (parts.push(emptyPart()) > MAX_SECTIONS)
          throw new TableError(`does not fit in the ${MAX_SECTIONS} sections of a table`);
        used = 0;
      }
      parts[parts.length - 1][name].push(encoded);
      used += encoded.length;
    };
    try {
      writeItems(writer, item, values[name] === undefined ? [] : values[name], place);
    } catch (error) {
      throw within(error, name);
    }
  }
  return parts;
}

/**
 * Encodes a table in as many sections as it needs, numbered from `section_number` (0 by default). An EIT
 * present/following with no numbers gets its two sections, with one event or none in each. Throws a `TableError`.
 */
export function encodeTable(table: TableInput, options: EncodeOptions = {}): Uint8Array[] {
  if (table?.table === "unknown") return [encodeSection(table, options)];
  const declaration = declarationOf(table, options);
  const values: Values = table;
  if (!declaration.isLong) return [writeSection(declaration, values, options)];
  const isNowAndNext =
    table.table === "event_information_section" && (table.table_id ?? 0) < 0x50 && table.section_number === undefined;
  const parts = share(declaration, values, options, isNowAndNext ? 1 : Number.POSITIVE_INFINITY);
  if (isNowAndNext && parts.length === 1) parts.push({ event_loop: [] });
  if (isNowAndNext && parts.length > 2) {
    throw within(
      new TableError("present/following holds two events; a schedule needs a table_id from 0x50"),
      "event_loop",
    );
  }
  const first = (values.section_number as number | undefined) ?? 0;
  const last_section_number = (values.last_section_number as number | undefined) ?? first + parts.length - 1;
  if (parts.length > 1 && first + parts.length - 1 > last_section_number) {
    const problem = `the table needs sections ${first} to ${first + parts.length - 1}; leave this out to have it set`;
    throw within(new TableError(problem), "last_section_number");
  }
  return parts.map((part, index) =>
    writeSection(declaration, { ...values, ...part, section_number: first + index, last_section_number }, options),
  );
}
