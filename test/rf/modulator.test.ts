import fc from "fast-check";
import { expect, test } from "vitest";
import { toFraction } from "../../src/core/clock.js";
import { chooseModulation } from "../../src/rf/choose-modulation.js";
import { Kernel } from "../../src/rf/kernel.js";
import { CODE_RATES, ROLL_OFFS } from "../../src/rf/modulation.js";
import { transportRate } from "../../src/rf/rates.js";
import { SingleCarrier } from "../../src/rf/single-carrier.js";
import { receiveCable } from "./cable-receiver.js";
import { floatsOf, modulate, randomPackets } from "./signal.js";

const terrestrial = {
  system: "DVB-T",
  constellation: "QAM16",
  codeRate: "2/3",
  guard: "1/4",
  mode: "8k",
  bandwidth: 8,
};
const cable = { system: "DVB-C", constellation: "QAM256", symbolRate: 6.9e6 };
const satellite = { system: "DVB-S", codeRate: "7/8", symbolRate: 27.5e6 };
const satellite2 = chooseModulation({
  system: "DVB-S2",
  constellation: "32APSK",
  codeRate: "3/4",
  rollOff: 0.2,
  pilots: true,
});
const terrestrial2 = chooseModulation({
  system: "DVB-T2",
  mode: "2k",
  codeRate: "1/2",
  shortFrames: true,
  dataSymbols: 20,
  tiBlocks: 3,
});
const systems = [
  satellite2,
  terrestrial2,
  terrestrial,
  { ...terrestrial, mode: "2k", constellation: "QAM64", codeRate: "5/6" },
  cable,
  satellite,
];

/** EN 300 744's useful bit rates for 8 MHz, in Mbit/s. Rows are code rates; columns are guards, from 1/4 to 1/32. */
const RATES = {
  QPSK: "4.976 5.529 5.855 6.032 6.635 7.373 7.806 8.043 7.465 8.294 8.782 9.048 8.294 9.216 9.758 10.053 8.709 9.676 10.246 10.556",
  QAM16:
    "9.953 11.059 11.709 12.064 13.271 14.745 15.612 16.086 14.929 16.588 17.564 18.096 16.588 18.431 19.516 20.107 17.418 19.353 20.491 21.112",
  QAM64:
    "14.929 16.588 17.564 18.096 19.906 22.118 23.419 24.128 22.394 24.882 26.346 27.144 24.882 27.647 29.273 30.160 26.126 29.029 30.737 31.668",
};

test.each(Object.entries(RATES))("the 20 rates of %s match the standard's table", (constellation, table) => {
  for (const mode of ["2k", "8k"]) {
    const ours = CODE_RATES.flatMap((codeRate) =>
      ["1/4", "1/8", "1/16", "1/32"].map((guard) =>
        transportRate({ ...terrestrial, constellation, codeRate, guard, mode }),
      ),
    );
    expect(ours.map((rate) => (rate / 1e6).toFixed(3)).join(" ")).toBe(table);
  }
});

test("rates are exact fractions, and follow the bandwidth and the symbol rate", () => {
  expect(toFraction(transportRate(terrestrial))).toEqual([225600000, 17]);
  expect(transportRate({ ...terrestrial, bandwidth: 6 })).toBe(169200000 / 17);
  expect(Math.round(transportRate(cable))).toBe(50870588);
  expect(Math.round(transportRate({ ...satellite, codeRate: "3/4" }))).toBe(38014706);
});

test.each([
  [4, 2],
  [5, 2],
  [6, 6],
  [7, 2],
  [8, 2],
])("DVB-C with %i bits and %i samples a symbol decodes, to the last packet", (bits, samplesPerSymbol) => {
  const input = randomPackets(100);
  const samples = floatsOf(
    modulate({ ...cable, constellation: `QAM${2 ** bits}` }, input, { oversampling: samplesPerSymbol }),
  );
  const { packets, merDb } = receiveCable(samples, bits, samplesPerSymbol);
  expect(packets.subarray(0, input.length).equals(input)).toBe(true);
  expect(merDb).toBeGreaterThan(45);
});

/** The power in dB at frequencies in units of the Nyquist frequency, relative to that at 0. */
function spectrumOf(modulation, samplesPerSymbol, frequencies) {
  // The symbols are white, so the spectrum is the pulse's, which has none of the noise of an averaged estimate.
  const filter = pulseResponse(modulation, samplesPerSymbol);
  const at = (f) => {
    const turn = (n) => (Math.PI * f * n) / samplesPerSymbol;
    const sum = (part) => filter.reduce((total, tap, n) => total + tap * part(turn(n)), 0);
    return 20 * Math.log10(Math.hypot(sum(Math.cos), sum(Math.sin)));
  };
  return frequencies.map((f) => at(f) - at(0));
}

