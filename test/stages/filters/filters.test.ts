import fc from "fast-check";
import { expect, test } from "vitest";
import { writeCrc } from "../../../src/core/crc.js";
import { MemoryFeed } from "../../../src/core/feed.js";
import { M2TS_LAYOUT, PacketFramer } from "../../../src/core/framer.js";
import { chain } from "../../../src/core/stage.js";
import { IntactPackets } from "../../../src/io/serial/intact-packets.js";
import { continuityReport, discontinuityMarker } from "../../../src/stages/filters/counters.js";
import { eitActualToOther, eitMapper } from "../../../src/stages/filters/eit.js";
import { fromIsochronousDump } from "../../../src/stages/filters/ieee1394.js";
import { fromM2ts, toM2ts } from "../../../src/stages/filters/m2ts.js";
import { NullShaper } from "../../../src/stages/filters/null-shaper.js";
import { nullFiller, variableRatePadder } from "../../../src/stages/filters/padding.js";
import { fixture } from "../../support/shell.js";
import { makePacket, makeSection, PCR_RANGE, packetsOf, pid, runStage } from "../../support/streams.js";

const stream = (plan) => Buffer.concat(plan.map(makePacket));
const indexesOfData = (bytes) => packetsOf(bytes).flatMap((packet, index) => (pid(packet) === 8191 ? [] : index));
const batches = fc.array(
  fc.integer({ min: 1, max: 9 }).map((packets) => packets * 188),
  { minLength: 1 },
);

test("tsnullfiller has written floor(k x OUT / IN) packets after the k-th", () => {
  fc.assert(
    fc.property(
      fc.integer({ min: 1e6, max: 4e7 }),
      fc.integer({ min: 1, max: 4e6 }),
      batches,
      (input, extra, sizes) => {
        const output = runStage(nullFiller(input + extra, input), stream(Array(50).fill({})), sizes);
        expect(indexesOfData(output)).toEqual(
          Array.from({ length: 50 }, (_, k) => Math.floor((k * (input + extra)) / input)),
        );
      },
    ),
  );
});

test("tsvbr2cbr gives each packet its exact share, through wraps and discontinuities", () => {
  const interval = fc.record({
    packets: fc.integer({ min: 1, max: 7 }),
    ticks: fc.oneof(fc.integer({ min: 2e5, max: 1e6 }), fc.constantFrom(0, -5e6, 3e7)),
  });
  fc.assert(
    fc.property(fc.array(interval, { minLength: 1 }), batches, (intervals, sizes) => {
      // 420 is a multiple of every interval's packet count, so these durations are whole numbers.
      let [pcr, duration, elapsed] = [PCR_RANGE - 2e6, 27000 * 420, 0];
      const [plan, expected] = [[], []];
      const add = (options) => {
        plan.push(options);
        expected.push(Math.floor(elapsed / 420 / 27000));
        elapsed += duration;
      };
      for (const { packets, ticks } of intervals) {
        if (ticks > 0 && ticks <= 27e6) duration = (ticks * 420) / packets;
        for (let i = 0; i < packets; i++) add(i === 0 ? { pcr } : {});
        pcr = (pcr + ticks + PCR_RANGE) % PCR_RANGE;
      }
      add({ pcr });
      expect(indexesOfData(runStage(variableRatePadder(1504000), stream(plan), sizes))).toEqual(expected);
    }),
  );
  expect(() => runStage(variableRatePadder(1e6), fixture("video.ts"))).toThrow(/runs at 2\d{6} bit\/s/);
});

test("M2TS stamps count at 27 MHz, and give every packet its index back", () => {
  const records = runStage(toM2ts(48000000, 0), stream([{}, {}, {}]));
  expect([0, 192, 384].map((at) => records.readUInt32BE(at))).toEqual([0, 846, 1692]);
  fc.assert(
    fc.property(
      fc.array(fc.boolean()),
      fc.integer({ min: 3e4, max: 1e8 }),
      fc.integer({ min: 1, max: 500 }),
      (used, rate, size) => {
        const input = stream([true, ...used].map((isData) => ({ pid: isData ? 256 : 8191 })));
        const reader = chain(new PacketFramer(() => {}, M2TS_LAYOUT), fromM2ts(rate));
        expect(indexesOfData(runStage(reader, runStage(toM2ts(rate, 3), input), [size]))).toEqual(indexesOfData(input));
      },
    ),
  );
  expect(() => runStage(fromM2ts(1e6), runStage(toM2ts(2300000, 0), fixture("video.ts")))).toThrow("too low");
});

