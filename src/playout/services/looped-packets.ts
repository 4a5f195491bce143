import { PCR_HZ } from "../../core/clock.js";
import { PACKET_BITS, PACKET_SIZE } from "../../core/packet.js";
import type { Outlet, Part } from "./part.js";

/** Sends the same packets round and round at a constant rate. */
export class LoopedPackets implements Part {
  private at = 0;

  constructor(
    private readonly outlet: Outlet,
    private packets: Uint8Array,
    private readonly rate: number,
    private time: number,
  ) {}

  /** Starts on other packets at once. */
  replace(packets: Uint8Array): void {
    this.packets = packets;
    this.at = 0;
  }

  advance(until: number): void {
    const spacing = (PACKET_BITS * PCR_HZ) / this.rate;
    while (this.time < until) {
      if (this.at === 0) this.outlet.queue.rejoin();
      const run = this.packets.subarray(this.at, this.at + PACKET_SIZE * Math.ceil((until - this.time) / spacing));
      this.outlet.queue.addRun(run, this.time, spacing);
      this.time += (spacing * run.length) / PACKET_SIZE;
      this.at = (this.at + run.length) % this.packets.length;
    }
  }
}
