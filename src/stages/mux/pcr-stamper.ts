import { StreamClock } from "../../core/clock.js";
import { hasPcr, PACKET_SIZE, PCR_BYTE, writePcr } from "../../core/packet.js";
import type { Sink, Stage } from "../../core/stage.js";

/** Rewrites every PCR from its position in a constant-rate stream, counting from 0. */
export class PcrStamper implements Stage {
  private readonly clock: StreamClock;

  /** @param position how many bytes of the stream precede the first batch */
  constructor(
    rate: number,
    private position = 0,
  ) {
    this.clock = new StreamClock(rate);
  }

  push(batch: Uint8Array, sink: Sink): void {
    for (let at = 0; at < batch.length; at += PACKET_SIZE) {
      if (hasPcr(batch, at)) writePcr(batch, at, this.clock.ticksAt(this.position + at + PCR_BYTE));
    }
    this.position += batch.length;
    sink.write(batch);
  }
}
