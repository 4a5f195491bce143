/** Character sets by Python's names, and how far each is known to agree with Python's own table. */
import { createRequire } from "node:module";

export interface Charset {
  /** What Python's errors call it. */
  name: string;
  encode(text: string): Buffer;
  /** Bytes that mean nothing become U+FFFD. */
  decode(bytes: Buffer): string;
  /** Characters for which Python may have other bytes. */
  doubtful?: { test(text: string): boolean };
}

const LATIN_PARTS = [1, 2, 3, 4, 9, 10, 13, 14, 15, 16];
const AGREEING = /^(iso8859\d+|cp(125[0-46-8]|437|737|775|85[02578]|86[0-3569]|874|949)|koi8[ru])$/;
const DOUBTFUL: Record<string, RegExp> = {
  cp1255: /\u05ba/,
  gb18030: /[\u1e3f\ue000-\uf8ff]/,
  gbk: /[^\0-\x7f\xa4-\xfc\u0391-\u0451\u2010-\u2030\u3000-\u303d\u4e00-\u9fa5\uff01-\uff5e]/,
};
/** iconv-lite has Microsoft's larger sets under these names. The two agree on these bytes. */
const AGREEING_BYTES: Record<string, RegExp> = {
  big5: /^([^\x80-\xff]|[\xa4-\xc5\xca-\xf8].|\xa1[@-DF-I])*$/s,
  euckr: /^([^\x80-\xff]|[\xa1-\xa3\xb0-\xfd][\xa1-\xfe])*$/,
  gb2312: /^([^\x80-\xff]|[\xa3\xb0-\xf7][\xa1-\xfe]|\xa1[\xa1-\xa3\xab-\xfe])*$/,
  shiftjis: /^([^\x80-\xff]|[\x82\x83\x88-\x9f\xe0-\xea].|\x81[@-[i-z])*$/s,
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
  const encode = (text: string): Buffer => iconv.encode(text, key);
  const decode = (bytes: Buffer): string => iconv.decode(bytes, key, { stripBOM: false });
  const test = (text: string): boolean =>
    !AGREEING_BYTES[key]?.test(encode(text).toString("latin1")) || decode(encode(text)) !== text;
  return { name: key, encode, decode, doubtful: agrees ? undefined : (DOUBTFUL[key] ?? { test }) };
}
