import type { EitEngine } from "../../content/epg/eit/engine.js";
import { rateOfEvents } from "../../content/epg/eit/repetition.js";
import { DAY, type GuideEvent } from "../../content/epg/guide.js";
import type { Steps } from "../../content/epg/steps.js";
import { PCR_HZ } from "../../core/clock.js";
import { eventOf, FORECAST_DAYS, forecast, horizonAt, isListedAlone } from "./forecast.js";
import type { Rundown } from "./rundown.js";
import type { Air } from "./track.js";

const REVIEW_TICKS = 0.5 * PCR_HZ;
/** Receivers need time to read a schedule, so it is replaced no sooner than this. While clips are being encoded, each changes it. */
const REST_SECONDS = { usual: 10, encoding: 120 };
const STEPS_AT_A_TIME = 4;

/** A service that the guide does not cover. */
export interface Unlisted {
  id: number;
  name: string;
  rundown: Rundown;
}

interface Sent {
  /** What it was made from. */
  basis: string;
  /** The multiplex's time until which it stays. */
  restsUntil: number;
  starts: Set<number>;
  rate: number;
}

/** Makes the EIT schedules of services from their slots and playlists, in bounded steps, and within spare capacity. */
export class OwnSchedules {
  private readonly sent = new Map<number, Sent>();
  private making: Steps<void> | undefined;
  private reviewAt = 0;
  private hasToldOfRoom = false;

  /** @param room the bit/s that they may take together */
  constructor(
    private readonly engine: EitEngine,
    private readonly unlisted: () => Unlisted[],
    private readonly room: () => number,
    private readonly air: Air,
  ) {}

  /** The bit/s that they need. */
  get rate(): number {
    let rate = 0;
    for (const each of this.sent.values()) rate += each.rate;
    return rate;
  }

  /** Call it at each stride of the stream. */
  advance(): void {
    const now = this.air.now();
    if (!this.making && now >= this.reviewAt) {
      this.making = this.review();
      this.reviewAt = now + REVIEW_TICKS;
    }
    for (let steps = 0; this.making && steps < STEPS_AT_A_TIME; steps++) {
      if (this.making.next().done) this.making = undefined;
    }
  }

  /** Says that the service has gone, or has its schedule from elsewhere. */
  forget(id: number): void {
    this.sent.delete(id);
    this.making = undefined;
  }

  private *review(): Steps<void> {
    const { air } = this;
    const services = this.unlisted();
    const share = this.room() / services.length;
    for (const service of services) {
      const { rundown } = service;
      const now = air.unixAt(air.now());
      const basis = [service.name, rundown.revision, rundown.clips.revision, rundown.order.revision, horizonAt(now)];
      const earlier = this.sent.get(service.id);
      const isDue = earlier ? air.now() >= earlier.restsUntil : rundown.isTried;
      const isCurrent = earlier?.basis === `${basis},${share}` && !hasStrayed(rundown, earlier);
      if (!isDue || isCurrent) continue;
      const programmes = yield* forecast(rundown.order, service.name, now);
      const { events, rate } = this.fit(programmes.map(eventOf), share, now);
      this.engine.setSchedule(service.id, events);
      this.sent.set(service.id, {
        basis: `${basis},${share}`,
        restsUntil: air.now() + PCR_HZ * REST_SECONDS[rundown.clips.pendingCount > 0 ? "encoding" : "usual"],
        starts: new Set(programmes.map(({ start }) => Math.round(start))),
        rate,
      });
      yield;
    }
  }

  /** As many days as the share has room for. */
  private fit(all: GuideEvent[], share: number, now: number): { events: GuideEvent[]; rate: number } {
    let events = all.map((event) => this.engine.writer.pack(event));
    let days = FORECAST_DAYS;
    while (events.length > 0 && rateOfEvents(events, now) > share) {
      days--;
      const end = horizonAt(now) - (FORECAST_DAYS - days) * DAY;
      events = days < 0 ? [] : events.filter(({ start }) => start < end);
    }
    if (days < FORECAST_DAYS && !this.hasToldOfRoom) {
      this.hasToldOfRoom = true;
      this.air.warn(`the multiplex has too little spare rate for ${FORECAST_DAYS} days of guide, so it sends fewer`);
    }
    return { events, rate: rateOfEvents(events, now) };
  }
}

/** Whether a programme has begun at another time than was foretold. */
function hasStrayed({ order: { turn } }: Rundown, { starts }: Sent): boolean {
  return turn !== undefined && isListedAlone(turn) && !starts.has(Math.round(turn.start));
}
