/** The one place where text files are decoded, however they were saved. */
import { isUtf8 } from "node:buffer";
import { DataError, type Warn } from "../core/errors.js";
import { Flaws } from "../core/flaws.js";
import { characterIn, codePageFor, decodeAs, decodeWithStrays, isMostlyUtf8 } from "./code-pages.js";
import { readWholeFile } from "./input.js";
import { warn as warnOnStderr } from "./messages.js";

/** A text file has zero bytes in no more places than this, or than one in a thousand characters. */
const FEW_ZEROS = 8;

export interface TextOptions {
  /** The encoding of a file that has no byte-order mark. By default: UTF-8, or else the code page of `language`. */
  encoding?: string;
  /** An ISO 639 code. Without it, the code page is Windows-1252. */
  language?: string;
  /** Told when a code page was assumed. */
  warn?: Warn;
  /** For the reader of a collection, in place of `warn`. With it, a stray zero byte is a flaw, and no error. */
  flaws?: Flaws;
}

/** The encoding that a byte-order mark, or the zero bytes of UTF-16 text with none, give away. */
export function markedEncoding(bytes: Uint8Array): string | undefined {
  const [a, b, c, d] = bytes;
  if (a === 0xef && b === 0xbb && c === 0xbf) return "utf-8";
  if (a === 0xff && b === 0xfe) return c === 0 && d === 0 ? "utf-32le" : "utf-16le";
  if (a === 0xfe && b === 0xff) return "utf-16be";
  if (a === 0 && b === 0 && c === 0xfe && d === 0xff) return "utf-32be";
  if (a > 0 && b === 0 && d === 0) return "utf-16le";
  if (a === 0 && b > 0 && c === 0) return "utf-16be";
  return undefined;
}

/** With `\n` for every kind of line end. */
export function withPlainLineEnds(text: string): string {
  return text.includes("\r") ? text.replace(/\r\r?\n|\r/g, "\n") : text;
}

export function countLineEnds(text: string): number {
  let count = 0;
  for (let at = text.indexOf("\n"); at >= 0; at = text.indexOf("\n", at + 1)) count++;
  return count;
}

/** Counts a byte of a UTF-8 file that is not UTF-8, and gives the character that it most likely stands for. */
export function readStrayByte(byte: number, line: number, codePage: string, flaws: Flaws): string {
  flaws.add(line, "a byte is not UTF-8", `read as ${codePage}`);
  return characterIn(codePage, byte);
}

function decodeCharacters(bytes: Buffer, { encoding, language }: TextOptions, flaws: Flaws): string {
  const stated = markedEncoding(bytes) ?? encoding;
  if (stated && !/^utf-?8$/i.test(stated)) return decodeAs(stated, bytes);
  if (isUtf8(bytes)) return bytes.toString();
  const codePage = codePageFor(language);
  // Lines are counted from here on.
  const lines = Buffer.from(withPlainLineEnds(bytes.toString("latin1")), "latin1");
  if (stated || isMostlyUtf8(lines, codePage))
    return decodeWithStrays(lines, (byte, line) => readStrayByte(byte, line, codePage, flaws));
  const text = decodeAs(codePage, lines);
  const line = 1 + countLineEnds(text.slice(0, text.search(/[^\0-\x7f]/)));
  const remedy = `read as ${codePage}; if that is wrong, save it as UTF-8`;
  // With no language to go by, it is a guess.
  if (language) flaws.remark(line, "not UTF-8", remedy);
  else flaws.add(line, "not UTF-8", remedy);
  return text;
}

function withoutZeros(text: string, name: string, flaws: Flaws | undefined): string {
  const parts = text.split(/\0+/);
  if (!flaws || parts.length - 1 > Math.max(FEW_ZEROS, text.length / 1000))
    throw new DataError(`${name} is not a text file`);
  let line = 1;
  for (const part of parts.slice(0, -1)) {
    line += countLineEnds(part);
    flaws.add(line, "a zero byte", "dropped");
  }
  return parts.join("");
}

/** Decodes a text file, with no byte-order mark and with `\n` for every kind of line end. */
export function decodeText(bytes: Uint8Array, name: string, options: TextOptions = {}): string {
  const flaws = options.flaws ?? new Flaws();
  const decoded = decodeCharacters(Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length), options, flaws);
  let text = withPlainLineEnds(decoded.replace(/^\ufeff+/, ""));
  if (text.includes("\0")) text = withoutZeros(text, name, options.flaws);
  if (!options.flaws) flaws.report(name, { warn: options.warn ?? warnOnStderr });
  return text;
}

export function readTextFile(path: string, maxBytes: number, options?: TextOptions): string {
  return decodeText(readWholeFile(path, maxBytes), path, options);
}
