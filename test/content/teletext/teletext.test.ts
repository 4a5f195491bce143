import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { CHARACTER_SETS } from "../../../src/content/teletext/character-sets.js";
import { decodeTriplet, encodeTriplet } from "../../../src/content/teletext/coding.js";
import { PageDecoder } from "../../../src/content/teletext/decoder.js";
import {
  EBUTeletext,
  EBUTeletextLink,
  EBUTeletextUnits,
  PageCarousel,
  parseCues,
  parsePlainPage,
  parseTti,
  SubtitleStream,
} from "../../../src/content/teletext/index.js";
import { draw, layOut, textLines } from "../../../src/content/teletext/render.js";
import { UserError } from "../../../src/core/errors.js";

const quiet = { name: "f", warn() {} };
const tti = (text, options = {}, encoding = "utf8") => parseTti(Buffer.from(text, encoding), { ...quiet, ...options });

function receive(carousel, fields, now = undefined) {
  const pages = [];
  const decoder = new PageDecoder((page) => pages.push(page));
  for (let field = 0; fields ? field < fields : !carousel.isComplete; field++)
    decoder.push(carousel.nextField(now), field);
  return pages;
}

test("a triplet survives one wrong bit, and two are noticed", () => {
  fc.assert(
    fc.property(fc.nat(2 ** 18 - 1), fc.nat(23), fc.integer({ min: 1, max: 23 }), (data, bit, further) => {
      const bytes = Uint8Array.from(encodeTriplet(data));
      const flip = (place) => bytes.set([bytes[place >> 3] ^ (1 << (place & 7))], place >> 3);
      flip(bit);
      expect(decodeTriplet(bytes, 0)).toBe(data);
      flip((bit + further) % 24);
      expect(decodeTriplet(bytes, 0)).toBe(-1);
    }),
  );
  expect(CHARACTER_SETS.map(({ characters }) => characters.length)).toEqual(CHARACTER_SETS.map(() => 96));
});

test("OpenCaster's classes set the reserved bits, and make links relative to their page", () => {
  const line = { data_unit_id: 2, field_parity: 1, line_offset: 7 };
  const hex = (fields) => Buffer.from(new EBUTeletext({ ...line, magazine: 1, ...fields }).pack()).toString("hex");
  expect(hex({ row: 5, chars: "Hello".padEnd(40) })).toMatch(/^022ce7e4e39213a73737f704/);
  const flags = { erase_page: 1, subtitle: 1, update_indicator: 1, magazine_serial: 1 };
  const header = { row: 0, page: 0x23, subpage: 0x185, country_code: 3, chars: "Hello".padEnd(32), ...flags };
  expect(hex(header)).toMatch(/^022ce7e440a87a92ce0b7a0b926d13a73737f704/);
  expect(() => hex({ row: 5, chars: "short" })).toThrow("EBUTeletext.chars has 5 characters, not 40");
  const links = Object.fromEntries(
    [1, 4, 7, 8, 1, 1].map((magazine, i) => [`link${i + 1}`, new EBUTeletextLink({ magazine, page: 2, subpage: 0 })]),
  );
  const unit_loop = [header, { row: 27, designation_code: 0, ...links }].map(
    (fields) => new EBUTeletext({ ...line, magazine: 6, ...fields }),
  );
  const pages = [];
  const decoder = new PageDecoder((page) => pages.push(page));
  decoder.push(new EBUTeletextUnits({ unit_loop }).pack(), 0);
  decoder.end();
  expect(pages).toMatchObject([{ number: 0x623, subcode: 0x305, links: [0x102, 0x402, 0x702, 0x802] }]);
});

