import { ByteQueue } from "./bytes.js";
import { leadOf, PCR_HZ, pcrDifference } from "./clock.js";
import { hasPcr, PACKET_SIZE, pcrOf, pidOf } from "./packet.js";
import { decodeTimeOf, findStampedPes } from "./pes.js";

const LONGEST_STEP = 20 * PCR_HZ;

/** So many packets last so many ticks. */
export interface Pace {
  ticks: number;
  packets: number;
}

/** Takes packets whose pace is known; it is `undefined` while the stream has shown none. */
export type PacedRun = (packets: Uint8Array, pace: Pace | undefined) => void;

/**
 * Times a recorded stream by the first PID seen with a PCR, holding packets until the next PCR tells their pace.
 * Those before the first PCR take the first interval's. Those after the last, and those across a discontinuity (a
 * step back, or one of over a second that the time stamps did not run through), take the previous interval's.
 */
export class PcrIntervals {
  private readonly held = new ByteQueue();
  private pid = -1;
  private pcr = 0;
  private packetsSincePcr = 0;
  private pace: Pace | undefined;

  /** @param maxHeldBytes past this, packets go on at the previous pace without waiting for a PCR */
  constructor(
    private readonly maxHeldBytes: number,
    private readonly onRun: PacedRun,
  ) {}

  push(batch: Uint8Array): void {
    let start = 0;
    let room = this.maxHeldBytes - this.held.length;
    for (let at = 0; at < batch.length; at += PACKET_SIZE, this.packetsSincePcr++) {
      const closes = hasPcr(batch, at) && this.takePcr(batch, at, start);
      if (!closes && at - start < room) continue;
      this.release(batch.subarray(start, at));
      start = at;
      room = this.maxHeldBytes;
    }
    this.held.append(batch.subarray(start));
  }

  end(): void {
    this.release(new Uint8Array(0));
  }

  /** Returns whether this PCR closes an interval. */
  private takePcr(batch: Uint8Array, at: number, start: number): boolean {
    const first = this.pid < 0;
    if (first) this.pid = pidOf(batch, at);
    else if (pidOf(batch, at) !== this.pid) return false;
    const ticks = pcrDifference(pcrOf(batch, at), this.pcr);
    const runsOn = ticks <= PCR_HZ || (ticks <= LONGEST_STEP && this.stampsSpan(batch.subarray(start, at), ticks));
    if (!first && ticks > 0 && runsOn) this.pace = { ticks, packets: this.packetsSincePcr };
    this.pcr = pcrOf(batch, at);
    this.packetsSincePcr = 0;
    return !first;
  }

  /** Whether the interval's time stamps cover most of so many ticks, as where PCRs are only far apart. */
  private stampsSpan(rest: Uint8Array, ticks: number): boolean {
    let least = Number.POSITIVE_INFINITY;
    let most = Number.NEGATIVE_INFINITY;
    for (const packets of [this.held.bytes, rest]) {
      for (let at = 0; at < packets.length; at += PACKET_SIZE) {
        const pes = pidOf(packets, at) === this.pid ? findStampedPes(packets, at) : -1;
        if (pes < 0) continue;
        const lead = leadOf(decodeTimeOf(packets, pes), this.pcr);
        least = Math.min(least, lead);
        most = Math.max(most, lead);
      }
    }
    return Math.abs(most - least - ticks) < PCR_HZ / 2;
  }

  private release(rest: Uint8Array): void {
    const { bytes } = this.held;
    this.held.drop(bytes.length);
    if (bytes.length > 0) this.onRun(bytes, this.pace);
    if (rest.length > 0) this.onRun(rest, this.pace);
  }
}
