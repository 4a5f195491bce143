/** TTI page files, as teletext editors write them and vbit2 plays them. */
import { isUtf8 } from "node:buffer";
import { DataError, once } from "../../core/errors.js";
import { decodeText, markedEncoding } from "../../io/text-file.js";
import { bestCharacterSet, characterSetFor, characterSetOf, TextCoder } from "./character-sets.js";
import {
  COLUMNS,
  CONTROL,
  formatPageNumber,
  linksPacket,
  mirrorOption,
  NO_PAGE,
  ROW,
  tripletPacket,
} from "./packets.js";
import {
  ATTRIBUTE,
  blankPage,
  MAX_SUBPAGES,
  numberSubpages,
  type Page,
  parsePageNumber,
  type ReadOptions,
} from "./page.js";

const ESCAPE = 0x1b;
const STATUS = { transmit: 0x8000, erase: 0x4000, c5ToC10: 0x3f };
const MAX_STAY = 3600;
const MAX_ENHANCEMENTS = 48;

/** A subpage as it is read. Its rows are coded last, when its character set is known. */
interface Draft {
  page: Page;
  status: number;
  region: number;
  lines: { row: number; text: string; line: number }[];
}

/** An attribute is written as itself, behind ESC with 0x40 added, or with its top bit set. */
function rowCodes(text: string, line: number, coder: TextCoder, eightBit: boolean): number[] {
  const codes: number[] = [];
  let mosaics = false;
  let escaped = false;
  for (const character of text) {
    const point = character.charCodeAt(0);
    if (point === ESCAPE && !escaped) {
      escaped = true;
      continue;
    }
    if (escaped) codes.push(point & 0x1f);
    // A raw double height would end the line, so DLE stands for it.
    else if (point === 0x10) codes.push(ATTRIBUTE.doubleHeight);
    else if (point < 0xa0 || (eightBit && mosaics)) codes.push(point & 0x7f);
    else codes.push(...coder.encode(character, line));
    escaped = false;
    const code = codes[codes.length - 1];
    if ((code & ~0x17) === 0) mosaics = code >= ATTRIBUTE.mosaics;
  }
  while (codes.length > COLUMNS && codes.at(-1) === 0x20) codes.pop();
  return codes;
}

/** Rows 26 to 28 are written as a designation code, then six bits to a character, or four in a row of links. */
function enhancementPacket(magazine: number, row: number, text: string): Uint8Array {
  const values = Array.from({ length: COLUMNS }, (_, i) => text.charCodeAt(i) & 0x3f);
  const designation = values[0] & 15;
  if (row === ROW.links && designation < 4)
    return linksPacket(
      magazine,
      values.slice(0, 38).map((value) => value & 15),
    );
  const triplets = Array.from(
    { length: 13 },
    (_, i) => values[3 * i + 1] | (values[3 * i + 2] << 6) | (values[3 * i + 3] << 12),
  );
  return tripletPacket(magazine, row, designation, triplets);
}

class TtiReader {
  private readonly drafts: Draft[] = [];
  private draft: Draft = { page: blankPage(0), status: STATUS.transmit, region: 0, lines: [] };
  private readonly coders = new Map<number, TextCoder>();
  private line = 0;

  constructor(
    private readonly options: ReadOptions,
    private readonly eightBit: boolean,
  ) {}

  read(text: string): Page[] {
    const warnOfRow = once(this.options.warn);
    for (const content of text.split("\n")) {
      this.line++;
      // DOS editors end a file with SUB.
      if (content.replace("\x1a", "").trim() === "") continue;
      const [, command, rest] =
        /^\s*([a-z]{2}),(.*)$/is.exec(content) ?? this.fail("expected a command such as PN, or OL,");
      if (/^OL$/i.test(command) && /^\s*29,/.test(rest)) {
        warnOfRow(`${this.options.name}:${this.line}: row 29 is not sent`);
      } else this.apply(command.toUpperCase(), rest);
    }
    if (this.drafts.length === 0) this.fail("no PN line gives the page number");
    const pages = this.drafts.filter(({ status }) => status & STATUS.transmit).map((draft) => this.finish(draft));
    if (pages.length === 0)
      this.options.warn(`${this.options.name}: not sent, because its PS line lacks the transmit bit, 8000`);
    for (const number of new Set(pages.map((page) => page.number))) {
      const subpages = pages.filter((page) => page.number === number);
      if (new Set(subpages.map(({ subcode }) => subcode)).size === subpages.length) continue;
      if (subpages.length > MAX_SUBPAGES)
        this.fail(`page ${formatPageNumber(number)} has more than ${MAX_SUBPAGES} subpages`);
      numberSubpages(subpages);
    }
    return pages;
  }

