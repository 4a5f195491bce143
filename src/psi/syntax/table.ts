/** Declares a table: its sections' header follows from a few traits. ISO/IEC 13818-1, 2.4.4.10. */
import { Field, type Fields, type Flat, type InputOf, type OutputOf } from "./field.js";
import { flag, reserved, uint } from "./numbers.js";

export interface TableTraits {
  /** Its table_id, or all that it may have with the default first. */
  ids: readonly number[];
  /** What people call it. */
  abbreviation?: string;
  clause?: string;
  /** Of a whole section: 1024 by default. */
  maxSize?: number;
  /** The bit after section_syntax_indicator: 1 by default. */
  privateIndicator?: 0 | 1;
  /** The PID that the standard gives it. */
  pid?: number;
  /** The longest time between repeats that the standards advise, in seconds. */
  interval?: number;
  /** The loops whose items are shared out over several sections when one cannot hold them. */
  splits?: readonly string[];
  /** Whether its table_id has forms that are not declared, such as encrypted ones. Those are read as unknown. */
  hasOtherForms?: boolean;
}

export interface TableDeclaration<F extends Fields = Fields> extends TableTraits {
  /** All but the CRC. */
  fields: F;
  maxSize: number;
  /** Whether it has an extension, a version and section numbers. */
  isLong: boolean;
  hasCrc: boolean;
}

export type TableSet = Record<string, TableDeclaration>;

type ShortHeader = { table_id: Field<number, number, "default">; private_indicator: Field<number, number, "optional"> };
type LongHeader = Record<
  "version_number" | "section_number" | "last_section_number",
  Field<number, number, "default">
> & {
  current_next_indicator: Field<boolean | 0 | 1, boolean, "default">;
};

/** Filled in once the section is complete. */
const sectionLength = new Field<never, never, "hidden">(
  { kind: "reserved" },
  (writer) => writer.write(12, 0),
  (reader) => reader.read(12),
  { presence: "hidden" },
);

function shortHeader(traits: TableTraits, syntaxIndicator: number): ShortHeader & Fields {
  return {
    table_id: uint(8).default(traits.ids[0]),
    _syntax: reserved(1, syntaxIndicator),
    private_indicator: uint(1).usually(traits.privateIndicator ?? 1),
    _header: reserved(2),
    _length: sectionLength,
  };
}

const versionFields = {
  _version: reserved(2),
  version_number: uint(5).default(0),
  current_next_indicator: flag(true),
  section_number: uint(8).default(0),
  last_section_number: uint(8).default(0),
};

/** A table of long sections. `extension` holds the 16 bits of table_id_extension, and `body` what follows the header. */
export function table<E extends Fields, B extends Fields>(
  traits: TableTraits,
  extension: E,
  body: B,
): TableDeclaration<Flat<ShortHeader & E & LongHeader & B>> {
  const fields = { ...shortHeader(traits, 1), ...extension, ...versionFields, ...body };
  return { maxSize: 1024, ...traits, fields, isLong: true, hasCrc: true };
}

/** A table of one short section. */
export function shortTable<B extends Fields>(
  traits: TableTraits & { hasCrc?: boolean },
  body: B,
): TableDeclaration<Flat<ShortHeader & B>> {
  return { maxSize: 1024, hasCrc: false, ...traits, fields: { ...shortHeader(traits, 0), ...body }, isLong: false };
}

export type TableInputs<S extends TableSet> = {
  [Name in keyof S]: Flat<{ table: Name } & InputOf<S[Name]["fields"]>>;
}[keyof S];

export type TableOutputs<S extends TableSet> = {
  [Name in keyof S]: Flat<{ table: Name } & OutputOf<S[Name]["fields"]>>;
}[keyof S];
