/** What the stream's thread and an output's thread say to each other. */
import type { Modulation } from "../../rf/modulation.js";
import type { RadioOutput } from "../../rf/transmitter.js";
import type { Listed } from "../iptv/playlists.js";
import type { Paced } from "./destination.js";

export interface ServiceRoute {
  id: number;
  to: Paced;
}

/** Those of `services` and `server` are posted again when an edit changes them. */
export type OutputTask =
  | { kind: "datagrams"; destinations: Paced[] }
  | { kind: "services"; routes: ServiceRoute[] }
  | { kind: "server"; host: string; port: number; services: Listed[] }
  | { kind: "radio"; modulation: Modulation; radio: RadioOutput };

/** A ring, and when its packets are due. */
export interface RingJob {
  ring: SharedArrayBuffer;
  clock: SharedArrayBuffer;
  rate: number;
  /** The second of the stream at which the ring's first packet belongs. */
  start: number;
}

export interface OutputJob extends RingJob {
  task: OutputTask;
}

/** `part` is a destination's place. One that is `disconnected` is well in itself, but has lost its peer. */
export type OutputNews =
  | { kind: "ready" }
  | { kind: "opened"; part: string }
  | { kind: "unopened" | "disconnected" | "unsent"; part: string; why: string }
  | { kind: "failed"; why: string };

export type Post = (news: OutputNews) => void;
