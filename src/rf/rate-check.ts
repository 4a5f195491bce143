import { PCR_HZ } from "../core/clock.js";
import { once, type Warn } from "../core/errors.js";
import { PACKET_BITS } from "../core/packet.js";
import { type Pace, PcrIntervals } from "../core/pcr-intervals.js";
import type { Sink, Stage } from "../core/stage.js";
import { formatRate } from "./rates.js";

/** Wide enough for a rate rounded to kbit/s, as 13271000 is. */
export const RATE_TOLERANCE = 2e-4;
const WINDOW = PCR_HZ;
/** The least that a short input is judged on. */
const LAST_WINDOW = PCR_HZ / 10;

/** What to tell a user whose input has another rate than the modulation, if anything. */
export function rateComplaint(input: number, needed: number): string | undefined {
  if (Math.abs(input / needed - 1) <= RATE_TOLERANCE) return undefined;
  const cure = input < needed ? "or add -mS ON to pad it" : "or choose a faster mode";
  return `${Math.round(input)} bit/s, but this mode carries ${formatRate(needed)} bit/s: multiplex and stamp at ${Math.round(needed)}, ${cure}`;
}

/** Warns, once, if a stream's PCRs show another rate than the one it is sent at. */
export class RateCheck implements Stage {
  private readonly intervals = new PcrIntervals(1 << 16, (_, pace) => this.measure(pace));
  private readonly warn: Warn;
  private latest: Pace | undefined;
  private window = { ticks: 0, packets: 0 };

  constructor(
    private readonly rate: number,
    warn: Warn,
  ) {
    this.warn = once(warn);
  }

  push(batch: Uint8Array, sink: Sink): void {
    this.intervals.push(batch);
    sink.write(batch);
  }

  end(): void {
    if (this.window.ticks >= LAST_WINDOW) this.judge();
  }

  /** Each interval counts once, however many runs of packets are timed by it. */
  private measure(pace: Pace | undefined): void {
    if (!pace || pace === this.latest) return;
    this.latest = pace;
    this.window.ticks += pace.ticks;
    this.window.packets += pace.packets;
    if (this.window.ticks >= WINDOW) this.judge();
  }

  private judge(): void {
    const complaint = rateComplaint((this.window.packets * PACKET_BITS * PCR_HZ) / this.window.ticks, this.rate);
    if (complaint) this.warn(`the input's PCRs show ${complaint}`);
    this.window = { ticks: 0, packets: 0 };
  }
}
