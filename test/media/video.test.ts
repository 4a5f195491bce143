import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { UserError } from "../../src/core/errors.js";
import { findStartCodes } from "../../src/media/start-code.js";
import { findVideoFormat } from "../../src/media/video/format.js";
import { VideoReport } from "../../src/media/video/report.js";
import { VideoPesWriter } from "../../src/media/video/to-pes.js";
import { VbvChecker } from "../../src/media/video/vbv.js";
import { VbvPlot } from "../../src/media/video/vbv-plot.js";
import { bits, dtsOf, mpeg2, payloadOf, ptsOf, se, signed, u, ue } from "../support/media.js";
import { runStage, writesOf } from "../support/streams.js";

function wrap(bytes, options = {}, sizes = undefined) {
  const warnings = [];
  const writer = new VideoPesWriter({ name: "v", warn: (message) => warnings.push(message), ...options });
  const packets = writesOf(writer, bytes, sizes);
  const inFrames = (read) => packets.map((pes) => signed(read(pes)) / 3600);
  return { packets, warnings, duration: writer.duration, pts: inFrames(ptsOf), dts: inFrames(dtsOf) };
}

test("findStartCodes agrees with a plain search, across its windows too", () => {
  const tails = fc.array(fc.constantFrom(0, 0, 0, 1, 2), { maxLength: 60, size: "max" });
  fc.assert(
    fc.property(fc.constantFrom(0, 16360), tails, fc.nat(8), fc.nat(2), (lead, tail, from, lowest) => {
      const bytes = Buffer.concat([Buffer.alloc(lead, 9), Buffer.from(tail)]);
      const isStart = (at) =>
        at >= from && !bytes[at] && !bytes[at + 1] && bytes[at + 2] === 1 && bytes[at + 3] >= lowest;
      expect(findStartCodes(bytes, from, lowest)).toEqual(tail.map((_, i) => lead + i).filter(isStart));
    }),
    { numRuns: 2000 },
  );
});

