import fc from "fast-check";
import { expect, test } from "vitest";
import { datagramsToSections, Encapsulator } from "../../../src/content/mpe/datagram-section.js";
import { PcapEncapsulator } from "../../../src/content/mpe/pcap.js";
import { crc32 } from "../../../src/core/crc.js";
import { DataError } from "../../../src/core/errors.js";
import { datagram, frame, pcap } from "../../support/pcap.js";
import { writesOf } from "../../support/streams.js";

const capture = pcap([frame(datagram(28)), frame(datagram(40), "0806"), frame(datagram(4081)), frame(datagram(4080))]);

test("a capture gives a section for each IPv4 datagram that fits, without Ethernet's padding", () => {
  const warnings = [];
  const sections = writesOf(new PcapEncapsulator("c", (text) => warnings.push(text)), capture, [5, 300]);
  expect(sections.map((section) => [section.length, crc32(section)])).toEqual([
    [44, 0],
    [4096, 0],
  ]);
  expect(sections[0].subarray(0, 12).toString("hex")).toBe("3eb0290706c1000005040302");
  expect(warnings).toEqual([expect.stringMatching(/4081 bytes/)]);
});

test("only groups get a multicast MAC, and stuffing fills whole packets", () => {
  const ipv6 = Buffer.alloc(48, 0xe0);
  ipv6.set([0x60, 0, 0, 0, 0, 8]);
  const input = Buffer.concat([datagram(167), datagram(168, [240, 0, 0, 1]), datagram(5000), ipv6]);
  const sections = writesOf(datagramsToSections(new Encapsulator(() => {}, true)), input, [3, 50]);
  expect(sections.map((section) => [section.length, section.subarray(3, 12).toString("hex")])).toEqual([
    [183, "0302c10000015e0001"],
    [367, "0000c1000000000000"],
    [183, "0000c1000000000000"],
  ]);
});

test("an IPv6 group gets 33:33 and its last four bytes, and a capture's IPv6 is taken when asked for", () => {
  const group = Buffer.alloc(48);
  group.set([0x60, 0, 0, 0, 0, 8]);
  group.set(Buffer.from("ff0e00000000000000000000a1b2c3d4", "hex"), 24);
  const [section] = writesOf(datagramsToSections(new Encapsulator(() => {})), group);
  expect(section.subarray(3, 12).toString("hex")).toBe("d4c3c10000b2a13333");
  const taken = (ipv6) => writesOf(new PcapEncapsulator("c", () => {}, ipv6), pcap([frame(group, "86dd")])).length;
  expect([taken(false), taken(true)]).toEqual([0, 1]);
});

test("a damaged capture gives sound sections or a clear error", () => {
  fc.assert(
    fc.property(fc.nat(200), fc.nat(255), (at, byte) => {
      try {
        for (const section of writesOf(new PcapEncapsulator("c", () => {}), capture.with(at, byte)))
          expect(crc32(section)).toBe(0);
      } catch (error) {
        expect(error).toBeInstanceOf(DataError);
      }
    }),
  );
});
