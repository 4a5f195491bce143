import { mkdirSync } from "node:fs";
import iconv from "iconv-lite";
import { expect, test } from "vitest";
import { CHARACTER_SETS } from "../../src/content/teletext/character-sets.js";
import { scratch, shared, succeed, writeScratch } from "../support/shell.js";

/** A PMT for programme 1 of the fixtures' PAT, with teletext on PID 1978 and no PCR. */
function writePmt() {
  writeScratch(
    "pmt.py",
    `from dvbobjects.PSI.PMT import *
from dvbobjects.DVB.Descriptors import *
page = teletext_descriptor_loop_item(ISO639_language_code="eng", type=2, magazine_number=8, page_number=0x88)
stream = stream_loop_item(stream_type=6, elementary_PID=1978, element_info_descriptor_loop=[teletext_descriptor(teletext_descriptor_loop=[page])])
pmt = program_map_section(program_number=1, PCR_PID=8191, program_info_descriptor_loop=[], stream_loop=[stream], version_number=1, section_number=0, last_section_number=0)
open("pmt.sec", "wb").write(pmt.pack())
`,
  );
  succeed("tables2ts pmt.py; sec2ts 1031 < pmt.sec > pmt.ts");
}

const mux = (input) => `tscbrmuxer b:15040 pat.ts b:15040 pmt.ts ${input}`;
const FFMPEG = "ffmpeg -v error -y -fix_teletext_pts 0 -scan_all_pmts 0";

function broadcast(pages) {
  mkdirSync(scratch("pages"));
  for (const [name, text] of Object.entries(pages)) writeScratch(`pages/${name}`, text);
  writePmt();
  const { stderr } = succeed(`pages2txt pages > pages.txt; mkfifo txt.pes txt.ts
    txt2pes pages.txt 15 3600 1800 > txt.pes 2> /dev/null & pesdata2ts txt.pes 1978 > txt.ts &
    ${mux("b:300800 txt.ts")} 2> /dev/null | head -c 94000 > out.ts || true`);
  expect(stderr).toBe("");
}

const zvbiText = (page) =>
  succeed(`${FFMPEG} -txt_format text -txt_page '${page}' -i out.ts -f srt -`).text.replace(/ ?\r?\n/g, "\n");

test("libzvbi reads linked pages in five languages, and follows their links", () => {
  const texts = {
    100: "Tea costs £2½ at #10",
    202: "Grüße aus Köln, Äpfel und Öl §3",
    302: "Où est la fenêtre ? ça, à côté",
    404: "Però è così: più caffè, perché 20°",
    505: "Åke äter på ön, Även Östen",
  };
  const linked = Object.keys(texts).slice(0, 4);
  const prompts = "{red}A{green}B{yellow}C{cyan}D";
  broadcast({
    ...Object.fromEntries(
      Object.entries(texts).map(([page, text]) => [`${page}.txt`, `${text}\n{links ${linked.join(" ")}}${prompts}`]),
    ),
    "last.tti": "PN,80100\nOL,1,x\nOL,24,\x1bAA\x1bBB\x1bCC\x1bFD\nFL,404,899,100,777,8ff,100\n",
  });
  const decoded = zvbiText("*");
  for (const text of Object.values(texts)) expect(decoded).toContain(`\n${text}\n`);
  const { text } = succeed(
    `gcc -o links $ROOT/test/interop/zvbi-links.c -lzvbi; ts2pes out.ts 1978 | ./links ${linked.join(" ")} 801`,
  );
  expect(text).toBe(`${linked.map((page) => `${page}: 100 202 302 404\n`).join("")}801: 404 899 100 777\n`);
});

test("libzvbi agrees with every character set", () => {
  // libzvbi spells these with look-alikes.
  const lookAlikes = {
    Ѝ: "Й",
    ѝ: "й",
    Ƶ: "Ż",
    Ð: "Đ",
    ð: "đ",
    ȩ: "ę",
    Ǎ: "Ă",
    ǎ: "ă",
    Í: "Î",
    "\ue800": "₺",
    "\u0374": "\u02b9",
  };
  const rows = (set) => set.characters.slice(1).match(/.{1,32}/g);
  broadcast(Object.fromEntries(CHARACTER_SETS.map((set, i) => [`${110 + i}.txt`, rows(set).join("\n")])));
  const decoded = [...zvbiText("*")].map((character) => lookAlikes[character] ?? character).join("");
  expect(CHARACTER_SETS.flatMap(rows).filter((row) => !decoded.includes(row.replace("%ї", "%ï")))).toEqual([]);
});

