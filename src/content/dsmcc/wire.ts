/** Byte-aligned, big-endian fields, for the messages of a carousel, which can be far larger than a section. */
import { DataError } from "../../core/errors.js";

type Width = 1 | 2 | 4;

export class Writer {
  private store = Buffer.allocUnsafe(128);
  private at = 0;

  get written(): Buffer {
    return this.store.subarray(0, this.at);
  }

  /** Starts again, over what was written. */
  clear(): this {
    this.at = 0;
    return this;
  }

  uint(width: Width, value: number): this {
    const at = this.claim(width);
    this.store.writeUIntBE(value, at, width);
    return this;
  }

  bytes(bytes: Uint8Array): this {
    const at = this.claim(bytes.length);
    this.store.set(bytes, at);
    return this;
  }

  /** Writes bytes, or whatever a function writes, behind their length. */
  sized(width: Width, content: Uint8Array | (() => unknown)): this {
    const start = this.claim(width);
    if (typeof content === "function") content();
    else this.bytes(content);
    const length = this.at - start - width;
    if (length >= 256 ** width) throw new DataError(`${length} bytes do not fit behind a length of ${8 * width} bits`);
    this.store.writeUIntBE(length, start, width);
    return this;
  }

  private claim(count: number): number {
    if (this.at + count > this.store.length) {
      const larger = Buffer.allocUnsafe(2 * this.at + count);
      larger.set(this.written);
      this.store = larger;
    }
    this.at += count;
    return this.at - count;
  }
}

/** Checks every length, and throws a `DataError` where one runs past the end. */
export class Reader {
  private at = 0;

  constructor(private readonly source: Uint8Array) {}

  get left(): number {
    return this.source.length - this.at;
  }

  uint(width: Width): number {
    let value = 0;
    for (let at = this.advance(width); at < this.at; at++) value = value * 256 + this.source[at];
    return value;
  }

  bytes(count: number = this.left): Uint8Array {
    return this.source.subarray(this.advance(count), this.at);
  }

  /** The bytes behind a length. */
  sized(width: Width): Uint8Array {
    return this.bytes(this.uint(width));
  }

  /** A reader of the bytes behind a length. */
  enter(width: Width): Reader {
    return new Reader(this.sized(width));
  }

  /** The items behind a count. */
  list<T>(width: Width, read: () => T): T[] {
    const items: T[] = [];
    for (let count = this.uint(width); count > 0; count--) items.push(read());
    return items;
  }

  private advance(count: number): number {
    if (count > this.left) throw new DataError(`a field claims ${count} bytes where ${this.left} are left`);
    this.at += count;
    return this.at - count;
  }
}
