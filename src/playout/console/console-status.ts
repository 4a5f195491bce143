import type { MultiplexStatus } from "../control/status-types.js";

/** tscheck's view of the output, for as long as someone has been watching. */
export interface Verdict {
  /** It is `unknown` while no fault has been found, but the stream is too short to judge all of it. */
  verdict: "fit" | "unfit" | "unknown";
  seconds: number;
  faults: { indicator: string; count: number; message: string }[];
}

/** What `GET /api/status` gives. */
export interface ConsoleStatus extends MultiplexStatus {
  check: Verdict;
  /** Why there are no pictures, if there cannot be. */
  pictureProblem: string | null;
  hasGuideEditor: boolean;
}
