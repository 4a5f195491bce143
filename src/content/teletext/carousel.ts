import { Flaws } from "../../core/flaws.js";
import { ENGLISH, needsAnnouncing, TextCoder } from "./character-sets.js";
import {
  ANY_SUBCODE,
  CONTROL,
  characterSetPacket,
  FIRST_LINE,
  formatPageNumber,
  headerPacket,
  linkNibbles,
  linksPacket,
  NO_PAGE,
  ROW,
  rowPacket,
  stuffingUnits,
  UNIT_ID,
  UNIT_SIZE,
  writeUnit,
} from "./packets.js";
import { blankPage, COLOURS, type Page } from "./page.js";
import { serviceDataPacket } from "./service-data.js";

export const FIELDS_PER_SECOND = 50;
export const MAX_LINES = 16;
export const TITLE_WIDTH = 12;
/** Has decoders show row 24. */
const LINK_CONTROL = 0xf;
const NO_INITIAL_PAGE = 0x8ff;

export interface CarouselOptions {
  /** Data units to a field, from 1 to 16. Default 15. */
  lines?: number;
  /** Up to 12 characters for the header row. */
  title?: string;
}

/** A page number and its subpages. */
interface Entry {
  subpages: Page[];
  shown: number;
  /** The field of the shown subpage's first transmission, and how often it has been sent. */
  since: number;
  times: number;
  rotated: boolean;
  edited: boolean;
}

interface Magazine {
  number: number;
  /** The pages that this cycle has still to send; `NO_PAGE` stands for the header that ends the last. */
  waiting: number[];
  body: Uint8Array[];
  /** The first slot in which a decoder has had time to erase the page. */
  readyAt: number;
  unitId: number;
  /** The header that takes up the page in progress again, without erasing it. */
  resumption: Uint8Array | undefined;
  isInterrupted: boolean;
}

/** A subtitle page on its way out. Its magazine waits for it. */
interface Interjection {
  magazine: Magazine;
  packets: Uint8Array[];
  /** Absent until its header has gone. */
  readyAt?: number;
}

function bodyOf({ number, rows, links, enhancements, characterSet }: Page): Uint8Array[] {
  const magazine = number >> 8;
  const given = (wanted: number): Uint8Array[] =>
    enhancements.filter(({ row }) => row === wanted).map(({ packet }) => packet);
  const body = given(ROW.links);
  if (links?.some((link) => (link & 255) !== NO_PAGE)) {
    const nibbles = [0, 1, 2, 3, 4, 5].flatMap((i) =>
      linkNibbles({ number: links[i] ?? 0x8ff, subcode: ANY_SUBCODE }, magazine),
    );
    body.unshift(linksPacket(magazine, [0, ...nibbles, LINK_CONTROL]));
  }
  const formats = given(ROW.format);
  if (formats.length === 0 && needsAnnouncing(characterSet)) formats.push(characterSetPacket(magazine, characterSet));
  body.push(...formats, ...given(ROW.enhancements));
  for (const [row, codes] of rows.entries()) if (codes) body.push(rowPacket(magazine, row, codes));
  return body;
}

function isSamePage(a: Page, b: Page): boolean {
  return a === b || (a.edition !== undefined && a.edition === b.edition);
}

const twoDigits = (value: number): string => String(value).padStart(2, "0");

/**
 * Sends pages round and round, a television field at a time. The eight magazines run in parallel, so the 20 ms that
 * a decoder needs between a header and its rows are filled by the others.
 */
export class PageCarousel {
  readonly lines: number;
  private readonly title: number[];
  private entries = new Map<number, Entry>();
  private readonly magazines: Magazine[] = [1, 2, 3, 4, 5, 6, 7, 8].map((number) => ({
    number,
    waiting: [],
    body: [],
    readyAt: 0,
    unitId: UNIT_ID.page,
    resumption: undefined,
    isInterrupted: false,
  }));
  private field = 0;
  private turn = 0;
  private headerField = -1;
  private interjection: Interjection | undefined;
  /** The Unix second of the latest packet 8/30. */
  private announcedSecond = Number.NaN;

