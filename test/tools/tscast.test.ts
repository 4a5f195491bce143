import { createSocket } from "node:dgram";
import { rmSync, symlinkSync } from "node:fs";
import { setTimeout } from "node:timers/promises";
import { expect, onTestFinished, test } from "vitest";
import { SectionAssembler } from "../../src/core/section-assembler.js";
import { decodeSectionAs } from "../../src/psi/index.js";
import { StreamTables, serviceName } from "../../src/psi/live/stream-tables.js";
import { analyse, faultsOf } from "../support/multiplex.js";
import { collect, freePort, readScratch, run, scratch, start, succeed, until, writeScratch } from "../support/shell.js";
import { muxCommand, writesOf } from "../support/streams.js";

const CLIP = "{ file: video.ts, audio: audio.ts }";

/** A PATH with the tools and Node, and no ffmpeg. */
function withoutFfmpeg() {
  symlinkSync(process.execPath, scratch("node"));
  return "PATH=$ROOT/bin:$PWD XDG_CACHE_HOME=$PWD";
}

function presentTitles(stream, serviceId) {
  const sections = writesOf(new SectionAssembler(18), stream).map((section) =>
    decodeSectionAs("event_information_section", section),
  );
  const titles = sections
    .filter((s) => s.table_id === 0x4e && s.service_id === serviceId && s.section_number === 0)
    .flatMap(({ event_loop }) => event_loop.map((event) => event.event_descriptor_loop[0].event_name));
  return titles.filter((title, index) => title !== titles[index - 1]);
}

test("the example goes on air with Node alone, and passes every check", () => {
  succeed(`tscaster init station; ${withoutFfmpeg()} tscast station/multiplex.yaml --to out.ts --duration 35`);
  const report = analyse(readScratch("out.ts"));
  expect(faultsOf(report)).toEqual([]);
  expect([report.rate, report.packets, report.services.map(({ name }) => name)]).toEqual([
    8e6,
    186_170,
    ["One", "Two", "Tone Radio"],
  ]);
  expect(run("tscaster init station").stderr).toContain("exists already");
});

test("--plan prints the budget, and a multiplex that does not fit is refused with both figures", () => {
  expect(succeed("tscast video.ts --plan --rate 5M").text).toMatch(
    /mpeg2 720x576 at 25 Hz +\d+ bit\/s.*Available +5000000 bit\/s\nSpare/s,
  );
  writeScratch("out.ts", "old");
  expect(run("tscast video.ts --rate 1M --to out.ts --duration 1")).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/needs \d{7} bit\/s but has 1000000/),
  });
  expect(`${readScratch("out.ts")}`).toBe("old");
});

test.each([
  [
    "services:\n  - name: A\n    playlst: video.ts\n",
    'm.yaml:3: services[0].playlst: unknown setting "playlst"; did you mean playlist?',
  ],
  ["format: 2\nservices: { name: A, folder: . }\n", "m.yaml:1: format: this release reads format 1, not 2"],
  ["services:\n  - { name: A, folder: ., number: 1000 }\n", "from 1 to 999"],
  ["services: [{ name: A }]\n", "exactly one of playlist"],
  ["services: { name: A, playlist: video.ts, biss: '1122' }\n", "has 4 hex digits"],
  [
    "services: { name: A, playlist: make.sh }\n",
    "needs encoding, because it is not a transport or elementary stream, but ffmpeg is not installed",
  ],
])("a bad multiplex file is refused by name: %j", (text, message) => {
  writeScratch("m.yaml", text);
  expect(run(`${withoutFfmpeg()} tscast m.yaml --duration 1`)).toMatchObject({
    status: 2,
    text: "",
    stderr: expect.stringContaining(message),
  });
});

test("a missing clip gives filler and one log line, and the playlist feeds now/next", () => {
  writeScratch(
    "m.yaml",
    `services: { name: A, playlist: [{ file: video.ts, title: First }, gone.ts, { file: video.ts, title: Third }] }`,
  );
  const { stdout, stderr } = succeed("tscast m.yaml --duration 20");
  expect(faultsOf(analyse(stdout))).toEqual([]);
  expect(stderr.match(/gone.ts.*filler takes its place/g)).toHaveLength(1);
  expect(presentTitles(stdout, 1).slice(0, 4)).toEqual(["First", "gone", "Third", "First"]);
});

