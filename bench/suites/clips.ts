import { linkSync, mkdirSync, utimesSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { percentile, race, record, scratch, shell } from "../harness.js";

const CLIPS = 1000;
const FF = "ffmpeg -nostdin -v error -y";

const PLAIN = "-vf scale=720:576 -aspect 16:9 -c:v mpeg2video -b:v 3325k -maxrate 3500k -bufsize 1137k -g 13 -bf 2";

/** @param source ffmpeg's words that make the film */
function racePreparing(what: string, source: string): void {
  shell(`${FF} ${source} -ac 2 -preset veryfast film.mp4`);
  const services = { name: "Films", playlist: "film.mp4", video: "sd" };
  writeFileSync(join(scratch, "film.json"), JSON.stringify({ cache: "film-cache", services }));
  const [ours, ffmpeg] = race(
    [
      // Filler takes the place of a clip that fails, and would be quick.
      "rm -rf film-cache; tscast film.json --duration 0.1 --to ours.ts 2> /dev/null; test -s film-cache/*.ts",
      `${FF} -i film.mp4 ${PLAIN} -c:a mp2 -b:a 192k theirs.ts`,
    ],
    3,
  );
  record(
    `preparing ${what}, CPU time over a plain ffmpeg encode`,
    ours.cpuSeconds / ffmpeg.cpuSeconds,
    { atMost: 1.3 },
    `${ours.cpuSeconds.toFixed(1)} s against ${ffmpeg.cpuSeconds.toFixed(1)} s; by the clock ${ours.seconds} s against ${ffmpeg.seconds} s`,
  );
}

racePreparing(
  "40 s of 720p for SD",
  "-f lavfi -i testsrc2=s=1280x720:d=40 -f lavfi -i anoisesrc=c=pink:a=0.1:d=40 -colorspace bt709 -color_primaries bt709 -color_trc bt709",
);
// The dearest kind: small pictures, and quiet sound whose peaks must be limited, which is then measured again.
racePreparing(
  "200 s of SD with a cinema's range of sound",
  `-f lavfi -i testsrc2=s=720x404:d=200 -f lavfi -i anoisesrc=c=pink:d=200:seed=1 -af "volume='0.08+0.9*lt(mod(t,10),0.03)':eval=frame"`,
);

// The second start is what is measured, so for the first, stand-ins repeat what ffmpeg and ffprobe made of one clip.
shell(`${FF} -f lavfi -i testsrc2=s=160x90:d=1 -f lavfi -i sine=d=1 short.mp4
  echo '{ "cache": "one-cache", "services": { "name": "One", "playlist": "short.mp4" } }' > one.json
  tscast one.json --duration 0.1 --to /dev/null 2> /dev/null; cp one-cache/*.ts short.ts
  ffprobe -v error -of json -show_streams -show_format short.mp4 > short.json
  mkdir stand-ins
  printf '#!/bin/bash\\nout=\${@: -1}; [ "$out" = - ] || cp short.ts "\${out#file:}"\\n' > stand-ins/ffmpeg
  printf '#!/bin/sh\\nexec cat short.json\\n' > stand-ins/ffprobe; chmod +x stand-ins/*`);
mkdirSync(join(scratch, "many"));
utimesSync(join(scratch, "short.mp4"), 1e9, 1e9);
for (let number = 0; number < CLIPS; number++)
  linkSync(join(scratch, "short.mp4"), join(scratch, `many/${number}.mp4`));
const many = { cache: "many-cache", services: { name: "Many", folder: "many", loudness: false } };
writeFileSync(join(scratch, "many.json"), JSON.stringify(many));
shell("PATH=$PWD/stand-ins:$PATH tscast many.json --duration 0.1 --to first.ts 2> /dev/null");

/** Fails if anything had to be encoded. */
function secondsToAir(): number {
  const log = shell(
    "date +%s.%N; tscast many.json --duration 2 --to udp://127.0.0.1:9 2>&1 | while read -r line; do echo $(date +%s.%N) $line; done",
  );
  const onAir = /^(\S+) .*on air at/m.exec(log)?.[1];
  if (!onAir || log.includes("encoding")) throw new Error(log);
  return Number(onAir) - Number.parseFloat(log);
}
const starts = Array.from({ length: 5 }, secondsToAir);
record(`a second start with ${CLIPS} cached clips, seconds until on air`, percentile(starts, 0.5), { atMost: 2 });
