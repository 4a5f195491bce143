import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { basename, dirname } from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import { expandEntries, subtitlesOf, titleOf } from "../../src/playout/library/playlist.js";
import { DAMAGE_RUNS, expectOneWarning, listening, oneDamaged } from "../support/damage.js";
import { scratch, writeScratch } from "../support/shell.js";

/** Each file holds its own name. */
function make(names, encoding = "utf8") {
  for (const name of names) {
    const pathOf = (text) => Buffer.concat([Buffer.from(`${scratch()}/`), Buffer.from(text, encoding)]);
    mkdirSync(pathOf(dirname(name)), { recursive: true });
    writeFileSync(pathOf(name), name);
  }
}
const expand = (name, options = {}) =>
  listening((warn) => expandEntries([{ file: scratch(name) }], warn, { cacheFolder: scratch("cache"), ...options }));
function list(content, options = {}) {
  writeScratch("l.m3u", content);
  return expand("l.m3u", options);
}
const opened = (entries) => entries.map(({ file }) => readFileSync(file, "utf8"));

test("names are found as other programs write them", () => {
  make(["a b/café #1.ts", "100%25.ts", "nfd e\u0301.ts"]);
  const url = encodeURI(`${scratch()}/a b/café `);
  const lines = [
    "a%20b/caf%C3%A9%20%231.ts",
    "a%20b/caf%E9%20%231.ts",
    "a b\\café #1.ts",
    `file://${url}#1.ts`,
    `FILE://localhost${url}%231.ts`,
    `file:${url}%231.ts`,
  ];
  const { result, warnings } = list([...lines, "100%25.ts", "nfd é.ts"].join("\r\n"), { strict: true });
  expect([opened(result), warnings]).toEqual([
    [...lines.map(() => "a b/café #1.ts"), "100%25.ts", "nfd e\u0301.ts"],
    [],
  ]);
  expect(opened(list(Buffer.from("a b/café #1.ts", "latin1")).result)).toEqual(["a b/café #1.ts"]);
});

test("another letter case and another computer's path are mended; addresses and prose are skipped", () => {
  make(["films/one.ts"]);
  const text =
    "FILMS/One.TS\nC:\\Video\\films\\one.ts\nfile:///D:/films/one.ts\n#EXTINF:1,Lost\nhttp://127.0.0.1/a.ts\nlater.ts\nMonday\n\\\\server\\two.ts";
  const { result, warnings } = list(text);
  expect(result).toEqual([...Array(3).fill({ file: scratch("films/one.ts") }), { file: scratch("later.ts") }]);
  expect(warnings.map((line) => /m3u:(\d)/.exec(line)[1])).toEqual([..."12578"]);
  expect(() => list("later.ts", { strict: true })).toThrow("l.m3u:1: a file is missing");
  expect(() => list("udp://127.0.0.1:1")).toThrow(/l\.m3u:1: .*not addresses.*lists no clips/);
  expect(list("#EXTM3U\n").result).toEqual([]);
});

test("a title starts after the first comma that is in no attribute", () => {
  const heads = [
    '-1 tvg-name="Fish, Chips" group-title="Food",Fish, Chips',
    '5,Say "a, b"',
    '-1 tvg-name="Named",',
    '1 a="open,Odd',
    "7",
  ];
  const { result } = list(heads.map((head) => `#EXTINF:${head}\nclip.ts\n`).join(""));
  expect(result.map(titleOf)).toEqual(["Fish, Chips", 'Say "a, b"', "Named", "Odd", "clip"]);
});

test("a file whose name is not UTF-8 is played through a link, with its title and subtitles", () => {
  make(["c/café.ts", "c/café.en.srt", "c/a.ts", "été/b.ts"], "latin1");
  const { result } = expand("c");
  expect([opened(result), result.map(titleOf)]).toEqual([
    ["c/a.ts", "c/café.ts"],
    ["a", "café"],
  ]);
  expect(readFileSync(subtitlesOf(result[1], "eng"), "utf8")).toBe("c/café.en.srt");
  expect(opened(list("c/café.ts\nété/b.ts").result)).toEqual(["c/café.ts", "été/b.ts"]);
  expect(titleOf(expand("c", { language: "rus" }).result[1])).toBe("cafй");
});

test("subtitles beside a clip are chosen by language", () => {
  make(["a.de-AT.srt", "a.eng.ASS", "a.vtt", "b.fr.stl", "ab.srt"]);
  const choose = (clip, language) => basename(subtitlesOf({ file: scratch(clip) }, language) ?? "none");
  expect(["ger", "en", "ita", undefined].map((language) => choose("a.ts", language))).toEqual([
    "a.de-AT.srt",
    "a.eng.ASS",
    "a.vtt",
    "a.vtt",
  ]);
  expect([choose("b.ts", "eng"), choose("b.ts")]).toEqual(["none", "b.fr.stl"]);
});

test("subtitles beside a clip may name their language in a word, or be for the hard of hearing", () => {
  make([
    "a.Greek.srt",
    "a.en.sdh.srt",
    "a.de.hi.srt",
    "a.de.vtt",
    "a.hi.srt",
    "a.fr.forced.srt",
    "a.trailer.srt",
    "b.SDH.srt",
  ]);
  const choose = (clip, language) => basename(subtitlesOf({ file: scratch(clip) }, language) ?? "none");
  expect(["ell", "eng", "deu", "hin", "fra"].map((language) => choose("a.ts", language))).toEqual([
    "a.Greek.srt",
    "a.en.sdh.srt",
    "a.de.vtt",
    "a.hi.srt",
    "none",
  ]);
  expect(choose("b.ts", "eng")).toBe("b.SDH.srt");
});

test("damage to an entry costs no other", () => {
  const names = ["één.ts", "twee.ts", "drié.ts"];
  make(names);
  const items = names.map((name) => `#EXTINF:1,Title ${name}\n${name}\n`);
  const good = list(items.join("")).result;
  fc.assert(
    fc.property(oneDamaged(items, ["http://", "file://", "%", "%ff", "\\", "/", '"', "C:\\", ","]), (damage) => {
      const { result, warnings } = list(damage.file);
      const others = good.toSpliced(damage.index, 1);
      expect(result.filter(({ file }) => others.some((other) => other.file === file))).toEqual(others);
      expectOneWarning(warnings, damage, result.length < good.length && /^[^#\s]/m.test(damage.item));
    }),
    DAMAGE_RUNS,
  );
});
