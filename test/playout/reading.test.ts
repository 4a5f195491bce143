import { expect, test } from "vitest";
import { BackgroundReader, WAITING } from "../../src/playout/library/file-reader.js";
import { scratch } from "../support/shell.js";
import { Machine } from "../support/simulation.js";
import { onAir, putClips } from "../support/station.js";

test("a disk is blamed only for a call that it has left unanswered for a while", () => {
  putClips(1, "a.264");
  const reader = new BackgroundReader({ path: scratch("a.264"), from: 0, to: 100 });
  expect([reader.isBusy, reader.read()]).toEqual([false, WAITING]);
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 60);
  expect(reader.isBusy).toBe(true);
  reader.close();
});

test("services with the same clips and wishes have them sampled once", async () => {
  putClips(1, "a.264", "b.264");
  const jobs = [];
  const machine = Object.assign(new Machine(), { jobSeconds: (name) => 0 * jobs.push(name) });
  const services = ["a", "a", "b", "a"].map((clip, index) => ({ name: `S${index}`, playlist: `${clip}.264` }));
  await onAir({ rate: "20M", services }, { machine });
  expect(jobs.filter((name) => name === "chooseFormat")).toHaveLength(2);
});
