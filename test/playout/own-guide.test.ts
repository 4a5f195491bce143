import fc from "fast-check";
import { expect, test, vi } from "vitest";
import { readEvents } from "../../src/content/epg/eit/read-events.js";
import { finish } from "../../src/content/epg/steps.js";
import { TimeZone } from "../../src/content/epg/time-zone.js";
import { forecast } from "../../src/playout/services/forecast.js";
import { Lineup } from "../../src/playout/services/lineup.js";
import { RunningOrder } from "../../src/playout/services/running-order.js";
import { multiplexSettings } from "../../src/playout/settings/multiplex-file.js";
import { parseStartTime, periodAt } from "../../src/playout/settings/schedule.js";
import { EitStore } from "../../src/psi/live/eit-store.js";
import { sectionsOn } from "../support/carousels.js";
import { analyse, faultsOf } from "../support/multiplex.js";
import { succeed } from "../support/shell.js";
import { put, putClips } from "../support/station.js";

const zone = new TimeZone("Europe/Rome");
const unix = (text) => Date.parse(text) / 1000;
const item = (title, seconds) => ({ key: title, title, seconds, isPending: false });
const slot = (at, items, more = {}) => ({ at: parseStartTime(at), items, repeat: true, ...more });
const foretell = (slots, now) => finish(forecast(new RunningOrder(new Lineup(slots, zone)), "Name", now));

test("long clips are programmes, short ones go with their neighbours, and a slot can be one programme", () => {
  const songs = [..."abcde"].map((title) => item(title, 100));
  const slots = [
    slot("06:00", songs),
    slot("08:00", [item("Film", 3000), item("Advert", 30), item("News", 400), ...songs], { shuffle: false }),
    slot("09:10", songs, { title: "Music" }),
    slot("20:00", [item("Prayer", 60)], { repeat: false }),
  ];
  const now = unix("2027-03-27T06:30+01:00");
  const lines = foretell(slots, now).map(
    ({ start, title }) => `${new Date(1000 * start).toISOString().slice(8, 19)} ${title}`,
  );
  expect(lines.slice(0, 9)).toEqual([
    "27T05:00:00 a, b, c and more",
    "27T07:00:00 Film",
    "27T07:50:30 News",
    "27T07:57:10 a, b, c and more",
    "27T08:05:30 Film",
    "27T08:10:00 Music",
    "27T19:00:00 Prayer",
    "27T19:01:00 Name",
    "28T04:00:00 a, b, c and more",
  ]);
});

test("a clip that is missing lasts as long as the filler that takes its place", () => {
  const lineup = new Lineup([{ items: [item("Film", 600), item("Gone", undefined)], repeat: true }], zone);
  lineup.filler = item("Filler", 60);
  const starts = finish(forecast(new RunningOrder(lineup), "Name", 0)).map(({ start }) => start);
  expect(starts.slice(0, 3)).toEqual([0, 660, 1320]);
});

test("any line-up gives seven days with no gap or overlap, and a bounded number of programmes", () => {
  const items = fc.array(fc.option(fc.integer({ min: 40, max: 9000 }), { nil: undefined }), { maxLength: 5 });
  const slots = fc.uniqueArray(fc.record({ hour: fc.nat(23), items, repeat: fc.boolean(), shuffle: fc.boolean() }), {
    selector: ({ hour }) => hour,
    minLength: 1,
    maxLength: 4,
  });
  fc.assert(
    fc.property(slots, fc.boolean(), fc.nat(400 * 86400), (given, isPlaylist, later) => {
      const timed = given.map(({ hour, items, ...more }) =>
        slot(
          `${hour}:30`,
          items.map((seconds, at) => item(`${at}`, seconds)),
          more,
        ),
      );
      const now = unix("2027-01-01T00:00Z") + later;
      const programmes = foretell(isPlaylist ? [{ items: timed[0].items, repeat: true }] : timed, now);
      expect(programmes[0].start).toBeLessThanOrEqual(now);
      expect(programmes.at(-1).end).toBeGreaterThanOrEqual(now + 7 * 86400);
      expect(programmes.slice(1).filter(({ start }, index) => Math.abs(start - programmes[index].end) > 0.01)).toEqual(
        [],
      );
      expect(programmes.length).toBeLessThan(8 * 288 + 200);
    }),
    { seed: 21, numRuns: 40 },
  );
});

