import { updateLinkage } from "../content/dsmcc/software-update.js";
import type { GuideEvent } from "../content/epg/guide.js";
import { TimeZone } from "../content/epg/time-zone.js";
import { PCR_HZ } from "../core/clock.js";
import type { Condition } from "../core/condition.js";
import { UsageError } from "../core/errors.js";
import { BATCH_PACKETS, type Sink } from "../core/stage.js";
import { VersionKeeper } from "../core/versions.js";
import { Multiplexer } from "../multiplexer/multiplexer.js";
import { PidQueue } from "../multiplexer/pid-queue.js";
import { QueueGroup } from "../multiplexer/queue-group.js";
import { encodeTable, TableError } from "../psi/index.js";
import { multiplexTables, type RepeatedTable } from "../psi/live/multiplex-tables.js";
import { CAT_PID } from "../psi/live/pids.js";
import { inPreferredTable } from "../psi/text/table-choice.js";
import { EMPTY_CAT } from "../scrambling/ca-signalling.js";
import type { Surroundings } from "./background/host.js";
import type { EncodeQueue } from "./library/encode-queue.js";
import { Feeds } from "./services/feeds.js";
import { type FirmwareSettings, FirmwareTrack } from "./services/firmware-track.js";
import { GuideTrack, leastGuideRate } from "./services/guide-track.js";
import type { Unlisted } from "./services/own-schedules.js";
import { type Facilities, Service } from "./services/service.js";
import { Supervised } from "./services/supervised.js";
import type { Air, Track } from "./services/track.js";
import { budgetOf, totalOf } from "./settings/budget.js";
import { deliveryDescriptors } from "./settings/delivery-system.js";
import type { MultiplexSettings } from "./settings/multiplex-file.js";
import type { Plan, ServicePlan } from "./settings/plan.js";
import type { State } from "./state-file.js";

/** Tracks work this far ahead at a time, so that their number hardly matters to the cost of a packet. */
const STRIDE = 0.04 * PCR_HZ;
/** A small guide may borrow spare capacity up to this, so that a change goes out twice at once. */
const BRISK_GUIDE_RATE = 150_000;
const IN_PLACE: Sink = { write() {} };

export interface MultiplexOptions {
  surroundings: Surroundings;
  encodes: EncodeQueue;
  /** What an earlier run saved. */
  state: State | undefined;
  /** The seconds that will be read, so that no frame is left half sent. */
  duration: number;
  /** The Unix time at which a second of the stream goes on air. */
  unixAt(seconds: number): number;
  /** The second of the stream that a live packet belongs in, if it comes just now. */
  arrival(): number;
  /** The seconds of the stream that have gone on air. */
  played(): number;
  noteEdit: Air["noteEdit"];
  onAired: Facilities["onAired"];
}

/** Makes the packets of a plan. It loads what the plan names from when it is made, and has packets once it is started. */
export class Multiplex {
  services: Service[] = [];
  readonly versions: VersionKeeper;
  settings: MultiplexSettings;
  readonly air: Air;
  private readonly facilities: Facilities;
  private multiplexer: Multiplexer | undefined;
  private readonly queuesByPid = new Map<number, PidQueue>();
  private readonly ownQueues = new QueueGroup("the guide and the software update");
  private readonly ownEvents = new Map<number, GuideEvent[]>();
  private readonly guide: Supervised<GuideTrack>;
  private firmware: Supervised<FirmwareTrack> | undefined;
  private readonly conditions: Record<"guideRate" | "overload", Condition>;
  /** The bit/s of the guide: the least that it can do with, what it is given, and how fast it may send what is due. */
  private readonly guideRates = { least: 0, given: 0, pace: 0, spare: 0 };
  private slots = 0;
  private queuedUntil = 0;
  private isDescribed = false;

  constructor(plan: Plan, options: MultiplexOptions) {
    const { surroundings, encodes, state, unixAt } = options;
    const { host, conditions, warn, isRealTime, isStrict } = surroundings;
    this.settings = plan.settings;
    this.versions = new VersionKeeper(state?.editions);
    this.conditions = {
      guideRate: conditions.open("guide", "its rate"),
      overload: conditions.open("multiplex", "its rate"),
    };
    this.air = {
      host,
      conditions,
      warn,
      isRealTime,
      isStrict,
      get isOnAir() {
        return surroundings.isOnAir;
      },
      versions: this.versions,
      zone: new TimeZone(plan.settings.timezone),
      end: options.duration * PCR_HZ - STRIDE,
      now: () => this.time,
      played: () => options.played() * PCR_HZ,
      unixAt: (time) => unixAt(time / PCR_HZ),
      describeAgain: () => {
        this.isDescribed = false;
      },
      noteEdit: options.noteEdit,
    };
    this.facilities = {
      encodes,
      feeds: new Feeds(surroundings, () => Math.max(this.time, options.arrival() * PCR_HZ)),
      queueOf: (pid) => this.queueOf(pid),
      hasRoomFor: (changed) => this.hasRoomFor(changed),
      onAired: options.onAired,
      announce: (id, events) => {
        this.ownEvents.set(id, events);
        this.guide.attempt((guide) => guide.announce(id));
      },
    };
    this.services = plan.services.map((service) => {
      const saved = state?.services.find(
        ({ basePid, name, id }) => basePid === service.basePid && (id === service.id || name === service.settings.name),
      );
      return new Service(service, saved, this.facilities, this.air);
    });
    this.guideRates.least = this.leastGuideRateOf(plan);
    const programmed = (): Unlisted[] =>
      this.services.flatMap(({ plan: { id, settings }, rundown }) =>
        settings.feed ? [] : { id, name: settings.name, rundown },
      );
    const sources = { ownEvents: this.ownEvents, programmed, rates: this.guideRates };
    const makeGuide = (): GuideTrack => new GuideTrack(this.plan, sources, this.claim, this.air);
    this.guide = new Supervised("the guide", makeGuide, this.air);
    this.followFirmware();
  }

