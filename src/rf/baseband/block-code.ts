/** BCH, then LDPC. EN 302 307-1, 5.3; EN 302 755, 6.1. */
import type { Kernel } from "../kernel.js";
import { numbersIn } from "../sequences.js";
import { type CodeChoice, codeSizes } from "./codes.js";
import { NORMAL_ADDRESSES, SHORT_ADDRESSES, T2_NORMAL_ADDRESSES, T2_SHORT_ADDRESSES } from "./ldpc-tables.js";

/** Tables 6a and 6b, with x^n as bit n. A code's generator is the product of the first few. */
const NORMAL_POLYNOMIALS = [
  0x1002d, 0x10173, 0x10fbd, 0x15a55, 0x11f2f, 0x1f7b5, 0x1af65, 0x17367, 0x10ea1, 0x175a7, 0x13a2d, 0x11ae3,
];
const SHORT_POLYNOMIALS = [
  0x402b, 0x4941, 0x4647, 0x5591, 0x6b55, 0x6389, 0x6ce5, 0x4f21, 0x460f, 0x5a49, 0x5811, 0x65ef,
];
const MAX_BCH_BITS = 192;
/** The LDPC codes treat this many bits alike. */
export const GROUP = 360;
/** A place past the end of any codeword, whose bit is always 0. */
export const ZERO_BIT = 65000;

/** Of polynomials over GF(2). */
function product(a: bigint, b: number): bigint {
  let sum = 0n;
  for (let bit = 0; b >> bit > 0; bit++) if ((b >> bit) & 1) sum ^= a << BigInt(bit);
  return sum;
}

/** The table of the kernel's `appendBch`: the remainder that each byte leaves, highest term first. */
function bchRemainders(polynomials: number[], parityBits: number): Uint8Array {
  const degree = BigInt(parityBits);
  let generator = 1n;
  for (let next = 0; generator >> degree === 0n; next++) generator = product(generator, polynomials[next]);
  const table = new Uint8Array(256 * 32);
  for (let byte = 0; byte < 256; byte++) {
    let remainder = BigInt(byte) << degree;
    for (let bit = 7n; bit >= 0n; bit--) if (remainder >> (degree + bit)) remainder ^= generator << bit;
    table.set(Buffer.from(remainder.toString(16).padStart(parityBits / 4, "0"), "hex"), 32 * byte);
  }
  return table;
}

/** For each group of information bits, the parity accumulators of its first. */
function ldpcAddresses({ system, codeRate, shortFrames }: CodeChoice): number[][] {
  const normal = system === "DVB-T2" ? T2_NORMAL_ADDRESSES : NORMAL_ADDRESSES;
  const short = system === "DVB-T2" ? T2_SHORT_ADDRESSES : SHORT_ADDRESSES;
  return (shortFrames ? short : normal)[codeRate].split(",").map(numbersIn);
}

/** Codes one message at a time. */
export class BlockCode {
  /** Where the message's bytes are to be put. */
  readonly message: number;
  /** Where its codeword appears, with a byte for each bit. The parity is interleaved as in EN 302 755, 6.1.3. */
  readonly bits: number;
  /** The standards' q. */
  readonly parityGroups: number;
  private readonly messageBits: number;
  private readonly protectedBits: number;
  private readonly remainders: number;
  private readonly accumulators: number;

  constructor(
    private readonly kernel: Kernel,
    choice: CodeChoice,
  ) {
    const { messageBits, protectedBits, codedBits } = codeSizes(choice);
    const rows = (codedBits - protectedBits) / GROUP;
    const polynomials = choice.shortFrames ? SHORT_POLYNOMIALS : NORMAL_POLYNOMIALS;
    const accumulators = ldpcAddresses(choice).flatMap((addresses) => [
      addresses.length,
      ...addresses.flatMap((address) => [address % rows, Math.floor(address / rows)]),
    ]);
    this.messageBits = messageBits;
    this.protectedBits = protectedBits;
    this.parityGroups = rows;
    this.remainders = kernel.store(bchRemainders(polynomials, protectedBits - messageBits));
    this.accumulators = kernel.store(Uint16Array.from(accumulators));
    this.message = kernel.reserve((messageBits + MAX_BCH_BITS) / 8);
    this.bits = kernel.reserve(ZERO_BIT + 1);
  }

  encode(): void {
    const { loops } = this.kernel;
    loops.appendBch(this.message, this.messageBits / 8, this.remainders);
    loops.unpackBits(this.message, this.protectedBits / 8, this.bits);
    loops.appendLdpc(this.bits, this.protectedBits / GROUP, this.accumulators, this.parityGroups);
  }

  /** The place in `bits` of a bit of the codeword, counted with no parity interleaving. */
  placeOf(bit: number): number {
    const parity = bit - this.protectedBits;
    if (parity < 0) return bit;
    return this.protectedBits + GROUP * (parity % this.parityGroups) + Math.floor(parity / this.parityGroups);
  }
}

/** Every bit interleaver, as one table that says which bit of a codeword goes where in which word. */
export class BitInterleaver {
  private readonly order: number;

  /** @param placeOf the place in the code's `bits` of a word's bit, where bit 0 is the highest */
  constructor(
    private readonly kernel: Kernel,
    private readonly code: BlockCode,
    private readonly words: number,
    private readonly wordBits: number,
    placeOf: (word: number, bit: number) => number,
  ) {
    const order = new Uint16Array(8 * Math.ceil(words / 8) * wordBits);
    for (let word = 0; word < words; word++) {
      for (let bit = 0; bit < wordBits; bit++)
        order[8 * ((word >> 3) * wordBits + bit) + (word & 7)] = placeOf(word, bit);
    }
    this.order = kernel.store(order);
  }

  /** Writes the words of the code's latest codeword, and up to 7 bytes more. */
  write(out: number): void {
    this.kernel.loops.gatherWords(this.code.bits, this.order, this.words, this.wordBits, out);
  }
}
