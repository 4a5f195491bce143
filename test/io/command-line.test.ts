import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { bitRate, integer } from "../../src/io/command-line/values.js";
import { start, succeed, until } from "../support/shell.js";

test("numbers are read as atoi reads them, unless that would lose a part that matters", () => {
  expect(["+16", " 16", "16\r", "016", "16.0", "0x10"].map(integer(0).read)).toEqual([16, 16, 16, 16, 16, 16]);
  expect(integer(0, 9000, "dropped").read("3753.75")).toBe(3753);
  expect(["188000.000", " 188000\r", "+188k"].map(bitRate.read)).toEqual([188000, 188000, 188000]);
  for (const word of ["13.2e6", "2k", "16.5", "", "x"])
    expect(() => integer(0).read(word)).toThrow("not a whole number");
});

test("a LOOP of -1 plays once, and the manual's stray -1 before LOOP is passed over", () => {
  const sums = succeed(`ts2pes audio.ts 2068 > a.pes; ts2pes video.ts 2064 > v.pes
    for loop in 0 -1 "-1 0" "-1 -1" -7; do pesaudio2ts 300 auto auto auto $loop a.pes | cksum; done | uniq
    for loop in 0 -1; do pesvideo2ts 301 25 112 5M $loop v.pes | cksum; done | uniq`).text;
  expect(sums).toMatch(/^(\d+ [1-9]\d*\n){2}$/);
});

test("a process has its tool's name", async () => {
  const { child } = start("exec tscaster tsloop null.ts");
  const shown = (file) => readFileSync(`/proc/${child.pid}/${file}`, "utf8");
  await until(() => shown("comm") === "tsloop\n");
  expect(shown("cmdline")).toMatch(/^tsloop null\.ts\0/);
});
