/** Subtitles, whatever file they came from, and the rules for their times. */
import { Flaws } from "../../core/flaws.js";

export interface Cue {
  /** In milliseconds. */
  start: number;
  end: number;
  /** Plain text. */
  lines: string[];
  /** Where the text starts in its file, for messages. In EBU STL, the number of its block. */
  line?: number;
  /** Where it ends. */
  lastLine?: number;
  /** The teletext code of its colour. Default white. */
  colour?: number;
  atTop?: boolean;
}

const MAX_HOURS = 100;
export const HOUR_MS = 3_600_000;
/** Of a cue's text as it is written, markup and all. More is cut. */
const MAX_CUE_LENGTH = 20_000;
/** A cue with no end stays for as long as it takes to read, at 15 characters a second. */
const READING = { leastMs: 2000, mostMs: 7000, msPerCharacter: 1000 / 15 };
const TIME = /^(-?)(?:(\d{1,4}):)?(\d{1,3}):(\d{1,3})(?:[,.:;](\d{0,9}))?$/;
const USUAL_TIME = /^(?:\d+:)?[0-5]?\d:[0-5]?\d(?:[,.:]\d{1,3})?$/;

/** In milliseconds, and perhaps negative. NaN if it has no plain meaning. */
export function parseTime(word: string, line: number, flaws: Flaws): number {
  const [whole, sign, hours = "0", minutes, seconds, fraction = ""] = TIME.exec(word.replaceAll(" ", "")) ?? [];
  // Programs that round 999.6 ms write 1000 ms or 60 s, and forget to carry.
  if (!whole || Number(hours) >= MAX_HOURS || Number(minutes) > (hours === "0" ? 999 : 60) || Number(seconds) > 60)
    return Number.NaN;
  const milliseconds = fraction === "1000" ? 1000 : Math.round(1000 * Number(`0.${fraction}`));
  if (!USUAL_TIME.test(word.slice(sign.length)))
    flaws.add(line, "a time is oddly written", "read as it plainly means", word);
  const time = HOUR_MS * Number(hours) + 60_000 * Number(minutes) + 1000 * Number(seconds) + milliseconds;
  return sign ? 0 - time : time;
}

/** Collects a file's cues. Of one that is skipped, only the reason for that is said. */
export class CueList {
  /** For the flaws of the cue that is being read. */
  readonly pending: Flaws = new Flaws();
  private readonly cues: Cue[] = [];

  constructor(private readonly flaws: Flaws) {}

  /** @param cue a time that could not be read is NaN @param line where its times are */
  add(cue: Cue, line: number, times: string): void {
    if (Number.isNaN(cue.start)) {
      this.skip(line, "a cue has no readable start", times);
    } else if (cue.end <= cue.start) {
      this.skip(line, "a cue ends before it starts", times);
    } else if (cue.end <= 0 || (cue.start < 0 && Number.isNaN(cue.end))) {
      this.skip(line, "a cue is before time 0", times);
    } else {
      if (cue.start < 0) this.pending.add(line, "a cue starts before time 0", "it starts at 0", times);
      if (Number.isNaN(cue.end))
        this.pending.add(line, "a cue has no readable end", "it stays long enough to be read", times);
      if (cue.lines.length > 0) this.cues.push({ ...cue, start: Math.max(0, cue.start) });
      this.flaws.take(this.pending);
    }
  }

  /** As much of a cue's text as may be read. */
  limited(text: string, line: number): string {
    if (text.length > MAX_CUE_LENGTH)
      this.pending.add(line, `a cue is above the limit of ${MAX_CUE_LENGTH} characters`, "cut");
    return text.slice(0, MAX_CUE_LENGTH);
  }

  skip(line: number, problem: string, example?: string): void {
    this.pending.clear();
    this.flaws.add(line, problem, "skipped", example);
  }

  finish(): Cue[] {
    let next = Number.POSITIVE_INFINITY;
    const latestFirst = this.cues.toSorted((a, b) => b.start - a.start);
    for (const [index, cue] of latestFirst.entries()) {
      if (index > 0 && latestFirst[index - 1].start > cue.start) next = latestFirst[index - 1].start;
      if (!Number.isNaN(cue.end)) continue;
      const reading = Math.round(cue.lines.join(" ").length * READING.msPerCharacter);
      cue.end = Math.min(next, cue.start + Math.min(Math.max(reading, READING.leastMs), READING.mostMs));
    }
    return this.cues;
  }
}

/** The nearest of teletext's colours. Black would not show on its black box. */
export function colourCode(red: number, green: number, blue: number): number | undefined {
  return (red > 127 ? 1 : 0) + (green > 127 ? 2 : 0) + (blue > 127 ? 4 : 0) || undefined;
}

/** Lines as they are shown: single spaces, and no empty ones. */
export function tidyLines(lines: readonly string[]): string[] {
  return lines.map((line) => line.replace(/\s+/g, " ").trim().normalize()).filter((line) => line !== "");
}

function formatTime(milliseconds: number): string {
  const hours = String(Math.floor(milliseconds / HOUR_MS)).padStart(2, "0");
  return hours + new Date(milliseconds).toISOString().slice(13, 23).replace(".", ",");
}

export function formatSubRip({ start, end, lines }: Cue, number: number): string {
  return `${number}\n${formatTime(start)} --> ${formatTime(end)}\n${lines.join("\n")}\n\n`;
}
