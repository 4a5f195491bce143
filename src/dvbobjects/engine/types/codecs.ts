/** `encode` and `decode`. */
import { type Charset, charsetKey, findCharset } from "../charsets.js";
import { raise, raiseReworded, refuse } from "../runtime/errors.js";
import { asStr, asWholeText, makeUnicode } from "../runtime/natives.js";
import type { Unicode, Value } from "../runtime/objects.js";

const UNKNOWN = "\ufffd";
const BYTE_ORDER_MARK = "\ufeff";
/** Encodings that start with a byte-order mark, and those that they are otherwise. */
const MARKED: Record<string, string> = { utf16: "utf16le", utf8sig: "utf8" };

export function toHex(bytes: string): string {
  return Buffer.from(bytes, "latin1").toString("hex");
}

export function fromHex(digits: string): string {
  if (digits.length % 2 === 1) raise("TypeError", "Odd-length string");
  if (/[^\da-f]/i.test(digits)) raise("TypeError", "Non-hexadecimal digit found");
  return Buffer.from(digits, "hex").toString("latin1");
}

export function toBase64(bytes: string): string {
  return Buffer.from(bytes, "latin1").toString("base64");
}

export function fromBase64(text: string): string {
  const digits = text.replace(/\s/g, "");
  if (digits.length % 4 !== 0 || !/^[A-Za-z\d+/]*={0,2}$/.test(digits)) refuse("faulty base64");
  return Buffer.from(digits, "base64").toString("latin1");
}

/** A character as `repr` shows one that cannot be printed. */
export function escapeOf(character: string): string {
  const code = character.codePointAt(0) as number;
  if (code > 0xffff) return `\\U${code.toString(16).padStart(8, "0")}`;
  return code < 256 ? `\\x${code.toString(16).padStart(2, "0")}` : `\\u${code.toString(16).padStart(4, "0")}`;
}

function charsetNamed(name: string): Charset {
  const key = charsetKey(name);
  const isSupported = !/^(utf32|utf7|ucs|binary|unicode)/.test(key) || /^utf32[lb]e$/.test(key);
  return (isSupported && findCharset(MARKED[key] ?? key)) || refuse(`the encoding ${name}`);
}

function checkHandler(key: string, errors: Value): void {
  if (/^(hex|base64)/.test(key) && asStr(errors) !== "strict") refuse(`an error handler for ${key}`);
}

function checkExact(charset: Charset, text: string): void {
  if (charset.doubtful?.test(text)) refuse(`this text in the encoding ${charset.name}`);
}

function substitute(charset: Charset, character: string, errors: string): string {
  if (errors === "ignore") return "";
  if (errors === "replace") return "?";
  if (errors === "xmlcharrefreplace") return `&#${character.codePointAt(0)};`;
  if (errors === "backslashreplace") return escapeOf(character);
  if (errors !== "strict") refuse(`the error handler ${errors}`);
  return raiseReworded(
    "UnicodeEncodeError",
    `'${charset.name}' codec can't encode character u'${escapeOf(character)}'`,
  );
}

export function encode(value: string | Unicode, encoding: Value = "ascii", errors: Value = "strict"): string {
  const key = charsetKey(asStr(encoding));
  checkHandler(key, errors);
  if (key === "hex" || key === "hexcodec") return toHex(asStr(value));
  if (key === "base64") return toBase64(asStr(value)).replace(/.{1,76}/g, "$&\n");
  const charset = charsetNamed(asStr(encoding));
  const text = asWholeText(value);
  checkExact(charset, text);
  const encodable = text.replace(/[^\0-\x7f]/gu, (character) => {
    const isHeld =
      character === UNKNOWN ? key.startsWith("utf") : charset.decode(charset.encode(character)) === character;
    return isHeld ? character : substitute(charset, character, asStr(errors));
  });
  return charset.encode(key in MARKED ? BYTE_ORDER_MARK + encodable : encodable).toString("latin1");
}

/** @param text with U+FFFD for each fault */
function mended(charset: Charset, bytes: Buffer, text: string, errors: string): string {
  const isSingleByte = !/^(utf|gb|big5|euc|shift|cp949)/.test(charset.name);
  // Python 2 reads encoded surrogates as characters, and counts the faults of other long sequences in its own way.
  const isPlainUtf8 = charset.name === "utf8" && !/\xed[\xa0-\xbf]/.test(bytes.toString("latin1"));
  if (!isSingleByte && !isPlainUtf8) refuse(`faulty text in the encoding ${charset.name}`);
  if (errors === "strict") raiseReworded("UnicodeDecodeError", `'${charset.name}' codec can't decode this string`);
  if (isPlainUtf8 && /\xef\xbf\xbd|[\xe0-\xf4].{0,2}$|[\xe0\xf0\xf4][\x80-\xbf]/s.test(bytes.toString("latin1"))) {
    refuse("mending this faulty UTF-8");
  }
  if (errors === "ignore") return text.replaceAll(UNKNOWN, "");
  return errors === "replace" ? text : refuse(`the error handler ${errors}`);
}

export function decode(value: string | Unicode, encoding: Value = "ascii", errors: Value = "strict"): string | Unicode {
  const key = charsetKey(asStr(encoding));
  checkHandler(key, errors);
  const data = asStr(value);
  if (key === "hex" || key === "hexcodec") return fromHex(data);
  if (key === "base64") return fromBase64(data);
  const charset = charsetNamed(key === "utf16" && data.startsWith("\xfe\xff") ? "utf16be" : asStr(encoding));
  const bytes = Buffer.from(data, "latin1");
  let text = charset.decode(bytes);
  checkExact(charset, text);
  const isSound = charset.encode(text).equals(bytes) && (key.startsWith("utf") || !text.includes(UNKNOWN));
  if (!isSound) text = mended(charset, bytes, text, asStr(errors));
  return makeUnicode(key in MARKED && text.startsWith(BYTE_ORDER_MARK) ? text.slice(1) : text);
}
