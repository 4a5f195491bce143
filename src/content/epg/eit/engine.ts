import { once, type Warn } from "../../../core/errors.js";
import { Flaws } from "../../../core/flaws.js";
import { VersionKeeper } from "../../../core/versions.js";
import { nationalRules, regionOf } from "../../../psi/countries.js";
import type { TextEncoding } from "../../../psi/text/text.js";
import { countryOfZone, NO_COUNTRY } from "../codes.js";
import type { GuideEvent } from "../guide.js";
import { mendEvents } from "../mend.js";
import { TimeZone } from "../time-zone.js";
import { EventList } from "./event-list.js";
import { EventWriter } from "./event-writer.js";
import type { ServiceAddress } from "./section.js";
import { SEGMENT, ServiceTables } from "./service-tables.js";
import type { SubTable } from "./sub-table.js";

export const EIT_KINDS = ["pf", "schedule", "pf-other", "schedule-other"] as const;
export type EitKind = (typeof EIT_KINDS)[number];
export const MAX_DAYS = 64;

export interface EitOptions {
  transportStreamId: number;
  originalNetworkId: number;
  /** The tables to send; by default, all. */
  kinds?: readonly EitKind[];
  /** How many days of schedule, counted from the last midnight UTC; by default 64, the most that there can be. */
  days?: number;
  /** Whose repetition rates to keep, of those in TR 101 211, 4.4. By default, terrestrial. */
  network?: "terrestrial" | "cable" | "satellite";
  /** ISO 639-2, for text that names no language; by default `und`. */
  language?: string;
  /** The character table for all text that it can hold; by default, chosen for each text. */
  encoding?: TextEncoding;
  /** The table for text that the default one cannot hold; by default that of `country`, if it is given. */
  nationalEncoding?: TextEncoding;
  /** An IANA name; by default, the machine's zone. */
  timeZone?: string;
  /** ISO 3166 alpha-3, for age ratings and the TOT; by default, the zone's country. */
  country?: string;
  /** The TOT's country_region_id; by default the zone's. */
  region?: number;
  /** One that knows an earlier run's versions, to carry them on. */
  versions?: VersionKeeper;
  warn?: Warn;
}

/** A service id in this stream, or the address of a service in another. */
export type ServiceChoice = number | (Partial<ServiceAddress> & { serviceId: number });

/** Keeps every EIT sub-table of a stream in step with the events and the clock. It does no I/O. */
export class EitEngine {
  readonly zone: TimeZone;
  /** These go up whenever any table, or any schedule, may have changed. */
  revision = 0;
  scheduleRevision = 0;
  private readonly entries = new Map<string, { tables: ServiceTables; nowNextUntil: number; segment: number }>();
  readonly writer: EventWriter;
  private readonly versions: VersionKeeper;
  private readonly warn: Warn;
  private readonly scrambled = new Set<string>();
  private readonly relayed = new Map<string, readonly Uint8Array[]>();
  private readonly schedulesApart = new Map<string, EventList | "none">();
  private knownCountry: string | undefined;
  private updatedAt = 0;
  private validUntil = 0;

  constructor(readonly options: EitOptions) {
    this.zone = new TimeZone(options.timeZone);
    this.versions = options.versions ?? new VersionKeeper();
    this.warn = options.warn ?? (() => {});
    const warnOnce = once(this.warn);
    const { encoding, nationalEncoding = nationalRules(options.country).characterTable } = options;
    this.writer = new EventWriter(
      { encoding, nationalEncoding, language: options.language ?? "und", country: () => this.country },
      (title) => warnOnce(`text that is too long for an EIT event is cut short, first in "${title.slice(0, 50)}"`),
    );
  }

  get country(): string {
    this.knownCountry ??= this.options.country ?? countryOfZone(this.zone.name) ?? NO_COUNTRY;
    return this.knownCountry;
  }

  get region(): number {
    return this.options.region ?? regionOf(this.country, this.zone.name);
  }

  get services(): ServiceTables[] {
    return Array.from(this.entries.values(), (entry) => entry.tables);
  }

  /** Adds a service or replaces its events, from the next `update`. An event ends, at the latest, when the next starts. */
  setEvents(service: ServiceChoice, events: readonly GuideEvent[]): void {
    const { address, key, isActual } = this.resolve(service);
    let tables = this.entries.get(key)?.tables;
    const list = this.listOf(events, key, tables?.events);
    const name = `service ${address.serviceId}`;
    if (!tables) {
      tables = new ServiceTables(
        address,
        isActual,
        list,
        this.versions,
        once((message) => this.warn(`${name}: ${message}`)),
      );
    }
    tables.events = list;
    const entry = this.entries.get(key);
    this.renew(key, tables, entry && this.schedulesApart.has(key) ? entry.segment : Number.NaN);
  }

