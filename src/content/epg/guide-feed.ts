import type { Warn } from "../../core/errors.js";
import type { EitEngine, ServiceChoice } from "./eit/engine.js";
import type { GuideEvent } from "./guide.js";
import type { Steps } from "./steps.js";

export const LAST_GOOD_GUIDE = "the last good guide stays on air";

/** A service, and what a guide that has just been read holds for it. */
export interface Listing {
  channel: string;
  service: ServiceChoice;
  /** Absent if the guide lacks the channel. */
  events: (() => readonly GuideEvent[]) | undefined;
  /** The same from one reading to the next while the events are. Absent if that is not known. */
  edition?: unknown;
}

/** Gives an engine the events of each new reading of a guide, a service at a time. */
export class GuideFeed {
  private loaded = new Map<ServiceChoice, { end: number; edition: unknown }>();

  constructor(
    private readonly engine: EitEngine,
    private readonly warn: Warn,
  ) {}

  /** When the last of all the events ends, in Unix seconds. */
  get end(): number {
    return Math.max(0, ...[...this.loaded.values()].map(({ end }) => end));
  }

  /** When the service's last event ends; undefined if the guide does not cover it. */
  endOf(service: ServiceChoice): number | undefined {
    return this.loaded.get(service)?.end;
  }

  /** Says that the service's events have been replaced from elsewhere. */
  forget(service: ServiceChoice): void {
    this.loaded.delete(service);
  }

  /** A channel that has gone keeps its last events, and a service that is no longer listed loses them. */
  *apply(path: string, listings: readonly Listing[]): Steps<void> {
    const listed = new Set(listings.map(({ service }) => service));
    for (const service of this.loaded.keys()) {
      if (listed.has(service)) continue;
      this.loaded.delete(service);
      this.engine.removeService(service);
    }
    const lost: string[] = [];
    for (const { channel, service, events: read, edition } of listings) {
      const earlier = this.loaded.get(service);
      if (!read && earlier) lost.push(channel);
      if (!read || (edition !== undefined && edition === earlier?.edition)) continue;
      const events = read();
      this.loaded.set(service, { end: events.at(-1)?.stop ?? 0, edition });
      this.engine.setEvents(service, events);
      yield;
    }
    if (lost.length > 0) this.warn(`${path} no longer has ${lost.join(", ")}; the last events stay on air`);
  }
}
