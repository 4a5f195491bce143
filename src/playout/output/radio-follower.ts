import { PCR_HZ } from "../../core/clock.js";
import { DriftFollower } from "../../multiplexer/drift-follower.js";

/** A radio's buffers have filled, and its pace can be read, after this long. */
const SETTLING_SECONDS = 5;
/** The air clock counts microseconds, so smaller steps are saved up. */
const LEAST_STEP_MS = 0.01;

/** Steers the air clock to a radio's own, so that the stream, and every other output with it, keeps the radio's pace. */
export class RadioFollower {
  private readonly follower = new DriftFollower();
  private owed = 0;
  private settledAt = SETTLING_SECONDS;

  /**
   * Returns by how many milliseconds to delay the air clock.
   * @param taken the seconds of stream that the radio has taken; undefined while it is down
   * @param played those that the air clock says are due
   * @param elapsed since the last call
   */
  follow(taken: number | undefined, played: number, elapsed: number): number {
    if (taken === undefined) this.resettle(played);
    else if (played >= this.settledAt)
      this.follower.observe((taken - played) * PCR_HZ, played * PCR_HZ, elapsed * PCR_HZ);
    this.owed += 1000 * elapsed * (this.follower.ratio - 1);
    const step = Math.trunc(this.owed / LEAST_STEP_MS) * LEAST_STEP_MS;
    this.owed -= step;
    return step;
  }

  /** Only after a break of the radio's own. What a stall of the stream takes from its lead is won back. */
  private resettle(played: number): void {
    this.follower.resettle();
    this.settledAt = played + SETTLING_SECONDS;
  }
}
