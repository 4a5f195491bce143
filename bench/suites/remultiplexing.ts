import { catOf, consumed, peakMegabytes, race, record, recordRatio, recordReader } from "../harness.js";
import { makeServices, RATE } from "../inputs.js";

const services = makeServices();
// tsfilter and tsmask drop only one sound, so that they have about as much to write as cat.
const filters = {
  tsfilter: "+{0..2067} +{2069..2073} +8191",
  tsmask: "-2068",
  tspidmapper: "2064 to 100",
  tsmodder: "+0 $FIXTURES/pat.ts",
  tsfixcc: "",
  tsdiscont: "",
  tsnullshaper: "+$FIXTURES/audio.ts",
};
const commands = Object.entries(filters).map(([tool, words]) => consumed(`${tool} ${services} ${words}`));
const [cat, ...timings] = race([catOf(services), ...commands]);
for (const [index, tool] of Object.keys(filters).entries())
  recordRatio(`${tool}, time over cat`, timings[index], cat, 1.5);

recordReader("tsccc", `tsccc ${services}`, services, 1.5);

const five = [0, 1, 2, 3, 4];
const remux = `tsremux --rate ${RATE} ${"service.ts ".repeat(5)} > /dev/null`;
const programs = five.map((n) => `-map ${n} -program program_num=${n + 1}:st=${2 * n}:st=${2 * n + 1}`).join(" ");
const peer = `ffmpeg -v error ${"-i service.ts ".repeat(5)} ${programs} -c copy -muxrate ${RATE} -flush_packets 0 -f mpegts - > /dev/null`;
const [ours, ffmpeg] = race([remux, peer], 3);
recordRatio("tsremux of five services, time over ffmpeg -c copy -muxrate", ours, ffmpeg, 1);
record("tsremux, peak MB", peakMegabytes(remux), { atMost: 100 });
