/** SubRip and WebVTT. */
import { DataError, type Warn } from "../../core/errors.js";
import { COLOURS } from "../teletext/page.js";

export interface Cue {
  /** In milliseconds. */
  start: number;
  end: number;
  /** Plain text. */
  lines: string[];
  /** Where the text starts in its file, for messages. */
  line?: number;
  /** The teletext code of its colour. Default white. */
  colour?: number;
  atTop?: boolean;
}

export const MAX_SUBTITLE_FILE = 16 << 20;
const MAX_HOURS = 100;
const TIME = /^(?:(\d+):)?([0-5]?\d):([0-5]?\d)(?:[,.:](\d{1,3}))?$/;
const ENTITIES = new Map(
  Object.entries({ amp: "&", lt: "<", gt: ">", quot: '"', apos: "'", nbsp: " ", lrm: "", rlm: "" }),
);

function parseTime(word: string): number | undefined {
  const [whole, hours = "0", minutes, seconds, fraction = ""] = TIME.exec(word) ?? [];
  if (!whole || Number(hours) >= MAX_HOURS) return undefined;
  return 1000 * (3600 * Number(hours) + 60 * Number(minutes) + Number(seconds)) + Number(fraction.padEnd(3, "0"));
}

function plainText(line: string): string {
  return line
    .replace(/<\/?(?:[biucv]|font|lang|ruby|rt|span)(?:[ .][^<>]{0,200})?>|<[\d:.]{5,15}>|\{\\[^{}]{0,200}\}/gi, "")
    .replace(/&(#x[\da-f]{1,5}|#\d{1,6}|[a-z]{2,4});/gi, (whole, name: string) =>
      name[0] === "#" ? String.fromCodePoint(Number(`0${name.slice(1)}`)) : (ENTITIES.get(name) ?? whole),
    )
    .replace(/\s+/g, " ")
    .trim()
    .normalize();
}

/** The nearest of the seven colours to the tag that opens the text. */
function colourOf(text: string): number | undefined {
  const word =
    /^(?:\{[^}]*\}|<[biu]>)*<(?:font color=["']?|c\.)(#[\da-f]{6}|[a-z]+)/i.exec(text)?.[1].toLowerCase() ?? "";
  const channels = [0, 1, 2].map((i) => (Number.parseInt(word.slice(1 + 2 * i, 3 + 2 * i), 16) > 127 ? 1 << i : 0));
  const colour =
    word[0] === "#" ? channels[0] + channels[1] + channels[2] : COLOURS.indexOf(word === "lime" ? "green" : word);
  return colour > 0 ? colour : undefined;
}

/** @param text a whole file, with `\n` for line ends */
export function parseCues(text: string, name: string, warn: Warn): Cue[] {
  const lines = text.split("\n").map((line) => line.trim());
  const isWebVtt = /^WEBVTT/i.test(text.trimStart());
  const isTiming = (line = ""): boolean => line.includes("-->") && (/^[\d-]/.test(line) || /\d:\d\d/.test(line));
  const cues: Cue[] = [];
  for (let i = 0; i < lines.length; i++) {
    const place = `${name}:${i + 1}`;
    if (!isTiming(lines[i])) {
      if (/^\d+:\d\d[:\d,. ]*-+ ?>/.test(lines[i]))
        throw new DataError(`${place}: the arrow between two times must be -->`);
      continue;
    }
    const [from, rest] = lines[i].split("-->").map((part) => part.trim());
    const [start, end] = [parseTime(from), parseTime(rest.split(/\s/)[0])];
    if (start === undefined || end === undefined) {
      throw new DataError(`${place}: expected two times below ${MAX_HOURS} hours, as in 00:01:02,500 --> 00:01:04,000`);
    }
    // SubRip's text runs to the next cue's number, even over blank lines. WebVTT's ends at the first.
    let after = i + 1;
    while (after < lines.length && !isTiming(lines[after]) && !(isWebVtt && lines[after] === "")) after++;
    const body = lines.slice(i + 1, after).filter((line) => line !== "");
    if (!isWebVtt && after < lines.length && /^\d+$/.test(lines[after - 1] || lines[after - 2])) body.pop();
    const plain = body
      .flatMap((line) => line.split(/<br ?\/?>|\\N/))
      .map(plainText)
      .filter((line) => line !== "");
    if (end <= start) warn(`${place}: the cue ends before it starts; leaving it out`);
    else if (plain.length > 0) {
      const atTop = /\{\\an[789]\}/.test(body[0]) || /\bline:(\d|[12]\d%|\d%)(?![\d%])/.test(rest);
      cues.push({ start, end, lines: plain, line: i + 2, colour: colourOf(body[0]), atTop });
    }
  }
  if (cues.length === 0) throw new DataError(`${name} has no subtitles; expected SubRip or WebVTT`);
  return cues;
}

function formatTime(milliseconds: number): string {
  const hours = String(Math.floor(milliseconds / 3_600_000)).padStart(2, "0");
  return hours + new Date(milliseconds).toISOString().slice(13, 23).replace(".", ",");
}

export function formatSubRip({ start, end, lines }: Cue, number: number): string {
  return `${number}\n${formatTime(start)} --> ${formatTime(end)}\n${lines.join("\n")}\n\n`;
}
