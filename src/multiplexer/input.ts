import { viewOf } from "../core/bytes.js";
import { PCR_HZ } from "../core/clock.js";
import { once, type Warn } from "../core/errors.js";
import { hasPcr, hasTransportError, NULL_PID, PACKET_BITS, PACKET_SIZE, PID_COUNT, pidOf } from "../core/packet.js";
import { SectionAssembler } from "../core/section-assembler.js";
import type { Sink } from "../core/stage.js";
import { EIT_PID, FIRST_FREE_PID, TIME_PID } from "../psi/live/pids.js";
import { kindOf } from "../psi/live/stream-kind.js";
import { caPids, pidsOf, type Service, StreamTables } from "../psi/live/stream-tables.js";
import { InputClock } from "./input-clock.js";
import type { PidMap } from "./number-pool.js";
import { PidQueue } from "./pid-queue.js";
import { QueueGroup } from "./queue-group.js";

/** The rates at which a decoder's transport buffers drain at Main Level. ISO/IEC 13818-1, 2.4.2.3. */
const VIDEO_SPACING = (PACKET_BITS * PCR_HZ) / 18e6;
const OTHER_SPACING = (PACKET_BITS * PCR_HZ) / 2e6;
const MAX_HELD_BYTES = 8 << 20;
const SILENCE = PCR_HZ;

export interface InputSettings {
  /** What messages call it. */
  name: string;
  /** The service ids to take, each with the id to give it if one was asked for. All, if absent. */
  services?: ReadonlyMap<number, number | undefined>;
  /** Ticks between a packet's arrival and its departure. */
  delay: number;
}

interface Route {
  queue: PidQueue;
  clock: InputClock;
}

interface HeldBatch {
  batch: Uint8Array;
  arrival: number;
  pace: number;
}

/** One input: its tables, and the queues that its packets are sorted into. Packets are held until `release`. */
export class RemuxInput extends QueueGroup {
  readonly tables: StreamTables;
  /** When its first and latest packets arrived. */
  firstArrival: number | undefined;
  latestArrival = Number.NEGATIVE_INFINITY;
  /** When the packet being sorted arrived. */
  arrival = 0;
  /** The revision of `tables` that the routes were made from. */
  routedRevision = -1;
  private held: HeldBatch[] | undefined = [];
  private heldBytes = 0;
  private routes = new Map<number, Route>();
  private readonly routeByPid = new Array<Route | undefined>(PID_COUNT).fill(undefined);
  private clocksByPid = new Map<number, InputClock>();
  private readonly passedOn: { assembler: SectionAssembler; sink: Sink }[];
  /** The last continuity counter of each output PID that has gone out of use. */
  private readonly lastCounters = new Map<number, number>();
  private position = 0;
  private readonly warnOfHaste: Warn;

  /**
   * @param onSection is lent each section of the EIT and time PIDs
   * @param onChange is called as soon as the tables change, once packets are no longer held
   */
  constructor(
    readonly settings: InputSettings,
    onSection: (pid: number, section: Uint8Array) => void,
    private readonly onChange: () => void,
    warn: Warn,
  ) {
    super(settings.name);
    this.tables = new StreamTables();
    this.passedOn = [EIT_PID, TIME_PID].map((pid) => ({
      assembler: new SectionAssembler(pid),
      sink: { write: (section) => onSection(pid, section) },
    }));
    this.warnOfHaste = once(warn);
  }

  get isHolding(): boolean {
    return this.held !== undefined;
  }

  get isFull(): boolean {
    return this.heldBytes >= MAX_HELD_BYTES;
  }

  /** The services to take, whether or not their PMTs have come. */
  get wanted(): Service[] {
    return this.tables.services.filter(({ id }) => this.settings.services?.has(id) ?? true);
  }

  /** Whether a PAT and every wanted PMT have come. */
  get isDescribed(): boolean {
    return this.tables.transportStreamId !== undefined && this.wanted.every(({ pmt }) => pmt);
  }

  /** When the latest packet with a PCR is to leave. */
  get horizon(): number {
    return Math.max(...this.clocks.map(({ time }) => time));
  }

  /** @param pace ticks from each packet's arrival to the next's */
  push(batch: Uint8Array, arrival: number, pace: number): void {
    if (arrival - this.latestArrival > SILENCE) for (const { queue } of this.routes.values()) queue.rejoin();
    this.firstArrival ??= arrival;
    this.latestArrival = arrival + (pace * batch.length) / PACKET_SIZE;
    if (!this.held) {
      this.sort(batch, arrival, pace, true);
      return;
    }
    this.tables.push(batch);
    this.held.push({ batch: new Uint8Array(batch), arrival, pace });
    this.heldBytes += batch.length;
  }

