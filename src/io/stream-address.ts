/** What users write to name a stream, coming or going. */
import { UsageError } from "../core/errors.js";

/** Carried by ffmpeg. The first two go out as well as come in. */
const RELAYED_SCHEMES = ["srt", "rist", "http", "https", "rtsp", "rtsps", "rtmp", "rtmps"] as const;
const SCHEMES = {
  in: ["udp", "rtp", "tcp", ...RELAYED_SCHEMES, "icecast"],
  out: ["udp", "rtp", "tcp", "srt", "rist"],
};
const SETTINGS = {
  in: { udp: ["interface", "source"], rtp: ["interface", "source"], tcp: ["listen"] },
  out: { udp: ["ttl", "interface", "fec"], rtp: ["ttl", "interface", "fec"], tcp: ["ttl", "interface", "fec"] },
};
/** In the order of libRIST's numbers for them. */
const RIST_PROFILES = ["simple", "main", "advanced"];
const MAX_ADDRESS_LENGTH = 8192;
/** As in `USER:PASSWORD@HOST/PATH` and `192.0.2.1:554/PATH`. */
const HOST_AND_PATH = /^(?:[\w.-]+:[^/\s]*@[\w.-]+(?::\d+)?|(?:localhost|\d+(?:\.\d+){3}):\d+)\//;
const HIDDEN = "...";
/** A shorter secret would be found in every other word. */
const LEAST_SECRET_LENGTH = 3;
const MAX_PLAIN_NAME_LENGTH = 18;

export interface SocketAddress {
  kind: "udp" | "rtp" | "tcp";
  name: string;
  host: string;
  port: number;
  /** Those after `?`. */
  settings: Record<string, string | undefined>;
}

export interface RelayedAddress {
  kind: (typeof RELAYED_SCHEMES)[number];
  /** Fit for a log: it has no password, passphrase, token or stream key. */
  name: string;
  url: string;
  /** RIST's, which ffmpeg takes apart from the address. */
  profile?: string;
  /** Whether it waits for its peer to call. */
  listens: boolean;
  secrets: string[];
}

export type StreamAddress = SocketAddress | RelayedAddress | { kind: "path"; name: string };
export type Direction = keyof typeof SCHEMES;

export function isRelayed(address: { kind: string }): address is RelayedAddress {
  return RELAYED_SCHEMES.some((scheme) => scheme === address.kind);
}

function socketAddress(word: string, kind: SocketAddress["kind"], direction: Direction): SocketAddress {
  // VLC writes a receiving address as udp://@HOST:PORT.
  const [, host, port, query] = /^\w+:\/\/@?(\[[^\]]+\]|[^:/?@]*):(\d+)\/?(?:\?(.*))?$/.exec(word) ?? [];
  const shown = /@.|[?&]pass/i.test(word.replace("//@", "//")) ? `${kind}://${HIDDEN}` : word;
  if (!(Number(port) >= 1 && Number(port) <= 0xffff)) throw new UsageError(`"${shown}" is not ${kind}://ADDRESS:PORT`);
  const settings = Object.fromEntries(new URLSearchParams(query));
  const allowed = SETTINGS[direction][kind];
  const unknown = Object.keys(settings).find((name) => !allowed.includes(name));
  if (unknown !== undefined) throw new UsageError(`${shown}: "${unknown}" is not one of ${allowed.join(", ")}`);
  return { kind, name: word, host: host || "0.0.0.0", port: Number(port), settings };
}

