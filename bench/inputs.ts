import { makeOnce, shell } from "./harness.js";

export const RATE = 13_271_000;
/** Just over 1 GB of whole packets. */
export const PACKETS = 5_320_000;

export const SOUND_AND_TABLES: string = [
  "b:188000 $FIXTURES/audio.ts",
  "b:3008 $FIXTURES/pat.ts b:3008 $FIXTURES/pmt.ts b:1500 $FIXTURES/sdt.ts b:1400 $FIXTURES/nit.ts",
].join(" ");

/** The central pipeline's muxer. Its video comes from `video`, or loops for ever. */
export function muxCommand(video = "b:2300000 $FIXTURES/video.ts"): string {
  return `tscbrmuxer ${video} ${SOUND_AND_TABLES} b:10774084 $FIXTURES/null.ts`;
}

/** Makes programme.ts, 1 GB of the central pipeline's output. */
export function makeProgramme(): string {
  makeOnce("programme.ts", `${muxCommand()} | tsstamp - ${RATE} | head -c ${PACKETS * 188}`);
  return "programme.ts";
}

/** Makes services.ts, 1 GB of five services at 13.271 Mbit/s, each a copy of service.ts. */
export function makeServices(): string {
  const inputs =
    "b:2300000 $FIXTURES/video.ts b:188000 $FIXTURES/audio.ts b:3008 $FIXTURES/pat.ts b:3008 $FIXTURES/pmt.ts";
  const packets = Math.ceil((PACKETS * 2_494_016) / RATE);
  makeOnce("service.ts", `tscbrmuxer ${inputs} | tsstamp - 2494016 | head -c ${packets * 188}`);
  makeOnce("services.ts", `tsremux --rate ${RATE} ${"service.ts ".repeat(5)}`);
  return "services.ts";
}

/** Makes clip.ts: 20 s of standard definition at 2.5 Mbit/s, of which ten fill a DVB-T multiplex. */
export function makeServiceClip(): void {
  const source = "-f lavfi -i testsrc2=s=720x576:d=20 -f lavfi -i sine=r=48000:d=20 -ac 2";
  const rates = "-b:v 2.5M -minrate 2.5M -maxrate 2.5M -bufsize 1835k -b:a 192k";
  makeOnce("clip.ts", `ffmpeg -v error ${source} ${rates} -g 12 -bf 2 -f mpegts -`);
}

/** Builds the first release from the repository's history, and returns the folder of its tools. */
export function buildFirstRelease(): string {
  shell(
    "test -d first || (mkdir first; git -C $ROOT archive 5c18793 | tar -x -C first; cd first; node scripts/setup.mjs)",
  );
  return "first/bin";
}
