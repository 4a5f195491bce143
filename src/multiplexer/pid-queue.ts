import { copyBytes, viewOf } from "../core/bytes.js";
import { counterOf, hasPayload, PACKET_SIZE, writeCounter, writePid } from "../core/packet.js";
import { EIT_PID, NIT_PID, SDT_PID } from "../psi/live/pids.js";
import type { DecoderPacer, StampClock } from "./decoder-pacer.js";
import { SectionGaps } from "./section-gaps.js";

/** 24 MB: over a second of a 150 Mbit/s PID. */
const MAX_PACKETS = 1 << 17;

/** Writes that many packets at `at`. */
export type RunWriter = (bytes: Uint8Array, view: DataView, at: number, count: number) => void;

/** The packets of one output PID. Each waits first to be given a time, and then for that time to come. */
export class PidQueue {
  private capacity = 16;
  private bytes = new Uint8Array(this.capacity * PACKET_SIZE);
  private view = viewOf(this.bytes);
  /** A packet's position in its input; once timed, the moment that its programme's clock assigns it. */
  private ideal = new Float64Array(this.capacity);
  /** A packet's arrival; once timed, the earliest that it may leave. */
  private due = new Float64Array(this.capacity);
  /** Which packets follow a break in the input, where the count must be joined up. */
  private rejoins = new Uint8Array(this.capacity);
  /** The oldest packet's place in the ring, and how many there are from it. */
  private head = 0;
  private timed = 0;
  private length = 0;
  private counterShift = 0;
  private nextRejoins = false;
  private readonly gaps: SectionGaps | undefined;
  /** The counter of the latest packet sent, or -1. */
  counter = -1;

  /**
   * @param pacer for an input's packets, which keep the gaps in their count. Without it the packets are our own, and
   * are counted as they leave.
   */
  constructor(
    readonly pid: number,
    public pacer?: DecoderPacer,
  ) {
    this.gaps = !pacer && [NIT_PID, SDT_PID, EIT_PID].includes(pid) ? new SectionGaps() : undefined;
  }

  /** Returns false, and drops the packet, if the queue is full. */
  add(from: DataView, at: number, position: number, arrival: number): boolean {
    if (this.length === MAX_PACKETS) return false;
    if (this.length === this.capacity) this.grow();
    const index = this.index(this.length++);
    copyBytes(from, at, this.view, index * PACKET_SIZE, PACKET_SIZE);
    this.ideal[index] = position;
    this.due[index] = arrival;
    this.rejoins[index] = this.nextRejoins ? 1 : 0;
    this.nextRejoins = false;
    return true;
  }

  /** Adds a packet whose time is known, to a queue that has no others. */
  addPacket(from: DataView, at: number, time: number): void {
    if (this.add(from, at, time, time)) this.timed++;
  }

  /** `addPacket` for packets that lie together and are evenly spaced. */
  addPackets(packets: Uint8Array, start: number, spacing: number): void {
    let done = 0;
    this.addWritten(packets.length / PACKET_SIZE, start, spacing, (bytes, _, at, count) => {
      bytes.set(packets.subarray(done, done + count * PACKET_SIZE), at);
      done += count * PACKET_SIZE;
    });
  }

  /** `addPackets` for a writer that makes the packets in place, in one run or two. */
  addWritten(wanted: number, start: number, spacing: number, write: RunWriter): void {
    const count = Math.min(wanted, MAX_PACKETS - this.length);
    while (this.length + count > this.capacity) this.grow();
    const first = this.index(this.length);
    const beforeWrap = Math.min(count, this.capacity - first);
    write(this.bytes, this.view, first * PACKET_SIZE, beforeWrap);
    if (count > beforeWrap) write(this.bytes, this.view, 0, count - beforeWrap);
    for (let i = 0; i < count; i++) {
      const index = this.index(this.length++);
      this.ideal[index] = start + i * spacing;
      this.due[index] = start + i * spacing;
    }
    this.timed += count;
  }

