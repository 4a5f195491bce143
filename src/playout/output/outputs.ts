import { once as nextEvent } from "node:events";
import { getPriority, setPriority } from "node:os";
import { UsageError, UserError, type Warn } from "../../core/errors.js";
import type { Sink } from "../../core/stage.js";
import { TcpSender } from "../../io/net/tcp.js";
import { openOutput, openReplacement, ReaderGone } from "../../io/output.js";
import { reasonOf } from "../../io/system-error.js";
import { now, preciseTimer } from "../../io/timer.js";
import type { Modulation } from "../../rf/modulation.js";
import { openTransmitter } from "../../rf/transmitter.js";
import { startWorker } from "../worker-start.js";
import { BackgroundFile } from "./background-file.js";
import type { Datagrams, Destination } from "./destination.js";
import { type PacedMessage, PacketRing } from "./paced-ring.js";

/** In real time the stream is made this far ahead, which is the longest stall that the datagrams ride out. */
export const LEAD_SECONDS = 1.5;
const TCP_BACKLOG_SECONDS = 5;
const RECONNECT_MS = 2000;

export interface Output extends Sink {
  /** Called once the lead has been written. */
  start?(): void;
  /** What to wait for before writing more, if anything. */
  busy?(): Promise<void> | undefined;
  /** @param drain whether what is still queued should be sent first */
  close(drain: boolean): Promise<void>;
}

export interface OutputSettings {
  rate: number;
  radio?: { settings: Modulation; frequency: number; gain?: number };
  /** Whether the stream has an end, so that files can be put in place once they are whole. */
  isBounded: boolean;
  warn: Warn;
}

async function openDatagrams(destinations: Datagrams[], { rate, warn }: OutputSettings): Promise<Output> {
  const ring = PacketRing.holding(((LEAD_SECONDS + 0.5) * rate) / 8);
  // A thread takes its timer's precision from the one that starts it.
  preciseTimer();
  const worker = startWorker({ task: "send", memory: ring.memory, rate, destinations });
  const [first]: PacedMessage[] = await nextEvent(worker, "message");
  if ("failure" in first) throw new UsageError(first.failure);
  // On Linux this lowers only this thread, which has time in hand, so that the sender always goes first.
  setPriority(Math.min(19, getPriority() + 5));
  worker.on("message", (message: PacedMessage) => "warning" in message && warn(message.warning));
  return {
    write: (packets) => ring.write(packets),
    start: () => ring.start(),
    async close(drain) {
      const ended = nextEvent(worker, "exit");
      ring.close();
      await (drain ? ended : worker.terminate());
    },
  };
}

/** A receiver that goes away, or falls behind, is called again until it answers. */
async function openTcp(host: string, port: number, { rate, warn }: OutputSettings): Promise<Output> {
  let sender: TcpSender | undefined;
  let nextCall = 0;
  let isDown = false;
  const lose = (why: string): void => {
    if (!isDown) warn(`${why}; trying again every ${RECONNECT_MS / 1000} s`);
    sender?.abort();
    [sender, isDown, nextCall] = [undefined, true, now() + RECONNECT_MS];
  };
  const call = async (): Promise<void> => {
    nextCall = Number.POSITIVE_INFINITY;
    try {
      [sender, isDown] = [await TcpSender.open(host, port), false];
    } catch (error) {
      lose(reasonOf(error));
    }
  };
  await call();
  return {
    write(packets) {
      if (sender?.broken || (sender?.backlog ?? 0) > (TCP_BACKLOG_SECONDS * rate) / 8)
        lose(`${host} port ${port} has stopped taking the stream`);
      if (sender) sender.write(packets);
      else if (now() > nextCall) void call();
    },
    close: async (drain) => (drain && !sender?.broken ? sender?.close() : sender?.abort()),
  };
}

function openFile(path: string, isBounded: boolean): Output {
  if (!isBounded || path === "-") {
    const file = openOutput(path);
    return { write: file.write, close: async () => file.close() };
  }
  const file = openReplacement(path);
  process.on("exit", file.abandon);
  const background = file.descriptor === undefined ? undefined : new BackgroundFile(file.descriptor, path);
  return {
    write: (packets) => (background ?? file).write(packets),
    busy: () => background?.busy(),
    async close() {
      await background?.finish();
      file.commit({ durable: false });
    },
  };
}

async function openOne(to: Exclude<Destination, Datagrams>, settings: OutputSettings): Promise<Output> {
  if (to.kind === "tcp") return openTcp(to.host, to.port, settings);
  if (to.kind === "file") return openFile(to.path, settings.isBounded);
  if (!settings.radio) throw new UsageError("a radio output needs a multiplex file with a modulation");
  const { settings: modulation, frequency, gain } = settings.radio;
  return openTransmitter(modulation, to.kind === "iq" ? to : { kind: to.kind, frequency, gain });
}

/** All the outputs as one. One that fails is dropped, with a warning, as long as another is left. */
export async function openOutputs(
  destinations: readonly Destination[],
  settings: OutputSettings,
): Promise<Required<Output>> {
  const isDatagrams = (to: Destination): to is Datagrams => to.kind === "udp" || to.kind === "rtp";
  let outputs = destinations.some(isDatagrams) ? [await openDatagrams(destinations.filter(isDatagrams), settings)] : [];
  for (const to of destinations) if (!isDatagrams(to)) outputs.push(await openOne(to, settings));
  return {
    write(packets) {
      for (const output of outputs) {
        try {
          output.write(packets);
        } catch (error) {
          if (
            outputs.length === 1 ||
            settings.isBounded ||
            !(error instanceof UserError || error instanceof ReaderGone)
          )
            throw error;
          settings.warn(`${error.message}; the other outputs carry on`);
          outputs = outputs.filter((other) => other !== output);
        }
      }
    },
    busy: () => outputs.map((output) => output.busy?.()).find(Boolean),
    start() {
      for (const output of outputs) output.start?.();
    },
    close: async (drain) => void (await Promise.all(outputs.map((output) => output.close(drain)))),
  };
}
