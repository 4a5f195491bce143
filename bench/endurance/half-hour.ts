/** Thirty real minutes of ten services over UDP, with a random fault or edit every two seconds, `kill -9` and restarts. */
import { type ChildProcess, spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout } from "node:timers/promises";
import { PacketFramer } from "../../src/core/framer.js";
import { Viewer } from "../../test/support/viewer.js";
import { environment, percentile, record, scratch, seeded, shell } from "../harness.js";
import { makeServiceClip } from "../inputs.js";

const MINUTES = Number(process.env.MINUTES ?? 30);
/** As shares of the run. The long life between them is the one in which memory and descriptors must be flat. */
const KILLS = [0.03, 0.06, 0.1, 0.13, 0.94, 0.97];
const RATE = 31_668_449;
const PORTS = { output: 47011, feed: 47021, metrics: 47031 };
const UNTOUCHED = 4;
const folder = join(scratch, "air");
const random = seeded(30);

/** Loaded into tscast: the heap after a collection, the open descriptors and the resident size, every 10 s. */
const PROBE = `if (require("worker_threads").isMainThread) setInterval(() => {
  gc();
  const { heapUsed, rss } = process.memoryUsage();
  fs.appendFile("probe", [Date.now() / 1000, heapUsed, fs.readdirSync("/proc/self/fd").length, rss].join(" ") + "\\n", () => {});
}, 10_000).unref(); const fs = require("fs");`;

function settings(edition: number): string {
  const steady = Array.from({ length: UNTOUCHED }, (_, index) => ({ name: `Steady ${index}`, playlist: "../clip.ts" }));
  const small = { size: "352x288", rate: "800k" };
  const services = [
    ...steady,
    { id: 5, name: `Edited ${edition}`, playlist: ["doomed.ts", "clips/video.ts"], teletext: "pages", hbbtv: "app" },
    { name: "Films", video: small, folder: "films" },
    { name: "Listed", playlist: "list.m3u" },
    { name: "One", schedule: ["00:00", "12:00"].map((at) => ({ at, play: ["upload.ts", "clips/video.ts"] })) },
    { name: "Radio", radio: true, playlist: ["clips/audio.ts", "song.wav"] },
    { name: "Camera", feed: { from: `udp://127.0.0.1:${PORTS.feed}`, rate: "2.6M" } },
  ];
  return JSON.stringify({ rate: RATE, guide: "guide.xml", cache: "cache", state: "state.json", services });
}

const inFolder = (command: string): ChildProcess =>
  spawn("bash", ["-c", command], { cwd: folder, env: environment, stdio: ["ignore", "pipe", "ignore"] });

makeServiceClip();
shell(`cc -O2 -o udp-silences $ROOT/bench/udp-silences.c; tscaster init air > /dev/null; cd air; mkdir films good
  for n in 1 2 3; do ffmpeg -v error -f lavfi -i testsrc2=s=320x180:d=$((n + 2)) -f lavfi -i sine=d=$((n + 2)) -preset ultrafast films/$n.mp4; done
  ffmpeg -v error -f lavfi -i sine=d=5 song.wav; cp clips/video.ts doomed.ts; cp ../clip.ts upload.ts; echo clips/video.ts > list.m3u
  tscast clips/video.ts --rate 2.6M --duration 40 --to feed.ts; cp -r films guide.xml song.wav doomed.ts list.m3u pages app good/`);
writeFileSync(join(folder, "m.json"), settings(0));
writeFileSync(join(folder, "probe.cjs"), PROBE);

const FILES = "doomed.ts films/1.mp4 films/2.mp4 song.wav list.m3u guide.xml pages/100.txt app/index.html".split(" ");
const anyFile = (): string => FILES[Math.floor(random() * FILES.length)];
const restore = (name: string): string => `cp good/${name} ${name}`;
let feed: ChildProcess | undefined;
let edition = 0;
let station: ChildProcess;
const MEDDLING: (() => unknown)[] = [
  () => inFolder(`rm -f ${anyFile()}`),
  () => inFolder(`truncate -c -s ${Math.floor(3000 * random())} ${anyFile()}`),
  () => inFolder(restore(anyFile())),
  () => inFolder(restore(anyFile())),
  () => inFolder(FILES.map(restore).join(";")),
  () =>
    inFolder(
      "flock -n .lock sh -c ': > upload.ts; for n in 0 1 2 3 4 5 6 7; do dd if=../clip.ts bs=1M skip=$n count=1 >> upload.ts; sleep .4; done'",
    ),
  () =>
    inFolder(
      `echo ${++edition} > pages/101.txt; echo ${edition} > app/score.txt; printf 'doomed.ts\\nclips/video.ts\\n' > list.m3u`,
    ),
  () => random() < 0.2 && inFolder("rm -f cache/*.ts"),
  () => writeFileSync(join(folder, "m.json"), settings(++edition)),
  () => writeFileSync(join(folder, "m.json"), "{ services: ["),
  () => station.kill("SIGHUP"),
  () => {
    const wasSending = feed?.exitCode === null && feed.kill();
    feed = wasSending ? undefined : inFolder(`exec tsudpsend feed.ts 127.0.0.1 ${PORTS.feed} 2.6M`);
  },
];

