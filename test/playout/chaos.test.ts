import { mkdirSync } from "node:fs";
import { expect, test } from "vitest";
import { runChaos } from "../support/chaos.js";
import { scratch } from "../support/shell.js";
import { seeded } from "../support/streams.js";

test("through 400 random faults, edits and restarts, an untouched service never suffers, and the rest recover", async () => {
  mkdirSync(scratch("chaos"));
  const { faults, frames, restarts, comparisons } = await runChaos(scratch("chaos"), seeded(4), 400, 100);
  expect(faults).toEqual([]);
  expect(comparisons).toBe(4);
  expect(restarts).toBeGreaterThan(2);
  expect(frames).toBeGreaterThan(10_000);
});
