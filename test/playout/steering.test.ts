import { renameSync, rmSync } from "node:fs";
import fc from "fast-check";
import { expect, test } from "vitest";
import { TimeZone } from "../../src/content/epg/time-zone.js";
import { UserError } from "../../src/core/errors.js";
import { asRunLine } from "../../src/playout/as-run-file.js";
import { announcementRequest, playRequest, streamEventRequest } from "../../src/playout/control/requests.js";
import { readScratch, scratch, succeed } from "../support/shell.js";
import { onAir, put, putClips } from "../support/station.js";

const SMALL = { rate: "1M", as_run: "log.csv" };
const FILMS = { name: "Films", playlist: ["a.264", "b.264", "c.264"] };

/** The as-run log's rows, by its header. */
function logged(name = "log.csv") {
  const [header, ...lines] = readScratch(name).toString().trim().split("\n");
  return lines.map((line) =>
    Object.fromEntries(line.split(",").map((cell, index) => [header.split(",")[index], cell])),
  );
}
const story = (rows) => rows.map(({ title, ended }) => `${title} ${ended}`);

test("skip, play now, play next and resume each show within 3 s, with no frame lost, and are logged", async () => {
  putClips(42, ...FILMS.playlist);
  const { simulation, viewer, controls, status, title } = await onAir({ ...SMALL, services: FILMS });
  viewer.steady.set(257, 3600);
  const shows = (name, limit = 3) => simulation.until(() => status(1).now.title === name && title(1) === name, limit);
  await simulation.run(3);
  expect(status(1)).toMatchObject({ state: "playing", now: { title: "a" }, next: { title: "b" } });
  expect(status(1).now.progress).toBeCloseTo(2.1 / 20, 1);
  controls.skip(1);
  await shows("b");
  controls.play(1, { clip: "a.264" });
  await shows("a");
  expect(status(1)).toMatchObject({ isSteered: true, next: { title: "b" } });
  controls.resume(1);
  await shows("b");
  controls.play(1, { clip: "a", when: "next" });
  expect(status(1).next.title).toBe("a");
  await shows("a", 20);
  controls.skip(1);
  controls.skip(1);
  await simulation.run(3);
  await simulation.stop();
  const rows = logged();
  expect(story(rows)).toEqual(["a skipped", "b operator", "a operator", "b finished", "a skipped", "a stopped"]);
  // The interrupted clip goes on from where it was, and each thing starts when the one before ends.
  expect(Math.abs(rows[3].offset - rows[1].seconds)).toBeLessThan(0.5);
  for (const [index, { start }] of rows.slice(1).entries())
    expect(Date.parse(start) / 1000).toBeCloseTo(Date.parse(rows[index].start) / 1000 + Number(rows[index].seconds), 2);
  expect(viewer.faults).toEqual([]);
});

test("a skip that comes as the clip ends by itself does not cost the next", async () => {
  putClips(8, ...FILMS.playlist);
  const { simulation, controls } = await onAir({ ...SMALL, services: FILMS });
  await simulation.run(4.2);
  controls.skip(1);
  await simulation.run(5);
  await simulation.stop();
  expect(story(logged())).toEqual(["a finished", "b finished", "c stopped"]);
});

test("commands that come together neither lose a clip nor a skip", async () => {
  putClips(42, ...FILMS.playlist);
  const { simulation, controls, edit } = await onAir({ ...SMALL, services: FILMS });
  await simulation.run(1);
  controls.play(1, { clip: "c" });
  controls.resume(1);
  await simulation.run(2);
  controls.skip(1);
  controls.play(1, { clip: "c" });
  await simulation.run(3);
  controls.play(1, { clip: "a", when: "next" });
  edit({ ...SMALL, services: { ...FILMS, playlist: ["b.264", "c.264"] } });
  await simulation.until(() => simulation.station.counts.reloads > 0);
  controls.skip(1);
  await simulation.run(3);
  await simulation.stop();
  expect(story(logged())).toEqual(["a operator", "c skipped", "b stopped"]);
});

test.each([
  ["10:00:10", "23:00", ["a operator", "c stopped"]],
  ["23:00", "10:00:10", ["a operator", "c slot", "b stopped"]],
])("a slot that an edit moves from %s to %s cuts a hand-played clip at its new time", async (from, to, expected) => {
  putClips(42, ...FILMS.playlist);
  const schedule = (at) => [
    { at: "10:00", play: "a.264" },
    { at, play: "b.264" },
    { at: "23:30", play: "c.264" },
  ];
  const settings = (at) => ({ ...SMALL, services: { name: "A", schedule: schedule(at) } });
  const { simulation, controls, edit } = await onAir(settings(from));
  await simulation.run(1);
  controls.play(1, { clip: "c" });
  await simulation.run(2);
  edit(settings(to));
  await simulation.run(9);
  await simulation.stop();
  expect(story(logged())).toEqual(expected);
});

