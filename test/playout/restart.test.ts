import { copyFileSync, readFileSync, rmSync } from "node:fs";
import fc from "fast-check";
import { expect, test } from "vitest";
import { UserError } from "../../src/core/errors.js";
import { readState } from "../../src/playout/state-file.js";
import { serviceName } from "../../src/psi/live/stream-tables.js";
import { scratch } from "../support/shell.js";
import { onAir, put, putClips, STEADY } from "../support/station.js";

const layout = ({ tables }) =>
  Object.fromEntries(
    tables.services.map((service) => [
      serviceName(service),
      [service.id, service.pmtPid, service.pmt.stream_loop[0].stream_type],
    ]),
  );

test("ids, PIDs, formats and the place in a playlist come back, whatever was reordered or dropped into a folder", async () => {
  putClips(8, "films/b.264", "films/c.264", "films/d.264");
  const films = { name: "Films", folder: "films" };
  const first = await onAir({ services: [STEADY, films] });
  await first.simulation.until(() => first.title(2) === "d");
  const before = layout(first.viewer);
  await first.simulation.kill();

  copyFileSync(scratch("video.ts"), scratch("films/a.ts"));
  first.viewer.forgetContent();
  const second = await onAir({ services: [{ name: "New", playlist: "video.ts" }, films, STEADY] }, first);
  await second.simulation.until(() => second.title(2) !== undefined);
  expect([second.title(2), layout(second.viewer)]).toEqual(["d", { ...before, New: [3, 288, 2] }]);
  expect(second.viewer.faults).toEqual([]);
});

test("what changed while it was down gets a new version, and nothing else does", async () => {
  put("app/index.html", "<p>one</p>");
  put("app/big.solo", "<p>same</p>");
  put("fw.bin", "first image");
  const settings = (name, entry) => ({
    firmware: { image: "fw.bin", oui: 1, model: 1, version: 1 },
    services: [STEADY, { name, id: 2, playlist: "video.ts", hbbtv: { folder: "app", entry } }],
  });
  let run = await onAir(settings("A", "index.html"));
  const restart = async (edited) => {
    await run.simulation.run(3);
    await run.simulation.stop();
    const before = new Map(JSON.parse(readFileSync(scratch("state.json"), "utf8")).editions);
    run = await onAir(edited(), run);
    await run.simulation.run(3);
    const steps = run.simulation.station.multiplex.versions
      .entries()
      .map(([key, { version }]) => [key, (version - before.get(key).version) & 31]);
    return Object.fromEntries(steps.filter(([key, step]) => step !== 0 && !key.startsWith("65281")));
  };
  expect(await restart(() => undefined)).toEqual({});
  const changed = await restart(() => {
    put("app/index.html", "<p>two</p>");
    put("fw.bin", "other image");
    return settings("B", "index.html?x");
  });
  expect(changed).toEqual({
    "PID 17": 1,
    "PID 240": 1,
    "PID 272": 1,
    "PID 277": 1,
    firmware: 1,
    "service 2 carousel module 3": 1,
    "service 2 carousel DII 1": 1,
  });
  expect([run.viewer.faults, run.viewer.idleVersions.filter((key) => !key.startsWith("PID 18 "))]).toEqual([[], []]);
});

test("a stream event keeps its id and its run of versions through edits and restarts", async () => {
  put("events.txt", "1 goal a\n2 card b\n");
  const settings = {
    services: { name: "A", playlist: "video.ts", hbbtv: { url: "http://127.0.0.1/", events: "events.txt" } },
  };
  const first = await onAir(settings);
  await first.simulation.run(3);
  put("events.txt", "8 whistle c\n9 card d\n");
  await first.simulation.run(7);
  await first.simulation.kill();
  put("events.txt", "1 card e\n2 goal f\n");
  const second = await onAir(undefined, first);
  await second.simulation.run(3);
  expect(second.viewer.events).toEqual(["1 0 a", "2 0 b", "3 0 c", "2 1 d", "2 2 e", "1 1 f"]);
});

test("a carousel that changes more often than it goes round still sends all of itself", async () => {
  put("app/index.html", "<p>first</p>");
  put("app/z.solo", `${Array.from({ length: 40_000 }, (_, index) => index.toString(36)).join("")}<p>last</p>`);
  const { simulation, viewer } = await onAir({
    services: { name: "A", playlist: "video.ts", hbbtv: { folder: "app", rate: "100k" } },
  });
  for (let score = 0; score < 9; score++) {
    put("app/score.json", `<p>${score}</p>`);
    await simulation.run(1.6);
  }
  expect([[...viewer.content.get(262)].includes("<p>last</p>"), viewer.faults]).toEqual([true, []]);
});

test("a damaged state is a first start, and a file that is not the state is left alone", async () => {
  const first = await onAir({ services: STEADY });
  await first.simulation.stop();
  const saved = readFileSync(scratch("state.json"), "utf8");
  fc.assert(
    fc.property(fc.nat(saved.length), fc.nat(12), fc.string(), (at, length, text) => {
      put("state.json", saved.slice(0, at) + text + saved.slice(at + length));
      try {
        expect(readState(scratch("state.json"), () => {})?.services.length ?? 1).toBeLessThanOrEqual(1);
      } catch (error) {
        expect(error).toBeInstanceOf(UserError);
      }
    }),
    { numRuns: 300 },
  );

  put("state.json", saved.slice(0, 100));
  const second = await onAir(undefined);
  await second.simulation.run(1);
  expect([second.said(/is damaged/), second.simulation.problems]).toEqual([1, []]);
  await second.simulation.stop();

  rmSync(scratch("state.json"));
  put("state.json", "someone's notes");
  const third = await onAir(undefined);
  await third.simulation.run(6);
  expect([`${readFileSync(scratch("state.json"))}`, third.simulation.problems]).toEqual([
    "someone's notes",
    [expect.stringContaining("is not tscast's state")],
  ]);
});
