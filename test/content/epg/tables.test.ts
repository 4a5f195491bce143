import fc from "fast-check";
import { expect, test } from "vitest";
import { EitEngine } from "../../../src/content/epg/eit/engine.js";
import { timeOffsetSection } from "../../../src/content/epg/eit/time-tables.js";
import { TimeZone } from "../../../src/content/epg/time-zone.js";
import { crc32 } from "../../../src/core/crc.js";
import { decodeSection, decodeSectionExactly, encodeSection } from "../../../src/psi/index.js";
import { event, madeUpEvents, makeEngine, seconds, titleOf } from "../../support/guide.js";
import { wholeNumbers } from "../../support/tables.js";

const MIDNIGHT = seconds("2027-03-25T00:00Z");

const bytesOf = ({ sections }) => sections.map((section) => Buffer.from(section.bytes()));

function sectionsOf(events, options = {}, now = MIDNIGHT) {
  const engine = makeEngine(options);
  engine.setEvents(1, events);
  engine.update(now);
  return engine.subTables().flatMap(bytesOf);
}
const descriptorsOf = (shown, options) =>
  decodeSection(sectionsOf([{ start: MIDNIGHT, stop: MIDNIGHT + 60, ...shown }], options)[0]).event_loop[0]
    .event_descriptor_loop;

test("the schedule has three-hour segments from midnight UTC, four days to a table", () => {
  const big = (i) =>
    event(MIDNIGHT + 4 * 3600 + 60 * i, MIDNIGHT + 4 * 3600 + 60 * i + 60, "big", { description: "x".repeat(3000) });
  const late = MIDNIGHT + 4 * 86400 + 3 * 3600;
  const sections = sectionsOf([big(0), big(1), big(2), event(late, late + 60, "late")]);
  for (const section of sections) {
    expect(crc32(section)).toBe(0);
    expect(Buffer.from(encodeSection(decodeSectionExactly(section)))).toEqual(section);
  }
  const rows = sections
    .map((section) => decodeSection(section))
    .map((s) => [
      s.table_id,
      s.section_number,
      s.segment_last_section_number,
      s.last_section_number,
      s.last_table_id,
      s.event_loop.length,
    ]);
  expect(rows).toEqual([
    [0x4e, 0, 1, 1, 0x4e, 0],
    [0x4e, 1, 1, 1, 0x4e, 1],
    [0x50, 0, 0, 248, 0x51, 0],
    ...[8, 9, 10].map((number) => [0x50, number, 10, 248, 0x51, 1]),
    ...Array.from({ length: 30 }, (_, i) => [0x50, 16 + 8 * i, 16 + 8 * i, 248, 0x51, 0]),
    [0x51, 0, 0, 8, 0x51, 0],
    [0x51, 8, 8, 8, 0x51, 1],
  ]);
});

test.each([
  ["pf", 0x4e],
  ["schedule", 0x50],
  ["pf-other", 0x4f],
  ["schedule-other", 0x60],
])("%s can be sent alone", (kind, tableId) => {
  const engine = makeEngine({ kinds: [kind] });
  engine.setEvents(1, []);
  engine.setEvents({ serviceId: 1, transportStreamId: 2 }, []);
  engine.update(MIDNIGHT);
  expect(engine.subTables().map((table) => table.tableId)).toEqual([tableId]);
});

test("long text is spread over descriptors that each decode alone, in any character table", () => {
  const alphabets = ["abc d", "città è", "zażółć", "Ελληνικά", "العربية", "日本語😀é"];
  const text = fc
    .constantFrom(...alphabets)
    .chain((letters) => fc.string({ unit: fc.constantFrom(...letters), maxLength: 850, size: "max" }));
  fc.assert(
    fc.property(text, fc.constantFrom(undefined, "ISO-6937", "UTF-8", "UTF-16"), (description, encoding) => {
      const [short, ...extended] = descriptorsOf({ texts: [{ title: "T", description }] }, { encoding });
      expect([short, ...extended].map((descriptor) => descriptor.text).join("")).toBe(description);
      expect(extended.map((d) => [d.descriptor_number, d.last_descriptor_number])).toEqual(
        extended.map((_, i) => [i, extended.length - 1]),
      );
    }),
    { seed: 1, numRuns: 300 },
  );
});