describe("page files", () => {
  test("TTI attributes read the same in all three spellings, and letters in any encoding", () => {
    const file = (row) => `DE,x\r\nPN,12300\r\nPS,8000\r\nOL,1,${row}Grüße, ok\r\nFL,200,0,8ff,1A0,0,100\r\n`;
    const [page] = tti(file("\x1bA\x1bM"));
    expect(page).toMatchObject({ number: 0x123, characterSet: 1, links: [0x200, 0x8ff, 0x8ff, 0x1a0, 0x8ff, 0x100] });
    expect(Buffer.from(page.rows[1]).toString()).toBe("\x01\rGr}~e, ok");
    for (const same of [
      tti(file("\x81\x8d"), {}, "latin1"),
      tti(file("\x01\x10")),
      tti(`\ufeff${file("\x1bA\x1bM")}`, {}, "utf16le"),
    ]) {
      expect(same).toEqual([page]);
    }
  });

  test("TTI status gives the language and the flags; subpages get distinct codes", () => {
    const pages = tti("CT,3,C\nPN,10001\nPS,8083\nPN,10002\nPN,10003\nPS,0000\nPN,10100\nPS,8000\nRE,1", {
      language: "it",
    });
    expect(pages).toMatchObject([
      { subcode: 1, characterSet: 4, control: 6, stay: { cycles: 3 } },
      { subcode: 2, characterSet: 4 },
      { number: 0x101, subcode: 0, characterSet: 8 },
    ]);
  });

  test.each([
    ["PN,90000", "f:1:"],
    ["PN,10000\nOL,31,x", "f:2:"],
    ["PN,10000\n\nhello", "f:3:"],
    [`PN,10000\nOL,1,${"x".repeat(41)}\nOL,2,x`, "f:2: a row has more than 40"],
    ["PN,10000\nFL,99", "f:2:"],
    ["OL,1,x", "no PN line"],
  ])("to a strict reader, a malformed TTI file is an error that names its line: %j", (text, message) => {
    expect(() => tti(text, { strict: true })).toThrow(message);
  });

  test("text wraps, spills into subpages, and warns once of each missing character", () => {
    const warnings = [];
    const text = `{double}Tïtle {x}\n{red}${"word ".repeat(9)}\n5 € ï €\n${"row\n".repeat(19)}\fthird\n{links 101 202}{red}Next`;
    const pages = parsePlainPage(text, 0x100, {
      name: "100.txt",
      language: "en",
      warn: (message) => warnings.push(message),
    });
    expect(warnings).toEqual([
      expect.stringMatching(/^100.txt:1: the English character set has no "ï"; sending "i" \(the first of 2\)/),
    ]);
    expect(warnings[0]).toContain('on line 3, the English character set has no "€"; sending "EUR" (the first of 2)');
    const received = receive(new PageCarousel(pages));
    expect(textLines(received[0]).slice(0, 4)).toEqual(["Title (x)", "word ".repeat(8).trim(), "word", "5 EUR i EUR"]);
    expect(layOut(received[0])[4][1]).toMatchObject({ character: "w", foreground: 1 });
    expect([...new Set(received.map((page) => `${page.subcode} ${textLines(page)[0]}`))]).toEqual([
      "1 Title (x)",
      "2 row",
      "3 third",
    ]);
    expect(received.at(-1).time).toBeGreaterThan(3 * 8 * 50 - 10);
  });

  test("any text gives pages or cues, or a plain error", () => {
    const pieces = [
      "PN,10000",
      "OL,1,",
      "OL,26,",
      "OL,27,",
      "FL,",
      "CT,",
      "SC,",
      "PS,",
      "RE,",
      "\x1b",
      "é",
      "\n",
      "\n",
      "1",
      ",",
      "{red}",
      "{links ",
      "}",
      "\f",
      "\t",
      "00:01,000",
      " --> ",
      "00:02.5",
      "<i>",
      "&#",
      ";",
      "😀",
      "x".repeat(30),
    ];
    fc.assert(
      fc.property(fc.array(fc.constantFrom(...pieces), { maxLength: 20 }), (list) => {
        const text = list.join("");
        for (const use of [
          () => receive(new PageCarousel(tti(`PN,10000\n${text}`)), 6),
          () => receive(new PageCarousel(parsePlainPage(text, 0x100, quiet)), 6),
          () => new SubtitleStream(parseCues(`00:00,000 --> 00:01,000\n${text}`, "f", quiet.warn), quiet).read(),
        ]) {
          try {
            expect(use()).toBeDefined();
          } catch (error) {
            expect(error).toBeInstanceOf(UserError);
          }
        }
      }),
      { numRuns: 300 },
    );
  });
});

