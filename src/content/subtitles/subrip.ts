/** SubRip and WebVTT. */
import type { Flaws } from "../../core/flaws.js";
import { type Cue, CueList, parseTime, tidyLines } from "./cues.js";
import { colourOf, withoutMarkup } from "./markup.js";

const MAX_TIMING_LENGTH = 300;
const NUMBER = /^\d{1,9}$/;
/** With hours or a fraction, unlike the times of day that people speak of. */
const FILM_TIME = /\d: ?\d\d?: ?\d\d|\d:\d\d?[.,]\d/;
/** A whole time, and then nothing, another time, or something like an arrow. */
const TIMING_WITHOUT_ARROW = /^(-?(?:\d+:)?\d+:\d+[,.]\d+)(?:$|\s*[-–—=>→][-–—=> ]*|\s+(?=\d+:\d))(.*)$/;
const WEBVTT_NOTE = /^NOTE(?:\s|$)/;
/** A cue's number that has slipped into the line of its times. */
const LEADING_NUMBER = /^\d{1,9} (?=\d+:\d+:\d)/;
/** What may stand behind the times: WebVTT's settings, and SubRip's coordinates. */
const SETTING = /^\w+[:=]/;
/** Marks of writing direction, and others of no width. Editors of Arabic and Hebrew put them even before times. */
const INVISIBLE = /[\u200b\u200e\u200f\u202a-\u202e\u2066-\u2069\ufeff]/g;
const WEBVTT_BLOCK = /^(?:WEBVTT|NOTE|STYLE|REGION)\b/i;

interface Timing {
  from: string;
  /** The end, and any settings behind it. */
  rest: string;
  hasArrow: boolean;
  /** Whether the line had to be respelt first. */
  isOdd: boolean;
}

/** Lines with no blank one among them, up to the next timing. */
interface Paragraph {
  /** The number of its first line. */
  line: number;
  lines: string[];
}

/** A timing and all that follows, up to where the next cue begins. */
interface Block {
  /** What comes directly before the timing: a number in SubRip, any name in WebVTT. */
  head: Paragraph | undefined;
  line: number;
  written: string;
  timing: Timing;
  paragraphs: Paragraph[];
}

/** Translation programs leave full-width punctuation and entities in the times too. */
function respelt(line: string): string {
  return line.replaceAll("：", ":").replaceAll("，", ",").replace("-&gt;", "->").replace(LEADING_NUMBER, "");
}

function timingOf(written: string): Timing | undefined {
  if (written.length > MAX_TIMING_LENGTH) return undefined;
  const line = respelt(written);
  const isOdd = line !== written;
  const arrow = /-{2,}>/.exec(line);
  if (arrow && (FILM_TIME.test(line) || /^-?\d+:\d+\s*-/.test(line)))
    return {
      from: line.slice(0, arrow.index).trim(),
      rest: line.slice(arrow.index + arrow[0].length).trim(),
      hasArrow: true,
      isOdd,
    };
  const [, from, rest] = TIMING_WITHOUT_ARROW.exec(line) ?? [];
  return from && /^(\d|$)/.test(rest) ? { from, rest, hasArrow: false, isOdd } : undefined;
}

function lastLineOf(paragraph: Paragraph | undefined): number | undefined {
  return paragraph && paragraph.line + paragraph.lines.length - 1;
}

function numberOf(paragraph: Paragraph | undefined): number {
  const last = paragraph?.lines.at(-1) ?? "";
  return NUMBER.test(last) ? Number(last) : Number.NaN;
}

/** Takes the lines that belong to the cue whose timing is on `line` from the end of those before it. */
function takeHead(paragraphs: Paragraph[], line: number, before: Block | undefined): Paragraph | undefined {
  const last = paragraphs.at(-1);
  if (!last) return undefined;
  const touchesTiming = lastLineOf(last) === line - 1;
  const isOwnParagraph = !before || last.line > before.line + 1;
  const number = numberOf(last);
  // Some files have a blank line after every line.
  if (isOwnParagraph && (touchesTiming || (last.lines.length === 1 && !Number.isNaN(number)))) return paragraphs.pop();
  const isNextNumber = touchesTiming ? !Number.isNaN(number) : number === numberOf(before?.head) + 1;
  return isNextNumber ? { line: last.line + last.lines.length - 1, lines: last.lines.splice(-1) } : undefined;
}

/**
 * Whether a time with no arrow, such as a runner's "3:59.4", is part of a cue's text or of a note.
 * @param open the paragraph that it would continue
 */
function isInText(line: number, open: Paragraph | undefined, latest: Block | undefined): boolean {
  if (WEBVTT_NOTE.test(open?.lines[0] ?? "")) return true;
  const touchesTiming = latest?.timing.hasArrow === true && latest.line === (open?.line ?? line) - 1;
  return touchesTiming && numberOf(open) !== numberOf(latest.head) + 1;
}

