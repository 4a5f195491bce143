/** The channel coder of DVB-T, DVB-C and DVB-S. EN 300 744, 4.3.1 to 4.3.3, which the other two standards share. */
import { PACKET_SIZE } from "../core/packet.js";
import { PacketBatch, type Sink } from "../core/stage.js";
import type { Kernel } from "./kernel.js";
import { bitsPerCell, type CodeRate, codeFraction, type FirstGeneration } from "./modulation.js";
import { type ChannelCoder, CODER_BATCH } from "./parts.js";
import { packBits, scramblingBits } from "./sequences.js";

const CODED_PACKET_SIZE = 204;
/** The packets by which the interleaver's longest branch is late. */
const INTERLEAVER_DELAY = 11;

/** What is added to a group of eight packets: it inverts the first sync byte, and leaves the others. */
function dispersalMask(): Uint8Array {
  const mask = Uint8Array.of(0xff, ...packBits(scramblingBits(8 * (8 * PACKET_SIZE - 1))));
  for (let at = PACKET_SIZE; at < mask.length; at += PACKET_SIZE) mask[at] = 0;
  return mask;
}

/** In GF(256), modulo x^8 + x^4 + x^3 + x^2 + 1. */
function multiply(a: number, b: number): number {
  let product = 0;
  for (let bit = 7; bit >= 0; bit--) product = (product << 1) ^ (product & 0x80 ? 0x11d : 0) ^ ((b >> bit) & 1 ? a : 0);
  return product;
}

/** Every multiple of the generator of RS(204,188), less its leading term. */
function generatorMultiples(): Uint8Array {
  let generator = [1];
  for (let i = 0, root = 1; i < 16; i++, root = multiply(root, 2)) {
    generator = [...generator, 0].map((term, at) => term ^ multiply(generator[at - 1] ?? 0, root));
  }
  return Uint8Array.from({ length: 256 * 16 }, (_, at) => multiply(at >> 4, generator[1 + (at & 15)]));
}

/** Which of the mother code's outputs are sent. */
const PUNCTURING: Record<CodeRate, [x: string, y: string]> = {
  "1/2": ["1", "1"],
  "2/3": ["10", "11"],
  "3/4": ["101", "110"],
  "5/6": ["10101", "11010"],
  "7/8": ["1000101", "1111010"],
};
const GENERATORS = [0o171, 0o133];

/** The punctured output for the low byte of `twoBytes`, with its length above bit 16. */
function convolve(twoBytes: number, puncturing: string[], firstBit: number): number {
  let [output, length] = [0, 0];
  for (let bit = 0; bit < 8; bit++) {
    for (const [branch, kept] of puncturing.entries()) {
      if (kept[(firstBit + bit) % kept.length] === "0") continue;
      let sum = 0;
      for (let age = 0; age < 7; age++) sum ^= (twoBytes >> (7 - bit + age)) & (GENERATORS[branch] >> (6 - age));
      output = (output << 1) | (sum & 1);
      length++;
    }
  }
  return output | (length << 16);
}

/** The table of the kernel's `encode`. The code is linear, so two bytes' shares are looked up apart and added. */
function innerCode(modulation: FirstGeneration): Uint32Array {
  if (modulation.system === "DVB-C")
    return Uint32Array.from({ length: 512 }, (_, at) => (at < 256 ? at | (8 << 16) : 0));
  const puncturing = PUNCTURING[modulation.codeRate];
  return Uint32Array.from({ length: 512 * puncturing[0].length }, (_, at) => {
    const [byte, firstBit] = [at & 255, 8 * (at >> 9)];
    return at & 256 ? convolve(byte << 8, puncturing, firstBit) & 0xffff : convolve(byte, puncturing, firstBit);
  });
}

export class ConvolutionalCoder implements ChannelCoder {
  readonly wordsPerPacket: number;
  readonly blockWords = 0;
  readonly pendingWords = 0;
  private readonly dispersal: number;
  private readonly multiples: number;
  private readonly code: number;
  private readonly phases: number;
  private readonly wordBits: number;
  private readonly packets: number;
  private readonly coded: number;
  private readonly interleaved: number;

  constructor(
    private readonly kernel: Kernel,
    modulation: FirstGeneration,
  ) {
    const code = innerCode(modulation);
    const [dataBits, codedBits] = codeFraction(modulation);
    const history = INTERLEAVER_DELAY * CODED_PACKET_SIZE;
    this.code = kernel.store(code);
    this.phases = code.length / 512;
    this.wordBits = bitsPerCell(modulation);
    this.wordsPerPacket = (8 * CODED_PACKET_SIZE * codedBits) / (dataBits * this.wordBits);
    this.dispersal = kernel.store(dispersalMask());
    this.multiples = kernel.store(generatorMultiples());
    this.packets = kernel.reserve(CODER_BATCH * PACKET_SIZE);
    this.coded = kernel.reserve(history + CODER_BATCH * CODED_PACKET_SIZE) + history;
    this.interleaved = kernel.reserve(CODER_BATCH * CODED_PACKET_SIZE);

    // An interleaver full of zeros would put most carriers in phase, and the signal would start with a huge peak.
    const fill = new PacketBatch(CODER_BATCH);
    const primer: Sink = { write: (packets) => this.protect(packets) };
    fill.addNulls(16, primer);
    fill.flush(primer);
  }

  encode(packets: Uint8Array, words: number): number {
    const length = this.protect(packets);
    return this.kernel.loops.encode(this.interleaved, length, this.code, this.phases, this.wordBits, words) - words;
  }

  trailingPackets(waveformDelay: number): number {
    return INTERLEAVER_DELAY + 1 + Math.ceil(waveformDelay / this.wordsPerPacket);
  }

  /** Runs the outer coder alone, and returns how many bytes it made. */
  private protect(packets: Uint8Array): number {
    const { loops, bytes } = this.kernel;
    const count = packets.length / PACKET_SIZE;
    bytes.set(packets, this.packets);
    loops.protect(this.packets, count, this.dispersal, this.multiples, this.coded);
    loops.interleaveBytes(this.coded, count * CODED_PACKET_SIZE, this.interleaved);
    return count * CODED_PACKET_SIZE;
  }
}
