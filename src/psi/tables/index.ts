/** Every table that we know. */

import type { TableInputs, TableOutputs, TableSet } from "../syntax/table.js";
import { atscTables } from "./atsc.js";
import { dataTables } from "./data.js";
import { demonstrationTables } from "./demonstration.js";
import { dvbTables } from "./dvb.js";
import { isdbTables } from "./isdb.js";
import { mpegTables } from "./mpeg.js";
import { spliceTables } from "./splice.js";

type Known = typeof mpegTables &
  typeof dvbTables &
  typeof dataTables &
  typeof spliceTables &
  typeof atscTables &
  typeof isdbTables &
  typeof demonstrationTables;

export const TABLES: TableSet = {
  ...mpegTables,
  ...dvbTables,
  ...dataTables,
  ...spliceTables,
  ...atscTables,
  ...isdbTables,
  ...demonstrationTables,
};

/** One that the caller declared. */
export interface UserTable {
  table: `user_${string}`;
  [field: string]: unknown;
}

/** A section as it is read. Of a table that we do not know, `data` is the whole section, header and CRC included. */
export type Section = TableOutputs<Known> | { table: "unknown"; data: Uint8Array } | UserTable;

/** A table, or one section of it, as it may be written. */
export type TableInput = TableInputs<Known> | { table: "unknown"; data: Uint8Array | string } | UserTable;

export type TableName = keyof Known;
export type SectionNamed<Name extends TableName> = Extract<Section, { table: Name }>;
export type TableInputNamed<Name extends TableName> = Extract<TableInput, { table: Name }>;
