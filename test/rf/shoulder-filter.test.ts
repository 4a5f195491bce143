import { expect, test } from "vitest";
import { spectrum } from "../../src/rf/analysis.js";
import { chooseModulation } from "../../src/rf/choose-modulation.js";
import { floatsOf, merOf, modulate, randomPackets } from "./signal.js";

const BINS = 1024;
const input = randomPackets(300);
const modes = [
  { system: "DVB-T", mode: "2k", guard: "1/32" },
  { system: "DVB-T", mode: "8k", guard: "1/32" },
  { system: "DVB-T2", mode: "1k", guard: "1/16", dataSymbols: 100 },
  { system: "DVB-T2", mode: "8k", guard: "1/128", dataSymbols: 15 },
  { system: "DVB-T2", mode: "32k", guard: "1/128", dataSymbols: 3 },
].map((request) => chooseModulation(request, "2/3"));

/** How far the highest level from 4.2 MHz out is below the mean of the carriers, in dB. */
function shoulderDistance(floats, oversampling) {
  const megahertzOf = (bin) => Math.abs(((bin / BINS - 0.5) * oversampling * 64) / 7);
  const levels = spectrum(Float64Array.from(floats), BINS);
  const inside = levels.filter((_, bin) => megahertzOf(bin) < 3.7);
  const outside = levels.filter((_, bin) => megahertzOf(bin) >= 4.2);
  return inside.reduce((sum, level) => sum + level) / inside.length - Math.max(...outside);
}

test.each(modes)("the filter takes the shoulders of $system $mode below -50 dB, and moves no sample", (modulation) => {
  const plain = floatsOf(modulate(modulation, input));
  const filtered = floatsOf(modulate(modulation, input, { filter: true }));
  expect(shoulderDistance(plain, 1)).toBeLessThan(45);
  expect(shoulderDistance(filtered, 1)).toBeGreaterThan(65);
  expect(filtered.length).toBe(plain.length);
  expect(merOf(filtered, plain)).toBeGreaterThan(30);
  expect(modulate(modulation, input, { filter: true }, [188, 188 * 23]).equals(Buffer.from(filtered.buffer))).toBe(
    true,
  );
});

test.each([modes[1], modes[2]])(
  "$system's shoulders stay below -50 dB in the 8 bits that a HackRF takes",
  (modulation) => {
    const longer = randomPackets(1500);
    const integers = new Int8Array(
      new Uint8Array(modulate(modulation, longer, { filter: true, format: "cs8" })).buffer,
    );
    expect(shoulderDistance(integers, 1)).toBeGreaterThan(51);
    expect(merOf(integers, floatsOf(modulate(modulation, longer, { filter: true })))).toBeGreaterThan(35);
  },
);

test.each([2, 4])("oversampling by %i adds samples between the filtered ones, and no images", (oversampling) => {
  const filtered = floatsOf(modulate(modes[2], input, { filter: true }));
  const oversampled = floatsOf(modulate(modes[2], input, { oversampling }));
  expect(oversampled.length).toBe(oversampling * filtered.length);
  expect(
    merOf(
      oversampled.filter((_, at) => (at >> 1) % oversampling === 0),
      filtered,
    ),
  ).toBeGreaterThan(100);
  expect(shoulderDistance(oversampled, oversampling)).toBeGreaterThan(50);
});
