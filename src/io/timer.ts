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

/** Waking takes the kernel a varying time, so sleep ends this much early and the clock is watched for the rest... */
const MAX_SPIN_MS = 0.04;
/** ...but never for more than this share of the wait, which bounds the CPU time that it costs. */
const MAX_SPIN_SHARE = 0.05;

/** A timer that is exact to a few microseconds, for the calling thread. */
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
      if (wait <= 0) return;
      sleep(wait - Math.min(MAX_SPIN_MS, wait * MAX_SPIN_SHARE));
      while (now() < deadline);
    },
  };
}
