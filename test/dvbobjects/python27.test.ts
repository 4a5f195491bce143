/** The built-in Python against what a real Python 2.7 printed. `python27/record.ts` records that anew. */
import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { PROGRAMS, RECORDING, runBuiltIn } from "./python27/programs.js";

const recorded = JSON.parse(readFileSync(RECORDING, "utf8"));

/** Checks each program of a kind, and returns the refusals. */
function refusalsAmong(kind, ending = "") {
  expect(recorded[kind]).toHaveLength(PROGRAMS[kind].length);
  return PROGRAMS[kind].flatMap((source, index) => {
    const { printed, refusal } = runBuiltIn(source + ending);
    const expected = recorded[kind][index];
    expect.soft(printed, source).toBe(refusal ? expected.slice(0, printed.length) : expected);
    if (refusal) expect.soft(refusal, source).toMatch(/^program\.py:\d+: the built-in Python does not support /);
    return refusal ? [`${refusal}\n${source}`] : [];
  });
}

test("everyday programs all run, and print what Python 2.7 does", () => {
  expect(refusalsAmong("everyday")).toEqual([]);
});

test("they print the same where an `is` makes objects of the literals", () => {
  const ending = "\nif 0: 1000 is 1000\n";
  expect(refusalsAmong("everyday", ending)).toEqual([]);
  refusalsAmong("unusual", ending);
});

test("unusual programs print what Python 2.7 does, or are refused at a line", () => {
  expect(refusalsAmong("unusual").length).toBeLessThan(0.6 * PROGRAMS.unusual.length);
});

test("random expressions give what Python 2.7 does, or are refused at a line", () => {
  expect(PROGRAMS.random.length).toBeGreaterThanOrEqual(300);
  expect(refusalsAmong("random").length).toBeLessThan(0.35 * PROGRAMS.random.length);
});
