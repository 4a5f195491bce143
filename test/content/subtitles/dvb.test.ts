import fc from "fast-check";
import { expect, test } from "vitest";
import { subtitleDisplayFor } from "../../../src/content/subtitles/dvb-display.js";
import { displaySetsOf } from "../../../src/content/subtitles/dvb-screens.js";
import { codeLines, pixelBitsOf, segmentsOfPes, splitSegments } from "../../../src/content/subtitles/dvb-segments.js";
import { DisplaySetSender, measured } from "../../../src/content/subtitles/dvb-sender.js";
import { Flaws } from "../../../src/core/flaws.js";
import { decodeLines, faultsOfArrivals, secondsOf, segmentsIn } from "../../support/subtitle-decoder.js";

const SEEDED = { seed: 743, numRuns: 60, endOnFailure: true };
const bitmap = (height, bytes) => ({
  left: 60,
  width: 600,
  height,
  fields: [new Uint8Array(bytes), new Uint8Array(bytes)],
});

/** The PES packets of cues that go on air 2 s in, each with the times of its transport packets. */
function send(cues, lines, more = () => {}) {
  const display = subtitleDisplayFor(lines);
  const bitmaps = cues.map(({ height = 80, bytes = 2000 }) => bitmap(height, bytes));
  const sets = measured(displaySetsOf(cues, bitmaps, display, new Flaws()), display);
  const arrivals = [];
  const sender = new DisplaySetSender(display, 0, (pes, start, duration) => {
    const count = Math.round((duration * display.rate) / 1504 / 90_000);
    const times = Array.from({ length: count }, (_, index) => (start + (index * duration) / count) / 90_000);
    arrivals.push({ pes: Buffer.from(pes), times });
  });
  sender.play(sets, 180_000, 180_000, Infinity);
  more(sender);
  sender.advance(0, 90 * (Math.max(...cues.map(({ end }) => end)) + 10_000));
  return arrivals;
}

/** Each display set's time in the cues' seconds, and the tops of its regions. */
const screensOf = (arrivals) =>
  arrivals.flatMap(({ pes }) => {
    const page = segmentsIn(pes).find(({ type }) => type === 0x10)?.body;
    const tops = page && Array.from({ length: (page.length - 2) / 6 }, (_, index) => page.readUInt16BE(6 * index + 6));
    return page ? [[Math.round(100 * secondsOf(pes) - 200) / 100, ...tops]] : [];
  });

test("pixels are coded as the standard's table has them", () => {
  const line = [1, 2, 3, 0, ...Array(5).fill(3), 0, 0, ...Array(12).fill(1), ...Array(29).fill(0)];
  const bits = "01 10 11 0001 00101011 000001 000010000001 0000110000000000 000000 000000".replaceAll(" ", "");
  const bytes = bits.match(/.{8}/g).map((byte) => Number.parseInt(byte, 2));
  expect([...codeLines([Uint8Array.from(line)])]).toEqual([0x10, ...bytes, 0xf0]);
});

test("any lines of pixels decode to themselves", () => {
  const runs = fc.array(fc.tuple(fc.nat(3), fc.oneof(fc.nat(30), fc.nat(600))));
  fc.assert(
    fc.property(fc.array(runs, { maxLength: 4 }), (given) => {
      const lines = given.map((line) => line.flatMap(([pixel, length]) => Array(length).fill(pixel)));
      expect(decodeLines(codeLines(lines.map((line) => Uint8Array.from(line))))).toEqual(lines);
    }),
    { ...SEEDED, numRuns: 200 },
  );
});

test("cues are shown on time, stacked where they overlap, and sent again before they time out", () => {
  const cues = [
    { start: 0, end: 1000 },
    { start: 1000, end: 3000 },
    { start: 2000, end: 4000 },
    { start: 2520, end: 3000, atTop: true },
    { start: 10_000, end: 300_000 },
  ];
  expect(screensOf(send(cues, 576))).toEqual([
    [0, 450],
    [1, 450],
    [2, 370, 450],
    [2.52, 46, 370, 450],
    [3, 450],
    [4],
    [10, 450],
    [130, 450],
    [250, 450],
    [300],
  ]);
});

test("the next clip clears the screen, and nothing later of the one before is shown", () => {
  const cues = [
    { start: 0, end: 3000 },
    { start: 4000, end: 5000 },
  ];
  expect(screensOf(send(cues, 576, (sender) => sender.play([], 0, 360_000, Infinity)))).toEqual([[0, 450], [2]]);
});

test("however large and dense the cues, a decoder's buffers hold them, and the screen ends clear", () => {
  const cue = fc.record({
    start: fc.nat(20_000),
    length: fc.integer({ min: 1, max: 4000 }),
    height: fc.integer({ min: 2, max: 500 }),
    bytes: fc.nat(35_000),
  });
  fc.assert(
    fc.property(
      fc.array(cue, { minLength: 1, maxLength: 40, size: "max" }),
      fc.boolean(),
      fc.constantFrom(1, 8),
      (given, isHd, divisor) => {
        const cues = given.map((each) => ({
          ...each,
          end: each.start + each.length,
          bytes: Math.floor(each.bytes / divisor),
        }));
        const arrivals = send(cues, isHd ? 1080 : 576);
        expect(faultsOfArrivals(arrivals, isHd ? "HD" : "SD")).toEqual([]);
        expect(screensOf(arrivals).at(-1)).toHaveLength(1);
        const stamps = arrivals.map(({ pes }) => secondsOf(pes));
        expect(stamps).toEqual(stamps.toSorted((a, b) => a - b));
      },
    ),
    SEEDED,
  );
});

test("damaged segments are read as far as they are whole", () => {
  const [{ pes }] = send([{ start: 0, end: 1000, bytes: 10 }], 1080).filter((each) => each.pes.length > 100);
  fc.assert(
    fc.property(fc.nat(pes.length), fc.array(fc.tuple(fc.nat(pes.length - 1), fc.nat(255))), (length, changes) => {
      const damaged = Buffer.from(pes);
      for (const [at, byte] of changes) damaged[at] = byte;
      const segments = Buffer.concat(segmentsOfPes(damaged.subarray(0, length)));
      expect(Buffer.concat(splitSegments(segments))).toEqual(segments);
      expect(pixelBitsOf(segments)).toBeGreaterThanOrEqual(0);
    }),
    SEEDED,
  );
});
