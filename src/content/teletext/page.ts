import type { FlawOptions, Flaws } from "../../core/flaws.js";
import { type Row, squeeze } from "./character-sets.js";
import { COLUMNS, NO_PAGE, type PageAddress } from "./packets.js";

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
/** Subcodes count subpages in two decimal digits, from 01 to 79. EN 300 706, A.1. */
const USUAL_SUBPAGES = 79;
/** Beyond that they go on from 0100 to 0979, as vbit2's do, because the second digit has only three bits. */
export const MAX_SUBPAGES = 799;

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
  /** In place of `language`: it chooses only the code page of a file that is not UTF-8. */
  languageHint?: string;
}

/** A page or subpage as it was found in a file. */
export interface Subpage {
  page: Page;
  /** Where it starts. */
  line: number;
  /** Its place among the page's subpages, if the file gives one. */
  position?: number;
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

export const NO_LINK: number = 0x800 | NO_PAGE;

export function parseLink(word: string, line: number, flaws: Flaws): number {
  const number = /^0*$/.test(word) ? NO_LINK : parsePageNumber(word);
  if (number === undefined) flaws.add(line, "a link is not a page from 100 to 8FF", "it leads nowhere", word);
  return number ?? NO_LINK;
}

/** A row that cannot wrap loses its spaces at the end, then what we added to it, and only then its last characters. */
export function fitRow(row: Row, line: number, flaws: Flaws): number[] {
  while (row.codes.length > COLUMNS && row.codes.at(-1) === 0x20) row.codes.pop();
  const codes = squeeze(row, COLUMNS);
  if (codes.length > COLUMNS) flaws.add(line, `a row has more than ${COLUMNS} characters`, "cut");
  return codes.slice(0, COLUMNS);
}

/** Gives one page's subpages the subcodes from 0001 on. */
export function numberSubpages(subpages: readonly Subpage[], flaws: Flaws): void {
  for (const [index, { page }] of subpages.entries()) {
    const [hundreds, rest] = [Math.floor((index + 1) / (USUAL_SUBPAGES + 1)), (index + 1) % (USUAL_SUBPAGES + 1)];
    page.subcode = (hundreds << 8) | Number.parseInt(String(rest), 16);
  }
  if (subpages.length > USUAL_SUBPAGES) {
    const remedy = "the rest are numbered from 0100, and some receivers cannot call them up";
    flaws.add(subpages[USUAL_SUBPAGES].line, `a page has more than ${USUAL_SUBPAGES} subpages`, remedy);
  }
}

/** Keeps the subcodes of one page's subpages if they tell them apart, or else takes their positions, or else counts. */
export function settleSubcodes(subpages: readonly Subpage[], flaws: Flaws): void {
  const areDistinct = (codes: unknown[]): boolean => new Set(codes).size === subpages.length;
  if (areDistinct(subpages.map(({ page }) => page.subcode))) return;
  const positions = subpages.map(({ position = 0 }) => position);
  const isSubcode = (code: number): boolean => /^[1-7]?\d$/.test(code.toString(16)) && code > 0;
  if (!areDistinct(positions) || !positions.every(isSubcode)) numberSubpages(subpages, flaws);
  else for (const [index, { page }] of subpages.entries()) page.subcode = positions[index];
}

export function groupByPage<T extends Subpage>(subpages: readonly T[]): Map<number, T[]> {
  const groups = new Map<number, T[]>();
  for (const subpage of subpages) {
    const group = groups.get(subpage.page.number) ?? [];
    group.push(subpage);
    groups.set(subpage.page.number, group);
  }
  return groups;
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
