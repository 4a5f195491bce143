import { existsSync, readdirSync, statSync } from "node:fs";
import { beforeEach, expect, test } from "vitest";
import { fixture, readScratch, run, scratch, start, succeed, until, writeScratch } from "../support/shell.js";
import { packetsOf, pid } from "../support/streams.js";
import { floatsOf, merOf, randomPackets } from "./signal.js";

const MODE = "-mt OFDM -mC QAM16 -mG 1/4 -mc 2/3 -mf 578";
const STAND_INS = "export PATH=$ROOT/test/stand-ins:$PATH;";
/** A PATH with no hardware's programs on it, even on a machine that has them. */
const BARE = "mkdir bare; ln -s $(which node mkfifo) bare; PATH=$ROOT/bin:$PWD/bare;";
const input = randomPackets(1000);
const argumentsOf = (program) => readScratch(`${program}.arguments`).toString().trim();
const sizeOf = (name) => statSync(scratch(name), { throwIfNoEntry: false })?.size ?? 0;
beforeEach(() => writeScratch("in.ts", input));

test("with no output it prints the rates, sends nothing and explains", () => {
  const { status, stdout, stderr } = run(`${STAND_INS} tsrfsend in.ts ${MODE}`);
  expect([status, stdout.length]).toEqual([2, 0]);
  expect(stderr).toMatch(/13270588.235 bit\/s, 9142857.143 samples\/s.*--iq.*hackrf.*dektec.*TSRFSEND_OUTPUT/s);
  expect(succeed(`tsrfsend ${MODE} --print-rate 2>&1`).text).toBe("13270588.235\n");
  expect(succeed("tsrfsend --print-rate -mt qpsk -mc 1/2 -r 1880000").text).toBe("1880000\n");
});

test.each([
  ["-mt ATSC", /-mt ATSC needs --device dektec/],
  ["-mT 4k", /-mT: "4k" is not one of 2k, 8k/],
  ["-mg 1/4", /unknown flag -mg/],
  ["--plto a.svg", /unknown option --plto/],
  ["-mf", /-mf needs a value/],
  ["-m 204", /-m 204 needs --device dektec/],
  ["-mt DVBS --samples-per-symbol 3", /must be even/],
  ["-mt DVBS2 -mc 1/2", /-mt DVBS2 lacks its constellation.*DVBS2_QPSK/],
  ["-mt DVBS2_32APSK -mc 1/2", /-mc: "1\/2" is not one of .*DVB-S2 32APSK has; the nearest is 3\/4/],
  ["-mt DVBT2 -mT 32k -mG 1/4", /-mG: .*the nearest is 19\/128/],
  ["-mt DVBT2 -mT 32k -mG 1/128 --pilot-pattern PP4", /--pilot-pattern: .*the nearest is 7/],
  ["-mt DVBS2_QPSK --roll-off 0,25", /"0,25" is not one of .*DVB-S2 has\n/],
  ["-mt DVBS2_QPSK --roll-off 15%", /"0.15" is not one of .*the nearest is 0.2\n/],
  ["-mt DVB-T2 -mT 64K", /which DVB-T2 has; the nearest is 32k/],
  ["-mt DVBT2 --symbol-rate 1M", /DVB-T2 has no --symbol-rate/],
  ["-mt DVBS --pilots", /--pilots: this is for DVB-S2, not DVB-S/],
  ["-mt DVBS --oversample 2", /--oversample is for DVB-T/],
  ["-mt DVBS2_QPSK -mI 5", /-mI 5 needs --device dektec/],
  ["-mt DVBS2_QPSK --symbol-rate 5M --samples-per-symbol 1 --device hackrf", /unshaped/],
  ["-mt DVBT2 -m 204 --device dektec", /-m 204 works only where DtPlay/],
  ["--filter --no-filter", /not both/],
  ["--iq in.ts", /in.ts is the input/],
])("%s is refused", (flags, message) => {
  const { status, stderr } = run(`TSRFSEND_OUTPUT=cs8:out tsrfsend in.ts ${flags}`);
  expect([status, existsSync(scratch("out")), sizeOf("in.ts")]).toEqual([2, false, input.length]);
  expect(stderr).toMatch(message);
});

