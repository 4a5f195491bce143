/** Takes down the shoulders of an OFDM signal, which come from the steps between its symbols. */
import { Filter } from "./filter.js";
import type { Kernel } from "./kernel.js";
import type { OfdmModulation } from "./modulation.js";
import type { SampleWriter, Waveform } from "./parts.js";
import { symbolShape } from "./rates.js";

/** As a share of the sample rate: in an 8 MHz channel, just inside the 4.2 MHz at which shoulders are measured. */
const STOP_EDGE = 4.19 / (64 / 7);
/** More than the shoulders need. It also sets the ripple across the carriers, to 0.04 dB. */
const ATTENUATION_DB = 48;

/** The modified Bessel function of order 0. */
function bessel(x: number): number {
  let sum = 1;
  for (let k = 1, term = 1; term > 1e-12; k++) {
    term *= (x / (2 * k)) ** 2;
    sum += term;
  }
  return sum;
}

/** A low-pass filter by Kaiser's window method, and the inputs to either side of its middle. */
function lowPass(passEdge: number, factor: number): { taps: number[]; reach: number } {
  const reach = Math.ceil((ATTENUATION_DB - 7.95) / (14.36 * (STOP_EDGE - passEdge)) / 2);
  const beta = 0.5842 * (ATTENUATION_DB - 21) ** 0.4 + 0.07886 * (ATTENUATION_DB - 21);
  const width = passEdge + STOP_EDGE;
  const taps = Array.from({ length: (2 * reach + 1) * factor }, (_, at) => {
    const time = at / factor - reach;
    if (time > reach) return 0;
    const ideal = time === 0 ? width : Math.sin(Math.PI * width * time) / (Math.PI * time);
    return (ideal * bessel(beta * Math.sqrt(1 - (time / reach) ** 2))) / bessel(beta);
  });
  return { taps, reach };
}

/** The middle of the notch, as a share of the sample rate, and how narrow it is, from 0 to 1. */
const NOTCH = { frequency: 4.32 / (64 / 7), radius: 0.65 };

/**
 * Plain rounding to 8 bits would fill the shoulders in again, to 40 dB down. This rounding keeps its noise 13 dB lower
 * there, at the price of 3 dB more among the carriers.
 */
export function roundAroundShoulders(
  kernel: Kernel,
  samples: number,
  count: number,
  fullScale: number,
  oversampling: number,
): void {
  const zeros = -2 * Math.cos((2 * Math.PI * NOTCH.frequency) / oversampling);
  kernel.loops.roundWithNotch(samples, count, fullScale, zeros, NOTCH.radius);
}

/** A waveform, filtered. The filter's delay is taken out, so each sample stays where it was. */
export class ShoulderFilter implements Waveform {
  readonly delay: number;
  private readonly filter: Filter;
  private readonly reach: number;
  /** The samples still to be dropped from the start. */
  private early: number;

  /** @param oversampling 1, or an even number */
  constructor(
    kernel: Kernel,
    private readonly waveform: Waveform,
    settings: OfdmModulation,
    oversampling: number,
  ) {
    const { size, carriers } = symbolShape(settings);
    const { taps, reach } = lowPass(carriers / size / 2, oversampling);
    this.delay = waveform.delay;
    this.filter = new Filter(kernel, taps, oversampling);
    this.reach = reach;
    this.early = reach * oversampling;
  }

  modulate(words: number, count: number, write: SampleWriter): number {
    const onTime = this.withoutDelay(write);
    return this.waveform.modulate(words, count, (samples, made) => this.filter.push(samples, made, onTime));
  }

  end(write: SampleWriter): void {
    this.filter.pushSilence(this.reach, this.withoutDelay(write));
  }

  private withoutDelay(write: SampleWriter): SampleWriter {
    return (samples, count) => {
      const dropped = Math.min(this.early, count);
      this.early -= dropped;
      write(samples + 8 * dropped, count - dropped);
    };
  }
}
