import fc from "fast-check";
import { expect, test } from "vitest";
import { MemorySink } from "../../src/core/stage.js";
import { CarrierKeeper } from "../../src/rf/carrier-keeper.js";
import { Padder } from "../../src/rf/padder.js";
import { RateCheck } from "../../src/rf/rate-check.js";
import { makePacket, PCR_RANGE, packetsOf, pcr, pid, runStage } from "../support/streams.js";

const RATE = 225600000 / 17;
const ticksPerPacket = (rate) => (1504 * 27e6) / rate;

/** Two programmes on unrelated clocks, with some null packets. */
function stream(rate, count, start = 0) {
  const clock = (index, offset) => Math.round(start + offset + index * ticksPerPacket(rate)) % PCR_RANGE;
  const options = (i) =>
    ({ 0: { pcr: clock(i, 0) }, 7: { pid: 300, pcr: clock(i, 5e11) }, 9: { pid: 8191 } })[i % 20] ?? { fill: i };
  return Buffer.concat(Array.from({ length: count }, (_, i) => makePacket(options(i))));
}

function warningsOf(makeStage, input) {
  const warnings = [];
  runStage(
    makeStage((message) => warnings.push(message)),
    input,
    [188 * 348],
  );
  return warnings;
}

test("padding keeps every packet, and puts each programme's PCRs on the new rate, across the wrap", () => {
  fc.assert(
    fc.property(fc.integer({ min: 1e6, max: 13e6 }), fc.integer({ min: 1, max: 400 }), (rate, batch) => {
      const input = stream(rate, 1000, PCR_RANGE - 1e6);
      const output = packetsOf(
        runStage(new Padder(RATE, expect.unreachable, expect.unreachable), input, [188 * batch]),
      );
      const content = (packets) => Buffer.concat(packets.filter((p) => pid(p) !== 8191).map((p) => p.subarray(12)));
      expect(content(output).equals(content(packetsOf(input)))).toBe(true);
      expect(Math.abs(output.length - (1000 * RATE) / rate)).toBeLessThan(2);
      for (const [programme, offset] of [
        [256, 0],
        [300, 5e11],
      ]) {
        const errors = output.flatMap((packet, index) =>
          pid(packet) === programme && pcr(packet) !== undefined
            ? Math.abs(((pcr(packet) + 1e6) % PCR_RANGE) - offset - index * ticksPerPacket(RATE))
            : [],
        );
        expect(Math.max(...errors)).toBeLessThan(3);
      }
    }),
    { numRuns: 15 },
  );
});

test("padding keeps its pace through a jump of the clock, and goes by the stated rate where there is none", () => {
  const looped = Buffer.concat([stream(RATE / 2, 1000), stream(RATE / 2, 1000)]);
  expect(runStage(new Padder(RATE, expect.unreachable, expect.unreachable), looped).length / 188).toBeCloseTo(4000, -1);
  const clockless = Buffer.concat(Array(30000).fill(makePacket()));
  expect(
    runStage(new Padder(RATE, () => {}, expect.unreachable, RATE / 2), clockless, [188 * 348]).length / 188,
  ).toBeCloseTo(60000, -1);
  expect(warningsOf((warn) => new Padder(RATE, warn, expect.unreachable), clockless)).toEqual([
    expect.stringContaining("no PCR"),
  ]);
});

test("another rate is reported once, with both figures and the cure", () => {
  const check = (rate) => warningsOf((warn) => new RateCheck(RATE, warn), stream(rate, 5000));
  expect(check(13271000)).toEqual([]);
  expect(check(2e6)).toEqual([expect.stringMatching(/ 2000000 bit.* 13270588.235 bit.*-mS ON/)]);
  expect(check(15.04e6)).toEqual([expect.stringMatching(/ 15040000 bit.*faster mode/)]);
});

test("padding judges a faster input by what it has besides null packets", () => {
  const overflows = (input) => warningsOf((overflow) => new Padder(RATE, () => {}, overflow), input);
  // One packet in 20 is null.
  expect(overflows(stream(RATE * 1.04, 5000))).toEqual([]);
  expect(overflows(stream(16e6, 5000))).toEqual([
    expect.stringMatching(/needs 15[12]\d{5} bit.* 13270588.235 bit.*faster mode/),
  ]);
});

test("padding warns of a burst, and gives up on one that lasts", () => {
  const after = (packets) => {
    const said = [];
    const quiet = stream(RATE / 10, 3000);
    const burst = stream(RATE * 2, packets, 3000 * ticksPerPacket(RATE / 10));
    runStage(
      new Padder(
        RATE,
        () => said.push("late"),
        () => said.push("overflow"),
      ),
      Buffer.concat([quiet, burst]),
      [188 * 348],
    );
    return said;
  };
  expect([2000, 8000, 25_000].map(after)).toEqual([[], ["late"], ["late", "overflow"]]);
});

test("a radio gets null packets at the mode's rate while starved, and none while fed", () => {
  const [radio, warnings] = [new MemorySink(), []];
  let time = 1000;
  const keeper = new CarrierKeeper(
    1504_000,
    radio,
    () => time,
    (message) => warnings.push(message),
  );
  const burst = Buffer.concat(Array(30).fill(makePacket()));
  keeper.write(burst);
  for (; time < 4000; time += 3) (time - 1000) % 30 === 0 ? keeper.write(burst) : keeper.idle();
  expect(packetsOf(radio.bytes()).map(pid)).not.toContain(8191);
  for (; time < 9000; time += 3) keeper.idle();
  expect(radio.bytes().length / 188).toBeCloseTo(8015, -2);
  expect(warnings).toHaveLength(1);
});