  constructor(pages: readonly Page[], { lines = 15, title = "" }: CarouselOptions = {}) {
    if (!(Number.isInteger(lines) && lines >= 1 && lines <= MAX_LINES))
      throw new RangeError(`lines must be from 1 to ${MAX_LINES}`);
    this.lines = lines;
    this.title = new TextCoder(ENGLISH, new Flaws()).encode(title.padEnd(TITLE_WIDTH), 1).slice(0, TITLE_WIDTH);
    this.setPages(pages);
  }

  /** Whether a cycle has just ended, on a frame's end, with every subpage shown for its time. A recording loops from here. */
  get isComplete(): boolean {
    if (this.field === 0 || this.field % 2 === 1 || !this.isIdle()) return false;
    return [...this.entries.values()].every(
      (entry) =>
        entry.subpages.length === 1 ||
        entry.rotated ||
        (entry.shown === entry.subpages.length - 1 && this.hasExpired(entry)),
    );
  }

  /** The lowest page, at which a set should start. */
  get initialPage(): number | undefined {
    return this.entries.keys().next().value;
  }

  get isInterjecting(): boolean {
    return this.interjection !== undefined;
  }

  /**
   * Sends a subtitle page ahead of all else, from the next field. A page of its magazine that it cuts into goes on after it.
   * @param packets from its header to the header that ends it
   */
  interject(number: number, packets: readonly Uint8Array[]): void {
    const magazine = this.magazines[(number >> 8) - 1];
    magazine.isInterrupted = magazine.body.length > 0;
    this.interjection = { magazine, packets: [...packets] };
  }

  /** Replaces all pages. Those that are neither the objects nor the editions given before go out next, flagged as updated. */
  setPages(pages: readonly Page[]): void {
    const groups = new Map<number, Page[]>();
    for (const page of pages) groups.get(page.number)?.push(page) ?? groups.set(page.number, [page]);
    const previous = this.entries;
    this.entries = new Map();
    for (const [number, subpages] of [...groups].sort(([a], [b]) => a - b)) {
      const old = previous.get(number);
      const same =
        old?.subpages.length === subpages.length && subpages.every((page, i) => isSamePage(page, old.subpages[i]));
      const edited = this.field > 0;
      this.entries.set(number, same ? old : { subpages, shown: 0, since: 0, times: 0, rotated: false, edited });
      if (same || !edited) continue;
      const magazine = this.magazines[(number >> 8) - 1];
      // A page that followed itself would never be seen to end.
      magazine.waiting = [
        NO_PAGE,
        number,
        ...magazine.waiting.filter((other) => other !== number && other !== NO_PAGE),
        NO_PAGE,
      ];
    }
  }

  /**
   * The data units of the next 20 ms.
   * @param time the date and time for the header and for packet 8/30, if they are to be sent
   * @param utcOffset the seconds that the header's clock is ahead of UTC; by default, those of the process's zone
   */
  nextField(time?: Date, utcOffset?: number): Uint8Array {
    const offset = utcOffset ?? -60 * (time?.getTimezoneOffset() ?? 0);
    const now = time && new Date(time.getTime() + 1000 * offset);
    const { lines, magazines } = this;
    const units = stuffingUnits(lines);
    const firstField = this.field % 2 === 0;
    if (firstField && this.isIdle()) this.startCycle();
    for (let line = 0; line < lines; line++) {
      const slot = this.field * lines + line;
      const subtitle = this.nextInterjected(slot);
      const urgent = subtitle ?? (time && this.nextServiceData(time, offset));
      if (urgent) {
        writeUnit(
          units,
          line * UNIT_SIZE,
          subtitle ? UNIT_ID.subtitle : UNIT_ID.page,
          firstField,
          FIRST_LINE + line,
          urgent,
        );
        continue;
      }
      for (let tries = 0; tries < magazines.length; tries++) {
        const magazine = magazines[this.turn++ % magazines.length];
        const packet = this.nextPacket(magazine, slot, now);
        if (!packet) continue;
        writeUnit(units, line * UNIT_SIZE, magazine.unitId, firstField, FIRST_LINE + line, packet);
        break;
      }
      this.turn %= magazines.length;
    }
    this.field++;
    return units;
  }

  private isIdle(): boolean {
    return this.magazines.every(({ waiting, body }) => waiting.length === 0 && body.length === 0);
  }

