import { updateLinkage } from "../content/dsmcc/software-update.js";
import { PCR_HZ } from "../core/clock.js";
import { UserError, type Warn } from "../core/errors.js";
import { NULL_PID } from "../core/packet.js";
import { BATCH_PACKETS, type Sink } from "../core/stage.js";
import { NumberPool } from "../multiplexer/number-pool.js";
import { Scheduler } from "../multiplexer/scheduler.js";
import { TableOutput } from "../multiplexer/table-output.js";
import { multiplexTables } from "../psi/live/multiplex-tables.js";
import { CAT_PID } from "../psi/live/pids.js";
import { EMPTY_CAT } from "../scrambling/ca-signalling.js";
import { describeFirmware, FIRMWARE_PID } from "./firmware.js";
import type { Plan } from "./plan.js";
import { PIDS_PER_SERVICE, Service, type Studio } from "./service.js";
import { GuidePart } from "./services/guide-part.js";
import { LoopedPackets } from "./services/looped-packets.js";
import { type Clock, Outlets } from "./services/part.js";
import { deliveryDescriptors } from "./settings/delivery-system.js";

const FIRST_SERVICE_PID = 0x100;
const FIRST_FEED_PID = 0x1000;
/** Parts work this far ahead at a time, so that their number hardly matters to the cost of a packet. */
const STRIDE = 0.04 * PCR_HZ;
const IN_PLACE: Sink = { write() {} };

export interface Timing {
  /** The Unix time at which a second of the stream goes on air. */
  unixAt(seconds: number): number;
  /** How much of the stream is due by now, in real time. */
  realSeconds(): number;
  /** The seconds that will be read, so that no frame is left half sent. */
  duration: number;
}

/** Makes the packets of a plan. Its clock is its own output, so it runs as fast as it is read. */
export class Multiplex {
  services: Service[] = [];
  private readonly scheduler: Scheduler;
  private readonly tables = new TableOutput([]);
  private readonly studio: Studio;
  private readonly guide: GuidePart;
  private readonly slots: number;
  private firmware: LoopedPackets | undefined;
  private advancedTo = 0;
  private isDescribed = false;

  constructor(
    private plan: Plan,
    { unixAt, realSeconds, duration }: Timing,
    private readonly warn: Warn,
  ) {
    this.scheduler = new Scheduler(plan.rate);
    this.slots = Math.min(BATCH_PACKETS, Math.ceil(STRIDE / this.scheduler.slotTicks));
    const clock: Clock = {
      now: () => this.scheduler.time,
      arrival: () => Math.max(this.scheduler.time, realSeconds() * PCR_HZ),
      unixAt: (ticks) => unixAt(ticks / PCR_HZ),
    };
    this.studio = {
      clock,
      outlets: new Outlets(duration * PCR_HZ - STRIDE),
      feedPids: new NumberPool("PIDs", FIRST_FEED_PID, NULL_PID - 1),
      describeAgain: () => {
        this.isDescribed = false;
      },
      announce: (service, turns) => this.guide.announce(service.plan, turns),
      warn,
    };
    this.guide = new GuidePart(this.studio.outlets, clock, warn);
    this.follow(plan);
  }

  get seconds(): number {
    return this.scheduler.time / PCR_HZ;
  }

  /** Moves to a new plan between two packets. Follow with `connect`. */
  follow(plan: Plan): void {
    const { firmware } = plan;
    if (!firmware || !this.firmware || firmware !== this.plan.firmware) {
      this.firmware =
        firmware &&
        new LoopedPackets(
          this.studio.outlets.open(FIRMWARE_PID),
          firmware.cycle,
          firmware.settings.rate,
          this.scheduler.time,
        );
    }
    this.plan = plan;
    const isKept = (service: Service): boolean => plan.services.some(({ id }) => id === service.plan.id);
    for (const service of this.services) if (!isKept(service)) service.close();
    const kept = this.services.filter(isKept);
    const bases = new Set(kept.map(({ basePid }) => basePid));
    this.services = plan.services.map((servicePlan) => {
      const service = kept.find((each) => each.plan.id === servicePlan.id);
      service?.follow(servicePlan);
      let base = FIRST_SERVICE_PID;
      while (bases.has(base)) base += PIDS_PER_SERVICE;
      if (!service) bases.add(base);
      return service ?? new Service(servicePlan, base, this.studio);
    });
    this.guide.follow(plan.guide, plan.services);
    this.isDescribed = false;
    this.advancedTo = 0;
  }

  /** Opens the live feeds that are not open yet. One that fails does not keep the others shut. */
  async connect(): Promise<void> {
    const failures: unknown[] = [];
    for (const service of this.services) await service.connect().catch((error) => failures.push(error));
    if (failures.length > 0) throw failures[0];
  }

  /** Picks up the files that have changed. Call it about twice a second. */
  poll(): void {
    for (const service of this.services) service.poll();
  }

  /** The next packets, at most `limit` of them, lent until the next call. */
  read(limit: number): Uint8Array {
    const { scheduler } = this;
    const slots = Math.min(limit, this.slots);
    const end = scheduler.time + slots * scheduler.slotTicks;
    if (end > this.advancedTo) {
      const outletCount = this.studio.outlets.lanes[0].queues.length;
      this.advancedTo = end + STRIDE;
      for (const service of this.services) service.advance(this.advancedTo);
      this.guide.advance(this.advancedTo);
      this.firmware?.advance(this.advancedTo);
      this.isDescribed &&= outletCount === this.studio.outlets.lanes[0].queues.length;
    }
    if (!this.isDescribed) this.describe();
    this.tables.queueRounds(scheduler.time, end);
    const batch = scheduler.fill(slots);
    for (const { scrambler } of this.services) scrambler?.push(batch, IN_PLACE);
    return batch;
  }

  private describe(): void {
    const { settings, firmware } = this.plan;
    const ids = { transportStreamId: settings.transport_stream_id, originalNetworkId: settings.network_id };
    const services = this.services.map((service) => service.describe(settings));
    const update = firmware && describeFirmware(firmware, services);
    this.isDescribed = true;
    try {
      const tables = multiplexTables({
        ...ids,
        networkId: settings.network_id,
        networkName: settings.name,
        transportDescriptors: deliveryDescriptors(settings.modulation),
        networkDescriptors: update && [updateLinkage(firmware.settings.oui, { ...ids, serviceId: update.id })],
        services: update ? [...services, update] : services,
      });
      if (this.services.some(({ scrambler }) => scrambler))
        tables.push({ pid: CAT_PID, table: EMPTY_CAT, intervalSeconds: 0.4 });
      this.tables.repeat(tables, this.scheduler.time);
    } catch (error) {
      if (!(error instanceof UserError)) throw error;
      this.warn(`cannot rebuild the tables, so the old ones stay: ${error.message}`);
    }
    this.scheduler.serve([this.tables, this.studio.outlets, ...this.services.flatMap(({ feed }) => feed?.input ?? [])]);
  }
}
