/** Every kind of address, against programs that we did not write. */
import { createSocket } from "node:dgram";
import { existsSync } from "node:fs";
import { createServer } from "node:http";
import { setTimeout } from "node:timers/promises";
import { expect, onTestFinished, test } from "vitest";
import { Conditions } from "../../src/core/condition.js";
import { openLiveSource } from "../../src/io/live-source.js";
import { analyse, faultsOf } from "../support/multiplex.js";
import {
  collect,
  freePort,
  isListening,
  readScratch,
  run,
  scratch,
  start,
  succeed,
  until,
  writeScratch,
} from "../support/shell.js";
import { packetsOf, pid, seeded } from "../support/streams.js";

const SECRET = "hush-hush-1234";
const FFMPEG = "ffmpeg -v error -nostdin -y";
const LOOP = `${FFMPEG} -re -stream_loop -1 -i clip.ts -c copy`;
const material = (seconds, size = "160x96") =>
  `-f lavfi -i testsrc2=s=${size}:d=${seconds} -f lavfi -i sine=d=${seconds}:r=48000`;
const makeClip = () =>
  succeed(`${FFMPEG} ${material(10)} -c:v libx264 -preset ultrafast -g 25 -b:v 100k -c:a aac -b:a 48k clip.ts`);
const ports = (count) => Promise.all(Array.from({ length: count }, freePort));
const kill = (job) => {
  process.kill(-job.child.pid, "SIGKILL");
  return job.exited;
};
const get = (port, path) =>
  fetch(`http://127.0.0.1:${port}${path}`).then(
    (response) => response.text(),
    () => "not up",
  );

function icecast(port) {
  const owner = process.getuid() === 0 ? "<changeowner><user>nobody</user><group>nogroup</group></changeowner>" : "";
  writeScratch(
    "icecast.xml",
    `<icecast><authentication><source-password>source</source-password></authentication><hostname>localhost</hostname>
    <listen-socket><port>${port}</port><bind-address>127.0.0.1</bind-address></listen-socket>
    <paths><webroot>/usr/share/icecast2/web</webroot><adminroot>/usr/share/icecast2/admin</adminroot></paths>
    <logging><accesslog>-</accesslog><errorlog>-</errorlog></logging><security>${owner}</security></icecast>`,
  );
  return `icecast2 -c icecast.xml & while :; do
    ${FFMPEG} -re -f lavfi -i sine -b:a 64k -content_type audio/mpeg -f mp3 icecast://source:source@127.0.0.1:${port}/jazz; sleep 0.5; done`;
}

/** A server that takes one client ends with it, and a client that is refused ends at once. */
const again = (command) => `while :; do ${command}; sleep 0.3; done`;
const local = (port) => `127.0.0.1:${port}`;

const PEERS = {
  udp: ([a]) => [`udp://${local(a)}`, `${LOOP} -f mpegts udp://${local(a)}`],
  rtp: ([a]) => [`rtp://${local(a)}`, `${LOOP} -f rtp_mpegts rtp://${local(a)}?rtcpport=${a}`],
  tcp: ([a]) => [`tcp://${local(a)}`, again(`${LOOP} -f mpegts tcp://${local(a)}?listen`)],
  "tcp listener": ([a]) => [`tcp://${local(a)}?listen`, again(`${LOOP} -f mpegts tcp://${local(a)}`)],
  srt: ([a, b]) => [
    `srt://${local(a)}?passphrase=${SECRET}`,
    `srt-live-transmit -q udp://${local(b)} 'srt://${local(a)}?mode=listener&passphrase=${SECRET}' & ${LOOP} -f mpegts udp://${local(b)}?pkt_size=1316`,
  ],
  rist: ([a, b]) => [
    `rist://@${local(a & ~1)}`,
    `ristsender -v -1 -p 1 -i udp://@${local(b)} -o rist://${local(a & ~1)} & ${LOOP} -f mpegts udp://${local(b)}?pkt_size=1316`,
  ],
  http: ([a]) => [
    `http://${local(a)}/live.ts?token=${SECRET}`,
    again(`${LOOP} -f mpegts -listen 1 http://${local(a)}/live.ts`),
  ],
  hls: ([a]) => [
    `http://${local(a)}/all.m3u8`,
    `rm -rf hls; mkdir hls; python3 -m http.server -b 127.0.0.1 -d hls ${a} &
    ${LOOP} -f hls -hls_time 1 -hls_start_number_source epoch -master_pl_name all.m3u8 -b:v 100k hls/one.m3u8`,
  ],
  icecast: ([a]) => [`icecast://${local(a)}/jazz`, icecast(a), { radio: true }],
  rtsp: ([a]) => [
    { from: `rtsp://ann:${SECRET}@${local(a)}/main`, encode: true },
    `/usr/bin/python3 "$ROOT/test/interop/rtsp-camera.py" ${a} ${SECRET}`,
    { video: { size: "352x288", rate: "600k" } },
  ],
  rtmp: ([a]) => [
    `rtmp://${local(a)}/live/${SECRET}`,
    again(`${LOOP} -f flv -listen 1 rtmp://${local(a)}/live/${SECRET}`),
  ],
  "udp, encoded": ([a]) => [
    { from: `udp://${local(a)}`, encode: true },
    `${LOOP} -f mpegts udp://${local(a)}`,
    { radio: true },
  ],
};

