import { PCR_HZ } from "../core/clock.js";
import { PACKET_BITS } from "../core/packet.js";
import type { InputClock } from "./input-clock.js";
import type { PidQueue } from "./pid-queue.js";

/** How much of its share a group may save up and then spend at once. */
const SAVED_SHARE = 0.02 * PCR_HZ;

/** The queues of one input, or of one service's tracks, or of the tables. */
export class QueueGroup {
  /** Those whose packets are timed by the multiplex's own clock. */
  ownQueues: PidQueue[] = [];
  /** An input's programme clocks, each with its queues. */
  clocks: InputClock[] = [];
  /** The packets that it has sent since the output was idle at `countedFrom`. */
  packetsSent = 0;
  countedFrom = 0;
  packetsInAll = 0;
  droppedPackets = 0;
  /** When its share next lets it send. Before then it gets only slots that no one else wants. */
  allowedAt = Number.NEGATIVE_INFINITY;
  private shareSpacing = 0;

  /** @param name what messages call it */
  constructor(readonly name: string) {}

  get queues(): PidQueue[] {
    return [...this.ownQueues, ...this.clocks.flatMap(({ queues }) => queues)];
  }

  get hasShare(): boolean {
    return this.shareSpacing > 0;
  }

  /** Keeps it from taking more than so many bit/s at the cost of others. */
  limitTo(rate: number): void {
    this.shareSpacing = (PACKET_BITS * PCR_HZ) / rate;
  }

  spendShare(time: number): void {
    this.allowedAt = Math.max(this.allowedAt, time - SAVED_SHARE) + this.shareSpacing;
  }

  /** Drops the packets that should have left before `time`, and returns how many there were. */
  shed(time: number): number {
    let dropped = 0;
    for (const queue of this.queues) {
      const count = queue.overdue(time);
      queue.drop(count);
      dropped += count;
    }
    this.droppedPackets += dropped;
    return dropped;
  }
}
