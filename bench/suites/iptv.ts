/** Services sent one by one: by UDP, beside DVBlast, and by HTTP. */
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { makeOnce, record, scratch, shell } from "../harness.js";
import { makeServiceClip } from "../inputs.js";

const SECONDS = 20;
const FIRST_PORT = 47100;
const [MULTIPLEX_PORT, HTTP_PORT] = [47098, 47099];
const TEN_RATE = 31_668_449;

makeServiceClip();
const fourMegabits = "-b:v 3.7M -minrate 3.7M -maxrate 3.7M -bufsize 1835k -g 12 -bf 2 -c:a copy";
makeOnce("four.ts", `ffmpeg -v error -i clip.ts ${fourMegabits} -f mpegts -`);

function multiplexOf(count: number, clip: string, hasOutputs: boolean): string {
  const services = Array.from({ length: count }, (_, index) => ({
    name: `Service ${index + 1}`,
    playlist: clip,
    to: hasOutputs ? `udp://127.0.0.1:${FIRST_PORT + index}` : undefined,
  }));
  const name = `iptv-${count}-${hasOutputs}.json`;
  writeFileSync(join(scratch, name), JSON.stringify({ cache: "cache", services }));
  return `tscast ${name}`;
}

/** Sockets that are open and never read cost the sender what real ones do, and take no processor time themselves. */
const receivers = (count: number): string =>
  `node -e 'for (let i = 0; i < ${count}; i++) dgram.createSocket("udp4").bind(${FIRST_PORT} + i, "127.0.0.1")'`;

/** Runs a command beside others, and measures it once it has settled. */
function onAir(command: string, beside: string, after = ":"): { cpuPercent: number; megabytes: number; log: string } {
  const [cpuPercent, megabytes] = shell(`
    set -m; (${beside}) > /dev/null 2>&1 & others=$!
    ${command} 2> log & job=$!
    trap 'kill -- -$job -$others 2> /dev/null || true' EXIT
    ticks() { awk '{ print $14 + $15 }' /proc/$job/stat; }
    sleep 10; before=$(ticks); sleep ${SECONDS}
    echo $(($(ticks) - before)) $(awk '/VmHWM/ { print $2 }' /proc/$job/status)
    ${after}`)
    .split(" ")
    .map((figure, index) => Number(figure) / (index === 0 ? SECONDS : 1024));
  return { cpuPercent, megabytes, log: shell("cat log") };
}

function recordCost(what: string, { cpuPercent, megabytes, log }: ReturnType<typeof onAir>): void {
  record(`${what}, % of a core`, cpuPercent, { atMost: 100 });
  record(`${what}, peak MB`, megabytes, { atMost: 300 });
  const troubles = log.split("\n").filter((line) => /stalled|dropped/.test(line));
  record(`${what}, stalls and losses in the log`, troubles.length, { atMost: 0 }, troubles.at(0));
}

shell(`${multiplexOf(10, "clip.ts", false)} --rate ${TEN_RATE} --duration ${SECONDS + 15} --to ten.ts`);
const lines = Array.from({ length: 10 }, (_, index) => `127.0.0.1:${FIRST_PORT + index}/udp 1 ${index + 1}\n`);
writeFileSync(join(scratch, "dvblast.conf"), lines.join(""));
const theirs = onAir(
  `dvblast -q -C -e -c dvblast.conf -D 127.0.0.1:${MULTIPLEX_PORT}/udp`,
  `${receivers(10)} & tsudpsend ten.ts 127.0.0.1 ${MULTIPLEX_PORT} ${TEN_RATE}`,
);
const ours = onAir(multiplexOf(10, "clip.ts", true), receivers(10));
record(
  "ten services, each to its own UDP output, CPU over DVBlast's for splitting alone",
  ours.cpuPercent / theirs.cpuPercent,
  { atMost: 2 },
  `${ours.cpuPercent.toFixed(1)}% against ${theirs.cpuPercent.toFixed(1)}%`,
);
record("the same, peak MB", ours.megabytes, { atMost: 300 });
// At a first start its clips are surveyed on air, and a rate that is not given has a margin for what they may need.
for (const start of ["first", "second"]) {
  const cost = onAir(multiplexOf(100, "four.ts", true), receivers(100));
  recordCost(`100 services of 4 Mbit/s, each to its own output, at the ${start} start`, cost);
}

const urls = Array.from(
  { length: 200 },
  (_, index) => `-o /dev/null http://127.0.0.1:${HTTP_PORT}/services/${(index % 10) + 1}.ts`,
);
const served = onAir(
  `${multiplexOf(10, "four.ts", false)} --serve ${HTTP_PORT}`,
  `sleep 5; curl -s --parallel --parallel-immediate --parallel-max 200 ${urls.join(" ")}`,
  `ss -Htn state established sport = :${HTTP_PORT} | wc -l > clients`,
);
recordCost("200 HTTP clients of 4 Mbit/s", served);
record("clients that were still connected", Number(shell("cat clients")), { atLeast: 200 });
