import { mkdirSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { expect, test, vi } from "vitest";
import { PageCarousel } from "../../src/content/teletext/carousel.js";
import { serviceName } from "../../src/psi/live/stream-tables.js";
import { scratch } from "../support/shell.js";
import { Machine, tinyClip } from "../support/simulation.js";
import { onAir, put, putClips, STEADY } from "../support/station.js";
import { Viewer } from "../support/viewer.js";

const names = ({ tables }) => tables.services.map(serviceName).join();

/** With a viewer that minds every frame of the first service. */
function beside(services, more = {}, machine = new Machine()) {
  const viewer = new Viewer();
  viewer.steady.set(257, 3600).set(258, 2160);
  return onAir({ services: [STEADY, ...services], ...more }, { machine, viewer });
}

test("a list, guide, page folder, application and firmware that are missing at the start each come when they do", async () => {
  const firmware = { image: "fw.bin", oui: 1, model: 1, version: 1 };
  const service = { name: "B", playlist: "today.m3u", teletext: "pages", hbbtv: "app" };
  const { simulation, viewer, title } = await beside([service], { guide: "guide.xml", firmware });
  await simulation.run(3);
  const kinds = simulation.station.conditions.failures().map(({ kind }) => kind);
  expect(kinds.sort()).toEqual(["application", "firmware", "guide", "list", "pages", "service"]);

  putClips(2, "late.264");
  put("today.m3u", "late.264");
  put("pages/100.txt", "Hello");
  put("app/index.html", "<p>Hello</p>");
  put(
    "guide.xml",
    '<tv><channel id="Steady"/><programme channel="Steady" start="20300304" stop="20300306"><title>All day</title></programme></tv>',
  );
  put("fw.bin", "image");
  await simulation.until(() => title(1) === "All day" && title(2) === "late" && simulation.problems.length === 0);
  // Having had no clip to go by, the service takes the format of the first that comes.
  expect(viewer.tables.services[1].pmt.stream_loop.map(({ stream_type }) => stream_type)).toEqual([0x1b, 3, 6, 5, 11]);
  expect([names(viewer), viewer.faults]).toEqual(["Steady,B,Software update", []]);
});

test("a good edit goes on air while another service's list is bad or its folder is busy", async () => {
  putClips(2, "a.264", "films/b.264");
  put("list.m3u", "a.264");
  const services = (name) => [
    { name, id: 2, playlist: "list.m3u" },
    { name: "Films", folder: "films" },
  ];
  const { simulation, viewer, edit, said } = await beside(services("Before"));
  let uploads = 0;
  simulation.onTick = () => put(`films/.${uploads++}.part`, "x");
  rmSync(scratch("list.m3u"));
  await simulation.until(() => said(/list.m3u.*the change is ignored/) === 1);
  edit({ services: [STEADY, ...services("After")] });
  expect(await simulation.until(() => names(viewer) === "Steady,After,Films")).toBeLessThan(3.5);
  put("list.m3u", "a.264");
  await simulation.until(() => simulation.problems.length === 0);
  expect(viewer.faults).toEqual([]);
});

test("an edit that lacks a key file is refused once, and goes on air when the file comes", async () => {
  const { simulation, viewer, edit, said } = await beside([]);
  edit({ services: [STEADY, { name: "Secret", playlist: "video.ts", biss: { file: "key" } }] });
  await simulation.run(20);
  expect([said(/key.*the change is ignored/), simulation.station.counts.refusedReloads, names(viewer)]).toEqual([
    1,
    1,
    "Steady",
  ]);
  put("key", "112233445566");
  await simulation.until(() => names(viewer) === "Steady,Secret" && simulation.problems.length === 0);
});

test("a clip on a disk that does not answer costs that clip, and plays again when it does", async () => {
  putClips(2, "a.264", "b.264");
  const { simulation, machine, viewer, title } = await beside([{ name: "B", playlist: ["a.264", "b.264"] }]);
  machine.stalled.add(scratch("a.264"));
  await simulation.until(() => simulation.problems.some((why) => why.includes("a.264 is not read in time")));
  await simulation.until(() => title(2) === "b");
  machine.stalled.clear();
  await simulation.until(() => simulation.problems.length === 0);
  expect(viewer.faults).toEqual([]);
});

test("a bug in one track takes down that track alone, which is started again", async () => {
  put("pages/100.txt", "Hello");
  const { simulation, viewer, said } = await beside([{ name: "B", playlist: "video.ts", teletext: "pages" }]);
  viewer.steady.set(273, 3600);
  const broken = vi.spyOn(PageCarousel.prototype, "nextField").mockImplementation(() => {
    throw new TypeError("oops");
  });
  await simulation.run(10);
  expect([said(/B's teletext: internal error.*oops/), simulation.problems.length]).toEqual([1, 1]);
  broken.mockRestore();
  await simulation.until(() => simulation.problems.length === 0, 60);
  expect([viewer.tables.services[1].pmt.stream_loop.length, viewer.faults]).toEqual([3, []]);
});

test("six thousand missing songs are a few log lines and one spell of filler, and return together", async () => {
  mkdirSync(scratch("away"));
  const songs = Array.from({ length: 6000 }, (_, index) => `music/${index}.mp2`);
  put("list.m3u", [...songs, "audio.ts"].join("\n"));
  const { simulation, title } = await onAir({
    services: { name: "R", radio: true, audio: "mp2", playlist: "list.m3u" },
  });
  await simulation.until(() => title(1) === "audio", 15);
  expect(simulation.log.length).toBeLessThan(25);
  for (const song of songs.slice(0, 300)) writeFileSync(scratch(song.replace("music", "away")), tinyClip("audio", 30));
  renameSync(scratch("away"), scratch("music"));
  await simulation.until(() => simulation.station.clips.filter(({ media }) => media).length === 301, 40);
});

test("planned filler is no fault, and a guide that has run out is one", async () => {
  putClips(2, "a.264");
  put(
    "guide.xml",
    '<tv><channel id="A"/><programme channel="A" start="20300304090000 +0000" stop="20300304100010 +0000"><title>Last</title></programme></tv>',
  );
  const service = { name: "A", schedule: { at: "10:00", play: "a.264", repeat: false } };
  const { simulation, title } = await onAir({ guide: "guide.xml", services: service });
  await simulation.run(8);
  expect([title(1), simulation.problems]).toEqual(["Last", []]);
  await simulation.run(6);
  expect([title(1), simulation.problems]).toEqual([
    "A",
    [expect.stringContaining("no present or future events for A")],
  ]);
});

test.each([
  ["back", -5 * 3600, "night"],
  ["forward", 9 * 3600, "evening"],
])("a clock that is set %s moves the schedule, and leaves a playlist alone", async (_, step, expected) => {
  putClips(4, "night.264", "day.264", "evening.264");
  const schedule = Object.entries({ "00:00": "night", "06:00": "day", "18:00": "evening" }).map(([at, name]) => ({
    at,
    play: `${name}.264`,
  }));
  const { simulation, machine, viewer, title } = await beside([{ name: "B", schedule }]);
  await simulation.until(() => title(2) === "day");
  machine.epoch += step;
  expect(await simulation.until(() => title(2) === expected)).toBeLessThan(5);
  expect([title(1), viewer.faults]).toEqual(["video", []]);
});
