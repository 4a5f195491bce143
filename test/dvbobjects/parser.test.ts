import fc from "fast-check";
import { expect, test } from "vitest";
import { DataError } from "../../src/core/errors.js";
import { parse } from "../../src/dvbobjects/engine/syntax/parser.js";
import { decodeSource } from "../../src/dvbobjects/engine/syntax/source.js";
import { PROGRAMS } from "./python27/programs.js";

const parsed = (bytes) => parse(decodeSource(bytes, "s.py"));

test("a mangled script is parsed, or refused with its line", () => {
  const insert = fc.constantFrom(
    "",
    "(",
    "]",
    "\n",
    "\t",
    '"',
    "'''",
    "\\",
    ":",
    " if ",
    "lambda",
    "0x",
    "`",
    "*",
    "é",
    ".",
  );
  const property = fc.property(
    fc.constantFrom(...PROGRAMS.everyday),
    fc.nat(400),
    fc.nat(9),
    insert,
    (source, at, cut, text) => {
      try {
        parsed(Buffer.from(source.slice(0, at) + text + source.slice(at + cut)));
      } catch (error) {
        expect(error).toBeInstanceOf(DataError);
        expect(error.message).toMatch(/^s\.py:\d+: SyntaxError: /);
      }
    },
  );
  fc.assert(property, { seed: 1, numRuns: 1000 });
});

test("a script means the same however it was saved", () => {
  const source = '# coding: utf-8\nif 1:\n\tname = "é", u"é", """a\nb"""\n';
  const utf16 = Buffer.from(`\ufeff${source}`, "utf16le");
  for (const saved of [`\ufeff${source}`, source.replaceAll("\n", "\r\n"), source.trimEnd(), utf16]) {
    expect(parsed(Buffer.from(saved))).toEqual(parsed(Buffer.from(source)));
  }
});

test("a long chain of operators is refused, and does not overflow the stack", () => {
  expect(() => parsed(Buffer.from(`x = ${"-".repeat(1e5)}1`))).toThrow(
    "s.py:1: SyntaxError: this is nested too deeply",
  );
});