  /** Queues the held packets that arrived from `since` on, as if none had arrived before `notBefore`. */
  release(since: number, notBefore: number): void {
    const held = (this.held ?? []).filter(({ arrival }) => arrival >= since);
    const shift = Math.max(0, notBefore - (held.at(0)?.arrival ?? notBefore));
    this.held = undefined;
    this.heldBytes = 0;
    for (const { batch, arrival, pace } of held) this.sort(batch, arrival + shift, pace, false);
  }

  /** The PIDs that held packets use, for a capture that has no PMT to say what they are. */
  heldPids(): number[] {
    const pids = new Set<number>();
    for (const { batch } of this.held ?? [])
      for (let at = 0; at < batch.length; at += PACKET_SIZE) pids.add(pidOf(batch, at));
    return [...pids].filter((pid) => pid >= FIRST_FREE_PID && pid !== NULL_PID);
  }

  /** Makes a route for every PID of the wanted services, and for `extraPids`, keeping those that exist. */
  route(pids: PidMap, extraPids: readonly number[]): void {
    const oldRoutes = this.routes;
    const oldClocks = this.clocksByPid;
    this.routes = new Map();
    this.clocksByPid = new Map();
    const add = (pid: number, clockPid: number, spacing: number): void => {
      if (this.routes.has(pid)) return;
      const clock = this.clocksByPid.get(clockPid) ?? oldClocks.get(clockPid) ?? new InputClock(this.settings.delay);
      if (!this.clocksByPid.has(clockPid)) clock.queues = [];
      this.clocksByPid.set(clockPid, clock);
      const queue = oldRoutes.get(pid)?.queue ?? this.openQueue(pids.take(pid), spacing);
      clock.queues.push(queue);
      if (pid === clockPid) clock.pcrQueue = queue;
      this.routes.set(pid, { queue, clock });
    };
    const pmts = this.wanted.flatMap(({ pmt }) => pmt ?? []);
    const videoPids = pmts
      .flatMap(({ stream_loop }) => stream_loop.filter((stream) => kindOf(stream).kind === "video"))
      .map(({ elementary_PID }) => elementary_PID);
    const spacingOf = (pid: number): number => (videoPids.includes(pid) ? VIDEO_SPACING : OTHER_SPACING);
    // A PID that two services share goes by its own clock if it has one, and otherwise by the first service's.
    for (const { PCR_PID } of pmts) if (PCR_PID !== NULL_PID) add(PCR_PID, PCR_PID, spacingOf(PCR_PID));
    for (const pmt of pmts) for (const pid of pidsOf(pmt)) add(pid, pmt.PCR_PID, spacingOf(pid));
    for (const pid of [...caPids(this.tables.catDescriptors ?? []), ...extraPids]) add(pid, NULL_PID, OTHER_SPACING);

    for (const [pid, { queue }] of oldRoutes) {
      if (this.routes.has(pid)) continue;
      pids.release(pid);
      this.lastCounters.set(queue.pid, queue.counter);
    }
    this.routeByPid.fill(undefined);
    for (const [pid, route] of this.routes) this.routeByPid[pid] = route;
    this.clocks = [...this.clocksByPid.values()];
    this.routedRevision = this.tables.revision;
  }

  /** Where an input PID goes. */
  outputPid(pid: number): number {
    return this.routes.get(pid)?.queue.pid ?? NULL_PID;
  }

  private openQueue(pid: number, spacing: number): PidQueue {
    const queue = new PidQueue(pid, spacing);
    queue.counter = this.lastCounters.get(pid) ?? -1;
    queue.rejoin();
    return queue;
  }

  private sort(batch: Uint8Array, start: number, pace: number, readTables: boolean): void {
    const view = viewOf(batch);
    for (let at = 0, arrival = start; at < batch.length; at += PACKET_SIZE, arrival += pace, this.position++) {
      const pid = pidOf(batch, at);
      if (pid === NULL_PID) continue;
      this.arrival = arrival;
      if (pid === EIT_PID || pid === TIME_PID) {
        const { assembler, sink } = this.passedOn[pid === EIT_PID ? 0 : 1];
        assembler.pushPacket(batch, at, sink);
      }
      if (readTables && this.tables.pushPacket(batch, at, pid) && this.tables.revision !== this.routedRevision)
        this.onChange();
      const route = this.routeByPid[pid];
      if (!route) continue;
      const { queue, clock } = route;
      const setsClock = queue === clock.pcrQueue && hasPcr(batch, at) && !hasTransportError(batch, at);
      const kept = !setsClock || clock.takePcr(batch, at, this.position, arrival);
      if (!queue.add(view, at, this.position, arrival) || !kept) {
        this.warnOfHaste(
          `${this.name} arrives much faster than its clock runs, so packets are dropped; send it at its own rate`,
        );
      }
      if (setsClock) clock.timePcrPacket();
    }
  }
}
