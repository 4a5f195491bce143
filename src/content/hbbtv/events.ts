/** "Do it now" stream events: the lines that ask for them. TS 102 809, B.2.4. */
import { DataError } from "../../core/errors.js";
import { Flaws } from "../../core/flaws.js";

export interface StreamEvent {
  name: string;
  /** What the application receives with it. */
  data: Uint8Array;
}

export interface TimedEvent extends StreamEvent {
  /** From the start of the stream. */
  seconds: number;
}

export interface EventList {
  /** Every name, in the order of first mention, which gives the ids from 1. */
  names: string[];
  /** In the order of their times. */
  timed: TimedEvent[];
}

/** The limits of the fields that carry them. */
export const MAX_NAMES = 255;
const MAX_NAME_BYTES = 254;
const MAX_DATA_BYTES = 245;

/** Blank lines and comments give nothing. */
export function meaningOf(line: string): string | undefined {
  const text = line.trim();
  return text === "" || text.startsWith("#") ? undefined : text;
}

function firstWord(text: string): [word: string, rest: string] {
  const end = text.search(/\s|$/);
  return [text.slice(0, end), text.slice(end).trimStart()];
}

function nameProblem(name: string): string | undefined {
  if (name === "") return "the event's name is missing";
  return Buffer.byteLength(name) > MAX_NAME_BYTES ? `the name is over ${MAX_NAME_BYTES} bytes` : undefined;
}

/** Reads `TEXT` or `hex:DIGITS`. */
function dataOf(text: string): { data: Uint8Array } | { problem: string } {
  const digits = /^hex:/i.test(text) ? text.slice(4).replace(/\s/g, "") : undefined;
  if (digits !== undefined && (digits.length % 2 === 1 || /[^\da-f]/i.test(digits)))
    return { problem: '"hex:" must be followed by pairs of hex digits' };
  const data = digits === undefined ? Buffer.from(text) : Buffer.from(digits, "hex");
  if (data.length > MAX_DATA_BYTES)
    return { problem: `the event's data is above the limit of ${MAX_DATA_BYTES} bytes` };
  // A copy, so that it does not take Buffer's whole pool with it to another thread.
  return { data: Uint8Array.from(data) };
}

/** Reads `NAME [TEXT]` or `NAME hex:DIGITS`. @param place what an error calls the line */
export function parseEvent(line: string, place: string): StreamEvent {
  const [name, text] = firstWord(line);
  const problem = nameProblem(name);
  const read = problem ? { problem } : dataOf(text);
  if ("problem" in read) throw new DataError(`${place}: ${read.problem}`);
  return { name, data: read.data };
}

/** In seconds; NaN if it has no plain meaning. */
function parseTime(word: string, line: number, flaws: Flaws): number {
  const [, whole, fraction = "0"] = /^(\d{1,9}(?::[0-5]?\d){0,2})(?:[.,](\d+))?s?$/.exec(word) ?? [];
  if (!whole) return Number.NaN;
  if (/:\d(?!\d)|s/.test(word)) flaws.add(line, "a time is oddly written", "read as it plainly means", word);
  const parts = `${whole}.${fraction}`.split(":");
  return parts.reduce((sum, part) => sum * 60 + Number(part), 0);
}

/**
 * Reads lines of `TIME NAME [TEXT]`, and of `live NAME` for events that are only ever fired live. A line that is
 * skipped for its time or its data still declares its name, so that the other names keep their ids.
 */
export function parseEventList(text: string, file: string, flaws: Flaws = new Flaws()): EventList {
  const names = new Set<string>();
  const timed: TimedEvent[] = [];
  let hasLiveEvents = false;
  for (const [index, content] of text.split("\n").entries()) {
    const meaning = meaningOf(content);
    if (meaning === undefined) continue;
    const line = index + 1;
    const [time, rest] = firstWord(meaning);
    const [name, written] = firstWord(rest);
    const isLive = time.toLowerCase() === "live";
    const isOneTooMany = names.size === MAX_NAMES && !names.has(name);
    const problem = isOneTooMany ? `more than ${MAX_NAMES} different names` : nameProblem(name);
    if (problem) {
      flaws.add(line, problem, "skipped", meaning);
      continue;
    }
    if (isLive || /\d/.test(time)) names.add(name);
    if (isLive) {
      hasLiveEvents = true;
      if (written !== "") flaws.add(line, '"live" takes one name, and nothing more', "the rest is ignored", written);
      continue;
    }
    const seconds = parseTime(time, line, flaws);
    const read = Number.isNaN(seconds)
      ? { problem: 'not a time, such as 12.5 or 1:02:30, nor "live"' }
      : dataOf(written);
    if ("problem" in read) flaws.add(line, read.problem, "skipped", meaning);
    else timed.push({ name, data: read.data, seconds });
  }
  if (timed.length === 0 && !hasLiveEvents)
    throw flaws.nothingUsable(file, 'lists no events; write lines such as "12.5 goal 1-0"');
  return { names: [...names], timed: timed.sort((a, b) => a.seconds - b.seconds) };
}
