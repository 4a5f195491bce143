/** Files of every kind that people have, looped in one service, and decoded by ffmpeg and GStreamer. */
import { expect, test } from "vitest";
import { cast, FF, SMALL } from "../support/films.js";
import { run, succeed } from "../support/shell.js";

const X264 = "-c:v libx264 -preset ultrafast -pix_fmt yuv420p";
const FIT = "-c:v libx264 -preset veryfast -pix_fmt yuv420p -level 3 -bf 2";
const MP2 = "-c:a mp2 -ac 2 -b:a 128k";
const X265 = "-c:v libx265 -preset ultrafast -x265-params log-level=none";
const hdr = (transfer) =>
  `-c:v libx264 -preset ultrafast -pix_fmt yuv420p10le -colorspace bt2020nc -color_primaries bt2020 -color_trc ${transfer}`;
const OPEN = `${FIT} -x264-params open-gop=1:keyint=8:min-keyint=8:scenecut=0:b-adapt=0 ${MP2}`;
const dropPackets = (script) =>
  `node -e 'const [f] = process.argv.slice(1), d = fs.readFileSync(f), p = Array.from({ length: d.length / 188 }, (_, i) => d.subarray(188 * i, 188 * i + 188)), pid = (b) => b.readUInt16BE(1) & 8191, starts = p.flatMap((b, i) => (pid(b) === 256 && b[1] & 64 ? i : [])); fs.writeFileSync(f, ${script})'`;

/** Each lasts 1.2 s, and flashes and beeps together 0.6 s in. `after` is run on the file. */
const KINDS = {
  "plain.mp4": { words: X264 },
  "film-rate.mp4": { words: X264, rate: "24000/1001" },
  "ntsc.mov": { words: `${X264} -c:a pcm_s16le`, rate: "30000/1001" },
  "fifty.mkv": { words: `${X264} -c:a flac`, rate: 50 },
  "sixty.mp4": { words: X264, rate: 60 },
  "variable-rate.mkv": { words: `-vf "select='not(between(n,3,9))'" -vsync vfr ${X264} -c:a flac` },
  "portrait.mp4": { words: X264, size: "90x160" },
  "rotated.mp4": { words: X264, after: `sh -c '${FF} -i $0 -c copy -metadata:s:v rotate=90 r.mp4 && mv r.mp4 $0'` },
  "odd-size.mkv": { words: "-vf scale=161:91 -c:v ffv1 -pix_fmt yuv444p -c:a flac" },
  "scope.mp4": { words: X264, size: "192x80" },
  "anamorphic.mpg": { words: `-c:v mpeg2video -aspect 16:9 ${MP2}`, size: "176x144" },
  "dvd.vob": { words: "-c:v mpeg2video -c:a ac3 -ac 6" },
  "mpeg1.mpg": { words: `-c:v mpeg1video ${MP2}` },
  "interlaced.mkv": { words: `-vf setfield=bff -flags +ildct+ilme ${X264} -c:a flac` },
  "ten-bit.mkv": { words: `${X265} -pix_fmt yuv420p10le -c:a eac3` },
  "pq.mp4": { words: hdr("smpte2084") },
  "hlg.mp4": { words: hdr("arib-std-b67") },
  "wide-gamut.mp4": { words: `${X264} -colorspace bt2020nc -color_primaries bt2020 -color_trc bt709` },
  "full-range.avi": { words: "-c:v mjpeg -c:a pcm_u8 -ar 22050" },
  "rgb.mov": { words: "-c:v qtrle -c:a pcm_s24le -ar 96000" },
  "grey.mkv": { words: "-c:v ffv1 -pix_fmt gray -c:a flac" },
  "prores.mov": { words: "-c:v prores_ks -c:a alac" },
  "divx.avi": { words: "-c:v mpeg4 -c:a pcm_s16le -ar 44100" },
  "vp8.webm": { words: "-c:v libvpx -deadline realtime -c:a libvorbis" },
  "vp9.webm": { words: "-c:v libvpx-vp9 -deadline realtime -c:a libopus" },
  "theora.ogv": { words: "-c:v libtheora -c:a flac" },
  "flash.flv": { words: "-c:v flv -c:a pcm_s16le -ar 44100" },
  "phone.3gp": { words: "-c:v h263 -c:a aac -ar 16000", size: "176x144" },
  "seven-one.mkv": { words: `${X264} -c:a flac -ac 8` },
  "camcorder.m2ts": { words: `${FIT} -c:a ac3 -mpegts_m2ts_mode 1` },
  "fit.ts": { words: `${FIT} ${MP2}`, size: SMALL.size, passes: true },
  "wrapping-clock.ts": { words: `${FIT} ${MP2} -output_ts_offset 95441.8`, size: SMALL.size, passes: true },
  "cut-off.ts": {
    words: `${FIT} -x264-params b-adapt=0 ${MP2} -vf "noise=c0s=8:c0f=t:enable='gt(t,1)'"`,
    size: SMALL.size,
    after: dropPackets("d.subarray(0, 188 * (starts.at(-3) + 1) + 77)"),
    passes: true,
  },
  "empty-track.ts": {
    words: `-map 0 -map 1 -map 1 ${FIT} ${MP2}`,
    size: SMALL.size,
    after: dropPackets("Buffer.concat(p.filter((b) => pid(b) !== 257))"),
    passes: true,
  },
  "sound-gap.ts": {
    words: `${FIT} ${MP2}`,
    size: SMALL.size,
    after: `sh -c '${FF} -i $0 -c copy -bsf:a "noise=drop=between(n\\,5\\,12)" -pes_payload_size 0 g.ts && mv g.ts $0'`,
    passes: true,
  },
  "open-group.ts": { words: OPEN, size: SMALL.size, after: dropPackets("d.subarray(188 * starts[2] + 50)") },
  "mp3.ts": { words: `${FIT} -c:a libmp3lame`, size: SMALL.size },
  "latm.ts": { words: `${FIT} -c:a aac -mpegts_flags latm`, size: SMALL.size },
  "444.ts": { words: `${X264} -pix_fmt yuv444p ${MP2}`, size: SMALL.size },
  "422.ts": { words: `-c:v mpeg2video -pix_fmt yuv422p ${MP2}` },
  "mpeg4.ts": { words: `-c:v mpeg4 ${MP2}` },
  "hevc.ts": { words: `${X265} ${MP2}` },
  "it's 100% [odd], né.mp4": { words: X264 },
};

