/** What DVB-S2 and DVB-T2 must do that needs no other transmitter to tell. */
import { createHash } from "node:crypto";
import fc from "fast-check";
import { expect, test } from "vitest";
import { StreamClock } from "../../src/core/clock.js";
import { chooseModulation } from "../../src/rf/choose-modulation.js";
import { frameSymbols, S2_CODE_RATES } from "../../src/rf/dvbs2/modes.js";
import { carrierCells } from "../../src/rf/dvbt2/carriers.js";
import { hasClosingSymbol, MODES, PILOT_PATTERNS, SCATTERED_PILOTS, symbolCells } from "../../src/rf/dvbt2/modes.js";
import { UnlawfulSetting } from "../../src/rf/lawful.js";
import { T2_CODE_RATES, T2_CONSTELLATIONS, T2_GUARDS, T2_MODES } from "../../src/rf/modulation.js";
import { Modulator } from "../../src/rf/modulator.js";
import { FIRST_CELL } from "../../src/rf/ofdm.js";
import { frameSamples, sampleRate, transportRate } from "../../src/rf/rates.js";
import { modulate, randomPackets } from "./signal.js";

const s2 = (request) => chooseModulation({ system: "DVB-S2", ...request }, "3/4");
const t2 = (request) => chooseModulation({ system: "DVB-T2", ...request }, "3/4");
const VV003 = { mode: "32k", guard: "1/128", constellation: "QAM256", codeRate: "2/3" };

/** EN 302 307-1, table 13: bits for each symbol, with normal frames and no pilots. */
const EFFICIENCIES = {
  QPSK: "0.490243 0.656448 0.789412 0.988858 1.188304 1.322253 1.487473 1.587196 1.654663 1.766451 1.788612",
  "8PSK": "1.779991 1.980636 2.228124 2.478562 2.646012 2.679207",
  "16APSK": "2.637201 2.966728 3.165623 3.300184 3.523143 3.567342",
  "32APSK": "3.703295 3.951571 4.119540 4.397854 4.453027",
};

test.each(Object.entries(EFFICIENCIES))("the rates of DVB-S2 %s match the standard's table", (constellation, table) => {
  const rates = S2_CODE_RATES[constellation].map((codeRate) =>
    transportRate(s2({ constellation, codeRate, symbolRate: 1 })),
  );
  expect(rates.map((rate) => rate.toFixed(6)).join(" ")).toBe(table);
});

test("DVB-T2's rates are exact, and follow the elementary period", () => {
  const mode = t2({ ...VV003, dataSymbols: 59 });
  expect([mode.pilotPattern, mode.fecBlocks, mode.tiBlocks, transportRate(mode).toFixed(1)]).toEqual([
    7,
    202,
    3,
    "40000737.5",
  ]);
  // A million frames of 216.944 ms.
  expect(new StreamClock(transportRate(mode)).ticksAt(1e6 * 202 * 5370)).toBe(216_944 * 27e6);
  expect(transportRate({ ...mode, bandwidth: 1.7 }) / transportRate(mode)).toBeCloseTo((7 / 64) * (131 / 71), 12);
});

/** EN 302 755, table 46: the most symbols in a frame at 8 MHz, from the shortest guard interval up. */
const LONGEST_FRAMES = {
  "32k": [68, 66, 64, 64, 60, 60],
  "16k": [138, 135, 131, 129, 123, 121, 111],
  "8k": [276, 270, 262, 259, 247, 242, 223],
  "4k": [540, 524, 495, 446],
  "2k": [1081, 1049, 991, 892],
  "1k": [2098, 1982, 1784],
};

function refusalOf(request) {
  try {
    return expect.unreachable(JSON.stringify(t2(request)));
  } catch (error) {
    if (!(error instanceof UnlawfulSetting)) throw error;
    return [error.setting, /the nearest is (\S+)$/.exec(error.message)[1]];
  }
}

test.each(T2_MODES)("the longest %s frames match the standard's table", (mode) => {
  const longest = Object.keys(PILOT_PATTERNS[mode]).map((guard) =>
    Number(refusalOf({ mode, guard, dataSymbols: 4095 })[1]),
  );
  expect(longest.map((symbols) => symbols + MODES[mode].p2Symbols)).toEqual(LONGEST_FRAMES[mode]);
});

test.each(T2_MODES)("the pilots of %s leave as many cells as tables 47, 48 and 50 say", (mode) => {
  const guardOfPattern = new Map(
    Object.entries(PILOT_PATTERNS[mode]).flatMap(([guard, patterns]) => patterns.map((pattern) => [pattern, guard])),
  );
  for (const [pilotPattern, guard] of guardOfPattern) {
    for (const extendedCarriers of MODES[mode].extension ? [false, true] : [false]) {
      const settings = { system: "DVB-T2", mode, guard, pilotPattern, extendedCarriers, dataSymbols: 21 };
      const cellsOf = (symbol) => carrierCells(settings, symbol).cells;
      const { p2, data, last } = symbolCells(settings);
      const first = MODES[mode].p2Symbols;
      expect([cellsOf(0), cellsOf(first), cellsOf(first + 1)]).toEqual([p2, data, data]);
      if (!hasClosingSymbol(settings)) continue;
      // The closing symbol's empty cells make up for its denser pilots, and leave it about a data symbol's power.
      const { carriers, cells } = carrierCells(settings, first + 20);
      const power = last + (carriers.length - cells) * SCATTERED_PILOTS[pilotPattern].amplitude ** 2;
      expect(power / carriers.length).toBeCloseTo(1.07, 1);
    }
  }
});

