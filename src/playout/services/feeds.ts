import { NULL_PID, PID_COUNT } from "../../core/packet.js";
import { isPipedToEncoder } from "../../io/relay/connectors.js";
import { parseStreamAddress } from "../../io/stream-address.js";
import { LiveConnection } from "../../multiplexer/live-connection.js";
import type { LiveState } from "../../multiplexer/live-state.js";
import { NumberPool, type PidMap } from "../../multiplexer/number-pool.js";
import type { Surroundings } from "../background/host.js";
import { TrackWatcher } from "./track-watcher.js";

const FIRST_FEED_PID = 0x1000;
/** Beyond so many, a service forgets the PIDs that its feed no longer has. */
const MAX_REMEMBERED_PIDS = 32;

/** The output's PIDs for one service's feed. They are remembered, so that a stream which comes back has its old one. */
export class FeedPids implements PidMap {
  readonly given = new Map<number, number>();
  readonly counters = new Map<number, number>();

  constructor(
    private readonly pool: NumberPool,
    saved: readonly [number, number][],
  ) {
    for (const [own, pid] of saved) this.given.set(own, pool.take(this, own, pid));
  }

  take(own: number): number {
    const pid = this.pool.take(this, own);
    this.given.set(own, pid);
    return pid;
  }

  release(own: number): void {
    if (this.given.size <= MAX_REMEMBERED_PIDS) return;
    this.given.delete(own);
    this.pool.release(this, own);
  }

  /** For the feed that has this place among the service's. */
  forFeed(index: number): PidMap {
    const offset = index * PID_COUNT;
    return {
      counters: this.counters,
      take: (own) => this.take(offset + own),
      release: (own) => this.release(offset + own),
    };
  }

  close(): void {
    this.pool.keepOnly(this, []);
  }
}

/** How a feed is to be encoded. */
export interface FeedEncoding {
  /** ffmpeg's. */
  words: string[];
  service: number | undefined;
}

/** The live streams of a multiplex. Each is received once, however many services take from it. */
export class Feeds {
  readonly pids = new NumberPool("PIDs", FIRST_FEED_PID, NULL_PID - 1);
  private readonly connections = new Map<string, LiveConnection>();

  /** @param arrival the multiplex's time for a packet that comes just now */
  constructor(
    private readonly surroundings: Surroundings,
    private readonly arrival: () => number,
  ) {}

  /** Returns how to leave. */
  listen(address: string, encoding: FeedEncoding | undefined, listener: LiveState): () => void {
    const { listeners } = this.connect(address, encoding);
    listeners.add(listener);
    return () => listeners.delete(listener);
  }

  /** An address that no one wants any more is closed here, so that an edit which moves it between services keeps it open. */
  poll(): void {
    for (const [key, connection] of this.connections) {
      if (connection.listeners.size + connection.taps.size > 0) {
        connection.poll();
      } else {
        connection.source.close();
        this.connections.delete(key);
      }
    }
  }

  close(): void {
    for (const { source } of this.connections.values()) source.close();
    this.connections.clear();
  }

  private connect(address: string, wanted?: FeedEncoding): LiveConnection {
    const { host, conditions } = this.surroundings;
    const key = JSON.stringify([address, wanted]);
    const tap = (write: (batch: Uint8Array) => void, changed: () => void): (() => void) => {
      const { taps } = this.connect(address);
      const watcher = new TrackWatcher(wanted?.service);
      const sink = { write: (batch: Uint8Array) => (watcher.push(batch) ? changed() : write(batch)) };
      taps.add(sink);
      return () => taps.delete(sink);
    };
    const isPiped = isPipedToEncoder(parseStreamAddress(address, "in"));
    const encoding = wanted && { words: wanted.words, tap: isPiped ? tap : undefined };
    const connection =
      this.connections.get(key) ?? new LiveConnection(address, host.openLiveSource, conditions, this.arrival, encoding);
    this.connections.set(key, connection);
    return connection;
  }
}
