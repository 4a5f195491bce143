import { PACKET_SIZE, pidOf } from "../../core/packet.js";
import { Renumberer } from "../../core/renumberer.js";
import type { Sink, Stage } from "../../core/stage.js";

/** Keeps continuity counters running across files played one after another. Call `end` after each file. */
export class FileJoiner implements Stage {
  private readonly counters = new Renumberer();

  push(batch: Uint8Array, sink: Sink): void {
    for (let at = 0; at < batch.length; at += PACKET_SIZE) this.counters.renumber(batch, at, pidOf(batch, at));
    this.counters.leaveBatch(batch);
    sink.write(batch);
  }

  end(): void {
    this.counters.forgetAll();
  }
}
