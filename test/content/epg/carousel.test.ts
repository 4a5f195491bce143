import { expect, test } from "vitest";
import { EitCarousel } from "../../../src/content/epg/eit/carousel.js";
import { makeCycle } from "../../../src/content/epg/eit/cycle.js";
import { neededRate } from "../../../src/content/epg/eit/repetition.js";
import { MemorySink } from "../../../src/core/stage.js";
import { decodeSection } from "../../../src/psi/index.js";
import { event, madeUpEvents, makeEngine, seconds, sectionSink, titleOf } from "../../support/guide.js";
import { analyse, faultsOf, makeMultiplex } from "../../support/multiplex.js";
import { wholeNumbers } from "../../support/tables.js";

const MIDNIGHT = seconds("2027-03-25T00:00Z");

function guideOf(seed, services, longestText, options = {}) {
  const [engine, below] = [makeEngine(options), wholeNumbers(seed)];
  for (let serviceId = 1; serviceId <= services; serviceId++) {
    const days = 1 + below(10);
    // Every service changes programme at midnight.
    const events = [
      ...madeUpEvents(below, MIDNIGHT - 7200, 0.08, longestText).filter(({ start }) => start < MIDNIGHT),
      ...madeUpEvents(below, MIDNIGHT, days, longestText),
    ];
    engine.setEvents({ serviceId, transportStreamId: serviceId % 4 === 0 ? 2 : 1 }, events);
  }
  return engine;
}

/** A sink that lists each breach of TR 101 211, 4.4 and of the 25 ms between a sub-table's sections. */
function referee(rate, network, from) {
  const [ends, tableEnds, breaches, versions] = [new Map(), new Map(), [], new Map()];
  const sink = sectionSink(18, (section, packets) => {
    const [tableId, time] = [section[0], (packets * 1504) / rate];
    const table = `${tableId.toString(16)} of ${section.readUInt16BE(3)}`;
    const key = `${table} #${section[6]}`;
    // Midnight gives each section number a new meaning, so the more lenient end of the wait counts.
    const hourOfDay = Math.min(...[ends.get(key) ?? 0, time].map((second) => ((from + second) % 86400) / 3600));
    const hoursAhead = 3 * (32 * (tableId & 15) + (section[6] >> 3)) - hourOfDay;
    const [near, far] = network === "terrestrial" && tableId >= 0x60 ? [60, 300] : [10, 30];
    const limit =
      tableId === 0x4e ? 2 : tableId === 0x4f ? 10 : hoursAhead < (network === "terrestrial" ? 24 : 192) ? near : far;
    // A section may be new in its version.
    const wait = ends.has(key) || section[5] === (versions.get(table) ?? section[5]) ? time - (ends.get(key) ?? 0) : 0;
    if (wait > limit && (ends.has(key) || from + time < MIDNIGHT)) breaches.push(`${key} waited ${wait} s at ${time}`);
    const gap = time - (Math.ceil((section.length + 1) / 184) * 1504) / rate - (tableEnds.get(table) ?? -1);
    if (gap < 0.025) breaches.push(`${key} came ${gap} s after the last`);
    ends.set(key, time);
    tableEnds.set(table, time);
    if (!versions.has(table)) versions.set(table, section[5]);
  });
  return { sink, breaches, ends };
}

const CASES = [
  [1, 1, 10, "terrestrial"],
  [2, 1, 3900, "terrestrial"],
  [3, 1, 3900, "satellite"],
  [4, 2, 1500, "cable"],
  [5, 5, 600, "terrestrial"],
  [6, 8, 3900, "terrestrial"],
  [7, 40, 300, "terrestrial"],
];

test.each(CASES)(
  "at the rate that it asks for, carousel %d of %d services keeps every limit across midnight",
  (seed, services, text, network) => {
    const engine = guideOf(seed, services, text, { network });
    const from = MIDNIGHT - 40;
    const rate = neededRate(engine, from);
    const { sink, breaches, ends } = referee(rate, network, from);
    new EitCarousel(engine, rate).write(from, Math.ceil((100 * rate) / 1504), sink);
    expect(breaches).toEqual([]);
    const actual = engine
      .subTables()
      .filter(({ tableId }) => tableId < 0x60)
      .flatMap(({ sections }) => sections.map((section) => Buffer.from(section.bytes())));
    expect(actual.filter((s) => !(ends.get(`${s[0].toString(16)} of ${s.readUInt16BE(3)} #${s[6]}`) > 69))).toEqual([]);
  },
);

test.each(CASES)(
  "looped at the rate that it asks for, cycle %d of %d services keeps every limit",
  (seed, services, text, network) => {
    const cycle = makeCycle(guideOf(seed, services, text, { network }), MIDNIGHT);
    const packets = new MemorySink();
    cycle.write(packets);
    const { sink, breaches } = referee(cycle.rate, network, MIDNIGHT);
    for (let pass = 0; pass < 2; pass++) sink.write(packets.bytes());
    expect(breaches).toEqual([]);
  },
);

