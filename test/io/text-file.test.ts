import fc from "fast-check";
import iconv from "iconv-lite";
import { expect, test } from "vitest";
import { Flaws } from "../../src/core/flaws.js";
import { decodeText } from "../../src/io/text-file.js";
import { listening } from "../support/damage.js";

const decode = (bytes, options = {}) => listening((warn) => decodeText(bytes, "f", { warn, ...options }));

test.each([
  ["rus", "windows-1251", "Её зовут Анна.\nПривет"],
  ["uk", "windows-1251", "Ні.\nТак, дякую\nДобре"],
  ["cze", "windows-1250", "Příliš žluťoučký"],
  ["hu", "windows-1250", "Tűzőgép"],
  ["gre", "windows-1253", "Ειδήσεις"],
  ["tr-TR", "windows-1254", "Işık ğ"],
  ["lit", "windows-1257", "Ačiū"],
  ["ara", "windows-1256", "أخبار"],
  ["jpn", "Shift_JIS", "日本語のニュース"],
  ["und", "windows-1252", "“Café”"],
])("in %s, a file that is not UTF-8 is %s", (language, codePage, text) => {
  const { result, warnings } = decode(iconv.encode(text, codePage), { language });
  expect([result, warnings]).toEqual([
    text,
    [expect.stringMatching(new RegExp(`^f:1: not UTF-8; read as ${codePage}`, "i"))],
  ]);
});

test("one stray byte in UTF-8 costs one character", () => {
  const text = fc.string({ unit: fc.constantFrom(..."aé Ж€😀\n") });
  fc.assert(
    fc.property(text, text, fc.integer({ min: 0x80, max: 0xff }), (before, after, byte) => {
      const { result, warnings } = decode(
        Buffer.concat([Buffer.from(`é${before}`), Buffer.of(byte), Buffer.from(after)]),
      );
      expect(result).toBe(`é${before}${iconv.decode(Buffer.of(byte), "windows-1252")}${after}`);
      expect(warnings).toEqual([`f:${before.split("\n").length}: a byte is not UTF-8; read as Windows-1252`]);
    }),
  );
});

test("a zero byte is a flaw in a collection, and an error elsewhere or among many", () => {
  const [bytes, flaws] = [Buffer.from("one\ntw\0\0o"), new Flaws()];
  expect([decodeText(bytes, "f", { flaws }), flaws.lines()]).toEqual(["one\ntwo", ["line 2: a zero byte; dropped"]]);
  expect(() => decodeText(bytes, "f")).toThrow("f is not a text file");
  expect(() => decodeText(Buffer.from("abcd\0".repeat(20)), "f", { flaws })).toThrow("f is not a text file");
});
