import { mkdirSync, rmSync, symlinkSync } from "node:fs";
import fc from "fast-check";
import iconv from "iconv-lite";
import { expect, test } from "vitest";
import { characterSetOf } from "../../../src/content/teletext/character-sets.js";
import { parsePlainPage, parseTti } from "../../../src/content/teletext/index.js";
import { readPages } from "../../../src/content/teletext/read-pages.js";
import { DAMAGE_RUNS, expectOneWarning, listening, oneDamaged } from "../../support/damage.js";
import { scratch, writeScratch } from "../../support/shell.js";

const tti = (content, options = {}) =>
  listening((warn) => parseTti(Buffer.from(content), { name: "f", warn, ...options }));
const rowOf = ({ rows, characterSet }, row = 1) =>
  Array.from(rows[row], (code) => characterSetOf(characterSet).characters[code - 0x20] ?? `<${code}>`).join("");

function folder(files, options = {}) {
  rmSync(scratch("p"), { recursive: true, force: true });
  mkdirSync(scratch("p"));
  for (const [name, content] of Object.entries(files)) writeScratch(`p/${name}`, content);
  const { result, warnings } = listening((warn) => readPages([scratch("p")], { warn, ...options }));
  const shown = result.pages.map((page) => `${page.number.toString(16)}/${page.subcode} ${rowOf(page)}`);
  return {
    set: structuredClone(result),
    shown,
    warnings: warnings.map((line) => line.replaceAll(`${scratch("p")}/`, "")),
  };
}

test("a long row is cut, but our own spellings never make one", () => {
  const [x, strict] = [(count) => "x".repeat(count), { strict: true }];
  const long = tti(`PN,10000\nOL,1,${x(45)}\nOL,2,${x(41)}\nOL,3,${x(40)}   `);
  expect([rowOf(long.result[0]), long.warnings]).toEqual([
    x(40),
    ["f:2: a row has more than 40 characters; cut (the first of 2)"],
  ]);
  const rows = [`${x(37)}…`, `${x(38)}…`, `…${x(39)}`, `€${x(36)}…`, `©${x(39)}`].map((text) =>
    rowOf(tti(`PN,10000\nOL,1,${text}`, strict).result[0]),
  );
  expect(rows).toEqual([`${x(37)}...`, `${x(38)}..`, `.${x(39)}`, `EUR${x(36)}.`, `c${x(39)}`]);
  const [page] = parsePlainPage(`${x(19)} ${x(19)}…\nnext`, 0x100, { name: "f", warn() {} });
  expect([rowOf(page), rowOf(page, 2)]).toEqual([`${x(19)} ${x(19)}.`, "next"]);
});

test.each([
  ["CT,4000,C", "not a cycle time"],
  ["CT,,T", "not a cycle time"],
  ["SC,none", "not a subcode"],
  ["PS,80000", "not a page status"],
  ["RE,99", "not a region"],
  ["OL,31,x", "not OL,ROW,TEXT"],
  ["hello", "no command"],
])("the line %s is passed over", (line, warning) => {
  const { result, warnings } = tti(`PN,10000\n${line}\nOL,1,x`);
  expect([result, warnings]).toEqual([tti("PN,10000\nOL,1,x").result, [expect.stringMatching(`^f:2: .*${warning}`)]]);
});

test("raw black and double height, and cycle times with a fraction, are read", () => {
  const { result, warnings } = tti("PN,10000\r\nCT,7.6,T\r\nOL,1,\0a\rb\r\n");
  expect([rowOf(result[0]), result[0].stay, warnings]).toEqual(["<0>a<13>b", { seconds: 8 }, []]);
});

test("subpages beyond 79 are numbered on from 0100", () => {
  const text = Array.from({ length: 101 }, (_, i) => `PN,200${String(i + 1).padStart(2, "0")}\nOL,1,${i}\n`).join("");
  const { result, warnings } = tti(text);
  expect([0, 78, 79, 80, 100].map((index) => result[index].subcode)).toEqual([1, 0x79, 0x100, 0x101, 0x121]);
  expect(warnings).toEqual([expect.stringMatching(/^f:159: a page has more than 79 subpages/)]);
  const plain = listening((warn) => parsePlainPage("x\n\f".repeat(900), 0x100, { name: "f", warn }));
  expect([plain.result.length, plain.result.at(-1).subcode, plain.warnings.length]).toEqual([799, 0x979, 2]);
});

test("a bad link leads nowhere, and the others stay", () => {
  expect(tti("PN,10000\nFL,200,99,300").result[0].links).toEqual([0x200, 0x8ff, 0x300]);
  const { result, warnings } = listening((warn) =>
    parsePlainPage("x\n{links 200 x 300 400 500}", 0x100, { name: "f", warn }),
  );
  expect([result[0].links, warnings.length]).toEqual([[0x200, 0x8ff, 0x300, 0x400, 0x8ff, 0x100], 1]);
});

test("a stray byte costs one character, and the language chooses the code page", () => {
  const stray = tti(Buffer.concat([Buffer.from("PN,10000\nOL,1,Grüße\nOL,2,"), Buffer.of(0x81, 0xe4)]));
  expect([rowOf(stray.result[0]), rowOf(stray.result[0], 2), stray.warnings]).toEqual([
    "Grüße",
    "<1>ä",
    ["f:3: a byte is not UTF-8; read as Windows-1252"],
  ]);
  const files = {
    "100.txt": iconv.encode("Привет", "windows-1251"),
    "a.tti": iconv.encode("PN,20000\nOL,1,Погода", "windows-1251"),
  };
  for (const options of [{ language: "ru" }, { languageHint: "rus" }])
    expect(folder(files, options).shown).toEqual(["100/0 Привет", "200/0 Погода"]);
});

