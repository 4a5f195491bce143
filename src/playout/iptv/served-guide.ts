import { setImmediate } from "node:timers/promises";
import { readEvents } from "../../content/epg/eit/read-events.js";
import type { GuideEvent } from "../../content/epg/guide.js";
import { TimeZone } from "../../content/epg/time-zone.js";
import { XMLTV_END, xmltvOpening, xmltvProgrammes } from "../../content/epg/xmltv/write.js";
import { EitStore } from "../../psi/live/eit-store.js";
import { guideIdOf, type Listed } from "./playlists.js";

const UTC = new TimeZone("UTC");

/**
 * Now and next may lie within a block of the schedule, and players draw programmes that overlap on top of each other.
 * So each gives way to one that starts later, and goes on after it. @param events in order of their starts
 */
export function withoutOverlaps(events: readonly GuideEvent[]): GuideEvent[] {
  const pieces: GuideEvent[] = [];
  const begun: GuideEvent[] = [];
  for (const [index, event] of events.entries()) {
    const nextStart = events.at(index + 1)?.start ?? Number.POSITIVE_INFINITY;
    begun.push(event);
    for (let time = event.start; time < nextStart && begun.length > 0; ) {
      const latest = begun[begun.length - 1];
      const stop = Math.min(latest.stop, nextStart);
      if (stop > time) pieces.push({ ...latest, start: time, stop });
      if (stop === latest.stop) begun.pop();
      time = Math.max(time, stop);
    }
  }
  return pieces;
}

/** The guide that is on air, whichever file, list or feed it comes from, as XMLTV. */
export class ServedGuide {
  private readonly stores = new Map<number, EitStore>();

  take(section: Uint8Array): void {
    const id = (section[3] << 8) | section[4];
    const store = this.stores.get(id) ?? new EitStore();
    this.stores.set(id, store);
    store.take(section);
  }

  forget(id: number): void {
    this.stores.delete(id);
  }

  /** A service at a time, so that the streams go on meanwhile. */
  async *write(services: readonly Listed[]): AsyncGenerator<string> {
    yield xmltvOpening(services.map((service) => [guideIdOf(service), service.name]));
    for (const service of services) {
      await setImmediate();
      const events = readEvents(this.stores.get(service.id)?.sections ?? []);
      yield xmltvProgrammes(guideIdOf(service), withoutOverlaps(events), UTC);
    }
    yield XMLTV_END;
  }
}
