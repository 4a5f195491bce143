/** TTI page files, as teletext editors write them and vbit2 plays them. */
import { DataError } from "../../core/errors.js";
import { Flaws, WHOLE_FILE } from "../../core/flaws.js";
import { bestCharacterSet, characterSetFor, characterSetOf, type Row, TextCoder } from "./character-sets.js";
import { COLUMNS, CONTROL, linksPacket, mirrorOption, NO_PAGE, ROW, tripletPacket } from "./packets.js";
import {
  ATTRIBUTE,
  blankPage,
  fitRow,
  groupByPage,
  MAX_SUBPAGES,
  type Page,
  parseLink,
  parsePageNumber,
  type ReadOptions,
  type Subpage,
  settleSubcodes,
} from "./page.js";
import { type TtiText, ttiText } from "./tti-text.js";

const ESCAPE = 0x1b;
const STATUS = { transmit: 0x8000, erase: 0x4000, c5ToC10: 0x3f };
const MAX_STAY = 3600;
const MAX_ENHANCEMENTS = 48;
/** The commands that come before a subpage's rows. */
const SETTING_PROBLEMS: Record<string, string> = {
  SC: "not a subcode of up to 4 hex digits",
  PS: "not a page status of up to 4 hex digits",
  RE: "not a region from 0 to 15",
  CT: `not a cycle time up to ${MAX_STAY}`,
};
const SETTINGS = Object.keys(SETTING_PROBLEMS);
/** Those that describe the page for its editor. */
const DESCRIPTIONS = ["DE", "DS", "SP", "MS", "PF", "RD", "DT"];

/** A subpage as it is read. Its rows are coded last, when its character set is known. */
interface Draft extends Subpage {
  status: number;
  region: number;
  lines: { row: number; text: string; line: number }[];
  /** A lost one has no page number that can be read. Its lines are passed over in silence. */
  state: "sound" | "has skipped a line" | "lost";
}

