import type { Places } from "../../content/dsmcc/layout.js";
import {
  AIT_INTERVAL_SECONDS,
  type Application,
  applicationStreams,
  applicationTable,
} from "../../content/hbbtv/application.js";
import { EventFirer, numberEvents } from "../../content/hbbtv/event-firer.js";
import { EventFifo } from "../../content/hbbtv/event-input.js";
import { type EventList, MAX_NAMES, type StreamEvent, type TimedEvent } from "../../content/hbbtv/events.js";
import { PCR_HZ } from "../../core/clock.js";
import { PACKET_SIZE } from "../../core/packet.js";
import { packetizeSections } from "../../core/section-packetizer.js";
import { FollowedFifo } from "../../io/followed-fifo.js";
import type { PidQueue } from "../../multiplexer/pid-queue.js";
import { versionedSections } from "../../multiplexer/table-output.js";
import type { RepeatedTable } from "../../psi/live/multiplex-tables.js";
import { Resource } from "../background/resource.js";
import type { LoadedApplication } from "../loaders/carousels.js";
import { carouselRateOf } from "../settings/budget.js";
import type { ServiceSettings } from "../settings/multiplex-file.js";
import { pidOfRole, type ServicePlan } from "../settings/plan.js";
import { CarouselTrack } from "./carousel-track.js";
import { type Air, CHANGE_IGNORED, type ClaimQueue, isSame, type StreamEntry, type Track } from "./track.js";

type Settings = NonNullable<ServiceSettings["hbbtv"]>;

const EVENT_PACKET_SPACING = 0.002 * PCR_HZ;

/** Sends an HbbTV application's AIT, carousel and stream events. Its folder and its events file fail apart. */
export class ApplicationTrack implements Track<ServicePlan> {
  private readonly carousel: CarouselTrack;
  private readonly eventQueue: PidQueue;
  /** What is on air. */
  private application: Application | undefined;
  private places: Places | undefined;
  private content: Resource<LoadedApplication> | undefined;
  private events: Resource<EventList> | undefined;
  private fifo: FollowedFifo<EventFifo> | undefined;
  /** The names that may be fired. The FIFO's reader holds this very array. */
  readonly names: string[] = [];
  /** The names in the event object. None leaves it, since none may come back within 60 s. TS 102 809, B.2.4.1.3. */
  private listed: string[] = [];
  /** The latest first. */
  private timed: TimedEvent[] = [];
  private queuedUntil: number;
  private eventsFreeAt = 0;

  /** @param eventIds every id that this service has given to an event */
  constructor(
    private plan: ServicePlan,
    private readonly eventIds: Map<string, number>,
    claim: ClaimQueue,
    private readonly air: Air,
  ) {
    this.carousel = new CarouselTrack(claim(pidOfRole(plan, "carousel")));
    this.eventQueue = claim(pidOfRole(plan, "events"));
    this.queuedUntil = air.now();
    this.open();
  }

  get isTried(): boolean {
    return this.content?.isTried ?? false;
  }

  get failure(): unknown {
    return this.events?.failure ?? this.content?.failure;
  }

  private get settings(): Settings {
    return this.plan.settings.hbbtv as Settings;
  }

  private get rate(): number {
    return carouselRateOf(this.settings) || this.settings.rate;
  }

  follow(plan: ServicePlan): void {
    const earlier = this.settings;
    this.plan = plan;
    if (!isSame({ ...earlier, rate: 0 }, { ...this.settings, rate: 0 })) {
      this.close();
      this.open();
    } else if (earlier.rate !== this.settings.rate && this.content) {
      // The carousel's timeouts follow its rate.
      this.buildContent();
    }
  }

  advance(until: number): boolean {
    const { timed } = this;
    this.carousel.advance(until, this.rate);
    this.fifo?.tend();
    for (const event of this.fifo?.reader?.poll() ?? []) this.fire(event);
    while (timed.length > 0 && timed[timed.length - 1].seconds * PCR_HZ < until) {
      const event = timed.pop() as TimedEvent;
      this.fire(event, event.seconds * PCR_HZ);
    }
    this.queuedUntil = until;
    return true;
  }

  fire(event: StreamEvent, time: number = this.air.now()): void {
    const { eventQueue } = this;
    const firer = new EventFirer(this.eventIds, this.air.versions, this.keyFor(""));
    const packets = packetizeSections(eventQueue.pid, [firer.fire(event)]);
    const start = Math.max(time, this.eventsFreeAt);
    eventQueue.addPackets(packets, start, EVENT_PACKET_SPACING);
    this.eventsFreeAt = start + (packets.length / PACKET_SIZE) * EVENT_PACKET_SPACING;
  }

