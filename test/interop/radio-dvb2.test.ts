/** DVB-S2 and DVB-T2 against GNU Radio's transmitters, sample by sample from the first. */
import { expect, test } from "vitest";
import { chooseModulation } from "../../src/rf/choose-modulation.js";
import { frameSymbols, S2_CODE_RATES } from "../../src/rf/dvbs2/modes.js";
import { MODES, PILOT_PATTERNS } from "../../src/rf/dvbt2/modes.js";
import { L1_CONSTELLATIONS, ROLL_OFFS, T2_CODE_RATES, T2_CONSTELLATIONS, T2_MODES } from "../../src/rf/modulation.js";
import { frameSamples, sampleRate, transportRate } from "../../src/rf/rates.js";
import { floatsOf, merOf, modulate, randomPackets } from "../rf/signal.js";
import { readScratch, shared, succeed, writeScratch } from "../support/shell.js";

const oracle = shared("oracles/gnuradio-dvb2");
/** What the oracle puts in its L1 signalling. */
const ORACLE_IDS = { networkId: 0x3085, systemId: 0x8001, frequency: 729_833_333 };
const input = randomPackets(40_000);

/** Each case has a modulation, the oracle's words for it, and the number of samples to compare. */
function expectOracleSamples(cases) {
  const inputs = cases.map(({ modulation, samples }, index) => {
    // The oracle leaves out the end of its input.
    const seconds = (1.6 * samples) / sampleRate(modulation, 1);
    const packets = input.subarray(0, 188 * Math.ceil(50 + (seconds * transportRate(modulation)) / 1504));
    writeScratch(`${index}.ts`, packets);
    return packets;
  });
  writeScratch("runs", cases.map(({ words }, index) => `${words} ${index}.ts ${index}.cf32\n`).join(""));
  succeed(`/usr/bin/python3 $ROOT/test/interop/run-many.py ${oracle} < runs`);
  for (const [index, { modulation, words, samples }] of cases.entries()) {
    const theirs = floatsOf(readScratch(`${index}.cf32`).subarray(0, 8 * samples));
    expect.soft(theirs.length, words).toBe(2 * samples);
    expect
      .soft(merOf(floatsOf(modulate(modulation, inputs[index], { oversampling: 1 })), theirs), words)
      .toBeGreaterThan(100);
  }
}

test.each(Object.entries(S2_CODE_RATES))(
  "DVB-S2 %s has GNU Radio's symbols at every rate and frame size",
  (constellation, rates) => {
    const modes = rates.flatMap((codeRate) => [false, true].map((shortFrames) => ({ codeRate, shortFrames })));
    expectOracleSamples(
      modes
        .filter(({ codeRate, shortFrames }) => !shortFrames || codeRate !== "9/10")
        .map(({ codeRate, shortFrames }, index) => {
          const pilots = index % 4 < 2;
          const rollOff = ROLL_OFFS[index % 3];
          const modulation = chooseModulation({
            system: "DVB-S2",
            constellation,
            codeRate,
            shortFrames,
            pilots,
            rollOff,
          });
          const switches = `${shortFrames ? "--short-frames" : ""} ${pilots ? "--pilots" : ""}`;
          const words = `s2 --constellation ${constellation} --code-rate ${codeRate} --roll-off ${rollOff.toFixed(2)} ${switches}`;
          return { modulation, words, samples: 4 * frameSymbols(modulation) };
        }),
    );
  },
);

function t2Case(request) {
  const modulation = chooseModulation({ system: "DVB-T2", ...ORACLE_IDS, ...request });
  const theirName = (name) => name.replace(/QAM(\d+)/, "$1QAM");
  const words = [
    `t2 --fft ${Number.parseInt(modulation.mode, 10)} --guard ${modulation.guard} --pilot-pattern ${modulation.pilotPattern}`,
    `--constellation ${theirName(modulation.constellation)} --code-rate ${modulation.codeRate}`,
    `--data-symbols ${modulation.dataSymbols} --fec-blocks ${modulation.fecBlocks} --ti-blocks ${modulation.tiBlocks}`,
    `--l1 ${theirName(modulation.l1Constellation)}`,
    modulation.shortFrames ? "--short-frames" : "",
    modulation.extendedCarriers ? "" : "--normal-carriers",
    modulation.rotation ? "" : "--no-rotation",
  ].join(" ");
  // The third frame starts the second superframe.
  return { modulation, words, samples: 3 * frameSamples(modulation) };
}

