import { expect, test } from "vitest";
import { DataError } from "../../src/core/errors.js";
import { Flaws, WHOLE_FILE } from "../../src/core/flaws.js";

function said(flaws, strict = false) {
  const warnings = [];
  flaws.report("f", { warn: (message) => warnings.push(message), strict });
  return warnings;
}

test("each kind is said once, in the file's order, with its first place and its count", () => {
  const flaws = new Flaws();
  flaws.add(() => "block 3", "no text", "skipped");
  for (const line of [9, 4, 12]) flaws.add(line, "a bad time", "skipped", `at ${line}`);
  flaws.add(4, "a long row", "cut", "x".repeat(50));
  flaws.add(WHOLE_FILE, "no header", "assumed");
  expect(said(flaws)).toEqual([
    "f: no header; assumed",
    `f:4: a bad time: "at 4"; skipped (the first of 3); also a long row: "${"x".repeat(40)}..."; cut`,
    "f: block 3: no text; skipped",
  ]);
  expect(flaws.lines()[1]).toMatch(/^line 4: a bad time/);
});

test("a strict reader is refused the first flaw, but only told of a remark", () => {
  const flaws = new Flaws();
  flaws.remark(1, "a gap", "left");
  expect(said(flaws, true)).toEqual(["f:1: a gap; left"]);
  expect(flaws.nothingUsable("f", "has no cues").message).toBe("f has no cues");
  flaws.add(7, "a bad time", "skipped");
  expect(() => said(flaws, true)).toThrow(new DataError("f:7: a bad time"));
  expect(flaws.nothingUsable("f", "has no cues").message).toBe("f:7: a bad time; the file has no cues");
});

test("the flaws of one item share a warning", () => {
  const flaws = new Flaws();
  for (const line of [2, 4, 5]) flaws.add(line, `flaw ${line}`, "mended");
  flaws.tie(1, 4);
  expect(said(flaws)).toEqual(["f:2: flaw 2; mended; also on line 4, flaw 4; mended", "f:5: flaw 5; mended"]);
});

test("an item's flaws are added to the file's", () => {
  const [file, item] = [new Flaws(), new Flaws()];
  for (const line of [2, 5]) {
    item.add(line, "a bare &", "kept");
    file.take(item);
  }
  expect([said(file), said(item)]).toEqual([["f:2: a bare &; kept (the first of 2)"], []]);
});
