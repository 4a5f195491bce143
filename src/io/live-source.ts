/** A live stream by its address, kept open whatever happens to it. */
import type { Conditions } from "../core/condition.js";
import { PacketFramer } from "../core/framer.js";
import type { Sink, Stage } from "../core/stage.js";
import { FollowedFifo } from "./followed-fifo.js";
import { LiveInput } from "./live-input.js";
import { socketConnector } from "./net/connectors.js";
import { type Connector, ReconnectingSource } from "./reconnecting-source.js";
import { encodingConnector, type LiveEncoding, relayConnector } from "./relay/connectors.js";
import { isRelayed, parseStreamAddress, type RelayedAddress, type SocketAddress } from "./stream-address.js";

const MAX_READS_AT_A_TIME = 16;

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
export type OpenLiveSource = (
  address: string,
  sink: Sink,
  conditions: Conditions,
  encoding?: LiveEncoding,
) => LiveSource;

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
    this.fifo = new FollowedFifo(path, open, conditions.open("feed", path), "it is tried again until it opens");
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

function connectorFor(address: SocketAddress | RelayedAddress): Connector {
  return isRelayed(address) ? relayConnector(address) : socketConnector(address);
}

export const openLiveSource: OpenLiveSource = (word, sink, conditions, encoding) => {
  const address = parseStreamAddress(word, "in");
  const framer = new PacketFramer((message) => conditions.say("feed", `${address.name}: ${message}`));
  if (encoding) return new ReconnectingSource(encodingConnector(address, encoding), framer, sink, conditions);
  if (address.kind === "path") return new FifoSource(word, sink, conditions);
  return new ReconnectingSource(connectorFor(address), framer, sink, conditions);
};

/** For an analyser, which must see the bytes as they come, with any that are out of sync. */
export function openUnframed(address: SocketAddress | RelayedAddress, sink: Sink, conditions: Conditions): LiveSource {
  const unframed: Stage = { push: (bytes, next) => next.write(bytes) };
  return new ReconnectingSource(connectorFor(address), unframed, sink, conditions);
}
