/** Damage to one item of a collection, for the property that it costs no other. */
import fc from "fast-check";
import { expect } from "vitest";

/** Raise it to search longer. */
export const DAMAGE_RUNS = { numRuns: Number(process.env.DAMAGE_RUNS ?? 400) };

/**
 * Gives the items as one file, with a stretch of one of them cut out, replaced or added to. What is put in is any
 * bytes, or pieces of the format's own syntax. The line end that closes the item stays.
 * @param items texts that end with a line end
 */
export function oneDamaged(items, syntax, { head = "", tail = "" } = {}) {
  const bytes = fc.uint8Array({ maxLength: 6 }).map((array) => Buffer.from(array));
  const pieces = fc
    .array(fc.constantFrom(...syntax, "\n", " ", "é"), { maxLength: 3 })
    .map((list) => Buffer.from(list.join("")));
  const removed = fc.oneof(fc.nat(2), fc.nat(200));
  const place = fc.noBias(fc.nat(10_000));
  return fc
    .tuple(fc.nat(items.length - 1), place, removed, fc.oneof(bytes, pieces))
    .map(([index, offset, count, put]) => {
      const whole = Buffer.from(items[index]);
      const end = Buffer.byteLength(items[index].trimEnd());
      const at = offset % (end + 1);
      const item = Buffer.concat([whole.subarray(0, at), put, whole.subarray(Math.min(end, at + count))]);
      const before = head + items.slice(0, index).join("");
      const file = Buffer.concat([Buffer.from(before), item, Buffer.from(items.slice(index + 1).join("") + tail)]);
      const firstLine = before.split("\n").length;
      const lastLine = firstLine + item.toString("latin1").split(/\r\n|\r|\n/).length - 2;
      return {
        index,
        file,
        item: item.toString("latin1"),
        newLines: put.filter((byte) => byte === 10 || byte === 13).length,
        firstLine,
        lastLine,
        [fc.toStringMethod]: () => JSON.stringify({ index, item: item.toString("latin1") }),
      };
    });
}

/** Damage that leaves a sound item needs no warning; an item that is lost does. A line cut in two is two flaws. */
export function expectOneWarning(warnings, { firstLine, lastLine, item, newLines = 0 }, isLost) {
  expect(warnings.length, warnings.join("\n")).toBeLessThanOrEqual(1 + newLines);
  if (isLost && item.trim() !== "") expect(warnings).not.toEqual([]);
  for (const warning of warnings) {
    const line = Number(/(?:^line |:)(\d+): /.exec(warning)?.[1]);
    expect(line, warning).toBeGreaterThanOrEqual(firstLine);
    expect(line, warning).toBeLessThanOrEqual(lastLine);
  }
}

/** Runs a reader that is given `warn`. */
export function listening(read) {
  const warnings = [];
  return { result: read((message) => warnings.push(message)), warnings };
}