  /** Gives a service's schedule other events than its now/next has, or none; with undefined, the same again. @internal */
  setSchedule(service: ServiceChoice, events: readonly GuideEvent[] | "none" | undefined): void {
    const { key } = this.resolve(service);
    const tables = this.entries.get(key)?.tables;
    if (events === undefined) this.schedulesApart.delete(key);
    else this.schedulesApart.set(key, events === "none" ? events : this.listOf(events, key, undefined));
    if (tables) this.renew(key, tables);
  }

  /** @internal */
  hasScheduleApart(service: ServiceChoice): boolean {
    return this.schedulesApart.has(this.resolve(service).key);
  }

  /** Sends another stream's sections in place of a known service's events; with none, its events again. @internal */
  relay(service: ServiceChoice, sections: readonly Uint8Array[]): void {
    const { key } = this.resolve(service);
    const tables = this.entries.get(key)?.tables;
    if (!tables) return;
    if (sections.length > 0) this.relayed.set(key, sections);
    else if (this.relayed.delete(key)) for (const table of tables.schedule) table.sections = [];
    this.renew(key, tables);
  }

  /** Sets free_CA_mode in all of a service's events, from the next `update`. */
  setScrambled(service: ServiceChoice, isScrambled: boolean): void {
    const { key } = this.resolve(service);
    if (this.scrambled.has(key) === isScrambled) return;
    if (isScrambled) this.scrambled.add(key);
    else this.scrambled.delete(key);
    const tables = this.entries.get(key)?.tables;
    if (tables) this.renew(key, tables);
  }

  removeService(service: ServiceChoice): void {
    const { key } = this.resolve(service);
    this.relayed.delete(key);
    this.schedulesApart.delete(key);
    if (!this.entries.delete(key)) return;
    this.scheduleRevision++;
    this.validUntil = Number.NEGATIVE_INFINITY;
  }

  /** Brings the tables up to a time in Unix seconds. It costs nothing while none is due to change. */
  update(time: number): void {
    // A clock that only jitters must not bring the last event back.
    const now = time > this.updatedAt - 1 ? Math.max(time, this.updatedAt) : time;
    if (now >= this.updatedAt && now < this.validUntil) return;
    const { kinds = EIT_KINDS, days = MAX_DAYS } = this.options;
    const segment = Math.floor(now / SEGMENT);
    this.validUntil = (segment + 1) * SEGMENT;
    for (const [key, entry] of this.entries) {
      const { tables } = entry;
      const relayed = this.relayed.get(key);
      if (!relayed && kinds.includes(tables.isActual ? "pf" : "pf-other")) {
        if (now >= entry.nowNextUntil || now < this.updatedAt) entry.nowNextUntil = tables.updateNowNext(now);
        this.validUntil = Math.min(this.validUntil, entry.nowNextUntil);
      }
      if (entry.segment === segment) continue;
      const apart = this.schedulesApart.get(key);
      if (relayed) tables.relay(relayed);
      else if (apart === "none") for (const table of tables.schedule) table.sections = [];
      else if (kinds.includes(tables.isActual ? "schedule" : "schedule-other")) tables.updateSchedule(now, days, apart);
      entry.segment = segment;
      this.scheduleRevision++;
    }
    this.updatedAt = now;
    this.revision++;
  }

  /** Every sub-table that has sections, as of the latest `update`. */
  subTables(): SubTable[] {
    return this.services
      .flatMap(({ nowNext, schedule }) => [nowNext, ...schedule])
      .filter((table) => table.sections.length > 0);
  }

  resolve(service: ServiceChoice): { address: ServiceAddress; key: string; isActual: boolean } {
    const { options } = this;
    const {
      serviceId,
      transportStreamId = options.transportStreamId,
      originalNetworkId = options.originalNetworkId,
    } = typeof service === "number" ? { serviceId: service } : service;
    return {
      address: { serviceId, transportStreamId, originalNetworkId },
      key: `${originalNetworkId}.${transportStreamId}.${serviceId}`,
      isActual: transportStreamId === options.transportStreamId && originalNetworkId === options.originalNetworkId,
    };
  }

  private listOf(events: readonly GuideEvent[], key: string, previous: EventList | undefined): EventList {
    const whole = events.map((event) =>
      event.start % 1 || event.stop % 1
        ? { ...event, start: Math.round(event.start), stop: Math.round(event.stop) }
        : event,
    );
    return new EventList(mendEvents(whole, key, new Flaws()), this.writer, previous);
  }

  /** @param segment the one for which its schedule is laid out, if that still holds */
  private renew(key: string, tables: ServiceTables, segment: number = Number.NaN): void {
    for (const table of [tables.nowNext, ...tables.schedule]) table.isScrambled = this.scrambled.has(key);
    this.entries.set(key, { tables, nowNextUntil: Number.NEGATIVE_INFINITY, segment });
    this.validUntil = Number.NEGATIVE_INFINITY;
  }
}
