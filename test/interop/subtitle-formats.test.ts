import { expect, test } from "vitest";
import { htmlEntity } from "../../src/content/entities.js";
import { readCues } from "../../src/content/subtitles/read.js";
import { scratch, succeed, writeScratch } from "../support/shell.js";
import { ASS_HEAD, dialogue, ebuStl } from "../support/subtitles.js";

const cuesOf = (name) => readCues(scratch(name), { warn: expect.unreachable, strict: true });
/** The other programs leave out the space that a teletext attribute takes. */
const wordsOf = (name) =>
  cuesOf(name).map(({ start, end, lines }) => [start, end, lines.join("|").replaceAll(" ", "")]);

test("ASS is read as ffmpeg reads and writes it", () => {
  const events = [
    dialogue(1, "{\\i1}Grüße,{\\i0} zwei\\Ndrei"),
    dialogue(2, "Sign", "Sign"),
    dialogue(3, "{\\an8\\c&H0000FF&}Red"),
  ];
  writeScratch("ours.ass", ASS_HEAD + events.join(""));
  succeed("ffmpeg -v error -i ours.ass theirs.srt; ffmpeg -v error -i theirs.srt theirs.ass");
  expect(cuesOf("ours.ass").map(({ colour, atTop }) => [colour, atTop])).toEqual([
    [undefined, false],
    [3, true],
    [1, true],
  ]);
  expect(wordsOf("theirs.srt")).toEqual(wordsOf("ours.ass"));
  const shown = (name) =>
    cuesOf(name).map(({ start, end, lines, colour, atTop }) => [start, end, lines, colour, atTop]);
  expect(shown("theirs.ass")).toEqual(shown("ours.ass"));
});

test.each([
  ["00", "Gr\xc8u\xfbe \xcfcaj \xe9l \xa35 \xcbca"],
  ["01", "\xbf\xe0\xd8\xd2\xd5\xe2"],
  ["02", "\xe5\xd1\xcd\xc8\xc7"],
  ["03", "\xc3\xe5\xe9\xdc"],
  ["04", "\xf9\xec\xe5\xed"],
])("EBU STL in character table %s is read as ttconv reads it", (table, words) => {
  const at = (second, text, more = {}) => ({ from: [10, 1, second, 7], to: [10, 1, second + 1, 24], text, ...more });
  const blocks = [
    at(1, `\r\x03\v\v${words}\n\n\x8a\x8a\r\v\vtwo\n\n`),
    at(3, "long ".repeat(22), { number: 9, extension: 0 }),
    at(3, "private", { number: 9, extension: 0xfe }),
    at(3, "\x80end\x81", { number: 9 }),
  ];
  writeScratch("a.stl", ebuStl(blocks, { table, start: "10000000" }));
  succeed(`ttconv convert -i a.stl -o a.srt --config '{"stl_reader": {"program_start_tc": "TCP"}}'`);
  expect(wordsOf("a.stl")).toHaveLength(2);
  expect(wordsOf("a.stl")).toEqual(wordsOf("a.srt"));
  expect(cuesOf("a.stl")[0].colour).toBe(cuesOf("a.srt")[0].colour);
});

test("entities mean what they do to Python, and those of HTML 4's Latin letters are all there", () => {
  const script = "import html.entities as e, json; print(json.dumps([e.html5, e.name2codepoint]))";
  const [html5, html4] = JSON.parse(succeed(`python3 -c '${script}'`).text);
  const known = Object.keys(html5).filter((name) => name.endsWith(";") && htmlEntity(name.slice(0, -1)));
  expect(known.length).toBeGreaterThan(300);
  expect(known.filter((name) => htmlEntity(name.slice(0, -1)) !== html5[name])).toEqual([]);
  expect(Object.keys(html4).filter((name) => html4[name] < 0x3d0 && !htmlEntity(name))).toEqual([]);
});
