import { NULL_PID } from "../../core/packet.js";
import { LiveConnection } from "../../multiplexer/live-connection.js";
import type { LiveState } from "../../multiplexer/live-state.js";
import { NumberPool, type PidMap } from "../../multiplexer/number-pool.js";
import type { Surroundings } from "../background/host.js";

const FIRST_FEED_PID = 0x1000;
/** Beyond so many, a service forgets the PIDs that its feed no longer has. */
const MAX_REMEMBERED_PIDS = 16;

/** The output's PIDs for one service's feed. They are remembered, so that a stream which comes back has its old one. */
export class FeedPids implements PidMap {
  readonly given = new Map<number, number>();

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

  close(): void {
    this.pool.keepOnly(this, []);
  }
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

  listen(address: string, listener: LiveState): void {
    const { host, conditions } = this.surroundings;
    const connection =
      this.connections.get(address) ?? new LiveConnection(address, host.openLiveSource, conditions, this.arrival);
    this.connections.set(address, connection);
    connection.listeners.add(listener);
  }

  leave(address: string, listener: LiveState): void {
    this.connections.get(address)?.listeners.delete(listener);
  }

  /** An address that no one wants any more is closed here, so that an edit which moves it between services keeps it open. */
  poll(): void {
    for (const [address, connection] of this.connections) {
      if (connection.listeners.size > 0) {
        connection.poll();
      } else {
        connection.source.close();
        this.connections.delete(address);
      }
    }
  }

  close(): void {
    for (const { source } of this.connections.values()) source.close();
    this.connections.clear();
  }
}
