import { expect, test } from "vitest";
import { SourceDocument } from "../../../src/psi/files/document.js";
import { unknownName, within } from "../../../src/psi/syntax/error.js";

const KNOWN = ["PAT", "NIT", "name", "rate", "playlist", "service_id", "service_descriptor", "linkage_descriptor"];

test.each([
  ["nmae", "name"],
  ["NITT", "NIT"],
  ["pat", "PAT"],
  ["play-list", "playlist"],
  ["serviceId", "service_id"],
  ["linkage", "linkage_descriptor"],
  ["servise_descriptor", "service_descriptor"],
  ["banana_descriptor", undefined],
  ["colour", undefined],
  ["XYZ", undefined],
  ["a", undefined],
  ["", undefined],
])("for %j, the suggestion is %s", (name, near) => {
  expect(/did you mean (.*)\?/.exec(unknownName("field", name, KNOWN).message)?.[1]).toBe(near);
});

/** As a reader of settings does, it refuses a key that it does not know. */
function read(text) {
  const document = new SourceDocument(text, "f");
  return document.locating(() => {
    const stray = Object.keys(document.value).find((key) => !/^[a-c]$/.test(key));
    if (stray) throw within(unknownName("field", stray, []), stray);
    return document.value;
  });
}

test.each([
  ["a:\n\xa0\xa0b: 1\n", "f:2: a no-break space (U+00A0)"],
  ["a: 1\nb:\xa02\nc: 3\n", "f:2: a no-break space (U+00A0)"],
  ["a: 1\nb\u202f: 2\n", "f:2: a no-break space (U+202F)"],
  ["a:\n  - 1\n  -\xa02\n", "f:3: a no-break space"],
  ["a:\n\u3000b: 1\n", "f:2: a special space (U+3000)"],
  ["a:\n\tb: 1\n", "f:2: a tab"],
  ["a:\n  b: 1\n\tc: 2\n", "f:3: a tab"],
])("the odd space in %j is named", (text, message) => {
  expect(() => read(text)).toThrow(message);
});

test("odd spaces in text, and tabs in JSON, are not blamed", () => {
  expect(read("a: 20\xa0h\nb:\t1\n")).toEqual({ a: "20\xa0h", b: 1 });
  expect(() => read("a: 20\xa0h\nx: 1\n")).toThrow(/^f:2: x: unknown field/);
  expect(() => read('{\n\t"x": 1\n}')).toThrow(/^f:2: x: unknown field/);
});
