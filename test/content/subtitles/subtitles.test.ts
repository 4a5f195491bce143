import fc from "fast-check";
import iconv from "iconv-lite";
import { describe, expect, test } from "vitest";
import { parseSubtitles, SubtitleStream } from "../../../src/content/teletext/index.js";
import { DAMAGE_RUNS, expectOneWarning, listening, oneDamaged } from "../../support/damage.js";
import { run, succeed, writeScratch } from "../../support/shell.js";
import { ASS_HEAD, dialogue, ebuStl } from "../../support/subtitles.js";

const read = (content, options = {}) =>
  listening((warn) => parseSubtitles(Buffer.from(content), "f", { warn, ...options }));
const brief = ({ start, end, lines }) => `${start}-${end} ${lines.join("|")}`;
const between = (middle) =>
  `1\n00:00:01,000 --> 00:00:02,000\nFirst\n\n${middle}\n\n3\n00:00:06,000 --> 00:00:07,000\nLast\n`;

describe("SubRip and WebVTT", () => {
  test.each([
    ["00:00:03,000 --> 00:00:03,1000", "3000-4000"],
    ["00:00:003,000 --> 00:00:04,250000", "3000-4250"],
    ["00: 00: 03,000 --> 00: 00: 04,000", "3000-4000"],
    ["00:00:03,000 --> 00:00:60,000", "3000-60000"],
    ["00:00:03,000 -> 00:00:04,000", "3000-4000"],
    ["00:00:03,000 00:00:04,000", "3000-4000"],
    ["00:00:03,000 --&gt; 00:00:04,000", "3000-4000"],
    ["00：00：03，000 --> 00：00：04，000", "3000-4000"],
    ["2 00:00:03,000 --> 00:00:04,000", "3000-4000"],
    ["00:00:03,000 --> 00:00:04,000 top", "3000-4000"],
    ["-00:00:01,000 --> 00:00:00,500", "0-500"],
    ["00:00:03,000 -->", "3000-5000"],
    ["00:00:05,000 --> soon", "5000-6000"],
    ["--> 00:00:04,000", undefined],
    ["xx:yy --> zz", undefined],
    ["00:00:04,000 --> 00:00:03,000", undefined],
    ["-00:00:02,000 --> -00:00:01,000", undefined],
    ["100:00:03,000 --> 100:00:04,000", undefined],
  ])("the times %s become %s", (times, mended) => {
    const { result, warnings } = read(between(`2\n${times}\nOdd`));
    expect(result.map(brief)).toEqual(["1000-2000 First", ...(mended ? [`${mended} Odd`] : []), "6000-7000 Last"]);
    expect(warnings).toEqual([expect.stringMatching(/^f:6: /)]);
    expect(() => read(between(`2\n${times}\nOdd`), { strict: true })).toThrow(/^f:6: /);
  });

  test.each([
    ['<blink>a</blink> <ref name="x">b', "a b", "an unknown tag"],
    ["<ruby>漢<rp>(</rp><rt>kan</rt><rp>)</rp>字<rt>ji</ruby>!", "漢字!", "ruby text"],
    ["{y:i}It&#146;s&nbsp;caf&eacute; & 1 < 2 > 0", "It’s café & 1 < 2 > 0", undefined],
    ["He ran it in\n3:59.4\nat Oxford", "He ran it in|3:59.4|at Oxford", undefined],
    ["1:02:03.5 - 1:02:04.1", "1:02:03.5 - 1:02:04.1", undefined],
    ["{i}One{/i} < b >two</ b> {sighs}", "One two {sighs}", undefined],
    ["10:30 -> 11:00\n- go --> there\n\n1984\nwas a year", "10:30 -> 11:00|- go --> there|1984|was a year", undefined],
  ])("the text %j is shown as %j", (text, shown, warning) => {
    const { result, warnings } = read(between(`2\n00:00:03,000 --> 00:00:04,000\n${text}`));
    expect([result.length, result[1].lines.join("|")]).toEqual([3, shown]);
    expect(warnings).toEqual(warning ? [expect.stringContaining(`f:7: ${warning}`)] : []);
  });

  test("blank lines, or their lack, and missing numbers change nothing", () => {
    const text = between("2\n00:00:03,000 --> 00:00:04,000\nOne\nTwo");
    for (const form of [
      text.replaceAll("\n", "\n\n"),
      text.replaceAll("\n\n", "\n"),
      text.replace(/^\d\n/gm, ""),
      `${text}\x1a`,
      text.replace(/^.+$/gm, "\u200f\u202b$&\u202c"),
      text.replace("00:00:03,000", "0:0:3,0").replace("00:00:04,000", "0:0:4,0 X1:10 X2:90"),
    ]) {
      const { result, warnings } = read(form);
      expect([result.map(brief), warnings]).toEqual([read(text).result.map(brief), []]);
    }
    expect(read("WEBVTT\n\n00:01.000 --> 00:02.000\n \nBelow a space\n").result.map(brief)).toEqual([
      "1000-2000 Below a space",
    ]);
  });

  test("words behind the times are the text of a cue that has no other", () => {
    const { result, warnings } = read(between("2\n00:00:03,000 --> 00:00:04,000 <i>Two</i> words"));
    expect([brief(result[1]), warnings]).toEqual([
      "3000-4000 Two words",
      [expect.stringMatching(/^f:6: words follow/)],
    ]);
  });

  test("a time with no arrow starts a cue behind the next number, but not in a note", () => {
    const packed = between("2\n00:00:03,000 00:00:04,000\nTwo").replaceAll("\n\n", "\n");
    expect(read(packed).result.map(brief)).toEqual(["1000-2000 First", "3000-4000 Two", "6000-7000 Last"]);
    const { result, warnings } = read(
      "WEBVTT\n\nNOTE cut at\n00:01.000\nfor air\n\n00:03.000 --> 00:04.000\nLap\n01:23.456\n",
    );
    expect([result.map(brief), warnings]).toEqual([["3000-4000 Lap|01:23.456"], []]);
  });

  test("a file with no usable cue is an error that names the first flaw", () => {
    expect(() => read("1\n00:00:02,000 --> 00:00:01,000\nx")).toThrow(/^f:2: a cue ends before .*no subtitles/);
    expect(() => read("Just words")).toThrow("f has no subtitles");
  });
});

