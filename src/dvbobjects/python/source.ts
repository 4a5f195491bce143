/** Rewrites Python 2 source, line for line, into ASCII that Skulpt reads as Python 2 would have read the original. */
import { isUtf8 } from "node:buffer";
import { DataError } from "../../core/errors.js";
import { decodeText, markedEncoding } from "../../io/text-file.js";
import { codecNamed } from "./codecs.js";

export const MAX_SCRIPT_BYTES: number = 4 << 20;
const MAX_NESTING = 100;

const TOKEN = new RegExp(
  [
    "#.*",
    String.raw`(?:\b(?<prefix>[uUbB]?[rR]?))?(?<quote>"""|'''|"|')`,
    String.raw`(?<octal>(?<![\w.])0\d*[89]\d*(?![\w.]))`,
    String.raw`(?<print>\bprint[ \t]*>>)`,
    String.raw`[()[\]{}]`,
  ].join("|"),
  "g",
);

function escaped(text: string): string {
  return Array.from(
    text,
    (character) => `\\U${(character.codePointAt(0) as number).toString(16).padStart(8, "0")}`,
  ).join("");
}

/** Skulpt lacks octal escapes and `\a`, and takes `\u` as an escape in every string. */
function rewriteBody(body: string, prefix: string, encode: (text: string) => string): string {
  const isUnicode = /u/i.test(prefix);
  const isRaw = /r/i.test(prefix);
  return body.replace(/\\([0-7]{1,3}|[ -~\n])?|[^\0-\x7f]+/g, (whole, after: string | undefined) => {
    if (whole[0] !== "\\") return escaped(isUnicode ? whole : encode(whole));
    if (after === undefined) return "\\\\";
    if (isRaw) return after === "\n" ? "\\\\\\n\\\n" : escaped(whole);
    if (/^[0-7]/.test(after)) return escaped(String.fromCharCode(Number.parseInt(after, 8) & (isUnicode ? 511 : 255)));
    if (after === "a") return "\\x07";
    return /[uU]/.test(after) && !isUnicode ? `\\${whole}` : whole;
  });
}

/** The source as text, and how the text of a literal turns back into the very bytes of the file. */
function decode(bytes: Buffer, name: string): [string, (text: string) => string] {
  const marked = markedEncoding(bytes);
  const declared = /^(?:.*\r?\n)??[ \t]*#.*?coding[:=][ \t]*([-\w.]+)/.exec(bytes.toString("latin1", 0, 500))?.[1];
  // Decoding matters for GBK and the like, where the second byte of a character may be a backslash.
  let codec = codecNamed(marked ? "utf-8" : (declared ?? (isUtf8(bytes) ? "utf-8" : "latin-1")));
  if (!marked && !codec.encode(codec.decode(bytes)).equals(bytes)) codec = codecNamed("latin-1");
  const text = marked ? decodeText(bytes, name) : codec.decode(bytes).replace(/\r\r?\n|\r/g, "\n");
  if (text.includes("\0")) throw new DataError(`${name} is not a text file`);
  return [text, (literal) => codec.encode(literal).toString("latin1")];
}

export function prepareSource(bytes: Uint8Array, name: string): string {
  const [text, encode] = decode(Buffer.from(bytes), name);
  const fault = (at: number, problem: string): DataError =>
    new DataError(`${name}:${text.slice(0, at).split("\n").length}: SyntaxError: ${problem}`);
  const token = new RegExp(TOKEN);
  const openBrackets: number[] = [];
  let result = "";
  let done = 0;
  for (let match = token.exec(text); match; match = token.exec(text)) {
    const { prefix = "", quote, octal, print } = match.groups as Record<string, string | undefined>;
    let replacement = match[0];
    if (octal) throw fault(match.index, `${octal} is not an octal number; drop the leading zero`);
    if (quote) {
      let end = token.lastIndex;
      for (; !text.startsWith(quote, end); end += text[end] === "\\" ? 2 : 1) {
        if (end >= text.length || (quote.length === 1 && text[end] === "\n"))
          throw fault(match.index, "this string has no end");
      }
      replacement = quote + rewriteBody(text.slice(token.lastIndex, end), prefix, encode) + quote;
      token.lastIndex = end + quote.length;
    } else if (print) {
      // Skulpt ignores the file of `print >> file, ...`. An assignment takes the same tuple, wherever that ends.
      replacement = "_print_to[0] = ";
    } else if (replacement[0] === "#") {
      replacement = "";
    } else if (!"([{".includes(replacement)) {
      if (openBrackets.pop() === undefined) throw fault(match.index, `this ${replacement} closes nothing`);
    } else if (openBrackets.push(match.index) > MAX_NESTING) {
      throw fault(match.index, `brackets nest deeper than the limit of ${MAX_NESTING}`);
    }
    result += text.slice(done, match.index) + replacement;
    done = token.lastIndex;
  }
  if (openBrackets.length > 0) throw fault(openBrackets[openBrackets.length - 1], "this bracket is never closed");
  return `${result}${text.slice(done)}\n`;
}
