import { readlinkSync, writeFileSync } from "node:fs";
import type { Timer } from "../core/pacer.js";

const neverSignalled = new Int32Array(new SharedArrayBuffer(4));

/** Blocks the thread. Unlike a timer, it takes fractions of a millisecond. */
export function sleep(milliseconds: number): void {
  Atomics.wait(neverSignalled, 0, 0, milliseconds);
}

export function now(): number {
  const [seconds, nanoseconds] = process.hrtime();
  return seconds * 1e3 + nanoseconds / 1e6;
}

/**
 * A timer that is as exact as the kernel's, for the calling thread. Watching the clock for the last microseconds would
 * make garbage, whose collection then falls just on a deadline.
 */
export function preciseTimer(): Timer {
  try {
    const thread = readlinkSync("/proc/thread-self").split("/").at(-1);
    writeFileSync(`/proc/${thread}/timerslack_ns`, "1");
  } catch {
    // Only Linux has this setting. Without it, sleeps end up to 50 us later.
  }
  return {
    now,
    waitUntil(deadline) {
      const wait = deadline - now();
      if (wait > 0) sleep(wait);
    },
  };
}
