import type { Locality } from "../content/epg/locality.js";
import { PCR_HZ } from "../core/clock.js";
import type { Conditions } from "../core/condition.js";
import { crc32 } from "../core/crc.js";
import { UserError, type Warn } from "../core/errors.js";
import { NULL_PID } from "../core/packet.js";
import { TDT_TABLE_ID, TOT_TABLE_ID } from "../core/section.js";
import { VersionKeeper } from "../core/versions.js";
import { PRIVATE_NETWORK_ID } from "../psi/countries.js";
import { findDescriptor } from "../psi/index.js";
import { EIT_PRESENT_FOLLOWING } from "../psi/live/eit-bytes.js";
import { type MultiplexSignalling, multiplexTables, type ServiceSignalling } from "../psi/live/multiplex-tables.js";
import { CAT_PID, EIT_PID, FIRST_FREE_PID, PAT_PID, TIME_PID } from "../psi/live/pids.js";
import { inPreferredTable } from "../psi/text/table-choice.js";
import { isActualEit, isSoundEit, moveEit, type ServiceTriplet, serviceOfEit } from "../stages/filters/eit.js";
import { type InputSettings, RemuxInput } from "./input.js";
import { Multiplexer } from "./multiplexer.js";
import { NumberPool } from "./number-pool.js";
import { channelNumbersOf, describeService, withOutputPids } from "./signalling.js";
import { StandInTables } from "./stand-in-tables.js";
import { nationalTimeOffset } from "./time-offset.js";

/** New tables go out this long before the packets that they describe. */
const TABLE_LEAD = 0.04 * PCR_HZ;
/** The input whose TDT is passed on is replaced when it has sent none for this long. */
const TIME_SOURCE_PATIENCE = 35 * PCR_HZ;

export interface RemuxSettings {
  rate: number;
  inputs: readonly InputSettings[];
  /** By default, the first input's. */
  transportStreamId?: number;
  originalNetworkId?: number;
  /** By default `originalNetworkId` if that is given, or else the first input's. */
  networkId?: number;
  /** Whose sets the output is for. */
  locality?: Locality;
  /** Whether channel numbers keep the specifier that they come with, rather than take the locality's. */
  keepsSpecifier?: boolean;
  /** The TOT's country_region_id; by default the time zone's. */
  region?: number;
  /** New names, by output service id. */
  names?: ReadonlyMap<number, string>;
  /** Channel numbers in place of the inputs', by output service id. */
  numbers?: ReadonlyMap<number, number>;
  warn: Warn;
}

/** Gives a multiplexer the services of several streams, and tables that describe them. */
export class Remultiplexer {
  readonly inputs: RemuxInput[];
  readonly multiplexer: Multiplexer;
  private readonly pids = new NumberPool("PIDs", FIRST_FREE_PID, NULL_PID - 1);
  private readonly serviceIds = new NumberPool("service ids", 1, 0xffff);
  /** The admitted inputs, each with the PIDs that it passes on undescribed. */
  private readonly admitted = new Map<RemuxInput, { extraPids: number[] }>();
  private readonly outputIds = new Map<RemuxInput, Map<number, number>>();
  private identity: Omit<MultiplexSignalling, "services"> | undefined;
  private readonly timeTables: (section: Uint8Array) => Uint8Array[];
  private readonly standIns = new StandInTables(Date.now() / 1000);
  private servicesWithoutGuide: ServiceTriplet[] = [];
  private timeSource: { input: RemuxInput; heard: number } | undefined;

  constructor(
    private readonly settings: RemuxSettings,
    conditions: Conditions,
  ) {
    this.multiplexer = new Multiplexer(settings.rate, new VersionKeeper(), conditions.open("tables", "the tables"));
    this.timeTables = nationalTimeOffset(settings.locality, settings.region);
    this.inputs = settings.inputs.map((options) => {
      const input: RemuxInput = new RemuxInput(
        options,
        (pid, section) => this.passOn(input, pid, section),
        () => this.describe(input.arrival + options.delay - TABLE_LEAD),
        settings.warn,
      );
      for (const [own, wish] of options.services ?? []) if (wish !== undefined) this.serviceIds.take(input, own, wish);
      return input;
    });
    // Receivers expect a PAT even before any input has come.
    const pat = { table: "program_association_section", transport_stream_id: settings.transportStreamId ?? 1 } as const;
    this.multiplexer.announce([{ pid: PAT_PID, table: pat, intervalSeconds: 0.1 }]);
  }

