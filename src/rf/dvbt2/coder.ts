import { BitInterleaver } from "../baseband/block-code.js";
import { BasebandFramer } from "../baseband/framer.js";
import type { Kernel } from "../kernel.js";
import { bitsPerCell, type Terrestrial2 } from "../modulation.js";
import type { ChannelCoder } from "../parts.js";
import { interleaverAddresses, reverseBits } from "../sequences.js";
import { dataBitOrder } from "./bit-order.js";
import { cellsPerBlock } from "./modes.js";

/** A rotated cell takes its I from one word and its Q from another, so every cell is passed on as two words. */
export const WORDS_PER_CELL = 2;
/** The columns that a FEC block fills in the time interleaver. */
const COLUMNS_PER_BLOCK = 5;

/** The FEC blocks in each of a frame's TI-blocks, smaller ones first. EN 302 755, 6.5.2. */
function tiBlockSizes({ fecBlocks, tiBlocks }: Terrestrial2): number[] {
  // With no time interleaving, each FEC block stands alone.
  const count = tiBlocks || fecBlocks;
  return Array.from({ length: count }, (_, index) => Math.floor((fecBlocks + index) / count)).filter(
    (size) => size > 0,
  );
}

/** By how much the cell interleaver shifts each FEC block of a TI-block. 6.4. */
function cellShifts(cells: number, width: number, count: number): number[] {
  const shifts: number[] = [];
  for (let counter = 0; shifts.length < count; counter++) {
    const shift = reverseBits(counter, width);
    if (shift < cells) shifts.push(shift);
  }
  return shifts;
}

/** DVB-T2 from packets to the PLP's cells, in the order in which frames carry them. EN 302 755, clauses 5 and 6. */
export class Terrestrial2Coder implements ChannelCoder {
  readonly wordsPerPacket: number;
  readonly blockWords: number;
  private readonly framer: BasebandFramer;
  private readonly bitInterleaver: BitInterleaver;
  private readonly cells: number;
  private readonly tiBlockSizes: number[];
  private readonly shifts: number[];
  private readonly addresses: number;
  private readonly blockBuffer: number;
  private readonly tiMemory: number;
  /** The TI-block that is being filled, and the FEC blocks in it so far. */
  private tiBlock = 0;
  private filled = 0;

  constructor(
    private readonly kernel: Kernel,
    private readonly settings: Terrestrial2,
  ) {
    this.framer = new BasebandFramer(kernel, settings);
    this.cells = cellsPerBlock(settings);
    this.tiBlockSizes = tiBlockSizes(settings);
    const largest = Math.max(...this.tiBlockSizes);
    this.blockWords = WORDS_PER_CELL * this.cells * largest;
    this.wordsPerPacket = (WORDS_PER_CELL * this.cells) / this.framer.packetsPerFrame;

    const { code } = this.framer;
    const wordBits = bitsPerCell(settings);
    const placeOf = dataBitOrder(settings, code);
    this.bitInterleaver = new BitInterleaver(kernel, code, this.cells, wordBits, (word, bit) =>
      placeOf(word * wordBits + bit),
    );

    const width = Math.ceil(Math.log2(this.cells));
    const straightWiring = Array.from({ length: width - 1 }, (_, at) => width - 2 - at);
    this.addresses = kernel.store(interleaverAddresses(this.cells, straightWiring));
    this.shifts = cellShifts(this.cells, width, largest);
    // The cyclic Q delay puts a copy of the last word before the first.
    this.blockBuffer = kernel.reserve(1 + this.cells) + 1;
    this.tiMemory = kernel.reserve(this.blockWords);
  }

  get pendingWords(): number {
    return WORDS_PER_CELL * this.cells * (this.filled + this.framer.fullness);
  }

  encode(packets: Uint8Array, words: number): number {
    let count = 0;
    this.framer.push(packets, () => {
      this.addFecBlock();
      if (this.filled === this.tiBlockSizes[this.tiBlock]) count += this.readTiBlock(words + count);
    });
    return count;
  }

  /** The signal ends with a whole frame. */
  trailingPackets(): number {
    const blocksLeft = this.tiBlockSizes.slice(this.tiBlock).reduce((sum, size) => sum + size) - this.filled;
    return this.framer.packetsToFill(blocksLeft - 1);
  }

  private addFecBlock(): void {
    const { blockBuffer, cells, filled } = this;
    const qDelay = this.settings.rotation ? 1 : 0;
    const out = this.tiMemory + WORDS_PER_CELL * cells * filled;
    this.bitInterleaver.write(blockBuffer);
    this.kernel.loops.interleaveCells(blockBuffer, cells, qDelay, this.addresses, this.shifts[filled], out);
    this.filled++;
  }

  /** Returns how many words it wrote. */
  private readTiBlock(out: number): number {
    const cells = this.cells * this.filled;
    const columns = this.settings.tiBlocks === 0 ? 1 : COLUMNS_PER_BLOCK * this.filled;
    this.kernel.loops.interleaveTime(this.tiMemory, cells / columns, columns, out);
    this.tiBlock = (this.tiBlock + 1) % this.tiBlockSizes.length;
    this.filled = 0;
    return WORDS_PER_CELL * cells;
  }
}