const viewer = new Viewer();
// Sound may pause for less than a frame at a join, and pictures never.
for (let index = 0; index < UNTOUCHED; index++)
  viewer.steady.set(257 + 16 * index, 3600).set(258 + 16 * index, 2 * 2160);

function startStation(): ChildProcess {
  const outputs = `--to udp://127.0.0.1:${PORTS.output} --to - --metrics ${PORTS.metrics}`;
  const child = inFolder(`exec node --expose-gc --require ./probe.cjs $ROOT/bin/tscast m.json ${outputs} 2>> log`);
  const framer = new PacketFramer(() => {});
  viewer.tune(RATE);
  child.stdout?.on("data", (bytes) => framer.push(bytes, { write: viewer.push }));
  return child;
}

const listener = inFolder(`exec ../udp-silences ${PORTS.output} > silences`);
const start = Date.now() / 1000;
const share = (): number => (Date.now() / 1000 - start) / (60 * MINUTES);
const kills: number[] = [];
let steps = 0;
station = startStation();
while (share() < 1 && station.exitCode === null) {
  await setTimeout(2000);
  if (share() > KILLS[kills.length]) {
    kills.push(Date.now() / 1000);
    station.kill("SIGKILL");
    await once(station, "close");
    writeFileSync(join(folder, "m.json"), settings(edition));
    station = startStation();
  } else {
    MEDDLING[Math.floor(random() * MEDDLING.length)]();
    steps++;
  }
}
const hasEndedEarly = station.exitCode !== null;
for (const child of [feed, listener, station]) child?.kill();
if (!hasEndedEarly) await once(station, "close");

const rowsOf = (name: string): number[][] =>
  readFileSync(join(folder, name), "utf8")
    .split("\n")
    .filter(Boolean)
    .map((row) => row.split(" ").map(Number));
const silences = rowsOf("silences");
const isRestart = ([from, length]: number[]): boolean =>
  kills.some((kill) => from < kill + 0.2 && from + length > kill);
const longest = (rows: number[][]): number => Math.max(0, ...rows.map(([, length]) => length));
const life = rowsOf("probe").filter(([time]) => time > kills[3] && time < kills[4]);
const third = Math.floor(life.length / 3);
const typical = (rows: number[][], column: number): number =>
  percentile(
    rows.map((row) => row[column]),
    0.5,
  );
const [early, late] = [life.slice(third / 2, third + third / 2), life.slice(-third)];
const megabytes = (column: number): string =>
  `${(typical(early, column) / 1e6).toFixed(1)} MB, then ${(typical(late, column) / 1e6).toFixed(1)}`;
const bugs = shell("grep 'internal error' air/log || true").split("\n").filter(Boolean);

record(
  "ends that were not asked for, and internal errors",
  Number(hasEndedEarly) + bugs.length,
  { atMost: 0 },
  bugs.at(0) ?? `${steps} faults and edits`,
);
record(
  "faults in the untouched services, counters and versions",
  viewer.faults.length,
  { atMost: 0 },
  viewer.faults.at(0) ?? `${viewer.frames} frames`,
);
record(
  "longest silence while running, ms",
  1000 * longest(silences.filter((row) => !isRestart(row))),
  { atMost: 100 },
  "0 means none over 20",
);
record("restarts", silences.filter(isRestart).length, { atLeast: KILLS.length });
record("longest silence at a restart, s", longest(silences.filter(isRestart)), { atMost: 2 });
record("heap after collection, late over early", typical(late, 1) / typical(early, 1), { atMost: 1.05 }, megabytes(1));
record(
  "open descriptors, late less early",
  typical(late, 2) - typical(early, 2),
  { atMost: 2 },
  `${typical(early, 2)}, then ${typical(late, 2)}`,
);
record("resident MB", typical(late, 3) / 1e6, { atMost: 200 }, megabytes(3));
