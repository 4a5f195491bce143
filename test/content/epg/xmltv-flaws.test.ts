import fc from "fast-check";
import iconv from "iconv-lite";
import { expect, test } from "vitest";
import { TimeZone } from "../../../src/content/epg/time-zone.js";
import { DAMAGE_RUNS, expectOneWarning, oneDamaged } from "../../support/damage.js";
import { programme, seconds } from "../../support/guide.js";
import { run, succeed, writeScratch } from "../../support/shell.js";
import { read, tv } from "../../support/xmltv.js";

const titles = ({ events }) => events.map(({ texts }) => texts[0].title);
const between = (middle) => tv(programme("a", 0, 60, "First"), middle, programme("a", 120, 180, "Last"));
const TIMES = 'start="19700101000100 +0000" stop="19700101000200 +0000"';

test.each([
  ["Cats & Dogs; R&B", "Cats & Dogs; R&B", "a bare &; read as text (the first of 2)"],
  ["I <3 it, 1 < 2", "I <3 it, 1 < 2", "a bare <"],
  ["<Live> Football", "<Live> Football", "a bare <"],
  ["Caf&eacute; &Scaron;&ccaron; &hellip; &Omega;", "Café Šč … Ω", "as in HTML (the first of 5)"],
  ["It&#146;s &#x80;5 \x96", "It’s €5 –", "Windows-1252 (the first of 3)"],
  ["a&#0;&#99999999;b", "ab", "no character has"],
  ["a\x01\0b", "a b", "a control code"],
  ["one<br>two <b>bold", "one two bold", "HTML in the text"],
  ["a</i>b", "ab", "an end tag has no start"],
  ["a <!-- b", "a b", "has no end"],
])("the title %j is mended, and is an error to a strict reader", (written, title, warning) => {
  const guide = between(programme("a", 60, 120, written));
  for (const result of [read(guide), read(guide, 5)]) {
    expect(titles(result)).toEqual(["First", title, "Last"]);
    expect(result.mended).toEqual([expect.stringMatching(/^line 3: /)]);
    expect(result.mended[0]).toContain(warning);
  }
  expect(() => read(guide, 99, { strict: true })).toThrow(/^g\.xml:3: /);
});

test.each([
  `<programme channel="a" ${TIMES}><title>Odd</title><icon src="i?w=1&h=2"/></programme>`,
  `<programme channel="a" ${TIMES}><title>Odd</title><icon src="a<b"/></programme>`,
  `<programme channel=a ${TIMES}><title>Odd</title></programme>`,
  `<programme channel="a ${TIMES}><title>Odd</title></programme>`,
  `<programme channel="a" ${TIMES}<title>Odd</title></programme>`,
  `<programme channel="a" ${TIMES}><title>Odd<desc>x</desc></programme>`,
  `<programme channel="a" ${TIMES}><title>Odd</titel></programme>`,
  `<programme channel="a" ${TIMES}><title>Odd</title>`,
  `<programme channel="a" ${TIMES}><title>Odd</tv></title></programme>`,
  `<programme channel="a" ${TIMES}><title><![CDATA[Odd</title></programme>`,
])("broken markup is mended: %s", (middle) => {
  const result = read(between(`${middle}\n`).replace("Last", "<![CDATA[Last]]>"));
  expect(result.events.map(({ start, stop }) => [start, stop])).toEqual([
    [0, 60],
    [60, 120],
    [120, 180],
  ]);
  expect([titles(result), result.mended]).toEqual([["First", "Odd", "Last"], [expect.stringMatching(/^line 3: /)]]);
});

test("sound XML of every form is read with no warning", () => {
  const text = `\ufeff<?xml version="1.0"?><?xml-stylesheet href="a"?><!DOCTYPE tv [<!ELEMENT tv ANY>]><!-- <tv> & -->
    <tv><channel id='a&amp;b'/><!-- ${programme("a", 9, 10, "Out")} -->
    <programme\r\n channel = 'a' ${TIMES} note="a > b"><title lang="en" >A &lt;&#x1F600;<![CDATA[ & </programme>]]> <b>b</b></title >
    <x:extra><title>Other</title><channel>7</channel></x:extra><new/></programme></tv>\n<!-- end -->\n`;
  for (const size of [1, 7, 999]) {
    const result = read(text, size, { strict: true });
    expect([[...result.guide.keys()], titles(result), result.mended]).toEqual([
      ["a&b", "a"],
      ["A <😀 & </programme> b"],
      [],
    ]);
  }
});

