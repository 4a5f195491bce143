import type { FlawOptions } from "../../core/flaws.js";
import type { PageAddress } from "./packets.js";

/** Spacing attributes: each takes up a cell. EN 300 706, 12.2. */
export const ATTRIBUTE = {
  flash: 0x08,
  steady: 0x09,
  endBox: 0x0a,
  startBox: 0x0b,
  normalSize: 0x0c,
  doubleHeight: 0x0d,
  doubleSize: 0x0f,
  mosaics: 0x10,
  conceal: 0x18,
  contiguous: 0x19,
  separated: 0x1a,
  blackBackground: 0x1c,
  newBackground: 0x1d,
  hold: 0x1e,
  release: 0x1f,
};

/** By the code that selects each for text. It is also their order in a terminal. */
export const COLOURS = ["black", "red", "green", "yellow", "blue", "magenta", "cyan", "white"];

const DEFAULT_SUBPAGE_SECONDS = 8;
/** Subcodes count subpages in two decimal digits, from 01 to 79. */
export const MAX_SUBPAGES = 79;

/** One screen: a page, or one of its subpages. */
export interface Page extends PageAddress {
  /** Bits of `CONTROL`. */
  control: number;
  characterSet: number;
  /** Teletext codes by row, from 1 to 25. */
  rows: (ArrayLike<number> | undefined)[];
  /** Red, green, yellow, cyan, a spare and the index. */
  links?: number[];
  /** Ready-made packets of rows 26 to 28. */
  enhancements: { row: number; packet: Uint8Array }[];
  /** How long it stays before the next subpage: seconds, or turns of the carousel. */
  stay: { seconds: number } | { cycles: number };
  /** Pages with the same edition are the same, even if one is a copy that came from another thread. */
  edition?: string;
}

export interface ReadOptions extends FlawOptions {
  /** What messages call the file. */
  name: string;
  /** An ISO 639 code. Without it, the character set is chosen from the text. */
  language?: string;
}

export function blankPage(number: number): Page {
  return {
    number,
    subcode: 0,
    control: 0,
    characterSet: 0,
    rows: [],
    enhancements: [],
    stay: { seconds: DEFAULT_SUBPAGE_SECONDS },
  };
}

/** Three hex digits of which the first is a magazine. */
export function parsePageNumber(word: string): number | undefined {
  return /^[1-8][\da-f]{2}$/i.test(word) ? Number.parseInt(word, 16) : undefined;
}

export function numberSubpages(subpages: Page[]): void {
  for (const [index, page] of subpages.entries()) page.subcode = Number.parseInt(String(index + 1), 16);
}

/** Breaks codes at spaces into rows of at most that width. */
export function wrapCodes(codes: readonly number[], width: number): number[][] {
  const rows: number[][] = [];
  let start = 0;
  while (codes.length - start > width) {
    const space = codes.slice(start, start + width + 1).lastIndexOf(0x20);
    const end = start + (space > 0 ? space : width);
    rows.push(codes.slice(start, end));
    for (start = end; codes[start] === 0x20; ) start++;
  }
  return start < codes.length || rows.length === 0 ? [...rows, codes.slice(start)] : rows;
}