test("over nine days, now/next changes on air within a second of each boundary", () => {
  const below = wholeNumbers(3);
  // With gaps, and boundaries that are not on a whole minute.
  const events = madeUpEvents(below, MIDNIGHT + 17, 9, 60).map((shown) => ({
    ...shown,
    stop: shown.stop - (below(5) ? 0 : 45),
  }));
  const engine = makeEngine({ kinds: ["pf"] });
  engine.setEvents(1, events);
  const rate = neededRate(engine, MIDNIGHT);
  const carousel = new EitCarousel(engine, rate, { timeTables: false });
  const [changes, versions] = [[[], []], []];
  let sent = 0;
  const sink = {
    write(batch) {
      for (let at = 0; at < batch.length; at += 188) {
        sent++;
        if (batch[at + 2] !== 18 || versions[batch[at + 11]] === batch[at + 10]) continue;
        const section = decodeSection(batch.subarray(at + 5, at + 8 + batch[at + 7]));
        versions[section.section_number] = batch[at + 10];
        changes[section.section_number].push({ time: MIDNIGHT + (sent * 1504) / rate, item: section.event_loop[0] });
      }
    },
  };
  carousel.write(MIDNIGHT, Math.ceil(((events.at(-1).stop + 5 - MIDNIGHT) * rate) / 1504), sink);
  const boundaries = [...new Set([MIDNIGHT, ...events.flatMap(({ start, stop }) => [start, stop])])];
  expect(changes.map((list) => list.length)).toEqual([boundaries.length, boundaries.length]);
  boundaries.forEach((boundary, i) => {
    const expected = [
      events.find(({ start, stop }) => start <= boundary && boundary < stop),
      events.find(({ start }) => start > boundary),
    ];
    changes.forEach(({ [i]: { time, item } }, number) => {
      expect([titleOf(item), item?.running_status]).toEqual([
        expected[number]?.texts[0].title,
        expected[number] && [4, 1][number],
      ]);
      expect(time - boundary).toBeGreaterThan(0);
      expect(time - boundary).toBeLessThan(1);
    });
  });
});

test("when forty services with schedules all change together, each is on air within a second", () => {
  const engine = guideOf(8, 40, 2000);
  const rate = neededRate(engine, MIDNIGHT - 5);
  const changed = new Set();
  const sink = sectionSink(18, (section) => {
    const [item] = section[0] === 0x4e ? decodeSection(section).event_loop : [];
    if (item && titleOf(item) === `Show ${section[6]}` && new Date(item.start_time) >= 1000 * MIDNIGHT)
      changed.add(`${section[4]} ${section[6]}`);
  });
  new EitCarousel(engine, rate).write(MIDNIGHT - 5, Math.floor((6 * rate) / 1504), sink);
  expect(changed.size).toBe(60);
});

test("services can come, change and go while it runs", () => {
  const engine = makeEngine();
  const carousel = new EitCarousel(engine, 150_400);
  const titlesIn = (second) => {
    const titles = new Set();
    carousel.write(
      MIDNIGHT + second,
      1000,
      sectionSink(18, (section) => titles.add(titleOf(decodeSection(section).event_loop[0]))),
    );
    return [...titles].filter(Boolean);
  };
  expect(titlesIn(0)).toEqual([]);
  for (const [second, title] of [
    [10, "first"],
    [20, "second"],
  ]) {
    engine.setEvents(1, [event(MIDNIGHT + 0.4, MIDNIGHT + 99.7, title)]);
    expect(titlesIn(second)).toEqual([title]);
  }
  engine.removeService(1);
  expect(titlesIn(30)).toEqual([]);
});

test("tscheck finds no fault in a multiplex with the carousel, or with a looped cycle", () => {
  const engine = guideOf(5, 5, 600);
  const [live, looped] = [new MemorySink(), new MemorySink()];
  const rate = neededRate(engine, MIDNIGHT - 20);
  new EitCarousel(engine, rate).write(MIDNIGHT - 20, Math.ceil((70 * rate) / 1504), live);
  const cycle = makeCycle(engine, MIDNIGHT);
  cycle.write(looped);
  for (const inputs of [{ eit: [rate, live.bytes()], tdt: undefined }, { eit: [cycle.rate, looped.bytes()] }])
    expect(faultsOf(analyse(makeMultiplex({ seconds: 65, ...inputs })))).toEqual([]);
});

test.each([0, 10, 23.9])(
  "%d hours into the day, each version of a restless schedule is sent twice in full",
  (hours) => {
    const [engine, rate, from] = [makeEngine(), 150_000, MIDNIGHT + hours * 3600];
    const carousel = new EitCarousel(engine, rate);
    const editions = new Map();
    const sink = sectionSink(18, (section) => {
      if (section[0] === 0x50) editions.set(section[5], [...(editions.get(section[5]) ?? []), section[6]]);
    });
    for (let step = 0; step < 20; step++) {
      const now = from + step / 2;
      engine.setEvents(1, [event(Math.floor(now), from + 60, `Clip ${step}`)]);
      carousel.write(now, 50, sink);
    }
    const numbers = engine.subTables()[1].sections.map((section) => section.number);
    const rounds = [...editions.values()].map((sent) =>
      Math.min(...numbers.map((number) => sent.filter((each) => each === number).length)),
    );
    expect(rounds.map((count) => count >= 2)).toEqual(Array(5).fill(true));
  },
);
