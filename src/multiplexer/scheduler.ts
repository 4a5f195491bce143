import { viewOf } from "../core/bytes.js";
import { PCR_HZ } from "../core/clock.js";
import { hasPcr, NULL_PACKET, PACKET_BITS, PACKET_SIZE, pcrOf, writePcr, writePcrPacket } from "../core/packet.js";
import { BATCH_PACKETS } from "../core/stage.js";
import type { Lane } from "./lane.js";
import type { PidQueue } from "./pid-queue.js";
import { Turns } from "./turns.js";

const NULLS = Buffer.alloc(BATCH_PACKETS * PACKET_SIZE, NULL_PACKET);
/** Inputs may have PCRs 100 ms apart, but many DVB receivers and analysers expect one every 40 ms. */
const PCR_PERIOD = 0.036 * PCR_HZ;

/** One source of packets. */
export class Demand {
  lanes: Lane[] = [];
  /** The packets that it has sent since the output was idle at `countedFrom`. */
  packetsSent = 0;
  countedFrom = 0;

  get queues(): PidQueue[] {
    return this.lanes.flatMap(({ queues }) => queues);
  }

  /** Drops the packets that should have left before `time`, and returns how many there were. */
  shed(time: number): number {
    return this.queues.reduce((dropped, queue) => {
      const count = queue.overdue(time);
      queue.drop(count);
      return dropped + count;
    }, 0);
  }
}

interface Entry {
  queue: PidQueue;
  lane: Lane;
  demand: Demand;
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
  private clocked: Lane[] = [];
  private turns = new Turns(0);
  private readonly output = new Uint8Array(NULLS.length);
  private readonly view = viewOf(this.output);

  constructor(rate: number) {
    this.slotTicks = (PACKET_BITS * PCR_HZ) / rate;
  }

  /** The time of the next slot, in ticks from the start. */
  get time(): number {
    return this.slot * this.slotTicks;
  }

  /** Call it whenever lanes or queues have come or gone. */
  serve(demands: readonly Demand[]): void {
    this.entries = demands.flatMap((demand) =>
      demand.lanes.flatMap((lane) => lane.queues.map((queue) => ({ queue, lane, demand }))),
    );
    this.clocked = demands.flatMap(({ lanes }) => lanes.filter((lane) => lane.pcrQueue));
    this.turns = new Turns(this.entries.length);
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
        const inserted = this.insertPcr(at, time);
        pcrDue = this.nextPcrDue(time);
        if (inserted) continue;
      }
      if (time >= packetDue) packetDue = this.sendNext(at, time);
      if (time < packetDue) this.idleAt = time;
    }
    return this.output.subarray(0, slots * PACKET_SIZE);
  }

  /** Sends the next packet that is due and returns `time`; if none is, returns when one will be. */
  private sendNext(at: number, time: number): number {
    const { turns } = this;
    for (let index = turns.next(time); index >= 0; index = turns.next(time)) {
      const entry = this.entries[index];
      // The packet that earned the turn may have been dropped since.
      const isDue = entry.queue.nextDue <= time;
      if (isDue) this.send(entry, at, time);
      turns.wake(index, entry.queue.nextDue);
      if (isDue) return time;
    }
    return turns.earliest;
  }

  private send({ queue, lane, demand }: Entry, at: number, time: number): void {
    const ideal = queue.send(this.output, this.view, at);
    if (demand.countedFrom !== this.idleAt) demand.packetsSent = 0;
    demand.countedFrom = this.idleAt;
    demand.packetsSent++;
    if (!hasPcr(this.output, at)) return;
    const pcr = pcrOf(this.output, at) + (time - ideal) / lane.follower.ratio;
    writePcr(this.output, at, Math.round(pcr));
    if (queue !== lane.pcrQueue) return;
    lane.sent.pcr = pcr;
    lane.sent.time = time;
  }

  /** When a lane needs an extra PCR; never, if its clock has stopped. */
  private static pcrDueOn(lane: Lane, time: number): number {
    // The packets after an input's last PCR need a clock too.
    const running =
      time - lane.sent.time < 3 * PCR_PERIOD &&
      (lane.time > time || lane.isFinished || lane.queues.some((queue) => !queue.isEmpty));
    return running ? lane.sent.time + PCR_PERIOD : Number.POSITIVE_INFINITY;
  }

  private nextPcrDue(time: number): number {
    return this.clocked.reduce((due, lane) => Math.min(due, Scheduler.pcrDueOn(lane, time)), time + PCR_PERIOD);
  }

  private insertPcr(at: number, time: number): boolean {
    // At a few packets to a period, extra PCRs would crowd the programme out.
    if (this.slotTicks * 10 * this.clocked.length > PCR_PERIOD) return false;
    const lane = this.clocked.find((candidate) => Scheduler.pcrDueOn(candidate, time) <= time);
    if (!lane?.pcrQueue) return false;
    lane.sent.pcr += (time - lane.sent.time) / lane.follower.ratio;
    lane.sent.time = time;
    writePcrPacket(this.output, at, lane.pcrQueue.pid, lane.pcrQueue.counter, Math.round(lane.sent.pcr));
    return true;
  }
}
