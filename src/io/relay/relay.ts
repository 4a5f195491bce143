/** ffmpeg, as the carrier of a live stream. */

import { ChildProgram } from "../child-program.js";
import { Complaints } from "../ffmpeg.js";
import { END_OF_STREAM } from "../reconnecting-source.js";
import { type RelayedAddress, withoutSecrets } from "../stream-address.js";

export interface RelayOptions {
  /** Whose secrets its messages must not show. */
  address?: RelayedAddress;
  pipes: { input?: boolean; output?: boolean };
  /** Told when it has opened its output. */
  onOpen?(): void;
  /** Told of a track that a transport stream can carry only as private data. */
  onUnfit?(why: string): void;
  onEnd(why: string): void;
}

/** Has ffmpeg take its next input as bytes, in pieces of at most that size, and study none of them. */
export function rawInputWords(size: number): string[] {
  return ["-probesize", "32", "-analyzeduration", "0", "-f", "data", "-raw_packet_size", `${size}`];
}

/** What goes before an address, whether it is an input or an output. */
export function protocolWords({ kind, profile }: RelayedAddress): string[] {
  if (kind.startsWith("rtsp")) return ["-rtsp_flags", "prefer_tcp"];
  return profile ? ["-rist_profile", profile] : [];
}

/** Starts ffmpeg with these arguments. */
export function startRelay(words: readonly string[], options: RelayOptions): ChildProgram {
  const { address, pipes, onOpen, onUnfit, onEnd } = options;
  const complaints = new Complaints();
  let isRefused = false;
  let isBadPassphrase = false;
  const onLine = (line: string): void => {
    if (line.includes("Output #0")) onOpen?.();
    const codec = /codec (\w+), is muxed as a private data stream/.exec(line)?.[1];
    if (codec) onUnfit?.(`no receiver can play its ${codec}; give tscast the feed with encode: true`);
    isBadPassphrase ||= line.includes("SRTO_PASSPHRASE");
    // libsrt writes to standard error by itself, and ffmpeg then reports only an input/output error.
    isRefused ||= /passphrase|BADSECRET|password required/i.test(line) && /SRT[.:]/.test(line);
    complaints.take(address ? withoutSecrets(line, address) : line);
  };
  const common = ["-hide_banner", "-nostdin", "-nostats", "-loglevel", `level+${onOpen ? "info" : "warning"}`];
  const program = new ChildProgram("ffmpeg", [...common, ...words], { onLine, pipes });
  program.input?.on("error", () => {});
  void program.ended.then((ending) => {
    if (ending.kind === "missing") return onEnd(`${ending.why}, and it is needed for this address`);
    if (isBadPassphrase) return onEnd("a passphrase has from 10 to 79 characters");
    if (isRefused) return onEnd("the two ends do not have the same passphrase");
    if (ending.kind === "finished") return onEnd(END_OF_STREAM);
    const why = complaints.reasonFor(ending.why);
    onEnd(address ? why.replaceAll(`${address.name}: `, "") : why);
  });
  return program;
}
