import type { Kernel } from "./kernel.js";
import type { SampleWriter } from "./parts.js";

/** Samples made in one go: few enough to stay in the cache. */
const BATCH_SAMPLES = 8192;

/** For each pair of phases, their taps as the kernel's `interpolate` takes them: oldest input first, for I and for Q. */
function phasePairs(taps: number[], factor: number): Float32Array[] {
  const span = taps.length / factor;
  return Array.from({ length: factor / 2 }, (_, pair) =>
    Float32Array.from(
      { length: 4 * span },
      (_, at) => taps[(span - 1 - (at >> 2)) * factor + 2 * pair + ((at >> 1) & 1)],
    ),
  );
}

/** The taps as the kernel's `convolve` takes them. */
function firstHalf(taps: number[]): Float32Array {
  const middle = (taps.length - 1) / 2;
  return Float32Array.of(...taps.slice(0, middle), taps[middle] / 2);
}

/** A filter of finite impulse response, which may also multiply the sample rate. */
export class Filter {
  /** How many inputs each sample depends on. */
  readonly span: number;
  private readonly batch: number;
  private readonly taps: number[];
  /** The last `span` - 1 inputs, and then the new ones. */
  private readonly input: number;
  private readonly output: number;

  /**
   * @param taps at the output's rate: a multiple of `factor` of them or, if that is 1, a symmetric odd number
   * @param factor the samples for each input: 1, or an even number
   */
  constructor(
    private readonly kernel: Kernel,
    taps: number[],
    private readonly factor: number,
  ) {
    this.span = taps.length / factor;
    this.batch = Math.ceil(BATCH_SAMPLES / factor);
    this.taps = (factor === 1 ? [firstHalf(taps)] : phasePairs(taps, factor)).map((table) => kernel.store(table));
    this.input = kernel.reserve(8 * (this.span + this.batch));
    this.output = kernel.reserve(8 * factor * (this.batch + 8));
  }

  push(samples: number, count: number, write: SampleWriter): void {
    const { loops, bytes } = this.kernel;
    const { input, output, span, factor, taps } = this;
    for (let used = 0; used < count; used += this.batch) {
      const taken = Math.min(this.batch, count - used);
      bytes.copyWithin(input + 8 * (span - 1), samples + 8 * used, samples + 8 * (used + taken));
      for (let pair = 0; pair < taps.length; pair++) {
        if (factor === 1) loops.convolve(input, taken, taps[pair], span, output);
        else loops.interpolate(input, taken, taps[pair], span, output + 16 * pair, 8 * factor);
      }
      bytes.copyWithin(input, input + 8 * taken, input + 8 * (taken + span - 1));
      write(output, taken * factor);
    }
  }

  pushSilence(count: number, write: SampleWriter): void {
    this.push(this.kernel.reserve(8 * count), count, write);
  }
}