test("a schedule resumes where the clock says, and the next slot cuts in on time", () => {
  succeed(`${muxCommand()} | tsstamp - 13271000 | tsmask - -8191 | head -c ${188 * 30_000} > long.ts`);
  const slots =
    '[{ at: "12:00", play: { file: long.ts, title: Noon } }, { at: "12:00:20", play: { file: audio.ts, title: After } }]';
  writeScratch("m.yaml", `timezone: Asia/Tokyo\nservices: { name: A, schedule: ${slots} }`);
  const { stdout, stderr } = succeed("tscast m.yaml --now 2040-01-01T03:00:13Z --duration 12");
  expect([faultsOf(analyse(stdout)), presentTitles(stdout, 1), stderr]).toEqual([
    [],
    ["Noon", "After"],
    expect.stringMatching(/^tscast: on air.*\n$/),
  ]);
  const pictures = succeed("ts2pes - 257 | pes2es - 224 | esvideoinfo -", { input: stdout }).text;
  // The first picture goes out 13.9 s into the slot. The clip's time code starts again every 2.4 s.
  expect(pictures.match(/time code: \S+ pictures:\d+/)[0]).toBe("time code: 00:00:02 pictures:08");
  expect(pictures.match(/frame size: \d{4,}\n/g).length).toBeGreaterThan(5.5 * 25);
});

test("a scrambled service has its CAT, and decrypts to the clear one", () => {
  for (const [name, biss] of [
    ["clear", ""],
    ["secret", "biss: '112233445566'"],
  ])
    writeScratch(`${name}.yaml`, `rate: 3M\nservices: { name: A, playlist: ${CLIP}, ${biss} }`);
  succeed("for name in clear secret; do tscast $name.yaml --to $name.ts --duration 4; done");
  const report = analyse(readScratch("secret.ts"));
  expect([faultsOf(report), report.pids.filter(({ scrambled }) => scrambled).map(({ pid }) => pid)]).toEqual([
    [],
    [257, 258],
  ]);
  expect(
    succeed("cmp <(tscrypt secret.ts --decrypt --biss 112233445566 | ts2pes - 257) <(ts2pes clear.ts 257)").text,
  ).toBe("");
});

test("on air, an edited page, application and guide go out with raised versions", async () => {
  succeed("tscaster init station; mkfifo station/fire; echo live goal > station/events.txt");
  succeed("sed -i 's/hbbtv: app/hbbtv: { folder: app, events: events.txt, fire: fire }/' station/multiplex.yaml");
  const output = collect(start("exec tscast station/multiplex.yaml --to -"));
  const versions = (tablePid, tableId) =>
    new Set(
      writesOf(new SectionAssembler(tablePid), output())
        .filter((s) => s[0] === tableId && (tablePid !== 18 || s[4] === 1))
        .map((s) => s[5] & 0x3e),
    );
  await until(() => output().length > 2e6);
  const moduleVersions = versions(262, 0x3c).size;
  succeed(
    "cd station; echo 11111111 > pages/100.txt; echo '<!-- -->' >> app/index.html; sed -i 's/Colour Bars/Edited/' guide.xml; echo goal scored > fire",
  );
  // A teletext 1 is 0x31 with its bits in reverse order.
  const shows = () => ["Edited", "scored", Buffer.alloc(8, 0x8c)].every((text) => output().includes(text));
  await until(
    async () =>
      (await setTimeout(500)) ?? (shows() && versions(262, 0x3c).size > moduleVersions && versions(18, 0x4e).size >= 2),
  );
  expect(faultsOf(analyse(output()))).toEqual([]);
});

