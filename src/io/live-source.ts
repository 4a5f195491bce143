/** A live stream by its address, kept open whatever happens to it. */
import { type Condition, type Conditions, explain } from "../core/condition.js";
import { PacketFramer } from "../core/framer.js";
import { Retry } from "../core/retry.js";
import { type Sink, through } from "../core/stage.js";
import { FollowedFifo } from "./followed-fifo.js";
import { LiveInput } from "./live-input.js";
import { receiveStream } from "./net/stream-receiver.js";
import type { UdpReceiverOptions } from "./net/udp-receiver.js";
import { parseReceiverUrl } from "./net/url.js";
import { now } from "./timer.js";

const MAX_READS_AT_A_TIME = 16;
const TRYING_AGAIN = "it is tried again until it opens";

export interface LiveSource {
  /** Whether its writer can be made to wait, as a FIFO's can. */
  readonly canWait: boolean;
  /** Opens it at once, for a caller that wants a failure as an error. Otherwise `poll` opens it. */
  open(): Promise<void>;
  /** Opens it again if need be, and passes on what is waiting for as long as there is room. It never waits. */
  poll(hasRoom: () => boolean): void;
  close(): void;
}

/** @param sink is given batches of whole packets */
export type OpenLiveSource = (address: string, sink: Sink, conditions: Conditions) => LiveSource;

class FifoSource implements LiveSource {
  readonly canWait = true;
  private readonly fifo: FollowedFifo<LiveInput>;

  constructor(
    path: string,
    private readonly sink: Sink,
    conditions: Conditions,
  ) {
    const warn = (message: string): void => conditions.say("feed", message);
    const open = (): LiveInput => new LiveInput(path, { waitForWriter: false, warn });
    this.fifo = new FollowedFifo(path, open, conditions.open("feed", path), TRYING_AGAIN);
  }

  open(): Promise<void> {
    return this.fifo.refresh();
  }

  poll(hasRoom: () => boolean): void {
    this.fifo.tend();
    for (let reads = 0; reads < MAX_READS_AT_A_TIME && hasRoom(); reads++) {
      const batch = this.fifo.reader?.read();
      if (!batch?.length) break;
      this.sink.write(batch);
    }
  }

  close(): void {
    this.fifo.close();
  }
}

class DatagramSource implements LiveSource {
  readonly canWait = false;
  private state: "new" | "opening" | "open" | "failed" | "closed" = "new";
  private stopReceiving: (() => void) | undefined;
  private readonly retry = new Retry(1, 4);
  private readonly condition: Condition;

  constructor(
    private readonly address: string,
    private readonly options: UdpReceiverOptions,
    private readonly sink: Sink,
    private readonly conditions: Conditions,
  ) {
    this.condition = conditions.open("feed", address);
  }

  async open(): Promise<void> {
    const warn = (message: string): void => this.conditions.say("feed", `${this.address}: ${message}`);
    this.state = "opening";
    this.stopReceiving = await receiveStream({ ...this.options, warn }, through(new PacketFramer(warn), this.sink));
    if (this.state === "opening") this.state = "open";
    else this.stopReceiving();
    this.condition.recover();
  }

  poll(): void {
    const isDue = this.state === "new" || (this.state === "failed" && this.retry.isDue(now() / 1000));
    if (!isDue) return;
    this.open().catch((error) => {
      if (this.state === "closed") return;
      this.state = "failed";
      this.retry.failed(now() / 1000);
      this.condition.fail(`${explain(error)}; ${TRYING_AGAIN}`);
    });
  }

  close(): void {
    if (this.state === "open") this.stopReceiving?.();
    this.state = "closed";
    this.condition.recover();
  }
}

export const openLiveSource: OpenLiveSource = (address, sink, conditions) => {
  const datagrams = parseReceiverUrl(address);
  return datagrams
    ? new DatagramSource(address, datagrams, sink, conditions)
    : new FifoSource(address, sink, conditions);
};