test("16k with pattern 1 has its first extended continual pilot where table G.2 says", () => {
  const { carriers } = carrierCells(t2({ mode: "16k", pilotPattern: 1 }), 1);
  expect([3636, 13636].map((carrier) => carriers[carrier] < FIRST_CELL)).toEqual([false, true]);
});

test("no lawful frame carries more than the one that is chosen", () => {
  const chosen = t2(VV003);
  const others = Array.from({ length: 33 }, (_, index) => transportRate(t2({ ...VV003, dataSymbols: 3 + 2 * index })));
  expect(transportRate(chosen)).toBe(Math.max(...others));
  expect(t2({ mode: "16k", guard: "1/16" }).pilotPattern).toBe(5);
});

test.each([
  [{ mode: "1k", guard: "1/32" }, "guard", "1/16"],
  [{ codeRate: "7/8" }, "codeRate", "5/6"],
  [{ constellation: "QAM1024" }, "constellation", "QAM256"],
  [{ bandwidth: 2 }, "bandwidth", "1.7"],
  [{ mode: "2k", guard: "1/8", pilotPattern: 5 }, "pilotPattern", "3"],
  [{ ...VV003, dataSymbols: 60 }, "dataSymbols", "59"],
  [{ mode: "1k", constellation: "QPSK", dataSymbols: 7 }, "dataSymbols", "34"],
  [{ ...VV003, dataSymbols: 59, fecBlocks: 203 }, "fecBlocks", "202"],
  [{ ...VV003, dataSymbols: 59, fecBlocks: 50 }, "fecBlocks", "101"],
  [{ ...VV003, fecBlocks: 202, tiBlocks: 2 }, "tiBlocks", "3"],
])("DVB-T2 refuses %j, with the nearest lawful value", (request, setting, nearest) => {
  expect(refusalOf(request)).toEqual([setting, nearest]);
});

test("DVB-S2 has no short frames at 9/10", () => {
  expect(() => s2({ codeRate: "9/10", shortFrames: true })).toThrow(/with short frames has; the nearest is 8\/9/);
});

test("following the advice always leads to a lawful DVB-T2 signal, which ends with a whole frame", () => {
  const request = fc.record(
    {
      mode: fc.constantFrom(...T2_MODES),
      guard: fc.constantFrom(...T2_GUARDS),
      constellation: fc.constantFrom(...T2_CONSTELLATIONS),
      codeRate: fc.constantFrom(...T2_CODE_RATES),
      bandwidth: fc.constantFrom(1.7, 5, 8),
      shortFrames: fc.boolean(),
      pilotPattern: fc.integer({ min: 1, max: 8 }),
      dataSymbols: fc.nat(300),
      fecBlocks: fc.nat(300),
      tiBlocks: fc.nat(12),
    },
    { requiredKeys: ["mode"] },
  );
  const lawful = (wanted, tries) => {
    try {
      return t2(wanted);
    } catch (error) {
      if (tries === 0) throw error;
      const [setting, nearest] = refusalOf(wanted);
      return lawful({ ...wanted, [setting]: setting === "guard" ? nearest : Number(nearest) }, tries - 1);
    }
  };
  fc.assert(
    fc.property(request, (wanted) => {
      const modulation = lawful(wanted, 5);
      expect(frameSamples(modulation) / sampleRate(modulation, 1)).toBeLessThanOrEqual(0.25);
      expect(modulate(modulation, randomPackets(1), { format: "cs8" }).length).toBe(2 * frameSamples(modulation));
    }),
    { numRuns: 10 },
  );
});

test("DVB-S2 ends with the frame that has the last packet's CRC", () => {
  const modulation = s2({ codeRate: "1/4", shortFrames: true });
  // A frame holds 374 bytes, so 187 packets fill 94 exactly.
  const frames = (packets) =>
    modulate(modulation, randomPackets(packets), { oversampling: 1 }).length / 8 / frameSymbols(modulation);
  expect([0, 1, 2, 186, 187].map(frames)).toEqual([0, 1, 2, 94, 95]);
});

test.each([
  [s2({ codeRate: "1/2", symbolRate: 33e3 }), 100, 2],
  [t2({ ...VV003, dataSymbols: 59 }), 14_000, 2 * 33_024 + 8100],
])("$system samples leave as steadily as packets come, one block later", (modulation, count, tolerance) => {
  const modulator = new Modulator(modulation, { format: "cs8", oversampling: 1 });
  const samplesPerPacket = (1504 * sampleRate(modulation, 1)) / transportRate(modulation);
  const packet = randomPackets(1);
  const delays = [];
  let samples = 0;
  for (let sent = 1; sent <= count; sent++) {
    modulator.push(packet, { write: (bytes) => (samples += bytes.length / 2) });
    if (samples > 0) delays.push(sent * samplesPerPacket - samples);
  }
  expect(delays.length).toBeGreaterThan(count / 2);
  expect(Math.max(...delays) - Math.min(...delays)).toBeLessThan(tolerance);
});

/** These were taken from a build whose samples matched GNU Radio's, so that a change shows without it. */
test.each([
  [s2({ constellation: "8PSK", codeRate: "3/5", pilots: true }), "a5dc7a384e561958"],
  [
    t2({ mode: "4k", guard: "1/16", constellation: "QAM256", codeRate: "2/3", dataSymbols: 20, tiBlocks: 2 }),
    "7707f11400113fa1",
  ],
])("$system samples stay as they are", (modulation, hash) => {
  const samples = modulate(modulation, randomPackets(400), { format: "cs8", oversampling: 1 });
  expect(createHash("sha256").update(samples).digest("hex").slice(0, 16)).toBe(hash);
});
