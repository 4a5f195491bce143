/** DVB-C, DVB-S and DVB-S2 from words to samples: mapping and root-raised-cosine shaping. */
import { cablePoints, squarePoints } from "./constellations.js";
import { framePoints } from "./dvbs2/frame.js";
import { Filter } from "./filter.js";
import type { Kernel } from "./kernel.js";
import { bitsPerCell, rollOffOf, type SingleCarrierModulation } from "./modulation.js";
import type { SampleWriter, Waveform } from "./parts.js";

/** The RMS of I and of Q, at which no peak reaches full scale in practice. */
const LEVELS = { "DVB-C": 0.28, "DVB-S": 0.56, "DVB-S2": 0.3 };
/** The filter's length in symbols, by roll-off. */
const SPANS: Record<number, number> = { 0.35: 16, 0.25: 24, 0.2: 28, 0.15: 96 };
/**
 * Cutting a filter short rounds off the foot of its slope, so cable's slope starts out steeper by this much: its mask
 * asks for -43 dB right at that foot.
 */
const CABLE_TRIM = 0.008;
const BATCH_SYMBOLS = 4096;

/** @param time in symbols */
function rootRaisedCosine(time: number, rollOff: number): number {
  // The formula is 0/0 at three points, where it is continuous.
  const t = time === 0 || Math.abs(Math.abs(4 * rollOff * time) - 1) < 1e-9 ? time + 1e-6 : time;
  const x = 4 * rollOff * t;
  return (
    (Math.sin(Math.PI * t * (1 - rollOff)) + x * Math.cos(Math.PI * t * (1 + rollOff))) / (Math.PI * t * (1 - x * x))
  );
}

/** One symbol's pulse. Shaped, it is symmetric about its middle, and its first value is 0. */
export function pulse(settings: SingleCarrierModulation, samplesPerSymbol: number): number[] {
  if (samplesPerSymbol === 1) return [1];
  const span = SPANS[rollOffOf(settings)];
  const rollOff = rollOffOf(settings) - (settings.system === "DVB-C" ? CABLE_TRIM : 0);
  return Array.from({ length: span * samplesPerSymbol }, (_, at) =>
    at === 0 ? 0 : rootRaisedCosine(at / samplesPerSymbol - span / 2, rollOff),
  );
}

function pointsOf(settings: SingleCarrierModulation): number[] {
  if (settings.system === "DVB-S2") return framePoints(settings);
  return settings.system === "DVB-C" ? cablePoints(bitsPerCell(settings)) : squarePoints(2);
}

export class SingleCarrier implements Waveform {
  readonly delay: number;
  private readonly filter: Filter;
  private readonly points: number;
  private readonly symbols: number;

  /** @param samplesPerSymbol an even number, or 1 for no shaping */
  constructor(
    private readonly kernel: Kernel,
    private readonly settings: SingleCarrierModulation,
    samplesPerSymbol: number,
  ) {
    const level = LEVELS[settings.system];
    this.filter = new Filter(kernel, pulse(settings, samplesPerSymbol), samplesPerSymbol);
    this.delay = this.filter.span;
    this.points = kernel.store(Float32Array.from(pointsOf(settings), (part) => part * level * Math.SQRT2));
    this.symbols = kernel.reserve(8 * BATCH_SYMBOLS);
  }

  modulate(words: number, count: number, write: SampleWriter): number {
    const { loops } = this.kernel;
    if (this.settings.system === "DVB-C") loops.accumulateQuadrants(words, count, bitsPerCell(this.settings));
    for (let used = 0; used < count; used += BATCH_SYMBOLS) {
      const taken = Math.min(BATCH_SYMBOLS, count - used);
      loops.mapWords(words + used, taken, this.points, this.symbols);
      this.filter.push(this.symbols, taken, write);
    }
    return count;
  }

  /** DVB-S2 stops with a frame, whose last pulses must die away. The others stop amid null packets. */
  end(write: SampleWriter): void {
    if (this.settings.system === "DVB-S2") this.filter.pushSilence(this.filter.span - 1, write);
  }
}