test.each([
  [["udp", "rtp", "tcp", "tcp listener", "srt", "rist", "udp, encoded"]],
  [["http", "hls", "icecast", "rtsp", "rtmp"]],
])(
  "feeds by %j go on air, come back after their peers are killed, and show no secret",
  async (names) => {
    makeClip();
    const [metrics, served] = await ports(2);
    const peers = await Promise.all(names.map(async (name) => PEERS[name](await ports(2))));
    const services = peers.map(([feed, , more], index) => ({ name: names[index], feed, ...more }));
    writeScratch("m.json", JSON.stringify({ services }));
    const job = start(`exec tscast m.json --serve ${served} --metrics ${metrics}`);
    let shown = "";
    const health = async () => {
      const text = await get(metrics, "/health");
      shown = text + (await get(metrics, "/metrics"));
      expect(shown + job.stderr).not.toContain(SECRET);
      await setTimeout(200);
      return text;
    };
    const allPlayFiller = async () => (await health()).match(/is playing filler/g)?.length === names.length;
    await until(allPlayFiller);
    for (const _ of ["first", "again"]) {
      const running = peers.map(([, command]) => start(`exec > /dev/null 2>&1; ${command}`));
      await until(async () => !/filler|not up/.test(await health()), 60).catch(() =>
        expect.fail(`${shown}\n${job.stderr}`),
      );
      // A viewer starts a few seconds back, where there is still filler.
      await setTimeout(5000);
      const players = services.map((_, index) =>
        start(`${FFMPEG} -analyzeduration 1.5M -i http://${local(served)}/services/${index + 1}.ts -t 1 -f framecrc -`),
      );
      const frames = players.map(collect);
      await Promise.all(players.map(({ exited }) => exited));
      for (const [index, { radio }] of services.entries()) {
        const checksums = (stream) =>
          new Set(`${frames[index]()}`.match(new RegExp(`(?<=^${stream},.*)0x\\w+$`, "gm"))).size;
        // Filler would give the same black and silence in every frame.
        for (const stream of radio ? [0] : [0, 1])
          expect(checksums(stream), `${names[index]}\n${job.stderr}`).toBeGreaterThan(5);
      }
      await Promise.all(running.map(kill));
      await until(allPlayFiller);
    }
  },
  240_000,
);

/** Passes datagrams both ways between a caller and `target`, and loses one in twenty. */
async function lossyPath(target) {
  const socket = createSocket({ type: "udp4", recvBufferSize: 1 << 22 });
  const random = seeded(5);
  const path = { port: await freePort(), lost: 0 };
  let caller: number;
  socket.on("message", (datagram, { port }) => {
    if (port !== target) caller = port;
    if (random() < 0.05) path.lost++;
    else socket.send(datagram, port === target ? caller : target, "127.0.0.1");
  });
  await new Promise((done) => socket.bind(path.port, "127.0.0.1", done));
  onTestFinished(() => socket.close());
  return path;
}

/** The bytes after any null packets that open the connection must be one unbroken stretch of those sent. */
function expectStretchOf(sent, received) {
  const packets = packetsOf(received.subarray(0, received.length - (received.length % 188)));
  const stretch = Buffer.concat(packets.slice(packets.findIndex((packet) => pid(packet) !== 8191)));
  expect(stretch.length).toBeGreaterThan(1e6);
  expect(sent.includes(stretch)).toBe(true);
}

const SRT_OPTIONS = `passphrase=${SECRET}`;

