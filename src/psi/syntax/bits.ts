/** Cursors over bits, most significant first. They also carry what every field of one job needs to know. */
import type { TextEncoding } from "../text/text.js";
import { TableError } from "./error.js";

/** Declarations that `descriptor()` made, by name. The cursors only carry them. */
type PrivateDescriptors = Record<string, { tag: number; fields: object }>;

export interface WriteOptions {
  /** The character table of all text that names none of its own. By default each text gets the first that fits. */
  encoding?: TextEncoding;
  /** Private descriptors, by names that start with `user_`. */
  descriptors?: PrivateDescriptors;
}

export interface ReadOptions {
  /** The character table of text that has no selector. */
  encoding?: TextEncoding;
  /** Private descriptors, by names that start with `user_`. They win over ours with the same tag. */
  descriptors?: PrivateDescriptors;
  /** Whose private descriptor tags the MPEG and DVB tables carry. DVB's by default. */
  standard?: "dvb" | "atsc" | "isdb";
}

export class BitWriter {
  bytes: Uint8Array;
  /** In bits. */
  position = 0;
  /** What the current structure gives in place of the standard's reserved bits, and has not used yet. */
  reservedBits = "";

  constructor(
    readonly options: WriteOptions,
    capacity = 256,
  ) {
    this.bytes = Buffer.allocUnsafe(capacity);
  }

  /** The bytes so far, until the next write. */
  get written(): Uint8Array {
    return this.bytes.subarray(0, this.position >> 3);
  }

  /** Claims whole bytes, and returns their offset. Read `bytes` only afterwards. */
  claim(count: number): number {
    const at = this.position >> 3;
    if (this.position & 7) throw new TableError("the fields before this one do not add up to whole bytes");
    this.ensure(at + count);
    this.position += 8 * count;
    return at;
  }

  write(bits: number, value: number): void {
    this.ensure((this.position >> 3) + 8);
    this.patch(this.position, bits, value);
    this.position += bits;
  }

  /** Overwrites bits, leaving those around them. */
  patch(position: number, bits: number, value: number): void {
    if (bits > 24) {
      this.patch(position, bits - 24, Math.floor(value / 0x1000000));
      this.patch(position + bits - 24, 24, value % 0x1000000);
      return;
    }
    for (let left = bits, at = position; left > 0; ) {
      const room = 8 - (at & 7);
      const count = Math.min(left, room);
      const mask = ((1 << count) - 1) << (room - count);
      left -= count;
      this.bytes[at >> 3] = (this.bytes[at >> 3] & ~mask) | (((value >> left) << (room - count)) & mask);
      at += count;
    }
  }

  writeBytes(bytes: Uint8Array): void {
    const at = this.claim(bytes.length);
    this.bytes.set(bytes, at);
  }

  writeReserved(bits: number, standard: number): void {
    if (this.reservedBits.length < bits || bits === 0) {
      this.write(bits, standard);
      return;
    }
    this.write(bits, Number.parseInt(this.reservedBits.slice(0, bits), 2));
    this.reservedBits = this.reservedBits.slice(bits);
  }

  /** Leaves room for a length, behind the reserved bits that make it end on a byte, and returns the position after. */
  openLength(bits: number): number {
    const padding = -(this.position + bits) & 7;
    if (padding > 0) this.writeReserved(padding, (1 << padding) - 1);
    this.write(bits, 0);
    return this.position;
  }

  /** Fills in the length that ends at `end`, with the bytes written since `start`. */
  closeLength(bits: number, end: number, start: number = end): void {
    const size = (this.position - start) / 8;
    if (!Number.isInteger(size)) throw new TableError("the fields do not add up to whole bytes");
    if (size >= 2 ** bits) throw new TableError(`takes ${size} bytes, above the limit of ${2 ** bits - 1}`);
    this.patch(end - bits, bits, size);
  }

  private ensure(size: number): void {
    if (size <= this.bytes.length) return;
    const larger = Buffer.allocUnsafe(2 * size);
    larger.set(this.bytes);
    this.bytes = larger;
  }
}

export class BitReader {
  /** In bits, as is `end`. */
  position = 0;
  end: number;
  /** The reserved bits of the current structure, and whether any differs from the standard's. Kept only if `exact`. */
  reservedBits = "";
  reservedDiffer = false;
  /** The private_data_specifier in force in the current descriptor loop, or 0. */
  specifier = 0;

  /** @param exact keep all that is needed to write the same bytes again */
  constructor(
    readonly bytes: Uint8Array,
    readonly options: ReadOptions,
    readonly exact: boolean,
  ) {
    this.end = 8 * bytes.length;
  }

  get atEnd(): boolean {
    return this.position >= this.end;
  }

  read(bits: number): number {
    this.need(bits);
    let value = 0;
    for (let left = bits; left > 0; ) {
      const room = 8 - (this.position & 7);
      const count = Math.min(left, room);
      value = value * (1 << count) + ((this.bytes[this.position >> 3] >> (room - count)) & ((1 << count) - 1));
      this.position += count;
      left -= count;
    }
    return value;
  }

  /** A view, not a copy. By default, of all that is left. */
  readBytes(count: number = (this.end - this.position) >> 3): Uint8Array {
    this.need(8 * count);
    this.position += 8 * count;
    return this.bytes.subarray((this.position >> 3) - count, this.position >> 3);
  }

  readReserved(bits: number, standard: number): void {
    const value = this.read(bits);
    if (!this.exact) return;
    this.reservedBits += value.toString(2).padStart(bits, "0");
    this.reservedDiffer ||= value !== standard;
  }

  readLength(bits: number): number {
    const padding = -(this.position + bits) & 7;
    if (padding > 0) this.readReserved(padding, (1 << padding) - 1);
    return this.read(bits);
  }

  /** Confines reading to the next bytes, and returns the end to give to `leave`. */
  enter(size: number): number {
    this.need(8 * size);
    const outerEnd = this.end;
    this.end = this.position + 8 * size;
    return outerEnd;
  }

  leave(outerEnd: number): void {
    if (!this.atEnd) throw new TableError(`${Math.ceil((this.end - this.position) / 8)} bytes are left over`);
    this.end = outerEnd;
  }

  private need(bits: number): void {
    if (this.position + bits <= this.end) return;
    throw new TableError(`needs ${Math.ceil(bits / 8)} bytes, but only ${(this.end - this.position) >> 3} are left`);
  }
}
