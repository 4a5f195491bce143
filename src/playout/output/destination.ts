import { resolve } from "node:path";
import { UsageError } from "../../core/errors.js";
import { integer } from "../../io/command-line/values.js";
import { type FecMatrix, parseFecMatrix } from "../../io/net/fec.js";
import { parseStreamUrl } from "../../io/net/url.js";
import type { IqFormat } from "../../rf/modulator.js";

export interface Datagrams {
  kind: "udp" | "rtp";
  host: string;
  port: number;
  ttl?: number;
  interface?: string;
  fec?: FecMatrix;
}

export type Destination =
  | Datagrams
  | { kind: "tcp"; host: string; port: number }
  | { kind: "file"; path: string }
  | { kind: "iq"; path: string; format: IqFormat }
  | { kind: "hackrf" | "dektec" };

/** @param folder what a path is relative to */
export function parseDestination(word: string, folder: string): Destination {
  const pathOf = (name: string): string => (name === "-" ? name : resolve(folder, name));
  const url = parseStreamUrl(word, ["ttl", "interface", "fec"]);
  if (url) {
    const { scheme, host, port, settings } = url;
    if (host === "0.0.0.0") throw new UsageError(`${word} names no address to send to`);
    if (scheme === "tcp") return { kind: scheme, host, port };
    const ttl = settings.ttl === undefined ? undefined : integer(0, 255).parse(settings.ttl, "ttl");
    const fec = settings.fec === undefined ? undefined : parseFecMatrix(settings.fec);
    return { kind: fec ? "rtp" : scheme, host, port, ttl, interface: settings.interface, fec };
  }
  if (/^\w+:\/\//.test(word)) throw new UsageError(`"${word}" is not udp://, rtp:// or tcp://`);
  if (word === "hackrf" || word === "dektec") return { kind: word };
  const [, format, path] = /^(cf32|cs16|cs8):(.+)$/s.exec(word) ?? [];
  return format ? { kind: "iq", format: format as IqFormat, path: pathOf(path) } : { kind: "file", path: pathOf(word) };
}
