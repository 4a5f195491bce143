import { viewOf } from "../core/bytes.js";
import { mulDiv, PCR_HZ, StreamClock } from "../core/clock.js";
import { once, type Warn } from "../core/errors.js";
import { hasPcr, NULL_PID, PACKET_BITS, PACKET_SIZE, pcrOf, pidOf, writePcr } from "../core/packet.js";
import { type Pace, PcrIntervals } from "../core/pcr-intervals.js";
import { PacketBatch, type Sink, type Stage } from "../core/stage.js";
import { RATE_TOLERANCE } from "./rate-check.js";
import { formatRate } from "./rates.js";

/** A wait that a decoder's buffer may or may not cover. */
const LONG_WAIT = PCR_HZ / 4;
/** Nothing is sent more than a second ahead of its decoding (ISO/IEC 13818-1, 2.4.2.6), so after this all is late. */
const MAX_WAIT = PCR_HZ;
/** At the end of an input that is too short to reach that, a longer wait is judged by the input's mean rate. */
const MAX_LAST_WAIT = PCR_HZ / 50;

/**
 * Brings a slower stream up to a rate. Each packet goes out in the first free slot at or after its time, which is
 * interpolated between PCRs, and every PCR is corrected for the wait. The input's own null packets give way, so a
 * faster stream fits too, if it has enough of them.
 */
export class Padder implements Stage {
  private readonly intervals: PcrIntervals;
  private readonly assumed: StreamClock;
  private readonly output: StreamClock;
  private readonly batch = new PacketBatch();
  private readonly warn: Warn;
  private readonly warnOfWait: Warn;
  private readonly overflow: Warn;
  private sink!: Sink;
  private pace: Pace | undefined;
  /** When that pace began, in ticks from the start, and the packets taken since. */
  private paceStart = 0;
  private taken = 0;
  private sentBytes = 0;
  /** The packets sent that were not null, in all, and when the input was last on time. */
  private carried = 0;
  private readonly onTime = { time: 0, carried: 0 };

  /**
   * @param overflow is told, once, if the input does not fit
   * @param inputRate what to assume until PCRs show it
   */
  constructor(rate: number, warn: Warn, overflow: Warn, inputRate: number = rate) {
    this.intervals = new PcrIntervals(rate / 8, (packets, pace) => this.pad(packets, pace));
    this.assumed = new StreamClock(inputRate);
    this.output = new StreamClock(rate);
    this.warn = once(warn);
    this.warnOfWait = once(warn);
    this.overflow = once(overflow);
  }

  push(batch: Uint8Array, sink: Sink): void {
    this.sink = sink;
    this.intervals.push(batch);
    this.batch.flush(sink);
  }

  end(sink: Sink): void {
    this.sink = sink;
    this.intervals.end();
    const mean = (this.carried * PACKET_BITS * PCR_HZ) / this.time;
    if (this.wait > MAX_LAST_WAIT && mean > this.output.rate * (1 + RATE_TOLERANCE)) this.overflow(this.complaint());
    this.batch.flush(sink);
  }

  /** When the next packet is due. */
  private get time(): number {
    const { pace, taken } = this;
    return (
      this.paceStart + (pace ? mulDiv(taken, pace.ticks, pace.packets) : this.assumed.ticksAt(taken * PACKET_SIZE))
    );
  }

  /** How long after its time the next packet could go. */
  private get wait(): number {
    return this.output.ticksAt(this.sentBytes) - this.time;
  }

  private complaint(): string {
    const needed = ((this.carried - this.onTime.carried) * PACKET_BITS * PCR_HZ) / (this.time - this.onTime.time);
    return (
      `the input needs ${Math.round(needed)} bit/s without its null packets, but this mode carries ` +
      `${formatRate(this.output.rate)} bit/s: lower the input's rate, or choose a faster mode`
    );
  }

  private pad(packets: Uint8Array, pace: Pace | undefined): void {
    if (!pace)
      this.warn("the input has no PCRs to pad it by, so it is taken to have the rate of -r, or else the mode's");
    if (pace !== this.pace) {
      this.paceStart = this.time;
      this.pace = pace;
      this.taken = 0;
    }
    const view = viewOf(packets);
    for (let at = 0; at < packets.length; at += PACKET_SIZE, this.taken++) {
      if (pidOf(packets, at) === NULL_PID) continue;
      this.catchUp();
      if (hasPcr(packets, at)) writePcr(packets, at, pcrOf(packets, at) + this.wait);
      this.batch.addCopy(view, at, this.sink);
      this.sentBytes += PACKET_SIZE;
      this.carried++;
    }
    this.catchUp();
    if (this.wait > MAX_WAIT) this.overflow(this.complaint());
    else if (this.wait > LONG_WAIT)
      this.warnOfWait("the input is running over the mode's rate, so its packets are sent 250 ms late or more");
  }

  private catchUp(): void {
    const missing = Math.max(0, Math.ceil((this.output.bytesIn(this.time) - this.sentBytes) / PACKET_SIZE));
    if (missing > 0) {
      this.onTime.time = this.time;
      this.onTime.carried = this.carried;
    }
    this.batch.addNulls(missing, this.sink);
    this.sentBytes += missing * PACKET_SIZE;
  }
}
