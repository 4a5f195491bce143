/** Pages from plain text, with attributes as words in braces. */
import { Flaws } from "../../core/flaws.js";
import { bestCharacterSet, characterSetFor, type Row, squeeze, TextCoder } from "./character-sets.js";
import { COLUMNS, ROW } from "./packets.js";
import {
  ATTRIBUTE,
  blankPage,
  COLOURS,
  fitRow,
  MAX_SUBPAGES,
  NO_LINK,
  numberSubpages,
  type Page,
  parseLink,
  type ReadOptions,
  type Subpage,
  wrapCodes,
} from "./page.js";

const LAST_ROW = 23;
const TAB_WIDTH = 8;
const DOT = 0x2e;
const COLOUR_KEYS = 4;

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
const LINKS = /^\{links\b([^}\n]*)\}/im;

function lineCodes(text: string, line: number, coder: TextCoder): Row {
  const row: Row = { codes: [], spare: [] };
  const { codes } = row;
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
      if (mosaics && /^[ -\x7f]*$/.test(piece)) for (const code of Buffer.from(piece)) codes.push(code);
      else coder.append(row, piece, line);
    }
  }
  return row;
}

/** A line does not wrap just because we spelt out its ellipsis. Other spellings are worth a second row. */
function withShortEllipses({ codes, spare }: Row): number[] {
  const squeezed = squeeze({ codes, spare: spare.filter((index) => codes[index] === DOT) }, COLUMNS);
  return squeezed.length <= COLUMNS ? squeezed : codes;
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

function linksOf(list: string, line: number, flaws: Flaws): number[] {
  const words = list.split(/[\s,]+/).filter((word) => word !== "");
  if (words.length > COLOUR_KEYS) flaws.add(line, `more than ${COLOUR_KEYS} links`, "the rest are skipped");
  const links = words.slice(0, COLOUR_KEYS).map((word) => parseLink(word, line, flaws));
  return [...links, ...Array(COLOUR_KEYS + 1 - links.length).fill(NO_LINK), 0x100];
}

export function readPlainPage(content: string, number: number, language: string | undefined, flaws: Flaws): Subpage[] {
  const text = content.normalize().trimEnd();
  const set = language ? characterSetFor(language) : bestCharacterSet(text.replace(TAG, "").replace(LINKS, ""));
  const coder = new TextCoder(set, flaws);
  const subpages: Subpage[] = [];
  const startSubpage = (line: number): void => {
    subpages.push({ page: { ...blankPage(number), characterSet: set.code }, line });
  };
  let row = Number.POSITIVE_INFINITY;
  let navigation: { links: number[]; prompts: number[] } | undefined;

  for (const [index, whole] of text.split("\n").entries()) {
    const line = index + 1;
    const links = LINKS.exec(whole);
    if (links) {
      const prompts = fitRow(lineCodes(whole.slice(links[0].length), line, coder), line, flaws);
      navigation = { links: linksOf(links[1], line, flaws), prompts };
      continue;
    }
    for (const [part, piece] of whole.split("\f").entries()) {
      if (part > 0) row = Number.POSITIVE_INFINITY;
      if (piece === "" && whole !== "") continue;
      for (const codes of rowsOf(withShortEllipses(lineCodes(piece, line, coder)))) {
        const height = codes.includes(ATTRIBUTE.doubleHeight) ? 2 : 1;
        if (row + height - 1 > LAST_ROW) {
          if (subpages.length === MAX_SUBPAGES) {
            flaws.add(line, `a row is beyond the limit of ${MAX_SUBPAGES} subpages`, "skipped");
            continue;
          }
          startSubpage(line);
          row = 1;
        }
        if (codes.length > 0) subpages[subpages.length - 1].page.rows[row] = Uint8Array.from(codes);
        row += height;
      }
    }
  }
  if (subpages.length === 0) startSubpage(1);
  flaws.tie(1, Number.POSITIVE_INFINITY);
  if (subpages.length > 1) numberSubpages(subpages, flaws);
  for (const { page } of subpages) {
    page.links = navigation?.links;
    page.rows[ROW.prompts] = navigation?.prompts;
  }
  return subpages;
}

/** Long lines wrap. A form feed, or a full screen, starts another subpage. */
export function parsePlainPage(content: string, number: number, options: ReadOptions): Page[] {
  const flaws = new Flaws();
  const subpages = readPlainPage(content, number, options.language, flaws);
  flaws.report(options.name, options);
  return subpages.map(({ page }) => page);
}