describe("MPEG-2", () => {
  test("keeps every byte, however it arrives, and marks a lone PTS as such", () => {
    const stream = Buffer.concat([mpeg2("S G I0 P3 B1 B2 G I2 B0 B1"), Buffer.of(0, 0, 1, 0xb7)]);
    fc.assert(
      fc.property(fc.array(fc.integer({ min: 1, max: 200 }), { minLength: 1 }), (sizes) => {
        const { packets, warnings } = wrap(stream, {}, sizes);
        expect(Buffer.concat(packets.map(payloadOf)).equals(stream)).toBe(true);
        expect(packets.map((pes) => pes[9] >> 4)).toEqual([3, 3, 2, 2, 3, 2, 2]);
        expect(warnings).toEqual([]);
      }),
    );
  });

  test("follows the first picture's reference, and groups with no sequence header", () => {
    const { pts, dts, packets } = wrap(mpeg2("S G I2 B0 B1 G I0 P1"));
    expect([pts, dts]).toEqual([
      [3, 1, 2, 4, 5],
      [0, 1, 2, 3, 4],
    ]);
    expect(payloadOf(packets[3])[3]).toBe(0xb8);
  });

  test.each([
    [1, [3753, 7507, 11261]],
    [7, [1501, 3003, 4504]],
  ])("times rate code %i", (rateCode, stamps) => {
    const { packets, duration } = wrap(mpeg2("S G I0 P1 P2", { rateCode }));
    expect([packets.map(ptsOf), duration]).toEqual([stamps, stamps[2]]);
  });

  test("keeps a field pair in one packet, and times pulldown", () => {
    expect(wrap(mpeg2("S G I0t P0b P2t P2b B1t B1b")).pts).toEqual([1, 3, 2]);
    const { pts, dts } = wrap(mpeg2("S G I0r P3 B1 B2r P6r B4r B5 P7"));
    expect(pts).toEqual([1, 5, 2.5, 3.5, 8.5, 6, 7.5, 10]);
    expect(dts).toEqual([0, 1, 2.5, 3.5, 5, 6, 7.5, 8.5]);
  });

  test("counts on when the reference wraps in a stream with no groups", () => {
    const pictures = Array.from({ length: 2100 }, (_, n) => `${n ? "P" : "I"}${n % 1024}`);
    expect(wrap(mpeg2(`S ${pictures.join(" ")}`)).pts).toEqual(pictures.map((_, n) => n + 1));
  });

  test.each([
    [1, 2],
    [18000, 2],
    [18001, 4],
    [32401, 8],
  ])("a limit of %i leaves %i frames", (ptsLimit, frames) => {
    const { packets, duration } = wrap(mpeg2("S G I0 P1 G I0 P1 G I0 P1 G I0 P1"), { ptsLimit });
    expect([packets.length, duration]).toEqual([frames, frames * 3600]);
  });

  test("starts a capture at its first key frame, and notices a cut", () => {
    const { pts, warnings } = wrap(mpeg2("P7 B5 S G I0 P1").subarray(0, -104));
    expect(pts).toEqual([1, 2]);
    expect(warnings.join()).toMatch(/skipping \d+ bytes.*cut off inside its last picture/);
    expect(() => wrap(mpeg2("S G I0", { rateCode: 0 }))).toThrow(/no valid frame rate; give one with --fps/);
  });

  test("the report has exact rates, counts the last picture and names the 4:2:2 profile", () => {
    const options = { rateCode: 4, indication: 0x85 };
    const stream = Buffer.concat([mpeg2("S G I0 P1", options), mpeg2("G I0", { size: 5000 })]);
    const text = runStage(new VideoReport("v", () => {}), stream).toString();
    const [, size, rate] = [...text.matchAll(/size: (\d+) bytes.*: (\S+)bps/g)][1];
    expect(rate).toBe(((size * 8 * 30000) / 2002).toFixed(6));
    expect(text).toMatch(/ 0\.000000bps.*maximum frame size was:50\d\d bytes/s);
    expect(text).toContain("profile is 4:2:2, level is Main");
  });

  test.each([
    [{ size: 4970, delay: 18000 }, []],
    [{ size: 20000, delay: 18000 }, ["Underrun"]],
    [{ size: 4970, delay: 900 }, ["Underrun"]],
    [{ size: 2000, delay: 18000 }, ["Overrun"]],
    [{ size: 2000 }, []],
    [{ size: 9000 }, ["Underrun"]],
  ])("the buffer check of %o finds %o", (options, faults) => {
    const checker = new VbvChecker("v", () => {});
    const steps = [];
    checker.push(mpeg2(`S G I0${" P1".repeat(59)}`, options), (step) => steps.push(step));
    checker.end((step) => steps.push(step));
    expect(steps.length).toBe(60);
    expect([...new Set(steps.flatMap(({ fault }) => fault ?? []))]).toEqual(faults);
  });

  test("a long plot stays small and keeps its one fault", () => {
    const plot = new VbvPlot();
    for (let index = 0; index < 50000; index++) {
      plot.add({ index, before: 900, after: 100, bufferBits: 1000, fault: index === 31337 ? "Overrun" : undefined });
    }
    expect(plot.toSvg().length).toBeLessThan(60000);
    expect(plot.toSvg().match(/<circle/g).length).toBe(1);
  });
});