  /** Other commands describe the page for its editor. */
  private apply(command: string, rest: string): void {
    const { draft } = this;
    const words = rest.split(",").map((word) => word.trim());
    if (command === "PN") this.startPage(words[0]);
    else if (command === "SC") draft.page.subcode = this.hex(words[0], 4, "a subcode") & 0x3f7f;
    else if (command === "PS") draft.status = this.hex(words[0], 4, "a page status");
    else if (command === "RE")
      draft.region = /^1[0-5]$/.test(words[0]) ? Number(words[0]) : this.hex(words[0], 1, "a region");
    else if (command === "FL") draft.page.links = words.slice(0, 6).map((word) => this.link(word));
    else if (command === "CT") {
      if (!/^\d+$/.test(words[0]) || Number(words[0]) > MAX_STAY)
        this.fail(`"${words[0]}" is not a cycle time up to ${MAX_STAY}`);
      const count = Math.max(1, Number(words[0]));
      draft.page.stay = /^c/i.test(words[1] ?? "") ? { cycles: count } : { seconds: count };
    } else if (command === "OL") {
      const row = /^\d+$/.test(words[0]) ? Number(words[0]) : Number.NaN;
      if (!(row <= ROW.format) || words.length < 2)
        this.fail(`expected OL,ROW,TEXT with a row from 0 to 29, not "${words[0].slice(0, 20)}"`);
      if (row !== ROW.header) draft.lines.push({ row, text: rest.slice(rest.indexOf(",") + 1), line: this.line });
    }
  }

  /** What precedes the first PN belongs to it. A later subpage inherits its status, region and time. */
  private startPage(word: string): void {
    const number = /^.{3}([\da-f]{2})?$/i.test(word) ? parsePageNumber(word.slice(0, 3)) : undefined;
    if (number === undefined || (number & 255) === NO_PAGE) {
      this.fail(`"${word.slice(0, 20)}" is not a page from 100 to 8FE and a subpage, such as 10000`);
    }
    if (this.drafts.length > 0)
      this.draft = { ...this.draft, page: { ...blankPage(0), stay: this.draft.page.stay }, lines: [] };
    this.draft.page.number = number;
    this.drafts.push(this.draft);
  }

  private finish({ page, status, region, lines }: Draft): Page {
    const { name, language, warn } = this.options;
    const stated = 8 * region + mirrorOption(status >> 7);
    // Plain ASCII in a TTI file is teletext codes already, so only other characters tell of a language.
    const foreign = (): string => lines.map(({ text }) => text.replace(/[\0-\x9f]/g, "")).join("");
    page.characterSet = stated || (language ? characterSetFor(language) : bestCharacterSet(foreign())).code;
    page.control = ((status & STATUS.c5ToC10) << 1) | (status & STATUS.erase ? CONTROL.erase : 0);
    const coder = this.coders.get(page.characterSet) ?? new TextCoder(characterSetOf(page.characterSet), name, warn);
    this.coders.set(page.characterSet, coder);
    for (const { row, text, line } of lines) {
      if (row >= ROW.enhancements) {
        if (page.enhancements.length === MAX_ENHANCEMENTS)
          this.fail(`more than ${MAX_ENHANCEMENTS} rows from 26 to 28`, line);
        page.enhancements.push({ row, packet: enhancementPacket(page.number >> 8, row, text) });
        continue;
      }
      const codes = rowCodes(text.normalize(), line, coder, this.eightBit);
      if (codes.length > COLUMNS) this.fail(`row ${row} has ${codes.length} characters, and only ${COLUMNS} fit`, line);
      page.rows[row] = Uint8Array.from(codes);
    }
    return page;
  }

  private link(word: string): number {
    return /^0*$/.test(word)
      ? 0x800 | NO_PAGE
      : (parsePageNumber(word) ?? this.fail(`the link "${word.slice(0, 20)}" is not a page from 100 to 8FF`));
  }

  private hex(word: string, digits: number, what: string): number {
    if (!/^[\da-f]+$/i.test(word) || word.length > digits)
      this.fail(`"${word.slice(0, 20)}" is not ${what} of up to ${digits} hex digits`);
    return Number.parseInt(word, 16);
  }

  private fail(problem: string, line: number = this.line): never {
    throw new DataError(`${this.options.name}:${line}: ${problem}`);
  }
}

/** The pages and subpages of a TTI file that are marked for transmission. */
export function parseTti(bytes: Uint8Array, options: ReadOptions): Page[] {
  const eightBit = !markedEncoding(bytes) && !isUtf8(bytes);
  // In an 8-bit file, bytes 0x80 to 0x9F are attributes, which a code page would turn into letters.
  const text = eightBit
    ? Buffer.from(bytes)
        .toString("latin1")
        .replace(/\r+\n?/g, "\n")
    : decodeText(bytes, options.name, { warn: options.warn });
  return new TtiReader(options, eightBit).read(text);
}
