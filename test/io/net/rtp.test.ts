import fc from "fast-check";
import { expect, test } from "vitest";
import { MemorySink } from "../../../src/core/stage.js";
import { FecEncoder, parseParity } from "../../../src/io/net/fec.js";
import { parseRtp, writeRtpHeader } from "../../../src/io/net/rtp.js";
import { RtpReorderer } from "../../../src/io/net/rtp-reorderer.js";
import { makePacket } from "../../support/streams.js";

/** Media and parity datagrams in the order sent, across the wrap of the sequence number. */
function transmit(count, source = 1) {
  const sent = [];
  const encoder = new FecEncoder({ columns: 10, rows: 10 }, (_, datagram) => sent.push({ datagram }));
  for (let index = 0; index < count; index++) {
    const packets = Array.from({ length: 1 + (index % 3) }, () => makePacket({ pid: index, fill: index * 7 }));
    const datagram = Buffer.concat([Buffer.alloc(12), ...packets]);
    writeRtpHeader(datagram, 33, 65300 + index, index * 90, source);
    sent.push({ datagram, index });
    encoder.add(datagram);
  }
  encoder.end();
  return sent;
}

const payloads = (sent) =>
  Buffer.concat(sent.flatMap(({ datagram, index }) => (index === undefined ? [] : datagram.subarray(12))));

function receive(sent) {
  const output = new MemorySink();
  const receiver = new RtpReorderer(output);
  for (const { datagram, index } of sent) {
    if (index === undefined) receiver.pushParity(parseParity(datagram));
    else receiver.push(parseRtp(datagram));
  }
  receiver.flush();
  return { bytes: output.bytes(), lost: receiver.lost, repaired: receiver.repaired };
}

const sent = transmit(800);

test("any one burst of up to 10 datagrams in each matrix is repaired exactly", () => {
  const burst = fc.tuple(fc.oneof(fc.nat(90), fc.constantFrom(0, 90)), fc.nat(10));
  fc.assert(
    fc.property(fc.array(burst, { minLength: 8, maxLength: 8 }), (bursts) => {
      const isLost = (index) => {
        const [start, length] = bursts[Math.floor(index / 100)];
        return index % 100 >= start && index % 100 < start + length;
      };
      const { bytes, lost, repaired } = receive(sent.filter(({ index }) => index === undefined || !isLost(index)));
      expect(bytes.equals(payloads(sent))).toBe(true);
      expect([lost, repaired]).toEqual([0, bursts.reduce((sum, [, length]) => sum + length, 0)]);
    }),
  );
});

test("rows and columns repair together, and a square is counted as lost", () => {
  const without = (gone) => sent.filter(({ index }) => !gone.includes(index));
  expect(receive(without([400, 401, 411, 412, 422]))).toMatchObject({ lost: 0, repaired: 5 });
  const square = without([400, 401, 410, 411]);
  expect(receive(square).lost).toBe(4);
  expect(receive(square).bytes.equals(payloads(square))).toBe(true);
});

test("reordered and repeated datagrams come out once, in order, and a restarted sender is followed", () => {
  const media = sent.filter(({ index }) => index !== undefined);
  fc.assert(
    fc.property(fc.array(fc.nat(25), { minLength: 1 }), (delays) => {
      const arrival = ({ index }) => index + delays[index % delays.length];
      const shuffled = [...media, ...media.slice(100, 120)].sort((a, b) => arrival(a) - arrival(b));
      expect(receive(shuffled).bytes.equals(payloads(sent))).toBe(true);
    }),
    { numRuns: 30 },
  );
  const twice = [...sent, ...transmit(50, 2)];
  expect(receive(twice).bytes.equals(payloads(twice))).toBe(true);
});

test("damaged headers never make the receiver fail", () => {
  fc.assert(
    fc.property(fc.array(fc.tuple(fc.nat(299), fc.nat(27), fc.nat(255))), (changes) => {
      const datagrams = sent.slice(0, 300).map(({ datagram }) => Buffer.from(datagram));
      for (const [which, at, byte] of changes) datagrams[which][at] = byte;
      const output = new MemorySink();
      const receiver = new RtpReorderer(output);
      for (const datagram of datagrams) {
        const [media, parity] = [parseRtp(datagram), parseParity(datagram)];
        if (media) receiver.push(media);
        else if (parity) receiver.pushParity(parity);
      }
      receiver.flush();
      expect(output.bytes().length).toBeGreaterThan(0);
    }),
  );
});