  /** Whether every packet of the inputs has left. */
  get isDrained(): boolean {
    return this.inputs.every(({ queues }) => queues.every((queue) => queue.isEmpty));
  }

  /** Gives inputs their PIDs and service ids, in order, and puts them in the tables. Follow with each one's `release`. */
  admit(inputs: readonly RemuxInput[], { passUndescribed = false, onAirAt = 0 } = {}): void {
    for (const input of inputs) {
      const { name, services } = input.settings;
      const extraPids = passUndescribed && !services && !input.wanted.some(({ pmt }) => pmt) ? input.heldPids() : [];
      this.admitted.set(input, { extraPids });
      if (input.isDescribed && input.wanted.length >= (services?.size ?? 1)) continue;
      const found = input.tables.services.filter(({ pmt }) => pmt).map(({ id }) => id);
      const missing = [...(services?.keys() ?? input.wanted.map(({ id }) => id))].filter((id) => !found.includes(id));
      const problem = missing.length > 0 ? `no PMT for service ${missing.join(", ")}` : "no PAT that lists a service";
      const rest =
        extraPids.length > 0
          ? `passing on PID ${extraPids.join(", ")} undescribed`
          : `it has ${found.join(", ") || "none"}`;
      this.settings.warn(`${name}: ${problem}; ${rest}`);
    }
    this.describe(onAirAt - TABLE_LEAD);
  }

  /** The ids in the output of the services so far. */
  get services(): number[] {
    return [...this.outputIds.values()].flatMap((ids) => [...ids.values()]);
  }

  /** Makes up for the required tables that no input has. Call it before each batch. */
  addStandIns(): void {
    const { multiplexer, standIns } = this;
    const { time } = multiplexer;
    for (const section of standIns.nowNext(this.servicesWithoutGuide, time)) multiplexer.pass(EIT_PID, section, time);
    const tdt = this.identity && standIns.tdt(time);
    for (const section of tdt ? this.timeTables(tdt) : []) multiplexer.pass(TIME_PID, section, time);
  }

  /** If packets are more than `limit` ticks late: what each input asks for, and by how much they do not fit. */
  overload(limit: number): string | undefined {
    const { seconds = 0, demands } = this.multiplexer.overload(limit) ?? {};
    if (!demands) return undefined;
    const total = demands.reduce((sum, { rate }) => sum + rate, 0);
    const shares = demands.map(({ name, rate }) => `${name} ${rate}`);
    const excess = Math.round(total - this.settings.rate);
    return `the inputs do not fit by ${excess} bit/s: over ${seconds.toFixed(1)} s they need ${total} (${shares.join(", ")}); raise --rate or take fewer services`;
  }

  private describe(time: number): void {
    const inputs = this.inputs.filter((input) => this.admitted.has(input));
    try {
      for (const [input, { extraPids }] of this.admitted) {
        if (input.routedRevision !== input.tables.revision) input.route(this.pids.mapFor(input), extraPids);
      }
      const services = inputs.flatMap((input) => this.servicesOf(input));
      const identity = this.identify(inputs);
      this.servicesWithoutGuide = services
        .filter(({ sdt }) => !sdt.EIT_present_following_flag)
        .map(({ id }) => [identity.originalNetworkId, identity.transportStreamId, id]);
      // Every service has now and next: its own, or a stand-in.
      const described = services.map((each) => ({ ...each, sdt: { ...each.sdt, EIT_present_following_flag: true } }));
      const tables = multiplexTables({ ...identity, ...this.naming(inputs), services: described });
      const cats = inputs.filter(({ tables }) => tables.catDescriptors);
      if (cats.length > 0) {
        const ca_descriptor_loop = cats.flatMap((input) => withOutputPids(input.tables.catDescriptors ?? [], input));
        tables.push({
          pid: CAT_PID,
          table: { table: "conditional_access_section", ca_descriptor_loop },
          intervalSeconds: 0.4,
        });
      }
      this.multiplexer.announce(tables, time);
    } catch (error) {
      if (!(error instanceof UserError)) throw error;
      for (const input of inputs) input.routedRevision = input.tables.revision;
      this.multiplexer.keepTables(error);
    }
    this.multiplexer.carry(inputs);
  }

