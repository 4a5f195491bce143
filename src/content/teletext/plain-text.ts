/** Pages from plain text, with attributes as words in braces. */
import { DataError } from "../../core/errors.js";
import { bestCharacterSet, characterSetFor, TextCoder } from "./character-sets.js";
import { COLUMNS, NO_PAGE, ROW } from "./packets.js";
import {
  ATTRIBUTE,
  blankPage,
  COLOURS,
  MAX_SUBPAGES,
  numberSubpages,
  type Page,
  parsePageNumber,
  type ReadOptions,
  wrapCodes,
} from "./page.js";

const LAST_ROW = 23;
const TAB_WIDTH = 8;

const TAGS = new Map<string, number>([
  ...COLOURS.map((colour, code): [string, number] => [colour, code]),
  ...COLOURS.map((colour, code): [string, number] => [`mosaic ${colour}`, ATTRIBUTE.mosaics + code]),
  ["double", ATTRIBUTE.doubleHeight],
  ["normal", ATTRIBUTE.normalSize],
  ["flash", ATTRIBUTE.flash],
  ["steady", ATTRIBUTE.steady],
  ["background", ATTRIBUTE.newBackground],
  ["no background", ATTRIBUTE.blackBackground],
]);
const TAG = new RegExp(`\\{(${[...TAGS.keys()].join("|")})\\}`, "gi");
const LINKS = /^\{links\b([^}]*)\}/im;

function lineCodes(text: string, line: number, coder: TextCoder): number[] {
  const codes: number[] = [];
  let mosaics = false;
  for (const [index, part] of text.trimEnd().split(TAG).entries()) {
    const tag = index % 2 === 1 ? TAGS.get(part.toLowerCase()) : undefined;
    if (tag !== undefined) {
      codes.push(tag);
      if ((tag & ~0x17) === 0) mosaics = tag >= ATTRIBUTE.mosaics;
      continue;
    }
    for (const [column, piece] of part.split("\t").entries()) {
      if (column > 0) codes.push(...Array(TAB_WIDTH - (codes.length % TAB_WIDTH)).fill(0x20));
      const coded = mosaics && /^[ -\x7f]*$/.test(piece) ? Buffer.from(piece) : coder.encode(piece, line);
      for (const code of coded) codes.push(code);
    }
  }
  return codes;
}

/** Each row starts white and of normal height, so a wrapped line repeats the attributes that it began with. */
function rowsOf(codes: number[]): number[][] {
  if (codes.length <= COLUMNS) return [codes];
  const lead = codes.slice(
    0,
    Math.min(
      8,
      Math.max(
        0,
        codes.findIndex((code) => code >= 0x20),
      ),
    ),
  );
  return wrapCodes(codes.slice(lead.length), COLUMNS - lead.length).map((row) => [...lead, ...row]);
}

/** Long lines wrap. A form feed, or a full screen, starts another subpage. */
export function parsePlainPage(content: string, number: number, { name, language, warn }: ReadOptions): Page[] {
  const text = content.normalize().trimEnd();
  const set = language ? characterSetFor(language) : bestCharacterSet(text.replace(TAG, "").replace(LINKS, ""));
  const coder = new TextCoder(set, name, warn);
  const pages: Page[] = [];
  let row = Number.POSITIVE_INFINITY;
  let navigation: { links: number[]; prompts: number[] } | undefined;

  for (const [index, whole] of text.split("\n").entries()) {
    const fail = (problem: string): never => {
      throw new DataError(`${name}:${index + 1}: ${problem}`);
    };
    const links = LINKS.exec(whole);
    if (links) {
      const words = links[1].trim().split(/[\s,]+/);
      const prompts = lineCodes(whole.slice(links[0].length), index + 1, coder);
      if (words.length > 4 || prompts.length > COLUMNS) fail(`at most 4 links and ${COLUMNS} characters fit`);
      const pageOf = (word: string): number =>
        parsePageNumber(word) ?? fail(`the link "${word.slice(0, 20)}" is not a page from 100 to 8FF`);
      navigation = {
        links: [0, 1, 2, 3, 4].map((i) => (i < words.length ? pageOf(words[i]) : 0x800 | NO_PAGE)).concat(0x100),
        prompts,
      };
      continue;
    }
    for (const [part, line] of whole.split("\f").entries()) {
      if (part > 0) row = Number.POSITIVE_INFINITY;
      if (line === "" && whole !== "") continue;
      for (const codes of rowsOf(lineCodes(line, index + 1, coder))) {
        const height = codes.includes(ATTRIBUTE.doubleHeight) ? 2 : 1;
        if (row + height - 1 > LAST_ROW) {
          if (pages.length === MAX_SUBPAGES) fail(`the text fills more than ${MAX_SUBPAGES} subpages`);
          pages.push({ ...blankPage(number), characterSet: set.code });
          row = 1;
        }
        if (codes.length > 0) pages[pages.length - 1].rows[row] = Uint8Array.from(codes);
        row += height;
      }
    }
  }
  if (pages.length === 0) pages.push({ ...blankPage(number), characterSet: set.code });
  if (pages.length > 1) numberSubpages(pages);
  for (const page of pages) {
    page.links = navigation?.links;
    page.rows[ROW.prompts] = navigation?.prompts;
  }
  return pages;
}