  streams(): StreamEntry[] {
    const { application, plan } = this;
    const [ait] = this.tables();
    if (!application) return [];
    const placement = { aitPid: ait.pid, carouselPid: pidOfRole(plan, "carousel"), eventPid: this.eventQueue.pid };
    return applicationStreams(application, placement, versionedSections(ait, this.air.versions).version);
  }

  tables(): RepeatedTable[] {
    if (!this.application) return [];
    return [
      {
        pid: pidOfRole(this.plan, "ait"),
        table: applicationTable(this.application),
        intervalSeconds: AIT_INTERVAL_SECONDS,
      },
    ];
  }

  tend(): void {
    this.events?.tend();
    this.content?.tend();
  }

  reload(): void {
    this.events?.reload();
    this.content?.reload();
  }

  close(): void {
    for (const part of [this.events, this.content, this.fifo]) part?.close();
    this.events = undefined;
    this.content = undefined;
    this.fifo = undefined;
  }

  /** What this service's keys among the versions start with. */
  private keyFor(what: string): string {
    return `service ${this.plan.id} ${what}`;
  }

  /** The carousel holds the object that names the events, so they come first. */
  private open(): void {
    const { air } = this;
    const { events: path, fire } = this.settings;
    if (path === undefined) {
      this.takeEvents({ names: [], timed: [] });
      return;
    }
    this.events = new Resource(
      {
        kind: "events",
        name: path,
        paths: [path],
        load: (warn) => air.host.run("loadEvents", { path, strict: air.isStrict, language: this.plan.language }, warn),
        use: (events, isFirst) => {
          this.takeEvents(events);
          if (!isFirst) air.noteEdit("accepted");
        },
        consequence: () => (this.names.length > 0 ? CHANGE_IGNORED : "the application goes on without events"),
        onFailure: (isFirst) => (isFirst ? this.buildContent() : air.noteEdit("refused")),
      },
      air,
    );
    if (fire === undefined) return;
    const openFifo = (): EventFifo =>
      new EventFifo(fire, this.names, (message) => air.conditions.say("events", message));
    this.fifo = new FollowedFifo(fire, openFifo, air.conditions.open("events", fire), "no live events are fired");
  }

  private takeEvents({ names, timed }: EventList): void {
    const former = names.length > 0 ? this.listed.filter((name) => !names.includes(name)) : [];
    numberEvents(names, this.eventIds);
    this.listed = [...names, ...former]
      .slice(0, MAX_NAMES)
      .sort((a, b) => (this.eventIds.get(a) ?? 0) - (this.eventIds.get(b) ?? 0));
    this.names.splice(0, this.names.length, ...names);
    this.timed = timed.filter(({ seconds }) => seconds * PCR_HZ >= this.queuedUntil).reverse();
    this.buildContent();
  }

  private buildContent(): void {
    const { air } = this;
    const { url, entry, folder } = this.settings;
    const application: Application = { url, entry, eventIds: numberEvents(this.listed, this.eventIds) };
    const name = this.keyFor("carousel ");
    this.content?.close();
    this.content = new Resource(
      {
        kind: "application",
        name: folder ?? url ?? "",
        paths: folder === undefined ? [] : [folder],
        isDeep: true,
        isBusy: true,
        isOneAtATime: true,
        load: (warn) =>
          air.host.run(
            "loadApplication",
            { application, folder, rate: this.rate, name, editions: air.versions.entries(name), places: this.places },
            warn,
          ),
        use: (loaded) => {
          if (this.content?.failure) air.noteEdit("accepted");
          this.takeContent(loaded);
        },
        consequence: () =>
          this.application
            ? `${CHANGE_IGNORED}, and the last good application stays on air`
            : "the service goes on without its application",
      },
      air,
    );
  }

  private takeContent({ application, cycle, editions, places }: LoadedApplication): void {
    const { air } = this;
    for (const [key, edition] of editions) air.versions.set(key, edition);
    this.places = places;
    this.carousel.load(cycle, air.now());
    const outline = (each: Application | undefined): unknown => each && [each.url, each.entry, each.eventIds?.size];
    if (!isSame(outline(application), outline(this.application))) air.describeAgain();
    this.application = application;
  }
}
