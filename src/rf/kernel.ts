import { loadKernel } from "../io/webassembly.js";

/** The functions of ./assembly. Buffers are passed by address. */
interface Loops {
  protect(packets: number, count: number, dispersal: number, products: number, out: number): void;
  interleaveBytes(coded: number, length: number, out: number): void;
  encode(bytes: number, length: number, code: number, phases: number, wordBits: number, out: number): number;
  accumulateQuadrants(words: number, count: number, wordBits: number): void;
  interleaveBits(words: number, count: number, wordBits: number, rotations: number, out: number): void;
  replaceSyncBytes(packets: number, count: number, remainders: number): void;
  addMask(bytes: number, length: number, mask: number): void;
  appendBch(message: number, length: number, multiples: number): void;
  unpackBits(bytes: number, length: number, out: number): void;
  appendLdpc(bits: number, groups: number, code: number, rows: number): void;
  gatherWords(bits: number, order: number, count: number, wordBits: number, out: number): void;
  interleaveCells(words: number, count: number, qDelay: number, addresses: number, shift: number, out: number): void;
  interleaveTime(cells: number, rows: number, columns: number, out: number): void;
  mapCells(cells: number, count: number, points: number, out: number): void;
  inverseTransform(cells: number, order: number, size: number, turns: number, work: number, out: number): void;
  mapWords(words: number, count: number, points: number, out: number): void;
  interpolate(input: number, count: number, taps: number, span: number, out: number, stride: number): void;
  convolve(input: number, count: number, taps: number, span: number, out: number): void;
  conjugate(samples: number, length: number): void;
  roundWithNotch(samples: number, count: number, fullScale: number, zeros: number, radius: number): void;
  quantize(samples: number, length: number, width: number, fullScale: number): void;
}

/** 16 MiB, of which only what is used becomes resident. */
const PAGES = 256;
/** Vector loops run a little past the end of a buffer. */
const SLACK = 256;

/** One modulator's WebAssembly instance: its loops, their state, and the memory that they work in. */
export class Kernel {
  readonly loops: Loops;
  readonly bytes: Uint8Array;
  readonly floats: Float32Array;
  private free: number;

  constructor() {
    const instance = loadKernel<Loops>("modulator");
    this.loops = instance;
    this.free = instance.memory.grow(PAGES) * 65536;
    this.bytes = new Uint8Array(instance.memory.buffer);
    this.floats = new Float32Array(instance.memory.buffer);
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
