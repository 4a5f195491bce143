import fc from "fast-check";
import { expect, test } from "vitest";
import { readEventList } from "../../../src/content/hbbtv/event-input.js";
import { DAMAGE_RUNS, expectOneWarning, listening, oneDamaged } from "../../support/damage.js";
import { run, scratch, writeScratch } from "../../support/shell.js";

function read(content, options = {}) {
  writeScratch("e.txt", content);
  return listening((warn) => readEventList(scratch("e.txt"), warn, options));
}
const brief = ({ seconds, name, data }) => `${seconds} ${name} ${Buffer.from(data)}`;

test("a bad line is skipped, and the names keep their ids", () => {
  const text = "1:75 a\n2 b hex:0\n3s c x\n1:2 d\nlive e more\nsome words\n-4 a\n";
  const { result, warnings } = read(text);
  expect([result.names, result.timed.map(brief)]).toEqual([[..."abcde"], ["3 c x", "62 d "]]);
  expect(warnings.map((line) => /e\.txt:(\d)/.exec(line)[1])).toEqual([..."1235"]);
  expect(warnings[0]).toContain("skipped (the first of 3)");
  expect(() => read("1:75 a\n")).toThrow(/e\.txt:1: not a time.*lists no events/);
  writeScratch("e.txt", text);
  expect(run("tshbbtv video.ts --url http://a/ --events e.txt --strict")).toMatchObject({
    status: 2,
    text: "",
    stderr: expect.stringContaining("e.txt:1: not a time"),
  });
});

test("damage to an event costs no other", () => {
  const items = ["1.5 ask Grüße\n", "0:02 tell hex:c3a9\n", "3 goal Köln\n", "4 end\n"];
  const good = read(items.join("")).result.timed.map(brief);
  fc.assert(
    fc.property(oneDamaged(items, [":", "hex:", "live", "-", "9", "x".repeat(300)]), (damage) => {
      const { result, warnings } = read(damage.file);
      expect(result.timed.map(brief)).toEqual(expect.arrayContaining(good.toSpliced(damage.index, 1)));
      expectOneWarning(warnings, damage, result.timed.length < good.length && !/^\s*(#|live )/.test(damage.item));
    }),
    DAMAGE_RUNS,
  );
});
