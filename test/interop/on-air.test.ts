/** What only a real process shows: its pipes, signals, threads and child programs. */
import { createSocket } from "node:dgram";
import { existsSync, readdirSync } from "node:fs";
import { setTimeout } from "node:timers/promises";
import { expect, onTestFinished, test } from "vitest";
import { PacketFramer } from "../../src/core/framer.js";
import { analyse, faultsOf } from "../support/multiplex.js";
import { collect, freePort, readScratch, run, scratch, start, succeed, until, writeScratch } from "../support/shell.js";
import { Viewer } from "../support/viewer.js";

/** Counts what arrives. A test can then ask that the stream is still coming, without timing it. */
async function receiver() {
  const port = await freePort();
  const arrivals = [];
  const socket = createSocket({ type: "udp4", recvBufferSize: 1 << 22 }).on("message", () =>
    arrivals.push(performance.now()),
  );
  await new Promise((done) => socket.bind(port, "127.0.0.1", done));
  onTestFinished(() => socket.close());
  const goesOn = (datagrams) => {
    const seen = arrivals.length;
    return until(() => arrivals.length > seen + datagrams);
  };
  return { url: `udp://127.0.0.1:${port}`, arrivals, goesOn };
}

const get = async (port, path) => {
  const response = await fetch(`http://127.0.0.1:${port}${path}`);
  return `${response.status} ${await response.text()}`;
};

test("a stalled FIFO, a full disk, a dead TCP peer and an unread log hold up nothing, show in /health, and SIGTERM works", async () => {
  const { url, goesOn } = await receiver();
  const [metrics, dead] = [await freePort(), await freePort()];
  writeScratch("m.yaml", "services: { name: A, playlist: video.ts }");
  succeed("mkfifo stalled log");
  const job = start(`exec 7<> log 8<> stalled; timeout 0.2 cat /dev/zero > log
    exec tscast m.yaml --rate 3M --to ${url} --to stalled --to /dev/full --to tcp://127.0.0.1:${dead} --metrics ${metrics} 2> log`);
  await goesOn(10);
  succeed("echo '# edit' >> m.yaml");
  await until(async () => (await get(metrics, "/health")).includes("stalled has stopped taking the stream"));
  await goesOn(300);
  expect(await get(metrics, "/health")).toMatch(/^503 (?=.*dev\/full: no space)(?=.*cannot connect)/s);
  expect(await get(metrics, "/live")).toBe("200 ok\n");
  expect(await get(metrics, "/metrics")).toMatch(
    /tscast_failures\{kind="output"\} 3\n.*output_dropped_packets_total\{name=".*stalled"\} [1-9]/s,
  );
  job.child.kill("SIGTERM");
  expect(await job.exited).toBe(0);
});

test("a FIFO's next reader gets whole packets, and the stream waits for a sole reader", async () => {
  succeed("mkfifo out");
  const job = start("exec tscast video.ts --to out");
  await until(() => job.stderr.includes("on air at"));
  succeed("head -c 100000 out > first.ts");
  await until(() => job.stderr.includes("has gone"));
  succeed(`head -c ${188 * 3000} out > second.ts`);
  expect(faultsOf(analyse(readScratch("second.ts")), 1)).toEqual([]);
});

test("after the process has been stopped, the stream goes on at its rate and says so", async () => {
  const { url, arrivals, goesOn } = await receiver();
  const metrics = await freePort();
  const job = start(`exec tscast video.ts --rate 3M --to ${url} --metrics ${metrics}`);
  await goesOn(100);
  job.child.kill("SIGSTOP");
  await setTimeout(2500);
  const before = arrivals.length;
  const resumed = performance.now();
  job.child.kill("SIGCONT");
  await goesOn(400);
  // 285 datagrams are a second's worth. A busy machine can only make them later.
  expect(arrivals[before + 285] - resumed).toBeGreaterThan(800);
  expect(await get(metrics, "/health")).toMatch(/^503 the stream stalled for \d/);
});

test("SIGHUP reloads, and log lines have a time unless the journal adds it", async () => {
  writeScratch("m.yaml", "services: { name: A, playlist: video.ts }");
  const job = start("exec tscast m.yaml --to /dev/null");
  await until(() => job.stderr.includes("on air at"));
  job.child.kill("SIGHUP");
  await until(() => job.stderr.includes("the change is on air"));
  expect(job.stderr).toMatch(/^(\d{4}-\d\d-\d\dT[\d:.]+Z tscast: .*\n){3}$/);
  start("exec 2> journal; JOURNAL_STREAM=$(stat -c %d:%i journal) exec tscast m.yaml --to /dev/null");
  await until(() => existsSync(scratch("journal")) && /^tscast: on air/.test(readScratch("journal")));
});

test("a list that hangs when it is read holds up no other service's edit, nor the end", async () => {
  writeScratch("m.yaml", "rate: 9M\nservices: [{ name: A, playlist: hung.m3u }, { name: B, playlist: list.m3u }]");
  succeed("mkfifo hung.m3u; echo video.ts > list.m3u; cp video.ts Urgent.ts");
  const job = start("exec tscast m.yaml --to -");
  const output = collect(job);
  await until(() => job.stderr.includes("on air at"));
  succeed("echo Urgent.ts > list.m3u");
  await until(() => output().includes("Urgent"));
  job.child.kill("SIGTERM");
  expect([0, "SIGTERM"]).toContain(await job.exited);
});

