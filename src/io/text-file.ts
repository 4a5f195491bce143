/** The one place where text files are decoded, however they were saved. */
import { isUtf8 } from "node:buffer";
import { createRequire } from "node:module";
import { DataError, UsageError, type Warn } from "../core/errors.js";
import { readWholeFile } from "./input.js";
import { warn as warnOnStderr } from "./messages.js";

export interface TextOptions {
  /** The encoding of a file that has no byte-order mark. By default: UTF-8 if it is valid, else Windows-1252. */
  encoding?: string;
  /** Told when Windows-1252 was assumed. */
  warn?: Warn;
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

/** Decodes a text file, with no byte-order mark and with `\n` for every kind of line end. */
export function decodeText(bytes: Uint8Array, name: string, options: TextOptions = {}): string {
  const buffer = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  const stated = markedEncoding(bytes) ?? options.encoding;
  const encoding = stated ?? (isUtf8(bytes) ? "utf-8" : "windows-1252");
  const decoded = encoding === "utf-8" ? buffer.toString() : decodeWithIconv(buffer, encoding);
  const text = decoded.replace(/^\ufeff+/, "").replace(/\r\r?\n|\r/g, "\n");
  if (text.includes("\0")) throw new DataError(`${name} is not a text file`);
  if (!stated && encoding !== "utf-8") {
    const line = text.slice(0, text.search(/[^\0-\x7f]/)).split("\n").length;
    (options.warn ?? warnOnStderr)(
      `${name}:${line}: not UTF-8, so read as Windows-1252; if that is wrong, save it as UTF-8`,
    );
  }
  return text;
}

export function readTextFile(path: string, maxBytes: number, options?: TextOptions): string {
  return decodeText(readWholeFile(path, maxBytes), path, options);
}

function decodeWithIconv(bytes: Buffer, encoding: string): string {
  // Loaded on demand: most files are UTF-8, and it would slow every start.
  const iconv: typeof import("iconv-lite") = createRequire(import.meta.url)("iconv-lite");
  if (!iconv.encodingExists(encoding as string)) throw new UsageError(`unknown text encoding "${encoding}"`);
  return iconv.decode(bytes, encoding);
}
