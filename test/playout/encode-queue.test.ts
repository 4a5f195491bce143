import { appendFileSync, existsSync, readdirSync, rmSync } from "node:fs";
import { basename } from "node:path";
import { expect, test } from "vitest";
import { scratch } from "../support/shell.js";
import { Machine, tinyClip } from "../support/simulation.js";
import { onAir, put, putClips } from "../support/station.js";

const video = { codec: "h264", rate: "200k" };
const cached = () => readdirSync(scratch("cache")).filter((name) => name.endsWith(".ts"));
const encoded = (machine) => machine.encoded.map((path) => basename(path));
const slowMachine = (encodeSeconds) => ({ machine: Object.assign(new Machine(), { encodeSeconds }) });

test("services start with what is ready, and one with nothing does not wait for another's long film", async () => {
  putClips(2, "ready.264", "film.mp4", "only.mp4");
  const services = [{ name: "A", video, playlist: ["film.mp4", "ready.264"] }];
  const { simulation, machine, title, edit } = await onAir({ services }, slowMachine(1000));
  expect(await simulation.until(() => title(1) === "ready")).toBeLessThan(2);
  machine.encodeSeconds = 1;
  edit({ services: [...services, { name: "B", video, playlist: "only.mp4" }] });
  await simulation.until(() => title(2) === "only", 15);
  expect(simulation.problems).toEqual([]);
});

test("an upload is encoded once, when it has stopped growing", async () => {
  const { simulation, machine, title } = await onAir({
    services: { name: "A", video, schedule: { at: "00:00", play: "show.mp4" } },
  });
  for (let piece = 0; piece < 20; piece++) {
    appendFileSync(scratch("show.mp4"), "more");
    await simulation.run(0.6);
  }
  expect(machine.encoded).toEqual([]);
  await simulation.until(() => title(1) === "show" && simulation.problems.length === 0);
  expect([encoded(machine), cached().length]).toEqual([["show.mp4"], 1]);
});

test("an encode that is no longer wanted is cancelled, and the next begins", async () => {
  putClips(2, "ready.264", "long.mp4", "short.mp4");
  put("list.m3u", "ready.264\nlong.mp4");
  const { simulation, machine, title } = await onAir(
    { services: { name: "A", video, playlist: "list.m3u" } },
    slowMachine(1000),
  );
  await simulation.until(() => machine.encoded.length === 1);
  machine.encodeSeconds = 1;
  put("list.m3u", "ready.264\nshort.mp4");
  await simulation.until(() => title(1) === "short");
  expect([cached().length, simulation.problems]).toEqual([1, []]);
});

test("a failed encode is said once, tried ever less often, and recovers by itself", async () => {
  putClips(2, "a.mp4");
  const machine = Object.assign(new Machine(), { encoderFails: true });
  const { simulation, title, said } = await onAir(
    { rate: "1M", services: { name: "A", video, playlist: "a.mp4" } },
    { machine },
  );
  await simulation.run(60);
  expect([machine.encoded.length, said(/a.mp4/)]).toEqual([4, 2]);
  machine.encoderFails = false;
  await simulation.until(() => title(1) === "a" && simulation.problems.length === 0, 70);
});

test("a clip that is deleted from the cache is encoded again", async () => {
  putClips(2, "a.mp4", "b.264");
  const { simulation, machine } = await onAir({ services: { name: "A", video, playlist: ["a.mp4", "b.264"] } });
  await simulation.until(() => existsSync(scratch("cache")) && cached().length === 1);
  await simulation.run(1);
  rmSync(scratch("cache"), { recursive: true });
  await simulation.run(8);
  expect([encoded(machine), cached().length, simulation.problems]).toEqual([["a.mp4", "a.mp4"], 1, []]);
});

test("the cache drops what no list names first, then encodes clips as their turn comes, and touches no one's files", async () => {
  const clips = Array.from({ length: 12 }, (_, index) => `${index}.mp4`);
  const cache = { folder: "cache", limit: `${6.5 * tinyClip("video", 3).length}` };
  const settings = (playlist) => ({ rate: "1M", cache, services: { name: "A", video, playlist } });
  putClips(2, ...clips);
  put("cache/notes.ts", Buffer.alloc(100_000));
  put(`cache/${"0".repeat(32)}.ts.4194303.part`, "left by a run that was killed");
  const { simulation, machine, viewer, edit } = await onAir(settings(clips.slice(0, 5)));
  await simulation.run(12);
  edit(settings(clips.slice(5, 10)));
  await simulation.run(15);
  expect([cached().length - 1, machine.encoded.length, simulation.problems]).toEqual([6, 10, []]);
  expect(readdirSync(scratch("cache")).filter((name) => /notes|part/.test(name))).toEqual(["notes.ts"]);

  edit(settings(clips));
  await simulation.run(10);
  viewer.forgetContent();
  await simulation.run(60);
  expect(new Set(viewer.titles.get(1)).size).toBe(12);
  expect(cached().length - 1).toBeLessThanOrEqual(7);
  expect(simulation.problems).toEqual([expect.stringContaining("raise cache.limit")]);
});