function make([name, { words, size = "160x96", rate = 25, after }]) {
  const flash = `color=s=${size}:r=${rate}:d=1.2,drawbox=c=white:t=fill:enable='between(t,0.599,0.79)'`;
  const beep = "aevalsrc='sin(6000*t)*between(t,0.6,0.8)':s=48000:d=1.2";
  return `${FF} -f lavfi -i "${flash}" -f lavfi -i "${beep}" ${words} "${name}"\n${after ? `${after} "${name}"` : ""}`;
}

const timesIn = (log, pattern) => [...log.matchAll(pattern)].map(([, time]) => Number(time));

test("files of over 40 kinds loop with no error, no lost picture, and lip sync within a frame", {
  timeout: 300_000,
}, () => {
  const names = Object.keys(KINDS);
  expect(names.length).toBeGreaterThan(40);
  succeed(Object.entries(KINDS).map(make).join("\n"));
  const service = { playlist: names, video: { ...SMALL, codec: "h264" }, audio: "mp2" };
  const said = cast(service, Math.ceil(1.2 * names.length + 5));
  expect(said.split("\n").filter((line) => line && !/encoding|on air at/.test(line))).toEqual([]);
  expect(names.filter((name) => !said.includes(`/${name},`))).toEqual(names.filter((name) => KINDS[name].passes));
  expect(run("tscheck out.ts --strict").status).toBe(0);

  const log = succeed(
    "ffmpeg -hide_banner -nostats -loglevel level+info -copyts -i out.ts -vf crop=16:16,blackdetect=d=0.1:pic_th=0.5 -af silencedetect=n=-35dB:d=0.1 -f null -",
  ).stderr;
  expect(
    log.split("\n").filter((line) => /\[(error|fatal|warning)\]/.test(line) && !line.includes("start time for stream")),
  ).toEqual([]);
  const flashes = timesIn(log, /black_end:([\d.]+)/g).slice(0, names.length + 2);
  const beeps = timesIn(log, /silence_end: ([\d.]+)/g);
  expect(flashes).toHaveLength(names.length + 2);
  const apart = flashes.map((flash, index) => [names[index % names.length], Math.abs(flash - beeps[index])]);
  expect(apart.filter(([, seconds]) => !(seconds < 0.04))).toEqual([]);

  const stamps = (what) =>
    timesIn(
      succeed(`ffprobe -v error -select_streams v -show_entries ${what}=pts -of csv=p=0 out.ts`).text,
      /^(\d+)/gm,
    );
  const sent = stamps("packet").sort((a, b) => a - b);
  expect(stamps("frame")).toEqual(sent);
  const steps = sent.slice(1, -4).map((stamp, index) => stamp - sent[index]);
  expect(steps.filter((step) => step !== 3600)).toEqual([]);

  const gstreamer =
    succeed(`GST_DEBUG=libav:2 GST_REGISTRY=registry.bin gst-launch-1.0 -v filesrc location=out.ts ! tsdemux name=d \\
    d. ! video/x-h264 ! queue ! h264parse ! avdec_h264 ! fakesink name=pictures silent=false \\
    d. ! audio/mpeg ! queue ! mpegaudioparse ! avdec_mp2float ! fakesink`);
  expect(gstreamer.stderr).not.toMatch(/ERROR|WARN/);
  expect(gstreamer.text.match(/pictures: last-message = chain/g)).toHaveLength(sent.length);
});
