/** From the cells of an OFDM symbol to its samples: the inverse FFT and the guard interval. */
import type { Kernel } from "./kernel.js";
import { reverseBits } from "./sequences.js";

/** The RMS of I and of Q. Full scale is five deviations away, so under one value in a million clips. */
export const OFDM_LEVEL = 0.2;
/** A symbol's cells start with up to three pairs of reference cells, and one that is always zero. Its data follow. */
export const SILENT = 6;
export const FIRST_CELL = 8;

/** For each butterfly of each pass, in each lane, the cosine and sine of one, two and three times its angle. */
function twiddleFactors(size: number): Float32Array {
  const factors: number[] = [];
  const add = (turnOfLane: (lane: number) => number): void => {
    for (const multiple of [1, 2, 3]) {
      for (const part of [Math.cos, Math.sin]) {
        for (let lane = 0; lane < 4; lane++) factors.push(part(2 * Math.PI * multiple * turnOfLane(lane)));
      }
    }
  };
  // A size that is twice a power of 4 starts with a radix-2 pass, which has no factors.
  for (let quarter = 1 + (Math.log2(size) % 2); quarter < size / 4; quarter *= 4) {
    for (let k = 0; k < quarter; k++) add(() => k / (4 * quarter));
  }
  for (let k = 0; k < size / 4; k += 4) add((lane) => (k + lane) / size);
  return Float32Array.from(factors);
}

export class Ofdm {
  /** Where the next symbol's cells are to be put, as pairs of floats. */
  readonly cells: number;
  private readonly factors: number;
  private readonly work: number;
  private readonly samples: number;

  /** @param prefix the samples in the guard interval */
  constructor(
    private readonly kernel: Kernel,
    private readonly size: number,
    private readonly prefix: number,
  ) {
    this.cells = kernel.reserve(8 * (FIRST_CELL + size));
    this.factors = kernel.store(twiddleFactors(size));
    this.work = kernel.reserve(8 * size);
    this.samples = kernel.reserve(8 * (size + prefix));
  }

  /** Prepares the layout of a kind of symbol. @param carriers the cell that each takes, from the lowest carrier up */
  layOut(carriers: Uint16Array): number {
    const { size } = this;
    const groupBits = Math.log2(size / 4);
    const order = new Uint16Array(size).fill(SILENT);
    for (let carrier = 0; carrier < carriers.length; carrier++) {
      const bin = (carrier - (carriers.length - 1) / 2 + size) % size;
      // The transform takes its bins in groups of four, in bit-reversed order.
      order[4 * reverseBits(bin >> 2, groupBits) + (bin & 3)] = carriers[carrier];
    }
    return this.kernel.store(order);
  }

  /** Gives a reference cell a real value, and the cell after it the opposite. */
  setReference(cell: number, value: number): void {
    this.kernel.floats[this.cells / 4 + 2 * cell] = value;
    this.kernel.floats[this.cells / 4 + 2 * cell + 2] = -value;
  }

  /** Returns the address of the symbol's samples, guard interval first. */
  transform(layout: number): number {
    const { kernel, size, prefix, samples } = this;
    kernel.loops.inverseTransform(this.cells, layout, size, this.factors, this.work, samples + 8 * prefix);
    kernel.bytes.copyWithin(samples, samples + 8 * size, samples + 8 * (size + prefix));
    return samples;
  }
}
