import type { Conditions } from "../core/condition.js";
import { type Sink, through } from "../core/stage.js";
import type { LiveSource, OpenLiveSource } from "../io/live-source.js";
import type { LiveEncoding } from "../io/relay/connectors.js";
import { ClockFiller } from "./clock-filler.js";
import { IdlePace } from "./idle-pace.js";
import type { LiveState } from "./live-state.js";

/** Wires one live address to the inputs that take services from it. */
export class LiveConnection {
  readonly listeners = new Set<LiveState>();
  /** Those that take its packets as they come, such as an encoder. */
  readonly taps = new Set<Sink>();
  readonly source: LiveSource;
  private readonly idlePace = new IdlePace();

  /** @param arrival the time, in the multiplexer's ticks, of a packet that comes just now */
  constructor(
    address: string,
    open: OpenLiveSource,
    conditions: Conditions,
    private readonly arrival: () => number,
    encoding?: LiveEncoding,
  ) {
    const clocked = through(new ClockFiller(), { write: (batch) => this.deliver(batch) });
    const write = (batch: Uint8Array): void => {
      for (const tap of this.taps) tap.write(batch);
      if (this.listeners.size > 0) clocked.write(batch);
    };
    this.source = open(address, { write }, conditions, encoding);
  }

  /** Reads what a FIFO has, and notices silence. Call it before each batch of output. */
  poll(): void {
    const now = this.arrival();
    const listeners = [...this.listeners];
    // Each is asked, because one that has no room then knows that it is not silent.
    const haveRoom = (): boolean => listeners.map((listener) => listener.hasRoom(now)).every(Boolean);
    this.source.poll(() => (this.isUnused ? this.idlePace.hasRoom(now) : haveRoom()));
    for (const listener of listeners) listener.update(now);
  }

  /** Whether it has none of the services that are wanted, so that no listener's clock can hold its writer back. */
  private get isUnused(): boolean {
    if (this.taps.size > 0) return false;
    for (const { input } of this.listeners) if (input.isHolding || input.clocks.length > 0) return false;
    return true;
  }

  private deliver(batch: Uint8Array): void {
    const now = this.arrival();
    if (this.isUnused) this.idlePace.push(batch, now);
    for (const { input } of this.listeners) input.push(batch, now, 0);
  }
}
