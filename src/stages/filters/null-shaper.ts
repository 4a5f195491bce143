import { type Feed, PacketCursor } from "../../core/feed.js";
import { counterOf, NULL_PID, PACKET_SIZE, pidOf } from "../../core/packet.js";
import type { Sink, Stage } from "../../core/stage.js";
import { PlainCounters } from "./counters.js";

export interface ShaperSource {
  feed: Feed;
  /** Sends one packet this often, ahead of the sources that take turns. */
  periodMs?: number;
}

interface Turn {
  cursor: PacketCursor;
  periodMs: number;
  due: number;
  /** It had nothing in this batch, and is not asked again until the next. */
  dry: boolean;
}

/** Replaces null packets, one for one, with packets from other sources. */
export class NullShaper implements Stage {
  private readonly all: Turn[];
  private readonly timed: Turn[];
  private readonly rotating: Turn[];
  private readonly counters = new PlainCounters();
  private nextTurn = 0;

  constructor(
    sources: readonly ShaperSource[],
    private readonly milliseconds: () => number,
  ) {
    const due = milliseconds();
    this.all = sources.map(({ feed, periodMs = 0 }) => ({ cursor: new PacketCursor(feed), periodMs, due, dry: false }));
    this.timed = this.all.filter(({ periodMs }) => periodMs > 0);
    this.rotating = this.all.filter(({ periodMs }) => periodMs === 0);
  }

  push(batch: Uint8Array, sink: Sink): void {
    const now = this.milliseconds();
    let sent = 0;
    for (let at = 0; at < batch.length; ) {
      if (pidOf(batch, at) !== NULL_PID) {
        at += PACKET_SIZE;
        continue;
      }
      let end = at + PACKET_SIZE;
      const source = this.choose(now);
      if (source && !source.dry) {
        if (source.cursor.mayWait && at > sent) {
          sink.write(batch.subarray(sent, at));
          sent = at;
        }
        source.dry = !source.cursor.ready();
        if (!source.dry) end = this.replace(batch, at, source);
      }
      for (; at < end; at += PACKET_SIZE) this.counters.renumber(batch, at, counterOf(batch, at));
    }
    sink.write(batch.subarray(sent));
    for (const source of this.all) {
      source.dry = false;
      source.cursor.feed.expire?.();
    }
  }

  /** A source that shares its turns with no other fills a run of nulls in one copy. Returns where its packets end. */
  private replace(batch: Uint8Array, at: number, { cursor, periodMs }: Turn): number {
    let end = at + PACKET_SIZE;
    if (periodMs === 0 && this.rotating.length === 1) {
      while (end < batch.length && pidOf(batch, end) === NULL_PID) end += PACKET_SIZE;
    }
    const packets = cursor.take((end - at) / PACKET_SIZE);
    batch.set(packets, at);
    return at + packets.length;
  }

  private choose(now: number): Turn | undefined {
    let earliest: Turn | undefined;
    for (const source of this.timed) {
      if (source.due <= now && (!earliest || source.due < earliest.due)) earliest = source;
    }
    if (earliest) earliest.due += earliest.periodMs;
    if (earliest || this.rotating.length === 0) return earliest;
    const source = this.rotating[this.nextTurn];
    this.nextTurn = (this.nextTurn + 1) % this.rotating.length;
    return source;
  }
}
