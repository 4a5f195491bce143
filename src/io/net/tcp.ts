import { once as nextEvent } from "node:events";
import { connect, createServer, type Server, type Socket } from "node:net";
import { setImmediate, setTimeout } from "node:timers/promises";
import { DataError, UsageError } from "../../core/errors.js";
import { reasonOf } from "../system-error.js";
import { resolveAddress } from "./address.js";
import type { NetworkSink } from "./paced-send.js";

export async function connectTcp(host: string, port: number): Promise<Socket> {
  const { ip } = await resolveAddress(host);
  const socket = connect({ host: ip, port, noDelay: true, allowHalfOpen: true });
  await nextEvent(socket, "connect").catch((error) => {
    throw new UsageError(`cannot connect to ${host} port ${port}: ${reasonOf(error)}`, { cause: error });
  });
  return socket;
}

/** Sends bytes with no framing. A broken connection is an error at the next `drained`. */
export class TcpSender implements NetworkSink {
  private failure: unknown;

  private constructor(
    private readonly socket: Socket,
    private readonly peer: string,
  ) {
    socket.on("error", (error) => {
      this.failure ??= error;
    });
    socket.resume();
  }

  static async open(host: string, port: number): Promise<TcpSender> {
    return new TcpSender(await connectTcp(host, port), `${host} port ${port}`);
  }

  /** Bytes that the kernel has had no room for yet. */
  get backlog(): number {
    return this.socket.writableLength;
  }

  get broken(): boolean {
    return this.failure !== undefined;
  }

  write(bytes: Uint8Array): void {
    if (!this.broken) this.socket.write(Buffer.from(bytes));
  }

  async drained(): Promise<void> {
    await setImmediate();
    while (this.backlog > 0 && !this.broken) await setTimeout(1);
    if (this.broken) throw new DataError(`the connection to ${this.peer} broke: ${reasonOf(this.failure)}`);
  }

  async close(): Promise<void> {
    await this.drained();
    await new Promise<void>((resolve) => this.socket.end(resolve));
    this.abort();
  }

  abort(): void {
    this.socket.destroy();
  }
}

export async function listenTcp(host: string, port: number, server: Server = createServer()): Promise<Server> {
  server.listen({ host: (await resolveAddress(host)).ip, port });
  await nextEvent(server, "listening").catch((error) => {
    throw new UsageError(`cannot listen on ${host} port ${port}: ${reasonOf(error)}`, { cause: error });
  });
  return server;
}

/** Listens until one peer has connected. */
export async function acceptOne(host: string, port: number, onListening: () => void): Promise<Socket> {
  const server = await listenTcp(host, port);
  try {
    onListening();
    return (await nextEvent(server, "connection"))[0];
  } finally {
    server.close();
  }
}
