/** Measures the modulator's own samples, for a plot. Samples are I, Q, I, Q... with full scale at 1. */
import { MODES, P1_SAMPLES } from "./dvbt2/modes.js";
import { isOfdm, type Modulation, type OfdmModulation, type SingleCarrierModulation } from "./modulation.js";
import { frameSamples, symbolShape } from "./rates.js";
import { pulse } from "./single-carrier.js";

/** The forward transform of a power of two of samples. Plots are small, so this one is plain. */
function fourierTransform(samples: Float64Array): Float64Array {
  const size = samples.length / 2;
  let [from, to] = [Float64Array.from(samples), new Float64Array(samples.length)];
  for (let length = 1; length < size; length *= 2, [from, to] = [to, from]) {
    for (let k = 0; k < length; k++) {
      const [cos, sin] = [Math.cos((Math.PI * k) / length), -Math.sin((Math.PI * k) / length)];
      for (let a = 2 * k, out = a; a < size; a += 2 * length, out += 4 * length) {
        const re = from[a + size] * cos - from[a + size + 1] * sin;
        const im = from[a + size] * sin + from[a + size + 1] * cos;
        to[out] = from[a] + re;
        to[out + 1] = from[a + 1] + im;
        to[out + 2 * length] = from[a] - re;
        to[out + 2 * length + 1] = from[a + 1] - im;
      }
    }
  }
  return from;
}

/** Power in dB below the strongest bin, from minus to plus half the sample rate, by Welch's method. */
export function spectrum(samples: Float64Array, bins: number): number[] {
  const power = new Array<number>(bins).fill(0);
  const hann = Float64Array.from({ length: 2 * bins }, (_, at) => Math.sin((Math.PI * (at >> 1)) / bins) ** 2);
  for (let start = 0; start + 2 * bins <= samples.length; start += bins) {
    const parts = fourierTransform(hann.map((weight, at) => weight * samples[start + at]));
    for (let bin = 0; bin < bins; bin++)
      power[(bin + bins / 2) % bins] += parts[2 * bin] ** 2 + parts[2 * bin + 1] ** 2;
  }
  const peak = Math.max(...power);
  return power.map((level) => 10 * Math.log10(level / peak));
}

/** The cells of DVB-T's symbols, or of the data symbols in DVB-T2's first frame. */
function* ofdmCells(samples: Float64Array, modulation: OfdmModulation, oversampling: number): Generator<number[]> {
  const { size, prefix, carriers } = symbolShape(modulation);
  const isFramed = modulation.system === "DVB-T2";
  const first = isFramed ? P1_SAMPLES + MODES[modulation.mode].p2Symbols * (size + prefix) : 0;
  const end = Math.min(
    samples.length / 2 / oversampling,
    isFramed ? frameSamples(modulation) : Number.POSITIVE_INFINITY,
  );
  for (let start = first; start + prefix + size <= end; start += prefix + size) {
    // A filter blurs both ends of a symbol, so its last samples are taken from the guard interval.
    const useful = new Float64Array(2 * size).map((_, at) => {
      const time = ((at >> 1) + prefix / 2) % size;
      return samples[2 * oversampling * (start + prefix / 2 + time) + (at & 1)];
    });
    const bins = fourierTransform(useful);
    for (let carrier = 0; carrier < carriers; carrier++) {
      const bin = (carrier - (carriers - 1) / 2 + size) % size;
      yield [bins[2 * bin], bins[2 * bin + 1]];
    }
  }
}

function* matchedSymbols(
  samples: Float64Array,
  modulation: SingleCarrierModulation,
  samplesPerSymbol: number,
): Generator<number[]> {
  const taps = pulse(modulation, samplesPerSymbol);
  for (let start = 0; start + 2 * taps.length <= samples.length; start += 2 * samplesPerSymbol) {
    yield [0, 1].map((part) => taps.reduce((sum, tap, at) => sum + tap * samples[start + 2 * at + part], 0));
  }
}

/** Up to `limit` cells, as an ideal receiver would see them, at any scale. */
export function demodulate(
  samples: Float64Array,
  modulation: Modulation,
  oversampling: number,
  limit: number,
): number[][] {
  const cells: number[][] = [];
  const found = isOfdm(modulation)
    ? ofdmCells(samples, modulation, oversampling)
    : matchedSymbols(samples, modulation, oversampling);
  for (const cell of found) if (cells.push(cell) === limit) break;
  return cells;
}