test.each([
  [[{ at: "20:00" }, { at: "20:00:00" }], true],
  [
    [
      { at: "20:00", days: ["mon", "tue"] },
      { at: "20:00", days: ["tue"] },
    ],
    true,
  ],
  [[{ at: "2030-01-01 20:00" }, { at: "2030-01-01T19:00Z" }], true],
  [
    [
      { at: "20:00", days: ["mon", "mon"] },
      { at: "20:00", days: ["tue"] },
    ],
    false,
  ],
  [[{ at: "2030-01-01 20:00" }, { at: "20:00", days: ["tue"] }, { at: "20:00" }], false],
])("the slots %j clash: %s", (slots, clashes) => {
  const schedule = slots.map((each) => ({ ...each, play: "a.ts" }));
  const read = () => multiplexSettings.read({ timezone: "Europe/Rome", services: { name: "A", schedule } }, ".");
  if (clashes) expect(read).toThrow("it starts at the same time as slot 1");
  else expect(read().services[0].schedule).toHaveLength(slots.length);
});

test("a date comes before days of the week, and those before every day, in any order", () => {
  const slots = [slot("2030-01-01 20:00", []), slot("20:00", [], { days: ["tue"] }), slot("20:00", [])];
  const on = (day) => slots.indexOf(periodAt(slots, unix(`2030-01-${day}T21:00Z`), zone).slot);
  expect(["01", "08", "09"].map(on)).toEqual([0, 1, 2]);
});

test("a week's grid of slots is laid out once, not at each question", () => {
  const days = ["sun", "mon", "tue", "wed", "thu", "fri", "sat"];
  const slots = days.flatMap((day) =>
    Array.from({ length: 24 }, (_, hour) => slot(`${hour}:30`, [item(`${day} ${hour}`, 3600)], { days: [day] })),
  );
  const asked = vi.spyOn(zone, "fromWall");
  const programmes = foretell(slots, unix("2027-01-04T00:30+01:00"));
  expect(programmes.slice(23, 25).map(({ title }) => title)).toEqual(["mon 23", "tue 0"]);
  expect(asked.mock.calls.length).toBeLessThan(10 * slots.length);
  asked.mockRestore();
});

function scheduleIn(stream) {
  const store = new EitStore();
  for (const section of sectionsOn(18, stream)) if (section[0] >= 0x50 && section[4] === 1) store.take(section);
  return readEvents(store.sections);
}

const WEEK = {
  timezone: "Europe/Rome",
  services: {
    name: "A",
    schedule: [
      { at: "06:00", play: ["a.264", "gone.264"], title: "Morning", description: "To wake up to" },
      { at: "20:30", play: { file: "a.264", title: "Evening", description: "Short" }, repeat: false },
    ],
  },
};

test("with no guide, the EIT has seven days of the schedule, which --listing prints", () => {
  putClips(10, "a.264");
  put("m.json", WEEK);
  const now = "--now 2027-03-26T12:00Z";
  const { stdout } = succeed(`tscast m.json ${now} --duration 40`);
  const listing = succeed(`tscast m.json ${now} --listing`);
  expect(faultsOf(analyse(stdout, { receiver: true }))).toEqual([]);
  expect(listing.stderr).toMatch(/cannot open .*gone.264/);
  expect(listing.text).toContain("  2027-03-28T06:00:00+02:00  14:30:00  Morning - To wake up to\n");
  const listed = [...listing.text.matchAll(/^ {2}(\S+) +\S+ {2}(.*)/gm)].map(([, start, text]) => [unix(start), text]);
  const sent = scheduleIn(stdout).map(({ start, texts: [{ title, subtitle, description = subtitle }] }) => [
    start,
    description ? `${title} - ${description}` : title,
  ]);
  expect(sent).toEqual(listed);
  expect(listed).toHaveLength(3 * 8);
});

test("a multiplex with little to spare still fits, and sends fewer days", () => {
  putClips(10, "a.264");
  put("m.json", WEEK);
  const needed = Number(/Needed +(\d+)/.exec(succeed("tscast m.json --plan").text)[1]);
  const { stdout, stderr } = succeed(`tscast m.json --now 2027-03-26T12:00Z --duration 40 --rate ${needed + 5000}`);
  expect(stderr).toContain("too little spare rate");
  expect(faultsOf(analyse(stdout))).toEqual([]);
  expect(scheduleIn(stdout).length).toBeGreaterThan(2);
  expect(scheduleIn(stdout).length).toBeLessThan(3 * 7);
});
