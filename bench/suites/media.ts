import { makeOnce, peakMegabytes, race, record, recordRatio, shell } from "../harness.js";

const RATE = 16_000_000;
const source = "ffmpeg -v error -f lavfi -i testsrc2=s=720x576:r=25:d=4,noise=alls=20:allf=t";
const encoder = "-c:v mpeg2video -bf 2 -b:v 15M -minrate 15M -maxrate 15M -bufsize 1835008 -f mpeg2video -";
const copies = Math.ceil(1e9 / makeOnce("clip.m2v", `${source} ${encoder}`));
makeOnce("long.m2v", `for i in {1..${copies}}; do cat clip.m2v; done`);

const ours = (input: string): string =>
  `esvideo2pes ${input} 2> /dev/null | pesvideo2ts 2064 25 112 ${RATE} 0 - > /dev/null`;
const peer = `ffmpeg -v error -fflags +genpts -i long.m2v -c copy -muxrate ${RATE} -flush_packets 0 -f mpegts - > /dev/null`;
const [tools, ffmpeg] = race([ours("long.m2v"), peer], 3);
recordRatio("esvideo2pes and pesvideo2ts on 1 GB, time over ffmpeg -c copy -muxrate", tools, ffmpeg, 1);

const peak = peakMegabytes(ours("long.m2v"));
record("esvideo2pes and pesvideo2ts, peak MB of either", peak, { atMost: 100 });
const early = peakMegabytes(`head -c 250000000 long.m2v | ${ours("-")}`);
record("esvideo2pes and pesvideo2ts, peak at 1 GB over peak at 250 MB", peak / early, { atMost: 1.2 });
shell("rm long.m2v");
