/** EBU Tech 3264: a general block (GSI) of 1024 bytes, and then text and timing blocks (TTI) of 128. */
import { type Flaws, WHOLE_FILE } from "../../core/flaws.js";
import { codeTable } from "../../psi/text/code-tables.js";
import { type Cue, CueList, HOUR_MS, tidyLines } from "./cues.js";

const GSI_SIZE = 1024;
/** Where each field starts and ends. */
const GSI = {
  diskFormat: [3, 11],
  displayStandard: [11, 12],
  characterTable: [12, 14],
  rows: [253, 255],
  programmeStart: [256, 264],
} as const;
const TTI_SIZE = 128;
const TTI = { number: 1, extension: 3, timeIn: 5, timeOut: 9, row: 13, comment: 15, text: 16 };
/** Those from `firstReserved` up to the last hold a maker's own data. */
const EXTENSION = { firstReserved: 0xf0, last: 0xff };
const CODE = { lastColour: 0x07, newLine: 0x8a, dollar: 0xa4 };
const WHITE = 7;
const TELETEXT_ROWS = 23;
/** By the character code table's number. */
const CHARACTER_TABLES = ["ISO-6937", "ISO-8859-5", "ISO-8859-6", "ISO-8859-7", "ISO-8859-8"];
/** Where a programme's time code starts by custom. */
const USUAL_START = 10 * HOUR_MS;

interface Header {
  framesPerSecond: number;
  table: string;
  /** Text that starts above this row is at the top. */
  middleRow: number;
  /** The time code of the programme's first picture, in milliseconds. */
  start: number;
}

/** A subtitle whose text may be spread over several blocks. */
interface Subtitle {
  /** Of its first block, from 1. */
  place: number;
  blocks: Buffer[];
}

export function isEbuStl(bytes: Uint8Array): boolean {
  return /^STL\d\d\.\d\d$/.test(String.fromCharCode(...bytes.subarray(...GSI.diskFormat)));
}

/** Time codes at 29.97 Hz drop frame numbers so as to keep to the clock, so their seconds are seconds too. */
function timeOf([hours, minutes, seconds, frames]: Iterable<number>, framesPerSecond: number): number {
  // A frame too many is a rounding that was not carried.
  if (!(hours < 24 && minutes < 60 && seconds < 60 && frames <= framesPerSecond)) return Number.NaN;
  return HOUR_MS * hours + 60_000 * minutes + 1000 * seconds + Math.round((1000 * frames) / framesPerSecond);
}

function readHeader(bytes: Buffer, flaws: Flaws): Header {
  const field = (name: keyof typeof GSI): string => bytes.toString("latin1", ...GSI[name]);
  const stated = Number(field("diskFormat").slice(3, 5));
  const framesPerSecond = { 23: 24, 29: 30 }[stated] ?? (stated || 25);
  const table = CHARACTER_TABLES[Number(field("characterTable"))];
  if (!table) flaws.add(WHOLE_FILE, "an unknown character code table", "read as Latin", field("characterTable"));
  const isTeletext = /[12]/.test(field("displayStandard"));
  // Files for open subtitles often give the rows of one subtitle there, in place of those of the screen.
  const rows = !isTeletext && Number(field("rows")) > 10 ? Number(field("rows")) : TELETEXT_ROWS;
  const start = timeOf(field("programmeStart").match(/\d\d/g)?.map(Number) ?? [], framesPerSecond);
  return { framesPerSecond, table: table ?? CHARACTER_TABLES[0], middleRow: rows >> 1, start: start || 0 };
}

function splitIntoSubtitles(bytes: Buffer, flaws: Flaws): Subtitle[] {
  const subtitles: Subtitle[] = [];
  let open: Subtitle | undefined;
  for (let at = GSI_SIZE, place = 1; at < bytes.length; at += TTI_SIZE, place++) {
    const block = bytes.subarray(at, at + TTI_SIZE);
    if (block.length < TTI_SIZE) {
      flaws.add(place, "the file ends inside a block", "skipped");
      break;
    }
    const extension = block[TTI.extension];
    if (extension >= EXTENSION.firstReserved && extension < EXTENSION.last) continue;
    if (open?.blocks[0].readUInt16LE(TTI.number) !== block.readUInt16LE(TTI.number)) open = undefined;
    if (!open) {
      open = { place, blocks: [] };
      if (block[TTI.comment] !== 1) subtitles.push(open);
    }
    open.blocks.push(block);
    if (extension === EXTENSION.last) open = undefined;
  }
  return subtitles;
}

