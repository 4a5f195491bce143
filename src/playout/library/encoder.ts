/** Has ffmpeg encode any media file to a profile. */
import { rename, rm } from "node:fs/promises";
import { basename } from "node:path";
import { DataError, UsageError, type Warn } from "../../core/errors.js";
import { ChildProgram } from "../../io/child-program.js";
import { Progress } from "../../io/progress.js";
import type { Profile } from "../settings/profile.js";
import type { ClipFiles } from "./media.js";

export class MissingEncoder extends UsageError {}

/** ffmpeg reports its progress twice a second. */
const SILENCE_SECONDS = 300;
/** By how much the detail is cut at each try. MPEG-2's coarsest quantiser is too fine for noise or confetti. */
const SOFTENINGS = [1, 2, 4, 16];

/** A clip may end with its buffer empty, and the next needs its own start, so the two must fit in the real one. */
function encoderBuffer({ rate, bufferBits }: NonNullable<Profile["video"]>): number {
  return Math.floor(Math.min(bufferBits, rate) * 0.62);
}

/** What an encoded clip counts on having in the decoder before its first picture. */
function startingBits(video: NonNullable<Profile["video"]>): number {
  return encoderBuffer(video) >> 1;
}

function videoWords(video: NonNullable<Profile["video"]>, softening: number): string[] {
  const { codec, width, height, frameRate, rate } = video;
  const hertz = frameRate.frames / frameRate.seconds;
  const filters = [
    "yadif=deint=interlaced",
    `fps=${frameRate.frames}/${frameRate.seconds}:start_time=0`,
    `scale='2*trunc(min(1,dar*9/16)*${width / 2}+0.01)':'2*trunc(min(1,16/9/dar)*${height / 2}+0.01)'`,
    `pad=${width}:${height}:-1:-1`,
    ...(softening > 1 ? [`scale=ceil(iw/${softening}):ceil(ih/${softening}),scale=${width}:${height}`] : []),
    "setdar=16/9,format=yuv420p",
  ];
  const group = Math.round(codec === "mpeg2" ? hertz / 2 : hertz);
  const level = width * height > 1920 * 1088 ? 5.1 : hertz > 30 || rate > 18e6 ? 4.2 : 4;
  const encoder = {
    mpeg2: "mpeg2video -flags +cgop -sc_threshold 1000000000 -qmax 31",
    h264: `libx264 -preset veryfast -profile:v high -level ${level}`,
    hevc: `libx265 -preset fast -x265-params log-level=error:open-gop=0:repeat-headers=1:high-tier=0:vbv-init=0.5:level-idc=${level > 5 ? 51 : 41}`,
  }[codec];
  const rates = `-b:v ${Math.floor(0.95 * rate)} -maxrate ${rate} -bufsize ${encoderBuffer(video)} -rc_init_occupancy ${startingBits(video)}`;
  return ["-map", "0:V:0?", "-vf", filters.join(","), ...`-c:v ${encoder} ${rates} -g ${group} -bf 2`.split(" ")];
}

export function encoderWords(
  { file, audio: soundFile }: ClipFiles,
  { video, audio }: Profile,
  softening = 1,
): string[] {
  // A playlist in disguise must not make ffmpeg fetch anything.
  const inputs = [file, ...(soundFile ? [soundFile] : [])].flatMap((path) => [
    "-protocol_whitelist",
    "file",
    "-i",
    `file:${path}`,
  ]);
  const sound = `-map ${soundFile ? 1 : 0}:a:0? -af aresample=async=1:first_pts=0 -ac 2 -ar ${audio.sampleRate} -c:a ${audio.codec} -b:a ${audio.rate}`;
  return [
    ...inputs,
    ...(video ? videoWords(video, softening) : ["-vn"]),
    ...sound.split(" "),
    "-sn",
    "-dn",
    "-f",
    "mpegts",
  ];
}

function secondsIn(text: string, label: string): number | undefined {
  const found = [...text.matchAll(new RegExp(`${label}(\\d+):(\\d+):([\\d.]+)`, "g"))].at(-1);
  return found && 3600 * Number(found[1]) + 60 * Number(found[2]) + Number(found[3]);
}

export interface Encoding {
  files: ClipFiles;
  profile: Profile;
  target: string;
  /** The reason that the clip needs it, for when there is no ffmpeg. */
  why: string;
  /** Asked about a result for which the encoder could not keep to its rate. */
  fits(path: string): Promise<boolean>;
  warn: Warn;
  /** Cancels it. */
  signal: AbortSignal;
  /** Whether a terminal may be shown how far it has got. */
  showsProgress: boolean;
}

/** Writes `target`, whole or not at all. */
export async function encodeClip(encoding: Encoding): Promise<void> {
  for (const softening of SOFTENINGS) {
    if (softening === SOFTENINGS[1])
      encoding.warn(`${encoding.files.file} has too much detail for its service's rate, so it is encoded softer`);
    if (await tryEncoding(encoding, softening)) return;
  }
  throw new DataError(`${encoding.files.file} has too much detail for its service; raise the video's rate`);
}

async function tryEncoding(encoding: Encoding, softening: number): Promise<boolean> {
  const { files, profile, target, why, fits, signal } = encoding;
  const partial = `${target}.${process.pid}.part`;
  const common = ["-nostdin", "-hide_banner", "-loglevel", "level+info", "-y"];
  const progress = encoding.showsProgress ? new Progress(`encoding ${basename(files.file)}`) : undefined;
  let duration = 0;
  let complaint = "";
  let hasOverrun = false;
  const ffmpeg = new ChildProgram(
    "ffmpeg",
    [...common, ...encoderWords(files, profile, softening), `file:${partial}`],
    {
      signal,
      isBackground: true,
      silenceSeconds: SILENCE_SECONDS,
      onLine(line) {
        duration ||= secondsIn(line, "Duration: ") ?? 0;
        complaint = /\[(?:error|fatal)\] (.*)/.exec(line)?.[1] ?? complaint;
        hasOverrun ||= /(rc buffer|VBV) underflow/.test(line);
        const done = secondsIn(line, "time=");
        if (done && duration) progress?.update(done / duration);
      },
    },
  );
  try {
    const ending = await ffmpeg.ended;
    if (ending.kind === "missing")
      throw new MissingEncoder(`${files.file} needs encoding, because ${why}, but ${ending.why}`);
    if (ending.kind === "failed")
      throw new DataError(
        `${files.file}: ffmpeg cannot encode it: ${complaint.replace(`file:${files.file}: `, "") || ending.why}`,
      );
    if (hasOverrun && !(await fits(partial))) return false;
    await rename(partial, target);
    return true;
  } finally {
    progress?.finish();
    await rm(partial, { force: true });
  }
}
