import { viewOf } from "../core/bytes.js";
import { PCR_HZ } from "../core/clock.js";
import { PACKET_BITS, PACKET_SIZE } from "../core/packet.js";
import { SectionPacketizer } from "../core/section-packetizer.js";
import type { RepeatedTable } from "../psi/live/multiplex-tables.js";
import { VersionedTable } from "../psi/live/versioned-table.js";
import { Lane } from "./lane.js";
import { PidQueue } from "./pid-queue.js";
import { Demand } from "./scheduler.js";

/** A decoder's buffer for tables drains at 1 Mbit/s. ISO/IEC 13818-1, 2.4.2.3. */
const PACKET_SPACING = (PACKET_BITS * PCR_HZ) / 1e6;
/** EN 300 468, 5.1.4 asks for 25 ms between the sections of a table. */
const SECTION_GAP = 0.03 * PCR_HZ;
/** A guide that is this far behind is more than its PID can carry. */
const MAX_BACKLOG = 5 * PCR_HZ;

class Channel {
  readonly queue: PidQueue;
  readonly table = new VersionedTable();
  interval = 0;
  nextRound = 0;
  /** When the latest packet is due. */
  private busyUntil = Number.NEGATIVE_INFINITY;
  private readonly packetizer: SectionPacketizer;

  constructor(pid: number) {
    this.queue = new PidQueue(pid, 0);
    this.packetizer = new SectionPacketizer(pid, { aligned: true });
  }

  /** Returns when the section will have left. */
  send(section: Uint8Array, time: number): number {
    if (this.busyUntil > time + MAX_BACKLOG) return time;
    this.packetizer.push(section, {
      write: (packets) => {
        for (let at = 0; at < packets.length; at += PACKET_SIZE) {
          this.busyUntil = Math.max(time, this.busyUntil + PACKET_SPACING);
          this.queue.addTimed(viewOf(packets), at, this.busyUntil);
        }
      },
    });
    return this.busyUntil;
  }
}

/** The multiplex's own tables: those that it repeats, and the sections that it passes on. */
export class TableOutput extends Demand {
  private readonly channels = new Map<number, Channel>();
  private repeated: Channel[] = [];

  constructor(private readonly passedPids: readonly number[]) {
    super();
    this.lanes = [new Lane(0)];
  }

  /** Replaces the repeated tables, of which each has a PID to itself. A changed one goes out at once. */
  repeat(tables: readonly RepeatedTable[], now: number): void {
    this.repeated = tables.map(({ pid, table, intervalSeconds }) => {
      const channel = this.channel(pid);
      if (channel.table.update(table)) channel.nextRound = Math.min(channel.nextRound, now + 2 * SECTION_GAP);
      channel.interval = intervalSeconds * PCR_HZ;
      return channel;
    });
    this.lanes[0].queues = [...this.repeated, ...this.passedPids.map((pid) => this.channel(pid))].map(
      ({ queue }) => queue,
    );
  }

  pass(pid: number, section: Uint8Array, time: number): void {
    this.channel(pid).send(section, time);
  }

  /** Queues every round that starts before `end`. */
  queueRounds(now: number, end: number): void {
    for (const channel of this.repeated) {
      while (channel.nextRound < end) {
        const start = Math.max(channel.nextRound, now);
        const finish = channel.table.sections.reduce(
          (time, section) => channel.send(section, time) + SECTION_GAP,
          start,
        );
        channel.nextRound = Math.max(start + channel.interval, finish);
      }
    }
  }

  private channel(pid: number): Channel {
    const channel = this.channels.get(pid) ?? new Channel(pid);
    this.channels.set(pid, channel);
    return channel;
  }
}
