/** Puts a channel's events in order, one at a time, and keeps count of what that took. */
import { type GuideEvent, HOUR, MAX_DURATION } from "./guide.js";

export class Mends {
  private readonly kinds = new Map<string, { count: number; first: string }>();

  /** @param place is asked only for the first of its kind */
  add(what: string, place: () => string): void {
    const kind = this.kinds.get(what);
    if (kind) kind.count++;
    else this.kinds.set(what, { count: 1, first: place() });
  }

  /** One for each kind. */
  lines(): string[] {
    return [...this.kinds].map(([what, { count, first }]) => `${what}: ${count} (first: ${first})`);
  }
}

/** Of two events that start together, the later in the list wins. A stop of NaN is a missing one. */
export function mendEvents(events: readonly GuideEvent[], channel: string, mends: Mends): GuideEvent[] {
  const sorted = events.toSorted((a, b) => a.start - b.start);
  const mended: GuideEvent[] = [];
  let index = 0;
  const place = (): string => `${channel} at ${new Date(1000 * sorted[index].start).toISOString().replace(".000", "")}`;
  const note = (what: string): void => mends.add(what, place);
  for (; index < sorted.length; index++) {
    const event = sorted[index];
    const next = sorted[index + 1]?.start ?? Number.POSITIVE_INFINITY;
    if (next === event.start) {
      note("duplicates dropped");
      continue;
    }
    let { stop } = event;
    if (!(stop > event.start)) {
      const isNear = next - event.start <= 24 * HOUR;
      stop = isNear ? next : event.start + HOUR;
      note(`missing or impossible stop times set to ${isNear ? "the next start" : "an hour after the start"}`);
    } else if (stop > next) {
      stop = next;
      note("overlaps ended at the next start");
    } else if (stop < next && index + 1 < sorted.length) {
      note("gaps left with no present event");
    }
    if (stop - event.start > MAX_DURATION) {
      stop = event.start + MAX_DURATION;
      note("events cut to the longest duration, 99:59:59");
    }
    mended.push(stop === event.stop ? event : { ...event, stop });
  }
  return mended;
}
