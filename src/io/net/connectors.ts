/** The sources that need no other program. */
import type { Socket } from "node:net";
import type { Readable } from "node:stream";
import type { Connector, Link, LinkEvents } from "../reconnecting-source.js";
import type { SocketAddress } from "../stream-address.js";
import { reasonOf } from "../system-error.js";
import { receiveStream } from "./stream-receiver.js";
import { connectTcp, listenTcp } from "./tcp.js";

const TCP_PATIENCE = 10;

export function holdStream(stream: Readable | null | undefined, isHeld: boolean): void {
  if (isHeld) stream?.pause();
  else stream?.resume();
}

function datagramConnector({ kind, name, host, port, settings }: SocketAddress): Connector {
  return {
    name,
    canWait: false,
    listens: true,
    patience: Number.POSITIVE_INFINITY,
    async connect({ data, warn }) {
      const options = { host, port, interface: settings.interface, source: settings.source, isRtp: kind === "rtp" };
      return { close: await receiveStream({ ...options, warn }, { write: data }) };
    },
  };
}

function readSocket(socket: Socket, { data, ended }: LinkEvents): Link {
  socket.on("data", data);
  socket.on("end", () => ended("the sender has closed the connection"));
  socket.on("error", (error) => ended(reasonOf(error)));
  return { hold: (isHeld) => holdStream(socket, isHeld), close: () => socket.destroy() };
}

/** Takes one sender at a time. The port stays open, since a sender that is refused does not always call again. */
async function listenForSenders(host: string, port: number, events: LinkEvents): Promise<Link> {
  const server = await listenTcp(host, port);
  let sender: Link | undefined;
  server.on("error", (error) => events.ended(reasonOf(error)));
  server.on("connection", (socket) => {
    if (sender) return void socket.destroy();
    const ended = (): void => {
      socket.destroy();
      if (sender === link) sender = undefined;
    };
    const link = readSocket(socket, { ...events, ended });
    sender = link;
  });
  return {
    hold: (isHeld) => sender?.hold?.(isHeld),
    close() {
      sender?.close();
      server.close();
    },
  };
}

export function socketConnector(address: SocketAddress): Connector {
  const { kind, name, host, port, settings } = address;
  if (kind !== "tcp") return datagramConnector(address);
  const listens = (settings.listen !== undefined && settings.listen !== "0") || host === "0.0.0.0";
  return {
    name,
    canWait: true,
    listens,
    patience: TCP_PATIENCE,
    connect: async (events) =>
      listens ? listenForSenders(host, port, events) : readSocket(await connectTcp(host, port), events),
  };
}
