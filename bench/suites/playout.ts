import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { makeOnce, peakMegabytes, race, record, recordRatio, scratch, shell } from "../harness.js";
import { buildFirstRelease, makeServiceClip, muxCommand } from "../inputs.js";
import { GAP_PORT, raceGaps } from "../udp-gaps.js";

const RATE = 31_668_449;
const SECONDS = 260;

makeServiceClip();

function multiplexOf(count: number): string {
  const services = Array.from({ length: count }, (_, index) => ({ name: `Service ${index + 1}`, playlist: "clip.ts" }));
  writeFileSync(
    join(scratch, `${count}.json`),
    JSON.stringify({ rate: (RATE * count) / 10, cache: "cache", services }),
  );
  return `tscast ${count}.json`;
}

const ten = Array.from({ length: 10 }, (_, n) => n);
const programs = ten.map((n) => `-map ${n} -program program_num=${n + 1}:st=${2 * n}:st=${2 * n + 1}`).join(" ");
const [ours, ffmpeg] = race(
  [
    `${multiplexOf(10)} --duration ${SECONDS} --to ours.ts`,
    `ffmpeg -v error -y ${"-stream_loop -1 -i clip.ts ".repeat(10)} ${programs} -c copy -t ${SECONDS} -muxrate ${RATE} -flush_packets 0 theirs.ts`,
  ],
  3,
);
recordRatio("ten services to a 1 GB file, time over ffmpeg -c copy -muxrate", ours, ffmpeg, 1);

const [few, many] = race(
  [10, 100].map((count) => `${multiplexOf(count)} --duration 120 > /dev/null`),
  3,
);
record(
  "100 services, CPU time over that of 10",
  many.cpuSeconds / few.cpuSeconds,
  { atMost: 12 },
  `${many.cpuSeconds.toFixed(2)} s against ${few.cpuSeconds.toFixed(2)} s`,
);

makeOnce("fast.ts", `${muxCommand()} | tspcrstamp - ${RATE} | head -c ${1316 * Math.round((20 * RATE) / 8 / 1316)}`);
shell("ingests -p 2064 fast.ts 2> /dev/null");
const onAir = `${multiplexOf(10)} --to udp://127.0.0.1:${GAP_PORT}`;
const [cast, send, first, multicat] = raceGaps(
  [
    `${onAir} --duration 20`,
    `tsudpsend fast.ts 127.0.0.1 ${GAP_PORT} ${RATE}`,
    `${buildFirstRelease()}/${onAir} --duration 20`,
    `multicat -U fast.ts 127.0.0.1:${GAP_PORT}`,
  ],
  RATE,
);
record(
  "ten services in real time, CPU over that of 0.1.0",
  cast.cpuPercent / first.cpuPercent,
  { atMost: 1 },
  `${cast.cpuPercent.toFixed(1)}% against ${first.cpuPercent.toFixed(1)}%`,
);
record(
  "ten services in real time, % of a core",
  cast.cpuPercent,
  { atMost: 8 },
  `only to send so many datagrams, tsudpsend takes ${send.cpuPercent.toFixed(1)} and multicat ${multicat.cpuPercent.toFixed(1)}`,
);
record("ten services in real time, peak MB", peakMegabytes(`${onAir} --duration 20`), { atMost: 200 });
record(
  "gap error, median, over tsudpsend's",
  cast.median / send.median,
  { atMost: 1 },
  `${cast.median.toFixed(2)} us against ${send.median.toFixed(2)}`,
);
record(
  "gap error, 99th percentile, over tsudpsend's",
  cast.p99 / send.p99,
  { atMost: 1 },
  `${cast.p99.toFixed(1)} us against ${send.p99.toFixed(1)}`,
);
