/** Reads and writes that block, even on a descriptor that another process has made non-blocking. */
import { readSync, writeSync } from "node:fs";
import { errorCode } from "./system-error.js";
import { sleep } from "./timer.js";

/** Node cannot poll a descriptor synchronously, so a stalled one is retried ever more slowly, down to this. */
const MAX_RETRY_MS = 5;

function backOff(error: unknown, attempt: number): void {
  const code = errorCode(error);
  if (code !== "EAGAIN" && code !== "EINTR") throw error;
  sleep(Math.min(0.02 * 2 ** attempt, MAX_RETRY_MS));
}

/** Reads what is ready, waiting for at least one byte. Returns 0 at the end. */
export function readSome(
  descriptor: number,
  into: Uint8Array,
  at: number,
  length: number,
  position: number | null = null,
): number {
  for (let attempt = 0; ; attempt++) {
    try {
      return readSync(descriptor, into, at, length, position);
    } catch (error) {
      backOff(error, attempt);
    }
  }
}

export function writeAll(descriptor: number, bytes: Uint8Array): void {
  for (let done = 0, attempt = 0; done < bytes.length; ) {
    try {
      done += writeSync(descriptor, bytes, done, bytes.length - done);
      attempt = 0;
    } catch (error) {
      backOff(error, attempt++);
    }
  }
}

/** From a non-blocking descriptor. Returns how many bytes were read: 0 at the end, and undefined if none are ready. */
export function readReady(
  descriptor: number,
  buffer: Uint8Array,
  offset = 0,
  end: number = buffer.length,
): number | undefined {
  const { stackTraceLimit } = Error;
  // "Nothing yet" arrives as an exception, hundreds of times a second.
  Error.stackTraceLimit = 0;
  try {
    return readSync(descriptor, buffer, offset, end - offset, null);
  } catch (error) {
    if (errorCode(error) === "EAGAIN" || errorCode(error) === "EINTR") return undefined;
    throw error;
  } finally {
    Error.stackTraceLimit = stackTraceLimit;
  }
}
