/** What the stream's thread and an output's thread say to each other. */
import type { Modulation } from "../../rf/modulation.js";
import type { RadioOutput } from "../../rf/transmitter.js";
import type { Datagrams } from "./destination.js";

export type OutputTask =
  { kind: "datagrams"; destinations: Datagrams[] } | { kind: "radio"; modulation: Modulation; radio: RadioOutput };

export interface OutputJob {
  task: OutputTask;
  ring: SharedArrayBuffer;
  clock: SharedArrayBuffer;
  rate: number;
  /** The second of the stream at which the ring's first packet belongs. */
  start: number;
}

/** `part` counts the task's destinations. */
export type OutputNews =
  | { kind: "ready" }
  | { kind: "opened"; part: number }
  | { kind: "unopened" | "unsent"; part: number; why: string }
  | { kind: "failed"; why: string };