test("a HackRF gets the right settings, and the samples that --iq writes", () => {
  succeed(`${STAND_INS} TSRFSEND_OUTPUT=hackrf tsrfsend in.ts ${MODE} -ml -27.5
    TSRFSEND_OUTPUT=cs8:- tsrfsend - ${MODE} --filter < in.ts | cmp - hackrf_transfer.input`);
  expect(argumentsOf("hackrf_transfer")).toBe("-t - -f 578000000 -s 9142857 -b 8000000 -x 0 -a 0");
  succeed(
    `${STAND_INS} tsrfsend pat.ts -mt DVBS --symbol-rate 333k -mf 437.25 --device hackrf --gain 20 --serial 12ab`,
  );
  expect(argumentsOf("hackrf_transfer")).toBe("-t - -f 437250000 -s 8658000 -b 1750000 -x 20 -a 0 -d 12ab");
  expect(run(`${STAND_INS} tsrfsend in.ts -mt DVBS --device hackrf`).stderr).toMatch(/2M to 20M.* 55000000/);
});

test("a HackRF takes the slowest DVB-S2 and the narrowest DVB-T2, and is filtered unless told not to be", () => {
  succeed(
    `${STAND_INS} head -c 188 in.ts | tsrfsend - -mt DVBS2_8PSK --symbol-rate 33k --short-frames --device hackrf`,
  );
  expect(argumentsOf("hackrf_transfer")).toBe("-t - -f 1915000000 -s 8052000 -b 1750000 -x 0 -a 0");
  const narrow = "pat.ts -mt DVBT2 -mB 1.7 -mT 2k -mf 437 --data-symbols 20";
  succeed(`${STAND_INS} tsrfsend ${narrow} --device hackrf
    tsrfsend ${narrow} --oversample 2 --iq - --iq-format cs8 | cmp - hackrf_transfer.input`);
  expect(argumentsOf("hackrf_transfer")).toBe("-t - -f 437000000 -s 3690141 -b 1750000 -x 0 -a 0");
  succeed(`${STAND_INS} tsrfsend pat.ts --no-filter --device hackrf
    tsrfsend pat.ts --iq - --iq-format cs8 | cmp - hackrf_transfer.input`);
});

test("DVB-T2's frame is printed as the options that give it", () => {
  const mode = "-mt DVBT2 -mT 4k -mG 1/8 -mC QAM16 -mc 3/5";
  const chosen = succeed(`tsrfsend ${mode} --print-rate`);
  const [, options] = /the frame is (--pilot-pattern 3 .*)/.exec(chosen.stderr);
  expect(chosen.stderr).toContain("--l1 BPSK is the most robust");
  expect(succeed(`tsrfsend ${mode} ${options} -s --print-rate 2>&1`).text).toBe(chosen.text);
});

test("a card modulates the DVB-S2 that DtPlay has flags for, and plays samples of the rest and of DVB-T2", () => {
  const card = (flags) => {
    succeed(`${STAND_INS} tsrfsend pat.ts ${flags} --device dektec`);
    return argumentsOf("DtPlay").replace(/^\S+ /, "");
  };
  expect(card("-mt DVBS2_8PSK --symbol-rate 10M --pilots")).toBe(
    "-mt DVBS2_8PSK -mc 3/4 -mP ON -mF LONG -r 21775255 -mf 1915",
  );
  expect(card("-mt DVBS2_8PSK -mP ON -mI 7")).toBe("-mt DVBS2_8PSK -mP ON -mI 7");
  expect(card("-mt DVBS2_QPSK --symbol-rate 2M --roll-off 0.2")).toBe("-mt IQ -m RAW -r 4000000 -mf 1915");
  expect(card("-mt DVBT2 --data-symbols 9 -mf 602 -t 215")).toBe("-mt IQ -m RAW -r 9142857 -mf 602 -t 215");
  const played = new Int16Array(new Uint8Array(readScratch("DtPlay.input")).buffer);
  const floats = floatsOf(succeed("tsrfsend pat.ts -mt DVBT2 --data-symbols 9 -mf 602 --filter --iq -").stdout);
  expect(played.length).toBe(floats.length);
  expect(merOf(played, floats)).toBeGreaterThan(60);
});