test("languages, genres and ratings carry over, and share the room fairly", () => {
  const warnings = [];
  const texts = [
    { language: "it", title: "è".repeat(300), description: "a".repeat(9000) },
    { title: "News", subtitle: "Late", description: "b".repeat(9000) },
  ];
  const all = descriptorsOf(
    {
      texts,
      categories: ["Movie / Drama", "film", "unheard of", "Calcio"],
      ratings: [{ age: 14 }, { country: "DEU", age: 0 }],
    },
    { language: "eng", warn: (message) => warnings.push(message) },
  );
  expect(all.slice(0, 4)).toMatchObject([
    { ISO_639_language_code: "ita", event_name: "è".repeat(125) },
    { ISO_639_language_code: "eng", event_name: "News", text: "Late" },
    { contents: [{ content_nibble_level_1: 1 }, { content_nibble_level_1: 4, content_nibble_level_2: 3 }] },
    { ratings: [{ country_code: "ITA", rating: 11 }] },
  ]);
  for (const language of ["ita", "eng"])
    expect(
      all
        .slice(4)
        .flatMap((d) => (d.ISO_639_language_code === language ? d.text : []))
        .join("").length,
    ).toBeGreaterThan(1700);
  expect(warnings).toEqual([expect.stringContaining("cut short")]);
});

test("a segment that overflows keeps its events and loses their long text", () => {
  const warnings = [];
  const events = Array.from({ length: 90 }, (_, i) =>
    event(MIDNIGHT + 20 * i, MIDNIGHT + 20 * i + 20, `${i}`, { description: "x".repeat(999) }),
  );
  const items = sectionsOf(events, { kinds: ["schedule"], warn: (line) => warnings.push(line) }).flatMap(
    (s) => decodeSection(s).event_loop,
  );
  expect(items.map(titleOf)).toEqual(events.map((_, i) => `${i}`));
  expect(new Set(items.map((item) => item.event_id)).size).toBe(90);
  expect(warnings).toEqual([expect.stringContaining("overflow")]);
});

test("over nine days of reloads, a version changes when and only when its table does, and ids stay", () => {
  const below = wholeNumbers(9);
  let events = madeUpEvents(below, MIDNIGHT - 3600, 12, 40);
  const engine = makeEngine();
  const [seen, ids] = [new Map(), new Map()];
  let changes = 0;
  for (let now = MIDNIGHT; now < MIDNIGHT + 9 * 86400; now += 300) {
    if (now % 7200 === 0) {
      // Every other reload changes nothing. The rest drop the past, and split an event within its first minute.
      const at = below(events.length);
      if (now % 14400 === 0)
        events = [...events, event(events[at].start + 1 + below(50), events[at].stop, "flash")].filter(
          ({ stop }) => stop > now,
        );
      engine.setEvents(1, structuredClone(events));
    }
    engine.update(now);
    for (const table of engine.subTables()) {
      const { tableId } = table;
      const sections = bytesOf(table);
      const content = sections.map((s) => s.toString("latin1", 6, s.length - 4)).join();
      const version = (sections[0][5] >> 1) & 31;
      expect(sections.every((section) => section[5] === sections[0][5])).toBe(true);
      const earlier = seen.get(tableId);
      if (earlier) expect(version).toBe((earlier.version + (earlier.content === content ? 0 : 1)) % 32);
      seen.set(tableId, { content, version });
      if (earlier?.content === content) continue;
      changes++;
      for (const section of sections.map((bytes) => decodeSection(bytes))) {
        for (const { event_id, start_time } of section.event_loop) {
          const time = new Date(start_time).getTime() / 1000;
          if (!ids.has(time)) ids.set(time, event_id);
          if (ids.get(time) !== event_id) throw new Error(`the event at ${start_time} changed its id`);
          const segment = Math.floor(time / 10800) - 8 * Math.floor(now / 86400);
          if (tableId >= 0x50 && segment !== 32 * (tableId - 0x50) + (section.section_number >> 3))
            throw new Error(`${start_time} is in the wrong segment`);
        }
      }
    }
  }
  expect(changes).toBeGreaterThan(300);
  expect(new Set(ids.values()).size).toBe(ids.size);
});

