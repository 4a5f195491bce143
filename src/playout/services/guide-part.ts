import { EitCarousel } from "../../content/epg/eit/carousel.js";
import { EitEngine } from "../../content/epg/eit/engine.js";
import { type GuideEvent, HOUR } from "../../content/epg/guide.js";
import { viewOf } from "../../core/bytes.js";
import { PCR_HZ } from "../../core/clock.js";
import type { Warn } from "../../core/errors.js";
import { PACKET_BITS, PACKET_SIZE, pidOf } from "../../core/packet.js";
import { EIT_PID, TIME_PID } from "../../psi/live/pids.js";
import { type GuidePlan, titledEvent } from "../guide-plan.js";
import type { Item, Turn } from "../lineup.js";
import { isSame, type ServicePlan } from "../service-plan.js";
import type { Clock, Outlet, Outlets, Part } from "./part.js";

/** The EIT, TDT and TOT: from the guide, or else from what each service plays. */
export class GuidePart implements Part {
  private engine: EitEngine | undefined;
  private carousel: EitCarousel | undefined;
  private plan: GuidePlan | undefined;
  private outlets: (Outlet | undefined)[] = [];
  private services: readonly ServicePlan[] = [];
  /** The events that each service has now. */
  private readonly given = new Map<number, readonly GuideEvent[]>();
  private time = 0;
  private hour = Number.NaN;

  constructor(
    private readonly allOutlets: Outlets,
    private readonly clock: Clock,
    private readonly warn: Warn,
  ) {}

  follow(plan: GuidePlan, services: readonly ServicePlan[]): void {
    if (!isSame(plan.options, this.plan?.options)) this.restart(plan);
    for (const id of this.given.keys()) {
      if (services.some((service) => service.id === id) && (plan.events.has(id) || !this.plan?.events.has(id)))
        continue;
      this.given.delete(id);
      if (!services.some((service) => service.id === id)) this.engine?.removeService(id);
    }
    for (const { id } of services) {
      const events = plan.events.get(id);
      if (events && events !== this.given.get(id)) this.give(id, events);
    }
    if (this.carousel) this.carousel.rate = plan.rate;
    [this.plan, this.services, this.hour] = [plan, services, Number.NaN];
  }

  /** Takes the turn that is about to start, and those that will follow it. */
  announce({ id, settings }: ServicePlan, turns: readonly Turn<Item>[]): void {
    if (this.plan?.events.has(id) || settings.feed) return;
    const now = this.clock.unixAt(this.clock.now());
    const eventOf = ({ item, start, end }: Turn<Item>): GuideEvent =>
      titledEvent(item?.title ?? settings.name, Math.round(start), Math.round(Math.min(end, start + HOUR * 24)));
    const earlier = this.given.get(id) ?? [];
    const coming = turns.map(eventOf).filter(({ start, stop }) => stop > start);
    // Filler is announced again every two seconds, but is one event.
    const isKnown =
      !turns[0].item &&
      earlier.some(({ texts, start, stop }) => texts[0].title === settings.name && start <= now && stop > now + 60);
    const onAir = earlier.filter(({ start, stop }) => stop > now - 1 && start < (coming.at(0)?.start ?? 0) - 1);
    if (!isKnown) this.give(id, [...onAir, ...coming]);
  }

  advance(until: number): void {
    const { carousel, clock } = this;
    if (!carousel) return;
    const hour = HOUR * Math.floor(clock.unixAt(this.time) / HOUR);
    if (hour !== this.hour) this.nameTheHour(hour);
    const spacing = (PACKET_BITS * PCR_HZ) / carousel.rate;
    carousel.write(clock.unixAt(this.time), Math.ceil((until - this.time) / spacing), {
      write: (packets) => {
        for (let at = 0; at < packets.length; at += PACKET_SIZE, this.time += spacing) {
          this.outlets[pidOf(packets, at)]?.queue.addTimed(viewOf(packets), at, this.time);
        }
      },
    });
  }

  /** A feed says nothing of what it plays, so each hour is an event with the service's name. */
  private nameTheHour(hour: number): void {
    this.hour = hour;
    for (const { id, settings } of this.services) {
      if (!settings.feed || this.plan?.events.has(id)) continue;
      this.give(
        id,
        [0, 1, 2].map((ahead) => titledEvent(settings.name, hour + ahead * HOUR, hour + (ahead + 1) * HOUR)),
      );
    }
  }

  private give(id: number, events: readonly GuideEvent[]): void {
    this.given.set(id, events);
    this.engine?.setEvents(id, events);
  }

  private restart({ options, rate }: GuidePlan): void {
    const editions = new Map(
      this.engine?.subTables().flatMap(({ key, edition }) => (edition ? [[key, edition] as const] : [])),
    );
    this.engine = new EitEngine({ ...options, editions, warn: this.warn });
    this.carousel = new EitCarousel(this.engine, rate);
    for (const [id, events] of this.given) this.engine.setEvents(id, events);
    this.outlets = [];
    for (const pid of [EIT_PID, TIME_PID]) this.outlets[pid] = this.allOutlets.open(pid);
    this.time = this.clock.now();
  }
}