describe("H.264 that x264 cannot make", () => {
  const nal = (header, ...fields) => Buffer.concat([Buffer.of(0, 0, 0, 1, header), bits(...fields, "1")]);
  const parameters = (order = ue(0) + ue(0)) => [
    nal(0x67, u(8, 77), u(8, 0), u(8, 30), ue(0), ue(0), order, ue(4), "0", ue(44), ue(17), "0 0 1 0 0"),
    nal(0x68, ue(0), ue(0), "00", ue(0), ue(0), ue(0), "000", se(0), se(0), se(0), "000"),
  ];
  /** `order` is the bits that give the picture order. */
  function slice(type, frameNumber, structure, order, marking = "0") {
    const field = { frame: "0", top: "10", bottom: "11" }[structure];
    const start = [ue(0), ue({ P: 5, B: 6, IDR: 7 }[type]), ue(0), u(4, frameNumber), field];
    if (type === "IDR") return nal(0x65, ...start, ue(0), order, "00");
    return type === "P" ? nal(0x41, ...start, order, "00", marking) : nal(0x01, ...start, order, "1000");
  }
  const frameRate = { frames: 25, seconds: 1 };

  test("field pairs share a packet, and each field gets a delimiter", () => {
    const pair = (first, second, number, order) => [
      slice(first, number, "top", u(4, order)),
      slice(second, number, "bottom", u(4, order + 1)),
    ];
    const stream = Buffer.concat([
      ...parameters(),
      ...pair("IDR", "P", 0, 0),
      ...pair("P", "P", 1, 4),
      ...pair("B", "B", 2, 2),
    ]);
    const { packets, pts } = wrap(stream, { frameRate }, [7]);
    expect(pts).toEqual([1, 3, 2]);
    expect(
      packets.map(
        (pes) =>
          payloadOf(pes)
            .toString("hex")
            .match(/0000000109f0/g).length,
      ),
    ).toEqual([2, 2, 2]);
    expect(wrap(Buffer.concat(packets.map(payloadOf)), { frameRate }).packets).toEqual(packets);
    expect(() => wrap(stream)).toThrow(/H\.264 video with no valid frame rate/);
    expect(findVideoFormat(stream)).toMatchObject({
      width: 720,
      height: 576,
      profile: "Main",
      level: "3",
      bufferBits: 12e6,
    });
  });

  test("a memory management reset restarts the order", () => {
    const frames = [
      ["IDR", 0, 0],
      ["P", 1, 6],
      ["P", 2, 10, `1${ue(5)}${ue(0)}`],
      ["P", 1, 4],
      ["B", 2, 2],
    ];
    const slices = frames.map(([type, number, order, marking]) => slice(type, number, "frame", u(4, order), marking));
    expect(wrap(Buffer.concat([...parameters(), ...slices]), { frameRate }).pts).toEqual([1, 2, 3, 5, 4]);
  });

  test("order type 1", () => {
    const cycle = `${ue(1)}1${se(-2)}${se(0)}${ue(1)}${se(4)}`;
    const frames = [
      ["IDR", 0],
      ["P", 1],
      ["B", 2],
      ["P", 2],
      ["B", 3],
    ];
    const slices = frames.map(([type, number]) => slice(type, number, "frame", ""));
    expect(wrap(Buffer.concat([...parameters(cycle), ...slices]), { frameRate }).pts).toEqual([1, 3, 2, 5, 4]);
  });

  test("damage anywhere gives packets or a plain error", () => {
    const h264 = Buffer.concat([...parameters(), slice("IDR", 0, "frame", "0000"), slice("P", 1, "top", "0100")]);
    const hevcStart = Buffer.from(
      "0000014201010160000003009000000300000300" +
        "3ca00a080f165959a4932b9a020000030002000003003210" +
        "0000014401c172b46240" +
        "0000012601af0868",
      "hex",
    );
    const streams = fc.constantFrom(h264, hevcStart, mpeg2("S G I0 P2 B1", { size: 4 }));
    fc.assert(
      fc.property(streams, fc.array(fc.tuple(fc.nat(), fc.nat(255)), { maxLength: 4 }), (stream, changes) => {
        const damaged = Buffer.from(stream);
        for (const [at, byte] of changes) damaged[at % damaged.length] = byte;
        try {
          expect(wrap(damaged, { frameRate }).packets.length).toBeGreaterThan(0);
        } catch (error) {
          expect(error).toBeInstanceOf(UserError);
        }
      }),
      { numRuns: 1500 },
    );
  });
});

test("a group header of MPEG-4 part 2 is not taken for a sequence header", () => {
  expect(findVideoFormat(Buffer.from("000001b3001007000001b610608d7fffff", "hex"))).toBeUndefined();
});