  /** Says that the next packet comes from a fresh start of the input. */
  rejoin(): void {
    this.nextRejoins = true;
  }

  /**
   * Times the packets that arrived up to `arrivedBy`: at `origin + position x pace`, but no sooner than `delay` after
   * their arrival. Returns how many there were.
   */
  assignTimes(origin: number, pace: number, delay: number, arrivedBy: number, clock: StampClock): number {
    const before = this.timed;
    for (; this.timed < this.length; this.timed++) {
      const index = this.index(this.timed);
      if (this.due[index] > arrivedBy) break;
      const ideal = Math.max(origin + this.ideal[index] * pace, this.due[index] + delay);
      this.ideal[index] = ideal;
      this.due[index] = this.pacer?.pace(this.bytes, index * PACKET_SIZE, ideal, clock) ?? ideal;
    }
    return this.timed - before;
  }

  get isEmpty(): boolean {
    return this.length === 0;
  }

  get nextDue(): number {
    if (this.timed === 0) return Number.POSITIVE_INFINITY;
    const due = this.due[this.head];
    if (this.pacer) return this.pacer.earliest(due);
    return this.gaps ? this.gaps.earliest(this.bytes, this.head * PACKET_SIZE, due) : due;
  }

  /** When the last of the timed packets may leave. */
  get lastDue(): number {
    return this.timed === 0 ? Number.NEGATIVE_INFINITY : this.due[this.index(this.timed - 1)];
  }

  /** How many packets should have left by `time`. */
  overdue(time: number): number {
    let count = 0;
    while (count < this.timed && this.due[this.index(count)] <= time) count++;
    return count;
  }

  /** Moves the oldest packet to the output's slot from `time` to `end`, and returns its ideal time. */
  send(batch: Uint8Array, view: DataView, at: number, time: number, end: number): number {
    const index = this.head;
    this.gaps?.noteSent(this.bytes, index * PACKET_SIZE, this.due[index], time, end);
    this.pacer?.noteSent(this.due[index], time);
    copyBytes(this.view, index * PACKET_SIZE, view, at, PACKET_SIZE);
    writePid(batch, at, this.pid);
    if (!this.pacer || (this.rejoins[index] && this.counter >= 0)) {
      this.counterShift = this.counter + (hasPayload(batch, at) ? 1 : 0) - counterOf(batch, at);
    }
    this.counter = (counterOf(batch, at) + this.counterShift) & 15;
    writeCounter(batch, at, this.counter);
    this.drop(1);
    return this.ideal[index];
  }

  /** Drops the oldest timed packets. */
  drop(count: number): void {
    this.head = this.index(count);
    this.timed -= count;
    this.length -= count;
  }

  /** As `drop`, for packets that no one misses, so the count goes on as if they had not been. */
  passOver(count: number): void {
    this.drop(count);
    if (this.length > 0) this.rejoins[this.head] = 1;
    else this.rejoin();
  }

  clear(): void {
    this.timed = 0;
    this.length = 0;
    this.pacer?.reset();
  }

  private index(offset: number): number {
    return (this.head + offset) & (this.capacity - 1);
  }

  /** Two copies of the ring end to end hold its packets in order from the same head. */
  private grow(): void {
    const doubled = <T extends Uint8Array | Float64Array>(old: T, fresh: T): T => {
      fresh.set(old);
      fresh.set(old, old.length);
      return fresh;
    };
    this.capacity *= 2;
    this.bytes = doubled(this.bytes, new Uint8Array(this.capacity * PACKET_SIZE));
    this.ideal = doubled(this.ideal, new Float64Array(this.capacity));
    this.due = doubled(this.due, new Float64Array(this.capacity));
    this.rejoins = doubled(this.rejoins, new Uint8Array(this.capacity));
    this.view = viewOf(this.bytes);
  }
}
