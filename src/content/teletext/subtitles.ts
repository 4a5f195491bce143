import { Flaws } from "../../core/flaws.js";
import type { Sink, Source } from "../../core/stage.js";
import type { Cue } from "../subtitles/cues.js";
import { bestCharacterSet, characterSetFor, needsAnnouncing, TextCoder } from "./character-sets.js";
import {
  ANY_SUBCODE,
  COLUMNS,
  CONTROL,
  characterSetPacket,
  FIRST_LINE,
  headerPacket,
  NO_PAGE,
  rowPacket,
  stuffingUnits,
  UNIT_ID,
  UNIT_SIZE,
  writeUnit,
} from "./packets.js";
import { ATTRIBUTE, type ReadOptions, wrapCodes } from "./page.js";
import { TeletextPesWriter } from "./pes.js";

export interface SubtitleOptions extends ReadOptions {
  /** As three hex digits. Default 0x888. */
  page?: number;
  /** The time stamp of the cues' time 0. Default 3600, the first picture of esvideo2pes at 25 Hz. */
  firstPts?: number;
  /** Idle time ahead of time 0, to match the video's start-up delay. */
  leadMs?: number;
  /** From time 0. By default the stream ends just after the last cue. */
  durationMs?: number;
}

const FRAME_MS = 40;
export const FRAME_TICKS = 3600;
/** A header in the first field. In the second: the character set, the rows and the header that ends the page. */
const UNITS_PER_FRAME = 7;
const MAX_ROWS = 4;
/** What is left beside double height, a colour, and two codes at each end of the box; the row's end can be the last. */
const TEXT_WIDTH = COLUMNS - 5;
const [TOP_ROW, BOTTOM_ROW] = [2, 22];
const MAX_OVERLAP = 16;
const MAX_CUE_ROWS = 64;
const KEEP_ALIVE_FRAMES = 10;
const PAGE_CONTROL = CONTROL.erase | CONTROL.subtitle | CONTROL.suppressHeader | CONTROL.update | CONTROL.interrupted;

/** What is on screen from a frame on. */
export interface Screen {
  frame: number;
  rows: Uint8Array[];
  atTop: boolean;
}

/** Wraps into as few rows as possible, of about equal length. */
function balance(codes: number[]): number[][] {
  let rows = wrapCodes(codes, TEXT_WIDTH);
  if (rows.length === 1) return rows;
  const longestWord = Buffer.from(codes)
    .toString("latin1")
    .split(" ")
    .reduce((most, word) => Math.max(most, word.length), 1);
  for (let width = TEXT_WIDTH - 1; width >= longestWord; width--) {
    const narrower = wrapCodes(codes, width);
    if (narrower.length > rows.length) break;
    rows = narrower;
  }
  return rows;
}

function boxedRows({ lines, line = 1, lastLine, colour = 7 }: Cue, coder: TextCoder, flaws: Flaws): Uint8Array[] {
  const coded = lines.map((text, index) => coder.encode(text, Math.min(line + index, lastLine ?? line + index)));
  const kept = coded.flatMap(balance);
  // The author's line breaks give way only if that saves a row, and never those between speakers.
  const isDialogue = lines.slice(1).some((text) => /^[-–—]/.test(text));
  const flowed =
    kept.length > lines.length && !isDialogue ? balance(coded.flatMap((codes) => [0x20, ...codes]).slice(1)) : kept;
  const rows = flowed.length < kept.length ? flowed : kept;
  if (rows.length > MAX_CUE_ROWS) flaws.add(line, `a cue has more than ${MAX_CUE_ROWS} rows`, "cut");
  return rows.slice(0, MAX_CUE_ROWS).map((codes) => {
    const { doubleHeight, startBox, endBox } = ATTRIBUTE;
    const row = new Uint8Array(COLUMNS).fill(0x20);
    const left = Math.max(0, ((COLUMNS - codes.length) >> 1) - 4);
    row.set([doubleHeight, colour, startBox, startBox, ...codes, endBox, endBox].slice(0, COLUMNS - left), left);
    return row;
  });
}

