import { isOfdm } from "../../src/rf/modulation.js";
import { Modulator } from "../../src/rf/modulator.js";
import { runStage, seeded } from "../support/streams.js";

/** Packets of PID 256 with random payloads. */
export function randomPackets(count, seed = 1) {
  const random = seeded(seed);
  const bytes = Buffer.alloc(188 * count).map(() => random() * 256);
  for (let i = 0; i < count; i++) bytes.set([0x47, 1, 0, 0x10 | (i & 15)], 188 * i);
  return bytes;
}

export const floatsOf = (bytes) => new Float32Array(new Uint8Array(bytes).buffer);

export function modulate(modulation, packets, options = {}, sizes = undefined) {
  return runStage(
    new Modulator(modulation, { format: "cf32", oversampling: isOfdm(modulation) ? 1 : 2, ...options }),
    packets,
    sizes,
  );
}

/** The modulation error ratio in dB of floats against a reference, at the scale that suits best. */
export function merOf(ours, reference) {
  let product = 0;
  let referencePower = 0;
  for (let at = 0; at < reference.length; at++) {
    product += ours[at] * reference[at];
    referencePower += reference[at] ** 2;
  }
  const scale = Math.abs(product / referencePower);
  let error = 0;
  for (let at = 0; at < reference.length; at++) error += (ours[at] - scale * reference[at]) ** 2;
  return 10 * Math.log10((scale ** 2 * referencePower) / error);
}