  private startCycle(): void {
    for (const number of this.entries.keys()) this.magazines[(number >> 8) - 1].waiting.push(number);
    for (const { waiting } of this.magazines) if (waiting.length > 0) waiting.push(NO_PAGE);
  }

  private hasExpired({ subpages, shown, since, times }: Entry): boolean {
    const { stay } = subpages[shown];
    return (
      times > 0 && ("cycles" in stay ? times >= stay.cycles : this.field - since >= stay.seconds * FIELDS_PER_SECOND)
    );
  }

  private nextInterjected(slot: number): Uint8Array | undefined {
    const { interjection } = this;
    if (!interjection || slot < (interjection.readyAt ?? slot)) return undefined;
    interjection.readyAt ??= slot + this.lines;
    if (interjection.packets.length === 1) this.interjection = undefined;
    this.headerField = this.field;
    return interjection.packets.shift();
  }

  /** One as each second starts. */
  private nextServiceData(time: Date, utcOffset: number): Uint8Array | undefined {
    const second = Math.floor(time.getTime() / 1000);
    if (second === this.announcedSecond) return undefined;
    this.announcedSecond = second;
    return serviceDataPacket(this.initialPage ?? NO_INITIAL_PAGE, time, utcOffset, this.title);
  }

  private resume(magazine: Magazine, slot: number): Uint8Array | undefined {
    if (this.headerField === this.field) return undefined;
    this.headerField = this.field;
    magazine.isInterrupted = false;
    magazine.readyAt = slot + this.lines;
    return magazine.resumption;
  }

  private nextPacket(magazine: Magazine, slot: number, now: Date | undefined): Uint8Array | undefined {
    if (magazine === this.interjection?.magazine) return undefined;
    if (magazine.isInterrupted) return this.resume(magazine, slot);
    if (magazine.body.length > 0) return slot >= magazine.readyAt ? magazine.body.shift() : undefined;
    // Each header ends a page, and ffmpeg loses pages if more than one ends in a PES packet.
    const number = this.headerField === this.field ? undefined : magazine.waiting.shift();
    if (number === undefined) return undefined;
    this.headerField = this.field;
    const entry = this.entries.get(number);
    const page = entry
      ? this.subpageToSend(entry)
      : { ...blankPage((magazine.number << 8) | NO_PAGE), subcode: ANY_SUBCODE };
    // Erasing a page that has not changed would make it blink.
    const fresh = entry?.times === 1 ? CONTROL.erase | (entry.edited ? CONTROL.update | CONTROL.interrupted : 0) : 0;
    if (entry) entry.edited = false;
    magazine.body = bodyOf(page);
    magazine.readyAt = slot + this.lines;
    magazine.unitId = page.control & CONTROL.subtitle ? UNIT_ID.subtitle : UNIT_ID.page;
    const control = (page.control & ~(entry?.times === 1 ? 0 : CONTROL.update)) | fresh;
    const text = this.headerText(page.number, now);
    magazine.resumption = headerPacket(page, (control & ~CONTROL.erase) | CONTROL.interrupted, page.characterSet, text);
    return headerPacket(page, entry ? control : CONTROL.interrupted, page.characterSet, text);
  }

  private subpageToSend(entry: Entry): Page {
    if (entry.subpages.length > 1 && this.hasExpired(entry)) {
      entry.shown = (entry.shown + 1) % entry.subpages.length;
      entry.rotated ||= entry.shown === 0;
      entry.times = 0;
    }
    if (entry.times++ === 0) entry.since = this.field;
    return entry.subpages[entry.shown];
  }

  /** Digits alone, so that it reads the same in every language. Decoders take the last 8 characters for the clock. */
  private headerText(number: number, now: Date | undefined): number[] {
    const text = [...this.title, ...Buffer.from(` ${formatPageNumber(number)} `)];
    if (!now) return text;
    const date = `${twoDigits(now.getUTCDate())}.${twoDigits(now.getUTCMonth() + 1)}.`;
    const time = [now.getUTCHours(), now.getUTCMinutes(), now.getUTCSeconds()].map(twoDigits).join(":");
    return [...text, ...Buffer.from(date), COLOURS.indexOf("yellow"), ...Buffer.from(time)];
  }
}