  get plan(): Plan {
    return { settings: this.settings, services: this.services.map(({ plan }) => plan) };
  }

  /** How much has been made. */
  get seconds(): number {
    return this.time / PCR_HZ;
  }

  /** Whether there has been a first answer about every list, clip, guide, page and application. */
  get isTried(): boolean {
    return this.services.every(({ isTried }) => isTried) && this.ownTracks.every(({ part }) => part?.isTried ?? true);
  }

  /** Why a guide, page, application or firmware image cannot be loaded, if one cannot. */
  get failure(): unknown {
    return [...this.ownTracks.map(({ part }) => part), ...this.services].map((each) => each?.failure).find(Boolean);
  }

  /** The bit/s that the guide's file needs; undefined until it has been loaded. */
  get loadedGuideRate(): number | undefined {
    return this.guide.part?.neededRate;
  }

  /** The bit/s that a plan must leave for the guide: what it needs, or what it has to make do with. */
  guideRateFor(plan: Plan): number {
    const kept =
      plan.settings.guide === undefined ? 0 : this.multiplexer ? this.guideRates.given : (this.loadedGuideRate ?? 0);
    return Math.max(this.leastGuideRateOf(plan), kept);
  }

  leastGuideRateOf(plan: Plan): number {
    return leastGuideRate(plan, this.air.unixAt(this.time));
  }

  /** Throws a `UsageError` if one of its tables cannot be built. */
  checkTables(): void {
    try {
      for (const { table } of this.tables()) encodeTable(table);
    } catch (error) {
      if (!(error instanceof TableError)) throw error;
      throw new UsageError(`the multiplex's tables cannot be built: ${error.message}`, { cause: error });
    }
  }

  start(rate: number): void {
    this.multiplexer = new Multiplexer(rate, this.versions, this.air.conditions.open("tables", "the tables"));
    this.slots = Math.min(BATCH_PACKETS, Math.ceil(STRIDE / this.multiplexer.slotTicks));
    for (const service of this.services) service.rundown.rebuild();
    this.shareOutGuideRate();
  }

  /** Moves to a new plan between two packets. */
  follow(plan: Plan): void {
    const isKept = (service: Service, { id, basePid }: ServicePlan): boolean =>
      service.plan.id === id && service.plan.basePid === basePid;
    const earlier = this.services;
    for (const service of earlier) {
      if (plan.services.some((each) => isKept(service, each))) continue;
      service.close("edit");
      this.ownEvents.delete(service.plan.id);
    }
    this.settings = plan.settings;
    this.services = plan.services.map((each) => {
      const service = earlier.find((candidate) => isKept(candidate, each));
      service?.follow(each);
      return service ?? new Service(each, undefined, this.facilities, this.air);
    });
    this.guideRates.least = this.leastGuideRateOf(plan);
    this.guide.attempt((guide) => guide.follow(plan));
    this.followFirmware();
    this.shareOutGuideRate();
    this.isDescribed = false;
    this.queuedUntil = 0;
  }

  /** Has the tracks queue what the next batch needs. Returns false if one has to wait for the disk first. */
  advance(): boolean {
    const { time, slotTicks } = this.started;
    const end = time + this.slots * slotTicks;
    if (end <= this.queuedUntil) return true;
    const until = end + STRIDE;
    let isDone = true;
    this.facilities.feeds.poll();
    for (const service of this.services) if (!service.advance(until)) isDone = false;
    for (const track of this.ownTracks) track.attempt((part) => part.advance(until));
    if (isDone) this.queuedUntil = until;
    return isDone;
  }

  /** Tells the tracks that are waiting to go on without. */
  giveUp(): void {
    for (const service of this.services) service.giveUp();
  }

  /** The next packets, at most `limit` of them, lent until the next call. `advance` must have returned true. */
  read(limit: number): Uint8Array {
    if (!this.isDescribed) this.describe();
    const batch = this.started.read(Math.min(limit, this.slots));
    for (const { scrambler } of this.services) scrambler?.push(batch, IN_PLACE);
    return batch;
  }