/** Cues that overlap are shown together, and more rows than fit share their time out. */
function screensOf(cues: readonly Cue[], coder: TextCoder, flaws: Flaws): Screen[] {
  const timed = cues
    .map((cue) => {
      const from = Math.round(cue.start / FRAME_MS);
      return { cue, from, to: Math.max(from + 1, Math.round(cue.end / FRAME_MS)), rows: boxedRows(cue, coder, flaws) };
    })
    .sort((a, b) => a.from - b.from);
  const changes = [...new Set(timed.flatMap(({ from, to }) => [from, to]))].sort((a, b) => a - b);
  let active: typeof timed = [];
  let next = 0;
  return changes.flatMap((frame, index) => {
    active = active.filter(({ to }) => to > frame);
    for (; timed[next]?.from === frame; next++) {
      if (active.length < MAX_OVERLAP) active.push(timed[next]);
      else flaws.add(timed[next].cue.line ?? 1, `more than ${MAX_OVERLAP} cues overlap`, "skipped");
    }
    const frames = (changes[index + 1] ?? frame + 1) - frame;
    let rows = active.flatMap((each) => each.rows);
    if (rows.length > frames * MAX_ROWS) {
      const longest = active.reduce((most, each) => (each.rows.length > most.rows.length ? each : most));
      flaws.add(longest.cue.line ?? 1, "too much text for so short a time", "cut");
      rows = rows.slice(0, frames * MAX_ROWS);
    }
    const parts = Math.max(1, Math.ceil(rows.length / MAX_ROWS));
    const perPart = Math.ceil(rows.length / parts);
    return Array.from({ length: parts }, (_, part) => ({
      frame: frame + Math.floor((part * frames) / parts),
      rows: rows.slice(part * perPart, (part + 1) * perPart),
      atTop: active.every(({ cue }) => cue.atTop),
    }));
  });
}

/** Plain data, so that another thread can make it. */
export interface SubtitleLayout {
  characterSet: number;
  screens: Screen[];
}

export function layOutSubtitles(cues: readonly Cue[], options: ReadOptions): SubtitleLayout {
  const { name, language } = options;
  const set = language ? characterSetFor(language) : bestCharacterSet(cues.flatMap(({ lines }) => lines).join(""));
  const flaws = new Flaws();
  const screens = screensOf(cues, new TextCoder(set, flaws), flaws);
  flaws.report(name, options);
  return { characterSet: set.code, screens };
}

/** A header of no page, in that page's magazine. */
export function fillerHeader(page: number, characterSet: number): Uint8Array {
  const address = { number: page | NO_PAGE, subcode: ANY_SUBCODE };
  return headerPacket(address, CONTROL.suppressHeader | CONTROL.interrupted, characterSet, []);
}

/** From the page's header to the header that ends it. */
export function screenPackets(
  { rows, atTop }: Omit<Screen, "frame">,
  page: number,
  characterSet: number,
): Uint8Array[] {
  const magazine = page >> 8;
  const firstRow = atTop ? TOP_ROW : BOTTOM_ROW - 2 * (rows.length - 1);
  return [
    headerPacket({ number: page, subcode: 0 }, PAGE_CONTROL, characterSet, []),
    ...(needsAnnouncing(characterSet) ? [characterSetPacket(magazine, characterSet)] : []),
    ...rows.map((codes, index) => rowPacket(magazine, firstRow + 2 * index, codes)),
    fillerHeader(page, characterSet),
  ];
}

/** Cues as teletext subtitles: each read gives the PES packet of the next 40 ms, so the rate is constant. */
export class SubtitleStream implements Source {
  /** The bit/s to mux the packets at. */
  readonly rate: number;
  private readonly writer: TeletextPesWriter;
  private readonly screens: Screen[];
  private readonly characterSet: number;
  private readonly page: number;
  private readonly endFrame: number;
  private frame: number;
  private next = 0;

  constructor(cues: readonly Cue[], options: SubtitleOptions) {
    const { page = 0x888, firstPts = FRAME_TICKS, leadMs = 0, durationMs } = options;
    const { screens, characterSet } = layOutSubtitles(cues, options);
    this.screens = screens;
    this.characterSet = characterSet;
    this.page = page;
    this.frame = 0 - Math.round(leadMs / FRAME_MS);
    this.endFrame =
      durationMs === undefined
        ? (this.screens.at(-1)?.frame ?? 0) + KEEP_ALIVE_FRAMES
        : Math.round(durationMs / FRAME_MS);
    this.writer = new TeletextPesWriter(UNITS_PER_FRAME, firstPts + this.frame * FRAME_TICKS, FRAME_TICKS);
    this.rate = this.writer.rate;
  }

  read(): Uint8Array | undefined {
    if (this.frame >= this.endFrame) return undefined;
    const units = stuffingUnits(UNITS_PER_FRAME);
    for (const [index, packet] of this.packets().entries()) {
      writeUnit(units, index * UNIT_SIZE, UNIT_ID.subtitle, index === 0, FIRST_LINE + Math.max(0, index - 1), packet);
    }
    this.frame++;
    let pes: Uint8Array | undefined;
    const sink: Sink = {
      write(packet) {
        pes = packet;
      },
    };
    this.writer.push(units, sink);
    return pes;
  }

  private packets(): Uint8Array[] {
    const { page, characterSet, frame } = this;
    let screen = this.screens[this.next]?.frame === frame ? this.screens[this.next++] : undefined;
    // A stream that is cut short must not leave its last subtitle on screen.
    if (frame === this.endFrame - 1 && this.next < this.screens.length) screen = { frame, rows: [], atTop: false };
    if (screen) return screenPackets(screen, page, characterSet);
    return frame % KEEP_ALIVE_FRAMES === 0 ? [fillerHeader(page, characterSet)] : [];
  }
}
