/** Puts a channel's events in order, one at a time, and keeps count of what that took. */
import type { Flaws, Place } from "../../core/flaws.js";
import { type GuideEvent, HOUR, MAX_DURATION } from "./guide.js";

/** How far away the next start may be, to stand in for a missing stop. */
export const MAX_OPEN_DURATION: number = 24 * HOUR;

/** Where in a file an event came from. */
export interface Origin {
  line: number;
  /** Whether a programme was skipped just before it, which explains a gap. */
  followsLoss: boolean;
}

/**
 * Of two events that start together, the later in the list wins. A stop of NaN is a missing one.
 * @param origins one for each event
 */
export function mendEvents(
  events: readonly GuideEvent[],
  channel: string,
  flaws: Flaws,
  origins?: readonly Origin[],
): GuideEvent[] {
  const order = events.map((_, index) => index).sort((a, b) => events[a].start - events[b].start);
  const mended: GuideEvent[] = [];
  for (const [rank, index] of order.entries()) {
    const event = events[index];
    const nextIndex: number | undefined = order[rank + 1];
    const next = nextIndex === undefined ? Number.POSITIVE_INFINITY : events[nextIndex].start;
    const place: Place =
      origins?.[index].line ??
      (() => `${channel} at ${new Date(1000 * event.start).toISOString().replace(".000", "")}`);
    if (next === event.start) {
      flaws.add(place, "a programme starts together with a later one", "the duplicate is skipped");
      continue;
    }
    let { stop } = event;
    if (!(stop > event.start)) {
      const remedy = "it ends at the next start, or else after an hour";
      if (Number.isNaN(stop)) flaws.remark(place, "a programme has no stop time", remedy);
      else flaws.add(place, "a programme has an unreadable or impossible stop time", remedy);
      stop = next - event.start <= MAX_OPEN_DURATION ? next : event.start + HOUR;
    } else if (stop > next) {
      stop = next;
      flaws.add(place, "a programme overlaps the next", "it ends at the next start");
    } else if (stop < next && nextIndex !== undefined && !origins?.[nextIndex].followsLoss) {
      flaws.remark(place, "a gap follows a programme", "it has no present event");
    }
    if (stop - event.start > MAX_DURATION) {
      stop = event.start + MAX_DURATION;
      flaws.add(place, "a programme is too long for DVB", "cut to 99:59:59");
    }
    mended.push(stop === event.stop ? event : { ...event, stop });
  }
  return mended;
}
