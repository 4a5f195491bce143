import { readdirSync, statSync } from "node:fs";
import { expect, test } from "vitest";
import { analyse, faultsOf } from "../support/multiplex.js";
import {
  collect,
  freePort,
  isListening,
  readScratch,
  run,
  scratch,
  shared,
  start,
  succeed,
  until,
  writeScratch,
} from "../support/shell.js";
import { packetsOf, pid } from "../support/streams.js";

/** A clip that flashes and beeps together 0.6 s in. */
const flashClip = (name, size, frameRate, sampleRate, seconds) =>
  `ffmpeg -v error -f lavfi -i "color=s=${size}:r=${frameRate}:d=${seconds},drawbox=c=white:t=fill:enable='between(t,0.599,0.79)'"` +
  ` -f lavfi -i "aevalsrc='sin(6000*t)*between(t,0.6,0.8)':s=${sampleRate}:d=${seconds - 0.13}" -preset ultrafast ${name}`;

test.each([
  ["the default", "a.mp4 b.mp4 --name 'Hotel TV'", ""],
  [
    "H.264 at 29.97 Hz with AC-3",
    "m.yaml",
    "video: { codec: h264, size: 640x360, frame_rate: 29.97, rate: 1M }, audio: ac3",
  ],
  [
    "HEVC at 50 Hz with AAC",
    "m.yaml",
    "video: { codec: hevc, size: 320x180, frame_rate: 50, rate: 500k }, audio: { codec: aac, rate: 96k }",
  ],
])("two unlike MP4 files loop as %s with no decoder error, no fault, and steady lip sync", (_, words, format) => {
  writeScratch("m.yaml", `services: { name: Hotel TV, playlist: [a.mp4, b.mp4], ${format} }`);
  succeed(`${flashClip("a.mp4", "320x240", 30, 44100, 1.7)}; ${flashClip("b.mp4", "640x272", 25, 48000, 1.32)}`);
  const command = `tscast ${words} --to out.ts --duration 12`;
  expect(succeed(command).stderr.match(/encoding/g)).toHaveLength(2);
  expect(succeed(command).stderr).not.toContain("encoding");
  expect(faultsOf(analyse(readScratch("out.ts")))).toEqual([]);
  expect(run("tscheck out.ts --strict").status).toBe(0);

  const log = succeed(
    "ffmpeg -hide_banner -nostats -loglevel level+info -copyts -i out.ts -vf blackdetect=d=0.1:pic_th=0.5 -af silencedetect=n=-20dB:d=0.1 -f null -",
  ).stderr;
  expect(
    log.split("\n").filter((line) => /\[(error|fatal|warning)\]/.test(line) && !line.includes("start time for stream")),
  ).toEqual([]);
  const [flashes, beeps] = [/black_end:([\d.]+)/g, /silence_end: ([\d.]+)/g].map((pattern) =>
    [...log.matchAll(pattern)].slice(0, 7).map(([, time]) => Number(time)),
  );
  expect(flashes).toHaveLength(7);
  for (const [index, flash] of flashes.entries()) expect(Math.abs(flash - beeps[index])).toBeLessThan(0.021);
});

test("a broken clip is named once, elementary streams go on air as they are, and a capture with no IDR picture is encoded", () => {
  const made = (name) => shared(`data/made/${name}`);
  writeScratch("broken.mp4", "not a film");
  writeScratch(
    "m.yaml",
    `services:
      - { name: Made, playlist: [{ file: ${made("video-25.m2v")}, audio: ${made("audio-48k-448.ac3")} }, broken.mp4, ${made("video-25-ip.m2v")}] }
      - { name: Captured, playlist: ${shared("data/captures/h264-eac3.ts")} }
      - { name: Radio, radio: true, playlist: ${made("audio-44k-192.mp2")} }`,
  );
  const { stderr } = succeed("tscast m.yaml --to out.ts --duration 12");
  expect(stderr.match(/(?<=encoding \S+\/)[^/,]+(?=,)/g).sort()).toEqual(["broken.mp4", "h264-eac3.ts"]);
  expect(stderr.match(/broken.mp4: ffmpeg cannot encode it: .*filler/g)).toHaveLength(1);
  expect(faultsOf(analyse(readScratch("out.ts")))).toEqual([]);
  expect(succeed("ffmpeg -v error -i out.ts -map i:257 -map i:258 -map i:273 -map i:290 -f null -").stderr).not.toMatch(
    /mpeg2video|h264|ac3|mp2/,
  );
  expect(readdirSync(scratch("tscaster")).filter((name) => !name.endsWith(".json"))).toHaveLength(1);
});