test("libzvbi draws mosaics, backgrounds and double height in their colours", () => {
  const block = "\x7f".repeat(4);
  broadcast({ "a.tti": `PN,10000\nOL,1,\x1bQ${block}\x1bR${block}\x1bT5\nOL,2,\x1bC\x1b]\nOL,3,\x1bM\x1bV${block}\n` });
  const { stdout } = succeed(`${FFMPEG} -txt_page 100 -txt_chop_top 0 -canvas_size 492x250 -i out.ts \
    -filter_complex 'color=black:492x250:d=2[b];[b][0:s]overlay=format=rgb' -ss 1 -frames:v 1 -pix_fmt rgb24 -f rawvideo -`);
  const colourAt = (column, row) => stdout.toString("hex", 3 * (492 * (10 * row + 5) + 12 * column + 3)).slice(0, 6);
  const cells = [
    [2, 1],
    [7, 1],
    [11, 1],
    [11.5, 1],
    [20, 2],
    [3, 3],
    [3, 4],
  ];
  expect(cells.map(([column, row]) => colourAt(column, row))).toEqual([
    "ff0000",
    "00ff00",
    "0000ff",
    "000000",
    "ffff00",
    "00ffff",
    "00ffff",
  ]);
});

test.each(["utf-8", "utf-16", "windows-1252"])("subtitles in %s come back through ffmpeg on time", (encoding) => {
  const cues = [
    [0, 900, "Grüße aus Köln"],
    [1013, 2500, "Zwei Zeilen,\nschön mittig"],
    [2500, 2540, "kurz"],
    [61230, 63000, "Später"],
  ];
  const time = (ms) => new Date(ms).toISOString().slice(11, 23).replace(".", ",");
  const file = cues.map(([start, end, text], i) => `${i + 1}\n${time(start)} --> ${time(end)}\n${text}\n\n`).join("");
  writeScratch("in.srt", iconv.encode(file.replaceAll("\n", "\r\n"), encoding));
  writePmt();
  succeed(`srt2pes in.srt | pesdata2ts - 1978 > sub.ts; ${mux("c:75200 sub.ts")} > out.ts`);
  const ours = succeed("txtview out.ts --srt").text;
  const theirs = succeed(`${FFMPEG} -txt_format text -txt_page 888 -fix_sub_duration -i out.ts -f srt -`).text;
  for (const text of [ours, theirs.replaceAll("\r", "")]) {
    const found = [...text.matchAll(/(\S+) --> (\S+)\n((?:.+\n)+)/g)];
    expect(found.map((match) => match[3].trim())).toEqual(cues.map((cue) => cue[2]));
    for (const [i, match] of found.entries()) {
      for (const edge of [0, 1]) {
        expect(
          Math.abs(Date.parse(`1970-01-01T${match[1 + edge].replace(",", ".")}Z`) - cues[i][edge]),
        ).toBeLessThanOrEqual(20);
      }
    }
  }
});

test("txtview reads a French broadcast as libzvbi does", () => {
  const capture = shared("data/captures/teletext-fr.ts");
  const words = (text) => text.split(/\r?\n/).filter((line) => /[a-z]/.test(line));
  const ours = words(succeed(`txtview ${capture} 889 --srt`).text);
  expect(ours).toContain("à la fenêtre du vieil homme");
  expect(ours).toEqual(
    words(
      succeed(`ffmpeg -v quiet -fix_teletext_pts 0 -txt_format text -txt_page 889 -i ${capture} -map 0:s -f srt -`)
        .text,
    ),
  );
  expect(succeed(`txtview ${capture} 100`).text).toContain("DOUZE HOMMES EN COLÈRE");
});

test("a Python script builds a page with links", () => {
  writeScratch(
    "page.py",
    `from dvbobjects.MPEG.EBUTeletext import *
line = dict(data_unit_id=2, field_parity=1, line_offset=7, magazine=3)
link = EBUTeletextLink(magazine=7, page=0x12, subpage=0)
flags = dict(erase_page=1, newsflash=0, subtitle=0, suppress_header=0, update_indicator=0, interrupted_sequence=0, inhibit_display=0, magazine_serial=0)
flags.update(line)
units = [EBUTeletext(row=0, page=0x45, subpage=0, country_code=1, chars=" " * 32, **flags),
  EBUTeletext(row=1, chars="Gr}~e".ljust(40), **line),
  EBUTeletext(row=27, designation_code=0, link1=link, link2=link, link3=link, link4=link, link5=link, link6=link, **line)]
open("units", "wb").write(EBUTeletextUnits(unit_loop=units).pack())
`,
  );
  expect(succeed("tables2ts page.py; txtview units 345").text).toMatch(/\nGrüße\n+links: 712 712 712 712\n$/);
});
