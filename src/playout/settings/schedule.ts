/** Slots by the clock. Times without an offset are in the multiplex's time zone. */
import { DAY } from "../../content/epg/guide.js";
import type { TimeZone } from "../../content/epg/time-zone.js";
import { UsageError } from "../../core/errors.js";

/** In the order of `Date.getDay`. */
export const WEEKDAYS = ["sun", "mon", "tue", "wed", "thu", "fri", "sat"] as const;

export type StartTime = { daily: [hour: number, minute: number, second: number] } | { once: string };

export interface Timed {
  at: StartTime;
  days?: readonly (typeof WEEKDAYS)[number][];
}

export function parseStartTime(word: string): StartTime {
  const [, hour, minute, second = "0"] = /^([01]?\d|2[0-3]):([0-5]\d)(?::([0-5]\d))?$/.exec(word) ?? [];
  if (hour) return { daily: [Number(hour), Number(minute), Number(second)] };
  const once = word.replace(" ", "T");
  const isDate = /^\d{4}-\d\d-\d\dT\d\d:\d\d(:\d\d)?(Z|[+-]\d\d:\d\d)?$/.test(once) && !Number.isNaN(Date.parse(once));
  // Date.parse would take 30 February for a day in March.
  if (isDate && new Date(once.slice(0, 10)).toISOString().startsWith(once.slice(0, 10))) return { once };
  throw new UsageError(`"${word}" is not a time such as 20:30, or a date and time such as 2030-12-24 20:30`);
}

/** A day, or a minute of one, as the start of an ISO 8601 time, so that text compares as time does. */
export function parseLocalDate(word: string): string {
  const date = word.replace(" ", "T");
  const time = /^\d{4}-\d\d-\d\d(T\d\d:\d\d)?$/.test(date)
    ? Date.parse(date.length > 10 ? `${date}Z` : date)
    : Number.NaN;
  if (!Number.isNaN(time) && new Date(time).toISOString().startsWith(date)) return date;
  throw new UsageError(`"${word}" is not a date such as 2030-12-24, or 2030-12-24 20:30`);
}

/** The last day counts whole. A last time is the first minute that is outside. */
export function isWithinDates(
  { from, until }: { from?: string; until?: string },
  time: number,
  zone: TimeZone,
): boolean {
  const now = new Date(1000 * zone.toWall(time)).toISOString();
  const isOver = until !== undefined && now >= (until.includes("T") ? until : `${until}T24`);
  return now >= (from ?? "") && !isOver;
}

/** 1 January 1970 was a Thursday. */
const FIRST_WEEKDAY = 4;

/** A schedule is laid out for so many days at a time. */
const SPAN_DAYS = 16;
/** Every daily slot starts within so many days of any time, in any time zone. */
const REACH_DAYS = 9;
const SPANS_KEPT = 3;

function timeOfDate(date: string, zone: TimeZone): number {
  const hasOffset = /(Z|[+-]\d\d:\d\d)$/.test(date);
  return hasOffset ? Date.parse(date) / 1000 : zone.fromWall(Date.parse(`${date}Z`) / 1000);
}

/** The slot's starts in and around that span, in Unix seconds. */
function startsAround({ at, days }: Timed, span: number, zone: TimeZone): number[] {
  if ("once" in at) return [timeOfDate(at.once, zone)];
  const [hour, minute, second] = at.daily;
  const starts: number[] = [];
  for (let day = span * SPAN_DAYS - REACH_DAYS; day < (span + 1) * SPAN_DAYS + REACH_DAYS; day++) {
    const isOn = days?.includes(WEEKDAYS[(day + FIRST_WEEKDAY) % 7]) ?? true;
    if (isOn) starts.push(zone.fromWall(day * DAY + 3600 * hour + 60 * minute + second));
  }
  return starts;
}

export interface Period<Slot> {
  /** Absent before the first slot of a schedule that has only dates. */
  slot: Slot | undefined;
  start: number;
  end: number;
}

/** A slot on a date comes before one on certain days, and that before one on every day. */
function precedenceOf({ at, days }: Timed): number {
  if ("once" in at) return 2;
  return days ? 1 : 0;
}

/** The places of two slots that start together, and of which neither comes before the other. */
export function findClash(slots: readonly Timed[], zone: TimeZone): [number, number] | undefined {
  const places = new Map<string, number>();
  for (const [place, { at, days }] of slots.entries()) {
    const times =
      "once" in at ? [timeOfDate(at.once, zone)] : [...new Set(days ?? ["daily"])].map((day) => `${day} ${at.daily}`);
    for (const time of times.map(String)) {
      const earlier = places.get(time);
      if (earlier !== undefined) return [earlier, place];
      places.set(time, place);
    }
  }
  return undefined;
}

/** In order of time. Of those that start together, the one that counts is last. */
type Timetable<Slot> = { slot: Slot; start: number }[];

/** By schedule. The stream's thread asks for a slot at every picture, and hundreds of times for a guide. */
const timetables = new WeakMap<readonly Timed[], { zone: TimeZone; bySpan: Map<number, Timetable<Timed>> }>();

function timetableAround<Slot extends Timed>(slots: readonly Slot[], time: number, zone: TimeZone): Timetable<Slot> {
  const span = Math.floor(time / DAY / SPAN_DAYS);
  const earlier = timetables.get(slots);
  const known = earlier?.zone === zone ? earlier.bySpan : new Map();
  timetables.set(slots, { zone, bySpan: known });
  if (!known.has(span)) {
    const timetable = slots.flatMap((slot) => startsAround(slot, span, zone).map((start) => ({ slot, start })));
    timetable.sort((a, b) => a.start - b.start || precedenceOf(a.slot) - precedenceOf(b.slot));
    if (known.size === SPANS_KEPT) known.clear();
    known.set(span, timetable);
  }
  return known.get(span);
}

/** The slot that is on at that Unix time. */
export function periodAt<Slot extends Timed>(slots: readonly Slot[], time: number, zone: TimeZone): Period<Slot> {
  const timetable = timetableAround(slots, time, zone);
  const place = timetable.findLastIndex(({ start }) => start <= time);
  const { slot, start } = timetable[place] ?? { slot: undefined, start: Number.NEGATIVE_INFINITY };
  return { slot, start, end: timetable[place + 1]?.start ?? Number.POSITIVE_INFINITY };
}
