import { resolve } from "node:path";
import { peakMegabytes, race, record, shell } from "../harness.js";
import { makeProgramme } from "../inputs.js";

const programme = makeProgramme();
const oracle = (name: string): string => resolve(process.env.TSCASTER_SHARED ?? "../shared", "oracles", name);
const T2 = "-mt DVBT2 -mT 32k -mG 1/128 -mC QAM256 -mc 2/3 --data-symbols 59";
const S2 = "-mt DVBS2_8PSK -mc 3/4 --symbol-rate 10M";

/** Makes signal.ts last that long, and returns the command that modulates it. */
function prepare(flags: string, seconds: number): string {
  const rate = Number(shell(`tsrfsend ${flags} --print-rate`));
  shell(`head -c ${188 * Math.ceil((rate * seconds) / 1504)} ${programme} > signal.ts`);
  return `tsrfsend signal.ts ${flags} --iq /dev/null`;
}

for (const [constellation, codeRate, guard] of [
  ["QAM16", "2/3", "1/4"],
  ["QAM64", "7/8", "1/32"],
]) {
  const mode = `--constellation ${constellation} --code-rate ${codeRate} --guard ${guard}`;
  const command = prepare(`-mC ${constellation} -mc ${codeRate} -mG ${guard}`, 30);
  const [ours, peer] = race([command, `${oracle("gnuradio-dvbt")} tx signal.ts /dev/null ${mode}`], 3).map(
    ({ cpuSeconds }) => cpuSeconds,
  );
  const detail = `${ours.toFixed(2)} s against ${peer.toFixed(2)} s, for 30 s of signal`;
  record(`DVB-T ${constellation} ${codeRate} ${guard}, CPU time over GNU Radio`, ours / peer, { atMost: 0.5 }, detail);
}

// GNU Radio's side neither shapes DVB-S2's symbols nor filters DVB-T2.
for (const [name, flags, peerWords] of [
  ["DVB-T2 32k QAM256 2/3", T2, "t2"],
  ["DVB-S2 8PSK 3/4 at 10 Mbaud, shaped", S2, "s2 --constellation 8PSK --code-rate 3/4"],
]) {
  const [ours, peer] = race([prepare(flags, 20), `${oracle("gnuradio-dvb2")} ${peerWords} signal.ts /dev/null`], 3).map(
    ({ cpuSeconds }) => cpuSeconds,
  );
  const detail = `${ours.toFixed(2)} s against ${peer.toFixed(2)} s, for 20 s of signal`;
  record(`${name}, CPU time over GNU Radio`, ours / peer, { atMost: 0.5 }, detail);
}

for (const [name, flags] of [
  ["DVB-T2 32k QAM256 2/3", T2],
  ["DVB-T2 32k QAM256 2/3, filtered, in 8 bits", `${T2} --filter --iq-format cs8`],
  ["DVB-S2 8PSK 3/4 at 10 Mbaud, shaped", S2],
]) {
  const [{ seconds }] = race([`taskset -c 0 ${prepare(flags, 20)}`], 3);
  record(`${name}, times real time on one core`, 20 / seconds, { atLeast: 3 }, `${seconds} s for 20 s of signal`);
}

for (const [name, flags] of [
  ["DVB-C QAM256 at 6.9 Mbaud", "-mt QAM256 --symbol-rate 6.9M"],
  ["DVB-S 7/8 at 27.5 Mbaud", "-mt DVBS -mc 7/8 --symbol-rate 27.5M"],
]) {
  const [{ seconds }] = race([prepare(flags, 5)], 3);
  record(`${name}, times real time`, 5 / seconds, { atLeast: 1 }, `${seconds} s for 5 s of signal`);
}

for (const [name, flags] of [
  ["DVB-T", "-mC QAM16 -mc 2/3"],
  ["DVB-T2, filtered", `${T2} --filter`],
  ["DVB-S2", S2],
]) {
  const [short, long] = [10, 100].map((seconds) => peakMegabytes(prepare(flags, seconds)));
  record(`${name}, peak MB`, long, { atMost: 100 });
  record(`${name}, peak memory for 100 s of signal over that for 10 s`, long / short, { atMost: 1.1 });
}
shell("rm signal.ts");