test("subpages in several files are joined; a second copy of a page, and a template, are skipped", () => {
  const files = {
    "a.tti": "PN,20002\nOL,1,Two\n",
    "b.tti": "PN,20001\nOL,1,One\n",
    "c.tti": "PN,30000\nOL,1,Own\nPN,20002\nOL,1,Copy\n",
    "d.tti": "DE,template\nOL,1,None\n",
    "e.tti": "PN,1FF00\nOL,1,None\n",
    "f.tti": "",
  };
  const { shown, warnings } = folder(files);
  expect(shown).toEqual(["200/1 One", "200/2 Two", "300/0 Own"]);
  expect(warnings.map((line) => line.split(" ")[0])).toEqual([
    "b.tti:1:",
    "c.tti:3:",
    "d.tti:1:",
    "e.tti:1:",
    "f.tti:1:",
  ]);
  expect(() => folder(files, { strict: true })).toThrow("b.tti:1: page 200 has more subpages in");
  expect(() => folder({ "d.tti": files["d.tti"] })).toThrow("d.tti:1: no PN line");
  writeScratch("p/100.txt", "x");
  symlinkSync("loop.tti", scratch("p/loop.tti"));
  expect(listening((warn) => readPages([scratch("p")], { warn }).pages.length)).toMatchObject({
    result: 1,
    warnings: { length: 2 },
  });
});

test("a folder that links lead to again is read once", () => {
  folder({ "100.txt": "Index" });
  for (const name of ["a", "b", "c"]) symlinkSync(".", scratch(`p/${name}`));
  const { result, warnings } = listening((warn) => readPages([scratch("p")], { warn }));
  expect([[...result.files.keys()], warnings]).toEqual([[scratch("p/100.txt")], []]);
});

test("what is on air outlives a bad file and a stray copy, and nothing is said twice", () => {
  const long = `PN,20000\nOL,1,${"x".repeat(41)}`;
  const first = folder({ "m.tti": "PN,10000\nOL,1,Good", "n.tti": long });
  const files = { "a.tti": "PN,10000\nOL,1,Copy", "m.tti": "PN,1", "n.tti": long };
  const second = folder(files, { previous: first.set });
  expect(second.set.pages).toEqual(first.set.pages);
  expect(second.warnings).toEqual([
    expect.stringMatching(/^m.tti:1: .*the last good version stays on air$/),
    "a.tti:1: page 100 is also in m.tti; skipped here",
  ]);
  expect(folder(files, { previous: second.set })).toMatchObject({ shown: first.shown, warnings: [] });
});

const SYNTAX = ["PN,", "OL,", "SC,", "CT,", "FL,", ",", "\x1b", "\r", "9", "x".repeat(41)];
const pageText = (number) =>
  `PN,${number}00\nSC,0000\nPS,8000\nCT,8,T\nOL,1,\x1bAGrüße ${number}\nOL,2,Köln\nFL,100,200\n`;

test("damage to a page of a TTI file costs no other", () => {
  const items = [100, 200, 300].map(pageText);
  const good = tti(items.join(""), { language: "de" }).result;
  fc.assert(
    fc.property(oneDamaged(items, SYNTAX), (damage) => {
      // A page's PN line is also where the one before it ends.
      fc.pre(
        damage.index === 0
          ? damage.item.startsWith("PN,100")
          : /^[^\n\r]+\nSC,|^PN,/.test(damage.item) && !/^\s*(OL|SC|CT|FL|PS|\s)/i.test(damage.item),
      );
      const { result, warnings } = tti(damage.file, { language: "de" });
      const others = good.toSpliced(damage.index, 1);
      const kept = result.filter(({ number }) => others.some((page) => page.number === number));
      // Another page's number makes it a subpage of that one.
      fc.pre(kept.length <= others.length);
      expect(kept).toEqual(others);
      const isSwitchedOff = !damage.item.includes("PS,8000\n");
      expectOneWarning(warnings, damage, result.length < good.length && !isSwitchedOff);
    }),
    DAMAGE_RUNS,
  );
});

test("damage to a file of a folder, wherever it is, costs no other", () => {
  const files = { "100.tti": pageText(100), "300.txt": "Köln" };
  const good = folder(files).set.pages;
  const damaged = fc.oneof(
    fc.tuple(fc.constant("400.tti"), oneDamaged([pageText(400)], SYNTAX)),
    fc.tuple(
      fc.constant("400.txt"),
      oneDamaged(["{red}Köln\nZwei\n{links 100 300}Los\n"], ["{links ", "}", "{", "\f", "\t"]),
    ),
  );
  fc.assert(
    fc.property(damaged, ([name, damage]) => {
      writeScratch(`p/${name}`, damage.file);
      const { result, warnings } = listening((warn) => readPages([scratch("p")], { warn }));
      rmSync(scratch(`p/${name}`));
      expect(result.pages.slice(0, 2)).toEqual(good);
      expectOneWarning(
        warnings.filter((line) => !line.includes("transmit bit")),
        { ...damage, lastLine: Math.max(1, damage.lastLine) },
        false,
      );
      if (result.pages.length === 2) expect(warnings).not.toEqual([]);
      for (const warning of warnings) expect(warning).toContain(name);
    }),
    DAMAGE_RUNS,
  );
});