test.each([
  "tsrfsend in.ts --device dektec < /dev/null",
  "tsasisend in.ts -r 1M < /dev/null",
  "tsasisend - -r 1M < in.ts",
  "cat in.ts | tsasisend - -r 1M",
  "cat in.ts | tsrfsend /dev/stdin -mt ATSC --device dektec",
  "tsasisend <(cat in.ts) -r 1M",
  "tsasisend - -r 1M",
])("DtPlay plays everything, and sees no key pressed: %s", (command) => {
  // A test's standard input is a socket.
  succeed(`${STAND_INS} ${command}; cmp in.ts DtPlay.input`, { input });
});

test("with -mS ON, an input that does not fit is refused, and an earlier output is kept", () => {
  const slow = "video.ts -mt DVBS2_QPSK --symbol-rate 1M -mS ON";
  writeScratch("out", "earlier");
  const refused = run(`tsrfsend ${slow} --iq out`);
  expect([refused.status, readScratch("out").toString()]).toEqual([2, "earlier"]);
  expect(refused.stderr).toMatch(/needs [12]\d{6} bit.*faster mode/);
  expect(readdirSync(scratch()).filter((name) => name.endsWith(".tmp"))).toEqual([]);

  const onAir = run(`${STAND_INS} tsrfsend ${slow} --device dektec`);
  expect([onAir.status, onAir.stderr.match(/faster mode/g).length]).toEqual([2, 1]);
  const content = (bytes) => packetsOf(bytes).filter((packet) => pid(packet) !== 8191).length;
  expect(content(readScratch("DtPlay.input"))).toBe(content(fixture("video.ts")));
});

test("an interrupted run leaves no part of its file", async () => {
  const leftovers = () => readdirSync(scratch()).filter((name) => name.includes("samples"));
  const job = start("exec tsrfsend in.ts -l 100000 -mt QAM256 --iq samples --iq-format cs8");
  await until(() => leftovers().some((name) => sizeOf(name) > 0));
  job.child.kill("SIGINT");
  expect([await job.exited, leftovers()]).toEqual(["SIGINT", []]);
});

test("DtPlay gets the packets and the flags", () => {
  succeed(
    `${STAND_INS} tsrfsend in.ts ${MODE} -l 2 -t 215 -ml -20 --device dektec; cat in.ts in.ts | cmp - DtPlay.input`,
  );
  expect(argumentsOf("DtPlay")).toMatch(
    /^\S+ -mt DVBT -mC QAM16 -mG 1\/4 -mc 2\/3 -mB 8 -mT 8k -mf 578 -t 215 -ml -20$/,
  );
  succeed(`${STAND_INS} tsrfsend in.ts -mt ATSC -mf 57 -msi --device dektec; cmp in.ts DtPlay.input`);
  expect(argumentsOf("DtPlay")).toBe("in.ts -mt ATSC -mf 57 -msi");
});

test.each([
  ["tsrfsend in.ts --device hackrf", "hackrf_transfer"],
  ["tsrfsend in.ts --device dektec", "DtPlay"],
  ["cat in.ts | tsrfsend - --device hackrf", "hackrf_transfer"],
  ["tsasisend in.ts -r 1M", "DtPlay"],
])("%s: a missing or dying %s is a clear error", (command, program) => {
  const results = [0, 1000].map((bytes) => run(`${STAND_INS} export STAND_IN_DIES_AFTER=${bytes}; ${command}`));
  for (const { status, stderr } of results) {
    expect([status, stderr]).toEqual([2, expect.stringContaining(`${program} failed with status 1`)]);
  }
  const { status, stderr } = run(`${BARE} ${command}`);
  expect([status, stderr]).toEqual([2, expect.stringContaining(`cannot run ${program}: it is not on the PATH`)]);
});

