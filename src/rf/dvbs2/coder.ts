import { BitInterleaver, ZERO_BIT } from "../baseband/block-code.js";
import { BasebandFramer } from "../baseband/framer.js";
import type { Kernel } from "../kernel.js";
import { bitsPerCell, ROLL_OFFS, type Satellite2 } from "../modulation.js";
import type { ChannelCoder } from "../parts.js";
import { dataSymbolAt, emptyFrame } from "./frame.js";
import { dataSymbols, frameSymbols } from "./modes.js";

/** Which bit of the codeword each bit of each data symbol is. EN 302 307-1, 5.3.3. */
function bitInterleaving(settings: Satellite2): (symbol: number, bit: number) => number {
  const rows = dataSymbols(settings);
  if (settings.constellation === "QPSK") return (symbol, bit) => 2 * symbol + bit;
  if (settings.constellation === "8PSK" && settings.codeRate === "3/5")
    return (symbol, bit) => (2 - bit) * rows + symbol;
  return (symbol, bit) => bit * rows + symbol;
}

/** DVB-S2 from packets to the words of whole frames, header and pilots included. */
export class Satellite2Coder implements ChannelCoder {
  readonly wordsPerPacket: number;
  readonly blockWords: number;
  private readonly framer: BasebandFramer;
  private readonly interleaver: BitInterleaver;
  private readonly emptyFrame: number;

  constructor(
    private readonly kernel: Kernel,
    settings: Satellite2,
  ) {
    this.framer = new BasebandFramer(kernel, settings, ROLL_OFFS.indexOf(settings.rollOff));
    this.blockWords = frameSymbols(settings);
    this.wordsPerPacket = this.blockWords / this.framer.packetsPerFrame;
    this.emptyFrame = kernel.store(emptyFrame(settings));
    const { code } = this.framer;
    const codeBit = bitInterleaving(settings);
    this.interleaver = new BitInterleaver(kernel, code, this.blockWords, bitsPerCell(settings), (place, bit) => {
      const symbol = dataSymbolAt(settings, place);
      return symbol === undefined ? ZERO_BIT : code.placeOf(codeBit(symbol, bit));
    });
  }

  get pendingWords(): number {
    return this.framer.fullness * this.blockWords;
  }

  encode(packets: Uint8Array, words: number): number {
    let count = 0;
    this.framer.push(packets, () => {
      this.interleaver.write(words + count);
      this.kernel.loops.addMask(words + count, this.blockWords, this.emptyFrame);
      count += this.blockWords;
    });
    return count;
  }

  trailingPackets(): number {
    return this.framer.packetsToFill(0);
  }
}
