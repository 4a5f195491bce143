import { PCR_HZ } from "../core/clock.js";
import type { Condition } from "../core/condition.js";
import type { RemuxInput } from "./input.js";

/** A PAT and a PMT are each due every half second. */
const TABLE_PATIENCE = 1.5 * PCR_HZ;
const SILENT_AFTER = PCR_HZ;
/** How far beyond its delay a FIFO is read ahead, before its writer is made to wait. */
const MAX_READ_AHEAD = 1.5 * PCR_HZ;

/** Follows whether a live input is heard, and says when it falls silent and comes back. Times are in ticks. */
export class LiveState {
  private state: "heard" | "silent" = "heard";

  /**
   * @param heardAt silence is counted from here
   * @param standIn what a message says takes its place
   */
  constructor(
    readonly input: RemuxInput,
    private readonly condition: Condition,
    private heardAt: number,
    private readonly standIn: string,
  ) {}

  get isSilent(): boolean {
    return this.state === "silent";
  }

  /** Whether a writer that can be made to wait may send more. */
  hasRoom(now: number): boolean {
    const { input } = this;
    if (input.isFull) return false;
    if (input.horizon <= now + input.settings.delay + MAX_READ_AHEAD) return true;
    // A writer that is held back runs on our clock, so there is no drift to follow.
    for (const clock of input.clocks) clock.follower.resettle();
    this.heardAt = now;
    return false;
  }

  update(now: number): void {
    const { input, condition } = this;
    // A source that sends seconds at a time, as HLS does, is not silent while they last.
    this.heardAt = Math.max(this.heardAt, input.latestArrival, input.horizon - input.settings.delay);
    const state = now - this.heardAt > SILENT_AFTER ? "silent" : "heard";
    if (state === this.state) return;
    this.state = state;
    if (state === "silent") condition.fail(`${input.name} is silent; ${this.standIn}`);
    else condition.recover(`${input.name} is on air`);
  }

  /** Whether the input has shown its tables, or has had long enough to, for at least `grace` ticks. */
  isReady(now: number, grace = 0): boolean {
    const { firstArrival, isDescribed, isFull } = this.input;
    if (firstArrival === undefined || !this.input.isHolding) return false;
    return isFull || now - firstArrival >= (isDescribed ? grace : TABLE_PATIENCE);
  }

  /** When its first packets will leave, if it is released now. */
  onAirAt(now: number): number {
    const { firstArrival = now, settings } = this.input;
    return Math.max(firstArrival, now - settings.delay / 2) + settings.delay;
  }

  /** A FIFO loses nothing of what was held. A socket drops what is too old, so as to add no lasting delay. */
  release(now: number, canWait: boolean): void {
    const oldest = now - this.input.settings.delay / 2;
    this.input.release(canWait ? Number.NEGATIVE_INFINITY : oldest, oldest);
  }
}