test("text around the root is skipped, and guides that were joined are both read", () => {
  const [one, two] = [tv(programme("a", 0, 60, "One")), tv(programme("a", 60, 120, "Two"))];
  const around = read(`<br><b>Warning</b>: x & y\n${one}\n${programme("a", 60, 120, "Stale")}Done & <`);
  expect([titles(around), around.mended]).toEqual([
    ["One"],
    ["line 1: text before <tv>; skipped", "line 5: text after </tv>; skipped"],
  ]);
  expect(titles(read(`${one}\n<?xml version="1.0"?>\n${two}`))).toEqual(["One", "Two"]);
  expect(() => read(one + two.slice(0, -5))).toThrow("cut short");
});

test("a guide that is cut off anywhere is an error, as is one with no usable programme", () => {
  const whole = between(programme("a", 60, 120, "R&B <![CDATA[x]]><!-- y -->"));
  for (let length = 0; length < whole.length - 1; length++)
    expect(() => read(whole.slice(0, length))).toThrow(/^g\.xml/);
  expect(() => read(tv(programme("a", 0, 60, "")))).toThrow(
    "g.xml:2: a programme has no title; the file has no usable",
  );
});

test("zone names are North American unless they are the station's own", () => {
  const startOf = (name, station) => {
    const guide = tv(`<programme channel="a" start="20270301100000 ${name}"><title>T</title></programme>`);
    return (read(guide, 999, { zone: new TimeZone(station) }).events[0].start - seconds("2027-03-01T10:00Z")) / 3600;
  };
  const names = "NST AST EST EDT CST CDT MST MDT PST PDT AKST HST AEDT".split(" ");
  expect(names.map((name) => startOf(name, "UTC"))).toEqual([3.5, 4, 5, 4, 6, 5, 7, 6, 8, 7, 9, 10, -11]);
  expect([startOf("CST", "Asia/Shanghai"), startOf("CST", "America/New_York")]).toEqual([-8, 6]);
});

test.each([
  "1970-01-01T00:01:00Z",
  "1970-01-01 01:01+01:00",
  "1970-01-01T00:01:00.000 +0000",
  "19700101010100 +0100 (CET)",
])("the time %s is read as it plainly means", (time) => {
  const asStart = tv(`<programme channel="a" start="${time}" stop="19700101000200 +0000"><title>T</title></programme>`);
  const asStop = tv(`<programme channel="a" start="19700101000000 +0000" stop="${time}"><title>T</title></programme>`);
  expect([read(asStart).events[0].start, read(asStop).events[0].stop]).toEqual([60, 60]);
  for (const guide of [asStart, asStop])
    expect(read(guide).mended).toEqual([`line 2: a time is oddly written: "${time}"; read as it plainly means`]);
});

test("UTF-8 under the heading of a code page is read as UTF-8, and text in that code page as declared", () => {
  const guide = `<?xml version="1.0" encoding="ISO-8859-1"?>${between(programme("a", 60, 120, "Café Müller"))}`;
  for (const size of [7, 999]) {
    const [untrue, honest] = [read(Buffer.from(guide), size), read(Buffer.from(guide, "latin1"), size)];
    expect([titles(untrue)[1], untrue.mended]).toEqual([
      "Café Müller",
      [expect.stringMatching(/^line 1: the text is UTF-8/)],
    ]);
    expect([titles(honest)[1], honest.mended]).toEqual(["Café Müller", []]);
  }
});

