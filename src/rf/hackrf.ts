/** How hackrf_transfer is to be run for a modulation. */
import { UsageError } from "../core/errors.js";
import { isOfdm, type Modulation } from "./modulation.js";
import { MAX_SAMPLES_PER_SYMBOL } from "./modulator.js";
import type { Program } from "./program.js";
import { formatRate, occupiedBandwidth, sampleRate } from "./rates.js";

export const HACKRF_TRANSFER: Program = { name: "hackrf_transfer", cure: "install the hackrf package" };

const FILTERS_MHZ = [1.75, 2.5, 3.5, 5, 5.5, 6, 7, 8, 9, 10, 12, 14, 15, 20, 24, 28];
const SAMPLE_RATES = { least: 2e6, most: 20e6, wanted: 8e6 };

export interface HackrfSettings {
  /** Hz. */
  frequency: number;
  /** dB, from 0 to 47. */
  gain?: number;
  amplifier?: boolean;
  serial?: string;
}

/** Enough to put a narrow signal's images far outside even the narrowest filter. */
export function hackrfOversampling(modulation: Modulation): number {
  if (isOfdm(modulation)) return sampleRate(modulation, 1) < SAMPLE_RATES.least ? 2 : 1;
  return Math.min(2 * Math.ceil(SAMPLE_RATES.wanted / sampleRate(modulation, 2)), MAX_SAMPLES_PER_SYMBOL);
}

export function hackrfWords(modulation: Modulation, samplesPerSecond: number, settings: HackrfSettings): string[] {
  if (samplesPerSecond < SAMPLE_RATES.least || samplesPerSecond > SAMPLE_RATES.most) {
    throw new UsageError(
      `a HackRF takes 2M to 20M samples/s, and this signal has ${formatRate(samplesPerSecond)}: ` +
        "change the symbol rate, the samples per symbol or the oversampling",
    );
  }
  // The program's own choice of filter would cut into the signal.
  const filter = FILTERS_MHZ.find((width) => width * 1e6 >= occupiedBandwidth(modulation)) ?? 28;
  const { frequency, gain = 0, amplifier, serial } = settings;
  const numbers = { f: frequency, s: Math.round(samplesPerSecond), b: filter * 1e6, x: gain, a: amplifier ? 1 : 0 };
  const words = Object.entries(numbers).flatMap(([letter, number]) => [`-${letter}`, `${number}`]);
  return ["-t", "-", ...words, ...(serial ? ["-d", serial] : [])];
}