test("SRT with a passphrase and 5% loss brings exact bytes in", async () => {
  succeed("tscast video.ts --rate 3M --duration 30 --to sent.ts");
  const [listener, udp] = await ports(2);
  const path = await lossyPath(listener);
  start(`srt-live-transmit -q udp://${local(udp)} 'srt://${local(listener)}?mode=listener&latency=1500&${SRT_OPTIONS}' &
    tsudpsend sent.ts 127.0.0.1 ${udp} 3M`);
  const pieces = [];
  const sink = { write: (batch) => pieces.push(Buffer.from(batch)) };
  const source = openLiveSource(`srt://${local(path.port)}?${SRT_OPTIONS}`, sink, new Conditions(() => {}));
  onTestFinished(() => source.close());
  await until(() => source.poll(() => true) ?? pieces.reduce((sum, { length }) => sum + length, 0) > 1.5e6);
  expectStretchOf(readScratch("sent.ts"), Buffer.concat(pieces));
  expect(path.lost).toBeGreaterThan(30);
});

test("SRT with a passphrase and 5% loss, and RIST, take exact bytes out, to peers that are killed and come back", async () => {
  const [listener, rist, srtOut, ristOut] = await ports(4);
  const path = await lossyPath(listener);
  const job = start(
    `exec tscast video.ts --rate 3M --to sent.ts --to 'srt://${local(path.port)}?${SRT_OPTIONS}' --to rist://${local(rist & ~1)}`,
  );
  for (const _ of ["first", "again"]) {
    const peers = [
      `srt-live-transmit -q 'srt://${local(listener)}?mode=listener&latency=1500&${SRT_OPTIONS}' udp://${local(srtOut)} & tsudpreceive 127.0.0.1 ${srtOut}`,
      `ristreceiver -v -1 -p 1 -i rist://@${local(rist & ~1)} -o udp://${local(ristOut)} >&2 & tsudpreceive 127.0.0.1 ${ristOut}`,
    ].map((command) => start(command));
    const received = peers.map(collect);
    await until(() => received.every((bytes) => bytes().length > 1.5e6), 45).catch(() =>
      expect.fail(`${received.map((bytes) => bytes().length)} ${job.stderr}`),
    );
    await Promise.all(peers.map(kill));
    for (const bytes of received) expectStretchOf(readScratch("sent.ts"), bytes());
  }
  expect(job.stderr).not.toContain(SECRET);
});

test.each([
  ["the simple profile", "profile=simple", "-p 0"],
  ["a secret", `secret=${SECRET}&profile=1&aes-type=128`, `-p 1 -s ${SECRET} -e 128`],
])("RIST with %s goes out to libRIST's receiver, and comes in from its sender", async (_, settings, words) => {
  const [out, back, udp] = (await ports(3)).map((port) => local(port & ~1));
  start(`exec > /dev/null 2>&1; ristreceiver ${words} -i rist://@${out} -o udp://${udp} &
    ristsender ${words} -i udp://@${udp} -o rist://${back}`);
  start(`exec tscast video.ts --rate 3M --to 'rist://${out}?${settings}'`);
  const job = start(`exec tscheck 'rist://@${back}?${settings}' --duration 5`);
  const report = collect(job);
  await job.exited;
  expect(`${report()}`).toContain("MPEG-2 720x576");
});

test("a wrong passphrase is named as the cause, and tscheck reads SRT from a service's own listener", async () => {
  const port = await freePort();
  const to = `srt://${local(port)}?mode=listener&${SRT_OPTIONS}`;
  writeScratch("m.json", JSON.stringify({ services: { name: "Alone", playlist: "video.ts", to } }));
  start("exec tscast m.json");
  await until(() => isListening(port));
  const wrong = start(`exec tsremux --rate 3M 'srt://${local(port)}?passphrase=another-one' > /dev/null`);
  await until(() => wrong.stderr.includes(`srt://${local(port)}: the two ends do not have the same passphrase`));
  await kill(wrong);
  expect(run(`tscheck 'srt://${local(port)}?${SRT_OPTIONS}' --duration 6`).text).toContain("Alone");
});

test("a playlist from the network cannot name a file of this machine", async () => {
  makeClip();
  const file = scratch("clip.ts");
  const names = [`file:${file}`, `concat:${file}`, `crypto+file:${file}`, `subfile,,start,0,end,0,,:${file}`];
  const lists = [
    ...names.map((name) => `#EXTM3U\n#EXT-X-TARGETDURATION:10\n#EXTINF:10,\n${name}\n#EXT-X-ENDLIST\n`),
    `ffconcat version 1.0\nfile 'file:${file}'\n`,
  ];
  const server = createServer((request, response) => response.end(lists[Number.parseInt(request.url.slice(1), 10)]));
  await new Promise((done) => server.listen(0, "127.0.0.1", done));
  onTestFinished(() => server.close());
  const addresses = lists.map((_, index) => `http://${local(server.address().port)}/${index}.m3u8`);
  const job = start(`exec tsremux --rate 2M ${addresses.join(" ")}`);
  const output = collect(job);
  await until(() => addresses.every((address) => job.stderr.includes(`${address}: `)));
  expect(new Set(packetsOf(output()).map(pid))).toEqual(new Set([0, 8191]));
});

