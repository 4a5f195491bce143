import { expect, test } from "vitest";
import { SectionAssembler } from "../../src/core/section-assembler.js";
import { packetizeSections } from "../../src/core/section-packetizer.js";
import { decodeSection, encodeSection } from "../../src/psi/index.js";
import { bissKey } from "../../src/scrambling/keys.js";
import { scrambling } from "../../src/scrambling/scrambling.js";
import { continuityErrors, makePacket, packetsOf, pid, runStage, writesOf } from "../support/streams.js";

const KEY = bissKey("0123456789ab");
const table = (on, fields) => packetizeSections(on, [encodeSection(fields)]);
const ca = (CA_PID) => ({ descriptor: "ca_descriptor", CA_system_id: 0x0b00, CA_PID });
const pat = table(0, {
  table: "program_association_section",
  transport_stream_id: 1,
  program_loop: [0, 1, 2].map((program_number) => ({ program_number, PID: 100 + program_number })),
});
const pmt = (id, streams, more = {}) =>
  table(100 + id, {
    table: "program_map_section",
    program_number: id,
    PCR_PID: 8191,
    stream_loop: Object.entries(streams).map(([on, stream_type]) => ({ stream_type, elementary_PID: Number(on) })),
    ...more,
  });
const first = pmt(1, { 200: 2, 201: 3, 202: 5 });
const second = pmt(2, { 300: 2 }, { program_info_descriptor_loop: [ca(301)] });
const data = [17, 100, 200, 201, 202, 300, 301, 400, 8191, 8191].map((on) => makePacket({ pid: on }));

/** Joins packets, and numbers them. */
function stream(...parts) {
  const bytes = Buffer.concat(parts.flat(2));
  const counts = new Map();
  for (const packet of packetsOf(bytes)) {
    counts.set(pid(packet), (counts.get(pid(packet)) ?? -1) + 1);
    packet[3] |= counts.get(pid(packet)) & 15;
  }
  return bytes;
}

const multiplex = stream(Array(10).fill([pat, first, second, ...data]));
const apply = (options, input, key = KEY, warn = expect.unreachable) =>
  runStage(scrambling(key, options, warn), input, [188 * 5]);
const pidsWhere = (bytes, holds) => [...new Set(packetsOf(bytes).filter(holds).map(pid))];
const scrambledPids = (bytes) => pidsWhere(bytes, (packet) => packet[3] & 0x80);
const clearPids = (bytes) => pidsWhere(bytes, (packet) => !(packet[3] & 0x80));
const sectionsOf = (bytes, on) => writesOf(new SectionAssembler(on), bytes).map((section) => decodeSection(section));

test("by default all is scrambled but the tables, and only once", () => {
  const output = apply({}, multiplex);
  expect(scrambledPids(output)).toEqual([200, 201, 300, 400]);
  expect(apply({}, output, bissKey("ffffffffffff")).equals(output)).toBe(true);
  expect(apply({ decrypt: true }, output).equals(multiplex)).toBe(true);
});

test("listed PIDs are taken alone, in both directions, and an absent one is reported", () => {
  const warnings = [];
  const output = apply({ pids: [200, 202, 999] }, multiplex, KEY, (message) => warnings.push(message));
  expect(scrambledPids(output)).toEqual([200, 202]);
  expect(warnings).toEqual([expect.stringContaining("PID 999")]);
  expect(scrambledPids(apply({ decrypt: true, pids: [200] }, output))).toEqual([202]);
});

test.each([
  ["CSA", KEY, [{ CA_system_id: 0x2600, CA_PID: 8191 }]],
  ["CISSA", bissKey("0123456789abcdef".repeat(2)), [{ CA_system_id: 0x2602, CA_PID: 8191 }, { scrambling_mode: 16 }]],
])("a %s service is signalled in place, and none of it is clear even before its PMT", (_, key, descriptors) => {
  const input = stream(data, data, Array(10).fill([pat, first, second, ...data]));
  const output = apply({ services: [1] }, input, key);
  expect([output.length, continuityErrors(output)]).toEqual([input.length, 0]);
  expect(scrambledPids(output)).toEqual([200, 201]);
  expect(clearPids(output).filter((on) => on === 200 || on === 201)).toEqual([]);
  expect(sectionsOf(output, 101)).toMatchObject(
    Array(10).fill({ version_number: 1, program_info_descriptor_loop: descriptors }),
  );
  expect(sectionsOf(output, 1)).toMatchObject(Array(3).fill({ ca_descriptor_loop: [] }));
  const restored = packetsOf(apply({ services: [1], decrypt: true }, output, key));
  expect(
    packetsOf(input)
      .filter((packet, i) => !packet.equals(restored[i]))
      .map(pid),
  ).toEqual([8191, 8191, 8191]);
});