describe("the carousel", () => {
  const page = (number, text = "a\nb\nc") => parsePlainPage(text, number, quiet);

  test("lines and fields are in order, rows wait 20 ms for their header, and every page arrives", () => {
    const numbers = fc.uniqueArray(
      fc.integer({ min: 0x100, max: 0x8fe }).filter((n) => (n & 255) < 255),
      { minLength: 1, maxLength: 30 },
    );
    const dataBits = (byte) => ((byte >> 6) & 1) | ((byte >> 3) & 2) | (byte & 4) | ((byte & 1) << 3);
    fc.assert(
      fc.property(numbers, fc.integer({ min: 1, max: 16 }), (list, lines) => {
        const make = () =>
          new PageCarousel(
            list.flatMap((number) => page(number)),
            { lines },
          );
        const carousel = make();
        const headerSlots = [];
        let slot = 0;
        while (!carousel.isComplete) {
          const units = carousel.nextField();
          for (let line = 0; line < lines; line++, slot++) {
            const [id, , place, , first, second] = units.subarray(46 * line);
            if (id === 0xff) continue;
            expect(place).toBe((Math.floor(slot / lines) % 2 ? 0xc0 : 0xe0) | (7 + line));
            if (dataBits(first) < 8 && dataBits(second) === 0) headerSlots[dataBits(first)] = slot;
            else expect(slot - headerSlots[dataBits(first) & 7]).toBeGreaterThanOrEqual(lines);
          }
        }
        expect(slot % (2 * lines)).toBe(0);
        expect(
          receive(make())
            .map(({ number }) => number)
            .sort(),
        ).toEqual([...list].sort());
      }),
      { numRuns: 30 },
    );
  });

  test("an edited page jumps the queue and is erased once; the header shows the time given", () => {
    const others = Array.from({ length: 50 }, (_, i) => page(0x101 + i)).flat();
    const carousel = new PageCarousel([...page(0x100), ...others], { title: "Hotel" });
    receive(carousel, 10);
    carousel.setPages([...page(0x100, "new"), ...others]);
    const seen = receive(carousel, 300, new Date(2030, 1, 3, 4, 5, 6)).filter(({ number }) => number === 0x100);
    expect(seen[0].time).toBeLessThan(5);
    expect(seen.slice(0, 2).map((each) => [each.control & 17, textLines(each)])).toEqual([
      [17, ["new"]],
      [0, ["new"]],
    ]);
    expect(draw(seen[0], false).split("\n")[0]).toBe(" P100   Hotel        100 03.02. 04:05:06");
    expect(draw(seen[0], true)).toContain("\x1b[0;38;5;226;48;5;16m04:05:06");
  });
});

describe("subtitles", () => {
  function screens(text) {
    const stream = new SubtitleStream(parseCues(text, "f", quiet.warn), quiet);
    const pages = [];
    const decoder = new PageDecoder((page) => pages.push(page));
    for (let pes = stream.read(), frame = 0; pes; pes = stream.read()) {
      expect(pes.length).toBe(368);
      decoder.push(pes.subarray(46), frame++);
    }
    return pages;
  }

  test("WebVTT's notes, names, settings and tags are not shown", () => {
    const text =
      "WEBVTT\n\nNOTE hello\n\nintro\n00:01.000 --> 00:02.000 line:0\n<c.yellow><v Ann>a &lt; b &amp; c</c>\n\nNOTE more\n";
    expect(parseCues(text, "f", quiet.warn)).toMatchObject([
      { start: 1000, end: 2000, lines: ["a < b & c"], colour: 3, atTop: true },
    ]);
    expect(
      parseCues("1\n00:00:01,5 --> 00:00:02,000\n1984\n\n2\n00:00:03,000 --> 00:00:04,000\n7", "f", quiet.warn).map(
        ({ lines }) => lines,
      ),
    ).toEqual([["1984"], ["7"]]);
  });

  test("they are wrapped evenly, centred and boxed; overlapping cues share the screen", () => {
    const pages = screens(
      "00:00,000 --> 00:02,000\nThe quick brown fox jumps over the lazy dog\n\n00:01,000 --> 00:03,000\nHi",
    );
    const first = ["The quick brown fox", "jumps over the lazy dog"];
    expect(pages.map((page) => [page.time, textLines(page)])).toEqual([
      [0, first],
      [25, [...first, "Hi"]],
      [50, ["Hi"]],
      [75, []],
    ]);
    expect(Buffer.from(pages[2].rows[22]).toString()).toBe(`${" ".repeat(15)}\r\x07\v\vHi\n\n`.padEnd(40));
  });

  test("no word of a long cue is lost", () => {
    fc.assert(
      fc.property(
        fc.array(fc.stringMatching(/^[a-z]{1,12}$/), { minLength: 1, maxLength: 60, size: "max" }),
        (words) => {
          expect(
            screens(`00:00,000 --> 00:01,000\n${words.join(" ")}`)
              .flatMap(textLines)
              .join(" "),
          ).toBe(words.join(" "));
        },
      ),
      { numRuns: 40 },
    );
  });
});