  /** Picks up the files that have changed, and retries what has failed. Call it about twice a second. */
  tend(): void {
    for (const service of this.services) {
      service.tend();
      this.guide.attempt((guide) => guide.relay(service.plan.id, service.feed));
    }
    for (const track of this.ownTracks) {
      track.tend();
      track.attempt((part) => part.tend());
    }
    if (!this.multiplexer) return;
    if (this.guideRates.given !== Math.max(this.guideRates.least, this.loadedGuideRate ?? 0)) this.shareOutGuideRate();
    if (this.multiplexer.shed([this.ownQueues, ...this.services.map(({ queues }) => queues)]) > 0)
      this.conditions.overload.incident("the services need more than the multiplex's rate, so packets are dropped");
  }

  reload(): void {
    for (const service of this.services) service.reload();
    for (const track of this.ownTracks) track.attempt((part) => part.reload());
  }

  /** Says that the wall clock has been set forward by so many seconds, or back. */
  moveClock(seconds: number): void {
    for (const service of this.services) service.moveClock(seconds);
    this.guide.attempt((guide) => guide.moveClock());
  }

  save(): State {
    return {
      services: this.services.map((service) => service.save()),
      editions: this.versions.entries(),
      guideRate: this.loadedGuideRate,
    };
  }

  close(): void {
    for (const service of this.services) service.close("stopped");
    for (const part of [...this.ownTracks, this.facilities.feeds]) part.close();
  }

  private get time(): number {
    return this.multiplexer?.time ?? 0;
  }

  private get started(): Multiplexer {
    if (!this.multiplexer) throw new Error("the multiplex has not been started");
    return this.multiplexer;
  }

  private get ownTracks(): Supervised<Track<never>>[] {
    return this.firmware ? [this.guide, this.firmware] : [this.guide];
  }

  private queueOf(pid: number): PidQueue {
    const queue = this.queuesByPid.get(pid) ?? new PidQueue(pid);
    this.queuesByPid.set(pid, queue);
    return queue;
  }

  private readonly claim = (pid: number): PidQueue => {
    const queue = this.queueOf(pid);
    queue.clear();
    if (!this.ownQueues.ownQueues.includes(queue)) this.ownQueues.ownQueues.push(queue);
    return queue;
  };

  private hasRoomFor(changed: ServicePlan): boolean {
    const plan = {
      settings: this.settings,
      services: this.plan.services.map((each) => (each.id === changed.id ? changed : each)),
    };
    const rate = this.multiplexer?.rate ?? plan.settings.rate ?? Number.POSITIVE_INFINITY;
    return totalOf(budgetOf(plan, this.guideRateFor(plan))) <= rate;
  }

  private followFirmware(): void {
    const { firmware } = this.settings;
    if (firmware && this.firmware) {
      this.firmware.attempt((track) => track.follow(firmware));
      return;
    }
    const make = (): FirmwareTrack =>
      new FirmwareTrack(this.settings.firmware as FirmwareSettings, this.claim, this.air);
    this.firmware?.close();
    this.firmware = firmware && new Supervised("the software update", make, this.air);
  }

  /** A guide that has outgrown the multiplex repeats less often. It never takes from a service. */
  private shareOutGuideRate(): void {
    const { least } = this.guideRates;
    const needed = Math.max(least, this.loadedGuideRate ?? 0);
    const left = Math.floor(this.started.rate - totalOf(budgetOf(this.plan, 0)));
    this.guideRates.given = Math.max(least, Math.min(needed, left));
    this.guideRates.pace = Math.max(this.guideRates.given, Math.min(BRISK_GUIDE_RATE, left));
    this.guideRates.spare = Math.max(0, left - this.guideRates.given);
    if (this.guideRates.given === needed) this.conditions.guideRate.recover();
    else
      this.conditions.guideRate.fail(
        `the guide needs ${needed} bit/s but only ${left} are left, so it repeats less often than it should`,
      );
  }

  private describe(): void {
    const multiplexer = this.started;
    try {
      multiplexer.announce(this.tables());
    } catch (error) {
      multiplexer.keepTables(error);
    }
    multiplexer.carry([this.ownQueues, ...this.services.flatMap(({ groups }) => groups)]);
    this.isDescribed = true;
  }

  private tables(): RepeatedTable[] {
    const { settings } = this;
    const { locality } = settings;
    const ids = { transportStreamId: settings.transport_stream_id, originalNetworkId: locality.originalNetworkId };
    const services = this.services.map((service) => service.describe(settings));
    const firmware = this.firmware?.part;
    const update = firmware?.update && { oui: firmware.update.oui, service: firmware.describe(services) };
    const tables = multiplexTables({
      ...ids,
      networkId: settings.network_id,
      networkName: inPreferredTable(settings.name, locality),
      channelNumberSpecifier: locality.channelNumberSpecifier,
      country: locality.country,
      transportDescriptors: deliveryDescriptors(settings.modulation),
      networkDescriptors: update && [updateLinkage(update.oui, { ...ids, serviceId: update.service.id })],
      services: update ? [...services, update.service] : services,
    });
    if (this.services.some(({ scrambler }) => scrambler))
      tables.push({ pid: CAT_PID, table: EMPTY_CAT, intervalSeconds: 0.4 });
    return [...tables, ...this.services.flatMap((service) => service.tables())];
  }
}
