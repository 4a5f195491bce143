/** Streams that are not as a multiplexer would have them: other packet sizes, few PCRs or none, and sound in bursts. */
import fc from "fast-check";
import { expect, test } from "vitest";
import { viewOf } from "../../src/core/bytes.js";
import { PacketFramer } from "../../src/core/framer.js";
import { PesPacketizer } from "../../src/core/pes-packetizer.js";
import { MemorySink } from "../../src/core/stage.js";
import { ClockFiller } from "../../src/multiplexer/clock-filler.js";
import { DecoderPacer } from "../../src/multiplexer/decoder-pacer.js";
import { PidQueue } from "../../src/multiplexer/pid-queue.js";
import { variableRatePadder } from "../../src/stages/filters/padding.js";
import { mpegAudio } from "../support/media.js";
import { analyse, faultsOf, makeMultiplex, remultiplex, tablePackets } from "../support/multiplex.js";
import { fixture, run, succeed, writeScratch } from "../support/shell.js";
import {
  continuityErrors,
  decodeTimes,
  makePacket,
  PCR_RANGE,
  packetsOf,
  pcrs,
  pid,
  runStage,
} from "../support/streams.js";

const FRAMINGS = {
  192: (packet, fill) => [Buffer.alloc(4, fill), packet],
  204: (packet, fill) => [packet, Buffer.alloc(16, fill)],
};
const framed = (bytes, size, fill = 0) =>
  Buffer.concat(packetsOf(bytes).flatMap((packet) => FRAMINGS[size](packet, fill)));

test("192 and 204-byte packets come out as 188, wherever the stream starts and however it is cut", () => {
  const plain = fixture("video.ts").subarray(0, 188 * 60);
  const pieces = fc.array(fc.integer({ min: 1, max: 5000 }), { maxLength: 4 });
  const property = fc.property(
    fc.constantFrom(192, 204),
    fc.nat(187),
    fc.nat(0x46),
    pieces,
    (size, cut, fill, sizes) => {
      const output = runStage(new PacketFramer(() => {}), framed(plain, size, fill).subarray(cut), [1400, ...sizes]);
      expect(output.equals(plain.subarray(cut === 0 ? 0 : 188))).toBe(true);
    },
  );
  fc.assert(property, { seed: 16, numRuns: 200 });
});

test.each([192, 204, 384, 408])("a plain stream whose first piece has %i bytes stays plain", (size) => {
  const plain = Buffer.concat(Array(9).fill(makePacket({ fill: 0x47 })));
  expect(runStage(new PacketFramer(() => {}), plain, [size])).toEqual(plain);
});

test.each([
  "tsfilter IN +0 +2064",
  "ts2tables IN",
  "ts2pes IN 2064",
  "tsremux --rate 4M IN",
  "tscast IN --duration 3 --now 2030-01-01T00:00Z | ts2pes - 257",
])("%s reads them", (command) => {
  const stream = makeMultiplex({ seconds: 1 });
  writeScratch("188", stream);
  for (const size of [192, 204]) writeScratch(`${size}`, framed(stream, size));
  const [plain, ...others] = [188, 192, 204].map(
    (size) => succeed(`${command.replace("IN", `${size}`)} | md5sum`).text,
  );
  expect(others).toEqual([plain, plain]);
});

function tables(PCR_PID, stream_type) {
  return [
    tablePackets(0, {
      table: "program_association_section",
      transport_stream_id: 1,
      program_loop: [{ program_number: 1, PID: 32 }],
    }),
    tablePackets(32, {
      table: "program_map_section",
      program_number: 1,
      PCR_PID,
      stream_loop: [{ stream_type, elementary_PID: 256 }],
    }),
  ];
}

/** Eight seconds of frames, with a PCR in every so many, across the wrap of the clock. */
function sparse(framesPerPcr) {
  const frames = Array.from({ length: 200 }, (_, i) => {
    const clock = (PCR_RANGE - 3 * 27e6 + i * 0.04 * 27e6) % PCR_RANGE;
    const hasPcr = framesPerPcr > 0 && i % framesPerPcr === 0;
    return makePacket({
      counter: i,
      pts: Math.round(clock / 300 + 63000) % 2 ** 33,
      pcr: hasPcr ? Math.round(clock) : undefined,
    });
  });
  return Buffer.concat([...tables(framesPerPcr < 0 ? 8191 : 256, 27), ...frames]);
}

test.each([
  ["every 0.6 s", 15],
  ["every 2 s", 50],
  ["every 6 s", 150],
  ["promised but absent", 0],
  ["on no PID", -1],
])("with PCRs %s, a stream keeps its length and its frames, and gains a clock", (_, framesPerPcr) => {
  const { output, warnings } = remultiplex(sparse(framesPerPcr), 1e6);
  expect((8 * output.length) / 1e6).toBeGreaterThan(7.4);
  expect((8 * output.length) / 1e6).toBeLessThan(8.6);
  expect(decodeTimes(output)).toEqual(decodeTimes(sparse(framesPerPcr)));
  expect(continuityErrors(output)).toBe(0);
  // It takes most of a second to be sure that promised PCRs are not coming.
  expect(faultsOf(analyse(output.subarray(framesPerPcr === 0 ? 188 * 665 : 0)), 2)).toEqual([]);
  expect(warnings).toEqual([]);
});

test("a stream with enough PCRs passes the clock filler untouched", () => {
  for (const stream of [sparse(2), makeMultiplex({ seconds: 5 })])
    expect(runStage(new ClockFiller(), stream).equals(stream)).toBe(true);
});

