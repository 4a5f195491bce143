import { UsageError } from "../../core/errors.js";
import type { UdpReceiverOptions } from "./udp-receiver.js";

export interface StreamUrl {
  scheme: "udp" | "rtp" | "tcp";
  host: string;
  port: number;
  /** The settings after `?`. */
  settings: Record<string, string | undefined>;
}

/** Reads `udp://HOST:PORT?name=value&...` and its kin. Anything else is taken for a path, and gives `undefined`. */
export function parseStreamUrl(word: string, allowedSettings: readonly string[]): StreamUrl | undefined {
  const scheme = /^(udp|rtp|tcp):\/\//i.exec(word)?.[1].toLowerCase() as StreamUrl["scheme"] | undefined;
  if (!scheme) return undefined;
  // VLC writes a receiving address as udp://@HOST:PORT.
  const [, host, port, query] = /^\w+:\/\/@?(\[[^\]]+\]|[^:/?]*):(\d+)\/?(?:\?(.*))?$/.exec(word) ?? [];
  if (!(Number(port) >= 1 && Number(port) <= 0xffff)) throw new UsageError(`"${word}" is not ${scheme}://ADDRESS:PORT`);
  const settings = Object.fromEntries(new URLSearchParams(query));
  const unknown = Object.keys(settings).find((name) => !allowedSettings.includes(name));
  if (unknown !== undefined) throw new UsageError(`${word}: "${unknown}" is not one of ${allowedSettings.join(", ")}`);
  return { scheme, host: host || "0.0.0.0", port: Number(port), settings };
}

/** How to receive `udp://` or `rtp://`, with any `interface` and `source`; `undefined` for a path. */
export function parseReceiverUrl(word: string): UdpReceiverOptions | undefined {
  const url = parseStreamUrl(word, ["interface", "source"]);
  if (url?.scheme === "tcp") throw new UsageError(`${word}: receive TCP with tstcpreceive, through a FIFO`);
  return url && { host: url.host, port: url.port, interface: url.settings.interface, source: url.settings.source };
}
