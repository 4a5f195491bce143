import { resolve } from "node:path";
import { UsageError } from "../../core/errors.js";
import { integer } from "../../io/command-line/values.js";
import { type FecMatrix, parseFecMatrix } from "../../io/net/fec.js";
import { isRelayed, parseStreamAddress, type RelayedAddress } from "../../io/stream-address.js";
import type { IqFormat } from "../../rf/modulator.js";

export interface Datagrams {
  kind: "udp" | "rtp";
  name: string;
  host: string;
  port: number;
  ttl?: number;
  interface?: string;
  fec?: FecMatrix;
}

/** Those that must be given the stream at its own pace. */
export type Paced = Datagrams | RelayedAddress;
export type Bytes = { kind: "tcp"; host: string; port: number } | { kind: "file"; path: string };
export type Radio = { kind: "iq"; path: string; format: IqFormat } | { kind: "hackrf" | "dektec" };
export type Destination = Paced | Bytes | Radio;

export function isPaced(to: Destination): to is Paced {
  return to.kind === "udp" || to.kind === "rtp" || isRelayed(to);
}

export function isRadio(to: Destination): to is Radio {
  return to.kind === "iq" || to.kind === "hackrf" || to.kind === "dektec";
}

/** The same for two ways of writing one place. It may hold secrets. */
export function placeOf(to: Destination): string {
  if ("url" in to) return to.url;
  if ("host" in to)
    return `${to.kind === "tcp" ? "tcp" : "udp"} ${to.host} ${to.port} ${"interface" in to ? to.interface : ""}`;
  return "path" in to ? to.path : to.kind;
}

/** @param folder what a path is relative to */
export function parseDestination(word: string, folder: string): Destination {
  const pathOf = (name: string): string => (name === "-" ? name : resolve(folder, name));
  if (word === "hackrf" || word === "dektec") return { kind: word };
  const [, format, path] = /^(cf32|cs16|cs8):(.+)$/s.exec(word) ?? [];
  if (format) return { kind: "iq", format: format as IqFormat, path: pathOf(path) };
  const address = parseStreamAddress(word, "out");
  if (address.kind === "path") return { kind: "file", path: pathOf(word) };
  if (isRelayed(address)) return address;
  const { kind, host, port, settings } = address;
  if (host === "0.0.0.0") throw new UsageError(`${word} names no address to send to`);
  if (kind === "tcp") return { kind, host, port };
  const ttl = settings.ttl === undefined ? undefined : integer(0, 255).parse(settings.ttl, "ttl");
  const fec = settings.fec === undefined ? undefined : parseFecMatrix(settings.fec);
  const scheme = fec ? "rtp" : kind;
  return { kind: scheme, name: `${scheme}://${host}:${port}`, host, port, ttl, interface: settings.interface, fec };
}

export function parseServiceDestination(word: string, folder: string): Paced | Bytes {
  const to = parseDestination(word, folder);
  if (isRadio(to)) throw new UsageError("a radio takes the whole multiplex; name it in the multiplex's own to");
  return to;
}
