/** Ten services in real time: alone, with the console's page open in Chromium, and under 200 requests a second. */
import { spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout } from "node:timers/promises";
import { chromium } from "playwright-core";
import { environment, record, scratch, shell } from "../harness.js";
import { makeServiceClip } from "../inputs.js";

const PORTS = { output: 47041, console: 47042 };
const SITE = `http://127.0.0.1:${PORTS.console}/`;
const SECONDS = 30;
const REQUESTS_PER_SECOND = 200;
/** One in so many is a skip. The rest are shared among the paths. */
const SKIP_EVERY = 100;
const PATHS = ["api/status", "api/status", "api/services/1/picture", "api/services/2/choices", "", "api/openapi.json"];

makeServiceClip();
shell("cc -O2 -o udp-silences $ROOT/bench/udp-silences.c");
const services = Array.from({ length: 10 }, (_, index) => ({ name: `Service ${index + 1}`, playlist: "clip.ts" }));
writeFileSync(join(scratch, "console.json"), JSON.stringify({ rate: 31_668_449, cache: "cache", services }));

const start = (command: string) =>
  spawn("bash", ["-c", `exec ${command}`], { cwd: scratch, env: environment, stdio: "ignore" });
const listener = start(`./udp-silences ${PORTS.output} > console-silences`);
const station = start(`tscast console.json --to udp://127.0.0.1:${PORTS.output} --console ${PORTS.console}`);

/** Of tscast and of every ffmpeg that it has waited for. */
async function cpuPercent(): Promise<number> {
  const ticks = (): number =>
    readFileSync(`/proc/${station.pid}/stat`, "utf8")
      .split(" ")
      .slice(13, 17)
      .reduce((sum, field) => sum + Number(field), 0);
  const before = ticks();
  await setTimeout(1000 * SECONDS);
  return (ticks() - before) / SECONDS;
}

await setTimeout(15_000);
const alone = await cpuPercent();
const browser = await chromium.launch({ executablePath: shell("command -v chromium").trim(), args: ["--disable-gpu"] });
const page = await browser.newPage({ viewport: { width: 1920, height: 1080 } });
await page.goto(SITE);
await setTimeout(5000);
const watched = await cpuPercent();
const pictures = await page.locator(".picture img").count();
await browser.close();

const floodStart = Date.now();
const answers: Promise<boolean>[] = [];
for (let sent = 0; sent < SECONDS * REQUESTS_PER_SECOND; sent++) {
  await setTimeout(floodStart + (1000 * sent) / REQUESTS_PER_SECOND - Date.now());
  const request =
    sent % SKIP_EVERY === 0
      ? fetch(`${SITE}api/services/3/skip`, { method: "POST" })
      : fetch(SITE + PATHS[sent % PATHS.length]);
  answers.push(request.then(async (response) => (await response.arrayBuffer()).byteLength > 0 && response.ok));
}
const answered = (await Promise.all(answers)).filter(Boolean).length;
const floodSeconds = (Date.now() - floodStart) / 1000;
for (const child of [listener, station]) child.kill();
await once(station, "exit");
const silences = readFileSync(join(scratch, "console-silences"), "utf8")
  .split("\n")
  .map((row) => row.split(" ").map(Number))
  .filter(([from]) => 1000 * from >= floodStart);

record(
  "an open console on ten services adds, % of a core",
  watched - alone,
  { atMost: 10 },
  `${watched.toFixed(1)}% against ${alone.toFixed(1)}%, with ffmpeg`,
);
record("pictures on the page", pictures, { atLeast: 10 });
record("requests answered a second", Math.round(answered / floodSeconds), { atLeast: REQUESTS_PER_SECOND - 1 });
record(
  "longest silence meanwhile, ms",
  1000 * Math.max(0, ...silences.map(([, length]) => length)),
  { atMost: 100 },
  "0 means none over 20",
);