function splitIntoBlocks(text: string, isWebVtt: boolean): { preamble: Paragraph[]; blocks: Block[] } {
  const preamble: Paragraph[] = [];
  const blocks: Block[] = [];
  let paragraphs = preamble;
  let open: Paragraph | undefined;
  for (const [index, raw] of text.split("\n").entries()) {
    const line = index + 1;
    // DOS editors end a file with SUB, and files that were joined have a byte-order mark inside.
    const content = raw.replace("\x1a", "").replace(INVISIBLE, "").trim();
    const timing = content === "" ? undefined : timingOf(content);
    if (timing && (timing.hasArrow || !isInText(line, open, blocks.at(-1)))) {
      const head = takeHead(paragraphs, line, blocks.at(-1));
      paragraphs = [];
      open = undefined;
      blocks.push({ head, line, written: content, timing, paragraphs });
    } else if (content === "" && !(isWebVtt && raw !== "" && blocks.at(-1)?.line === index)) {
      open = undefined;
    } else if (open) {
      open.lines.push(content);
    } else {
      open = { line, lines: [content] };
      paragraphs.push(open);
    }
  }
  return { preamble, blocks };
}

/** Whether it is what is left of a cue whose timing is beyond reading. */
function looksLikeCue({ lines }: Paragraph, dueNumber: number): boolean {
  const isNumbered = NUMBER.test(lines[0]) && (lines.length > 1 || Number(lines[0]) === dueNumber);
  return isNumbered || lines.slice(0, 2).some((line) => FILM_TIME.test(line));
}

/** WebVTT's text ends at the first blank line. SubRip's goes on, unless a cue seems to have been lost there. */
function countOwnParagraphs(block: Block, next: Block | undefined, isWebVtt: boolean): number {
  const { paragraphs, line, head } = block;
  const touching = paragraphs[0]?.line === line + 1 ? 1 : 0;
  if (isWebVtt) return touching;
  const step = numberOf(next?.head) - numberOf(head);
  if (step === 1) return paragraphs.length;
  const lost = paragraphs.findIndex(
    (paragraph, index) =>
      index >= touching && (looksLikeCue(paragraph, numberOf(head) + 1) || (index > 0 && step === 2)),
  );
  return lost < 0 ? paragraphs.length : lost;
}

function addCue(list: CueList, { head, line, written, timing }: Block, own: Paragraph[], isWebVtt: boolean): void {
  const flaws = list.pending;
  const to = /^-?(?:[\d:,.;]|(?<=[:,.]) (?=\d))*(?!\S)/.exec(timing.rest)?.[0] ?? "";
  const start = parseTime(timing.from, line, flaws);
  const end = parseTime(to, line, flaws);
  if (!timing.hasArrow && to !== "") flaws.add(line, "the arrow between two times is not -->", "read as one", written);
  if (timing.isOdd) flaws.add(line, "a cue's times are oddly written", "read as they plainly mean", written);
  if (head && !isWebVtt && (head.lines.length > 1 || !NUMBER.test(head.lines[0])))
    flaws.add(line, "what comes before a cue's times is not its number", "ignored", head.lines.join(" "));
  // Blank lines are put back, so that each line has its number.
  const text = own.map(
    ({ lines, line: at }, index) =>
      "\n".repeat(index > 0 ? at - (lastLineOf(own[index - 1]) ?? at) : 0) + lines.join("\n"),
  );
  const lines = list
    .limited(text.join(""), line)
    .split("\n")
    .flatMap((each, index) => withoutMarkup(each, own[0]?.line + index, flaws));
  const behind = timing.rest.slice(to.length).trim();
  if (to !== "" && behind !== "" && !SETTING.test(behind)) {
    // Beside text of its own, it is more likely a setting that we do not know.
    const isText = own.length === 0;
    flaws.add(line, "words follow a cue's times", isText ? "read as its text" : "ignored", behind);
    if (isText) lines.push(...withoutMarkup(behind, line, flaws));
  }
  const first = own[0]?.lines.find((each) => each !== "") ?? "";
  const atTop = /\{\\an[789]\}/.test(first) || /\bline:(\d|[12]\d%|\d%)(?![\d%])/.test(timing.rest);
  const cue = { start, end, lines: tidyLines(lines), line: own[0]?.line ?? line, colour: colourOf(first), atTop };
  list.add(cue, line, written);
}

/** @param text a whole file, with `\n` for line ends */
export function readSubRip(text: string, flaws: Flaws): Cue[] {
  const isWebVtt = /^WEBVTT/i.test(text.trimStart());
  const { preamble, blocks } = splitIntoBlocks(text, isWebVtt);
  const list = new CueList(flaws);
  const skip = (paragraphs: Paragraph[]): void => {
    for (const { line, lines } of paragraphs) {
      if (isWebVtt && WEBVTT_BLOCK.test(lines[0])) continue;
      const hasName =
        lines.length > 1 && !FILM_TIME.test(lines[0]) && (NUMBER.test(lines[0]) || /-->|\d:\d/.test(lines[1]));
      list.skip(line + Number(hasName), "a cue has no readable start", lines[Number(hasName)]);
      flaws.tie(line, line + lines.length - 1);
    }
  };
  if (blocks.length > 0) skip(preamble);
  for (const [index, block] of blocks.entries()) {
    const count = countOwnParagraphs(block, blocks[index + 1], isWebVtt);
    addCue(list, block, block.paragraphs.slice(0, count), isWebVtt);
    flaws.tie(block.head?.line ?? block.line, lastLineOf(block.paragraphs[count - 1]) ?? block.line);
    skip(block.paragraphs.slice(count));
  }
  return list.finish();
}
