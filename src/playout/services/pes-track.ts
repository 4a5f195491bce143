import { viewOf } from "../../core/bytes.js";
import { PesPacketizer } from "../../core/pes-packetizer.js";
import type { PidQueue } from "../../multiplexer/pid-queue.js";

/** Sends PES packets on one PID, each spread evenly over a time. Times are 27 MHz ticks. */
export class PesTrack {
  private readonly packetizer: PesPacketizer;

  /** @param end what would not be whole by then is left out */
  constructor(
    private readonly queue: PidQueue,
    private readonly end: number,
  ) {
    this.packetizer = new PesPacketizer(queue.pid);
  }

  send(pes: Uint8Array, start: number, duration: number): void {
    if (start + duration > this.end) return;
    const packets = PesPacketizer.packetsFor(pes.length);
    const source = viewOf(pes);
    let done = 0;
    this.queue.addWritten(packets, start, duration / packets, (bytes, view, at, count) => {
      done = this.packetizer.writeRun(source, done, count, bytes, view, at);
    });
  }
}
