import { PACKET_SIZE } from "../core/packet.js";
import { loadKernel } from "../io/webassembly.js";
import { type Cipher, payloadLength } from "./cipher.js";
import { BLOCK_SIZE, permuted, roundKeys } from "./csa-reference.js";
import { BLOCK_SBOX } from "./csa-tables.js";

interface Loops {
  tablesAddress(): number;
  crypt(key: number, jobs: number, count: number, descrambling: boolean): void;
}

/** The most packets copied into the kernel at once: a multiple of its 128 lanes. */
export const CSA_BATCH_PACKETS = 2048;
const WINDOW = CSA_BATCH_PACKETS * PACKET_SIZE;

/** DVB-CSA in WebAssembly SIMD (./assembly). */
export class Csa implements Cipher {
  private readonly loops: Loops;
  private readonly memory: Uint8Array;
  private readonly jobs: Uint32Array;
  private readonly key: number;
  private readonly packets: number;

  /** @param word a control word of 8 bytes */
  constructor(word: Uint8Array) {
    const kernel = loadKernel<Loops>("csa");
    this.loops = kernel;
    this.key = 65536 * kernel.memory.grow(1 + Math.ceil(WINDOW / 65536));
    this.memory = new Uint8Array(kernel.memory.buffer);
    this.jobs = new Uint32Array(kernel.memory.buffer, this.key + 64, 2 * CSA_BATCH_PACKETS);
    this.packets = this.jobs.byteOffset + this.jobs.byteLength;
    const nibbles = Array.from({ length: 32 }, (_, at) => permuted(at < 16 ? at : (at - 16) << 4));
    this.memory.set([...BLOCK_SBOX, ...nibbles], kernel.tablesAddress());
    this.memory.set([...word, ...roundKeys(word)], this.key);
  }

  scramble(batch: Uint8Array, starts: readonly number[]): void {
    this.crypt(batch, starts, false);
  }

  descramble(batch: Uint8Array, starts: readonly number[]): void {
    this.crypt(batch, starts, true);
  }

  private crypt(batch: Uint8Array, starts: readonly number[], descrambling: boolean): void {
    const { jobs, memory, packets } = this;
    for (let next = 0; next < starts.length; ) {
      const from = starts[next] - (starts[next] % PACKET_SIZE);
      const window = batch.subarray(from, from + WINDOW);
      let count = 0;
      for (; next < starts.length && starts[next] < from + WINDOW; next++) {
        const length = payloadLength(starts[next]);
        if (length < BLOCK_SIZE) continue;
        jobs[2 * count] = packets + starts[next] - from;
        jobs[2 * count++ + 1] = length;
      }
      memory.set(window, packets);
      this.loops.crypt(this.key, jobs.byteOffset, count, descrambling);
      window.set(memory.subarray(packets, packets + window.length));
    }
  }
}
