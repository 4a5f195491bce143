import { createReadStream } from "node:fs";
import { Socket } from "node:net";
import { DataError, type Warn } from "../core/errors.js";
import type { Input } from "../io/input.js";
import { receiveStream } from "../io/net/stream-receiver.js";
import type { UdpReceiverOptions } from "../io/net/udp-receiver.js";
import { reasonOf } from "../io/system-error.js";
import { now } from "../io/timer.js";
import type { Analyser } from "./analyser.js";
import type { FaultListener } from "./findings.js";

const SILENCE_MS = 2000;
const REPEAT_MS = 10_000;

/** Feeds a pipe or device to the analyser as it comes, until it ends. */
export async function watchPipe(input: Input, analyser: Analyser): Promise<void> {
  const { descriptor: fd, status } = input;
  // Reading into one buffer keeps memory flat, where a new one for each read would wait for the collector.
  const buffer = new Uint8Array(1 << 16);
  const callback = (count: number): boolean => {
    analyser.push(buffer.subarray(0, count));
    return true;
  };
  const pipeOptions = { fd, writable: false, onread: { buffer, callback } };
  const stream =
    status.isFIFO() || status.isSocket()
      ? new Socket(pipeOptions).resume()
      : createReadStream("", { fd }).on("data", (bytes) => analyser.push(bytes as Buffer));
  await new Promise<void>((resolve, reject) => {
    stream.once("end", resolve);
    stream.once("error", (error: Error) => reject(new DataError(`cannot read ${input.name}: ${reasonOf(error)}`)));
  });
}

/** Feeds a UDP or RTP stream to the analyser for ever. Each spell of silence is a fault. */
export async function watchNetwork(address: UdpReceiverOptions, analyser: Analyser, warn: Warn): Promise<never> {
  const silence = setTimeout(() => analyser.reportSilence(), SILENCE_MS);
  const write = (bytes: Uint8Array): void => {
    silence.refresh();
    analyser.push(bytes);
  };
  await receiveStream({ ...address, warn }, { write });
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
