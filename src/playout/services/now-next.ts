import { DAY, type GuideEvent, HOUR } from "../../content/epg/guide.js";
import { titledEvent } from "../loaders/guide.js";
import type { Item, Turn } from "./lineup.js";

/** Makes a service's present and following events from what it plays. */
export class NowNext {
  private events: GuideEvent[] = [];

  constructor(private readonly announce: (events: GuideEvent[]) => void) {}

  /** @param turns the one that is on or about to be, and those that will follow it @param name the service's */
  follow(turns: readonly Turn<Item>[], name: string, now: number): void {
    const [first] = turns;
    const filler = this.events.findLast(({ start }) => start <= first.start + 1);
    // Filler starts again every two seconds, but is one event.
    const isKnownFiller = !first.item && filler?.texts[0].title === name && filler.stop > first.start;
    const coming = turns
      .map((turn) => {
        const start = turn === first && isKnownFiller ? filler.start : Math.round(turn.start);
        return titledEvent(turn.item?.title ?? name, start, Math.round(Math.min(turn.end, start + DAY)));
      })
      .filter(({ start, stop }) => stop > start);
    const firstStart = coming.at(0)?.start ?? 0;
    const stillOn = this.events.filter(({ start, stop }) => stop > now - 1 && start < firstStart - 1);
    this.give([...stillOn, ...coming]);
  }

  /** For a feed that says nothing of what it plays: each hour is an event with the service's name. */
  nameTheHours(name: string, now: number): void {
    const hour = HOUR * Math.floor(now / HOUR);
    this.give([0, 1, 2].map((ahead) => titledEvent(name, hour + ahead * HOUR, hour + (ahead + 1) * HOUR)));
  }

  /** After the clock has been set, the events so far have the wrong times. */
  forget(): void {
    this.events = [];
  }

  private give(events: GuideEvent[]): void {
    if (JSON.stringify(events) === JSON.stringify(this.events)) return;
    this.events = events;
    this.announce(events);
  }
}
