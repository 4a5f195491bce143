/** All that a station asks of the machine. Tests give it one whose time and faults they control. */
import type { Stats } from "node:fs";
import type { ConditionClock, Conditions } from "../../core/condition.js";
import type { Warn } from "../../core/errors.js";
import type { OpenLiveSource } from "../../io/live-source.js";
import type { Encoding } from "../library/encoder.js";
import type { FileReader, Stretch } from "../library/file-reader.js";
import type { JobName, JobOrder, JobResult } from "./jobs.js";

export interface Host {
  readonly clock: ConditionClock;
  /** Does work that may take long or block. @param warn is given the job's warnings before it settles */
  run<Name extends JobName>(name: Name, order: JobOrder<Name>, warn?: Warn): Promise<JobResult<Name>>;
  stat(path: string): Promise<Stats>;
  openFile(stretch: Stretch): FileReader;
  encode(encoding: Encoding): Promise<void>;
  openLiveSource: OpenLiveSource;
  /** Lets other work go on for about that long. */
  pause(milliseconds: number): Promise<void>;
  /** As `pause`, for a race against something that may never answer. It does not keep the process alive. */
  patience(milliseconds: number): Promise<undefined>;
  /** Resolves when its threads have ended, which one that is stuck never does. */
  close(): Promise<void>;
}

/** What every part of a station has around it. */
export interface Surroundings {
  readonly host: Host;
  readonly conditions: Conditions;
  readonly warn: Warn;
  /** Otherwise the stream is made at full speed, and everything is waited for. */
  readonly isRealTime: boolean;
  readonly isOnAir: boolean;
  /** Whether a file with a flaw is refused, rather than mended. */
  readonly isStrict?: boolean;
}