test("a service's changes are followed, and the stream's own CAT is kept", () => {
  const cat = table(1, { table: "conditional_access_section", ca_descriptor_loop: [ca(500)] });
  const later = [pmt(1, { 400: 2 }, { version_number: 1 }), pmt(2, { 200: 2 }, { version_number: 1 })];
  const output = apply({ services: [1] }, stream(cat, pat, first, data, later, cat, data));
  expect(scrambledPids(output.subarray(-188 * data.length))).toEqual([201, 400]);
  expect(sectionsOf(output, 1)).toMatchObject(Array(2).fill({ ca_descriptor_loop: [ca(500)] }));
});

test("a service that is not there is an error, with no output", () => {
  const stage = () => scrambling(KEY, { services: [7] }, expect.unreachable);
  const sink = { write: expect.unreachable };
  expect(() => runStage(stage(), multiplex, undefined, sink)).toThrow(
    "no PMT of service 7 in the input; its PAT lists 1, 2",
  );
  expect(() => runStage(stage(), Buffer.alloc(188 * 100_000, data[2]), [188 * 1000], sink)).toThrow("16 MiB");
});

test("a damaged PMT is reported once, and the service stays scrambled", () => {
  const [damaged, warnings] = [Buffer.from(first).fill(9, 20, 22), []];
  const output = apply({ services: [1] }, stream(pat, first, damaged, damaged, data), KEY, (message) =>
    warnings.push(message),
  );
  expect(scrambledPids(output)).toEqual([200, 201]);
  expect(warnings).toEqual([expect.stringContaining("CRC")]);
});

/** An SDT in two sections, and EITs, packed end to end. Names of that length move the fields across packets' ends. */
function guideTables(length, isScrambled) {
  const loop = [{ descriptor: "short_event_descriptor", ISO_639_language_code: "eng", event_name: "x".repeat(length) }];
  const ids = { transport_stream_id: 1, original_network_id: 1 };
  const version = (isChanged) => ({ version_number: isChanged ? 0 : 31 });
  const sdt = (table_id, section_number, services) =>
    encodeSection({
      ...{ table: "service_description_section", table_id, ...ids, section_number, last_section_number: 1 },
      ...version(isScrambled && table_id === 0x42),
      service_loop: services.map((service_id) => ({
        service_id,
        free_CA_mode: isScrambled && table_id === 0x42 && service_id === 1,
        service_descriptor_loop: [
          { descriptor: "service_descriptor", service_type: 1, service_name: "x".repeat(length) },
        ],
      })),
    });
  const eit = (table_id, service_id) => {
    const free_CA_mode = isScrambled && service_id === 1 && [0x4e, 0x51].includes(table_id);
    const item = { start_time: "2027-01-01T00:00:00Z", duration: 60, free_CA_mode, event_descriptor_loop: loop };
    return encodeSection({
      ...{ table: "event_information_section", table_id, service_id, ...ids, ...version(free_CA_mode) },
      event_loop: [1, 2].map((event_id) => ({ event_id, ...item })),
    });
  };
  const damaged = eit(0x4e, 1);
  damaged[damaged.length - 1] ^= 1;
  const bytes = stream(
    packetizeSections(17, [sdt(0x42, 0, [2, 1]), sdt(0x46, 0, [1]), sdt(0x42, 1, [3])]),
    packetizeSections(18, [eit(0x4e, 1), eit(0x4e, 2), eit(0x4f, 1), eit(0x51, 1), eit(0x60, 1), damaged]),
  );
  // Every packet is sent twice, as the standard allows.
  return Buffer.concat(packetsOf(bytes).flatMap((packet) => [packet, packet]));
}

test("free_CA_mode is set and cleared where it lies, in the service's own SDT and EIT alone", () => {
  const head = stream(pat, first, data.slice(-2));
  const tablesAfter = (options, tables) => apply(options, Buffer.concat([head, tables])).subarray(head.length);
  for (let length = 50; length < 170; length++) {
    const [clear, scrambled] = [guideTables(length, false), guideTables(length, true)];
    expect(tablesAfter({ services: [1] }, clear).equals(scrambled), `set at ${length}`).toBe(true);
    expect(tablesAfter({ services: [1], decrypt: true }, scrambled).equals(clear), `cleared at ${length}`).toBe(true);
  }
});
