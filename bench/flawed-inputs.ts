/** Files made of nothing but flaws, each as a head, a unit to repeat, and a tail. */

const PROGRAMME = '<programme channel="c" start="20270325120000 +0000" stop="20270325130000 +0000">';
const inTitle = (unit: string): string[] => [`<tv>${PROGRAMME}<title>T`, unit, "</title></programme></tv>"];
const inRoot = (unit: string): string[] => [`<tv>${PROGRAMME}<title>T</title></programme>`, unit, "</tv>"];
const CUE = "1\n00:00:01,000 --> 00:00:02,000\nT\n";

/** A byte to a character. */
export const FLAWED_GUIDES: Record<string, string[]> = {
  "bare &": inTitle("&"),
  "bare <": inTitle("<"),
  "stray bytes": inTitle("\xc3\xa9\x92"),
  "elements that are not UTF-8": inRoot("<a>\xe9"),
  "comments with no end": inTitle("<!--"),
  "CDATA with one end": [`<tv>${PROGRAMME}<title>T`, "<![CDATA[</x>", "]]></title></programme></tv>"],
  "open quotation marks": inRoot("<title a=\"<title b='"),
  "stray end tags": inTitle("</a></b>"),
  "open programmes": inRoot(`${PROGRAMME}<title>&#146;&eacute;\n`),
  "programmes with no start": inRoot('<programme channel=c start="x"/>\n'),
};

export const FLAWED_SUBTITLES: Record<string, string[]> = {
  "odd times": [CUE, "\n2\n00:00:003,1000 ->\n<x>A line of words, about as long as most are\n", ""],
  "lost cues": [CUE, "\n7\nA line of words, about as long as most of them are\n", ""],
  "open tags": [CUE, "<rt><a {\\ &#", ""],
  "broken dialogue": ["[Events]\nDialogue: 0,0:00:01.00,0:00:02.00,,,,,,,T\n", "Dialogue: 0,x,y,,,,,,,{\n", ""],
};

export function flawedFile([head, unit, tail]: string[], size: number): Buffer {
  return Buffer.from(head + unit.repeat(size / unit.length) + tail, "latin1");
}
