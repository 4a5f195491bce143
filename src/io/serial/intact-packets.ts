import { ByteQueue } from "../../core/bytes.js";
import type { Warn } from "../../core/errors.js";
import { PacketFramer, PLAIN_LAYOUT } from "../../core/framer.js";
import { PACKET_SIZE } from "../../core/packet.js";
import type { Sink, Stage } from "../../core/stage.js";

/**
 * Frames a line that can lose bytes. A packet that lost some is filled out by the start of the next, so each is held
 * until the byte after it proves to be a sync byte, or the line falls silent.
 */
export class IntactPackets implements Stage {
  private readonly framer: PacketFramer;
  private readonly latest = new ByteQueue();
  private skippedBefore = 0;

  constructor(warn: Warn) {
    this.framer = new PacketFramer(warn, PLAIN_LAYOUT);
  }

  push(bytes: Uint8Array, sink: Sink): void {
    this.framer.push(bytes, this.holdingLast(sink));
  }

  /** Call it when the line has fallen silent. A packet that has only begun to arrive is still waited for. */
  idle(sink: Sink): void {
    if (this.framer.isBetweenPackets) this.releaseIfIntact(sink);
  }

  end(sink: Sink): void {
    this.framer.end(this.holdingLast(sink));
    this.releaseIfIntact(sink);
  }

  private holdingLast(sink: Sink): Sink {
    return {
      write: (batch) => {
        this.releaseIfIntact(sink);
        if (batch.length > PACKET_SIZE) sink.write(batch.subarray(0, -PACKET_SIZE));
        this.latest.append(batch.subarray(-PACKET_SIZE));
      },
    };
  }

  private releaseIfIntact(sink: Sink): void {
    if (this.latest.length > 0 && this.framer.skippedBytes === this.skippedBefore) sink.write(this.latest.bytes);
    this.latest.drop(PACKET_SIZE);
    this.skippedBefore = this.framer.skippedBytes;
  }
}
