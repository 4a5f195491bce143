import type { Socket } from "node:dgram";
import { DgramAsPromised } from "dgram-as-promised";
import { UsageError } from "../../core/errors.js";
import { reasonOf } from "../system-error.js";
import { findInterface, resolveAddress } from "./address.js";

export interface UdpReceiverOptions {
  /** A local address, or a multicast group to join. */
  host: string;
  port: number;
  /** Where to join the group: a name or an address. */
  interface?: string;
  /** The only sender to accept, for source-specific multicast. */
  source?: string;
  /** Refuses to share a unicast port, where sharing would take datagrams from its other user. */
  exclusive?: boolean;
}

/** Linux caps this at net.core.rmem_max. */
const RECEIVE_BUFFER_SIZE = 32 << 20;

/** Binds a socket with address reuse, joins the group if it is one, and passes on each datagram. */
export async function receiveUdp(options: UdpReceiverOptions, onDatagram: (datagram: Buffer) => void): Promise<Socket> {
  const { ip, family, isMulticast } = await resolveAddress(options.host);
  if (!isMulticast && (options.source !== undefined || options.interface !== undefined)) {
    throw new UsageError(`a source or an interface applies only to a multicast group, and ${ip} is not one`);
  }
  const source = options.source === undefined ? undefined : await resolveAddress(options.source);
  const via = options.interface === undefined ? undefined : findInterface(options.interface, family);
  const wrapper = DgramAsPromised.createSocket({ type: `udp${family}`, reuseAddr: isMulticast || !options.exclusive });
  const { socket } = wrapper;
  // The wrapper's recv() listens only while it is awaited, and would lose the datagrams in between.
  socket.on("message", onDatagram);
  try {
    // A link-local group can be bound only together with its interface.
    const zone = family === 6 && via && !ip.includes("%") ? via.multicastName.slice(2) : "";
    await wrapper.bind({ address: ip + zone, port: options.port });
    socket.setRecvBufferSize(RECEIVE_BUFFER_SIZE);
    if (source) socket.addSourceSpecificMembership(source.ip, ip, via?.multicastName);
    else if (isMulticast) wrapper.addMembership(ip, via?.multicastName);
  } catch (error) {
    socket.close();
    const hint = isMulticast && !via ? "; name the network with --interface" : "";
    throw new UsageError(`cannot receive on ${ip} port ${options.port}: ${reasonOf(error)}${hint}`, { cause: error });
  }
  return socket;
}
