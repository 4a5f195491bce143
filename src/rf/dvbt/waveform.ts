/** DVB-T from words to samples: inner interleaving, mapping and the frame. */
import { squarePoints } from "../constellations.js";
import type { Kernel } from "../kernel.js";
import { bitsPerCell, type Terrestrial } from "../modulation.js";
import { FIRST_CELL, OFDM_LEVEL, Ofdm } from "../ofdm.js";
import type { SampleWriter, Waveform } from "../parts.js";
import { symbolShape } from "../rates.js";
import { carrierCells, dataCells, PILOT, TPS, tpsInversions } from "./frame.js";

const PILOT_BOOST = 4 / 3;
/** By how much each of the bit interleavers I0 to I5 rotates its block. EN 300 744, 4.3.4.1. */
const ROTATIONS = [0, 63, 105, 42, 21, 84];

/** The rotation of each bit of a word, from the lowest. The word's first half feeds I0, I2, I4; its second the rest. */
function bitRotations(wordBits: number): Uint8Array {
  const half = wordBits / 2;
  const inOrderSent = Array.from({ length: wordBits }, (_, x) => ROTATIONS[2 * (x % half) + Math.floor(x / half)]);
  return Uint8Array.from(inOrderSent.reverse());
}

export class TerrestrialWaveform implements Waveform {
  readonly delay: number;
  private readonly ofdm: Ofdm;
  private readonly cells: number;
  private readonly symbolSamples: number;
  private readonly wordBits: number;
  private readonly inversions: number[];
  private readonly layouts: number[];
  private readonly rotations: number;
  private readonly scale: number;
  private readonly points: number;
  private readonly interleaved: number;
  private symbol = 0;

  constructor(
    private readonly kernel: Kernel,
    settings: Terrestrial,
  ) {
    const { size, prefix, carriers } = symbolShape(settings);
    this.ofdm = new Ofdm(kernel, size, prefix);
    this.symbolSamples = size + prefix;
    this.cells = dataCells(settings);
    this.delay = this.cells;
    this.wordBits = bitsPerCell(settings);
    this.inversions = tpsInversions(settings);
    this.layouts = [0, 1, 2, 3].map((symbol) => this.ofdm.layOut(carrierCells(settings, symbol)));
    this.rotations = kernel.store(bitRotations(this.wordBits));
    this.interleaved = kernel.reserve(this.cells);

    const tpsCarriers = (this.cells / 1512) * 17;
    const power = this.cells + tpsCarriers + (carriers - this.cells - tpsCarriers) * PILOT_BOOST ** 2;
    this.scale = OFDM_LEVEL * Math.sqrt(2 / power);
    this.points = kernel.store(Float32Array.from(squarePoints(this.wordBits), (part) => part * this.scale));
    this.ofdm.setReference(PILOT, PILOT_BOOST * this.scale);
  }

  modulate(words: number, count: number, write: SampleWriter): number {
    const { kernel, ofdm, cells } = this;
    let used = 0;
    for (; used + cells <= count; used += cells) {
      kernel.loops.interleaveBits(words + used, cells, this.wordBits, this.rotations, this.interleaved);
      kernel.loops.mapWords(this.interleaved, cells, this.points, ofdm.cells + 8 * FIRST_CELL);
      ofdm.setReference(TPS, this.inversions[this.symbol] ? -this.scale : this.scale);
      write(ofdm.transform(this.layouts[this.symbol % 4]), this.symbolSamples);
      this.symbol = (this.symbol + 1) % this.inversions.length;
    }
    return used;
  }
}
