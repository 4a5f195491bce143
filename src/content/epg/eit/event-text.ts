/** DVB text for events: which table it gets, and where it can be cut. */
import { type TablePreference, tablesToTry } from "../../../psi/text/table-choice.js";
import { codeArray, encodeTextInFirst, isPlainAscii, selectorOf, type TextEncoding } from "../../../psi/text/text.js";

export const NO_TEXT: Uint8Array = new Uint8Array(0);

const SCRATCH_SIZE = 1 << 14;
const LONGEST_SELECTOR = 3;

interface Candidates {
  encodings: readonly TextEncoding[];
  /** Those before the first that is Unicode. */
  smallTables: { encoding: TextEncoding; selector: readonly number[]; codes?: Uint16Array }[];
}

function candidatesOf(encodings: readonly TextEncoding[]): Candidates {
  const end = encodings.findIndex((name) => name.startsWith("UTF"));
  const smallTables = encodings
    .slice(0, end)
    .map((encoding) => ({ encoding, selector: selectorOf(encoding), codes: undefined }));
  return { encodings, smallTables };
}

/** Gives what `encodeTextInFirst` would, but for most text in one pass and with no buffer of its own. */
export class EventTextEncoder {
  private readonly usual: Candidates;
  private readonly withEuro: Candidates;
  private readonly units = new Uint16Array(SCRATCH_SIZE);
  private readonly unitBytes = Buffer.from(this.units.buffer);
  private readonly store = new ArrayBuffer(SCRATCH_SIZE);
  private readonly bytes = Buffer.from(this.store);
  private used = 0;

  constructor(preference: TablePreference) {
    this.usual = candidatesOf(tablesToTry(preference, false));
    this.withEuro = candidatesOf(tablesToTry(preference, true));
  }

  /** The result is valid until `release`. */
  encode(text: string | undefined): Uint8Array {
    if (!text) return NO_TEXT;
    // In the default table, a letter with an accent takes two bytes.
    const hasRoom = this.used + 2 * text.length + LONGEST_SELECTOR <= SCRATCH_SIZE;
    if (isPlainAscii(text)) return hasRoom ? this.take(this.bytes.write(text, this.used, "latin1")) : Buffer.from(text);
    const { encodings, smallTables } = text.includes("€") ? this.withEuro : this.usual;
    return (hasRoom && this.encodeInSmallTable(text, smallTables)) || (encodeTextInFirst(text, encodings) ?? NO_TEXT);
  }

  release(): void {
    this.used = 0;
  }

  private encodeInSmallTable(text: string, tables: Candidates["smallTables"]): Uint8Array | undefined {
    const { units, bytes, used } = this;
    const length = this.unitBytes.write(text, 0, "utf16le") >> 1;
    for (const table of tables) {
      table.codes ??= codeArray(table.encoding);
      const { codes, selector } = table;
      let end = used + selector.length;
      let i = 0;
      for (; i < length; i++) {
        const code = codes[units[i]];
        if (code === 0) break;
        if (code > 0xff) bytes[end++] = code >> 8;
        bytes[end++] = code;
      }
      if (i < length) continue;
      for (let at = 0; at < selector.length; at++) bytes[used + at] = selector[at];
      return this.take(end - used);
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
