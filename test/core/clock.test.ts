import fc from "fast-check";
import { expect, test } from "vitest";
import { mulDiv, PCR_RANGE, pcrDifference, StreamClock, stampDifference, toFraction } from "../../src/core/clock.js";
import { crc32 } from "../../src/core/crc.js";
import { pcrOf, writePcr } from "../../src/core/packet.js";
import { readStamp, writeStamp } from "../../src/core/pes.js";
import { CbrSchedule } from "../../src/core/schedule.js";
import { makePacket, pcr } from "../support/streams.js";

const upTo = (max, min = 0) => fc.bigInt(BigInt(min), BigInt(max)).map(Number);

test("mulDiv is exact where the product outgrows a double", () => {
  fc.assert(
    fc.property(upTo(2 ** 44), upTo(216e6), upTo(1e10, 1e6), (value, multiplier, divisor) => {
      expect(mulDiv(value, multiplier, divisor)).toBe(Number((BigInt(value) * BigInt(multiplier)) / BigInt(divisor)));
    }),
    { numRuns: 2000 },
  );
});

test("a fractional rate is recovered, and stays exact for a year of stream", () => {
  fc.assert(
    fc.property(upTo(5e9, 1e9), upTo(2000, 50), upTo(3e7), (bits, seconds, elapsed) => {
      const [numerator, denominator] = toFraction(bits / seconds);
      expect(BigInt(numerator) * BigInt(seconds)).toBe(BigInt(bits) * BigInt(denominator));
      const bytes = Math.floor((elapsed * bits) / seconds / 8);
      const exact = (BigInt(bytes) * 216_000_000n * BigInt(seconds)) / BigInt(bits);
      expect(new StreamClock(bits / seconds).ticksAt(bytes)).toBe(Number(exact));
    }),
    { numRuns: 1000 },
  );
});

test("PCRs and time stamps are written modulo their range, and compared across the wrap", () => {
  fc.assert(
    fc.property(upTo(3 * PCR_RANGE), upTo(1e9, -1e9), (time, step) => {
      const packet = makePacket({ pcr: 0 });
      writePcr(packet, 0, time);
      expect([pcr(packet), pcrOf(packet, 0), packet[10] & 0x7e]).toEqual([time % PCR_RANGE, time % PCR_RANGE, 0x7e]);
      writePcr(packet, 0, time + step);
      expect(pcrDifference(pcrOf(packet, 0), time % PCR_RANGE)).toBe(step);
      writeStamp(packet, 20, time + step, 3);
      expect([packet[20] & 0xf1, packet[22] & 1, packet[24] & 1]).toEqual([0x31, 1, 1]);
      expect(stampDifference(readStamp(packet, 20), time % 2 ** 33)).toBe(step);
    }),
    { numRuns: 1000 },
  );
});

test("the CRC gives the catalogued check value of CRC-32/MPEG-2, whole or in parts", () => {
  const digits = Buffer.from("123456789");
  expect(crc32(digits)).toBe(0x0376e6e7);
  expect(crc32(digits, 4, 9, crc32(digits, 0, 4))).toBe(0x0376e6e7);
});

test("each slot goes to the input with the least share, and a tie to the earliest", () => {
  const rate = fc.oneof(upTo(6, 1), upTo(1e10, 1));
  fc.assert(
    fc.property(fc.array(rate, { minLength: 1, maxLength: 9 }), (rates) => {
      const schedule = new CbrSchedule(rates);
      const taken = rates.map(() => 0n);
      for (let slot = 0; slot < 100; slot++) {
        const least = rates.reduce(
          (best, r, i) => (taken[i] * BigInt(rates[best]) < taken[best] * BigInt(r) ? i : best),
          0,
        );
        expect(schedule.next()).toBe(least);
        taken[least]++;
      }
    }),
  );
});

test("taking an input's slots as a run gives the same order as taking them one by one", () => {
  fc.assert(
    fc.property(fc.array(upTo(40, 1), { minLength: 1, maxLength: 6 }), upTo(50, 1), (rates, limit) => {
      const [plain, inRuns] = [new CbrSchedule(rates), new CbrSchedule(rates)];
      const order = [];
      while (order.length < 200) {
        const input = inRuns.upcoming;
        order.push(...Array(inRuns.takeRun(limit)).fill(input));
      }
      expect(order).toEqual(order.map(() => plain.next()));
    }),
  );
});
