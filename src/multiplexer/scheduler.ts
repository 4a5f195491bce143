import { viewOf } from "../core/bytes.js";
import { PCR_HZ } from "../core/clock.js";
import { hasPcr, NULL_PACKET, PACKET_BITS, PACKET_SIZE, pcrOf, writePcr, writePcrPacket } from "../core/packet.js";
import { BATCH_PACKETS } from "../core/stage.js";
import type { InputClock } from "./input-clock.js";
import type { PidQueue } from "./pid-queue.js";
import type { QueueGroup } from "./queue-group.js";
import { Turns } from "./turns.js";

const NULLS = Buffer.alloc(BATCH_PACKETS * PACKET_SIZE, NULL_PACKET);
/** Inputs may have PCRs 100 ms apart, but many DVB receivers and analysers expect one every 40 ms. */
const PCR_PERIOD = 0.036 * PCR_HZ;
const NEVER = Number.POSITIVE_INFINITY;

interface Entry {
  queue: PidQueue;
  /** Absent where the programme's clock is the multiplex's own. */
  clock: InputClock | undefined;
  group: QueueGroup;
}

/** When an input's clock needs an extra PCR; never, if it has stopped. */
function pcrDueOn(clock: InputClock, time: number): number {
  if (time - clock.sent.time >= 3 * PCR_PERIOD) return NEVER;
  // The packets after an input's last PCR need a clock too.
  const isRunning = clock.time > time || clock.isFinished || clock.queues.some((queue) => !queue.isEmpty);
  return isRunning ? clock.sent.time + PCR_PERIOD : NEVER;
}

/**
 * Fills the slots of a constant-rate stream from queues. PIDs that are due take turns, so that one service's burst
 * delays only itself. Every PCR is corrected for the time that its packet waited.
 */
export class Scheduler {
  readonly slotTicks: number;
  /** When the output last had a slot to spare. */
  idleAt = 0;
  private slot = 0;
  private entries: Entry[] = [];
  private clocks: InputClock[] = [];
  private turns = new Turns(0);
  /** The entries that are due but wait for their group's share, and so would gladly take a spare slot. */
  private readonly heldBack = new Set<Entry>();
  private readonly output = new Uint8Array(NULLS.length);
  private readonly view = viewOf(this.output);

  constructor(rate: number) {
    this.slotTicks = (PACKET_BITS * PCR_HZ) / rate;
  }

  /** The time of the next slot, in ticks from the start. */
  get time(): number {
    return this.slot * this.slotTicks;
  }

  serve(groups: readonly QueueGroup[]): void {
    this.entries = groups.flatMap((group): Entry[] => [
      ...group.ownQueues.map((queue) => ({ queue, clock: undefined, group })),
      ...group.clocks.flatMap((clock) => clock.queues.map((queue) => ({ queue, clock, group }))),
    ]);
    this.clocks = groups.flatMap(({ clocks }) => clocks.filter((clock) => clock.pcrQueue));
    this.turns = new Turns(this.entries.length);
    this.heldBack.clear();
  }

  /** How long the most overdue packet has waited. */
  get backlog(): number {
    return this.entries.reduce((worst, { queue }) => Math.max(worst, this.time - queue.nextDue), 0);
  }

  fill(slots: number): Uint8Array {
    const { entries } = this;
    this.output.set(NULLS.subarray(0, slots * PACKET_SIZE));
    for (let index = 0; index < entries.length; index++) this.turns.wake(index, entries[index].queue.nextDue);
    let pcrDue = Number.NEGATIVE_INFINITY;
    let packetDue = Number.NEGATIVE_INFINITY;
    for (let at = 0; at < slots * PACKET_SIZE; at += PACKET_SIZE, this.slot++) {
      const time = this.time;
      if (time >= pcrDue) {
        const isInserted = this.insertPcr(at, time);
        pcrDue = this.nextPcrDue(time);
        if (isInserted) continue;
      }
      if (time >= packetDue) packetDue = this.sendNext(at, time);
      if (time < packetDue && !this.sendHeldBack(at, time)) this.idleAt = time;
    }
    return this.output.subarray(0, slots * PACKET_SIZE);
  }

  /** Sends the next packet that is due and returns `time`; if none is, returns when one will be. */
  private sendNext(at: number, time: number): number {
    const { turns } = this;
    for (let index = turns.next(time); index >= 0; index = turns.next(time)) {
      const entry = this.entries[index];
      const { queue, group } = entry;
      if (queue.nextDue > time) {
        // The packet that earned the turn has been dropped, or has taken a spare slot.
        turns.wake(index, queue.nextDue);
      } else if (group.allowedAt > time) {
        this.heldBack.add(entry);
        turns.wake(index, group.allowedAt);
      } else {
        const oldest = group.hasShare ? this.oldestOfGroup(entry) : entry;
        if (group.hasShare) group.spendShare(time);
        this.send(oldest, at, time);
        turns.wake(index, queue.nextDue);
        return time;
      }
    }
    return turns.earliest;
  }

  /** A group that is short of room sends its packets in their order, so that none of its PIDs is starved. */
  private oldestOfGroup(entry: Entry): Entry {
    let oldest = entry;
    for (const other of this.heldBack) {
      if (other.group === entry.group && other.queue.nextDue < oldest.queue.nextDue) oldest = other;
    }
    return oldest;
  }

  private sendHeldBack(at: number, time: number): boolean {
    if (this.heldBack.size === 0) return false;
    let oldest: Entry | undefined;
    for (const entry of this.heldBack) {
      if (entry.queue.nextDue > time) this.heldBack.delete(entry);
      else if (!oldest || entry.queue.nextDue < oldest.queue.nextDue) oldest = entry;
    }
    if (oldest) this.send(oldest, at, time);
    return oldest !== undefined;
  }

  private send({ queue, clock, group }: Entry, at: number, time: number): void {
    const ideal = queue.send(this.output, this.view, at, time, time + this.slotTicks);
    if (group.countedFrom !== this.idleAt) group.packetsSent = 0;
    group.countedFrom = this.idleAt;
    group.packetsSent++;
    group.packetsInAll++;
    if (!hasPcr(this.output, at)) return;
    const pcr = clock ? pcrOf(this.output, at) + (time - ideal) / clock.follower.ratio : time;
    writePcr(this.output, at, Math.round(pcr));
    if (queue !== clock?.pcrQueue) return;
    clock.sent.pcr = pcr;
    clock.sent.time = time;
  }

  private nextPcrDue(time: number): number {
    return this.clocks.reduce((due, clock) => Math.min(due, pcrDueOn(clock, time)), time + PCR_PERIOD);
  }

  private insertPcr(at: number, time: number): boolean {
    // At a few packets to a period, extra PCRs would crowd the programme out.
    if (this.slotTicks * 10 * this.clocks.length > PCR_PERIOD) return false;
    const clock = this.clocks.find((candidate) => pcrDueOn(candidate, time) <= time);
    if (!clock?.pcrQueue) return false;
    clock.sent.pcr += (time - clock.sent.time) / clock.follower.ratio;
    clock.sent.time = time;
    writePcrPacket(this.output, at, clock.pcrQueue.pid, clock.pcrQueue.counter, Math.round(clock.sent.pcr));
    return true;
  }
}
