import { DAY, type GuideEvent } from "./guide.js";
import type { TimeZone } from "./time-zone.js";

export const REPEAT_PATTERNS = ["day", "weekday", "week"] as const;
export type RepeatPattern = (typeof REPEAT_PATTERNS)[number];

/** The next `count` showings, at the same time on the station's clock whatever summer time does. */
export function repeatsOf<Event extends GuideEvent>(
  event: Event,
  every: RepeatPattern,
  count: number,
  zone: TimeZone,
): Event[] {
  const repeats: Event[] = [];
  for (let wall = zone.toWall(event.start); repeats.length < count; ) {
    wall += every === "week" ? 7 * DAY : DAY;
    if (every === "weekday" && new Date(1000 * wall).getUTCDay() % 6 === 0) continue;
    const start = zone.fromWall(wall);
    repeats.push({ ...event, start, stop: start + event.stop - event.start });
  }
  return repeats;
}
