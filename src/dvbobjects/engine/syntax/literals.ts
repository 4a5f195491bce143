/** The values of numbers and strings, as Python 2 reads them. */
import type { Tokens } from "./tokens.js";
import type { Expression } from "./tree.js";

export const CONTROL_ESCAPES: Readonly<Record<string, string>> = {
  "\\": "\\",
  a: "\x07",
  b: "\b",
  f: "\f",
  n: "\n",
  r: "\r",
  t: "\t",
  v: "\v",
};
const ESCAPES: Record<string, string> = { ...CONTROL_ESCAPES, "\n": "", "'": "'", '"': '"' };
const BYTE_ESCAPE = /\\([0-7]{1,3}|x[\da-fA-F]{0,2}|.)/gs;
const UNICODE_ESCAPE = /\\([0-7]{1,3}|x[\da-fA-F]{0,2}|u[\da-fA-F]{0,4}|U[\da-fA-F]{0,8}|.)/gs;
const RAW_UNICODE_ESCAPE = /\\(u[\da-fA-F]{0,4}|U[\da-fA-F]{0,8}|.)/gs;
const HEX_DIGITS: Record<string, number> = { x: 2, u: 4, U: 8 };

/** A minus sign is part of the number, so that the lowest `int` is not a `long`. */
export function readNumber(tokens: Tokens, isNegative = false): Expression {
  const { text, line } = tokens.next();
  if (/j$/i.test(text)) return { kind: "unsupported", what: "complex numbers", line };
  if (/^[^xX]*[.eE]/.test(text)) return { kind: "constant", value: isNegative ? -Number(text) : Number(text) };
  if (/^0\d*[89]/.test(text)) tokens.fail(`${text} is not an octal number; drop the leading zero`, line);
  const size = BigInt(text.replace(/l$/i, "").replace(/^0(?=\d)/, "0o"));
  const value = isNegative ? -size : size;
  return { kind: /l$/i.test(text) || BigInt.asIntN(64, value) !== value ? "long" : "constant", value };
}

function unescaped(tokens: Tokens, body: string, escapes: RegExp): string {
  return body.replace(escapes, (whole, code: string) => {
    const digits = escapes === RAW_UNICODE_ESCAPE && code === "x" ? undefined : HEX_DIGITS[code[0]];
    if (digits !== undefined && (escapes !== BYTE_ESCAPE || code[0] === "x")) {
      const number = Number.parseInt(code.slice(1), 16);
      if (code.length <= digits || number > 0x10ffff) tokens.fail(`the escape ${whole} needs ${digits} hex digits`);
      return String.fromCodePoint(number);
    }
    if (escapes === RAW_UNICODE_ESCAPE) return whole;
    if (/^[0-7]/.test(code))
      return String.fromCharCode(Number.parseInt(code, 8) % (escapes === BYTE_ESCAPE ? 256 : 512));
    return ESCAPES[code] ?? whole;
  });
}

/** Reads a string, and those that follow it. */
export function readStrings(tokens: Tokens, unicodeByDefault: boolean): Expression {
  const { line } = tokens.current;
  let text = "";
  let hasUnicode = false;
  let hasHighBytes = false;
  let problem: string | undefined;
  while (tokens.current.kind === "string") {
    const written = tokens.current.text;
    const [opening, prefix, quote] = /^(\w*)("""|'''|"|')/.exec(written) as RegExpExecArray;
    const body = written.slice(opening.length, -quote.length);
    const isRaw = /r/i.test(prefix);
    if (/u/i.test(prefix) || (unicodeByDefault && !/b/i.test(prefix))) {
      if (!isRaw && /\\N/.test(body.replaceAll("\\\\", ""))) problem = "characters by name";
      if (/[^\0-\x7f]/.test(body) && !tokens.source.isExact(body)) problem = "Unicode text in this encoding";
      if (/\\(u|U0000)d[89a-f]/i.test(body)) problem = "half of a surrogate pair";
      text += unescaped(tokens, body, isRaw ? RAW_UNICODE_ESCAPE : UNICODE_ESCAPE);
      hasUnicode = true;
    } else {
      const bytes = /[^\0-\x7f]/.test(body) ? tokens.source.bytesOf(body) : body;
      const value = isRaw ? bytes : unescapedBytes(tokens, body);
      hasHighBytes ||= /[\x80-\xff]/.test(value);
      text += value;
    }
    tokens.next();
  }
  if (!hasUnicode) return { kind: "constant", value: text };
  if (hasHighBytes) tokens.fail("a str with bytes above 127 cannot be joined to a unicode string", line);
  return problem ? { kind: "unsupported", what: problem, line } : { kind: "unicode", text };
}

/** Characters become escapes first, lest one of their bytes be taken for a backslash. */
function unescapedBytes(tokens: Tokens, body: string): string {
  const ascii = body.replace(/\\[\0-\x7f]|\\?[^\0-\x7f]+/g, (part) => {
    if (!/[^\0-\x7f]/.test(part)) return part;
    return Buffer.from(tokens.source.bytesOf(part), "latin1").toString("hex").replace(/../g, "\\x$&");
  });
  return unescaped(tokens, ascii, BYTE_ESCAPE);
}
