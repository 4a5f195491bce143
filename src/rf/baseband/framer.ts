/** Baseband frames of one transport stream, in normal mode. EN 302 307-1, 5.1 and 5.2; EN 302 755, clause 5. */
import { PACKET_BITS, PACKET_SIZE } from "../../core/packet.js";
import type { Kernel } from "../kernel.js";
import { CODER_BATCH } from "../parts.js";
import { packBits, scramblingBits } from "../sequences.js";
import { BlockCode } from "./block-code.js";
import { type CodeChoice, codeSizes, HEADER_SIZE } from "./codes.js";

/** MATYPE-1: a single transport stream, with constant coding, no ISSY and no null packet deletion. */
const SINGLE_TRANSPORT_STREAM = 0b1111_0000;
const SYNC_BYTE = 0x47;

/** Of x^8 + x^7 + x^6 + x^4 + x^2 + 1. */
const CRC_REMAINDERS = Uint8Array.from({ length: 256 }, (_, byte) => {
  let remainder = byte;
  for (let bit = 0; bit < 8; bit++) remainder = (remainder << 1) ^ (remainder & 0x80 ? 0x1d5 : 0);
  return remainder;
});

/** Slices packets into frames, and scrambles and codes each. */
export class BasebandFramer {
  readonly code: BlockCode;
  private readonly dataSize: number;
  private readonly remainders: number;
  private readonly scrambling: number;
  private readonly packets: number;
  /** The bytes so far in the frame's data field. */
  private filled = 0;
  /** How many bytes at the start of that field belong to a packet that began earlier. */
  private carriedOver = 0;

  /** @param rollOffCode the last two bits of MATYPE-1 */
  constructor(
    private readonly kernel: Kernel,
    choice: CodeChoice,
    private readonly rollOffCode = 0,
  ) {
    const { messageBits, dataBits } = codeSizes(choice);
    this.code = new BlockCode(kernel, choice);
    this.dataSize = dataBits / 8;
    this.remainders = kernel.store(CRC_REMAINDERS);
    this.scrambling = kernel.store(packBits(scramblingBits(messageBits)));
    this.packets = kernel.reserve(CODER_BATCH * PACKET_SIZE);
  }

  get packetsPerFrame(): number {
    return this.dataSize / PACKET_SIZE;
  }

  /** How full the current frame is, from 0 to just under 1. */
  get fullness(): number {
    return this.filled / this.dataSize;
  }

  /** How many packets will fill the current frame and that many more. The first brings the last one's CRC. */
  packetsToFill(moreFrames: number): number {
    return Math.ceil(((1 + moreFrames) * this.dataSize - this.filled) / PACKET_SIZE);
  }

  /** @param onFrame is called whenever `code` has a new codeword */
  push(packets: Uint8Array, onFrame: () => void): void {
    const { loops, bytes } = this.kernel;
    bytes.set(packets, this.packets);
    loops.replaceSyncBytes(this.packets, packets.length / PACKET_SIZE, this.remainders);
    for (let at = this.packets, end = at + packets.length; at < end; ) {
      const taken = Math.min(end - at, this.dataSize - this.filled);
      bytes.copyWithin(this.code.message + HEADER_SIZE + this.filled, at, at + taken);
      at += taken;
      this.filled += taken;
      if (this.filled < this.dataSize) return;
      bytes.set(this.header(), this.code.message);
      loops.addMask(this.code.message, HEADER_SIZE + this.dataSize, this.scrambling);
      this.code.encode();
      this.filled = 0;
      this.carriedOver = (end - at) % PACKET_SIZE;
      onFrame();
    }
  }

  private header(): number[] {
    const twoBytes = (value: number): number[] => [value >> 8, value & 0xff];
    const fields = [
      SINGLE_TRANSPORT_STREAM | this.rollOffCode,
      0, // MATYPE-2
      ...twoBytes(PACKET_BITS), // UPL
      ...twoBytes(8 * this.dataSize), // DFL
      SYNC_BYTE,
      ...twoBytes(8 * this.carriedOver), // SYNCD
    ];
    return [...fields, fields.reduce((crc, byte) => CRC_REMAINDERS[crc ^ byte], 0)];
  }
}