test("now/next follows a clock that is set back", () => {
  const engine = makeEngine({ kinds: ["pf"] });
  engine.setEvents(1, [event(1000, 2000, "one"), event(2000, 3000, "two")]);
  const titles = [2000, 1999.9, 1500].map((now) => {
    engine.update(now);
    return titleOf(decodeSection(bytesOf(engine.subTables()[0])[0]).event_loop[0]);
  });
  expect(titles).toEqual(["two", "two", "one"]);
});

test.each([
  ["Europe/Rome", "2027-03-28T00:59:59Z", 0, 3600, "2027-03-28T01:00Z", 7200],
  ["Europe/Rome", "2027-03-28T01:00:00Z", 0, 7200, "2027-10-31T01:00Z", 3600],
  ["Atlantic/Azores", "2040-07-01T00:00Z", 1, 0, "2040-10-28T01:00Z", 3600],
  ["Asia/Kolkata", "2027-01-01T10:00Z", 0, 19800, "2028-01-01T00:00Z", 19800],
])("the TOT of %s at %s", (zone, now, polarity, offset, change, next) => {
  const entry = {
    country_code: "ITA",
    local_time_offset_polarity: polarity,
    local_time_offset: offset,
    time_of_change: new Date(change),
    next_time_offset: next,
  };
  const descriptor_loop = [{ descriptor: "local_time_offset_descriptor", local_time_offset_loop: [entry] }];
  expect(timeOffsetSection(seconds(now), new TimeZone(zone), "ITA")).toEqual(
    encodeSection({ table: "time_offset_section", UTC_time: new Date(now), descriptor_loop }),
  );
});

test("a wall time leads back to its instant, in any zone", () => {
  const zones = ["Europe/London", "America/St_Johns", "Australia/Lord_Howe", "Africa/Casablanca"].map(
    (name) => new TimeZone(name),
  );
  fc.assert(
    fc.property(
      fc.constantFrom(...zones),
      fc.integer({ min: 0, max: 2 }),
      fc.integer({ min: -8000, max: 8000 }),
      (zone, year, distance) => {
        const time = zone.nextChange(MIDNIGHT + year * 200 * 86400) + distance;
        expect(zone.fromWall(zone.toWall(time), time)).toBe(time);
      },
    ),
    { seed: 2 },
  );
});

test.each([
  ["It’s ‘on’", {}, "4974b97320a96f6eb9"],
  ["Café", { country: "FRA" }, "436166c265"],
  ["5 €", {}, "0b3520a4"],
  ["5 €", { country: "GBR" }, "3520a4"],
  ["It’s 5 €", { country: "DEU" }, "4974b973203520a4"],
  ["Да", { country: "BGR" }, "01b4d0"],
  ["Café", { encoding: "ISO-8859-9" }, "05436166e9"],
  ["a – b", {}, "156120e280932062"],
])("%s with %j is sent as %s", (title, options, hex) => {
  const engine = new EitEngine({ transportStreamId: 1, originalNetworkId: 1, ...options });
  const { descriptors } = engine.writer.pack({ start: 0, stop: 1, texts: [{ title }] });
  expect(Buffer.from(descriptors.subarray(6, 6 + descriptors[5])).toString("hex")).toBe(hex);
});
