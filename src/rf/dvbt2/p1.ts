/** The P1 symbol that starts each frame. EN 302 755, 9.8. */
import type { Kernel } from "../kernel.js";
import type { Terrestrial2 } from "../modulation.js";
import { OFDM_LEVEL, Ofdm, SILENT } from "../ofdm.js";
import { bitsOfHex, numbersIn, scramblingBits } from "../sequences.js";
import { P1_CARRIERS, S1_PATTERN, S2_PATTERNS } from "./carrier-tables.js";
import { P1_SAMPLES } from "./modes.js";
import { s2Field1 } from "./signalling.js";

const SIZE = 1024;
const CARRIERS = 853;
/** The samples of part C, which comes before the main part, A. Part B follows. */
const PART_C = 542;
const SCRAMBLER_START = "100111001000110";
const ACTIVE = 0;

/** Its samples, as I, Q, I, Q... */
export function p1Samples(kernel: Kernel, settings: Terrestrial2): Float32Array {
  const pattern = bitsOfHex(S1_PATTERN + S2_PATTERNS[s2Field1(settings)] + S1_PATTERN);
  const scrambling = scramblingBits(pattern.length, SCRAMBLER_START);
  const carriers = new Uint16Array(CARRIERS).fill(SILENT);
  let sign = 0;
  for (const [index, carrier] of numbersIn(P1_CARRIERS).entries()) {
    sign ^= pattern[index];
    carriers[carrier] = ACTIVE + (sign ^ scrambling[index]);
  }
  const ofdm = new Ofdm(kernel, SIZE, 0);
  ofdm.setReference(ACTIVE, OFDM_LEVEL * Math.sqrt(2 / pattern.length));
  const main = kernel.floats.subarray(ofdm.transform(ofdm.layOut(carriers)) / 4);

  const samples = new Float32Array(2 * P1_SAMPLES);
  samples.set(main.subarray(0, 2 * SIZE), 2 * PART_C);
  // Parts C and B are the start and the rest of A, one carrier higher.
  for (let time = 0; time < SIZE; time++) {
    const [cos, sin] = [Math.cos((2 * Math.PI * time) / SIZE), Math.sin((2 * Math.PI * time) / SIZE)];
    const at = 2 * (time < PART_C ? time : time + SIZE);
    samples[at] = main[2 * time] * cos - main[2 * time + 1] * sin;
    samples[at + 1] = main[2 * time] * sin + main[2 * time + 1] * cos;
  }
  return samples;
}