test.each([
  ["MPEG-2 and MP2", `${material(6, "720x576")}`],
  ["MPEG-2 at 4 Mbit/s", `${material(6, "720x576")} -b:v 4M`],
  ["small H.264 and AC-3", `${material(6, "320x240")} -c:v libx264 -c:a ac3`],
  ["AAC alone", "-f lavfi -i sine=d=35 -c:a aac -b:a 48k"],
])("ffmpeg's default stream of %s passes tscheck --strict after tsremux", (_, words) => {
  succeed(`${FFMPEG} ${words} in.ts; tsremux --rate 10M in.ts > out.ts`);
  expect(faultsOf(analyse(readScratch("out.ts")))).toEqual([]);
  const frames = (name) => succeed(`${FFMPEG} -i ${name} -f framecrc - | grep -o '0x.*$'`).text;
  expect(frames("out.ts")).toBe(frames("in.ts"));
});

test("ffmpeg's default UDP output passes tscheck --strict after tsremux and tscast", async () => {
  succeed(`${FFMPEG} ${material(10, "720x576")} in.ts`);
  const [a, b] = await ports(2);
  const jobs = [`exec tsremux --rate 8M udp://${local(a)} > a.ts`, "exec tscast m.yaml --to b.ts"];
  writeScratch("m.yaml", `services: { name: A, feed: "udp://${local(b)}" }`);
  const running = jobs.map((command) => start(command));
  await until(() => isListening(a) && isListening(b) && existsSync(scratch("b.ts")));
  const before = ["a.ts", "b.ts"].map((name) => readScratch(name).length);
  await start(`${FFMPEG} -re -i in.ts -c copy -f mpegts udp://${local(a)} -c copy -f mpegts udp://${local(b)}`).exited;
  await Promise.all(running.map(kill));
  for (const [index, name] of ["a.ts", "b.ts"].entries()) {
    const bytes = readScratch(name);
    const start = 188 * Math.floor((before[index] + 0.3 * (bytes.length - before[index])) / 188);
    const report = analyse(bytes.subarray(start));
    expect(JSON.stringify(report), name).toContain("MPEG audio");
    expect(faultsOf(report), name).toEqual([]);
  }
});

test("Wireshark reads our SCTE 35 cue", () => {
  writeScratch(
    "cue.yaml",
    `tables:
  - table: splice_info_section
    file: cue.ts
    pid: 500
    splice_command_type: 5
    pts_adjustment: 4294967297
    splice_insert:
      splice_event_id: 77
      event: { out_of_network_indicator: true, splice_time: { pts_time: 900000 }, break_duration: { duration: 2700000 } }`,
  );
  const fields = "scte35.pts_adjustment scte35_si.event_id scte35_si.splice_time.pts scte35_si.break.duration".replace(
    /\S+/g,
    "-e $&",
  );
  const { text } = succeed(
    `tables2ts cue.yaml >&2; cat cue.ts null.ts{,,,,,,,,,} > long.ts; tshark -r long.ts -c 1 -T fields ${fields}`,
  );
  expect(text.trim().split("\t").map(Number)).toEqual([4294967297, 77, 900000, 2700000]);
});

/** Serves the scratch folder, and returns its address. */
async function serveScratch() {
  const server = createServer((request, response) => response.end(readScratch(request.url.slice(1))));
  await new Promise((done) => server.listen(0, "127.0.0.1", done));
  onTestFinished(() => server.close());
  return `http://${local(server.address().port)}`;
}

test("HLS in long fragments of MP4 has its sound on time", async () => {
  makeClip();
  succeed(`${FFMPEG} -i clip.ts -c copy -bsf:a aac_adtstoasc -hls_time 5 -hls_segment_type fmp4 list.m3u8`);
  const pieces = [];
  const conditions = new Conditions(() => {});
  const sink = { write: (batch) => pieces.push(Buffer.from(batch)) };
  const source = openLiveSource(`${await serveScratch()}/list.m3u8`, sink, conditions);
  onTestFinished(() => source.close());
  await until(() => source.poll(() => true) ?? conditions.failures().length > 0);
  writeScratch("in.ts", Buffer.concat(pieces));
  succeed("tsremux --rate 2M in.ts > out.ts");
  expect(readScratch("out.ts").length).toBeGreaterThan(2e6);
  expect(faultsOf(analyse(readScratch("out.ts")))).toEqual([]);
});

