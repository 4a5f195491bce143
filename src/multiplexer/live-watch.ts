import { PCR_HZ } from "../core/clock.js";
import type { Warn } from "../core/errors.js";
import type { Feed } from "../core/feed.js";
import type { RemuxInput } from "./input.js";

/** A PAT and a PMT are each due every half second. */
const TABLE_PATIENCE = 1.5 * PCR_HZ;
const DEAD_AFTER = PCR_HZ;
/** How far beyond its delay a FIFO is read ahead, before its writer is made to wait. */
const MAX_READ_AHEAD = 1.5 * PCR_HZ;
const MAX_READS_AT_A_TIME = 16;

/** Looks after a live input: reads it if it is a FIFO or device, and says when it dies and comes back. */
export class LiveWatch {
  private dead = false;

  /** @param feed what to poll; absent for a socket, whose packets are pushed to the input as they come */
  constructor(
    readonly input: RemuxInput,
    private readonly feed: Feed | undefined,
    private readonly warn: Warn,
    /** Silence is counted from here. */
    private heard = 0,
    private readonly standIn = "null packets take its place",
  ) {}

  get isSilent(): boolean {
    return this.dead;
  }

  poll(now: number): void {
    const { input, feed } = this;
    for (let reads = 0; feed && reads < MAX_READS_AT_A_TIME && !input.isFull; reads++) {
      if (input.horizon > now + input.settings.delay + MAX_READ_AHEAD) {
        // A writer that is held back runs on our clock, so there is no drift to follow.
        for (const lane of input.lanes) lane.follower.resettle();
        this.heard = now;
        break;
      }
      const batch = feed.read();
      if (!batch?.length) break;
      input.push(batch, now, 0);
    }
    this.heard = Math.max(this.heard, input.latestArrival);
    if (this.dead === now - this.heard > DEAD_AFTER) return;
    this.dead = !this.dead;
    this.warn(`${input.settings.name} ${this.dead ? `is silent; ${this.standIn}` : "is on air"}`);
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
  release(now: number): void {
    const oldest = now - this.input.settings.delay / 2;
    this.input.release(this.feed ? Number.NEGATIVE_INFINITY : oldest, oldest);
  }
}
