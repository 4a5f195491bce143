/** Finds the `00 00 01` codes of video and PES. A SIMD kernel does it five times as fast as `Buffer.indexOf`. */
import { loadKernel } from "../io/webassembly.js";

/** Small enough to stay in the processor's first cache. */
const WINDOW = 16384;
const RESULTS = WINDOW + 32;

interface Scanner {
  find(count: number, lowestCode: number, results: number): number;
  window: Uint8Array;
  results: Int32Array;
}

let scanner: Scanner | undefined;

function loadScanner(): Scanner {
  const { find, memory } = loadKernel<Pick<Scanner, "find">>("start-codes");
  memory.grow(1);
  return { find, window: new Uint8Array(memory.buffer), results: new Int32Array(memory.buffer, RESULTS) };
}

/**
 * The offsets of the start codes at or after `from` whose fourth byte is there and is at least `lowestCode`.
 * @param enough the search may stop once it has that many
 */
export function findStartCodes(bytes: Uint8Array, from = 0, lowestCode = 0, enough = Infinity): number[] {
  scanner ??= loadScanner();
  const { find, window, results } = scanner;
  const starts: number[] = [];
  for (let at = from; at + 3 < bytes.length && starts.length < enough; at += WINDOW) {
    const count = Math.min(WINDOW, bytes.length - 3 - at);
    window.set(new Uint8Array(bytes.buffer, bytes.byteOffset + at, count + 3));
    for (let i = 0, found = find(count, lowestCode, RESULTS); i < found; i++) starts.push(at + results[i]);
  }
  return starts;
}