test("i13942ts skips other records by their length, and a cut-off packet", () => {
  const record = (format, data) =>
    Buffer.concat([Buffer.of((data.length + 8) >> 8, data.length + 8, 0, 0, 0, 6, 0xc4, 0, format, 0, 0, 0), data]);
  const unit = Buffer.concat([Buffer.alloc(4), makePacket()]);
  const dump = Buffer.concat([
    record(0x80, record(0xa0, unit)),
    record(0xa0, unit),
    record(0xa0, Buffer.concat([unit, unit])),
  ]);
  fc.assert(
    fc.property(fc.integer({ min: 1, max: 400 }), (size) => {
      expect(runStage(fromIsochronousDump(), dump.subarray(0, -1), [size]).equals(stream([{}, {}]))).toBe(true);
    }),
  );
});

test("tsccc expects 15 after 14, compares duplicates, and heeds discontinuities and packets without payload", () => {
  const packets = [14, 0, 0, 1, 1, 9, 10].map((counter, i) => makePacket({ counter, pcr: i, fill: i === 4 ? 1 : 0 }));
  packets[5][5] |= 0x80;
  packets[6][3] &= ~0x10;
  const lines = runStage(continuityReport(), Buffer.concat(packets)).toString();
  expect(lines.match(/\d+, expected.*/g)).toEqual([
    "1, expected 15, found 0",
    "4, expected 2, found 1",
    "6, expected 9, found 10",
  ]);
});

test("tsdiscont leaves the payload behind an empty adaptation field alone", () => {
  const packet = makePacket({ fill: 0xff }).fill(0x30, 3, 4).fill(0, 4, 5);
  expect(
    runStage(
      discontinuityMarker(() => {}),
      packet,
    ),
  ).toEqual(packet);
});

test("tsnullshaper's sources fill runs of nulls in turn, through their loops and however the input is cut", () => {
  const loops = fc.array(fc.integer({ min: 1, max: 5 }), { minLength: 1, maxLength: 2 });
  fc.assert(
    fc.property(fc.array(fc.constantFrom(1, 8191, 8191), { minLength: 1 }), loops, batches, (pids, lengths, sizes) => {
      const loopPids = lengths.map((length, source) => Array.from({ length }, (_, i) => 100 * (source + 1) + i));
      const sources = loopPids.map((loop) => ({ feed: new MemoryFeed(stream(loop.map((pid) => ({ pid })))) }));
      const turnOf = (index) => pids.slice(0, index).filter((each) => each === 8191).length;
      const pidAt = (turn) => {
        const loop = loopPids[turn % loopPids.length];
        return loop[Math.floor(turn / loopPids.length) % loop.length];
      };
      const output = runStage(new NullShaper(sources, () => 0), stream(pids.map((pid) => ({ pid }))), sizes);
      expect(packetsOf(output).map(pid)).toEqual(pids.map((own, index) => (own === 1 ? 1 : pidAt(turnOf(index)))));
    }),
  );
});

test("a timed tsnullshaper source makes up its arrears", () => {
  const times = [0, 0, 3_500_000_000];
  const shaper = new NullShaper([{ feed: new MemoryFeed(makePacket({ pid: 7 })), periodMs: 1e9 }], () => times.shift());
  const output = runStage(shaper, stream(Array(10).fill({ pid: 8191 })), [5 * 188]);
  expect(indexesOfData(output)).toEqual([0, 5, 6, 7]);
});

test("the EIT tools leave other and damaged sections alone", () => {
  const [sound, other, damaged] = [0x4e, 0x42, 0x4e].map((tableId) => makeSection(30, 0).fill(tableId, 0, 1));
  for (const section of [sound, other]) writeCrc(section);
  for (const stage of [
    eitActualToOther,
    eitMapper([
      [
        [0, 0, 0],
        [1, 2, 3],
      ],
    ]),
  ]) {
    expect([sound, other, damaged].map((section) => runStage(stage, section).equals(section))).toEqual([
      false,
      true,
      true,
    ]);
  }
});

test("a serial packet that lost bytes is dropped, and no damaged one is passed on", () => {
  const packets = Array.from({ length: 12 }, (_, counter) => makePacket({ counter, fill: counter }));
  fc.assert(
    fc.property(
      fc.integer({ min: 4 * 188 + 1, max: 5 * 188 - 30 }),
      fc.integer({ min: 1, max: 29 }),
      fc.integer({ min: 1, max: 400 }),
      (at, lost, size) => {
        const whole = Buffer.concat(packets);
        const output = runStage(
          new IntactPackets(() => {}),
          Buffer.concat([whole.subarray(0, at), whole.subarray(at + lost)]),
          [size],
        );
        expect(output.equals(Buffer.concat(packets.toSpliced(4, 2)))).toBe(true);
      },
    ),
  );
});
