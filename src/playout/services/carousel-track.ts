import { CarouselLoop } from "../../content/dsmcc/carousel-loop.js";
import { PCR_HZ } from "../../core/clock.js";
import { PACKET_BITS } from "../../core/packet.js";
import type { PidQueue } from "../../multiplexer/pid-queue.js";

/** Sends a carousel at a steady rate. */
export class CarouselTrack {
  private loop: CarouselLoop | undefined;
  private time = 0;

  constructor(private readonly queue: PidQueue) {}

  get isLoaded(): boolean {
    return this.loop !== undefined;
  }

  /** Takes a new cycle, or none. */
  load(cycle: Uint8Array | undefined, now: number): void {
    if (cycle && this.loop) {
      this.loop.replace(cycle);
      return;
    }
    this.loop = cycle && new CarouselLoop(this.queue.pid, cycle);
    this.time = now;
  }

  /** @param rate in bit/s */
  advance(until: number, rate: number): void {
    if (!this.loop || this.time >= until) return;
    const spacing = (PACKET_BITS * PCR_HZ) / rate;
    const count = Math.ceil((until - this.time) / spacing);
    this.queue.addPackets(this.loop.take(count), this.time, spacing);
    this.time += count * spacing;
  }
}
