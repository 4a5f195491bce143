import { spawn } from "node:child_process";
import { on } from "node:events";
import { readFileSync, renameSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout } from "node:timers/promises";
import { GUIDE_START, writeGuide } from "../guide-input.js";
import { environment, peakMegabytes, race, record, recordRatio, scratch, shell } from "../harness.js";

const FOLLOW_SECONDS = 15;
const RELOADS = 20;
const TICKS_PER_SECOND = 100;

const events = writeGuide(join(scratch, "guide.xml"), 200);
writeGuide(join(scratch, "guide10.xml"), 2000);
// The peer has no handlers: it only parses.
writeFileSync(
  join(scratch, "saxes.cjs"),
  `const parser = new (require(process.env.ROOT + "/node_modules/saxes").SaxesParser)();
   parser.write(require("node:fs").readFileSync("guide.xml", "utf8")).close();`,
);
const convert = (file: string, channels: number): string =>
  `xmltv2eit ${file} --now ${GUIDE_START} $(seq ${channels} | sed 's/.*/--service c&=&/')`;
const once = `${convert("guide.xml", 200)} > /dev/null`;

const [ours, saxes] = race([once, "node saxes.cjs"]);
recordRatio(`xmltv2eit of 200 services and ${events} events, time over saxes alone`, ours, saxes, 2);
record("xmltv2eit of that guide, peak MB", peakMegabytes(once), { atMost: 300 });
const [tenfold] = race([`${convert("guide10.xml", 2000)} > /dev/null`], 1);
recordRatio("xmltv2eit of ten times that guide, time over the first", tenfold, ours, 12);
shell("rm guide10.xml");

const guide = readFileSync(join(scratch, "guide.xml"), "utf8");
/** Changes every event, and so every table. */
function publish(edition: number): void {
  writeFileSync(join(scratch, "next.xml"), guide.replaceAll("</title>", ` (${edition})</title>`));
  renameSync(join(scratch, "next.xml"), join(scratch, "followed.xml"));
}
publish(RELOADS);
const rate = /needs (\d+)/.exec(shell(`${convert("followed.xml", 200)} --follow 2>&1 || true`))?.[1];
const follower = spawn("bash", ["-c", `exec ${convert("followed.xml", 200)} --follow --rate ${rate}`], {
  cwd: scratch,
  env: environment,
  stdio: ["ignore", "pipe", "inherit"],
});
await new Promise((started) => follower.stdout.on("data", started));
const cpuSeconds = (): number => {
  const [user, system] = readFileSync(`/proc/${follower.pid}/stat`, "utf8").split(") ")[1].split(" ").slice(11, 13);
  return (Number(user) + Number(system)) / TICKS_PER_SECOND;
};
const before = cpuSeconds();
await setTimeout(1000 * FOLLOW_SECONDS);
const share = (cpuSeconds() - before) / FOLLOW_SECONDS;
record("xmltv2eit --follow on that guide, % of a core once loaded", 100 * share, { atMost: 5 }, `at ${rate} bit/s`);

const megabytes = (field: "VmRSS" | "VmHWM"): number =>
  (Number(readFileSync(`/proc/${follower.pid}/status`, "utf8").split(`${field}:`)[1].split("kB")[0]) * 1024) / 1e6;
const loaded = megabytes("VmRSS");
for (let edition = 0; edition < RELOADS; edition++) {
  publish(edition);
  const output = on(follower.stdout, "data", { signal: AbortSignal.timeout(60_000) });
  for await (const [bytes] of output) if (bytes.includes(` (${edition})`)) break;
  // The last services, and the schedules that were on air, take a little longer to change.
  await setTimeout(2500);
}
const detail = `${loaded.toFixed(0)} before the first, ${megabytes("VmRSS").toFixed(0)} after the last`;
record(`xmltv2eit --follow, peak MB over ${RELOADS} reloads`, megabytes("VmHWM"), { atMost: 150 }, detail);
follower.kill();