test("a starved radio gets null packets, and loses none of the input", async () => {
  const job = start(`${STAND_INS} tsrfsend - -mC QPSK -mc 1/2 --device dektec`);
  job.child.stdin.write(input.subarray(0, 50_000));
  await until(() => sizeOf("DtPlay.input") > 250_000);
  job.child.stdin.end(input.subarray(50_000));
  expect(await job.exited).toBe(0);
  const sent = packetsOf(readScratch("DtPlay.input")).filter((packet) => pid(packet) !== 8191);
  expect(Buffer.concat(sent).equals(input)).toBe(true);
});

test("with --live, samples flow before any packet comes", async () => {
  const job = start("tsrfsend - --iq samples --iq-format cs8 --live");
  await until(() => sizeOf("samples") > 500_000);
  job.child.stdin.end();
  expect(await job.exited).toBe(0);
});

test("a slower input draws a warning, which -mS ON cures", () => {
  expect(succeed(`tsrfsend video.ts ${MODE} --iq /dev/null`).stderr).toMatch(/PCRs show 2[23]\d{5} bit.*-mS ON/);
  expect(succeed(`${STAND_INS} tsrfsend video.ts ${MODE} -mS ON -s --device dektec`).stderr).toBe("");
  expect(sizeOf("DtPlay.input") / fixture("video.ts").length).toBeCloseTo(13.27 / 2.3, 1);
  expect(succeed(`tsrfsend DtPlay.input ${MODE} -s --iq /dev/null`).stderr).toBe("");
});

test.each([
  ["-mC QAM16", 16 + 4],
  ["-mC QAM16 -mT 2k -mG 1/32 --filter", 16 + 4],
  ["-mt QAM32", 32],
  ["-mt DVBS2_8PSK --pilots", 8],
  ["-mt DVBT2 -mT 32k -mC QAM16 --no-rotation --oversample 2", 16 + 4],
  ["-mt DVBT2 -mT 1k -mC QPSK", 16 + 2],
])("the plot of %s shows its %i points, even from an endless input", (flags, count) => {
  succeed(`tsrfsend in.ts -l 0 ${flags} --plot plot.svg`);
  const svg = readScratch("plot.svg").toString();
  const dots = [...svg.matchAll(/M(\d+) (\d+)h0/g)].map(([, x, y]) => [Number(x), Number(y)]);
  const distinct = dots.filter(([x, y], i) => dots.findIndex(([u, v]) => Math.hypot(x - u, y - v) < 4) === i);
  expect(distinct).toHaveLength(count);
  const heights = /id="spectrum" points="(.*?)"/
    .exec(svg)[1]
    .split(" ")
    .map((point) => Number(point.split(",")[1]));
  expect(heights[0] - heights[256]).toBeGreaterThan(120);
});

test("tsasisend runs DtPlay, or writes to a device node", () => {
  succeed(`${STAND_INS} tsasisend in.ts -r 13.271M -t 145 -i 2; cmp in.ts DtPlay.input`);
  expect(argumentsOf("DtPlay")).toBe("in.ts -r 13271000 -t 145 -i 2");
  succeed("mkfifo node; tsasisend in.ts -r 40M -l 2 --device node & cat in.ts in.ts | cmp - node; wait $!");
  expect(run(`${BARE} tsasisend in.ts -r 1M`).stderr).toMatch(/DtPlay.*--device/);
  expect(run("tsasisend in.ts -r 1M --device absent").stderr).toMatch(/absent does not exist/);
  expect(run("tsasisend in.ts").stderr).toMatch(/-r RATE is missing/);
});

test("DtPlay does not outlive tsasisend", async () => {
  const job = start(`${STAND_INS} exec tsasisend /dev/zero -r 1M`);
  await until(() => sizeOf("DtPlay.input") === 50_000_000);
  job.child.kill("SIGTERM");
  // This waits for standard error to close, which DtPlay shares.
  expect(await job.exited).toBe("SIGTERM");
});
