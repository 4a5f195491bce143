import { viewOf } from "../../core/bytes.js";
import { type Feed, PacketCursor } from "../../core/feed.js";
import { PACKET_SIZE, PID_COUNT, pidOf, writeNullPacket } from "../../core/packet.js";
import { Renumberer } from "../../core/renumberer.js";
import type { Sink, Stage } from "../../core/stage.js";

/** Swaps each packet of a PID for the next of a looped feed, which keeps its own PID. */
export class PidReplacer implements Stage {
  private readonly cursors = new Array<PacketCursor | undefined>(PID_COUNT).fill(undefined);
  private readonly counters = new Renumberer();

  constructor(private readonly replacements: ReadonlyMap<number, Feed>) {
    for (const [pid, feed] of replacements) this.cursors[pid] = new PacketCursor(feed);
  }

  push(batch: Uint8Array, sink: Sink): void {
    const view = viewOf(batch);
    let sent = 0;
    for (let at = 0; at < batch.length; at += PACKET_SIZE) {
      const pid = pidOf(batch, at);
      const cursor = this.cursors[pid];
      if (!cursor) continue;
      if (cursor.mayWait && at > sent) {
        this.counters.leaveBatch(batch);
        sink.write(batch.subarray(sent, at));
        sent = at;
      }
      if (cursor.ready()) {
        cursor.copyTo(view, at);
        if (cursor.restarted) this.counters.forget(pid);
        this.counters.renumber(batch, at, pid);
      } else {
        writeNullPacket(batch, at);
      }
    }
    this.counters.leaveBatch(batch);
    sink.write(batch.subarray(sent));
    for (const feed of this.replacements.values()) feed.expire?.();
  }
}
