/** DVB-T2 from the PLP's cells to samples: the frame builder and OFDM generation. EN 302 755, clauses 8 and 9. */
import { interlacedPoints } from "../constellations.js";
import type { Kernel } from "../kernel.js";
import { bitsPerCell, type Terrestrial2 } from "../modulation.js";
import { FIRST_CELL, OFDM_LEVEL, Ofdm } from "../ofdm.js";
import type { SampleWriter, Waveform } from "../parts.js";
import { symbolShape } from "../rates.js";
import { bitsOfHex, scramblingBits } from "../sequences.js";
import { FRAME_SEQUENCE } from "./carrier-tables.js";
import { carrierCells, kindOf, pilotAmplitudes } from "./carriers.js";
import { WORDS_PER_CELL } from "./coder.js";
import {
  cellsPerBlock,
  frameCells,
  L1_PRE_CELLS,
  l1PostCells,
  MODES,
  P1_SAMPLES,
  SCATTERED_PILOTS,
  symbolCells,
} from "./modes.js";
import { p1Samples } from "./p1.js";
import { FRAMES_PER_SUPERFRAME, signallingCells } from "./signalling.js";

/** Table 16. */
const ROTATION_DEGREES = { QPSK: 29, QAM16: 16.8, QAM64: 8.6, QAM256: (Math.atan(1 / 16) * 180) / Math.PI };

/** A symbol of the frame. Its cells are signalling, then the PLP's, then dummy cells, then zeros. */
interface SymbolPlan {
  layout: number;
  cells: number;
  signallingCells: number;
  plpCells: number;
  /** A bit for each dummy cell. */
  dummyBits: Uint8Array;
  pilotSign: number;
}

function planSymbols(settings: Terrestrial2, ofdm: Ofdm): SymbolPlan[] {
  const { p2Symbols } = MODES[settings.mode];
  const activeCells = symbolCells(settings);
  const period = SCATTERED_PILOTS[settings.pilotPattern].symbols;
  const inversions = bitsOfHex(FRAME_SEQUENCE);
  const layouts = new Map<string, { layout: number; cells: number }>();
  let plpLeft = settings.fecBlocks * cellsPerBlock(settings);
  let dummiesLeft = scramblingBits(frameCells(settings).free - plpLeft);
  return Array.from({ length: p2Symbols + settings.dataSymbols }, (_, symbol) => {
    const kind = kindOf(settings, symbol);
    const key = `${kind} ${symbol % period}`;
    let shared = layouts.get(key);
    if (!shared) {
      const { carriers, cells } = carrierCells(settings, symbol);
      shared = { layout: ofdm.layOut(carriers), cells };
      layouts.set(key, shared);
    }
    const signallingCells = kind === "P2" ? (L1_PRE_CELLS + l1PostCells(settings)) / p2Symbols : 0;
    const room = (kind === "closing" ? activeCells.last : shared.cells) - signallingCells;
    const plpCells = Math.min(room, plpLeft);
    const dummyBits = dummiesLeft.subarray(0, room - plpCells);
    plpLeft -= plpCells;
    dummiesLeft = dummiesLeft.subarray(dummyBits.length);
    return { ...shared, signallingCells, plpCells, dummyBits, pilotSign: inversions[symbol] ? -1 : 1 };
  });
}

export class Terrestrial2Waveform implements Waveform {
  readonly delay: number;
  private readonly ofdm: Ofdm;
  private readonly symbolSamples: number;
  /** What a cell of unit power is sent as. */
  private readonly scale: number;
  private readonly points: number;
  private readonly pilots: [cell: number, amplitude: number][];
  private readonly plans: SymbolPlan[];
  /** By frame and P2 symbol. */
  private readonly signalling: Float32Array[][];
  private readonly p1: Float32Array;
  private readonly p1Copy: number;
  private frame = 0;
  private symbol = 0;

  constructor(
    private readonly kernel: Kernel,
    settings: Terrestrial2,
  ) {
    const { size, prefix, carriers } = symbolShape(settings);
    this.ofdm = new Ofdm(kernel, size, prefix);
    this.symbolSamples = size + prefix;
    this.delay = WORDS_PER_CELL * carriers;
    // Clause 9.5 gives the factor that brings the symbols to P1's power.
    this.scale = (OFDM_LEVEL * Math.SQRT2 * 5) / Math.sqrt(27 * carriers);
    const scaled = (parts: number[]): Float32Array => Float32Array.from(parts, (part) => part * this.scale);
    const degrees = settings.rotation ? ROTATION_DEGREES[settings.constellation] : 0;
    this.points = kernel.store(scaled(interlacedPoints(bitsPerCell(settings), degrees)));
    this.pilots = pilotAmplitudes(settings);
    this.plans = planSymbols(settings, this.ofdm);
    this.signalling = Array.from({ length: FRAMES_PER_SUPERFRAME }, (_, frame) =>
      signallingCells(kernel, settings, frame).map(scaled),
    );
    this.p1 = p1Samples(kernel, settings);
    this.p1Copy = kernel.reserve(this.p1.byteLength);
  }

  modulate(words: number, count: number, write: SampleWriter): number {
    let used = 0;
    for (;;) {
      const plan = this.plans[this.symbol];
      if (used + WORDS_PER_CELL * plan.plpCells > count) return used;
      if (this.symbol === 0) {
        this.kernel.floats.set(this.p1, this.p1Copy / 4);
        write(this.p1Copy, P1_SAMPLES);
      }
      this.fillCells(plan, words + used);
      write(this.ofdm.transform(plan.layout), this.symbolSamples);
      used += WORDS_PER_CELL * plan.plpCells;
      this.symbol = (this.symbol + 1) % this.plans.length;
      if (this.symbol === 0) this.frame = (this.frame + 1) % FRAMES_PER_SUPERFRAME;
    }
  }

  private fillCells({ cells, signallingCells, plpCells, dummyBits, pilotSign }: SymbolPlan, words: number): void {
    const { floats, loops } = this.kernel;
    const { ofdm, scale } = this;
    for (const [cell, amplitude] of this.pilots) ofdm.setReference(cell, pilotSign * amplitude * scale);
    const first = ofdm.cells / 4 + 2 * FIRST_CELL;
    if (signallingCells > 0) floats.set(this.signalling[this.frame][this.symbol], first);
    const firstPlp = first + 2 * signallingCells;
    loops.mapCells(words, plpCells, this.points, 4 * firstPlp);
    const firstDummy = firstPlp + 2 * plpCells;
    floats.fill(0, firstDummy, first + 2 * cells);
    for (let at = 0; at < dummyBits.length; at++) floats[firstDummy + 2 * at] = (1 - 2 * dummyBits[at]) * scale;
  }
}