test("of HLS variants, the best is taken with all its languages, however far down the playlist it is", async () => {
  const maps =
    "-map 0 -map 0 -map 1 -map 1 -s:v:0 80x48 -b:v:0 50k -b:v:1 200k -c:v libx264 -preset ultrafast -c:a aac";
  const variants = "v:0,agroup:g v:1,agroup:g a:0,agroup:g,language:de-AT a:1,agroup:g,language:fra";
  succeed(`${FFMPEG} ${material(2)} ${maps} -var_stream_map '${variants}' -master_pl_name all.m3u8 part%v.m3u8`);
  writeScratch("all.m3u8", `${readScratch("all.m3u8")}`.replace("\n", `\n${"# padding\n".repeat(9000)}`));
  const pieces = [];
  const conditions = new Conditions(() => {});
  const sink = { write: (batch) => pieces.push(Buffer.from(batch)) };
  const source = openLiveSource(`${await serveScratch()}/all.m3u8`, sink, conditions);
  onTestFinished(() => source.close());
  await until(() => source.poll(() => true) ?? conditions.failures().length > 0);
  writeScratch("in.ts", Buffer.concat(pieces));
  const { streams } = JSON.parse(succeed("ffprobe -v error -show_streams -of json in.ts").text);
  expect(streams.map(({ width, tags }) => width ?? tags.language)).toEqual([160, "deu", "fra"]);
});

test("a file on a web server loops with one line in the log, and at its own pace even if it lacks the service", async () => {
  succeed(`${FFMPEG} ${material(2)} -pes_payload_size 0 short.ts`);
  let passes = 0;
  const server = createServer((_, response) => response.end(readScratch("short.ts"), () => passes++));
  await new Promise((done) => server.listen(0, "127.0.0.1", done));
  onTestFinished(() => server.close());
  const feed = { from: `http://${local(server.address().port)}/short.ts`, service: 9 };
  writeScratch("m.json", JSON.stringify({ services: { name: "A", feed } }));
  const job = start("exec tscast m.json --to out.ts");
  await until(() => passes >= 1);
  const since = performance.now();
  await until(() => passes >= 4);
  expect(performance.now() - since).toBeGreaterThan(3 * 1500);
  expect(job.stderr).toContain("has no service 9");
  expect(job.stderr.match(/has ended/g)).toHaveLength(1);
});

test.each([
  ["camera.mkv", "no receiver can play its pcm_mulaw; give tscast the feed with encode: true"],
  ["radio.pls", "it is a list of addresses"],
  ["radio.m3u", "it is a list of addresses"],
])("%s cannot go on air as it is, and the reason is given", async (name, why) => {
  succeed(`${FFMPEG} ${material(1)} -c:v mpeg2video -c:a pcm_mulaw camera.mkv`);
  writeScratch("radio.pls", "[playlist]\nFile1=http://127.0.0.1:9/jazz\n");
  writeScratch("radio.m3u", "#EXTM3U\n#EXTINF:-1,Jazz\nhttp://127.0.0.1:9/jazz\n");
  const log = [];
  const conditions = new Conditions((line) => log.push(line));
  const source = openLiveSource(`${await serveScratch()}/${name}`, { write() {} }, conditions);
  onTestFinished(() => source.close());
  await until(() => source.poll(() => true) ?? log.length > 0);
  expect(log[0]).toContain(why);
});

test("ffmpeg's stream, joined to itself, keeps its count and sends no old sound on the new clock", () => {
  makeClip();
  succeed(`${FFMPEG} -i clip.ts -t 4 -c copy -pes_payload_size 0 part.ts`);
  succeed("cat part.ts part.ts part.ts > in.ts; tsremux --rate 2M in.ts > out.ts");
  expect(faultsOf(analyse(readScratch("out.ts")))).toEqual([]);
});

test("a passphrase that is too short is named as the cause", async () => {
  const job = start(`exec tsremux --rate 3M 'srt://${local(await freePort())}?passphrase=hush' > /dev/null`);
  await until(() => job.stderr.includes("tried again"));
  expect(job.stderr).toContain("from 10 to 79 characters");
});
