/** Three days of tscast at full speed, through two wraps of the clock, judged by tscheck. */
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import type { Report } from "../../src/analysis/report.js";
import { makeOnce, peakMegabytes, record, scratch, shell } from "../harness.js";

const DAYS = 3;

// Programmes of standard definition, whose lengths are no whole number of audio frames, or of ticks.
for (const [name, seconds] of [
  ["a", 607.3],
  ["b", 911.9],
]) {
  const source = `-f lavfi -i smptebars=s=720x480:r=30000/1001:d=${seconds} -f lavfi -i sine=r=44100:d=${seconds}`;
  const rates = "-b:v 2.5M -minrate 2.5M -maxrate 2.5M -bufsize 1835k -g 15 -bf 2 -ac 2 -b:a 192k";
  makeOnce(`${name}.ts`, `ffmpeg -v error ${source} ${rates} -f mpegts -`);
}
const schedule = [
  { at: "06:00", play: "day.m3u" },
  { at: "12:34:56", play: "b.ts", repeat: false },
  { at: "18:00", play: ["b.ts", "missing.ts"] },
];
writeFileSync(
  join(scratch, "days.json"),
  JSON.stringify({ cache: "cache", services: { name: "Days 0", id: 1, schedule } }),
);
/** Every few seconds, which are some simulated hours, the list is turned round and the service renamed. */
const EDITS = `for n in $(seq 1000); do sleep 5; test -e days-report && break
  tac day.m3u > new; mv new day.m3u; sed -i "s/Days [0-9]*/Days $n/" days.json; done`;

const play = (seconds: number): number => {
  shell(
    `printf "a.ts\\nb.ts\\n" > day.m3u; rm -f days.ts days-report; mkfifo days.ts; (${EDITS}) > /dev/null 2>&1 &
    (tscheck days.ts --json > days-report.new || true; mv days-report.new days-report) > /dev/null 2>&1 &`,
  );
  const megabytes = peakMegabytes(`tscast days.json --duration ${seconds} > days.ts 2> days.log`);
  shell("until test -e days-report; do sleep 0.1; done; sleep 5");
  return megabytes;
};
const [afterHours, afterDays] = [play(6 * 3600), play(DAYS * 86400)];
const report: Report = JSON.parse(shell("cat days-report"));
const unpassed = report.checks.filter(({ status }) => status !== "passed");
record("simulated days", (report.seconds ?? 0) / 86400, { atLeast: DAYS - 1e-6 });
record(
  "checks not passed, drift included",
  unpassed.length,
  { atMost: 0 },
  unpassed.map(({ indicator, faults }) => `${indicator} ${JSON.stringify(faults)}`).join(", "),
);
record("edits put on air", Number(shell("grep -c 'change is on air' days.log")), { atLeast: 10 });
record("peak MB", afterDays, { atMost: 200 }, `${afterHours.toFixed(0)} after six hours`);
