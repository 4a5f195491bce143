/** What the stream's thread and the console's say to each other. */
import type { Access } from "../../io/http/access.js";
import type { Key } from "../../scrambling/keys.js";
import type { Controls } from "../control/controls.js";
import type { MultiplexStatus } from "../control/status-types.js";
import type { RingJob } from "../output/output-job.js";

export interface ConsoleAddress {
  host: string;
  port: number;
  access: Access;
}

/** What the console needs to know of a plan. */
export interface ConsolePlan {
  guide: string | undefined;
  timeZone: string;
  /** By service id. They are for making pictures, and never leave the process. */
  keys: Map<number, Key>;
}

export interface ConsoleJob extends ConsoleAddress {
  plan: ConsolePlan;
  /** Named by the stream's thread, which removes it if the console's is ended while it is in use. */
  pictureFolder: string;
}

export type Calls = { [Name in keyof Controls]: Controls[Name] } & { status(): MultiplexStatus };

export type Call = <Name extends keyof Calls>(
  name: Name,
  ...operands: Parameters<Calls[Name]>
) => Promise<Awaited<ReturnType<Calls[Name]>>>;

export type Refusal = { kind: "not found" | "conflict" | "bad request" | "bug"; message: string };

export type ToConsole =
  | { kind: "answer"; number: number; result?: unknown; refusal?: Refusal }
  | { kind: "plan"; plan: ConsolePlan }
  /** The output from here on. It replaces any earlier ring, which has been closed. */
  | { kind: "stream"; job: RingJob };

export type FromConsole =
  | { kind: "listening"; url: string }
  | { kind: "failed" | "warning"; why: string }
  | { kind: "watch"; isWatched: boolean }
  | { kind: "call"; number: number; name: keyof Calls; operands: unknown[] };
