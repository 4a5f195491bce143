import { DAY } from "../../guide.js";
import type { EventJson } from "../api.js";
import { instantOf, wallOf } from "./times.js";

/** An event's place in a day's column: seconds from midnight, and a lane among those that share its time. */
export interface Block {
  event: EventJson;
  top: number;
  bottom: number;
  lane: number;
  lanes: number;
}

/** @param events one channel's, in order */
export function layOut(events: readonly EventJson[], day: number): Block[] {
  const blocks: Block[] = [];
  let cluster: Block[] = [];
  let laneEnds: number[] = [];
  const spans = events.map((event) => {
    const [start, stop] = [wallOf(event.start) - day, wallOf(event.stop) - day];
    // When summer time ends, the clock can show an earlier time at the stop than at the start.
    return { event, start, stop: stop > start ? stop : start + instantOf(event.stop) - instantOf(event.start) };
  });
  for (const { event, start, stop } of spans.sort((a, b) => a.start - b.start)) {
    if (stop <= 0 || start >= DAY) continue;
    const [top, bottom] = [Math.max(0, start), Math.min(DAY, stop)];
    if (laneEnds.every((end) => end <= top)) [cluster, laneEnds] = [[], []];
    const free = laneEnds.findIndex((end) => end <= top);
    const block = { event, top, bottom, lane: free < 0 ? laneEnds.length : free, lanes: 1 };
    laneEnds[block.lane] = bottom;
    blocks.push(block);
    cluster.push(block);
    for (const member of cluster) member.lanes = laneEnds.length;
  }
  return blocks;
}

/** A label beside events that are too short to hold their own. Its top is in seconds from midnight. */
export interface Callout {
  events: EventJson[];
  top: number;
}

/** A label slides down to make room for those above it, by up to so many labels. Further ones share the last. */
const MAX_SLIDE = 3;

/** @param height a label's, in seconds */
export function calloutsFor(short: readonly Block[], height: number): Callout[] {
  const callouts: Callout[] = [];
  for (const { event, top } of short) {
    const last = callouts.at(-1);
    const free = last ? last.top + height : 0;
    const place = Math.max(Math.min(top, DAY - height), free);
    if (last && (place > top + MAX_SLIDE * height || place > DAY - height)) last.events.push(event);
    else callouts.push({ events: [event], top: place });
  }
  return callouts;
}
