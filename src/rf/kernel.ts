import { loadKernel } from "../io/webassembly.js";

/** The functions of ./assembly. Buffers are passed by address. */
interface Loops {
  protect(packets: number, count: number, dispersal: number, products: number, out: number): void;
  interleaveBytes(coded: number, length: number, out: number): void;
  encode(bytes: number, length: number, code: number, phases: number, wordBits: number, out: number): number;
  accumulateQuadrants(words: number, count: number, wordBits: number): void;
  interleaveBits(words: number, count: number, wordBits: number, rotations: number, out: number): void;
  mapBins(words: number, order: number, points: number, size: number, work: number): void;
  inverseTransform(work: number, size: number, turns: number, out: number): void;
  mapSymbols(words: number, count: number, points: number, out: number): void;
  shape(symbols: number, count: number, taps: number, span: number, out: number, stride: number): void;
  conjugate(samples: number, length: number): void;
  quantize(samples: number, length: number, width: number): void;
}

/** 8 MiB, of which only what is used becomes resident. */
const PAGES = 128;
/** Vector loops run a little past the end of a buffer. */
const SLACK = 256;

/** One modulator's WebAssembly instance: its loops, their state, and the memory that they work in. */
export class Kernel {
  readonly loops: Loops;
  readonly bytes: Uint8Array;
  private free: number;

  constructor() {
    const instance = loadKernel<Loops>("modulator");
    this.loops = instance;
    this.free = instance.memory.grow(PAGES) * 65536;
    this.bytes = new Uint8Array(instance.memory.buffer);
  }

  /** The address of that many zero bytes. */
  reserve(size: number): number {
    const address = this.free;
    this.free += 64 * Math.ceil(size / 64) + SLACK;
    if (this.free > this.bytes.length) throw new RangeError(`no room in the modulator for ${size} more bytes`);
    return address;
  }

  /** The address of a copy of a table. */
  store(table: ArrayBufferView): number {
    const address = this.reserve(table.byteLength);
    this.bytes.set(new Uint8Array(table.buffer, table.byteOffset, table.byteLength), address);
    return address;
  }
}

/** Takes `count` samples at an address in the kernel, as pairs of floats, and may overwrite them. */
export type SampleWriter = (address: number, count: number) => void;

/** The part of a modulator that turns words into samples. */
export interface Waveform {
  /** How many words must follow one before all of it has left. */
  readonly delay: number;
  /** Returns how many of the words it has used; the rest are offered again. */
  modulate(words: number, count: number, write: SampleWriter): number;
}
