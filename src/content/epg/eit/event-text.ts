/** DVB text for events: which table it gets, and where it can be cut. */
import {
  codeArray,
  encodeTextInFirst,
  isPlainAscii,
  selectorOf,
  TEXT_ENCODINGS,
  type TextEncoding,
} from "../../../psi/text/text.js";

export const NO_TEXT: Uint8Array = new Uint8Array(0);

/** Text that is not ASCII always names its table, because decoders disagree about the default one. */
const ENCODINGS: readonly TextEncoding[] = [
  ...new Set<TextEncoding>(["ISO-8859-15", "ISO-8859-2", ...TEXT_ENCODINGS.filter((name) => name !== "ISO-6937")]),
];
const SCRATCH_SIZE = 1 << 14;

/** Gives what `encodeTextInFirst` would, but for most text in one pass and with no buffer of its own. */
export class EventTextEncoder {
  private readonly encodings: readonly TextEncoding[];
  /** Those before the first whose characters may take more than a byte. */
  private readonly oneByteTables: { encoding: TextEncoding; selector: readonly number[]; codes?: Uint16Array }[];
  private readonly units = new Uint16Array(SCRATCH_SIZE);
  private readonly unitBytes = Buffer.from(this.units.buffer);
  private readonly store = new ArrayBuffer(SCRATCH_SIZE);
  private readonly bytes = Buffer.from(this.store);
  private used = 0;

  constructor(preferred?: TextEncoding) {
    this.encodings = preferred ? [preferred, ...ENCODINGS] : ENCODINGS;
    const end = this.encodings.findIndex((name) => !name.startsWith("ISO-8859"));
    this.oneByteTables = this.encodings
      .slice(0, end)
      .map((encoding) => ({ encoding, selector: selectorOf(encoding), codes: undefined }));
  }

  /** The result is valid until `release`. */
  encode(text: string | undefined): Uint8Array {
    if (!text) return NO_TEXT;
    const hasRoom = this.used + text.length + 3 <= SCRATCH_SIZE;
    if (isPlainAscii(text)) return hasRoom ? this.take(this.bytes.write(text, this.used, "latin1")) : Buffer.from(text);
    return (hasRoom && this.encodeInOneByteTable(text)) || (encodeTextInFirst(text, this.encodings) ?? NO_TEXT);
  }

  release(): void {
    this.used = 0;
  }

  private encodeInOneByteTable(text: string): Uint8Array | undefined {
    const { units, bytes, used } = this;
    const length = this.unitBytes.write(text, 0, "utf16le") >> 1;
    for (const table of this.oneByteTables) {
      table.codes ??= codeArray(table.encoding);
      const { codes, selector } = table;
      const first = used + selector.length;
      let i = 0;
      for (; i < length; i++) {
        const code = codes[units[i]];
        if (code === 0) break;
        bytes[first + i] = code;
      }
      if (i < length) continue;
      for (let at = 0; at < selector.length; at++) bytes[used + at] = selector[at];
      return this.take(selector.length + length);
    }
    return undefined;
  }

  private take(size: number): Uint8Array {
    this.used += size;
    return new Uint8Array(this.store, this.used - size, size);
  }
}

export function selectorSize(text: Uint8Array): number {
  if (text.length === 0) return 0;
  return text[0] === 0x10 ? 3 : text[0] < 0x20 ? 1 : 0;
}

/** The latest place, up to `end`, where encoded text can be cut between two characters. */
export function boundary(text: Uint8Array, end: number): number {
  if (end >= text.length) return text.length;
  let at = end;
  if (text[0] === 0x11) {
    at -= (at - 1) % 2;
    if (text[at] >> 2 === 0x37) at -= 2;
  } else if (text[0] === 0x15) {
    while ((text[at] & 0xc0) === 0x80) at--;
  } else if (text[0] >= 0x20 && text[at - 1] >> 4 === 0xc) {
    // In the default table an accent comes before its letter.
    at--;
  }
  return at;
}
