import { type GuideEvent, HOUR } from "../../content/epg/guide.js";
import { titledEvent } from "../loaders/guide.js";
import { billingOf, eventOf } from "./forecast.js";
import type { Item, Turn } from "./lineup.js";

/** The most seconds from a service's start to its first picture. */
const START_DELAY = 2;

/** Makes a service's present and following events from what it plays. */
export class NowNext {
  private events: GuideEvent[] = [];
  /** The turns that have begun and are not over. They are chosen ahead of the air, so there may be several. */
  private begun: GuideEvent[] = [];
  /** The first event is present from the first packet, so that now/next does not change before it has been read. */
  private opening: { start: number; announcedStart: number } | undefined;

  constructor(private readonly announce: (events: GuideEvent[]) => void) {}

  /** @param turns the one that is on or about to be, and those that will follow it @param name the service's */
  follow(turns: readonly Turn<Item>[], name: string, now: number): void {
    const [current, ...foreseen] = turns.map((turn) => eventOf(billingOf(turn, name)));
    this.opening ??= { start: current.start, announcedStart: Math.floor(now) };
    const { start: firstStart, announcedStart } = this.opening;
    if (current.start === firstStart && firstStart - announcedStart <= START_DELAY)
      current.start = Math.min(firstStart, announcedStart);
    const previous = this.begun.at(-1);
    // Filler starts again every two seconds, but is one event.
    if (
      !turns[0].item &&
      !turns[0].billing &&
      previous?.texts[0].title === name &&
      previous.stop > Math.min(current.stop - 2, current.start + HOUR)
    ) {
      current.start = previous.start;
      current.stop = Math.min(current.stop, previous.stop);
    }
    const earlier = this.begun.map((event) => ({ ...event, stop: Math.min(event.stop, current.start) }));
    this.begun = [...earlier.filter(({ start, stop }) => stop > start && stop > now - 1), current];
    this.give([...this.begun, ...foreseen].filter(({ start, stop }) => stop > start));
  }

  /** For a feed that says nothing of what it plays: each hour is an event with the service's name. */
  nameTheHours(name: string, now: number): void {
    const hour = HOUR * Math.floor(now / HOUR);
    this.give([0, 1, 2].map((ahead) => titledEvent(name, hour + ahead * HOUR, hour + (ahead + 1) * HOUR)));
  }

  /** After the clock has been set, the events so far have the wrong times. */
  forget(): void {
    this.begun = [];
  }

  private give(events: GuideEvent[]): void {
    if (JSON.stringify(events) === JSON.stringify(this.events)) return;
    this.events = events;
    this.announce(events);
  }
}
