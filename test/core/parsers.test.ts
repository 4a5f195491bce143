import fc from "fast-check";
import { expect, test } from "vitest";
import { DataError } from "../../src/core/errors.js";
import { PacketFramer } from "../../src/core/framer.js";
import { PesPacketizer } from "../../src/core/pes-packetizer.js";
import { SectionSplitter } from "../../src/core/section.js";
import { SectionAssembler } from "../../src/core/section-assembler.js";
import { packetizeSections } from "../../src/core/section-packetizer.js";
import { decodeText } from "../../src/io/text-file.js";
import { MAX_PES_SIZE, PesSplitter } from "../../src/media/pes-splitter.js";
import { fixture } from "../support/shell.js";
import { continuityErrors, makeSection, packetsOf, runStage, writesOf } from "../support/streams.js";

const pieceSizes = fc.array(fc.integer({ min: 1, max: 700 }), { minLength: 1 });
const hex = (pieces) => pieces.map((piece) => piece.toString("hex"));
const stream = fixture("audio.ts").subarray(0, 20 * 188);

test("the framer gives the same packets however damaged bytes are cut up", () => {
  fc.assert(
    fc.property(pieceSizes, fc.nat(stream.length), fc.uint8Array({ maxLength: 500 }), (sizes, at, junk) => {
      const damaged = Buffer.concat([stream.subarray(0, at), junk, stream]);
      const whole = runStage(new PacketFramer(() => {}), damaged);
      expect(runStage(new PacketFramer(() => {}), damaged, sizes).equals(whole)).toBe(true);
      expect(whole.subarray(-18 * 188).equals(stream.subarray(-18 * 188))).toBe(true);
    }),
  );
});

test("a stream that starts mid-packet and loses sync again is picked up, with one warning", () => {
  const warnings = [];
  const damaged = Buffer.concat([stream.subarray(100), Buffer.alloc(7), stream, stream.subarray(0, 50)]);
  expect(runStage(new PacketFramer((line) => warnings.push(line)), damaged)).toEqual(
    Buffer.concat([stream.subarray(188), stream]),
  );
  expect(warnings).toHaveLength(1);
});

test("sections of any size survive a section file and transport packets", () => {
  const size = fc.oneof(
    fc.integer({ min: 3, max: 4096 }),
    fc.integer({ min: 178, max: 188 }),
    fc.integer({ min: 360, max: 370 }),
  );
  fc.assert(
    fc.property(fc.array(size), fc.boolean(), pieceSizes, (sizes, aligned, pieces) => {
      const sections = sizes.map((bytes, i) => makeSection(bytes, i));
      expect(hex(writesOf(new SectionSplitter("in"), Buffer.concat(sections), pieces))).toEqual(hex(sections));
      const packets = packetizeSections(99, sections, { aligned });
      expect(continuityErrors(packets)).toBe(0);
      expect(hex(writesOf(new SectionAssembler(99), packets, [376]))).toEqual(hex(sections));
    }),
  );
});

test("a duplicate packet is skipped, and a lost one costs only its own section", () => {
  const sections = [makeSection(500, 1), makeSection(500, 2), makeSection(500, 3)];
  const packets = packetsOf(packetizeSections(99, sections, { aligned: true }));
  const damaged = Buffer.concat([0, 1, 1, 2, 3, 5, 6, 7, 8].map((index) => packets[index]));
  expect(writesOf(new SectionAssembler(99), damaged)).toEqual([sections[0], sections[2]]);
});

test("random payloads give only well-formed sections", () => {
  fc.assert(
    fc.property(fc.uint8Array({ minLength: 1880, maxLength: 1880 }), (bytes) => {
      for (const [i, packet] of packetsOf(bytes).entries())
        packet.set([0x47, packet[1] & 0x40, 99, (packet[3] & 0x30) | i]);
      const sections = writesOf(new SectionAssembler(99), bytes);
      expect(sections.every((section) => section.length === 3 + (section.readUInt16BE(1) & 0xfff))).toBe(true);
    }),
  );
});

function makePes(size, bounded) {
  const pes = Buffer.alloc(size + 9, bounded ? Buffer.of(0, 0, 1, 0xc0) : Buffer.of(0, 0, 1, 0xb3));
  pes.set([0, 0, 1, 0xe0, bounded ? (size + 3) >> 8 : 0, bounded ? size + 3 : 0, 0x80, 0, 0]);
  return pes;
}

test("PES packets are split by their length, or else at the next start code", () => {
  fc.assert(
    fc.property(fc.array(fc.tuple(fc.nat(200), fc.boolean())), pieceSizes, (shapes, sizes) => {
      const packets = shapes.map(([words, bounded]) => makePes(4 * words, bounded));
      expect(hex(writesOf(new PesSplitter(), Buffer.concat([Buffer.of(9, 0, 0), ...packets]), sizes))).toEqual(
        hex(packets),
      );
    }),
  );
  expect(() => writesOf(new PesSplitter(), makePes(MAX_PES_SIZE, false), [1 << 20])).toThrow(DataError);
});

test("a PES packet is carried whole, and a remainder of 183 bytes takes two packets", () => {
  for (let size = 170; size < 400; size++) {
    const pes = makePes(size - 9, true);
    const packets = packetsOf(runStage(new PesPacketizer(99), pes));
    expect(packets.length).toBe(PesPacketizer.packetsFor(size));
    expect(Buffer.concat(packets.map((p) => p.subarray(p[3] & 0x20 ? 5 + p[4] : 4))).equals(pes)).toBe(true);
  }
  expect([182, 183, 184].map(PesPacketizer.packetsFor)).toEqual([1, 2, 1]);
});

test("text reads the same however it was saved", () => {
  const warnings = [];
  const text = "caffè\r\nlatte\r\n";
  const utf16 = (source) => Buffer.from(source, "utf16le");
  const saved = [Buffer.from(`\ufeff${text}`), utf16(`\ufeff${text}`), utf16(`\ufeff${text}`).swap16(), utf16(text)];
  for (const bytes of [...saved, Buffer.from(text, "latin1")]) {
    expect(decodeText(bytes, "menu", { warn: (line) => warnings.push(line) })).toBe("caffè\nlatte\n");
  }
  expect(warnings).toEqual([expect.stringMatching(/^menu:1: .*Windows-1252/)]);
});
