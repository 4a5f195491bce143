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

/** The slot's starts in the week before and after, in Unix seconds. */
function startsAround({ at, days }: Timed, time: number, zone: TimeZone): number[] {
  if ("once" in at) {
    const hasOffset = /(Z|[+-]\d\d:\d\d)$/.test(at.once);
    return [hasOffset ? Date.parse(at.once) / 1000 : zone.fromWall(Date.parse(`${at.once}Z`) / 1000)];
  }
  const [hour, minute, second] = at.daily;
  const today = Math.floor(zone.toWall(time) / DAY);
  const reach = days ? 7 : 1;
  return Array.from({ length: 2 * reach + 1 }, (_, index) => today + index - reach)
    .filter((day) => days?.includes(WEEKDAYS[(day + FIRST_WEEKDAY) % 7]) ?? true)
    .map((day) => zone.fromWall(day * DAY + 3600 * hour + 60 * minute + second));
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
  for (const [place, slot] of slots.entries()) {
    const { at, days } = slot;
    const times =
      "once" in at ? startsAround(slot, 0, zone) : [...new Set(days ?? ["daily"])].map((day) => `${day} ${at.daily}`);
    for (const time of times.map(String)) {
      const earlier = places.get(time);
      if (earlier !== undefined) return [earlier, place];
      places.set(time, place);
    }
  }
  return undefined;
}

/** The slot that is on at that Unix time. */
export function periodAt<Slot extends Timed>(slots: readonly Slot[], time: number, zone: TimeZone): Period<Slot> {
  const period: Period<Slot> = { slot: undefined, start: Number.NEGATIVE_INFINITY, end: Number.POSITIVE_INFINITY };
  for (const slot of slots) {
    for (const start of startsAround(slot, time, zone)) {
      if (start > time) period.end = Math.min(period.end, start);
      const isOutranked = start === period.start && precedenceOf(slot) < precedenceOf(period.slot ?? slot);
      if (start <= time && start >= period.start && !isOutranked) Object.assign(period, { slot, start });
    }
  }
  return period;
}