/** Teletext's attributes take up a cell. Codes from 0x80 to 0x9F are styles and filling, which take none. */
function textOf({ blocks, place }: Subtitle, table: string, flaws: Flaws): Pick<Cue, "lines" | "colour"> {
  const joined = Buffer.concat(blocks.map((block) => block.subarray(TTI.text)));
  const codes = joined.filter((code) => code < 0x7f || code >= 0xa0 || code === CODE.newLine);
  const { characters } = codeTable(table);
  let text = "";
  for (let at = 0; at < codes.length; at++) {
    const code = codes[at];
    // An accent comes before its letter. Where DVB's table has the euro, this one has the dollar.
    const accented = code >= 0xa0 ? characters.get(256 * code + codes[at + 1]) : undefined;
    const plain = code < 0x20 ? " " : code === CODE.dollar && table === "ISO-6937" ? "$" : characters.get(code);
    if (accented) at++;
    else if (!plain) flaws.add(place, "a byte is no character", "dropped");
    text += accented ?? plain ?? "";
  }
  const firstLetter = codes.findIndex((code) => code > 0x20 && code !== CODE.newLine);
  const colour = codes.subarray(0, firstLetter).findLast((code) => code <= CODE.lastColour);
  return { lines: tidyLines(text.split("\n")), colour: colour === WHITE ? undefined : colour || undefined };
}

/** The header's start, unless most subtitles contradict it. */
function programmeStart(stated: number, starts: readonly number[], flaws: Flaws): number {
  const readable = starts.filter((start) => !Number.isNaN(start)).sort((a, b) => a - b);
  const middle = readable[readable.length >> 1];
  const usual = middle >= USUAL_START && middle < 2 * USUAL_START ? USUAL_START : 0;
  if (readable.length === 0 || (stated <= middle && (stated > 0 || usual === 0))) return stated;
  const remedy = `taken to be ${usual ? "10" : "00"}:00:00:00`;
  flaws.add(WHOLE_FILE, "the header's start of programme does not fit the subtitles", remedy);
  return usual;
}

/** Times count from the start of the programme. A block's number stands in for a line's. */
export function readEbuStl(content: Uint8Array, flaws: Flaws): Cue[] {
  const bytes = Buffer.from(content.buffer, content.byteOffset, content.length);
  const header = readHeader(bytes, flaws);
  const subtitles = splitIntoSubtitles(bytes, flaws);
  const timeCode = ({ blocks }: Subtitle, at: number): Buffer => blocks[0].subarray(at, at + 4);
  const starts = subtitles.map((subtitle) => timeOf(timeCode(subtitle, TTI.timeIn), header.framesPerSecond));
  const zero = programmeStart(header.start, starts, flaws);
  const list = new CueList(flaws);
  for (const [index, subtitle] of subtitles.entries()) {
    const { place, blocks } = subtitle;
    const start = starts[index] - zero;
    const end = timeOf(timeCode(subtitle, TTI.timeOut), header.framesPerSecond) - zero;
    // By custom, a first subtitle at time code zero identifies the programme, and is not for air.
    if (index === 0 && starts[0] === 0 && (zero > 0 || end === 0)) continue;
    const row = blocks[0][TTI.row];
    const text = textOf(subtitle, header.table, list.pending);
    const written = [TTI.timeIn, TTI.timeOut].map((at) =>
      [...timeCode(subtitle, at)].map((part) => String(part).padStart(2, "0")).join(":"),
    );
    const cue = { start, end, ...text, line: place, lastLine: place, atTop: row > 0 && row < header.middleRow };
    list.add(cue, place, written.join(" to "));
  }
  return list.finish();
}
