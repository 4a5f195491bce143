import { makeOnce, record, shell } from "../harness.js";
import { makeProgramme, RATE } from "../inputs.js";
import { GAP_PORT, raceGaps } from "../udp-gaps.js";

const programme = makeProgramme();
makeOnce("paced.ts", `head -c ${1316 * Math.round((10 * RATE) / 8 / 1316)} ${programme}`);
shell("ingests -p 2064 paced.ts 2> /dev/null");

const [ours, multicat, ffmpeg] = raceGaps(
  [
    `tsudpsend paced.ts 127.0.0.1 ${GAP_PORT} ${RATE}`,
    `multicat -U paced.ts 127.0.0.1:${GAP_PORT}`,
    `ffmpeg -v error -re -i paced.ts -c copy -muxrate ${RATE} -f mpegts -flush_packets 0 ` +
      `"udp://127.0.0.1:${GAP_PORT}?pkt_size=1316&bitrate=${RATE}"`,
  ],
  RATE,
  5,
);
for (const [key, name] of [
  ["median", "median"],
  ["p99", "99th percentile"],
  ["earlyP99", "99th percentile in the first 5 s"],
] as const) {
  const detail = `${ours[key].toFixed(1)} us; multicat ${multicat[key].toFixed(1)}, ffmpeg ${ffmpeg[key].toFixed(1)}`;
  record(
    `tsudpsend gap error, ${name}, over the better peer's`,
    ours[key] / Math.min(multicat[key], ffmpeg[key]),
    { atMost: 1 },
    detail,
  );
}
record("tsudpsend rate error, ppm", ours.ratePpm, { atMost: 10 });
record(
  "tsudpsend, CPU over multicat's",
  ours.cpuPercent / multicat.cpuPercent,
  { atMost: 1.5 },
  `${ours.cpuPercent.toFixed(1)}% of a core against ${multicat.cpuPercent.toFixed(1)}%`,
);

const [seconds, sent, received, receiverKilobytes, senderKilobytes] = shell(`
  mkfifo received; wc -c < received > count &
  tsudpreceive 127.0.0.1 ${GAP_PORT} > received & receiver=$!
  sleep 1
  /usr/bin/time -f '%e %M' -o sender tsudpsend ${programme} 127.0.0.1 ${GAP_PORT} 505M
  sleep 1; peak=$(awk '/VmHWM/ { print $2 }' /proc/$receiver/status); kill $receiver; wait
  read seconds memory < sender; echo $seconds $(wc -c < ${programme}) $(cat count) $peak $memory`)
  .split(" ")
  .map(Number);
record("tsudpsend to tsudpreceive, Mbit/s", (sent * 8) / seconds / 1e6, { atLeast: 500 }, "1 GB, asked for 505M");
record("tsudpsend to tsudpreceive, bytes lost", sent - received, { atMost: 0 });
record("tsudpsend, peak MB", senderKilobytes / 976.6, { atMost: 100 });
record("tsudpreceive, peak MB", receiverKilobytes / 976.6, { atMost: 100 });
