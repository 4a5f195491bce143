import { EitCarousel } from "../../content/epg/eit/carousel.js";
import { EitEngine } from "../../content/epg/eit/engine.js";
import type { GuideEvent } from "../../content/epg/guide.js";
import { GuideFeed, LAST_GOOD_GUIDE } from "../../content/epg/guide-feed.js";
import type { Steps } from "../../content/epg/steps.js";
import { PCR_HZ } from "../../core/clock.js";
import type { Condition } from "../../core/condition.js";
import { PACKET_BITS } from "../../core/packet.js";
import type { PidQueue } from "../../multiplexer/pid-queue.js";
import { EIT_PID, TIME_PID } from "../../psi/live/pids.js";
import { Resource } from "../background/resource.js";
import {
  type GuideOrder,
  type GuideService,
  guideRate,
  type LoadedGuide,
  type PackedEvents,
  unpack,
} from "../loaders/guide.js";
import type { Plan } from "../settings/plan.js";
import type { Feed } from "./feed.js";
import { OwnSchedules, type Unlisted } from "./own-schedules.js";
import { RelayedGuide } from "./relayed-guide.js";
import { type Air, type ClaimQueue, isSame, type StreamEntry, type Track } from "./track.js";

/** So many services of a new guide are laid out in each stride of the stream. */
const SERVICES_AT_A_TIME = 2;

function optionsOf({ settings }: Plan): GuideOrder["options"] {
  return {
    transportStreamId: settings.transport_stream_id,
    originalNetworkId: settings.locality.originalNetworkId,
    country: settings.tot_country ?? settings.country,
    region: settings.tot_region,
    encoding: settings.locality.encoding,
    nationalEncoding: settings.locality.nationalEncoding,
    language: settings.language,
    timeZone: settings.timezone,
    kinds: ["pf", "schedule"],
  };
}

function servicesOf({ services }: Plan): GuideService[] {
  return services.map(({ id, settings: { name, channel } }) => ({ id, name, channel }));
}

/** The bit/s that a plan's now/next, TDT and TOT need, with no guide. */
export function leastGuideRate(plan: Plan, now: number): number {
  return guideRate(
    { ...optionsOf(plan), kinds: plan.settings.guide === undefined ? ["pf"] : ["pf", "schedule"] },
    plan.services.map(({ id }) => id),
    now,
  );
}

/** What a multiplex tells its guide. */
export interface GuideSources {
  /** What each service says that it plays, now and next. */
  ownEvents: ReadonlyMap<number, readonly GuideEvent[]>;
  /** The services that play clips or have a schedule. */
  programmed(): Unlisted[];
  /** In bit/s, just now: what the guide has been given, how fast it may send what is due, and what is spare besides. */
  rates: { readonly given: number; readonly pace: number; readonly spare: number };
}

/** The EIT, TDT and TOT: from the guide, or else from a service's feed, or else from what it plays. */
export class GuideTrack implements Track<Plan> {
  /** The bit/s that the loaded guide needs. */
  neededRate: number | undefined;
  private readonly queues: { eit: PidQueue; time: PidQueue };
  private engine!: EitEngine;
  private carousel!: EitCarousel;
  private feed!: GuideFeed;
  private ownSchedules!: OwnSchedules;
  private resource: Resource<LoadedGuide> | undefined;
  private databaseInode: number | undefined;
  private applying: Steps<void> | undefined;
  private time: number;
  /** The services whose events in the guide have all ended. */
  private readonly exhausted = new Set<number>();
  private readonly relayed = new Map<number, RelayedGuide>();
  private readonly staleness: Condition;

  constructor(
    private plan: Plan,
    private readonly sources: GuideSources,
    claim: ClaimQueue,
    private readonly air: Air,
  ) {
    this.queues = { eit: claim(EIT_PID), time: claim(TIME_PID) };
    this.time = air.now();
    this.staleness = air.conditions.open("guide", "its events");
    this.startEngine();
    this.open();
  }

  get isTried(): boolean {
    return this.resource?.isTried ?? true;
  }

  get failure(): unknown {
    return this.resource?.failure;
  }

  follow(plan: Plan): void {
    const earlier = this.plan;
    this.plan = plan;
    this.markScrambled();
    const queryOf = (each: Plan): unknown => [optionsOf(each), each.settings.guide, servicesOf(each)];
    if (isSame(queryOf(plan), queryOf(earlier))) return;
    this.applying = undefined;
    if (!isSame(optionsOf(plan), optionsOf(earlier))) this.startEngine();
    for (const { id } of earlier.services) {
      if (plan.services.some((service) => service.id === id)) continue;
      this.feed.forget(id);
      this.ownSchedules.forget(id);
      this.engine.removeService(id);
      this.exhausted.delete(id);
      this.relayed.delete(id);
    }
    this.open();
  }

  /** Says that a service's entry in `ownEvents` has changed. */
  announce(id: number): void {
    const events = this.sources.ownEvents.get(id);
    if (!events || this.feed.endOf(id) !== undefined) return;
    if (!this.engine.hasScheduleApart(id)) this.engine.setSchedule(id, this.isScheduleOwed(id) ? [] : "none");
    this.engine.setEvents(id, events);
  }

  /** Says which feed a service has just now. */
  relay(id: number, feed: Feed | undefined): void {
    const earlier = this.relayed.get(id);
    const isWanted = feed?.isOnAir && feed.guide.revision > 0 && this.feed.endOf(id) === undefined;
    if (!feed || !isWanted) {
      if (this.relayed.delete(id)) this.engine.relay(id, []);
      return;
    }
    const relayed = earlier?.feed === feed ? earlier : new RelayedGuide(feed, this.air);
    this.relayed.set(id, relayed);
    const sections = relayed.takeChange();
    if (sections) this.engine.relay(id, sections);
  }

