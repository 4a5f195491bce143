/** Reads the text of a script, however it was saved. */
import { isUtf8 } from "node:buffer";
import { DataError } from "../../../core/errors.js";
import { decodeText, markedEncoding } from "../../../io/text-file.js";
import { type Charset, findCharset } from "../charsets.js";

export const MAX_SCRIPT_BYTES: number = 4 << 20;

/** The script is not Python 2. */
export class PythonSyntaxError extends DataError {
  constructor(path: string, line: number, problem: string) {
    super(`${path}:${line}: SyntaxError: ${problem}`);
  }
}

export interface Source {
  path: string;
  /** With `\n` for every kind of line end. */
  text: string;
  /** The bytes that some of the text had in the file, one to a character. */
  bytesOf(text: string): string;
  /** Whether we know that Python reads this text as the same characters. */
  isExact(text: string): boolean;
}

/** PEP 263. */
function declaredEncoding(bytes: Buffer): string | undefined {
  const start = bytes.toString("latin1", 0, 1000);
  return /^(?:[ \t\f]*(?:#.*)?\r?\n)??[ \t\f]*#.*?coding[:=][ \t]*([-\w.]+)/.exec(start)?.[1];
}

export function decodeSource(content: Uint8Array, path: string): Source {
  const bytes = Buffer.from(content);
  const isMarked = markedEncoding(bytes) !== undefined;
  const assumed = isUtf8(bytes) ? "utf-8" : "latin-1";
  const named = findCharset(isMarked ? "utf-8" : (declaredEncoding(bytes) ?? assumed));
  // Decoding matters for GBK and the like, where the second byte of a character may be a backslash.
  const isReadable = named !== undefined && (isMarked || named.encode(named.decode(bytes)).equals(bytes));
  const charset = isReadable ? named : (findCharset("latin-1") as Charset);
  const text = isMarked ? decodeText(bytes, path) : charset.decode(bytes).replace(/\r\r?\n|\r/g, "\n");
  if (text.includes("\0")) throw new DataError(`${path} is not a text file`);
  return {
    path,
    text,
    bytesOf: (part) => charset.encode(part).toString("latin1"),
    isExact: (part) => isReadable && !charset.doubtful?.test(part),
  };
}
