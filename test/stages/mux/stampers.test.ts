import fc from "fast-check";
import { expect, test } from "vitest";
import { crc32, writeCrc } from "../../../src/core/crc.js";
import { MemoryFeed } from "../../../src/core/feed.js";
import { SectionAssembler } from "../../../src/core/section-assembler.js";
import { packetizeSections } from "../../../src/core/section-packetizer.js";
import { LoopStamper } from "../../../src/stages/mux/loop-stamper.js";
import { CbrMultiplexer } from "../../../src/stages/mux/multiplexer.js";
import { PcrReport } from "../../../src/stages/mux/pcr-report.js";
import { PcrRestamper } from "../../../src/stages/mux/pcr-restamper.js";
import { PcrStamper } from "../../../src/stages/mux/pcr-stamper.js";
import { TimeTableStamper } from "../../../src/stages/mux/time-stamper.js";
import { leadsOverDays } from "../../support/days.js";
import {
  decodeTimes,
  makePacket,
  makeSection,
  PCR_RANGE,
  packetsOf,
  pcrs,
  runStage,
  timingOf,
  writesOf,
} from "../../support/streams.js";

const stream = (count, options) => Buffer.concat(Array.from({ length: count }, (_, i) => makePacket(options(i))));

test.each([
  ["227 million packets", 227_000_000],
  ["2^42 bytes", Math.floor(2 ** 42 / 188)],
  ["the PCR's wrap", Math.floor((PCR_RANGE * 13271000) / (1504 * 27e6))],
])("tspcrstamp's formula holds across %s", (_, middle) => {
  const first = middle - 500;
  const expected = Array.from({ length: 1000 }, (_, i) =>
    Number((((188n * BigInt(first + i) + 10n) * 216_000_000n) / 13271000n) % BigInt(PCR_RANGE)),
  );
  expect(
    pcrs(
      runStage(
        new PcrStamper(13271000, first * 188),
        stream(1000, () => ({ pcr: 7 })),
      ),
    ),
  ).toEqual(expected);
});

test("tspcrrestamp anchors on a PCR of 0, wraps, and restarts the paired PID when decode times go back", () => {
  expect(
    pcrs(
      runStage(
        new PcrRestamper(1504000),
        stream(3, () => ({ pcr: 0 })),
      ),
    ),
  ).toEqual([0, 27000, 54000]);
  expect(
    pcrs(
      runStage(
        new PcrRestamper(1504000),
        stream(2, () => ({ pcr: PCR_RANGE - 1 })),
      ),
    ),
  ).toEqual([PCR_RANGE - 1, 26999]);
  const plan = [{ pcr: 100 }, { pid: 9, pts: 900 }, { pcr: 1 }, { pid: 9, pts: 0 }, { pcr: 5 }, { pcr: 1 }];
  const output = runStage(new PcrRestamper(1504000, [{ pesPid: 9, pcrPid: 256 }]), Buffer.concat(plan.map(makePacket)));
  expect(pcrs(output)).toEqual([100, 54100, 5, 27005]);
  expect([0, 2, 4, 5].map((i) => packetsOf(output)[i][5] >> 7)).toEqual([0, 0, 1, 0]);
});

test("tspcrmeasure prints a wrap as a small step, a step back as negative, and no step as inf", () => {
  const input = Buffer.concat([PCR_RANGE - 27000, 0, 0, PCR_RANGE - 5].map((pcr) => makePacket({ pcr })));
  const text = runStage(new PcrReport(1504000), input).toString();
  expect(text.match(/pcr delta is -?\d+/g)).toEqual(["pcr delta is 27000", "pcr delta is 0", "pcr delta is -5"]);
  expect(text).toContain("rate is inf\n");
});

test("tsstamp passes unevenly spaced stamps unchanged, across the wrap too", () => {
  fc.assert(
    fc.property(fc.array(fc.nat(63000), { minLength: 1 }), fc.constantFrom(0xc0, 0xe0, 0xbd), (steps, streamId) => {
      let time = 2 ** 33 - 100_000;
      const input = stream(steps.length, (i) => {
        time = (time + steps[i]) % 2 ** 33;
        return { pts: time, streamId };
      });
      expect(runStage(new LoopStamper(1e6), input).equals(input)).toBe(true);
    }),
  );
});