  private servicesOf(input: RemuxInput): ServiceSignalling[] {
    const { wanted, settings } = input;
    const ownIds = wanted.map(({ id }) => id);
    // The settings stand in as the owner of the PMTs' PIDs, by service: services that shared one get one each.
    this.pids.keepOnly(settings, ownIds);
    this.serviceIds.keepOnly(input, [...(settings.services?.keys() ?? ownIds)]);
    const ids = new Map<number, number>();
    this.outputIds.set(input, ids);
    return wanted.flatMap(({ pmt, ...service }) => {
      if (!pmt) return [];
      const id = this.serviceIds.take(input, service.id);
      ids.set(service.id, id);
      const pmtPid = this.pids.take(settings, service.id, service.pmtPid);
      const given = this.settings.names?.get(id);
      const name = given && inPreferredTable(given, this.settings.locality ?? {});
      const described = describeService({ ...service, pmt }, input, { id, pmtPid, name });
      return { ...described, channelNumber: this.settings.numbers?.get(id) ?? described.channelNumber };
    });
  }

  /** Receivers store the ids, so they are settled once, by the first input to come. */
  private identify([{ tables }]: RemuxInput[]): Omit<MultiplexSignalling, "services"> {
    const network = tables.network.at(0);
    const { locality } = this.settings;
    const originalNetworkId =
      this.settings.originalNetworkId ?? locality?.originalNetworkId ?? tables.originalNetworkId ?? PRIVATE_NETWORK_ID;
    this.identity ??= {
      transportStreamId: this.settings.transportStreamId ?? tables.transportStreamId ?? 1,
      originalNetworkId,
      channelNumberSpecifier: locality?.channelNumberSpecifier,
      country: locality?.country,
      networkId: this.settings.networkId ?? this.settings.originalNetworkId ?? network?.network_id ?? originalNetworkId,
      networkName: "tscaster",
    };
    return this.identity;
  }

  /** A NIT may come seconds after the ids have been settled. */
  private naming(inputs: RemuxInput[]): Partial<MultiplexSignalling> {
    const loop = inputs[0].tables.network.flatMap(({ network_descriptor_loop }) => network_descriptor_loop);
    const networkName = findDescriptor(loop, "network_name_descriptor")?.network_name;
    const given = this.settings.keepsSpecifier === false ? [] : inputs.flatMap(channelNumbersOf);
    const channelNumberSpecifier = given.find(({ specifier }) => specifier !== 0)?.specifier;
    return {
      ...(networkName !== undefined && { networkName }),
      ...(channelNumberSpecifier && { channelNumberSpecifier }),
    };
  }

  private passOn(input: RemuxInput, pid: number, section: Uint8Array): void {
    if (!this.identity) return;
    const time = input.arrival + input.settings.delay;
    if (pid === EIT_PID && isActualEit(section) && isSoundEit(section)) {
      const id = this.outputIds.get(input)?.get(serviceOfEit(section)[2]);
      if (id === undefined) return;
      if (section[0] === EIT_PRESENT_FOLLOWING) this.standIns.noteNowNext(id);
      moveEit(section, [this.identity.originalNetworkId, this.identity.transportStreamId, id]);
      this.multiplexer.pass(pid, section, time);
    } else if (
      pid === TIME_PID &&
      (section[0] === TDT_TABLE_ID || (section[0] === TOT_TABLE_ID && crc32(section) === 0))
    ) {
      if (this.timeSource && this.timeSource.input !== input && time - this.timeSource.heard < TIME_SOURCE_PATIENCE)
        return;
      this.standIns.noteTime(section, time);
      this.timeSource = { input, heard: time };
      for (const each of this.timeTables(section)) this.multiplexer.pass(pid, each, time);
    }
  }
}
