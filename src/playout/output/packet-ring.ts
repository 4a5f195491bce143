import { PACKET_SIZE } from "../../core/packet.js";
import type { Source } from "../../core/stage.js";

export const PACKETS_PER_DATAGRAM = 7;
const READ_SIZE = 32 * PACKETS_PER_DATAGRAM * PACKET_SIZE;
/** The shared cells: where the writer and the reader are, and whether the writer has finished. */
const WRITTEN = 0;
const READ = 1;
const IS_CLOSED = 2;
const HEADER_SIZE = 16;
/** A reader with nothing to read looks this often whether the ring has been closed. */
const WAIT_MS = 20;

/** A queue of packets from the stream's thread, which never waits, to an output's. */
export class PacketRing implements Source {
  private readonly cells: Int32Array;
  private readonly bytes: Uint8Array;
  private lent = 0;

  constructor(readonly memory: SharedArrayBuffer) {
    this.cells = new Int32Array(memory, 0, 3);
    this.bytes = new Uint8Array(memory, HEADER_SIZE);
  }

  static holding(bytes: number): PacketRing {
    return new PacketRing(new SharedArrayBuffer(HEADER_SIZE + READ_SIZE * (4 + Math.ceil(bytes / READ_SIZE))));
  }

  /** The bytes that the reader has not finished with. */
  get backlog(): number {
    const { cells, bytes } = this;
    return (Atomics.load(cells, WRITTEN) - Atomics.load(cells, READ) + bytes.length) % bytes.length;
  }

  get room(): number {
    return this.bytes.length - PACKET_SIZE - this.backlog;
  }

  /** Returns false, and drops the packets, if there is no room for them. */
  write(packets: Uint8Array): boolean {
    const { cells, bytes } = this;
    if (packets.length > this.room) return false;
    const at = cells[WRITTEN];
    const first = Math.min(packets.length, bytes.length - at);
    bytes.set(packets.subarray(0, first), at);
    bytes.set(packets.subarray(first));
    Atomics.store(cells, WRITTEN, (at + packets.length) % bytes.length);
    Atomics.notify(cells, WRITTEN);
    return true;
  }

  close(): void {
    Atomics.store(this.cells, IS_CLOSED, 1);
    Atomics.notify(this.cells, WRITTEN);
  }

  /** Whether it has been closed, and all of it read. */
  get isFinished(): boolean {
    const { cells, bytes } = this;
    return (
      Atomics.load(cells, IS_CLOSED) === 1 && Atomics.load(cells, WRITTEN) === (cells[READ] + this.lent) % bytes.length
    );
  }

  /** Lends up to so many packets, or none. It never waits. */
  take(packets: number): Uint8Array {
    const { cells, bytes } = this;
    const at = (cells[READ] + this.lent) % bytes.length;
    Atomics.store(cells, READ, at);
    const written = Atomics.load(cells, WRITTEN);
    this.lent = Math.min(READ_SIZE, Math.max(0, packets) * PACKET_SIZE, (written < at ? bytes.length : written) - at);
    return bytes.subarray(at, at + this.lent);
  }

  /** Waits for packets. */
  read(): Uint8Array | undefined {
    for (;;) {
      const batch = this.take(Number.POSITIVE_INFINITY);
      if (batch.length > 0) return batch;
      if (this.isFinished) return undefined;
      Atomics.wait(this.cells, WRITTEN, this.cells[READ], WAIT_MS);
    }
  }
}