test("programmes that share a slot become one event, in the order of their clumpidx", () => {
  const member = (index, title, more) => programme("a", 60, 120, title, more).replace(">", ` clumpidx="${index}">`);
  const rated = (age) => `<desc>From ${age}</desc><rating><value>${age}</value></rating>`;
  const guide = between(member("1/2", "Weather", rated(12)) + member("0/2", "News", rated(6)));
  const { events, mended } = read(guide);
  expect(events[1]).toMatchObject({
    start: 60,
    stop: 120,
    texts: [{ title: "News / Weather", description: "From 6\nFrom 12" }],
    ratings: [{ age: 12 }],
  });
  expect([events.length, mended]).toEqual([3, ["line 3: programmes share a slot (clumpidx); sent as one event"]]);
  expect(read(tv(member("0/1", "Alone"))).mended).toEqual([]);
});

test("a skipped programme still ends the one before it", () => {
  const open = (start, title) => programme("a", start, 0, title).replace(/ stop="[^"]*"/, "");
  expect(read(tv(open(0, "One"), open(60, ""), open(120, "Two"))).events[0].stop).toBe(60);
});

test("text that is not UTF-8 is read in the code page of its language, and a stray byte costs one character", () => {
  const legacy = iconv.encode(tv(programme("a", 0, 60, "Новости")), "windows-1251");
  expect(titles(read(legacy, 999, { language: "rus" }))).toEqual(["Новости"]);
  const tagged = Buffer.from(legacy.toString("latin1").replace("<title", '<title lang="ru"'), "latin1");
  expect(titles(read(tagged, 7, { language: "deu" }))).toEqual(["Новости"]);
  const stray = Buffer.from(between(programme("a", 60, 120, "Żółć@s")));
  stray[stray.indexOf("@")] = 0x92;
  expect([titles(read(stray))[1], read(stray, 9).mended]).toEqual([
    "Żółć’s",
    ["line 3: a byte is not UTF-8; read as Windows-1252"],
  ]);
});

test.each([
  ["a line", " "],
  ["several lines", "\n  "],
])("damage to a programme of %s costs no other", (_, gap) => {
  const items = [0, 1, 2, 3].map((i) => {
    const more = `${gap}<desc lang="pl">Żółć &amp; <![CDATA[${"wxyz"[i].repeat(9)}]]></desc>${gap}<icon src="a.png"/>${gap}<rating><value>12</value></rating>${gap}`;
    return programme("a", 3600 * i, 3600 * (i + 1), `Show ${i}`, more);
  });
  const good = read(tv(...items)).events;
  const syntax = [
    "<",
    ">",
    "&",
    '"',
    "'",
    "/",
    "=",
    "<tv>",
    "<b>",
    "<title>",
    "</programme>",
    "<programme>",
    "<!--",
    "<![CDATA[",
    "]]>",
    "<?",
  ];
  fc.assert(
    fc.property(oneDamaged(items, syntax, { head: "<tv>\n", tail: "</tv>\n" }), (damage) => {
      // An end tag in its middle hides where the programme ends.
      fc.pre(!/<\/programme.*\n.*\S/s.test(damage.item));
      const { guide, events, mended } = read(damage.file, 100);
      const others = good.toSpliced(damage.index, 1);
      const isOwn = ({ texts }) => !others.some((other) => other.texts[0].description === texts[0].description);
      const own = [...guide.values()].flatMap((channel) => channel.events).filter(isOwn);
      // Another time or channel that is just as valid makes another guide, and no flaw.
      const { start, stop } = good[damage.index];
      fc.pre(guide.size === 1 && own.every((event) => event.start === start && event.stop === stop));
      expect(events.filter((event) => !own.includes(event))).toEqual(others);
      expectOneWarning(
        mended.filter((line) => !/^line \d+: a gap/.test(line) || damage.item.trim() !== ""),
        damage,
        own.length === 0,
      );
    }),
    DAMAGE_RUNS,
  );
});

test("xmltv2eit names the file, the line and the count, and --strict stops at them", () => {
  writeScratch("g.xml", between(programme("a", 60, 120, "R&B & more")));
  const command = "xmltv2eit g.xml --service a=1 --now 1970-01-01T00:00Z";
  expect(succeed(command).stderr).toContain("g.xml:3: a bare &; read as text (the first of 2)\n");
  for (const strict of [`${command} --strict`, "xmltv2eit g.xml --list --strict"])
    expect(run(strict)).toMatchObject({
      status: 2,
      text: "",
      stderr: "xmltv2eit: g.xml:3: a bare & (the first of 2)\n",
    });
});
