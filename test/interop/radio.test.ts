import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { randomPackets } from "../rf/signal.js";
import { readScratch, shared, succeed, writeScratch } from "../support/shell.js";

const oracle = shared("oracles/gnuradio-dvbt");
const compare = (words) =>
  succeed(`/usr/bin/python3 $ROOT/test/interop/radio-compare.py ${words}`).text.split(" ").map(Number);

const modes = [
  ["QAM16", "2/3", "1/4", "8k", "cs8"],
  ["QPSK", "1/2", "1/8", "2k", "cf32"],
  ["QAM64", "7/8", "1/32", "8k", "cf32"],
  ["QAM64", "3/4", "1/16", "2k", "cs8"],
  ["QPSK", "5/6", "1/32", "2k", "cf32"],
].map(([constellation, rate, guard, mode, format]) => {
  const [data, coded] = rate.split("/");
  const size = mode === "2k" ? 2048 : 8192;
  const bits = { QPSK: 2, QAM16: 4, QAM64: 6 }[constellation];
  return {
    format,
    size,
    prefix: size / guard.slice(2),
    packetsPerSymbol: ((size / 2048) * 1512 * bits * data) / coded / 1632,
    ours: `-mC ${constellation} -mc ${rate} -mG ${guard} -mT ${mode}`,
    theirs: `--constellation ${constellation} --code-rate ${rate} --guard ${guard} --mode ${mode}`,
  };
});

const filtered = [modes[0], modes[2], modes[4]].map((mode) => ({ ...mode, ours: `${mode.ours} --filter` }));

test.each([...modes, ...filtered])(
  "GNU Radio receives $ours from $format",
  ({ ours, theirs, format, packetsPerSymbol }) => {
    // It locks at the second superframe of 272 symbols.
    const input = randomPackets(Math.ceil(600 * packetsPerSymbol));
    writeScratch("in.ts", input);
    succeed(`tsrfsend in.ts ${ours} --iq samples --iq-format ${format}`);
    if (format === "cs8") {
      const bytes = readScratch("samples");
      writeScratch(
        "samples",
        new Float32Array(new Int8Array(bytes.buffer, bytes.byteOffset, bytes.length)).map((x) => x / 127),
      );
    }
    succeed(`${oracle} rx samples out.ts ${theirs}`);
    const output = readScratch("out.ts");
    const start = input.indexOf(output.subarray(0, 188));
    expect(start % 188).toBe(0);
    expect(output.length).toBeGreaterThan(input.length / 3);
    const expected = input.subarray(start, start + output.length);
    expect(output.subarray(0, expected.length).equals(expected)).toBe(true);
  },
);

test.each(modes)("the cells of $ours match GNU Radio's", ({ ours, theirs, size, prefix, packetsPerSymbol }) => {
  writeScratch("in.ts", randomPackets(Math.ceil(350 * packetsPerSymbol)));
  // The oracle signals its code rate in the TPS twice. Without hierarchy the second field must be 000, which is 1/2.
  writeScratch("tx.py", readFileSync(oracle, "utf8").replace("dtv.NH, rate, rate,", "dtv.NH, rate, dtv.C1_2,"));
  succeed(`tsrfsend in.ts ${ours} --iq ours; /usr/bin/python3 tx.py tx in.ts theirs ${theirs}`);
  const [symbols, mer] = compare(`dvbt ours theirs ${size} ${prefix} ${Math.ceil(11.01 / packetsPerSymbol)}`);
  expect(symbols).toBeGreaterThan(272);
  expect(mer).toBeGreaterThan(100);
});

test.each(["1/2", "2/3", "3/4", "5/6", "7/8"])("DVB-S %s has the symbols of GNU Radio's chain", (rate) => {
  writeScratch("in.ts", randomPackets(300));
  succeed(`tsrfsend in.ts -mt DVBS -mc ${rate} --iq ours`);
  const [symbols, mer, wrong] = compare(`dvbs ours in.ts ${rate}`);
  expect(symbols).toBeGreaterThan(150_000);
  expect(wrong).toBe(0);
  expect(mer).toBeGreaterThan(45);
});
