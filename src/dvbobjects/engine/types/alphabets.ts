/** Spaces, letters and their case: ASCII's for a `str`, and Unicode 5.2's for a `unicode`. */
import { refuse } from "../runtime/errors.js";

export interface Alphabet {
  /** The content of a character class. */
  spaces: string;
  lineEnd: RegExp;
  upper(character: string): string;
  lower(character: string): string;
  kindOf(character: string): "upper" | "lower" | "uncased letter" | "digit" | "other";
}

export const ASCII: Alphabet = {
  spaces: "\\t-\\r ",
  lineEnd: /\r\n|[\n\r]/g,
  upper: (character) => (character < "\x80" ? character.toUpperCase() : character),
  lower: (character) => (character < "\x80" ? character.toLowerCase() : character),
  kindOf(character) {
    if (/[A-Z]/.test(character)) return "upper";
    if (/[a-z]/.test(character)) return "lower";
    return /\d/.test(character) ? "digit" : "other";
  },
};

/** Where Node's Unicode and Python's agree: common Latin, Greek, Cyrillic, Hebrew, Arabic, kana, Han and Hangul. */
const SETTLED =
  /[\0-\xa9\xab-\xb1\xb4-\xb8\xbb\xbf-\u012f\u0131-\u017f\u01a0\u01a1\u01af\u01b0\u0218-\u021b\u0386-\u038a\u038c\u038e-\u03a1\u03a3-\u03ce\u0400-\u04ff\u05d0-\u05ea\u0621-\u064a\u1ea0-\u1ef9\u2000-\u205f\u20ac\u2122\u3000-\u3003\u3041-\u3096\u30a1-\u30fa\u4e00-\u9fa5\uac00-\ud7a3]/;

function settled(character: string): string {
  return SETTLED.test(character) ? character : refuse(`the case or kind of U+${character.charCodeAt(0).toString(16)}`);
}

/** Python 2 leaves a letter alone if its other case takes two. */
function single(character: string, changed: string): string {
  return changed.length === 1 ? changed : character;
}

export const UNICODE_ALPHABET: Alphabet = {
  spaces: "\\t-\\r\\x1c- \\x85\\xa0\\u1680\\u180e\\u2000-\\u200a\\u2028\\u2029\\u202f\\u205f\\u3000",
  // biome-ignore lint/suspicious/noControlCharactersInRegex: Python ends lines at the separators 0x1C to 0x1E
  lineEnd: /\r\n|[\n-\r\x1c-\x1e\x85\u2028\u2029]/g,
  upper: (character) => (character === "İ" ? character : single(character, settled(character).toUpperCase())),
  lower: (character) => (character === "İ" ? "i" : single(character, settled(character).toLowerCase())),
  kindOf(character) {
    if (character === "İ" || /\p{Lu}/u.test(settled(character))) return "upper";
    if (/\p{Ll}/u.test(character)) return "lower";
    if (/\p{L}/u.test(character)) return "uncased letter";
    return /\d/.test(character) ? "digit" : "other";
  },
};

function isCased(alphabet: Alphabet, character: string | undefined): boolean {
  return character !== undefined && ["upper", "lower"].includes(alphabet.kindOf(character));
}

/** How each method changes one character of a text. */
export const CASE_CHANGES: Record<string, (alphabet: Alphabet, text: string, at: number) => string> = {
  upper: (alphabet, text, at) => alphabet.upper(text[at]),
  lower: (alphabet, text, at) => alphabet.lower(text[at]),
  capitalize: (alphabet, text, at) => (at === 0 ? alphabet.upper(text[at]) : alphabet.lower(text[at])),
  title: (alphabet, text, at) =>
    isCased(alphabet, text[at - 1]) ? alphabet.lower(text[at]) : alphabet.upper(text[at]),
  swapcase: (alphabet, text, at) =>
    alphabet.kindOf(text[at]) === "upper" ? alphabet.lower(text[at]) : alphabet.upper(text[at]),
};

/** Whether a text that is not empty passes each test, from the kinds of its characters. */
export const KIND_TESTS: Record<string, (kinds: string[]) => boolean> = {
  isdigit: (kinds) => kinds.every((kind) => kind === "digit"),
  isalpha: (kinds) => kinds.every((kind) => kind !== "digit" && kind !== "other"),
  isalnum: (kinds) => !kinds.includes("other"),
  isupper: (kinds) => kinds.includes("upper") && !kinds.includes("lower"),
  islower: (kinds) => kinds.includes("lower") && !kinds.includes("upper"),
  istitle(kinds) {
    const followsCased = (at: number): boolean => kinds[at - 1] === "upper" || kinds[at - 1] === "lower";
    return kinds.includes("upper") && kinds.every((kind, at) => kind !== (followsCased(at) ? "upper" : "lower"));
  },
};