/** An attribute is written as itself, behind ESC with 0x40 added, or with its top bit set. */
function rowCodes(text: string, line: number, coder: TextCoder, letterOf: TtiText["letterOf"]): Row {
  const row: Row = { codes: [], spare: [] };
  const { codes } = row;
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
    else if (point < 0xa0 || (letterOf && mosaics)) codes.push(point & 0x7f);
    else coder.append(row, letterOf?.(point) ?? character, line);
    escaped = false;
    const code = codes[codes.length - 1];
    if ((code & ~0x17) === 0) mosaics = code >= ATTRIBUTE.mosaics;
  }
  return row;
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
  private draft: Draft = { page: blankPage(0), line: 1, status: STATUS.transmit, region: 0, lines: [], state: "sound" };
  private readonly coders = new Map<number, TextCoder>();
  private line = 0;
  /** The line before, if it was not understood, and so may have been the next subpage's PN. */
  private badLine: { line: number; isReported: boolean } | undefined;

  constructor(
    private readonly text: TtiText,
    private readonly options: Omit<ReadOptions, "warn">,
    private readonly flaws: Flaws,
  ) {}

  read(): Subpage[] {
    for (const content of this.text.lines) {
      this.line++;
      // DOS editors end a file with SUB.
      if (content.replace("\x1a", "").trim() !== "") this.readLine(content);
    }
    const { name } = this.options;
    if (this.drafts.length === 0) throw new DataError(`${name}:1: no PN line gives the page number`);
    // One with no row left would only blank the screen.
    const usable = this.drafts.filter(
      ({ state, lines }) => state === "sound" || (state !== "lost" && lines.length > 0),
    );
    if (usable.length === 0) throw this.flaws.nothingUsable(name, "has no usable page");
    const sent = usable.filter(({ status }) => status & STATUS.transmit);
    if (sent.length === 0) this.flaws.remark(WHOLE_FILE, "its PS line lacks the transmit bit, 8000", "not sent");
    const finished = [...groupByPage(sent).values()].flatMap((drafts) => {
      for (const { line } of drafts.slice(MAX_SUBPAGES))
        this.flaws.add(line, `a subpage is beyond the limit of ${MAX_SUBPAGES}`, "skipped");
      const subpages = drafts.slice(0, MAX_SUBPAGES).map((draft) => this.finish(draft));
      settleSubcodes(subpages, this.flaws);
      return subpages;
    });
    for (const [index, { line }] of this.drafts.entries())
      this.flaws.tie(index === 0 ? 1 : line, (this.drafts[index + 1]?.line ?? Number.POSITIVE_INFINITY) - 1);
    return finished;
  }

  private readLine(content: string): void {
    const [, letters = "", rest = ""] = /^\s*([a-z]{2}),(.*)$/is.exec(content) ?? [];
    const command = letters.toUpperCase();
    const words = rest.split(",", 7).map((word) => word.trim());
    if (this.badLine && this.belongsToNextSubpage(command, words[0])) {
      if (!this.badLine.isReported) this.flaws.add(this.badLine.line, "a subpage has no PN line", "skipped");
      this.startDraft(undefined);
    }
    if (!DESCRIPTIONS.includes(command)) this.badLine = undefined;
    if (command === "PN") this.startPage(words[0]);
    else if (SETTINGS.includes(command)) this.applySetting(command, words);
    else if (this.draft.state === "lost" || DESCRIPTIONS.includes(command)) return;
    else if (command === "OL") this.addRow(words, rest);
    else if (command === "FL")
      this.draft.page.links = words.slice(0, 6).map((word) => parseLink(word, this.line, this.flaws));
    else {
      // Editors have commands of their own, but none of those has a page number or a row as its value.
      const isOwnCommand = command !== "" && !/^([1-8][\da-f]{4}\s*$|\d\d?,)/i.test(rest);
      if (!isOwnCommand) this.skipLine("a line is no command such as PN, or OL,", content);
      this.badLine = { line: this.line, isReported: !isOwnCommand };
    }
  }

  private belongsToNextSubpage(command: string, word: string): boolean {
    const rows = this.draft.lines;
    if (rows.length === 0) return false;
    return (
      SETTINGS.includes(command) || (command === "OL" && Number(word) <= rows[0].row && rows[0].row < ROW.enhancements)
    );
  }

  private skipLine(problem: string, example: string): void {
    this.flaws.add(this.line, problem, "skipped", example);
    if (this.drafts.length > 0) this.draft.state = "has skipped a line";
  }

  private addRow(words: string[], rest: string): void {
    const row = /^\d+$/.test(words[0]) ? Number(words[0]) : Number.NaN;
    if (!(row <= ROW.magazineFormat) || words.length < 2)
      this.skipLine("not OL,ROW,TEXT with a row from 0 to 29", `OL,${rest}`);
    else if (row === ROW.magazineFormat) this.flaws.remark(this.line, "row 29", "not sent");
    else if (row !== ROW.header)
      this.draft.lines.push({ row, text: rest.slice(rest.indexOf(",") + 1), line: this.line });
  }

  private applySetting(command: string, [word, unit = ""]: string[]): void {
    const { draft } = this;
    const hex = /^[\da-f]{1,4}$/i.test(word) ? Number.parseInt(word, 16) : undefined;
    const count = /^\d+(\.\d+)? ?s?$/i.test(word) ? Math.round(Number.parseFloat(word)) : undefined;
    if (command === "SC" && hex !== undefined) {
      draft.page.subcode = hex & 0x3f7f;
      draft.position = hex || draft.position;
    } else if (command === "PS" && hex !== undefined) {
      draft.status = hex;
    } else if (command === "RE" && /^([\da-f]|0\d|1[0-5])$/i.test(word)) {
      draft.region = word.length === 2 ? Number(word) : Number.parseInt(word, 16);
    } else if (command === "CT" && count !== undefined && count <= MAX_STAY) {
      draft.page.stay = /^c/i.test(unit) ? { cycles: Math.max(1, count) } : { seconds: Math.max(1, count) };
    } else if (draft.state !== "lost") {
      this.flaws.add(this.line, SETTING_PROBLEMS[command], "ignored", word);
    }
  }

  private startPage(word: string): void {
    const [, digits = "", subpage = ""] = /^(.{3})([\da-f]{0,4})$/i.exec(word) ?? [];
    const number = parsePageNumber(digits);
    const isPage = number !== undefined && (number & 255) !== NO_PAGE;
    if (!isPage) this.flaws.add(this.line, "not a page from 100 to 8FE and a subpage, such as 10000", "skipped", word);
    this.startDraft(isPage ? number : undefined);
    this.draft.position ||= Number.parseInt(subpage || "0", 16);
  }

  /** What precedes the first PN belongs to it. A later subpage inherits its status, region and time. */
  private startDraft(number: number | undefined): void {
    const { page, status, region } = this.draft;
    if (this.drafts.length > 0)
      this.draft = { page: { ...blankPage(0), stay: page.stay }, line: 0, status, region, lines: [], state: "sound" };
    this.draft.line = this.line;
    if (number === undefined) this.draft.state = "lost";
    else this.draft.page.number = number;
    this.drafts.push(this.draft);
  }

  private finish({ page, line: start, position, status, region, lines }: Draft): Subpage {
    const { language } = this.options;
    const { letterOf } = this.text;
    const stated = 8 * region + mirrorOption(status >> 7);
    // Plain ASCII in a TTI file is teletext codes already, so only other characters tell of a language.
    const foreign = (): string =>
      [...lines.map(({ text }) => text.replace(/[\0-\x9f]/g, "")).join("")]
        .map((character) => letterOf?.(character.charCodeAt(0)) ?? character)
        .join("");
    page.characterSet = stated || (language ? characterSetFor(language) : bestCharacterSet(foreign())).code;
    page.control = ((status & STATUS.c5ToC10) << 1) | (status & STATUS.erase ? CONTROL.erase : 0);
    const coder = this.coders.get(page.characterSet) ?? new TextCoder(characterSetOf(page.characterSet), this.flaws);
    this.coders.set(page.characterSet, coder);
    for (const { row, text, line } of lines) {
      if (row < ROW.enhancements) {
        page.rows[row] = Uint8Array.from(fitRow(rowCodes(text.normalize(), line, coder, letterOf), line, this.flaws));
      } else if (page.enhancements.length < MAX_ENHANCEMENTS) {
        page.enhancements.push({ row, packet: enhancementPacket(page.number >> 8, row, text) });
      } else {
        this.flaws.add(line, `more than ${MAX_ENHANCEMENTS} rows from 26 to 28`, "skipped");
      }
    }
    return { page, line: start, position };
  }
}

/** Throws a `DataError` if the file has no usable page. */
export function readTti(bytes: Uint8Array, options: Omit<ReadOptions, "warn">, flaws: Flaws): Subpage[] {
  const text = ttiText(bytes, options.name, options.language ?? options.languageHint, flaws);
  return new TtiReader(text, options, flaws).read();
}

/** The pages and subpages of a TTI file that are marked for transmission. */
export function parseTti(bytes: Uint8Array, options: ReadOptions): Page[] {
  const flaws = new Flaws();
  const subpages = readTti(bytes, options, flaws);
  flaws.report(options.name, options);
  return subpages.map(({ page }) => page);
}
