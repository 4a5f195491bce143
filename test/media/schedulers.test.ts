import fc from "fast-check";
import { expect, test } from "vitest";
import { writeStamps } from "../../src/core/pes.js";
import { MemorySink } from "../../src/core/stage.js";
import { AudioScheduler } from "../../src/media/audio/scheduler.js";
import { VideoScheduler } from "../../src/media/video/scheduler.js";
import { ClipSurvey, lowestRate } from "../../src/media/video/survey.js";
import { decoderModel, dtsOf, mpeg2, pesOn, ptsOf } from "../support/media.js";
import { continuityErrors, decodeTime, PCR_RANGE, packetsOf, pcr, pid } from "../support/streams.js";

function makePes(size, pts, dts, id = 0xe0) {
  const pes = Buffer.alloc(size, 0x55);
  pes.set([0, 0, 1, id, 0, 0, 0x80, dts === undefined ? 0x80 : 0xc0, dts === undefined ? 5 : 10]);
  writeStamps(pes, 0, pts, dts);
  return pes;
}

const clipOf = (sizes, period = 3600, start = 0) =>
  sizes.map((size, n) => makePes(size, start + Math.floor((n + 1) * period), start + Math.floor(n * period)));
const PAL = { frameRate: { frames: 25, seconds: 1 }, pcrIntervalMs: 40, bufferBits: 200000, pid: 100 };

function playVideo(clips, settings) {
  const warnings = [];
  const scheduler = new VideoScheduler({ ...PAL, warn: (text) => warnings.push(text), ...settings });
  const sink = new MemorySink();
  for (const clip of clips) {
    scheduler.startClip();
    for (const pes of clip) scheduler.push(Buffer.from(pes), sink);
  }
  scheduler.end(sink);
  return { stream: sink.bytes(), warnings };
}

test("at the lowest rate and above, from any time stamp, no frame is late and the buffer holds; below it, one warning", () => {
  const sizes = fc.array(fc.integer({ min: 20, max: 20000 }), { minLength: 3, maxLength: 20 });
  const starts = fc.constantFrom(0, 123456789, 2 ** 33 - 20000);
  fc.assert(
    fc.property(
      fc.array(sizes, { minLength: 1, maxLength: 3 }),
      starts,
      fc.constantFrom(1, 1.3),
      (lists, start, spare) => {
        const clips = lists.map((list) => clipOf(list, 3600, start));
        const surveys = clips.map((clip) => clip.reduce((survey, pes) => survey.add(pes) ?? survey, new ClipSurvey()));
        const lowest = lowestRate(surveys, { ...PAL, lookAheadSeconds: 1, loop: true });
        const rate = Math.round(lowest * spare);
        const rounds = Array(5).fill(clips).flat();
        const { stream, warnings } = playVideo(rounds, { rate });
        const model = decoderModel(stream, rate, 100);
        expect([model.late, warnings, continuityErrors(stream)]).toEqual([0, [], 0]);
        expect(model.peakBits).toBeLessThanOrEqual(200000);
        expect(model.longestWait).toBeLessThanOrEqual(90001);
        expect(model.longestPcrGap).toBeLessThanOrEqual(3600);
        expect(model.worstPcrError).toBeLessThan(0.01);
        expect(pesOn(stream, 100).map(dtsOf)).toEqual(rounds.flat().map((_, n) => (start + n * 3600) % 2 ** 33));
      },
    ),
    { numRuns: 25 },
  );
  const { stream, warnings } = playVideo([clipOf(Array(100).fill(5000))], { rate: 600000 });
  expect(warnings).toEqual([expect.stringMatching(/600000 bit\/s is too low/)]);
  expect(pesOn(stream, 100).length).toBe(100);
});

test("spare rate shortens the start-up delay, and the PCR is exact at 200 Mbit/s", () => {
  const { stream } = playVideo([clipOf(Array(5).fill(9000))], { rate: 200e6, bufferBits: 30e6 });
  expect(2 ** 33 - pcr(packetsOf(stream)[0]) / 300).toBeLessThan(4600);
  expect(decoderModel(stream, 200e6, 100)).toMatchObject({ late: 0, worstPcrError: expect.closeTo(0, 1) });
  expect(pesOn(stream, 100).map((pes) => [pes[9] >> 4, pes[14] >> 4])).toEqual(Array(5).fill([3, 1]));
});

test("a jump in a clip's time stamps is closed up, not filled with nulls", () => {
  const { stream, warnings } = playVideo([[...clipOf([99, 99]), ...clipOf([99, 99], 3600, 1e9)]], { rate: 1e6 });
  expect([pesOn(stream, 100).map(dtsOf), warnings.length]).toEqual([[0, 3600, 7200, 10800], 1]);
});

function playAudio(clips, settings = {}) {
  const warnings = [];
  const common = { pid: 101, samplesPerFrame: 1152, sampleRate: 48000, pesSize: 398, videoStep: 3600 };
  const scheduler = new AudioScheduler({ ...common, warn: (text) => warnings.push(text), ...settings });
  const sink = new MemorySink();
  for (const { sizes, length, first = 3600, lengthAtEnd = length } of clips) {
    scheduler.setClipLength(length);
    for (const size of sizes) scheduler.push(makePes(size, first, undefined, 0xbd), sink);
    scheduler.setClipLength(lengthAtEnd);
    scheduler.startClip();
  }
  const stream = sink.bytes();
  return {
    pts: pesOn(stream, 101).map(ptsOf),
    layout: packetsOf(stream)
      .map((packet) => (pid(packet) === 101 ? "a" : "."))
      .join(""),
    warnings,
  };
}

