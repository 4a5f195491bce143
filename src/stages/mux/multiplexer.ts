import type { Feed } from "../../core/feed.js";
import { hasPayload, NULL_PID, PACKET_SIZE, PID_COUNT, pidOf, writeNullPacket } from "../../core/packet.js";
import { Renumberer } from "../../core/renumberer.js";
import { CbrSchedule } from "../../core/schedule.js";
import { BATCH_PACKETS, type Source } from "../../core/stage.js";

export interface MultiplexerInput {
  /** bit/s */
  rate: number;
  feed: Feed;
}

/** One input's place in the batch that its feed last gave. */
class Cursor {
  batch: Uint8Array = new Uint8Array(0);
  private buffer = this.batch.buffer;
  private byteOffset = 0;
  at = 0;
  pass = 0;
  /** The PIDs, 8191 aside, that this input has been the latest to carry in this pass. */
  readonly pids = new Set<number>();

  constructor(
    readonly input: number,
    readonly feed: Feed,
  ) {}

  start(batch: Uint8Array): void {
    this.batch = batch;
    this.buffer = batch.buffer;
    this.byteOffset = batch.byteOffset;
    this.at = 0;
  }

  /** It may be asked for every packet, and `subarray` takes nearly twice as long. */
  take(size: number): Uint8Array {
    const packets = new Uint8Array(this.buffer, this.byteOffset + this.at, size);
    this.at += size;
    return packets;
  }

  loopsOneNull(): boolean {
    const { batch } = this;
    return (
      batch.length === PACKET_SIZE &&
      this.feed.replaying === true &&
      pidOf(batch, 0) === NULL_PID &&
      hasPayload(batch, 0)
    );
  }
}

/** Fills the rest of a batch with copies of the packet at `at`. */
function repeatToEnd(batch: Uint8Array, at: number): void {
  for (let size = PACKET_SIZE; at + size < batch.length; size *= 2) batch.copyWithin(at + size, at, at + size);
}

/**
 * Interleaves inputs by their rates and renumbers their continuity counters. It has no clock: PIDs, PCRs and time
 * stamps are untouched. An input with nothing to give is stood in for by null packets; one that ends ends the run.
 */
export class CbrMultiplexer implements Source {
  private readonly cursors: Cursor[];
  private readonly schedule: CbrSchedule;
  private readonly counters = new Renumberer();
  private readonly latestInput = new Int32Array(PID_COUNT).fill(-1);
  private readonly output: Uint8Array;
  private ended = false;

  constructor(inputs: readonly MultiplexerInput[], options: { batchPackets?: number } = {}) {
    this.cursors = inputs.map(({ feed }, input) => new Cursor(input, feed));
    this.schedule = new CbrSchedule(inputs.map(({ rate }) => rate));
    this.output = new Uint8Array((options.batchPackets ?? BATCH_PACKETS) * PACKET_SIZE);
  }

  /** The next batch. It is cut short rather than held back while an input is waited for. */
  read(): Uint8Array | undefined {
    const filled = this.ended ? 0 : this.fill();
    this.counters.leaveBatch(this.output);
    for (const { feed } of this.cursors) feed.expire?.();
    return filled === 0 ? undefined : this.output.subarray(0, filled);
  }

  private fill(): number {
    const { output, cursors, schedule } = this;
    // Much of a multiplex is often one looped null packet. Its first turn paints it over the rest of the batch.
    let painter = -1;
    let filled = 0;
    while (filled < output.length) {
      const cursor = cursors[schedule.upcoming];
      if (cursor.input === painter) {
        const size = PACKET_SIZE * schedule.takeRun((output.length - filled) / PACKET_SIZE);
        this.counters.renumberNulls(output, filled, filled + size);
        filled += size;
        continue;
      }
      if (cursor.at === cursor.batch.length && ((filled > 0 && cursor.feed.mayWait) || !this.refill(cursor))) break;
      if (cursor.batch.length === 0) {
        schedule.next();
        writeNullPacket(output, filled);
        filled += PACKET_SIZE;
        continue;
      }
      const room = Math.min(output.length - filled, cursor.batch.length - cursor.at);
      const size = PACKET_SIZE * schedule.takeRun(room / PACKET_SIZE);
      output.set(cursor.take(size), filled);
      if (painter < 0 && cursor.loopsOneNull()) {
        painter = cursor.input;
        repeatToEnd(output, filled);
      }
      this.renumber(cursor, filled, filled + size);
      filled += size;
    }
    return filled;
  }

  private renumber({ input, pids }: Cursor, start: number, end: number): void {
    const { output, counters, latestInput } = this;
    for (let at = start; at < end; at += PACKET_SIZE) {
      const pid = pidOf(output, at);
      if (pid !== NULL_PID && latestInput[pid] !== input) {
        latestInput[pid] = input;
        pids.add(pid);
      }
      counters.renumber(output, at, pid);
    }
  }

  /** Returns false if the input has ended. */
  private refill(cursor: Cursor): boolean {
    const batch = cursor.feed.read();
    if (!batch) {
      this.ended = true;
      return false;
    }
    cursor.start(batch);
    const pass = cursor.feed.pass ?? 0;
    if (pass !== cursor.pass && batch.length > 0) {
      cursor.pass = pass;
      this.counters.forget(pidOf(batch, 0));
      if (cursor.pids.size > 0) this.forgetPidsOf(cursor);
    }
    return true;
  }

  /** The first packets of a new pass are never duplicates of the last packets of the old one. */
  private forgetPidsOf(cursor: Cursor): void {
    for (const pid of cursor.pids) {
      if (this.latestInput[pid] !== cursor.input) continue;
      this.counters.forget(pid);
      this.latestInput[pid] = -1;
    }
    cursor.pids.clear();
  }
}
