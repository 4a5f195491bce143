import { PCR_HZ } from "../core/clock.js";
import { type Condition, explain } from "../core/condition.js";
import { PACKET_BITS } from "../core/packet.js";
import type { VersionKeeper } from "../core/versions.js";
import type { RepeatedTable } from "../psi/live/multiplex-tables.js";
import type { QueueGroup } from "./queue-group.js";
import { Scheduler } from "./scheduler.js";
import { TableOutput } from "./table-output.js";

/** A packet this late has used up the lead that encoders give. */
export const MAX_BACKLOG = 0.5 * PCR_HZ;

/**
 * The engine under tsremux and tscast. It fills a constant-rate stream from queues of timed packets, and repeats the
 * tables. Its clock is its own output, so it runs as fast as it is read. Times are 27 MHz ticks from the start.
 */
export class Multiplexer {
  private readonly scheduler: Scheduler;
  private readonly tables: TableOutput;
  private groups: readonly QueueGroup[] = [];
  /** Tables that wait to go out with the packets that they describe. */
  private readonly announced: { time: number; tables: readonly RepeatedTable[] }[] = [];

  /** @param tablesCondition fails while a table cannot be built */
  constructor(
    readonly rate: number,
    versions: VersionKeeper,
    private readonly tablesCondition: Condition,
  ) {
    this.scheduler = new Scheduler(rate);
    this.tables = new TableOutput(versions);
  }

  /** The time of the next packet. */
  get time(): number {
    return this.scheduler.time;
  }

  get slotTicks(): number {
    return this.scheduler.slotTicks;
  }

  /** Says whose packets to send. Call it whenever groups, or their queues, have come or gone. */
  carry(groups: readonly QueueGroup[]): void {
    this.groups = groups;
    this.scheduler.serve([this.tables, ...groups]);
  }

  /** Replaces the repeated tables, from that time on. */
  announce(tables: readonly RepeatedTable[], time: number = this.time): void {
    this.announced.push({ time, tables });
  }

  /** Says why there are no new tables to announce. */
  keepTables(error: unknown): void {
    this.tablesCondition.fail(`cannot rebuild the tables, so the old ones stay: ${explain(error)}`);
  }

  /** Sends a section once, on a PID that has no repeated table. */
  pass(pid: number, section: Uint8Array, time: number): void {
    const isNew = !this.tables.carries(pid);
    this.tables.pass(pid, section, time);
    if (isNew) this.carry(this.groups);
  }

  /** The next packets, at most a batch, lent until the next call. */
  read(slots: number): Uint8Array {
    const end = this.time + slots * this.slotTicks;
    for (const { clocks } of this.groups) for (const clock of clocks) clock.timeStragglers(end);
    this.publish(end);
    this.tables.queueRounds(this.time, end);
    return this.scheduler.fill(slots);
  }

  /** If packets are more than `limit` ticks late: the bit/s that each group asks for, and over how long. */
  overload(limit: number): { seconds: number; demands: { name: string; rate: number }[] } | undefined {
    const { backlog, idleAt } = this.scheduler;
    if (backlog <= limit) return undefined;
    const seconds = (this.time - idleAt) / PCR_HZ;
    const demands = [...this.groups, this.tables].map((group) => {
      const sent = group.countedFrom === idleAt ? group.packetsSent : 0;
      const waiting = group.queues.reduce((sum, queue) => sum + queue.overdue(this.time), 0);
      return { name: group.name, rate: Math.round(((sent + waiting) * PACKET_BITS) / seconds) };
    });
    return { seconds, demands };
  }

  /** Drops the packets that are too late to be of use, so that the delay stays bounded. Returns how many. */
  shed(groups: readonly QueueGroup[] = [...this.groups, this.tables]): number {
    return groups.reduce((dropped, group) => dropped + group.shed(this.time - MAX_BACKLOG), 0);
  }

  /** Only the latest of the tables that are due goes out. */
  private publish(end: number): void {
    const latest = this.announced.findLastIndex(({ time }) => time < end);
    if (latest < 0) return;
    const { tables } = this.announced.splice(0, latest + 1)[latest];
    const failures = this.tables.repeat(tables, this.time);
    if (failures.length > 0) this.keepTables(failures[0]);
    else this.tablesCondition.recover();
    this.carry(this.groups);
  }
}
