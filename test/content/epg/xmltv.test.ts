import { gzipSync } from "node:zlib";
import fc from "fast-check";
import iconv from "iconv-lite";
import { expect, test } from "vitest";
import { tidy } from "../../../src/content/epg/xmltv/programme.js";
import { writeXmltv } from "../../../src/content/epg/xmltv/write.js";
import { UserError } from "../../../src/core/errors.js";
import { programme, seconds } from "../../support/guide.js";
import { read, tv, zone } from "../../support/xmltv.js";

const timed = (start, stop, title = "T") =>
  `<programme channel="a" start="${start}"${stop ? ` stop="${stop}"` : ""}><title>${title}</title></programme>\n`;

test.each([
  ["UTF-8", "Żółć 日本"],
  ["ISO-8859-2", "Zażółć"],
  ["windows-1253", "Ειδήσεις"],
  ["Shift_JIS", "日本語"],
  ["UTF-16", "أخبار"],
])("a guide in %s reads the same plain, gzipped and a few bytes at a time", (encoding, title) => {
  const text = `<?xml version='1.0' encoding='${encoding}'?>\r\n${tv(programme("a", 0, 60, title).repeat(9))}`;
  const bytes = iconv.encode(text, encoding);
  for (const { events } of [read(bytes), read(gzipSync(bytes)), read(bytes, 3)])
    expect(events[0].texts[0].title).toBe(title);
});

test("a byte that is not UTF-8 spoils no other text", () => {
  const titles = ["Caf\xe9 \x93x\x94", Buffer.from("Żółć").toString("latin1")];
  const { events, mended } = read(
    Buffer.from(tv(...titles.map((title, i) => programme("a", i, i + 1, title))), "latin1"),
  );
  expect(events.map(({ texts }) => texts[0].title)).toEqual(["Café “x”", "Żółć"]);
  expect(mended).toEqual([expect.stringContaining("Windows-1252")]);
});

test("a DOCTYPE is neither fetched nor expanded", () => {
  const doctype = '<!DOCTYPE tv SYSTEM "missing.dtd" [<!ENTITY a "text"><!ENTITY b SYSTEM "other.xml">]>';
  const { events, mended } = read(doctype + tv(programme("a", 0, 60, "&a; &b; &amp; &#233;<![CDATA[<i>]]>")));
  expect(events[0].texts[0].title).toBe("&a; &b; & é<i>");
  expect(mended).toEqual(['line 2: an unknown entity: "&a;"; left as written (the first of 2)']);
});

test("times are read with or without an offset, through both changes of summer time", () => {
  const starts = [
    "20270328013000",
    "20270328030000",
    "202707011200 -0330",
    "20270702120000 BST",
    "20271031023000",
    "20271031020000",
    "20271031023000",
    "20400101",
  ];
  expect(read(tv(...starts.map((start) => timed(start)))).events.map(({ start }) => start)).toEqual(
    [
      "2027-03-28T00:30Z",
      "2027-03-28T01:00Z",
      "2027-07-01T15:30Z",
      "2027-07-02T11:00Z",
      "2027-10-31T00:30Z",
      "2027-10-31T01:00Z",
      "2027-10-31T01:30Z",
      "2039-12-31T23:00Z",
    ].map(seconds),
  );
});

test("missing stops, overlaps, duplicates and gaps are mended and reported", () => {
  const at = (hour) => `20270101${hour}0000 +0000`;
  const { events, mended } = read(
    tv(
      timed(at(15), "", "last"),
      timed(at(10), "", "open"),
      timed(at(11), at(13), "long"),
      timed(at(12), at(13), "old"),
      timed(at(12), at(14), "new"),
      timed("20270231120000"),
      timed(at(20), at(21), " "),
    ),
  );
  const hour = (time) => (time % 86400) / 3600;
  expect(events.map(({ start, stop, texts }) => `${hour(start)}-${hour(stop)} ${texts[0].title}`)).toEqual([
    "10-11 open",
    "11-12 long",
    "12-14 new",
    "15-16 last",
  ]);
  expect(mended.join("\n")).toMatch(
    /^line 2: .*no stop.*of 2\)\nline 4: .*overlaps.*\nline 5: .*duplicate.*\nline 6: a gap.*\nline 7: .*no readable start.*\nline 8: .*no title.*$/,
  );
});

test("languages, categories and ratings are read", () => {
  const more = `<title lang="pl">Wiadomości</title><desc lang="pl_PL">Raz\n   dwa</desc><sub-title>Late</sub-title><category>News</category>
    <rating system="FSK"><value>ab 12</value></rating><rating system="MPAA"><value>R</value></rating><star-rating><value>3/5</value></star-rating>`;
  expect(read(tv(programme("a", 0, 60, " The\n news ", more))).events[0]).toMatchObject({
    texts: [
      { title: "The news", subtitle: "Late" },
      { language: "pol", title: "Wiadomości", description: "Raz\ndwa" },
    ],
    categories: ["News"],
    ratings: [
      { country: "DEU", age: 12 },
      { country: "USA", age: 17 },
    ],
  });
});

test.each([
  ["", "is empty"],
  ["<html></html>", "not an XMLTV guide"],
  [`<tv>\n${programme("a", 0, 60, "T")}`, "cut short"],
  ["<tv><a></b></tv>", "g.xml:1: something is in no programme or channel; the file has no usable programme"],
  [tv(programme("a", 0, 60, "<a>".repeat(99))), "limit of 32"],
  ['<?xml version="1.0" encoding="klingon"?><tv/>', "unknown text encoding"],
  [gzipSync(tv()).subarray(0, 15), "cannot unpack"],
])("a broken file is refused with its cause (%#)", (content, cause) => {
  expect(() => read(content)).toThrow(cause);
});

test("whatever is exported is imported again", () => {
  const text = fc.string({ unit: "grapheme", minLength: 1 }).map((raw) => tidy(`<"&${raw}`));
  const shown = fc.record({
    texts: fc.tuple(
      fc.record({ language: fc.constantFrom("ita", "fil"), title: text, subtitle: text, description: text }),
    ),
    categories: fc.array(text, { minLength: 1 }),
    ratings: fc.tuple(fc.record({ country: fc.constant("POL"), age: fc.nat(18) })),
    start: fc.integer({ min: 0, max: 4e9 }),
  });
  fc.assert(
    fc.property(text, shown, (name, fields) => {
      const guide = new Map([[name, { name, events: [{ ...fields, stop: fields.start + 90 }] }]]);
      expect(read(writeXmltv(guide, zone)).guide).toEqual(guide);
    }),
    { seed: 4 },
  );
});

test("a damaged file gives ordered events or a user's error", () => {
  const sound = Buffer.from(
    tv(programme("a", 0, 60, "One", "<rating><value>7</value></rating>"), timed("20270101120000")),
  );
  fc.assert(
    fc.property(fc.array(fc.tuple(fc.nat(sound.length - 1), fc.nat(255)), { maxLength: 3 }), (damage) => {
      const bytes = Buffer.from(sound);
      for (const [at, byte] of damage) bytes[at] = byte;
      try {
        const { events = [] } = read(bytes);
        expect(events.every(({ start, stop }, i) => start < stop && !(stop > events[i + 1]?.start))).toBe(true);
      } catch (error) {
        if (!(error instanceof UserError)) throw error;
      }
    }),
    { seed: 5, numRuns: 500 },
  );
});
