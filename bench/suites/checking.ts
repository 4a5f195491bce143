import { peakMegabytes, race, record, recordRatio, recordReader } from "../harness.js";
import { makeServices } from "../inputs.js";

const services = makeServices();
recordReader("tscheck of five services", `tscheck ${services}`, services, 3);
const [ours, ffmpeg] = race([
  `tscheck ${services} > /dev/null`,
  `ffmpeg -v error -i ${services} -map 0 -c copy -f null -`,
]);
recordRatio("tscheck, time over ffmpeg -c copy -f null", ours, ffmpeg, 1);

const endless = (gigabytes: number): number =>
  peakMegabytes(
    `tsloop ${services} | tsstamp - 13271000 | head -c ${gigabytes}G | tscheck - --html page.html > /dev/null || test $? = 1`,
  );
const [short, long] = [endless(1), endless(8)];
record("tscheck with charts, peak MB after 8 GB", long, { atMost: 100 }, `${short.toFixed(0)} after 1 GB`);
