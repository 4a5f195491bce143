import type { Conditions } from "../core/condition.js";
import type { LiveSource, OpenLiveSource } from "../io/live-source.js";
import type { LiveState } from "./live-state.js";

/** Wires one live address to the inputs that take services from it. */
export class LiveConnection {
  readonly listeners = new Set<LiveState>();
  readonly source: LiveSource;

  /** @param arrival the time, in the multiplexer's ticks, of a packet that comes just now */
  constructor(
    address: string,
    open: OpenLiveSource,
    conditions: Conditions,
    private readonly arrival: () => number,
  ) {
    this.source = open(address, { write: (batch) => this.deliver(batch) }, conditions);
  }

  /** Reads what a FIFO has, and notices silence. Call it before each batch of output. */
  poll(): void {
    const now = this.arrival();
    const listeners = [...this.listeners];
    // Each is asked, because one that has no room then knows that it is not silent.
    this.source.poll(() => listeners.map((listener) => listener.hasRoom(now)).every(Boolean));
    for (const listener of listeners) listener.update(now);
  }

  private deliver(batch: Uint8Array): void {
    const now = this.arrival();
    for (const { input } of this.listeners) input.push(batch, now, 0);
  }
}