test("an encoder does not outlive kill -9", async () => {
  succeed(
    "mkdir fake; printf '#!/bin/sh\\necho $$ > pid\\nexec sleep 100\\n' > fake/ffprobe; chmod +x fake/ffprobe; touch -d 2020-01-01 make.sh",
  );
  const job = start("PATH=$PWD/fake:$PATH exec tscast make.sh --to /dev/null");
  await until(() => existsSync(scratch("pid")) && readScratch("pid").includes("\n"));
  job.child.kill("SIGKILL");
  await until(() => !/^[RS]/.test(run("ps -o stat= -p $(cat pid)").text));
});

test("a bounded run to a file neither reads nor writes state", () => {
  succeed(
    "tscast video.ts --to a.ts --duration 1 --now 2030-01-01T00:00Z; tscast video.ts --to b.ts --duration 1 --now 2030-01-01T00:00Z; cmp a.ts b.ts",
  );
  expect(readdirSync(scratch())).not.toContain("state");
});

test.each([
  ["firmware: { image: target, oui: 1, model: 1, version: 1 }\nservices: { name: A, playlist: video.ts }", "target"],
  ["services: { name: A, playlist: video.ts, biss: { file: target } }", "target"],
  ["services: { name: A, feed: target }", "target"],
  ["services: { name: A, playlist: video.ts, subtitles: 888 }", "video.srt"],
  ["services: { name: A, playlist: video.ts, teletext: pages }", "pages/100.txt"],
  ["services: { name: A, playlist: video.ts, hbbtv: pages }", "pages/new.ts"],
])("an output that is an input is refused: %s", (settings, output) => {
  writeScratch("m.yaml", settings);
  succeed("mkdir pages; echo 112233445566 | tee target video.srt pages/100.txt pages/index.html");
  expect(run(`tscast m.yaml --to ${output} --duration 1`)).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("an input too"),
  });
});

test("a seek far into a long clip starts at the right frame", () => {
  succeed("ffmpeg -v error -f lavfi -i 'testsrc2=s=352x288:d=100' -b:v 1M -maxrate 1M -bufsize 1M -g 25 long.m2v");
  succeed(
    "ffmpeg -v error -f lavfi -i 'aevalsrc=sin(2*PI*440*t)*between(t\\,82\\,83):s=48000:d=100' -ac 2 -b:a 384k long.mp2",
  );
  writeScratch(
    "m.yaml",
    'timezone: UTC\nservices: { name: A, schedule: { at: "12:00", play: { file: long.m2v, audio: long.mp2 } } }',
  );
  succeed("tscast m.yaml --now 2030-01-01T12:01:18.6Z --duration 6 --to out.ts; tscheck out.ts --strict");
  expect(succeed("ts2pes out.ts 257 | pes2es - 224 | esvideoinfo -").text).toMatch(
    /^(?:(?!time code).)*time code: 00:01:20 pictures:00/s,
  );
  const log = succeed("ffmpeg -copyts -i out.ts -af silencedetect=d=0.2 -f null - 2>&1").text;
  // The picture of 80 s is shown 0.9 s into the stream.
  expect(Number(/silence_end: ([\d.]+)/.exec(log)[1])).toBeCloseTo(2.9, 1);
});

test("an adopted buffer has room for black, so a clip that goes missing costs only itself", () => {
  succeed("ffmpeg -v error -f lavfi -i color=navy:s=352x288:d=1 -c:v mpeg2video slate.ts");
  const { stdout } = succeed(
    "echo 'services: { name: A, playlist: [slate.ts, gone.ts] }' > m.yaml; tscast m.yaml --duration 8",
  );
  expect(faultsOf(analyse(stdout))).toEqual([]);
});

test("a schedule that starts within its clip's last group goes on with the next clip, not with black", () => {
  writeScratch("m.yaml", 'timezone: UTC\nservices: { name: A, schedule: { at: "07:00", play: video.ts } }');
  succeed("tscast m.yaml --now 2030-01-01T07:00:01.48Z --duration 4 --to out.ts");
  expect(succeed("ffmpeg -i out.ts -vf blackdetect=d=0.1 -f null - 2>&1").text).not.toContain("black_duration");
});

test("a pipe, which gets the stream ahead of the air, gets no version that kill -9 would forget", async () => {
  writeScratch(
    "m.yaml",
    "state: state.json\nservices: { name: A, playlist: [video.ts, { file: video.ts, title: B }] }",
  );
  const viewer = new Viewer();
  for (let life = 0; life < 4; life++) {
    const job = start("exec tscast m.yaml --rate 3M --to -");
    const framer = new PacketFramer(() => {});
    viewer.tune(3e6);
    viewer.forgetContent();
    job.child.stdout.on("data", (bytes) => {
      framer.push(bytes, { write: viewer.push });
      if (viewer.titles.get(1)?.length > life % 2) job.child.kill("SIGKILL");
    });
    expect(await job.exited).toBe("SIGKILL");
  }
  expect(viewer.faults).toEqual([]);
});
