/** How often a carousel's DSI and DIIs come, and how long receivers are told to wait. Rates are bit/s. */

const CONTROL_SECONDS = 2;
/** Sixteen blocks, which take 5 s at 110 kbit/s. */
const USUAL_CONTROL_SPACING = 16 * 4096;
/** For a carousel whose rate is not known. A timeout that is too long only delays an error. */
const SLOWEST_RATE = 10_000;
/** A receiver joins in mid-cycle, and may lose a block. */
const CYCLES_TO_WAIT = 3;
const LEAST_TIMEOUT_SECONDS = 16;
/** In microseconds: 71 minutes. */
export const LONGEST_TIMEOUT = 0xffffffff;
/** It allows for the many DIIs of a large carousel at a low rate. */
const DII_TIMEOUT = 120e6;

/**
 * In microseconds. It is in every reference, so it does not follow the content: a change would change every directory.
 * With no rate to go by, it is the longest that there is.
 */
export function diiTimeout(rate: number | undefined): number {
  return rate === undefined ? LONGEST_TIMEOUT : DII_TIMEOUT;
}

/** The most bytes of blocks between one DSI and the next. */
export function controlSpacing(rate: number | undefined): number {
  return rate === undefined ? USUAL_CONTROL_SPACING : (rate * CONTROL_SECONDS) / 8;
}

/** In microseconds. It is a power of two seconds, so that it seldom changes with the content. TS 102 809, table B.6. */
export function moduleTimeout(cycleBytes: number, rate: number = SLOWEST_RATE): number {
  const seconds = Math.max(LEAST_TIMEOUT_SECONDS, (CYCLES_TO_WAIT * 8 * cycleBytes) / rate);
  return Math.min(LONGEST_TIMEOUT - 1, 1e6 * 2 ** Math.ceil(Math.log2(seconds)));
}
