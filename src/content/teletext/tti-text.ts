/** The lines of a TTI file, which is part text and part teletext codes. */
import { isUtf8 } from "node:buffer";
import type { Flaws } from "../../core/flaws.js";
import { characterIn, codePageFor, decodeWithStrays, isMostlyUtf8 } from "../../io/code-pages.js";
import { decodeText, markedEncoding, readStrayByte } from "../../io/text-file.js";

export interface TtiText {
  lines: string[];
  /** In an 8-bit file, `lines` has a character for each byte, and this says what a byte means outside mosaics. */
  letterOf?: (byte: number) => string;
}

/** A carriage return inside a row is the code for double height, if the file's lines end with line feeds. */
function linesOf(text: string): string[] {
  if (!text.includes("\n")) return text.split("\r");
  return text.split("\n").flatMap((line) => {
    let end = line.length;
    while (line[end - 1] === "\r") end--;
    return line.slice(0, end).split(/\r(?=(?:OL|PN|PS|SC|FL|CT|DE|RE),)/);
  });
}

export function ttiText(content: Uint8Array, name: string, language: string | undefined, flaws: Flaws): TtiText {
  const marked = markedEncoding(content);
  if (marked && marked !== "utf-8") return { lines: linesOf(decodeText(content, name, { flaws })) };
  const bytes = Buffer.from(content.subarray(marked ? 3 : 0));
  if (isUtf8(bytes)) return { lines: linesOf(bytes.toString()) };
  const codePage = codePageFor(language);
  // Bytes 0x80 to 0x9F are attributes, which a code page would turn into letters.
  if (marked || isMostlyUtf8(bytes)) {
    const readStray = (byte: number, line: number): string =>
      byte < 0xa0 ? String.fromCharCode(byte) : readStrayByte(byte, line, codePage, flaws);
    return { lines: linesOf(decodeWithStrays(bytes, readStray)) };
  }
  return { lines: linesOf(bytes.toString("latin1")), letterOf: (byte) => characterIn(codePage, byte) };
}
