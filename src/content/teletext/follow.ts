import type { Sink } from "../../core/stage.js";
import { sleep } from "../../io/timer.js";
import { FIELDS_PER_SECOND, type PageCarousel } from "./carousel.js";

const FIELD_MS = 1000 / FIELDS_PER_SECOND;
const POLL_MS = 300;
/** More than the pipes between here and the air hold. */
const MAX_LEAD_MS = 20_000;

/**
 * Plays a carousel for ever, picking up changes. A field waits in pipes for seconds, so its clock is the time at
 * which it will be due, counted from the start and kept near the system's.
 * @param poll is called a few times a second, to look for them
 * @param paced whether to keep to real time, for an output that would take data at any speed
 */
export function followPages(poll: () => void, carousel: PageCarousel, sink: Sink, paced: boolean): never {
  let polled = 0;
  for (let due = 0; ; due += FIELD_MS) {
    const now = Date.now();
    due = Math.min(Math.max(due, now), now + MAX_LEAD_MS);
    if (paced) sleep(Math.min(due - now, FIELD_MS));
    if (Math.abs(now - polled) >= POLL_MS) {
      polled = now;
      poll();
    }
    sink.write(carousel.nextField(new Date(due)));
  }
}