test("ffprobe and tshark see every part of the example, and it comes back through the modulator and GNU Radio", () => {
  succeed(
    "tscaster init station; sed -i 's|^rate: .*|modulation: { constellation: QAM16, mode: 2k }|' station/multiplex.yaml",
  );
  expect(readScratch("station/multiplex.yaml").toString().split("\n").length).toBeLessThan(50);
  succeed("tscast station/multiplex.yaml --to out.ts --duration 8; tscheck out.ts --strict");

  const { programs } = JSON.parse(succeed("ffprobe -v quiet -show_programs -of json out.ts").text);
  expect(
    programs.map(({ tags, streams }) => [
      tags.service_name,
      ...streams.map((stream) => stream.codec_name ?? stream.codec_tag),
    ]),
  ).toEqual([
    ["One", "mpeg2video", "mp2", "dvb_teletext", "0x0005", "0x000b"],
    ["Two", "mpeg2video", "mp2"],
    ["Tone Radio", "mp2"],
  ]);
  const teletext = (pid, page) =>
    succeed(`ffmpeg -v quiet -txt_format text -txt_page ${page} -i out.ts -map i:${pid} -f srt -`).text;
  expect(teletext(259, 100)).toContain("Welcome to Example network");
  expect(teletext(259, 888)).toContain("This is a teletext subtitle.");
  const seen = succeed(
    "tshark -r out.ts -Y 'dvb_eit || dvb_ait || dvb_tot || dvb_nit || mpeg_dsmcc' -V 2> /dev/null",
  ).text;
  for (const part of [
    "Colour Bars",
    "test card",
    "index.html",
    "Time Offset Table",
    "Terrestrial Delivery",
    "Download Data",
  ])
    expect(seen.includes(part), part).toBe(true);
  expect(succeed("dsmcc-receive --tree app < out.ts >&2; diff -r app station/app").text).toBe("");

  succeed(`head -c ${188 * 20_000} out.ts | tsrfsend - -mt OFDM -mC QAM16 -mG 1/4 -mc 2/3 -mT 2k --iq air.cf32`);
  succeed(`${shared("oracles/gnuradio-dvbt")} rx air.cf32 back.ts --mode 2k`);
  const back = readScratch("back.ts");
  expect(back.length).toBeGreaterThan(188 * 15_000);
  expect(readScratch("out.ts").includes(back.subarray(188 * 1000))).toBe(true);
  succeed("tscast station/multiplex.yaml --to cs8:own.cs8 --duration 0.5");
  expect(statSync(scratch("own.cs8")).size / ((2 * 0.5 * 64e6) / 7)).toBeCloseTo(1, 1);
});

test("RTP with FEC, TCP and a file carry the same bytes at once", async () => {
  const [rtp, tcp] = [await freePort(), await freePort()];
  const receivers = [start(`exec tsudpreceive 127.0.0.1 ${rtp}`), start(`exec tstcpreceive ${tcp} --bind 127.0.0.1`)];
  const received = receivers.map(collect);
  await until(() => isListening(rtp) && receivers[1].stderr.includes("Binding"));
  succeed(`tscast video.ts --duration 2 --to "rtp://127.0.0.1:${rtp}?fec=5x5" --to tcp://127.0.0.1:${tcp} --to out.ts`);
  await until(() => received.every((bytes) => bytes().length >= readScratch("out.ts").length));
  expect(received.map((bytes) => bytes().equals(readScratch("out.ts")))).toEqual([true, true]);
});

test("stream events fire on time, and a firmware update comes back exact", () => {
  writeScratch("events.txt", "1.5 goal 1-0\n");
  const firmware = "firmware: { image: audio.ts, oui: 0x15A, model: 1, version: 2 }";
  writeScratch(
    "m.yaml",
    `rate: 3008000\n${firmware}\nservices: { name: A, playlist: video.ts, hbbtv: { url: "http://127.0.0.1/app", events: events.txt } }`,
  );
  succeed("tscast m.yaml --to out.ts --duration 3; tscheck out.ts --strict");
  const events = packetsOf(readScratch("out.ts")).flatMap((packet, index) =>
    pid(packet) === 263 && packet.includes("1-0") ? index / 2000 : [],
  );
  expect(events).toEqual([expect.closeTo(1.5, 1.5)]);
  expect(
    succeed("tsmask out.ts -256 -262 | dsmcc-receive --tree update >&2; cmp $(find update -type f) audio.ts").text,
  ).toBe("");
  expect(succeed("tshark -r out.ts -Y dvb_nit -V 2> /dev/null").text).toMatch(/Linkage Type: .*0x09/);
});

test.each([
  ["noise", "color=gray:s=320x180:d=1,noise=alls=100:allf=t", true],
  ["a single picture", "testsrc2=s=320x180:d=0.04", false],
])("a loop of %s has no late frame", (_, source, isSoftened) => {
  writeScratch("m.yaml", "services: { name: A, playlist: a.mp4, video: { size: 320x180, rate: 500k } }");
  succeed(`ffmpeg -v error -f lavfi -i ${source} -preset ultrafast a.mp4`);
  const { stdout, stderr } = succeed("tscast m.yaml --duration 12");
  expect(faultsOf(analyse(stdout))).toEqual([]);
  if (isSoftened) expect(stderr).toContain("encoded softer");
});
