import { PCR_HZ } from "../core/clock.js";

const WINDOW = 10 * PCR_HZ;
/** Jitter only delays, so a window's best margins are its truest. The very best come from stalls of this process. */
const PERCENTILE = 0.8;
const MAX_SAMPLES = 4096;
const TIME_CONSTANT = 600 * PCR_HZ;
/** ISO/IEC 13818-1 allows a clock 30 ppm. Those of ordinary computers are worse. */
const MAX_DEVIATION = 500e-6;
/** In one window, so that no single bad one can throw the rate. */
const MAX_CHANGE = 5e-6;

function clamp(value: number, limit: number): number {
  return Math.min(limit, Math.max(-limit, value));
}

/** Finds the rate of an input's clock, by a critically damped loop that holds its packets' waiting time steady. */
export class DriftFollower {
  /** Output ticks for each tick of the input's clock. */
  ratio = 1;
  /** What the ratio is gliding to. A step in it would show as inaccurate PCRs. */
  private aim = 1;
  private integral = 0;
  private target: number | undefined;
  private windowEnd = 0;
  private margins: number[] = [];

  /**
   * @param margin how long before its time a PCR arrived
   * @param step how far the input's clock has run since the PCR before
   */
  observe(margin: number, arrival: number, step: number): void {
    this.ratio += clamp(this.aim - this.ratio, (MAX_CHANGE * step) / WINDOW);
    if (this.margins.length === 0) this.windowEnd = arrival + WINDOW;
    if (this.margins.length < MAX_SAMPLES) this.margins.push(margin);
    if (arrival < this.windowEnd) return;
    const typical = Float64Array.from(this.margins).sort()[Math.floor(PERCENTILE * this.margins.length)];
    this.margins = [];
    this.target ??= typical;
    const error = (this.target - typical) / TIME_CONSTANT;
    const change = 1 + clamp(this.integral + error, MAX_DEVIATION) - this.aim;
    this.aim += clamp(change, MAX_CHANGE);
    // While the rate is changing as fast as it may, adding to the integral would only make it overshoot.
    if (Math.abs(change) <= MAX_CHANGE)
      this.integral = clamp(this.integral + (error * WINDOW) / (4 * TIME_CONSTANT), MAX_DEVIATION);
  }

  /** Keeps the rate, and takes the next window's margin as the one to hold. */
  resettle(): void {
    this.target = undefined;
    this.margins = [];
  }
}