/** What the kernel makes of one symbol in silence. */
function pulseResponse(modulation, samplesPerSymbol) {
  const kernel = new Kernel();
  const waveform = new SingleCarrier(kernel, modulation, samplesPerSymbol);
  const samples = [];
  const write = (address, count) => samples.push(...floatsOf(kernel.bytes.subarray(address, address + 8 * count)));
  // Word 0, held from the start, is a step; the differences of a step's response are the pulse.
  waveform.modulate(kernel.reserve(200), 200, write);
  const step = samples.filter((_, at) => at % 2 === 0);
  return step.map((level, at) => level - (step[at - samplesPerSymbol] ?? 0));
}

const sweep = (from, to, length = 400) => Array.from({ length }, (_, i) => from + ((to - from) * i) / (length - 1));

test.each([2, 4])("DVB-C meets its mask at %i samples a symbol", (samplesPerSymbol) => {
  const passband = spectrumOf(cable, samplesPerSymbol, sweep(0, 0.85));
  expect(Math.max(...passband) - Math.min(...passband)).toBeLessThan(0.4);
  expect(Math.abs(spectrumOf(cable, samplesPerSymbol, [1])[0] + 3.01)).toBeLessThan(0.2);
  const stopband = [...sweep(1.15, 1.25), ...sweep(1.25, samplesPerSymbol)];
  expect(Math.max(...spectrumOf(cable, samplesPerSymbol, stopband))).toBeLessThan(-43);
});

/** EN 302 307-1, table A.1: the frequencies of points G, I, L, P, Q, N and S. DVB-S has the first row. */
const MASK_FREQUENCIES = {
  0.35: [0.8, 0.9, 1.2, 1.4, 1.6, 1.8, 2.12],
  0.25: [0.86, 0.93, 1.13, 1.3, 1.45, 1.6, 1.83],
  0.2: [0.89, 0.94, 1.11, 1.23, 1.4, 1.5, 1.7],
};

test.each([satellite, ...ROLL_OFFS.map((rollOff) => ({ ...satellite2, rollOff }))])(
  "$system meets its mask (%#)",
  (modulation) => {
    const [g, i, l, p, q, n, s] = MASK_FREQUENCIES[modulation.rollOff ?? 0.35];
    const upper = [
      [0, 0.25],
      [0.4, 0.25],
      [g, 0.15],
      [i, -0.5],
      [1, -2],
      [l, -8],
      [p, -16],
      [q, -24],
      [n, -35],
      [s, -40],
      [4, -40],
    ];
    const lower = [
      [0, -0.25],
      [0.2, -0.4],
      [0.4, -0.4],
      [g, -1.1],
      [1, -4],
      [l, -11],
    ];
    for (const [mask, side] of [
      [upper, 1],
      [lower, -1],
    ]) {
      for (let point = 1; point < mask.length; point++) {
        const limits = sweep(mask[point - 1][1], mask[point][1], 100);
        const levels = spectrumOf(modulation, 4, sweep(mask[point - 1][0], mask[point][0], 100));
        expect(
          Math.max(...levels.map((level, at) => side * (level - limits[at]))),
          `up to ${mask[point][0]}`,
        ).toBeLessThan(0);
      }
    }
  },
);

test.each(systems)("$system samples do not depend on how the input is cut", (modulation) => {
  const input = randomPackets(90);
  const whole = modulate(modulation, input);
  fc.assert(
    fc.property(fc.array(fc.integer({ min: 1, max: 40 }), { minLength: 1 }), (counts) =>
      modulate(
        modulation,
        input,
        {},
        counts.map((count) => 188 * count),
      ).equals(whole),
    ),
    { numRuns: 5 },
  );
});

test.each(systems)("$system integers are the rounded floats, and hardly ever clip, from the first on", (modulation) => {
  const input = randomPackets(300);
  const floats = floatsOf(modulate(modulation, input));
  expect(floats.filter((value) => Math.abs(value) > 1).length / floats.length).toBeLessThan(1e-5);
  for (const [format, Integers, scale] of [
    ["cs16", Int16Array, 32767],
    ["cs8", Int8Array, 127],
  ]) {
    const integers = new Integers(new Uint8Array(modulate(modulation, input, { format })).buffer);
    expect(integers.length).toBe(floats.length);
    expect(floats.every((value, at) => Math.abs(value) > 1 || Math.abs(value * scale - integers[at]) < 0.51)).toBe(
      true,
    );
  }
  const inverted = floatsOf(modulate(modulation, input, { invertSpectrum: true }));
  expect(floats.every((value, at) => inverted[at] === (at % 2 ? -value : value))).toBe(true);
});
