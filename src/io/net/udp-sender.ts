import type { Socket } from "node:dgram";
import { setImmediate, setTimeout } from "node:timers/promises";
import { DgramAsPromised } from "dgram-as-promised";
import { once, UsageError, type Warn } from "../../core/errors.js";
import { reasonOf } from "../system-error.js";
import { now } from "../timer.js";
import { findInterface, resolveAddress } from "./address.js";
import type { NetworkSink } from "./paced-send.js";

export interface UdpSenderOptions {
  host: string;
  port: number;
  /** The multicast TTL for a group, otherwise the unicast TTL. */
  ttl?: number;
  /** A name or an address. */
  interface?: string;
  warn: Warn;
  /** Takes the place of the one warning: it is told again and again while datagrams are not sent. */
  onFailure?: Warn;
}

/** Beyond so many datagrams waiting for an interface that has stopped, further ones are dropped. */
const MAX_QUEUED = 10_000;
/** Hearing how a send went costs time, and a failure lasts, so only one datagram in so many is asked about. */
const CHECKED_EVERY = 16;
/** What an interface has not taken this long after the end is dropped. */
const CLOSE_PATIENCE_MS = 2000;

/** Sends each write as one datagram, at once, even from a synchronous loop. Await `drained` between batches. */
export class UdpSender implements NetworkSink {
  private readonly onSent: (error: Error | null) => void;
  private copy: Buffer | undefined;
  private queued = 0;
  private sent = 0;

  private constructor(
    private readonly socket: Socket,
    private readonly ip: string,
    private readonly port: number,
    onFailure: Warn,
  ) {
    this.onSent = (error) => {
      if (error) onFailure(`cannot send to ${ip}: ${reasonOf(error)}; carrying on`);
    };
    socket.on("error", this.onSent);
  }

  static async open(options: UdpSenderOptions): Promise<UdpSender> {
    const { ip, family, isMulticast } = await resolveAddress(options.host);
    const via = options.interface === undefined ? undefined : findInterface(options.interface, family);
    // Node's own lookup would put every send off until the next turn of the event loop.
    const wrapper = DgramAsPromised.createSocket({
      type: `udp${family}`,
      lookup: (address, _, done) => done(null, address, family),
    });
    const { socket } = wrapper;
    try {
      await wrapper.bind({ address: via?.ip ?? (family === 4 ? "0.0.0.0" : "::") });
      if (family === 4) socket.setBroadcast(true);
      if (isMulticast && via) socket.setMulticastInterface(via.multicastName);
      if (isMulticast && options.ttl !== undefined) socket.setMulticastTTL(options.ttl);
      else if (options.ttl !== undefined) socket.setTTL(options.ttl);
      // Connecting proves the route. Staying connected would drop a datagram after each "port unreachable".
      await new Promise<void>((resolve, reject) => {
        socket.connect(options.port, ip, (error?: Error) => (error ? reject(error) : resolve()));
      });
      socket.disconnect();
    } catch (error) {
      socket.close();
      throw new UsageError(`cannot send to ${ip} port ${options.port}: ${reasonOf(error)}`, { cause: error });
    }
    return new UdpSender(socket, ip, options.port, options.onFailure ?? once(options.warn));
  }

  write(datagram: Uint8Array): void {
    if (this.queued > MAX_QUEUED && this.socket.getSendQueueCount() > MAX_QUEUED) {
      this.onSent(new Error("its interface takes no more"));
      return;
    }
    // The bytes are only lent, and a send that finds the kernel's buffer full is finished later, and keeps its copy.
    if (this.copy?.length !== datagram.length) this.copy = Buffer.allocUnsafe(datagram.length);
    this.copy.set(datagram);
    this.socket.send(this.copy, this.port, this.ip, this.sent++ % CHECKED_EVERY === 0 ? this.onSent : undefined);
    this.queued = this.socket.getSendQueueCount();
    if (this.queued > 0) this.copy = undefined;
  }

  async drained(): Promise<void> {
    await setImmediate();
    while (this.socket.getSendQueueCount() > 0) await setTimeout(1);
  }

  async close(): Promise<void> {
    await setImmediate();
    const deadline = now() + CLOSE_PATIENCE_MS;
    while (this.socket.getSendQueueCount() > 0 && now() < deadline) await setTimeout(1);
    if (this.socket.getSendQueueCount() > 0) this.onSent(new Error("its interface takes no more"));
    this.socket.close();
  }
}