test("an announcement whose file goes gives the air back, and is one problem for all services", async () => {
  putClips(63, ...FILMS.playlist);
  putClips(1, "one.264", "two.264");
  const services = [FILMS, { ...FILMS, name: "Other" }];
  const settings = { ...SMALL, rate: "2M", announcements: ["one.264", "two.264"], services };
  const { simulation, machine, controls, status, problems } = await onAir(settings);
  await simulation.run(1);
  for (const clip of ["one", "two"]) {
    await machine.during(controls.announce({ clip }));
    await simulation.run(3);
  }
  rmSync(scratch("two.264"));
  await simulation.run(7);
  expect(status(1)).toMatchObject({ state: "playing", now: { title: "a" } });
  expect(problems()).toEqual([expect.stringMatching(/two.264.*cannot be an announcement/)]);
  await simulation.stop();
  const clips = logged().filter(({ service, kind }) => service === "Films" && kind !== "filler");
  expect(story(clips)).toEqual(["a announcement", "one announcement", "two failed", "a stopped"]);
});

test("a slot cuts in on what was played by hand, and the schedule is joined by the clock after an announcement", async () => {
  putClips(63, ...FILMS.playlist);
  putClips(1, "card.264");
  const schedule = [
    { at: "09:00", play: "a.264" },
    { at: "10:00:08", play: "b.264" },
    { at: "23:00", play: "c.264" },
  ];
  const { simulation, machine, controls } = await onAir({
    ...SMALL,
    announcements: "card.264",
    services: { name: "A", schedule },
  });
  await simulation.run(1);
  controls.play(1, { clip: "c" });
  await simulation.run(8);
  await machine.during(controls.announce({ clip: "card.264" }));
  await simulation.run(5);
  expect(() => controls.skip(1)).toThrow("lift that first");
  controls.liftAnnouncement();
  await simulation.run(4);
  await simulation.stop();
  const rows = logged();
  expect(story(rows)).toEqual(["a operator", "c slot", "b announcement", "card lifted", "b stopped"]);
  const slotTime = Date.parse("2030-03-04T10:00:08Z");
  expect(Math.abs(Date.parse(rows[2].start) - slotTime)).toBeLessThanOrEqual(20);
  expect(Math.abs((Date.parse(rows[4].start) - slotTime) / 1000 - rows[4].offset)).toBeLessThan(0.6);
});

test("an announcement takes the services that it names, and outlives kill -9", async () => {
  putClips(63, ...FILMS.playlist);
  putClips(1, "cards/fire.mp4");
  const settings = { ...SMALL, rate: "9M", announcements: "cards", services: [FILMS, { ...FILMS, name: "Other" }] };
  const first = await onAir(settings);
  await first.simulation.run(3);
  await first.machine.during(first.controls.announce({ clip: "fire", services: [2] }));
  await first.simulation.run(4);
  expect([1, 2].map(first.title)).toEqual(["a", "fire"]);
  await first.simulation.kill();
  const { simulation, controls, status, viewer } = await onAir(undefined, first);
  await simulation.run(4);
  expect([1, 2].map((id) => status(id).state)).toEqual(["playing", "announcement"]);
  controls.liftAnnouncement();
  await simulation.until(() => status(2).now.title === "a", 3);
  expect(viewer.faults).toEqual([]);
});

