import { lookup } from "node:dns/promises";
import { isIP } from "node:net";
import { networkInterfaces } from "node:os";
import { UsageError } from "../../core/errors.js";
import { reasonOf } from "../system-error.js";

export interface Address {
  ip: string;
  family: 4 | 6;
  isMulticast: boolean;
}

/** Reads an IPv4 or IPv6 address, bracketed or not, or looks a host name up. IPv4 is preferred. */
export async function resolveAddress(host: string): Promise<Address> {
  let ip = host.replace(/^\[(.*)\]$/, "$1");
  if (!isIP(ip)) {
    // The resolver would take "127.1" or "10.0.0" for an address that the user never meant.
    if (!/^[\w.-]+$/.test(ip) || /(^|\.)(\d+|0x[\da-f]*)\.?$/i.test(ip)) {
      throw new UsageError(`"${host}" is not an IP address or a host name`);
    }
    const found = await lookup(ip, { all: true }).catch((error) => {
      throw new UsageError(`cannot find host ${host}: ${reasonOf(error)}`);
    });
    ip = (found.find(({ family }) => family === 4) ?? found[0]).address;
  }
  const family = isIP(ip) === 6 ? 6 : 4;
  return { ip, family, isMulticast: family === 6 ? /^ff[\da-f]{2}:/i.test(ip) : Number.parseInt(ip, 10) >> 4 === 14 };
}

export interface NetworkInterface {
  /** One of its own addresses. */
  ip: string;
  /** How the multicast socket options name it. */
  multicastName: string;
}

/** Finds a network interface by its name or by one of its addresses. */
export function findInterface(nameOrIp: string, family: 4 | 6): NetworkInterface {
  const usable = Object.entries(networkInterfaces()).flatMap(([name, addresses = []]) =>
    addresses.filter((address) => address.family === `IPv${family}`).map((address) => ({ name, ...address })),
  );
  const found = usable.find(({ name, address }) => name === nameOrIp || address === nameOrIp);
  if (!found) {
    const known = usable.map(({ name, address }) => `${name} (${address})`).join(", ") || "none";
    throw new UsageError(`no IPv${family} interface is called ${nameOrIp}; this machine has ${known}`);
  }
  return {
    ip: found.scopeid ? `${found.address}%${found.name}` : found.address,
    multicastName: family === 6 ? `::%${found.name}` : found.address,
  };
}
