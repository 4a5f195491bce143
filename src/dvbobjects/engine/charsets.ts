/** Character sets by Python's names, and how far each is known to agree with Python's own table. */
import { createRequire } from "node:module";

export interface Charset {
  /** What Python's errors call it. */
  name: string;
  encode(text: string): Buffer;
  /** Bytes that mean nothing become U+FFFD. */
  decode(bytes: Buffer): string;
  /** Characters for which Python may have other bytes. */
  doubtful?: RegExp;
}

const LATIN_PARTS = [1, 2, 3, 4, 9, 10, 13, 14, 15, 16];
const AGREEING = /^(iso8859\d+|cp(125[0-46-8]|437|85[02]|866|874)|koi8[ru])$/;
const DOUBTFUL: Record<string, RegExp> = {
  cp1255: /\u05ba/,
  gb18030: /[\u1e3f\ue000-\uf8ff]/,
  gbk: /[^\0-\x7f\xa4-\xfc\u0391-\u0451\u2010-\u2030\u3000-\u303d\u4e00-\u9fa5\uff01-\uff5e]/,
};

/** One spelling for each character set. */
export function charsetKey(name: string): string {
  return name
    .toLowerCase()
    .replace(/[-_ ]/g, "")
    .replace(/^(usascii|646)$/, "ascii")
    .replace(/^windows/, "cp")
    .replace(/^cp936$/, "gbk")
    .replace(/^latin(\d+)$/, (_, number) => `iso8859${LATIN_PARTS[number - 1]}`);
}

function nodeCharset(name: string, encoding: BufferEncoding): Charset {
  return { name, encode: (text) => Buffer.from(text, encoding), decode: (bytes) => bytes.toString(encoding) };
}

const BUILT_IN = new Map<string, Charset>([
  ["utf8", nodeCharset("utf8", "utf8")],
  ["iso88591", nodeCharset("latin-1", "latin1")],
  ["utf16le", nodeCharset("utf16", "utf16le")],
  [
    "ascii",
    {
      ...nodeCharset("ascii", "latin1"),
      decode: (bytes) => bytes.toString("latin1").replace(/[\x80-\xff]/g, "\ufffd"),
    },
  ],
]);

export function findCharset(name: string): Charset | undefined {
  const key = charsetKey(name);
  if (BUILT_IN.has(key)) return BUILT_IN.get(key);
  // Loaded on demand, because it would slow every start.
  const iconv: typeof import("iconv-lite") = createRequire(import.meta.url)("iconv-lite");
  if (!iconv.encodingExists(key as string)) return undefined;
  const agrees = AGREEING.test(key) || /^utf(16be|32[lb]e)$/.test(key);
  return {
    name: key,
    encode: (text) => iconv.encode(text, key),
    decode: (bytes) => iconv.decode(bytes, key, { stripBOM: false }),
    doubtful: agrees ? undefined : (DOUBTFUL[key] ?? /./s),
  };
}
