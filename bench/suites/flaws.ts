import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { FLAWED_GUIDES, FLAWED_SUBTITLES, flawedFile } from "../flawed-inputs.js";
import { GUIDE_START, writeGuide } from "../guide-input.js";
import { race, record, recordRatio, scratch } from "../harness.js";

const SMALL_SIZE = 1_500_000;

writeGuide(join(scratch, "guide.xml"), 200);
const guide = readFileSync(join(scratch, "guide.xml"), "utf8");
const withEndings = (title: string, description: string): string =>
  guide.replaceAll("</title>", `${title}</title>`).replaceAll("</desc>", `${description}</desc>`);
writeFileSync(join(scratch, "flawed.xml"), withEndings(" & Caf&eacute;", " It&#146;s < 5"));
writeFileSync(join(scratch, "sound.xml"), withEndings(" &amp; Caf&#233;", " It&#8217;s &lt; 5"));
const convert = (file: string): string =>
  `xmltv2eit ${file} --now ${GUIDE_START} $(seq 200 | sed 's/.*/--service c&=&/') > /dev/null`;
const [flawed, sound] = race([convert("flawed.xml"), convert("sound.xml")]);
recordRatio(
  "xmltv2eit with four flaws in each of its events, time over the same guide written properly",
  flawed,
  sound,
  1.25,
);

for (const [tool, command, files] of [
  ["xmltv2eit", "xmltv2eit --list", FLAWED_GUIDES],
  ["srt2pes", "srt2pes", FLAWED_SUBTITLES],
] as const) {
  const results = Object.entries(files).map(([name, parts]) => {
    writeFileSync(join(scratch, "small"), flawedFile(parts, SMALL_SIZE));
    writeFileSync(join(scratch, "large"), flawedFile(parts, 10 * SMALL_SIZE));
    const [small, large] = race([`${command} small > /dev/null`, `${command} large > /dev/null`], 1);
    return { name, growth: large.cpuSeconds / small.cpuSeconds, seconds: large.cpuSeconds };
  });
  const [worst] = results.toSorted((a, b) => b.growth - a.growth);
  const [slowest] = results.toSorted((a, b) => b.seconds - a.seconds);
  record(
    `${tool} of 15 MB of nothing but flaws, CPU time over that of a tenth; the worst of ${results.length} kinds`,
    worst.growth,
    { atMost: 12 },
    `${worst.name}; the slowest kind, ${slowest.name}, takes ${slowest.seconds.toFixed(1)} s`,
  );
}
