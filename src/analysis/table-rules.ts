/** Where each table belongs, and how often it must come. */
import { CAT_PID, EIT_PID, NIT_PID, PAT_PID, RST_PID, SDT_PID, TIME_PID } from "../psi/live/pids.js";
import type { Indicator } from "./indicators.js";

/** Of the tables that describe the stream itself. The schedule's is its first. */
export const TABLE_IDS = { pat: 0x00, pmt: 0x02, nit: 0x40, sdt: 0x42, nowNext: 0x4e, schedule: 0x50, tot: 0x73 };

export interface Rule {
  name: string;
  pid?: number;
  indicator: Indicator;
  /** The most seconds between repeats of a section. */
  limit: number;
  /** How to get one, if every stream must have it. */
  cure?: string;
}

export const ADD_TABLE = "write one with tables2ts and give it to tscbrmuxer";
const each = (first: number, last: number, rule: Rule): [number, Rule][] =>
  Array.from({ length: last - first + 1 }, (_, index) => [first + index, rule]);

/** By table_id. TR 101 290, 5.2; for schedules, the most lenient figures of TR 101 211, 4.4. */
export const RULES = new Map<number, Rule>([
  [0x00, { name: "PAT", pid: PAT_PID, indicator: "PAT_error", limit: 0.5, cure: ADD_TABLE }],
  [0x01, { name: "CAT", pid: CAT_PID, indicator: "CAT_error", limit: Number.POSITIVE_INFINITY }],
  [0x02, { name: "PMT", indicator: "PMT_error", limit: 0.5 }],
  [0x40, { name: "NIT", pid: NIT_PID, indicator: "NIT_error", limit: 10, cure: ADD_TABLE }],
  [0x41, { name: "NIT other", pid: NIT_PID, indicator: "NIT_error", limit: 10 }],
  [0x42, { name: "SDT", pid: SDT_PID, indicator: "SDT_error", limit: 2, cure: ADD_TABLE }],
  [0x46, { name: "SDT other", pid: SDT_PID, indicator: "SDT_error", limit: 10 }],
  [0x4a, { name: "BAT", pid: SDT_PID, indicator: "SI_repetition_error", limit: 10 }],
  [
    0x4e,
    {
      name: "EIT now/next",
      pid: EIT_PID,
      indicator: "EIT_error",
      limit: 2,
      cure: "make one with xmltv2eit or tables2ts",
    },
  ],
  [0x4f, { name: "EIT now/next other", pid: EIT_PID, indicator: "EIT_error", limit: 10 }],
  ...each(0x50, 0x5f, { name: "EIT schedule", pid: EIT_PID, indicator: "SI_repetition_error", limit: 30 }),
  ...each(0x60, 0x6f, { name: "EIT schedule other", pid: EIT_PID, indicator: "SI_repetition_error", limit: 300 }),
  [0x70, { name: "TDT", pid: TIME_PID, indicator: "TDT_error", limit: 30, cure: `${ADD_TABLE}, followed by tstdt` }],
  [0x71, { name: "RST", pid: RST_PID, indicator: "RST_error", limit: Number.POSITIVE_INFINITY }],
  [0x73, { name: "TOT", pid: TIME_PID, indicator: "SI_repetition_error", limit: 30 }],
]);

/** The fixed PIDs, and the indicator that a foreign table on each one raises. */
export const RESERVED = new Map<number, Indicator>([
  [PAT_PID, "PAT_error"],
  [CAT_PID, "CAT_error"],
  [NIT_PID, "NIT_error"],
  [SDT_PID, "SDT_error"],
  [EIT_PID, "EIT_error"],
  [RST_PID, "RST_error"],
  [TIME_PID, "TDT_error"],
]);
