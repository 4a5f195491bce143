import { PCR_HZ, pcrDifference } from "../core/clock.js";
import { hasPcr, PACKET_SIZE, pcrOf, pidOf } from "../core/packet.js";

const READ_AHEAD = 0.5 * PCR_HZ;

/** Has a stream that nobody takes read at the pace of its own clocks, and not as fast as it can come. In ticks. */
export class IdlePace {
  /** By PID: the latest PCR, and when it would be played. */
  private readonly clocks = new Map<number, { pcr: number; time: number }>();
  private horizon = Number.NEGATIVE_INFINITY;

  hasRoom(now: number): boolean {
    return this.horizon <= now + READ_AHEAD;
  }

  push(batch: Uint8Array, now: number): void {
    for (let at = 0; at < batch.length; at += PACKET_SIZE) {
      if (!hasPcr(batch, at)) continue;
      const pcr = pcrOf(batch, at);
      const earlier = this.clocks.get(pidOf(batch, at)) ?? { pcr, time: now };
      const step = pcrDifference(pcr, earlier.pcr);
      // A stream that has paused may catch up a little, or each pause would put it further behind.
      const time = Math.max(earlier.time, now - READ_AHEAD) + (step > 0 && step <= PCR_HZ ? step : 0);
      this.clocks.set(pidOf(batch, at), { pcr, time });
      this.horizon = Math.max(this.horizon, time);
    }
  }
}
