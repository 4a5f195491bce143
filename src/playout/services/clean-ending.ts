import { ByteQueue } from "../../core/bytes.js";
import { PCR_HZ } from "../../core/clock.js";
import {
  counterOf,
  hasPayload,
  NULL_PID,
  PACKET_SIZE,
  pidOf,
  writeCounter,
  writeNullPacket,
} from "../../core/packet.js";
import type { Outlet } from "./part.js";

/** Longer than any frame takes to send. */
const LAST_STRETCH = 3 * PCR_HZ;

/** Passes video on. Near the end of a stream that stops, it leaves out the frames that would not be whole, but not their PCRs. */
export class CleanEnding {
  private readonly frame = new ByteQueue();
  private start = 0;
  /** That of the packet before the first frame of all. */
  private counter = 15;

  constructor(
    private readonly outlet: Outlet,
    private readonly spacing: number,
  ) {}

  send(packets: Uint8Array, time: number): void {
    if (time < this.outlet.end - LAST_STRETCH) {
      this.outlet.sendPackets(packets, time, this.spacing);
      return;
    }
    if (this.frame.length === 0) this.start = time;
    this.frame.append(packets);
  }

  endFrame(): void {
    if (this.frame.length === 0) return;
    const packets = this.frame.bytes;
    const isWhole = this.start + (this.spacing * packets.length) / PACKET_SIZE <= this.outlet.end;
    for (let at = 0; at < packets.length; at += PACKET_SIZE) {
      if (pidOf(packets, at) === NULL_PID) continue;
      if (isWhole) this.counter = counterOf(packets, at);
      else if (hasPayload(packets, at)) writeNullPacket(packets, at);
      else writeCounter(packets, at, this.counter);
    }
    this.outlet.sendPackets(packets, this.start, this.spacing);
    this.frame.drop(packets.length);
  }
}
