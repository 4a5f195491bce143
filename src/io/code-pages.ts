/** Text that is not UTF-8, or not all of it. */
import { isAscii, isUtf8 } from "node:buffer";
import { createRequire } from "node:module";
import { UsageError } from "../core/errors.js";

const WESTERN = "Windows-1252";
/** What Windows saves as "ANSI", by ISO 639-1 code. */
const LANGUAGES_BY_CODE_PAGE = {
  "Windows-1250": "bs cs hr hu pl ro sk sl sq sr",
  "Windows-1251": "be bg kk ky mk mn ru tt uk",
  "Windows-1253": "el",
  "Windows-1254": "az tr",
  "Windows-1255": "he yi",
  "Windows-1256": "ar fa ur",
  "Windows-1257": "et lt lv",
  "Windows-1258": "vi",
  "Windows-874": "th",
  Shift_JIS: "ja",
  "EUC-KR": "ko",
  GB18030: "zh",
};
const CODE_PAGES = new Map(
  Object.entries(LANGUAGES_BY_CODE_PAGE).flatMap(([page, codes]) => codes.split(" ").map((code) => [code, page])),
);

const NEWLINE = 10;

/** The shortest code of a language, so that `ger`, `deu` and `de_AT` are all `de`. */
export function shortestLanguageCode(tag: string): string | undefined {
  const code = /^[a-z]{2,3}(?![a-z])/i.exec(tag)?.[0].toLowerCase();
  return code?.length === 3 ? new Intl.Locale(code).language : code;
}

let codesByName: Map<string, string> | undefined;

/** The code of a language that is called so in English, as in `film.Greek.srt`. */
export function languageNamed(name: string): string | undefined {
  if (!codesByName) {
    const names = new Intl.DisplayNames("en", { type: "language", fallback: "none" });
    const letters = [..."abcdefghijklmnopqrstuvwxyz"];
    codesByName = new Map();
    for (const code of letters.flatMap((first) => letters.map((second) => first + second))) {
      const known = names.of(code);
      if (known) codesByName.set(known.toLowerCase(), new Intl.Locale(code).language);
    }
  }
  return codesByName.get(name.toLowerCase());
}

/** @param language ISO 639, in two or three letters */
export function codePageFor(language = ""): string {
  return CODE_PAGES.get(shortestLanguageCode(language) ?? "") ?? WESTERN;
}

let iconv: typeof import("iconv-lite") | undefined;

export function decodeAs(encoding: string, bytes: Buffer): string {
  // Loaded on demand: most files are UTF-8, and it would slow every start.
  iconv ??= createRequire(import.meta.url)("iconv-lite") as typeof import("iconv-lite");
  if (!iconv.encodingExists(encoding as string)) throw new UsageError(`unknown text encoding "${encoding}"`);
  return iconv.decode(bytes, encoding);
}

const alphabets = new Map<string, string[]>();

/** What a byte means on its own. */
export function characterIn(codePage: string, byte: number): string {
  let alphabet = alphabets.get(codePage);
  if (!alphabet) {
    alphabet = Array.from({ length: 256 }, (_, each) => decodeAs(codePage, Buffer.of(each)));
    alphabets.set(codePage, alphabet);
  }
  return alphabet[byte];
}

/** The size of the UTF-8 character that starts there, or 0 if none does. Unicode, table 3-7. */
function characterSize(bytes: Buffer, at: number): number {
  const lead = bytes[at];
  if (lead < 0x80) return 1;
  if (lead < 0xc2 || lead > 0xf4) return 0;
  const size = lead < 0xe0 ? 2 : lead < 0xf0 ? 3 : 4;
  const lowest = lead === 0xe0 ? 0xa0 : lead === 0xf0 ? 0x90 : 0x80;
  const highest = lead === 0xed ? 0x9f : lead === 0xf4 ? 0x8f : 0xbf;
  if (!(bytes[at + 1] >= lowest && bytes[at + 1] <= highest)) return 0;
  for (let next = 2; next < size; next++) if ((bytes[at + next] & 0xc0) !== 0x80) return 0;
  return size;
}

/**
 * Whether bytes that are not all UTF-8 are UTF-8 with stray bytes, or else in a code page, where a few pairs look like
 * UTF-8 by chance. Lines have a vote as well as bytes, so that one line of rubbish does not outweigh the file.
 * @param codePage the other choice. Western text never has such pairs as "Ã©", so one line of them settles it.
 */
export function isMostlyUtf8(bytes: Buffer, codePage?: string): boolean {
  let lineVotes = 0;
  for (let start = 0; start < bytes.length; ) {
    const end = bytes.indexOf(NEWLINE, start) + 1 || bytes.length;
    const line = bytes.subarray(start, end);
    start = end;
    if (isAscii(line)) continue;
    const isSound = isUtf8(line);
    if (isSound && codePage === WESTERN && line.includes(0xc3)) return true;
    lineVotes += isSound ? 1 : -1;
  }
  if (lineVotes >= 0) return true;
  let byteVotes = 0;
  for (let at = 0; at < bytes.length; ) {
    const size = characterSize(bytes, at);
    if (size !== 1) byteVotes += size || -1;
    at += size || 1;
  }
  return byteVotes >= 0;
}

/** Decodes UTF-8. @param readStray gives the character of each byte that is none, and is told its line */
export function decodeWithStrays(bytes: Buffer, readStray: (byte: number, line: number) => string): string {
  // No character of a code page takes more than three bytes.
  const mended = Buffer.allocUnsafe(3 * bytes.length);
  let length = 0;
  let line = 1;
  for (let at = 0; at < bytes.length; ) {
    if (bytes[at] === NEWLINE) line++;
    const end = at + characterSize(bytes, at);
    if (end === at) length += mended.write(readStray(bytes[at++], line), length);
    while (at < end) mended[length++] = bytes[at++];
  }
  return mended.toString("utf8", 0, length);
}