test("audio keeps its first time stamp, counts padded frames, and puts a join's nulls behind the old clip", () => {
  expect(playAudio([{ sizes: [398, 398, 398], first: 3750 }]).pts).toEqual([3750, 5910, 8070]);
  expect(playAudio([{ sizes: [640, 641, 641] }], { sampleRate: 44100, pesSize: 640 }).pts).toEqual([3600, 5951, 8302]);
  expect(playAudio([{ sizes: [398, 398] }, { sizes: [398] }])).toMatchObject({
    layout: ".aaaaaa....aaa",
    pts: [3600, 5760, 10800],
  });
  expect(playAudio([{ sizes: [100, 398, 200, 398] }]).layout).toBe(".a..aaaaa.aaa");
});

test("audio that outlasts its length is dropped, so time never runs backwards", () => {
  const sizes = Array(5).fill(398);
  expect(playAudio([{ sizes, length: 7200 }, { sizes: [398] }])).toMatchObject({
    pts: [3600, 5760, 7920, 10800],
    warnings: [expect.any(String)],
  });
  expect(playAudio([{ sizes, lengthAtEnd: 7200 }, { sizes }]).pts).toEqual([
    3600, 5760, 7920, 10080, 12240, 15120, 17280, 19440,
  ]);
});

test.each([
  [25, 1, 48000, 1152],
  [30000, 1001, 44100, 1152],
  [24000, 1001, 44100, 1536],
])(
  "at %i/%i Hz with %i Hz audio, clips start together and on time for three days",
  (frames, seconds, sampleRate, samplesPerFrame) => {
    const period = (90000 * seconds) / frames;
    const rate = 76000;
    const warn = (text) => expect.unreachable(text);
    const video = new VideoScheduler({ ...PAL, frameRate: { frames, seconds }, rate, pcrIntervalMs: 1000, warn });
    const audio = new AudioScheduler({
      pid: 101,
      samplesPerFrame,
      sampleRate,
      pesSize: 20,
      videoStep: Math.floor(period),
      warn,
    });
    // Only one frame in 200 is played: the clocks are the same, and the three days take a second.
    const watch = (streamRate) => {
      const sink = {
        packets: 0,
        write(batch) {
          for (let at = 0; at < batch.length; at += 188) {
            if (!(batch[at + 1] & 0x40)) continue;
            sink.stamp = decodeTime(Buffer.from(batch.buffer, batch.byteOffset + at, 188));
            sink.lead =
              ((sink.stamp - ((sink.packets + at / 188) * 1504 * 90000) / streamRate + 2 ** 35 + 90000) % 2 ** 33) -
              90000;
          }
          sink.packets += batch.length / 188;
        },
      };
      return sink;
    };
    const [videoOut, audioOut] = [watch(rate), watch(audio.rate)];
    const offsets = new Set();
    const leads = [];
    for (let clip = 0; video.duration < 3 * 86400 * 90000; clip++) {
      const count = [1501, 2250, 4003][clip % 3];
      let videoStart = 0;
      video.startClip((pts) => {
        videoStart = pts % 2 ** 33;
      });
      for (let n = 0; n < count; n = n < count - 1 ? Math.min(n + 200, count - 1) : count) {
        video.push(makePes(30, Math.floor((n + 1) * period), Math.floor(n * period)), videoOut);
      }
      audio.setClipLength(Math.floor(count * period));
      audio.push(makePes(20, Math.floor(period), undefined, 0xc0), audioOut);
      audio.startClip();
      offsets.add(audioOut.stamp - videoStart);
      leads.push(audioOut.lead);
    }
    expect([...offsets]).toEqual([0]);
    expect(Math.max(...leads) - Math.min(...leads)).toBeLessThan(2 * (samplesPerFrame / sampleRate) * 90000);
  },
);

test.each([20, 101, 102, 103, 284, 285, 3000])(
  "a key frame with a slice of %i bytes is flagged, beside an exact PCR",
  (size) => {
    const frames = [mpeg2("S G I0", { size }), mpeg2("P1", { size }), mpeg2("S G I0", { size })];
    const clip = frames.map((frame, n) => Buffer.concat([makePes(19, 3600 * (n + 1), 3600 * n), frame]));
    const scheduler = new VideoScheduler({ ...PAL, rate: 1_504_000, warn: () => {} });
    const sink = new MemorySink();
    for (const pes of clip) scheduler.push(Buffer.from(pes), sink);
    scheduler.end(sink);
    const stream = Buffer.from(sink.bytes());
    const packets = packetsOf(stream);
    const isFlagged = (packet) => (packet[3] & 0x20) !== 0 && (packet[5] & 0x50) === 0x50;
    expect(packets.filter((packet) => packet[1] & 0x40).map(isFlagged)).toEqual([true, false, true]);
    const origins = packets.flatMap((packet, index) =>
      pcr(packet) === undefined ? [] : (pcr(packet) - 27_000 * index + PCR_RANGE) % PCR_RANGE,
    );
    expect([new Set(origins).size, continuityErrors(stream), pesOn(stream, 100)]).toEqual([1, 0, clip]);
  },
);
