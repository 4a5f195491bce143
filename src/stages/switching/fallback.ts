import { type Feed, PacketCursor } from "../../core/feed.js";
import type { Timer } from "../../core/pacer.js";
import { PacketBatch, type Sink } from "../../core/stage.js";

/** One page of a pipe. More filler at a time would only delay the live packets behind it. */
const SMALL_BATCH = 21;
const POLL_MS = 1;

/** Writes looped packets in small batches; null packets while there are none. */
class Filler {
  private readonly cursor: PacketCursor;
  private readonly output = new PacketBatch(SMALL_BATCH);

  constructor(feed: Feed) {
    this.cursor = new PacketCursor(feed);
  }

  write(sink: Sink): void {
    const { cursor, output } = this;
    for (let count = 0; count < SMALL_BATCH && !(count > 0 && cursor.mayWait); count++) {
      if (cursor.ready()) cursor.copyTo(output.view, output.add(sink));
      else output.addNulls(1, sink);
    }
    output.flush(sink);
    cursor.feed.expire?.();
  }
}

/** For ever: one packet from each live feed that has one ready, or filler if none has. */
export function mergeOrFill(live: readonly Feed[], fillerFeed: Feed, sink: Sink): never {
  const cursors = live.map((feed) => new PacketCursor(feed));
  const filler = new Filler(fillerFeed);
  const output = new PacketBatch();
  for (;;) {
    // A feed that has nothing is asked again only after some rounds, because asking is a system call.
    let ready = cursors.filter((cursor) => cursor.ready());
    if (ready.length === 0) filler.write(sink);
    for (let round = 0; round < SMALL_BATCH && ready.length > 0; round++) {
      for (const cursor of ready) cursor.copyTo(output.view, output.add(sink));
      if (!ready.every((cursor) => cursor.ready())) ready = ready.filter((cursor) => cursor.ready());
    }
    output.flush(sink);
  }
}

/** For ever: copies a live feed, and writes the backup whenever it has been silent for `timeoutMs`. */
export function copyOrBackUp(live: Feed, backup: Feed, timeoutMs: number, timer: Timer, sink: Sink): never {
  const filler = new Filler(backup);
  for (let deadline = timer.now() + timeoutMs; ; ) {
    const batch = live.read();
    if (batch?.length) {
      sink.write(batch);
      deadline = timer.now() + timeoutMs;
    } else if (timer.now() >= deadline) {
      filler.write(sink);
    } else {
      timer.waitUntil(timer.now() + POLL_MS);
    }
  }
}
