import { expect, test } from "vitest";
import { SectionAssembler } from "../../../src/core/section-assembler.js";
import { packetizeSections } from "../../../src/core/section-packetizer.js";
import { VersionKeeper } from "../../../src/core/versions.js";
import { versionedSections } from "../../../src/multiplexer/table-output.js";
import { multiplexTables } from "../../../src/psi/live/multiplex-tables.js";
import { pidsOf, StreamTables, serviceName } from "../../../src/psi/live/stream-tables.js";
import { TableRewriter } from "../../../src/psi/live/table-rewriter.js";
import {
  continuityErrors,
  makePacket,
  makeSection,
  packetsOf,
  pcrs,
  pid,
  runStage,
  writesOf,
} from "../../support/streams.js";

test("a multiplex's tables are read back, and followed as they change", () => {
  const versions = new Map();
  const keeper = new VersionKeeper();
  const reader = new StreamTables();
  function broadcast(ids) {
    const services = ids.map((id) => ({
      id,
      pmtPid: 100 + id,
      type: 1,
      channelNumber: id,
      pmt: { PCR_PID: 200 + id, stream_loop: [{ stream_type: 2, elementary_PID: 300 + id }] },
      sdt: { service_descriptor_loop: [{ descriptor: "service_descriptor", service_name: `Canale ${id}` }] },
    }));
    for (const { pid, table } of multiplexTables({
      transportStreamId: 1,
      originalNetworkId: 2,
      networkId: 3,
      networkName: "N",
      services,
    })) {
      const { sections, version } = versionedSections({ pid, table }, keeper);
      versions.set(pid, [...(versions.get(pid) ?? []), version]);
      reader.push(packetizeSections(pid, sections));
    }
    return reader.services.map((service) => [serviceName(service), ...pidsOf(service.pmt)]);
  }
  expect(broadcast([1, 2])).toEqual([
    ["Canale 1", 301, 201],
    ["Canale 2", 302, 202],
  ]);
  expect(broadcast([2])).toEqual([["Canale 2", 302, 202]]);
  const steps = [0, 102].map((tablePid) => versions.get(tablePid)).map(([first, second]) => (second - first) & 31);
  expect(steps).toEqual([1, 0]);
});

test.each([
  ["null packets", 8191, 0],
  ["added packets", 50, 6],
])("a table that grows takes %s, and moves nothing else", (_, fillerPid, added) => {
  const tables = packetsOf(packetizeSections(32, [makeSection(20), makeSection(20), makeSection(20)]));
  const input = Buffer.concat(
    tables.flatMap((table, i) => [
      table,
      ...Array.from({ length: 600 }, (_, n) => makePacket({ pid: fillerPid, counter: 600 * i + n })),
    ]),
  );
  const rewriter = new TableRewriter();
  rewriter.rewrite(32, () => [makeSection(400)]);
  const output = runStage(rewriter, input, [188 * 7]);
  expect(writesOf(new SectionAssembler(32), output)).toEqual(Array(3).fill(makeSection(400)));
  expect([output.length - input.length, rewriter.addedPackets, continuityErrors(output)]).toEqual([
    added * 188,
    added,
    0,
  ]);
  expect(packetsOf(output).filter((packet) => pid(packet) === 50)).toHaveLength(added ? 1800 : 0);
});

test("a PCR on a rewritten table's own PID keeps its place", () => {
  const table = Buffer.from(packetizeSections(100, [makeSection(50)]));
  const clock = makePacket({ pid: 100, counter: 1, pcr: 12345 });
  const rewriter = new TableRewriter();
  rewriter.rewrite(100, () => [makeSection(200)]);
  const output = runStage(rewriter, Buffer.concat([table, clock, makePacket({ pid: 8191 })]));
  expect(pcrs(packetsOf(output)[1])).toEqual([12345]);
  expect(continuityErrors(output)).toBe(0);
  expect(writesOf(new SectionAssembler(100), output)).toEqual([makeSection(200)]);
});
