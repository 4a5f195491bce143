/** Slots by the clock. Times without an offset are in the process's time zone. */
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

/** The slot's starts in the week before and after, in Unix seconds. */
function startsAround({ at, days }: Timed, now: Date): number[] {
  if ("once" in at) return [Date.parse(at.once) / 1000];
  const noons = Array.from(
    { length: 15 },
    (_, day) => new Date(now.getFullYear(), now.getMonth(), now.getDate() + day - 7, 12),
  );
  return noons
    .filter((noon) => days?.includes(WEEKDAYS[noon.getDay()]) ?? true)
    .map((noon) => noon.setHours(...at.daily) / 1000);
}

export interface Period<Slot> {
  /** Absent before the first slot of a schedule that has only dates. */
  slot: Slot | undefined;
  start: number;
  end: number;
}

/** The slot that is on at that Unix time. Of two that start together, the later in the list wins. */
export function periodAt<Slot extends Timed>(slots: readonly Slot[], time: number): Period<Slot> {
  const period: Period<Slot> = { slot: undefined, start: Number.NEGATIVE_INFINITY, end: Number.POSITIVE_INFINITY };
  for (const slot of slots) {
    for (const start of startsAround(slot, new Date(1000 * time))) {
      if (start > time) period.end = Math.min(period.end, start);
      else if (start >= period.start) Object.assign(period, { slot, start });
    }
  }
  return period;
}