  advance(until: number): boolean {
    const { carousel, queues } = this;
    this.applySome(SERVICES_AT_A_TIME);
    const { given, pace, spare } = this.sources.rates;
    this.ownSchedules.advance();
    carousel.rate = Math.max(pace, given + Math.min(spare, this.ownSchedules.rate));
    for (const { rate } of this.relayed.values()) carousel.rate += rate;
    const spacing = (PACKET_BITS * PCR_HZ) / carousel.rate;
    const unixAtZero = this.air.unixAt(0);
    for (; this.time < until; this.time += spacing) {
      const at = carousel.next(unixAtZero + this.time / PCR_HZ);
      if (at < 0) continue;
      const queue = carousel.heldView.getUint8(at + 2) === EIT_PID ? queues.eit : queues.time;
      queue.addPacket(carousel.heldView, at, this.time);
    }
    return true;
  }

  streams(): StreamEntry[] {
    return [];
  }

  tend(): void {
    this.resource?.tend();
    if (!this.applying) this.findExhausted();
  }

  reload(): void {
    this.resource?.reload();
  }

  /** Events that had ended may be to come again. */
  moveClock(): void {
    if (this.exhausted.size > 0) this.reload();
  }

  close(): void {
    this.resource?.close();
    this.staleness.recover();
  }

  private startEngine(): void {
    const { versions, warn } = this.air;
    this.engine = new EitEngine({ ...optionsOf(this.plan), versions, warn });
    this.carousel = new EitCarousel(this.engine, 1);
    this.feed = new GuideFeed(this.engine, warn);
    this.ownSchedules = new OwnSchedules(this.engine, this.unlisted, () => this.sources.rates.spare, this.air);
    this.exhausted.clear();
    this.relayed.clear();
    this.markScrambled();
    for (const id of this.sources.ownEvents.keys()) this.announce(id);
  }

  private readonly unlisted = (): Unlisted[] =>
    this.isTried && !this.applying
      ? this.sources.programmed().filter(({ id }) => this.feed.endOf(id) === undefined)
      : [];

  /** Whether the SDT promises a schedule that will not be made from the service's own slots or clips. */
  private isScheduleOwed(id: number): boolean {
    const { settings, services } = this.plan;
    return settings.guide !== undefined && services.some((each) => each.id === id && each.settings.feed);
  }

  private markScrambled(): void {
    for (const { id, key } of this.plan.services) this.engine.setScrambled(id, key !== undefined);
  }

  private open(): void {
    const { air, plan } = this;
    const path = plan.settings.guide;
    this.resource?.close();
    this.resource = undefined;
    if (path === undefined) {
      this.neededRate = undefined;
      return;
    }
    const order = { path, options: optionsOf(plan), services: servicesOf(plan), strict: air.isStrict };
    this.resource = new Resource(
      {
        kind: "guide",
        name: path,
        paths: [path],
        load: (warn) =>
          air.host.run("loadGuide", { ...order, databaseInode: this.databaseInode, now: air.unixAt(air.now()) }, warn),
        use: (guide, isFirst) => {
          this.neededRate = guide.rate;
          this.databaseInode = guide.databaseInode;
          this.applying = this.apply(path, guide, isFirst);
          if (!air.isOnAir || !air.isRealTime) this.applySome(Number.POSITIVE_INFINITY);
          if (!isFirst) air.noteEdit("accepted");
        },
        consequence: () => (this.neededRate ? LAST_GOOD_GUIDE : "now/next comes from the playlists"),
        onFailure: (isFirst) => isFirst || air.noteEdit("refused"),
      },
      air,
    );
  }

  private applySome(services: number): void {
    for (let done = 0; this.applying && done < services; done++) {
      if (this.applying.next().done) this.applying = undefined;
    }
  }

  /** @param isNewQuery whether the services, or the file's name, differ from those of the last guide */
  private *apply(path: string, guide: LoadedGuide, isNewQuery: boolean): Steps<void> {
    const services = servicesOf(this.plan);
    const now = this.air.unixAt(this.air.now());
    for (const { id } of services) {
      const events = guide.events.get(id);
      const hasEnded = events !== undefined && (events.times.at(-1) ?? 0) <= now;
      if (hasEnded) this.exhausted.add(id);
      else if (events || isNewQuery) this.exhausted.delete(id);
      if (events && !hasEnded) this.ownSchedules.forget(id);
      if (hasEnded || (!events && isNewQuery)) this.fallBack(id);
    }
    const listings = services
      .filter(({ id }) => !this.exhausted.has(id))
      .map(({ id, name, channel }) => {
        const events = guide.events.get(id);
        return {
          service: id,
          channel: channel ?? name,
          events: events && (() => this.takeOver(id, events)),
          edition: events?.digest,
        };
      });
    yield* this.feed.apply(path, listings);
  }

  /** The guide's events are both now/next and the schedule. */
  private takeOver(id: number, events: PackedEvents): GuideEvent[] {
    this.engine.setSchedule(id, undefined);
    return unpack(events);
  }

  private fallBack(id: number): void {
    this.feed.forget(id);
    this.announce(id);
  }

  private findExhausted(): void {
    const { plan, exhausted } = this;
    const now = this.air.unixAt(this.air.now());
    for (const { id } of plan.services) {
      if ((this.feed.endOf(id) ?? Number.POSITIVE_INFINITY) > now) continue;
      exhausted.add(id);
      this.fallBack(id);
    }
    const names = plan.services.filter(({ id }) => exhausted.has(id)).map(({ settings }) => settings.name);
    if (names.length === 0) this.staleness.recover();
    else
      this.staleness.fail(
        `${plan.settings.guide} has no present or future events for ${names.join(", ")}; now/next comes from the playlists`,
      );
  }
}