test("what cannot be done is refused by name, and changes nothing", async () => {
  putClips(63, ...FILMS.playlist, "secret.264", "bad.mp4");
  put("events.txt", "9999 goal");
  const hbbtv = { url: "http://127.0.0.1/", events: "events.txt" };
  const { simulation, machine, controls, status, viewer } = await onAir({
    ...SMALL,
    announcements: "bad.mp4",
    services: { ...FILMS, hbbtv },
  });
  machine.encoderFails = true;
  await simulation.run(2);
  const announce = (request) => machine.during(controls.announce(request));
  expect(() => controls.skip(2)).toThrow("there is no service 2");
  expect(() => controls.play(1, { clip: scratch("secret.264") })).toThrow("Films has no clip");
  expect(() => controls.play(1, { clip: "a", feed: "b" })).toThrow("give either clip or feed");
  expect(() => controls.fire(1, { name: "foul" })).toThrow('no stream event "foul"');
  expect(() => controls.fire(1, { name: "goal", data: "hex:1" })).toThrow("pairs of hex digits");
  await expect(announce({ clip: scratch("secret.264") })).rejects.toThrow("names no picture or clip");
  await expect(announce({ text: "x".repeat(601) })).rejects.toThrow("above the limit");
  await expect(announce({ text: "x", services: [7] })).rejects.toThrow("there is no service 7");
  await expect(announce({ clip: "bad" })).rejects.toThrow("ffmpeg cannot encode it");
  controls.fire(1, { name: "goal", data: "1:0" });
  await simulation.run(3);
  expect(status(1)).toMatchObject({ state: "playing", now: { title: "a" } });
  expect(viewer.events).toEqual([expect.stringMatching(/^1 0 .*1:0$/s)]);
});

test("any request is read, or refused with a message", () => {
  const field = fc.constantFrom("clip", "feed", "when", "text", "services", "name", "data", "__proto__");
  const requests = fc.constantFrom(playRequest, announcementRequest, streamEventRequest);
  fc.assert(
    fc.property(requests, fc.oneof(fc.jsonValue(), fc.dictionary(field, fc.jsonValue())), (request, body) => {
      try {
        expect(request.read(body, "")).toBeTypeOf("object");
      } catch (error) {
        expect(error).toBeInstanceOf(UserError);
      }
    }),
    { seed: 21, numRuns: 500 },
  );
});

test("the as-run log has each thing once, through kill -9, rotation and a disk that is gone", async () => {
  putClips(6, ...FILMS.playlist);
  const first = await onAir({ ...SMALL, as_run: "logs/log.csv", services: FILMS });
  await first.simulation.run(5.3);
  first.simulation.station.multiplex.close = () => {};
  await first.simulation.kill();
  const { simulation, said } = await onAir(undefined, first);
  await simulation.run(3);
  renameSync(scratch("logs"), scratch("old"));
  put("logs", "not a folder");
  await simulation.run(6);
  expect(said(/cannot write to .*log.csv/)).toBe(1);
  renameSync(scratch("logs"), scratch("junk"));
  await simulation.until(() => simulation.problems.length === 0);
  await simulation.stop();
  const old = logged("old/log.csv");
  expect(story(old)).toEqual(["a finished", "b killed", "b finished"]);
  expect(Math.abs(old[1].seconds - 1.5)).toBeLessThanOrEqual(1);
  expect(story(logged("logs/log.csv")).slice(0, 3)).toEqual(["c finished", "a finished", expect.stringMatching(/^b/)]);
});

test("lines that a full disk takes only part of are taken back", () => {
  putClips(1, "a.264");
  put("m.json", { as_run: "log.csv", services: { name: "A", playlist: { file: "a.264", title: "A".repeat(200) } } });
  const { stderr } = succeed("ulimit -f 1; tscast m.json --duration 5 | cat > /dev/null");
  expect(stderr).toContain("its lines wait");
  expect(readScratch("log.csv").toString()).toMatch(/^(.+(offset|0\.000)\n)*$/);
});

test("a file that is no as-run log is left alone", async () => {
  putClips(1, ...FILMS.playlist);
  const before = readScratch("a.264");
  const { simulation } = await onAir({ ...SMALL, as_run: "a.264", services: FILMS });
  await simulation.run(3);
  expect(simulation.problems).toEqual([expect.stringContaining("is not an as-run log")]);
  expect(readScratch("a.264")).toEqual(before);
});

test("no title makes a formula, a line or a column", () => {
  const letters = fc.constantFrom(...'=+-@;,"\t\r\n a');
  fc.assert(
    fc.property(fc.string({ unit: letters }), (title) => {
      const airing = { kind: "clip", title, source: title, start: 0, seconds: 1, offset: 0, ending: "finished" };
      const line = asRunLine({ id: 1, name: title }, airing, new TimeZone("UTC"));
      const cells = [...`${line},`.matchAll(/(?:"((?:[^"]|"")*)"|([^",]*)),/gy)].map(
        ([, quoted, bare]) => quoted ?? bare,
      );
      expect(cells).toHaveLength(9);
      expect([...cells, ...line.split(";")].filter((cell) => /^[\s"]*[-=+@]|[\r\n]/.test(cell))).toEqual([]);
    }),
    { seed: 21 },
  );
});