test("with no PCR, a jump adds the step; a long pause is a jump only in audio and video", () => {
  const times = [0, 100, 300, 0, 100, 90000];
  const stamped = (streamId) =>
    decodeTimes(
      runStage(
        new LoopStamper(1e6),
        stream(6, (i) => ({ pts: times[i], streamId })),
      ),
    );
  expect(stamped(0xc0)).toEqual([0, 100, 300, 500, 600, 700]);
  expect(stamped(0xbd)).toEqual([0, 100, 300, 500, 600, 90500]);
});

test("the first PCR is kept if it makes sense, and otherwise moved so that no frame is late", () => {
  const clip = (origin, pcrPid) =>
    stream(3000, (i) =>
      i % 40 === 0 ? { pid: pcrPid, pcr: origin + i * 27000 } : { pts: i % 40 === 5 ? 90000 + i * 90 : undefined },
    );
  for (const pcrPid of [256, 300]) {
    expect(pcrs(runStage(new LoopStamper(1504000), clip(13e6, pcrPid)))[0]).toBe(13e6);
    const moved = runStage(new LoopStamper(1504000), clip(200e6, pcrPid));
    expect(timingOf(moved, 1504000)).toEqual({ worstPcrErrorNs: 0, stepsBack: 0, latePackets: 0, frames: 75 });
    expect(runStage(new LoopStamper(1504000), clip(200e6, pcrPid), [188, 940]).equals(moved)).toBe(true);
  }
});

// One packet a frame keeps three days short. Each loop lasts a little longer or shorter than its frames.
const video = stream(20, (i) => ({ pid: 100, counter: i, pcr: i * 10_800_000, pts: 30000 + i * 36000 }));
const audio = stream(33, (i) => ({ pid: 101, counter: i, pts: 60000 + i * 21600, streamId: 0xc0 }));

test("leads hold for three days when video and audio loop separately", () => {
  const inputs = [
    { rate: 3761, feed: new MemoryFeed(video) },
    { rate: 6266, feed: new MemoryFeed(audio) },
    { rate: 100_000, feed: new MemoryFeed(makePacket({ pid: 8191 })) },
  ];
  const result = leadsOverDays(new CbrMultiplexer(inputs), 110_027, { 100: 20, 101: 33 });
  expect(result).toMatchObject({ wraps: 2, wrongPcrs: 0 });
  expect(result.worstDriftMs).toBeLessThanOrEqual(10);
});

test("leads hold for three days when one multiplex loops", () => {
  const multiplex = Buffer.concat([video, audio]);
  const result = leadsOverDays({ read: () => Buffer.from(multiplex) }, 9960, { 100: 20, 101: 33 });
  expect(result).toMatchObject({ wraps: 2, wrongPcrs: 0 });
  expect(result.worstDriftMs).toBeLessThanOrEqual(10);
});

test("tstdt sets each TDT and TOT wherever it lies in the packets, and nothing else", () => {
  fc.assert(
    fc.property(fc.array(fc.tuple(fc.constantFrom(0x70, 0x72, 0x73), fc.integer({ min: 14, max: 400 }))), (shapes) => {
      const sections = shapes.map(([tableId, size]) => makeSection(tableId === 0x70 ? 8 : size).fill(tableId, 0, 1));
      // 2040-01-02 03:04:05 UTC is MJD 66155, which wraps to 619.
      const stamper = new TimeTableStamper(() => Date.UTC(2040, 0, 2, 3, 4, 5) / 1000);
      const output = writesOf(new SectionAssembler(20), runStage(stamper, packetizeSections(20, sections), [188]));
      for (const section of sections) {
        if (section[0] !== 0x72) section.set([0x02, 0x6b, 3, 4, 5], 3);
        if (section[0] === 0x73) writeCrc(section);
      }
      expect(Buffer.concat(output).equals(Buffer.concat(sections))).toBe(true);
      expect(output.every((section) => section[0] !== 0x73 || crc32(section) === 0)).toBe(true);
    }),
  );
});
