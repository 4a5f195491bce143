import { Conditions } from "../core/condition.js";
import type { Warn } from "../core/errors.js";
import { openUnframed } from "../io/live-source.js";
import type { RelayedAddress, SocketAddress } from "../io/stream-address.js";
import { now } from "../io/timer.js";
import type { Analyser } from "./analyser.js";
import type { FaultListener } from "./findings.js";

/** A download may come a segment at a time. */
const SILENCE_MS = { steady: 2000, download: 20_000 };
/** ffmpeg has to start, connect and study the stream. */
const RELAY_START_MS = 8000;
const POLL_MS = 100;
const REPEAT_MS = 10_000;

/** Feeds a stream from the network to the analyser for ever. Each spell of silence is a fault. */
export async function watchNetwork(
  address: SocketAddress | RelayedAddress,
  analyser: Analyser,
  warn: Warn,
): Promise<never> {
  const patience = SILENCE_MS[address.kind.startsWith("http") ? "download" : "steady"];
  let silentAt = now() + patience + ("url" in address ? RELAY_START_MS : 0);
  const write = (bytes: Uint8Array): void => {
    silentAt = now() + patience;
    analyser.push(bytes);
  };
  const source = openUnframed(address, { write }, new Conditions(warn));
  await source.open();
  setInterval(() => {
    source.poll(() => true);
    if (now() < silentAt) return;
    silentAt = Number.POSITIVE_INFINITY;
    analyser.reportSilence();
  }, POLL_MS);
  return new Promise(() => {});
}

/** Logs each fault when it first happens, and then at most every ten seconds. */
export function faultLog(log: (line: string) => void): FaultListener {
  const logged = new Map<object, number>();
  return (indicator, fault, message) => {
    if (now() - (logged.get(fault) ?? Number.NEGATIVE_INFINITY) < REPEAT_MS) return;
    logged.set(fault, now());
    const pid = fault.pid === null ? "" : ` on PID ${fault.pid}`;
    log(`${new Date().toISOString()} ${indicator}${pid} (${fault.count} so far): ${message}`);
  };
}