function decoded(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

/** Whether the last step of a path reads as `main`, `7.ts` or `index_720p.m3u8` do, and not as a token. */
function isPlainName(step: string): boolean {
  const stem = step.replace(/\.[a-z][a-z\d]{1,3}$/, "");
  const isWord = (word: string): boolean => /^(?:[A-Z]?[a-z]{0,12}|[A-Z]{1,5})(?:\d{1,6}[a-z]?)?$/.test(word);
  return stem.length <= MAX_PLAIN_NAME_LENGTH && stem.split(/[-_.]/).every(isWord);
}

function relayedAddress(rest: string, kind: RelayedAddress["kind"]): RelayedAddress {
  const [, user = "", host, port, path = "", query = ""] =
    /^(?:([^/?#]*)@)?(\[[\w:.%]+\]|[\w.-]*)(?::(\d{1,5}))?(\/[^?]*)?(?:\?(.*))?$/s.exec(rest) ?? [];
  const needsPort = kind === "srt" || kind === "rist";
  const isWhole = needsPort ? Number(port) >= 1 : Boolean(host);
  if (host === undefined || !isWhole || Number(port) > 0xffff) {
    const form = needsPort
      ? "ADDRESS:PORT"
      : "[USER:PASSWORD@]HOST[:PORT]/PATH; in a password, write / ? # as %2F %3F %23";
    throw new UsageError(`an address is not ${kind}://${form}`);
  }
  const settings = new URLSearchParams(query);
  const listens =
    kind === "rist" ? rest.startsWith("@") : kind === "srt" && (!host || settings.get("mode") === "listener");
  // Providers put accounts and tokens anywhere in a path, and RTMP's stream key ends it.
  const steps = path.split("/").filter(Boolean);
  const hidden = kind.startsWith("rtmp")
    ? steps.slice(1)
    : steps.filter((step, i) => i < steps.length - 1 || !isPlainName(step));
  const shownPath = steps.map((step) => (hidden.includes(step) ? `/${HIDDEN}` : `/${step}`)).join("");
  const values = query
    .split("&")
    .filter((pair) => !pair.startsWith("mode="))
    .map((pair) => pair.replace(/^[^=]*=/, ""));
  const secrets = [user, user.replace(/^[^:]*:/, ""), ...hidden, ...values].flatMap((text) => [text, decoded(text)]);
  // With a later @, what looks like a host or a port may be part of a password.
  const isAmbiguous = !needsPort && (user !== "" || port !== undefined) && (path + query).includes("@");
  if (isAmbiguous) secrets.push(host, port ?? "", ...steps);
  const place = `${host}${port ? `:${port}` : ""}`;
  const listening = kind === "srt" && !host ? `0.0.0.0:${port}?${query ? `${query}&` : ""}mode=listener` : rest;
  return {
    kind,
    name: `${kind}://${kind === "rist" && listens ? "@" : ""}${isAmbiguous ? HIDDEN : place + shownPath}`,
    url: `${kind}://${listening}`,
    listens,
    secrets: secrets.filter(({ length }) => length >= LEAST_SECRET_LENGTH),
  };
}

function ristAddress(rest: string): RelayedAddress {
  const [place, ...query] = rest.split("?");
  const pairs = query.join("?").split("&").filter(Boolean);
  const stated = pairs.find((pair) => /^(rist_)?profile=/.test(pair));
  const others = pairs.filter((pair) => pair !== stated).join("&");
  const address = relayedAddress(others ? `${place}?${others}` : place, "rist");
  const given = stated?.split("=")[1];
  const profile = RIST_PROFILES.find((name, number) => given === name || given === `${number}`);
  if (stated && !profile) throw new UsageError(`${address.name}: its profile is one of ${RIST_PROFILES.join(", ")}`);
  return { ...address, profile };
}

/** Whether a word starts as an address does. */
export function hasScheme(word: string): boolean {
  return /^\s*[a-z][\w+.-]+:\/\//i.test(word);
}

/** For text that may quote an address which was written in the wrong place: leaves only its scheme. */
export function withoutAddresses(text: string): string {
  return text.replace(/\b([a-z][a-z\d]{1,9}:\/\/)[^\s"]+?(?=:?(?:[\s"]|$))/gi, (address, scheme) =>
    /^\w+:\/\/@?[\w.:[\]-]*[;,]?$/.test(address) ? address : `${scheme}${HIDDEN}`,
  );
}

/** Throws for an address that has lost its scheme, or a slash of it. */
function refuseSlip(word: string, schemes: string[]): void {
  const [, slip, place] = /^(?:([a-z]+):\/?)?@?((?:\[[\da-f:]+\]|[\w.-]*):\d{1,5})(?:\?.*)?$/is.exec(word) ?? [];
  const scheme = schemes.find((each) => each === (slip ?? /^(\w+):\//.exec(word)?.[1])?.toLowerCase());
  const cure = "put ./ before a file of such a name";
  if (place !== undefined)
    throw new UsageError(`"${place}" needs a scheme, as in ${scheme ?? "udp"}://${place}; ${cure}`);
  if (scheme) throw new UsageError(`an address starts with ${scheme}://, with two slashes; ${cure}`);
  if (HOST_AND_PATH.test(word)) throw new UsageError(`an address needs a scheme, such as rtsp:// or http://; ${cure}`);
}

/** Throws for anything that looks like an address and is not a good one, so that it is never taken for a file's name. */
export function parseStreamAddress(word: string, direction: Direction): StreamAddress {
  if (word.length > MAX_ADDRESS_LENGTH) throw new UsageError(`an address has over ${MAX_ADDRESS_LENGTH} characters`);
  const [, given, rest] = /^\s*([a-z][\w+.-]*):\/\/(.*?)\s*$/is.exec(word) ?? [];
  const schemes = SCHEMES[direction];
  if (given === undefined) {
    refuseSlip(word, schemes);
    return { kind: "path", name: word };
  }
  const scheme = given.toLowerCase();
  if (!schemes.includes(scheme)) {
    const cure =
      scheme === "hls" && direction === "in"
        ? "for HLS, give the playlist's http:// address"
        : `use a path, or one of ${schemes.map((each) => `${each}://`).join(" ")}`;
    throw new UsageError(`a stream cannot be ${direction === "in" ? "taken from" : "sent to"} ${scheme}://; ${cure}`);
  }
  if (scheme === "udp" || scheme === "rtp" || scheme === "tcp")
    return socketAddress(`${scheme}://${rest}`, scheme, direction);
  if (scheme === "rist") return ristAddress(rest);
  // Icecast's listeners speak HTTP.
  return relayedAddress(rest, scheme === "icecast" ? "http" : (scheme as RelayedAddress["kind"]));
}

/** What messages call a source. */
export function sourceName(word: string): string {
  return parseStreamAddress(word, "in").name;
}

/** Makes another program's message about an address fit for a log. */
export function withoutSecrets(message: string, { url, name, secrets }: RelayedAddress): string {
  const pieces = message.split(url).map((piece) => {
    const plain = piece.replace(/\b([a-z]+:\/\/)(?:\S*@)?([^\s/?']*)[^\s']*?(?=:?(?:[\s']|$))/gi, "$1$2");
    return secrets.reduce((text, secret) => text.replaceAll(secret, HIDDEN), plain);
  });
  return pieces.join(name);
}
