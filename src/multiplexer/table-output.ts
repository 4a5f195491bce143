import { PCR_HZ } from "../core/clock.js";
import { PACKET_BITS, PACKET_SIZE } from "../core/packet.js";
import { SectionPacketizer } from "../core/section-packetizer.js";
import type { VersionKeeper } from "../core/versions.js";
import { encodeTable } from "../psi/index.js";
import type { RepeatedTable } from "../psi/live/multiplex-tables.js";
import { keepVersion } from "../psi/versioning.js";
import { PidQueue } from "./pid-queue.js";
import { QueueGroup } from "./queue-group.js";

/** A decoder's buffer for tables drains at 1 Mbit/s. ISO/IEC 13818-1, 2.4.2.3. */
const PACKET_SPACING = (PACKET_BITS * PCR_HZ) / 1e6;
/** EN 300 468, 5.1.4 asks for 25 ms between the sections of a table. */
const SECTION_GAP = 0.03 * PCR_HZ;
/** A guide that is this far behind is more than its PID can carry. */
const MAX_BACKLOG = 5 * PCR_HZ;

/** The sections of a repeated table, as they go on air, and their version. */
export function versionedSections(
  { pid, table }: Pick<RepeatedTable, "pid" | "table">,
  versions: VersionKeeper,
): { sections: Uint8Array[]; version: number } {
  const sections = encodeTable(table);
  return { sections, version: keepVersion(sections, versions, `PID ${pid}`) };
}

/** The sections of one PID. */
class SectionChannel {
  readonly queue: PidQueue;
  /** Those of its repeated table, if it has one. */
  sections: Uint8Array[] = [];
  version: number | undefined;
  interval = 0;
  nextRound = 0;
  /** When the latest packet is due. */
  private busyUntil = Number.NEGATIVE_INFINITY;
  private readonly packetizer: SectionPacketizer;

  constructor(pid: number) {
    this.queue = new PidQueue(pid);
    this.packetizer = new SectionPacketizer(pid, { aligned: true });
  }

  /** Returns when the section will have left. */
  send(section: Uint8Array, time: number): number {
    if (this.busyUntil > time + MAX_BACKLOG) return time;
    this.packetizer.push(section, {
      write: (packets) => {
        const start = Math.max(time, this.busyUntil + PACKET_SPACING);
        this.queue.addPackets(packets, start, PACKET_SPACING);
        this.busyUntil = start + (packets.length / PACKET_SIZE - 1) * PACKET_SPACING;
      },
    });
    return this.busyUntil;
  }
}

/** The multiplex's own tables: those that it repeats, and the sections that it passes on. */
export class TableOutput extends QueueGroup {
  /** Every PID that has been used, so that its counter runs on if it comes back. */
  private readonly channels = new Map<number, SectionChannel>();
  private repeated: SectionChannel[] = [];
  private readonly passed = new Map<number, SectionChannel>();

  constructor(private readonly versions: VersionKeeper) {
    super("the tables");
  }

  /**
   * Replaces the repeated tables, of which each has a PID to itself. A changed one goes out at once. One that cannot
   * be built stays as it was, and its error is returned.
   */
  repeat(tables: readonly RepeatedTable[], now: number): unknown[] {
    const failures: unknown[] = [];
    this.repeated = tables.map((table) => {
      const channel = this.channel(table.pid);
      channel.interval = table.intervalSeconds * PCR_HZ;
      try {
        const { sections, version } = versionedSections(table, this.versions);
        if (version !== channel.version) channel.nextRound = Math.min(channel.nextRound, now + 2 * SECTION_GAP);
        channel.sections = sections;
        channel.version = version;
      } catch (error) {
        failures.push(error);
      }
      return channel;
    });
    this.listQueues();
    return failures;
  }

  carries(pid: number): boolean {
    return this.passed.has(pid);
  }

  pass(pid: number, section: Uint8Array, time: number): void {
    if (!this.passed.has(pid)) {
      this.passed.set(pid, this.channel(pid));
      this.listQueues();
    }
    this.channel(pid).send(section, time);
  }

  /** Queues every round that starts before `end`. */
  queueRounds(now: number, end: number): void {
    for (const channel of this.repeated) {
      while (channel.nextRound < end) {
        const start = Math.max(channel.nextRound, now);
        let time = start;
        for (const section of channel.sections) time = channel.send(section, time) + SECTION_GAP;
        channel.nextRound = Math.max(start + channel.interval, time);
      }
    }
  }

  private listQueues(): void {
    const onAir = new Set([...this.repeated, ...this.passed.values()]);
    for (const channel of this.channels.values()) if (!onAir.has(channel)) channel.queue.clear();
    this.ownQueues = [...onAir].map(({ queue }) => queue);
  }

  private channel(pid: number): SectionChannel {
    const channel = this.channels.get(pid) ?? new SectionChannel(pid);
    this.channels.set(pid, channel);
    return channel;
  }
}