test("on air, edits, deletions and a feed that comes and goes leave the other service without a fault", async () => {
  const [port, feedPort, metricsPort] = [await freePort(), await freePort(), await freePort()];
  const received = [];
  const tables = new StreamTables();
  const socket = createSocket({ type: "udp4", recvBufferSize: 1 << 22 }).on("message", (datagram) => {
    received.push(datagram);
    tables.push(datagram);
  });
  await new Promise((done) => socket.bind(port, "127.0.0.1", done));
  onTestFinished(() => socket.close());
  const describe = (second) =>
    writeScratch(
      "m.yaml",
      `rate: 9M\nto: udp://127.0.0.1:${port}\nservices:\n- { name: Steady, playlist: ${CLIP} }\n- ${second}\n- { name: Live, feed: "udp://127.0.0.1:${feedPort}" }\n`,
    );
  succeed("cp video.ts doomed.ts");
  describe("{ name: Before, id: 7, playlist: doomed.ts }");
  const job = start(`exec tscast m.yaml --metrics ${metricsPort}`);
  const names = () => tables.services.map(serviceName).join();
  const feedPid = () => tables.services.at(2)?.pmt?.PCR_PID;
  await until(() => names() === "Steady,Before,Live");

  const feed = start(`${muxCommand()} | tsstamp - 13271000 | tsudpsend - 127.0.0.1 ${feedPort} 13271000`);
  rmSync(scratch("doomed.ts"));
  describe("{ name: [");
  await until(
    () =>
      /m.yaml:\d+: .*the change is ignored/.test(job.stderr) && job.stderr.includes("doomed.ts") && feedPid() >= 4096,
  );
  const health = await fetch(`http://127.0.0.1:${metricsPort}/health`);
  expect([health.status, await health.text()]).toEqual([
    503,
    expect.stringMatching(/Before is playing filler\nan edit was refused/),
  ]);

  process.kill(-feed.child.pid, "SIGKILL");
  describe("{ name: After, id: 7, radio: true, playlist: audio.ts }");
  await until(() => names() === "Steady,After,Live" && feedPid() < 4096);
  expect(await (await fetch(`http://127.0.0.1:${metricsPort}/metrics`)).text()).toMatch(/^tscast_reloads_total 1$/m);
  job.child.kill("SIGTERM");
  expect(await job.exited).toBe(0);

  const report = analyse(Buffer.concat(received), { rate: 9e6 });
  const touched = / PID (27[3-9]|28\d|29\d|4\d{3}) /;
  expect(faultsOf(report).filter((line) => !touched.test(line) || line.startsWith("Continuity"))).toEqual([]);
  expect(job.stderr.match(/doomed.ts/g)).toHaveLength(1);
});

test("an output that is also a clip is refused, and the clip is kept", () => {
  succeed("cp video.ts clip.ts; ln -s clip.ts link.ts");
  expect(run("tscast clip.ts --to link.ts --duration 1")).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("link.ts is an input too"),
  });
  succeed("cmp video.ts clip.ts");
});

test("SIGTERM ends it while an output FIFO has no reader", async () => {
  succeed("mkfifo unread");
  const job = start("exec tscast video.ts --to first.ts --to unread");
  await until(() => job.stderr.includes("on air at"));
  job.child.kill("SIGTERM");
  expect(await job.exited).toBe(0);
});

test("a folder that was missing goes on air when it comes, and a feed that lacks the service says so", async () => {
  writeScratch(
    "m.yaml",
    "rate: 9M\nservices: [{ name: A, folder: clips }, { name: B, feed: { from: in, service: 77 } }]",
  );
  succeed("mkfifo in");
  const job = start("exec tscast m.yaml --to out.ts");
  await until(() => job.stderr.includes("on air at"));
  succeed(`mkdir new; cp video.ts new/Arrived.ts; mv new clips; ${muxCommand()} | head -c 1880000 > short.ts`);
  start("cat short.ts > in");
  await until(() => job.stderr.includes("has no service 77, only 1") && readScratch("out.ts").includes("Arrived"));
});

test("PIDs that leave the PMT for a feed, and come back when it dies, are not faulted for the pause", async () => {
  writeScratch("m.yaml", "rate: 6M\nservices: { name: A, feed: in }");
  succeed("mkfifo in; tscast video.ts --to feed.ts --duration 2");
  const job = start("exec tscast m.yaml --to -");
  const output = collect(job);
  await until(() => output().length > 1e6);
  start("cat feed.ts > in");
  await until(() => output().length > 4e6 && /silent.*\n$/.test(job.stderr));
  const seen = output().length;
  await until(() => output().length > seen + 1.5e6);
  expect(faultsOf(analyse(output())).filter((line) => / PID 25[78] /.test(line))).toEqual([]);
});

test("a service with no clips says so", () => {
  expect(succeed("mkdir none; tscast none --duration 1").stderr).toContain("has no clips to play");
});