const T2_CODES = T2_CONSTELLATIONS.flatMap((constellation) =>
  T2_CODE_RATES.flatMap((codeRate) => [false, true].map((shortFrames) => ({ constellation, codeRate, shortFrames }))),
);
/** Here the oracle has a continual pilot on carrier 3636, where table G.2 has 13636. */
const isOracleWrong = ({ mode, pilotPattern, extendedCarriers }) =>
  mode === "16k" && pilotPattern === 1 && extendedCarriers;
const T2_LAYOUTS = Object.entries(PILOT_PATTERNS).flatMap(([mode, guards]) =>
  Object.entries(guards).flatMap(([guard, patterns]) =>
    patterns.flatMap((pilotPattern) =>
      (MODES[mode].extension ? [false, true] : [false]).map((extendedCarriers) => ({
        mode,
        guard,
        pilotPattern,
        extendedCarriers,
      })),
    ),
  ),
);

test.each(T2_MODES)("DVB-T2 %s has GNU Radio's samples in every layout of its carriers", (mode) => {
  // The codes and the other settings take turns, so that the modes between them have every one.
  const cases = T2_LAYOUTS.map((layout, index) => ({
    ...layout,
    ...T2_CODES[(7 * index) % T2_CODES.length],
    dataSymbols: { "1k": 70, "2k": 41, "4k": 20, "8k": 18, "16k": 17, "32k": layout.pilotPattern === 8 ? 17 : 5 }[mode],
    tiBlocks: [1, 2, 0, 1, 3][index % 5],
    l1Constellation: L1_CONSTELLATIONS[index % 4],
    rotation: index % 7 > 1,
  }));
  expectOracleSamples(cases.filter((request) => request.mode === mode && !isOracleWrong(request)).map(t2Case));
});

test("the longest DVB-T2 frames have GNU Radio's samples", () => {
  expectOracleSamples([t2Case({ mode: "1k", guard: "1/16", constellation: "QPSK", codeRate: "1/2" })]);
});

test("tsrfsend makes GNU Radio's default DVB-T2 signal", () => {
  writeScratch("in.ts", input.subarray(0, 188 * 18_000));
  const { stderr } = succeed(`${oracle} t2 in.ts theirs
    tsrfsend in.ts -mt DVBT2 -mT 32k -mG 1/128 -mC QAM256 -mc 2/3 --data-symbols 59 --iq ours \\
      -mf 729.833333 --network-id 0x3085 --t2-system-id 0x8001`);
  expect(stderr).toMatch(/40000737.5\d* bit\/s.*--pilot-pattern 7 --data-symbols 59 --fec-blocks 202 --ti-blocks 3/s);
  const theirs = floatsOf(readScratch("theirs"));
  expect(theirs.length).toBeGreaterThanOrEqual(2 * 2 * 1_983_488);
  expect(merOf(floatsOf(readScratch("ours")), theirs)).toBeGreaterThan(100);
});

test.each([
  {
    modulation: "{ system: DVB-T2, mode: 16k, guard: 1/8, frequency: 602, filter: true }",
    flags: "-mt DVBT2 -mT 16k -mG 1/8 -mc 2/3 -mf 602 --filter",
    seen: /Extension Descriptor.*T2 Delivery System/is,
  },
  {
    modulation:
      "{ system: DVB-S2, constellation: 8PSK, symbol_rate: 5M, roll_off: 0.25, satellite: { frequency: 11766, position: 30W } }",
    flags: "-mt DVBS2_8PSK -mc 2/3 --symbol-rate 5M --roll-off 0.25",
    seen: /Frequency: 11.766.*Position: 30.*West.*0.25.*DVB-S2.*8PSK.*Symbol Rate: 5.*2\/3/s,
  },
])("tscast sends $modulation as tsrfsend does, and tshark reads its NIT", ({ modulation, flags, seen }) => {
  writeScratch("multiplex.yaml", `modulation: ${modulation}\nservices: { name: One, playlist: video.ts }\n`);
  succeed(`tscast multiplex.yaml --to out.ts --to cs8:own.cs8 --duration 1
    tsrfsend out.ts ${flags} --iq - --iq-format cs8 | cmp - own.cs8`);
  expect(succeed("tshark -r out.ts -Y dvb_nit -V 2> /dev/null").text).toMatch(seen);
});
