import type { TimeZone } from "../../content/epg/time-zone.js";
import type { VersionKeeper } from "../../core/versions.js";
import type { PidQueue } from "../../multiplexer/pid-queue.js";
import type { RepeatedTable } from "../../psi/live/multiplex-tables.js";
import type { PmtEntry } from "../../psi/live/pmt-entry.js";
import type { Surroundings } from "../background/host.js";

export type StreamEntry = PmtEntry;

/** What a multiplex gives its tracks. Times are its own 27 MHz ticks, which are every PCR's clock too. */
export interface Air extends Surroundings {
  readonly versions: VersionKeeper;
  readonly zone: TimeZone;
  /** The time by which everything must be whole, in a stream that stops. */
  readonly end: number;
  /** The time of the next packet to leave. */
  now(): number;
  /** The time of the packet that is going on air. */
  played(): number;
  /** The Unix time, in seconds, at which that time goes on air. */
  unixAt(time: number): number;
  /** Has the tables made again before the next packet. */
  describeAgain(): void;
  /** Says that an edit has gone on air, or has been refused. */
  noteEdit(outcome: "accepted" | "refused"): void;
}

/** Hands a track the queue of a PID, emptied. The queue outlives the track, so that its counter runs on. */
export type ClaimQueue = (pid: number) => PidQueue;

/** A part of a service, which hands the scheduler its packets, each with its time. */
export interface Track<Plan> {
  /** Whether it has had a first answer about each file that it needs. */
  readonly isTried: boolean;
  /** Why a file of it cannot be loaded, if one cannot. */
  readonly failure?: unknown;
  /** Moves to a new plan, and disturbs only what differs. */
  follow(plan: Plan): void;
  /** Queues every packet that is due before `until`. Returns false if it has to wait for the disk first. */
  advance(until: number): boolean;
  /** Says that there is no more time to wait. */
  giveUp?(): void;
  /** Its entries in the PMT. */
  streams(): StreamEntry[];
  /** Any tables of its own to repeat. */
  tables?(): RepeatedTable[];
  /** Looks after its files. It is called about twice a second. */
  tend(): void;
  /** Loads its files again. */
  reload(): void;
  close(): void;
}

export const CHANGE_IGNORED = "the change is ignored";

export function isSame(a: unknown, b: unknown): boolean {
  return JSON.stringify(a) === JSON.stringify(b);
}
