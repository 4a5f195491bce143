/** "Do it now" stream events: the lines that ask for them. TS 102 809, B.2.4. */
import { DataError } from "../../core/errors.js";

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

/** Reads `NAME [TEXT]` or `NAME hex:DIGITS`. @param place what an error calls the line */
export function parseEvent(line: string, place: string): StreamEvent {
  const [name, text] = firstWord(line);
  if (name === "") throw new DataError(`${place}: the event's name is missing`);
  if (Buffer.byteLength(name) > MAX_NAME_BYTES)
    throw new DataError(`${place}: the name is over ${MAX_NAME_BYTES} bytes`);
  const digits = /^hex:/i.test(text) ? text.slice(4).replace(/\s/g, "") : undefined;
  const data = digits === undefined ? Buffer.from(text) : Buffer.from(digits, "hex");
  if (digits !== undefined && 2 * data.length !== digits.length) {
    throw new DataError(`${place}: "hex:" must be followed by pairs of hex digits`);
  }
  if (data.length > MAX_DATA_BYTES) {
    throw new DataError(`${place}: the event's data takes ${data.length} bytes, above the limit of ${MAX_DATA_BYTES}`);
  }
  return { name, data };
}

function parseTime(word: string, place: string): number {
  if (!/^\d{1,9}(:[0-5]\d){0,2}([.,]\d+)?$/.test(word)) {
    throw new DataError(`${place}: "${word.slice(0, 40)}" is not a time, such as 12.5 or 1:02:30, nor "live"`);
  }
  return word
    .replace(",", ".")
    .split(":")
    .reduce((sum, part) => sum * 60 + Number(part), 0);
}

/** Reads lines of `TIME NAME [TEXT]`, and of `live NAME` for events that are only ever fired live. */
export function parseEventList(text: string, file: string): EventList {
  const names = new Set<string>();
  const timed: TimedEvent[] = [];
  text.split("\n").forEach((line, index) => {
    const meaning = meaningOf(line);
    if (meaning === undefined) return;
    const place = `${file}:${index + 1}`;
    const [time, rest] = firstWord(meaning);
    const seconds = time.toLowerCase() === "live" ? undefined : parseTime(time, place);
    const event = parseEvent(rest, place);
    if (seconds !== undefined) timed.push({ ...event, seconds });
    else if (event.data.length > 0) throw new DataError(`${place}: "live" takes one name, and nothing more`);
    if (names.add(event.name).size > MAX_NAMES) throw new DataError(`${place}: more than ${MAX_NAMES} different names`);
  });
  if (names.size === 0) throw new DataError(`${file} lists no events; write lines such as "12.5 goal 1-0"`);
  return { names: [...names], timed: timed.sort((a, b) => a.seconds - b.seconds) };
}
