/** Makes a broadcast the whole business of this process. A program that embeds a multiplex wants none of this. */
import type { Warn } from "../../core/errors.js";
import type { Broadcast } from "../broadcast.js";
import type { Station } from "../station.js";

const STOP_SIGNALS = ["SIGTERM", "SIGINT"] as const;
/** A thread that is stuck on a dead disk or pipe would keep the process from ending for ever. */
const STOP_PATIENCE_MS = 3000;

/** Call it first of all. */
export function prepareProcess(): void {
  // Node's own four threads for files would soon all be taken by one disk that does not answer.
  process.env.UV_THREADPOOL_SIZE ??= "64";
  // Before going on air there is nothing to reload.
  process.on("SIGHUP", () => {});
}

/** SIGHUP reloads, SIGTERM and SIGINT stop, and in real time no bug ends the process. */
export function obeySignals(station: Station, broadcast: Broadcast, warn: Warn): void {
  process.on("SIGHUP", () => {
    warn("reloading");
    station.reload();
  });
  for (const signal of STOP_SIGNALS) {
    process.once(signal, () => {
      broadcast.stop();
      setTimeout(() => process.kill(process.pid, signal), STOP_PATIENCE_MS);
    });
  }
  if (!station.isRealTime) return;
  process.removeAllListeners("uncaughtException");
  process.on("uncaughtException", (error) => broadcast.survive(error));
}

/**
 * Ending the process waits for every thread. If one is stuck, only a signal can end it.
 * @param closing resolves when the station's own threads have ended
 */
export async function leave(closing: Promise<unknown>): Promise<void> {
  const isFileStuck = (): boolean => process.getActiveResourcesInfo().some((name) => name.startsWith("FSReq"));
  for (const signal of STOP_SIGNALS) process.removeAllListeners(signal);
  const timer = setTimeout(() => process.kill(process.pid, "SIGTERM"), STOP_PATIENCE_MS);
  await closing;
  while (isFileStuck()) await new Promise((resolve) => setTimeout(resolve, 1));
  clearTimeout(timer);
}