test("ASS gives its words, colours and places, and no drawings or comments", () => {
  const events = [
    dialogue(1, "{\\i1}One,{note} two\\Nthree\\nfour\\hfive"),
    dialogue(2, "Sign", "Sign").repeat(2),
    dialogue(3, "{\\an2\\c&HFF0000&}Blue {\\c&H0000FF&}red", "Sign"),
    dialogue(4, "{\\p1}m 0 0 l 9 9{\\p0}"),
    dialogue(5, "Unseen").replace("Dialogue", "Comment"),
  ];
  const { result, warnings } = read(ASS_HEAD + events.join(""));
  expect([result.map((cue) => [brief(cue), cue.colour, cue.atTop]), warnings]).toEqual([
    [
      ["1000-1500 One, two|three four five", undefined, false],
      ["2000-2500 Sign", 3, true],
      ["3000-3500 Blue red", 4, false],
    ],
    [],
  ]);
  const old =
    "[V4 Styles]\nFormat: Name, PrimaryColour, Alignment\nStyle: Default,255,6\n[Events]\nFormat: End, Start, Text\nDialogue: 0:00:02.00,0:00:01.00,a, b";
  expect(read(old).result).toMatchObject([{ start: 1000, end: 2000, lines: ["a, b"], colour: 1, atTop: true }]);
});

describe("EBU STL", () => {
  const at = (hours, second, text, more = {}) => ({
    from: [hours, 0, second, 5],
    to: [hours, 0, second + 1, 0],
    text,
    ...more,
  });

  test("accents, colours, rows and extension blocks are read; comments and user data are not", () => {
    const blocks = [
      { from: [0, 0, 0, 0], to: [0, 0, 0, 8], text: "Programme 123" },
      at(10, 1, "\r\x03\v\vGr\xc8u\xfbe\n\n\x8a\x8a\r\v\v\x80\xa45\x81\x06each", { row: 2 }),
      at(10, 3, `${"x".repeat(110)} \xc2`, { number: 7, extension: 0 }),
      at(10, 3, "private", { number: 7, extension: 0xfe }),
      at(10, 3, "end", { number: 7 }),
      at(10, 5, "note", { comment: 1 }),
    ];
    const { result, warnings } = read(ebuStl(blocks, { start: "10000000" }));
    expect([result.map((cue) => [brief(cue), cue.colour, cue.atTop]), warnings]).toEqual([
      [
        ["1200-2000 Grüße|$5 each", 3, true],
        [`3200-4000 ${"x".repeat(110)} énd`, undefined, false],
      ],
      [],
    ]);
    expect(read(ebuStl([at(0, 1, "\xb4\xd0")], { table: "01", format: "STL30.01" })).result.map(brief)).toEqual([
      "1167-2000 Да",
    ]);
  });

  test("a start of programme that the subtitles contradict is mended, and a cut file keeps its whole blocks", () => {
    for (const file of [
      ebuStl([at(10, 1, "a")]),
      ebuStl([at(0, 1, "a")], { start: "10000000" }),
      ebuStl([at(0, 1, "a"), at(0, 3, "b")]).subarray(0, -1),
    ]) {
      const { result, warnings } = read(file);
      expect([result.map(brief), warnings.length]).toEqual([["1200-2000 a"], 1]);
    }
  });

  test("damage to a block costs no other", () => {
    const sound = ebuStl(
      [1, 3, 5, 7].map((second) => at(10, second, `Cue ${second}`)),
      { start: "10000000" },
    );
    const good = read(sound).result;
    const changes = fc.array(fc.tuple(fc.oneof(fc.nat(20), fc.nat(127)), fc.noBias(fc.nat(255))), { maxLength: 5 });
    fc.assert(
      fc.property(fc.nat(3), changes, (index, list) => {
        const file = Buffer.from(sound);
        for (const [offset, byte] of list) file[1024 + 128 * index + offset] = byte;
        // The next subtitle's number hides where this one ends.
        fc.pre(file.readUInt16LE(1024 + 128 * index + 1) !== index + 1);
        const { result, warnings } = read(file);
        expect(result.filter(({ line }) => line !== index + 1)).toEqual(good.toSpliced(index, 1));
        expectOneWarning(warnings, { firstLine: index + 1, lastLine: index + 1, item: "" }, false);
      }),
      DAMAGE_RUNS,
    );
  });
});