test("tsvbr2cbr pads between PCRs that are far apart, but not across a jump", () => {
  const seconds = (stream) => (8 * runStage(variableRatePadder(1e6), stream).length) / 1e6;
  expect(seconds(sparse(50))).toBeGreaterThan(7.9);
  expect(seconds(Buffer.concat([sparse(1).subarray(0, 188 * 52), sparse(1).subarray(188 * 152)]))).toBeLessThan(4.2);
});

test("sound that comes early and in bursts goes out whole, within a decoder's buffers", () => {
  const packets = new MemorySink();
  const packetizer = new PesPacketizer(256);
  const pieces = tables(256, 3);
  for (let burst = 0; burst < 30; burst++) {
    const time = burst * 12 * 2160;
    const header = Buffer.from(makePacket({ pts: time + 63000, streamId: 0xc0 }).subarray(4, 18));
    header.writeUInt16BE(8 + 12 * 384, 4);
    const before = packets.bytes().length;
    packetizer.push(Buffer.concat([header, Buffer.from(mpegAudio(12))]), packets);
    const clock = makePacket({ pcr: time * 300, counter: before / 188 + 15 });
    clock.set([clock[3] & 0xef, 183], 3);
    pieces.push(clock, Buffer.from(packets.bytes().subarray(before)));
  }
  const { output } = remultiplex(Buffer.concat(pieces), 20e6);
  const payloads = (bytes) => packetsOf(bytes).filter((packet) => pid(packet) === 256 && packet[3] & 0x10);
  expect(payloads(output)).toEqual(payloads(packets.bytes()));
  expect(pcrs(output).length).toBeGreaterThan(200);
  expect(faultsOf(analyse(output))).toEqual([]);
});

/** A frame of sound, 24 ms long, as three packets of PID 257. */
function soundFrames() {
  const packetizer = new PesPacketizer(257);
  return (pts) => {
    const header = Buffer.from(makePacket({ pts, streamId: 0xc0 }).subarray(4, 18));
    header.writeUInt16BE(8 + 384, 4);
    return runStage(packetizer, Buffer.concat([header, Buffer.from(mpegAudio(1))]));
  };
}

test("sound that comes before the first PCR is counted in the decoder's buffer", () => {
  const frameAt = soundFrames();
  const pieces = [
    tables(256, 3)[0],
    tablePackets(32, {
      table: "program_map_section",
      program_number: 1,
      PCR_PID: 256,
      stream_loop: [{ stream_type: 3, elementary_PID: 257 }],
    }),
  ];
  for (let i = 0; i < 100; i++) {
    pieces.push(frameAt(63000 + 2160 * i), makePacket({ pcr: 300 * 2160 * i, counter: i }));
  }
  const output = packetsOf(remultiplex(Buffer.concat(pieces), 5e6).output);
  const seconds = output.flatMap((packet, i) => (pid(packet) === 257 && packet[1] & 0x40 ? (1504 * i) / 5e6 : []));
  const clockStart = (1504 * output.findIndex((packet) => pid(packet) === 256)) / 5e6;
  // Nine frames fit in 3584 bytes, so the tenth may be whole only when the first is decoded.
  const tenthEnds = (1504 * output.flatMap((packet, i) => (pid(packet) === 257 ? i : []))[29]) / 5e6;
  expect(seconds).toHaveLength(100);
  expect(tenthEnds - clockStart).toBeGreaterThan(0.7);
});

test("sound that has had to wait for its slots does not then overflow a transport buffer", () => {
  const queue = new PidQueue(257, new DecoderPacer("audio"));
  const packet = makePacket();
  for (let i = 0; i < 12; i++) queue.add(viewOf(packet), 0, 0, 0);
  queue.assignTimes(0, 0, 0, 0, { timeOfStamp: () => Number.NaN });
  const slot = (1504 * 27e6) / 30e6;
  let held = 0;
  for (let time = 27e6; !queue.isEmpty; time += slot) {
    held = Math.max(0, held - (188 * 2) / 30);
    if (queue.nextDue > time) continue;
    queue.send(packet, viewOf(packet), 0, time, time + slot);
    held += 188;
    expect(held).toBeLessThanOrEqual(512);
  }
});

test("an input with no EIT and no TDT gets an empty now and next, and the time", () => {
  const { output } = remultiplex(makeMultiplex({ eit: undefined, tdt: undefined, sdt: undefined, seconds: 33 }), 3.1e6);
  const report = analyse(output);
  expect(faultsOf(report)).toEqual([]);
  expect(report.receiver.checks.find(({ indicator }) => indicator === "Guide_error").status).toBe("passed");
});

test("an encoder's stream is given what a country's sets need, its channel number included", () => {
  writeScratch("in.ts", makeMultiplex({ eit: undefined, nit: undefined, seconds: 4 }));
  const tsremux = "tsremux --rate 3.1M in.ts --country NOR --service 1:1=7";
  const { text } = succeed(`${tsremux} --number 7=1234 | ts2tables -`);
  expect(text).toMatch(/service_id: 7\s+(visible_service_flag: true\s+)?logical_channel_number: 1234/);
  expect(run(`${tsremux} --number 7=10000`).stderr).toContain("sets read numbers up to 9999");
});

test.each([192, 204])("%i-byte packets are recognised though they come in small pieces", (size) => {
  const plain = fixture("video.ts").subarray(0, 188 * 60);
  expect(runStage(new PacketFramer(() => {}), framed(plain, size), [500]).equals(plain)).toBe(true);
});
