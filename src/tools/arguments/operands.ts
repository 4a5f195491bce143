/** OpenCaster's irregular operands, which several tools share. */
import { UsageError } from "../../core/errors.js";
import { ignoredBuffer, integer, pid, text, type Value } from "../../io/command-line/values.js";
import type { ServiceTriplet } from "../../stages/filters/eit.js";

/** Checks a `b:BUF` word, which has no effect. Returns false for any other word. */
export function isBufferWord(word: string): boolean {
  return word.startsWith("b:") && ignoredBuffer.parse(word.slice(2), word) !== undefined;
}

/** The PIDs among words such as `+16` or `-0`. A bare number is a buffer size. */
export function signedPids(words: readonly string[], sign: "+" | "-"): number[] {
  const pids = words.flatMap((word) => {
    if (word.startsWith(sign)) return [pid.parse(word.slice(1), word)];
    if (/^\d/.test(word)) ignoredBuffer.parse(word, "BUF");
    else if (!isBufferWord(word)) throw new UsageError(`expected ${sign}PID, found "${word}"`);
    return [];
  });
  if (pids.length === 0) throw new UsageError(`give at least one ${sign}PID`);
  return pids;
}

/** Reads `OLD to NEW and OLD to NEW`, each side being `width` words. The joining words are not checked. */
export function renamingRules<T>(words: readonly string[], width: number, read: (side: string[]) => T): [T, T][] {
  const rules: [T, T][] = [];
  for (let at = 0; at === 0 || at <= words.length; at += 2 * width + 2) {
    const rule = words.slice(at, at + 2 * width + 1);
    if (rule.length <= 2 * width)
      throw new UsageError(`"${rule.join(" ")}" is not a whole rule of the form OLD to NEW`);
    rules.push([read(rule.slice(0, width)), read(rule.slice(width + 1))]);
  }
  return rules;
}

export function serviceTriplet(words: readonly string[]): ServiceTriplet {
  const [network, stream, service] = ["ONID", "TSID", "SID"].map((name, i) =>
    integer(0, 0xffff).parse(words[i] ?? "", name),
  );
  return [network, stream, service];
}

export const networkHost: Value<string> = text.about("a host name, or an IPv4 or IPv6 address");

export const controlAddress: Value<string> = text
  .about("the address to listen on; anyone who can reach it can switch")
  .called("ADDRESS")
  .default("127.0.0.1");

export const metricsAddress: Value<string> = controlAddress.about("the address to serve metrics on");

export const SOURCE_ADDRESSES = "or an address: udp://ADDRESS:PORT, rtp, tcp, srt, rist, http(s), rtsp or rtmp";
