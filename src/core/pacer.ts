import { PACKET_SIZE } from "./packet.js";
import type { Sink, Stage } from "./stage.js";

/** Time, as a stage that waits sees it. Tests give one that only pretends to. */
export interface Timer {
  /** Milliseconds on a monotonic clock. */
  now(): number;
  waitUntil(milliseconds: number): void;
}

/**
 * Writes blocks of packets in real time. Each is due at (bits before it) / rate after its start, so error
 * does not add up and time lost in a stall is made up. Only the last block may be short.
 */
export class Pacer implements Stage {
  private readonly block: Uint8Array;
  private filled = 0;
  private sentBytes = 0;

  constructor(
    private readonly rate: number,
    packetsPerBlock: number,
    private readonly timer: Timer,
    private readonly start: number = timer.now(),
  ) {
    this.block = new Uint8Array(packetsPerBlock * PACKET_SIZE);
  }

  push(batch: Uint8Array, sink: Sink): void {
    const size = this.block.length;
    let at = 0;
    if (this.filled > 0) {
      at = Math.min(batch.length, size - this.filled);
      this.block.set(batch.subarray(0, at), this.filled);
      this.filled += at;
      if (this.filled < size) return;
      this.send(this.block, sink);
    }
    for (; at + size <= batch.length; at += size) this.send(batch.subarray(at, at + size), sink);
    this.block.set(batch.subarray(at));
    this.filled = batch.length - at;
  }

  end(sink: Sink): void {
    if (this.filled > 0) this.send(this.block.subarray(0, this.filled), sink);
    this.filled = 0;
  }

  private send(block: Uint8Array, sink: Sink): void {
    this.timer.waitUntil(this.start + (this.sentBytes * 8000) / this.rate);
    this.sentBytes += block.length;
    sink.write(block);
  }
}