const SECONDS = [1, 3, 5, 7];
const timing = (second, comma) => `00:00:0${second}${comma}000 --> 00:00:0${second + 1}${comma}000`;

test.each([
  ["SubRip", "", SECONDS.map((second, i) => `${i + 1}\n${timing(second, ",")}\n<i>Grüße</i> ${second}\nKöln\n\n`)],
  ["WebVTT", "WEBVTT\n\n", SECONDS.map((second) => `${timing(second, ".")} line:0\nGrüße ${second}\nKöln\n\n`)],
  ["ASS", ASS_HEAD, SECONDS.map((second) => dialogue(second, `{\\i1}Grüße ${second}\\NKöln`))],
])("damage to a cue of %s costs no other", (format, head, items) => {
  const good = read(head + items.join("")).result.map(brief);
  fc.assert(
    fc.property(
      oneDamaged(items, ["-->", "-", ":", ",", "9", "<", ">", "<x>", "{", "}", "[", "&#"], { head }),
      (damage) => {
        // SubRip's text may go on over blank lines, so it takes in what does not show itself to be a cue.
        fc.pre(format !== "SubRip" || damage.index < 3 || /^\d+\n[^\n]|^[^\n]*\d\d:\d\d:\d\d/.test(damage.item));
        fc.pre(format !== "SubRip" || !/\S\s*[\r\n]\s*[\r\n].*\d\d:/s.test(damage.item));
        const { result, warnings } = read(damage.file);
        const isOwn = ({ line }) => line >= damage.firstLine && line <= damage.lastLine;
        expect(result.filter((cue) => !isOwn(cue)).map(brief)).toEqual(good.toSpliced(damage.index, 1));
        expectOneWarning(
          warnings,
          damage,
          !result.some(isOwn) && /(\n|0,0,0,,).*ln\n/.test(damage.item) && !/^;|\{[^}]*\}/.test(damage.item),
        );
      },
    ),
    DAMAGE_RUNS,
  );
});

test("a crowd of cues, or one with too much text, costs only itself", () => {
  const crowd = Array.from({ length: 18 }, (_, i) => ({ start: 0, end: 2000, lines: ["a"], line: i + 1 }));
  const cues = [...crowd, { start: 3000, end: 3040, lines: Array(9).fill("b"), line: 50 }];
  expect(listening((warn) => new SubtitleStream(cues, { name: "f", warn })).warnings).toEqual([
    "f:17: more than 16 cues overlap; skipped (the first of 2)",
    "f:50: too much text for so short a time; cut",
  ]);
});

test("srt2pes takes the code page from --language, and --strict stops at a flaw", () => {
  writeScratch("ru.srt", iconv.encode("1\n00:00:01,000 --> 00:00:02,000\nПривет\n", "windows-1251"));
  expect(succeed("srt2pes ru.srt --language rus --strict | txtview - --srt").text).toContain("Привет");
  writeScratch("odd.srt", between("2\n00:00:03,000 -->\nOdd"));
  expect(run("srt2pes odd.srt --strict")).toMatchObject({
    status: 1,
    text: "",
    stderr: expect.stringContaining("odd.srt:6: "),
  });
});
