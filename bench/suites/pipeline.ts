import { statSync } from "node:fs";
import { join } from "node:path";
import { catOf, consumed, makeOnce, peakMegabytes, race, record, recordRatio, scratch, shell } from "../harness.js";
import { makeServices, muxCommand, PACKETS, RATE, SOUND_AND_TABLES } from "../inputs.js";

const DD_SHARE = 10;
/** What the sound and the tables leave of the stream. */
const DENSE_RATE = 13_074_084;

/** A c: input that ends the run after 1 GB, so that no further process has to count the bytes. */
function longVideo(name: string, clip: string, rate: number): string {
  makeOnce(name, `tsloop ${clip} | head -c ${188 * Math.ceil((PACKETS * rate) / RATE)}`);
  return `c:${rate} ${name}`;
}

const pictures = "ffmpeg -v error -f lavfi -i testsrc2=s=720x576:r=25:d=2.4,noise=alls=20:allf=t";
const encoder = "-c:v mpeg2video -bf 2 -b:v 12.6M -minrate 12.6M -maxrate 12.6M -bufsize 1835008 -f mpeg2video -";
makeOnce("dense.m2v", `${pictures} ${encoder}`);
makeOnce("dense-clip.ts", `esvideo2pes dense.m2v | pesvideo2ts 2064 25 112 ${DENSE_RATE} 0 - | tsfilter - +2064`);

const mixes = {
  "81% null padding": muxCommand(longVideo("long-video.ts", "$FIXTURES/video.ts", 2_300_000)),
  "no nulls": `tscbrmuxer ${longVideo("dense-video.ts", "dense-clip.ts", DENSE_RATE)} ${SOUND_AND_TABLES}`,
};
for (const [mix, muxer] of Object.entries(mixes)) {
  const pipeline = `${muxer} | tsstamp - ${RATE}`;
  shell(`${pipeline} > mix.ts; sync mix.ts`);
  if (statSync(join(scratch, "mix.ts")).size < 1e9) throw new Error("the pipeline made less than 1 GB");
  const [ours, dd, ffmpeg, cats] = race([
    consumed(pipeline),
    consumed(`dd if=mix.ts bs=188 count=${PACKETS / DD_SHARE} status=none | dd bs=188 status=none`),
    consumed(`ffmpeg -v error -i mix.ts -c copy -muxrate ${RATE} -flush_packets 0 -f mpegts -`),
    consumed("cat mix.ts | cat"),
  ]);
  const what = `tscbrmuxer and tsstamp, ${mix}`;
  const ddSeconds = dd.seconds * DD_SHARE;
  const detail = `${ours.seconds} s against ${ddSeconds.toFixed(2)} s, scaled from a tenth`;
  record(`${what}, times as fast as two dd bs=188`, ddSeconds / ours.seconds, { atLeast: 25 }, detail);
  recordRatio(`${what}, time over ffmpeg -c copy -muxrate`, ours, ffmpeg, 1);
  recordRatio(`${what}, time over two cats`, ours, cats);
  record(`${what}, peak MB of either`, peakMegabytes(consumed(pipeline)), { atMost: 100 });
}
shell("rm mix.ts long-video.ts dense-video.ts");

const services = makeServices();
const [stamp, cat] = race([consumed(`tspcrstamp ${services} ${RATE}`), catOf(services)], 9);
recordRatio("tspcrstamp, time over cat", stamp, cat, 1.5);

const twenty = (command: string): string => `for i in {1..20}; do ${command} > /dev/null; done`;
const [start, node] = race([twenty(`tspcrstamp $FIXTURES/null.ts ${RATE}`), twenty("node -e 0")]);
recordRatio("20 starts of a tool, time over node -e 0", start, node, 1.5);
