/** The sources that ffmpeg fetches, and what it encodes. */
import { BYTES_TO_TELL_LAYOUT, findLayout } from "../../core/framer.js";
import { holdStream } from "../net/connectors.js";
import type { Connector, Link, LinkEvents } from "../reconnecting-source.js";
import { isRelayed, type RelayedAddress, type StreamAddress } from "../stream-address.js";
import { bestVariantWords } from "./hls-variants.js";
import { protocolWords, rawInputWords, startRelay } from "./relay.js";

/** Without `file`, `concat` and their kin, a playlist or a session description can name nothing on this machine. */
const NETWORK_ONLY = [
  "-protocol_whitelist",
  "http,https,httpproxy,tls,tcp,udp,rtp,srtp,crypto,rtmp,rtmps,rtmpt,ffrtmphttp,srt,rist",
];
const AS_BYTES = rawInputWords(1 << 16);
const BYTES_OUT = ["-map", "0", "-c", "copy", "-flush_packets", "1", "-f", "data", "pipe:1"];
/**
 * For how many seconds one track waits for another. A sparse track, such as subtitles, must not hold the others back
 * for long; but a fragment of MP4 has all its pictures first, and then all its sound.
 */
const INTERLEAVE = { live: 1, fragments: 30 };
const ALL_TRACKS = ["-map", "0:V:0?", "-map", "0:a?"];
/** Seconds. ffmpeg studies a stream before it passes any on, and HLS comes a segment at a time. */
const PATIENCE = { bytes: 5, remuxed: 15, http: 40 };
/** A playlist is judged by so much of it, which is all of any list of variants. */
const PLAYLIST_HEAD_SIZE = 1 << 20;
/** What may wait for an encoder that has stopped reading. */
const MAX_ENCODER_BACKLOG = 16 << 20;

function inputWords(address: RelayedAddress): string[] {
  return [...NETWORK_ONLY, ...protocolWords(address), "-i", address.url];
}

/** Each frame of sound has a PES packet. */
function outputWords(interleaveSeconds: number): string[] {
  const interleave = ["-max_interleave_delta", `${1e6 * interleaveSeconds}`];
  return [...interleave, ..."-f mpegts -pes_payload_size 0 -pcr_period 20 -flush_packets 1 pipe:1".split(" ")];
}

function link(words: string[], address: RelayedAddress | undefined, events: LinkEvents, hasInput = false) {
  const pipes = { input: hasInput, output: true };
  const program = startRelay(words, { address, pipes, onEnd: events.ended, onUnfit: events.unfit });
  program.output?.on("data", events.data);
  return {
    input: program.input,
    hold: (isHeld: boolean) => holdStream(program.output, isHeld),
    close(): void {
      program.stop();
      program.input?.destroy();
      program.output?.destroy();
    },
  };
}

function passBytes(address: RelayedAddress, events: LinkEvents): Link {
  return link([...AS_BYTES, ...inputWords(address), ...BYTES_OUT], address, events);
}

function remux(address: RelayedAddress, tracks: string[], interleaveSeconds: number, events: LinkEvents): Link {
  return link([...inputWords(address), ...tracks, "-c", "copy", ...outputWords(interleaveSeconds)], address, events);
}

/** A .pls or plain .m3u file, which is what a web radio's link often leads to. */
function isListOfAddresses(head: string): boolean {
  return /^\W*(\[playlist\]|#EXTM3U|https?:\/\/)/i.test(head.slice(0, 100)) && !head.includes("#EXT-X-");
}

/** Passes a transport stream as it is. Anything else is fetched again, and put into one. */
function download(address: RelayedAddress, events: LinkEvents): Link {
  let head = Buffer.alloc(0);
  let state: "unknown" | "bytes" | "remuxed" = "unknown";
  function decide(): void {
    state = findLayout(head) ? "bytes" : "remuxed";
    if (state === "bytes") {
      events.data(head);
      return;
    }
    const text = head.toString("latin1");
    current.close();
    if (isListOfAddresses(text)) {
      events.ended("it is a list of addresses, not a stream; give one of those that it holds");
      return;
    }
    const hasTsSegments = text.includes("#EXTINF") && !text.includes("#EXT-X-MAP");
    const variant = bestVariantWords(text);
    if (variant) current = remux(address, variant, INTERLEAVE.fragments, events);
    else if (hasTsSegments) current = remux(address, [...ALL_TRACKS, "-map", "0:s?"], INTERLEAVE.live, events);
    else current = remux(address, ALL_TRACKS, INTERLEAVE.fragments, events);
  }
  let current = passBytes(address, {
    ...events,
    data(bytes) {
      if (state === "bytes") events.data(bytes);
      if (state !== "unknown") return;
      head = Buffer.concat([head, bytes]);
      const isPlaylist = head.subarray(0, 16).includes("#EXTM3U");
      if (head.length >= (isPlaylist ? PLAYLIST_HEAD_SIZE : BYTES_TO_TELL_LAYOUT)) decide();
    },
    ended(why) {
      if (state === "unknown" && head.length > 0) decide();
      if (state !== "remuxed") events.ended(why);
    },
  });
  return { hold: (isHeld) => current.hold?.(isHeld), close: () => current.close() };
}

export function relayConnector(address: RelayedAddress): Connector {
  const { kind, name, listens } = address;
  const common = { name, listens, canWait: true };
  if (kind === "srt" || kind === "rist")
    return { ...common, patience: PATIENCE.bytes, connect: async (events) => passBytes(address, events) };
  if (kind === "http" || kind === "https")
    return { ...common, patience: PATIENCE.http, connect: async (events) => download(address, events) };
  return {
    ...common,
    patience: PATIENCE.remuxed,
    connect: async (events) => remux(address, ALL_TRACKS, INTERLEAVE.live, events),
  };
}

/** Whether an encoder is handed the address's packets, which others may share, rather than fetch it for itself. */
export function isPipedToEncoder({ kind }: StreamAddress): boolean {
  return ["udp", "rtp", "tcp", "srt", "rist"].includes(kind);
}

export interface LiveEncoding {
  /** ffmpeg's arguments for what goes into the stream, given that the source is its first input. */
  words: string[];
  /**
   * For a source that is piped: has its packets given to `write`, until the function that it returns is called.
   * @param changed told when the source has other tracks or codecs, which a running ffmpeg cannot follow
   */
  tap?(write: (batch: Uint8Array) => void, changed: () => void): () => void;
}

export function encodingConnector(address: StreamAddress, { words, tap }: LiveEncoding): Connector {
  const relayed = isRelayed(address) ? address : undefined;
  const isHttp = address.kind.startsWith("http");
  const output = outputWords(isHttp ? INTERLEAVE.fragments : INTERLEAVE.live);
  async function connect(events: LinkEvents): Promise<Link> {
    const fetched = relayed ? inputWords(relayed) : ["-i", address.name];
    const source = tap ? ["-f", "mpegts", "-analyzeduration", "2000000", "-i", "pipe:0"] : fetched;
    const { input, hold, close } = link([...source, ...words, ...output], relayed, events, tap !== undefined);
    const write = (batch: Uint8Array): void => {
      if (input && input.writableLength < MAX_ENCODER_BACKLOG) input.write(Buffer.from(batch));
    };
    const untap = tap?.(write, () => events.ended("its tracks have changed, so its encoder starts afresh"));
    return {
      hold,
      close() {
        untap?.();
        close();
      },
    };
  }
  const patience = isHttp ? PATIENCE.http : tap ? PATIENCE.bytes : PATIENCE.remuxed;
  return { name: address.name, canWait: true, listens: tap !== undefined || !relayed, patience, connect };
}
