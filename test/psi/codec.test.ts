import { expect, test } from "vitest";
import * as psi from "../../src/psi/index.js";
import { fixture } from "../support/shell.js";

const hex = (bytes) => Buffer.from(bytes).toString("hex");
const sectionIn = (packet) => packet.subarray(5, 8 + (packet.readUInt16BE(6) & 0xfff));
const sdt = (service_loop, more = {}) => ({
  table: "service_description_section",
  transport_stream_id: 1,
  original_network_id: 1,
  service_loop,
  ...more,
});
const service = (service_id, service_name) => ({
  service_id,
  service_descriptor_loop: [{ descriptor: "service_descriptor", service_name }],
});
const eit = (event_loop, more = {}) => ({
  table: "event_information_section",
  service_id: 1,
  transport_stream_id: 1,
  original_network_id: 1,
  event_loop,
  ...more,
});
const event = (start_time) => ({ event_id: 1, start_time, duration: "01:45:30" });

test.each(["pat.ts", "pmt.ts", "sdt.ts", "nit.ts"])("%s decodes, and encodes to the same bytes", (name) => {
  const section = sectionIn(fixture(name));
  const decoded = psi.decodeSectionExactly(section);
  expect(decoded.table).not.toBe("unknown");
  expect(psi.encodeTable(decoded).map(hex)).toEqual([hex(section)]);
});

test("an SDT of 2,000 services splits into full, numbered sections", () => {
  const services = Array.from({ length: 2000 }, (_, id) => service(id, `Service ${id}`));
  const sections = psi.encodeTable(sdt(services));
  const decoded = sections.map((section) => psi.decodeSection(section));
  expect(Math.max(...sections.map(({ length }) => length))).toBeLessThanOrEqual(1024);
  expect(Math.min(...sections.slice(0, -1).map(({ length }) => length))).toBeGreaterThan(1000);
  expect(decoded.map((one) => [one.section_number, one.last_section_number])).toEqual(
    sections.map((_, index) => [index, sections.length - 1]),
  );
  expect(decoded.flatMap(({ service_loop }) => service_loop)).toMatchObject(services);
});

test("a table stops at 256 sections, and at the last section that it names", () => {
  const services = (length) => Array.from({ length }, (_, id) => service(id, "x".repeat(240)));
  expect(() => psi.encodeTable(sdt(services(1025)))).toThrow("service_loop[1024]: does not fit in the 256 sections");
  expect(() => psi.encodeTable(sdt(services(5), { last_section_number: 0 }))).toThrow("needs sections 0 to 1");
});

test("present/following always has two sections", () => {
  const sections = psi.encodeTable(eit([event("1993-10-13T12:45:00Z")]));
  // The examples of EN 300 468, 5.2.4.
  expect(hex(sections[0])).toContain("c079124500014530");
  expect(sections.map((section) => psi.decodeSection(section))).toMatchObject([
    { section_number: 0, segment_last_section_number: 1, last_table_id: 0x4e, event_loop: [{ duration: 6330 }] },
    { section_number: 1, last_section_number: 1, event_loop: [] },
  ]);
});

test.each(["1970-01-01T00:00:00Z", "2038-04-22T23:59:59Z", "2038-04-23T00:00:00Z", "2100-03-01T12:00:00+02:00"])(
  "%s reads back",
  (UTC_time) => {
    expect(psi.decodeSection(psi.encodeSection({ table: "time_date_section", UTC_time })).UTC_time).toEqual(
      new Date(UTC_time),
    );
  },
);

test.each([
  [sdt([service(65536, "a")]), "service_loop[0].service_id: 65536 is not a whole number from 0 to 65535"],
  [sdt([{ service_ID: 1 }]), 'unknown field "service_ID"; did you mean service_id?'],
  [sdt([{}]), "service_loop[0].service_id: is missing"],
  [sdt([service(1, "é".repeat(128))]), "service_name: takes 256 bytes, above the limit of 255"],
  [sdt([service(1, "a".repeat(253))]), "service_descriptor_loop[0]: takes 256 bytes"],
  [sdt([], { table_id: 0x43 }), "table_id: 67 is not 0x42 or 0x46"],
  [eit([event("2030-02-30")]), 'start_time: "2030-02-30" is not a time'],
  [{ table: "constructor" }, 'unknown table "constructor"'],
])("a mistake is named: %#", (table, message) => {
  expect(() => psi.encodeTable(table)).toThrow(message);
});

test("private tables and descriptors are declared as ours are, and survive as bytes without that", () => {
  const options = {
    descriptors: { user_room: psi.descriptor(0x90, "hotel", { floor: psi.uint(8), guest: psi.text() }) },
    tables: { user_rooms: psi.table({ ids: [0x91] }, { hotel: psi.uint(16) }, { rooms: psi.descriptors() }) },
  };
  const room = { descriptor: "user_room", floor: 3, guest: "Zoë" };
  const [section] = psi.encodeTable({ table: "user_rooms", hotel: 7, rooms: [room] }, options);
  expect(psi.decodeSection(section, options)).toMatchObject({ table: "user_rooms", hotel: 7, rooms: [room] });
  expect(psi.decodeSection(section)).toEqual({ table: "unknown", data: section });
  const [unknown] = psi.decodeDescriptors(psi.encodeDescriptor(room, options));
  expect(unknown).toMatchObject({ descriptor: "unknown", tag: 0x90 });
  expect(hex(psi.encodeDescriptor(unknown))).toBe("9005035a6fc865");
});

test("under ISDB, ATSC's table ids are not read as ATSC's", () => {
  const mgt = psi.encodeSection({ table: "master_guide_section" });
  const names = [undefined, "atsc", "isdb"].map((standard) => psi.decodeSection(mgt, { standard }).table);
  expect(names).toEqual(["master_guide_section", "master_guide_section", "unknown"]);
});
