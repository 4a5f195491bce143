import { viewOf } from "../core/bytes.js";
import { PCR_HZ } from "../core/clock.js";
import { once, type Warn } from "../core/errors.js";
import { hasPcr, hasTransportError, NULL_PID, PACKET_SIZE, PID_COUNT, pidOf } from "../core/packet.js";
import { SectionAssembler } from "../core/section-assembler.js";
import type { Sink } from "../core/stage.js";
import { EIT_PID, FIRST_FREE_PID, TIME_PID } from "../psi/live/pids.js";
import { kindOf, type PmtStream } from "../psi/live/stream-kind.js";
import { caPids, pidsOf, type Service, StreamTables } from "../psi/live/stream-tables.js";
import { clockPidOf } from "./clock-filler.js";
import { DecoderPacer, type PacedKind } from "./decoder-pacer.js";
import { InputClock } from "./input-clock.js";
import type { PidMap } from "./number-pool.js";
import { PidQueue } from "./pid-queue.js";
import { QueueGroup } from "./queue-group.js";

const MAX_HELD_BYTES = 8 << 20;
const SILENCE = PCR_HZ;

export interface InputSettings {
  /** What messages call it. */
  name: string;
  /** The service ids to take, each with the id to give it if one was asked for. All, if absent. */
  services?: ReadonlyMap<number, number | undefined>;
  /** Which of their streams to take. All, if absent. */
  takes?(stream: PmtStream): boolean;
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
  private readonly unrouted = new Set<number>();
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
    this.tables = new StreamTables(undefined, { isExact: true });
    this.passedOn = [EIT_PID, TIME_PID].map((pid) => ({
      assembler: new SectionAssembler(pid),
      sink: {
        write: (section) => {
          this.tables.tableIds.add(section[0]);
          onSection(pid, section);
        },
      },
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
    const { services, takes } = this.settings;
    const chosen = this.tables.services.filter(({ id }) => services?.has(id) ?? true);
    if (!takes) return chosen;
    return chosen.map(({ pmt, ...rest }) => ({
      ...rest,
      pmt: pmt && { ...pmt, stream_loop: pmt.stream_loop.filter(takes) },
    }));
  }

  /** Whether a PAT and every wanted PMT have come. */
  get isDescribed(): boolean {
    return this.tables.transportStreamId !== undefined && this.wanted.every(({ pmt }) => pmt);
  }

  /** The PIDs that have had packets which went nowhere, and still have no route. */
  get unroutedPids(): number[] {
    return [...this.unrouted].filter((pid) => !this.routes.has(pid)).sort((a, b) => a - b);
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
    const pmts = this.wanted.flatMap(({ pmt }) => pmt ?? []);
    const kinds = new Map<number, PacedKind>();
    for (const stream of pmts.flatMap(({ stream_loop }) => stream_loop)) {
      const { kind } = kindOf(stream);
      if (kind === "video" || kind === "audio") kinds.set(stream.elementary_PID, kind);
    }
    const add = (pid: number, clockPid: number): void => {
      if (this.routes.has(pid)) return;
      const kind = kinds.get(pid) ?? "other";
      const clock = this.clocksByPid.get(clockPid) ?? oldClocks.get(clockPid) ?? new InputClock(this.settings.delay);
      if (!this.clocksByPid.has(clockPid)) clock.queues = [];
      this.clocksByPid.set(clockPid, clock);
      const queue = oldRoutes.get(pid)?.queue ?? this.openQueue(pids.take(pid), kind, pids);
      if (queue.pacer?.kind !== kind) queue.pacer = new DecoderPacer(kind);
      clock.queues.push(queue);
      if (pid === clockPid) clock.pcrQueue = queue;
      this.routes.set(pid, { queue, clock });
    };
    // A PID that two services share goes by its own clock if it has one, and otherwise by the first service's.
    for (const pid of pmts.map(clockPidOf)) if (pid !== NULL_PID) add(pid, pid);
    for (const pmt of pmts) for (const pid of pidsOf(pmt)) add(pid, clockPidOf(pmt));
    for (const pid of [...caPids(this.tables.catDescriptors ?? []), ...extraPids]) add(pid, NULL_PID);

    for (const [pid, { queue }] of oldRoutes) {
      if (this.routes.has(pid)) continue;
      pids.release(pid);
      this.lastCounters.set(queue.pid, queue.counter);
    }
    this.unrouted.clear();
    this.routeByPid.fill(undefined);
    for (const [pid, route] of this.routes) this.routeByPid[pid] = route;
    this.clocks = [...this.clocksByPid.values()];
    this.routedRevision = this.tables.revision;
  }

  /** Where an input PID goes. */
  outputPid(pid: number): number {
    return this.routes.get(pid)?.queue.pid ?? NULL_PID;
  }

  private openQueue(pid: number, kind: PacedKind, { counters }: PidMap): PidQueue {
    const queue = new PidQueue(pid, new DecoderPacer(kind));
    queue.counter = this.lastCounters.get(pid) ?? counters?.get(pid) ?? -1;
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
      if (!route) {
        this.unrouted.add(pid);
        continue;
      }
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
