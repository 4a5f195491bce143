import type { Conditions } from "../../core/condition.js";
import type { MultiplexSettings } from "../settings/multiplex-file.js";
import type { AirClock } from "./air-clock.js";

/** In real time the stream is made this far ahead, which is the longest stall that the outputs ride out. */
export const LEAD_SECONDS = 1.5;
/** When an operator can steer it, it is made less far ahead, so that what is asked for shows within 3 s. */
export const STEERED_LEAD_SECONDS = 0.9;
export const RETRY_SECONDS = 2;
/** Above about 170 Mbit/s, the lead is shortened to save memory. */
const SHORT_LEAD = { bytes: 32e6, leastSeconds: 0.35 };

export function leadAt(rate: number): number {
  return Math.max(SHORT_LEAD.leastSeconds, Math.min(LEAD_SECONDS, (8 * SHORT_LEAD.bytes) / rate));
}

/** One place that the stream goes. Nothing that it does makes the stream's thread wait. */
export interface Output {
  readonly name: string;
  /** If it has several addresses, each one's. */
  readonly partNames?: string[];
  /** Why it could not be opened, or has failed; absent while it works, or only waits for its peer. */
  readonly failure: Error | undefined;
  /** Whether it has failed in a way that no retry can mend. */
  readonly isLost: boolean;
  /** Whether it has no room for another batch. */
  readonly isFull: boolean;
  /** Whether a reader or a radio takes the stream at its own pace, which the stream may then have to follow. */
  readonly pushesBack: boolean;
  /** The packets that it has had to drop. */
  readonly droppedPackets: number;
  /** Tries once. It never rejects. */
  open(): Promise<void>;
  write(packets: Uint8Array): void;
  /** Sends what has been written, and retries. Call it before each pause. */
  tend(): void;
  /** With `drain`, what waits is sent first. With `stop`, only a file gets it. With `abandon`, no file is put in place. */
  close(how: "drain" | "stop" | "abandon"): Promise<void>;
}

export interface OutputSettings {
  rate: number;
  modulation: MultiplexSettings["modulation"];
  isRealTime: boolean;
  /** Whether the stream has an end, so that files can be put in place once they are whole. */
  isBounded: boolean;
  clock: AirClock;
  conditions: Conditions;
  /** How many seconds of the stream have been written so far. */
  written(): number;
  /** Whether an output that sends the stream as soon as it is made, ahead of the air, must keep the latest back. */
  mustHold(): boolean;
  /** Told when an output may have room again. */
  onProgress(): void;
}
