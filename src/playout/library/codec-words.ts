/** ffmpeg's options for encoding to a profile, whatever is encoded: a clip, or a live feed. */
import { levelLimits } from "../../media/video/levels.js";
import { type AudioProfile, CODEC_NAMES, encodingLevel, is50HzFamily, type VideoProfile } from "../settings/profile.js";

/** The level in profile_and_level_indication. ISO/IEC 13818-2, table 8-3. */
const MPEG2_LEVEL_CODES: Record<string, number> = { Main: 8, High: 4 };
const MPEG2_MAIN_PROFILE = 4;
/** The range of AC-3's dialnorm. */
const DIALNORM = { least: -31, most: -1 };

/** By ffmpeg's names. */
export interface Colours {
  matrix: string;
  primaries: string;
  transfer: string;
}

/** BT.709 for HD, and BT.601 for 625 or 525 lines, which is also what a receiver assumes of untagged video. */
export function coloursOf({ height, frameRate }: VideoProfile): Colours {
  if (height > 576) return { matrix: "bt709", primaries: "bt709", transfer: "bt709" };
  const system = is50HzFamily(frameRate) ? "bt470bg" : "smpte170m";
  return { matrix: system, primaries: system, transfer: "smpte170m" };
}

/** H.264 for SDTV receivers is Main, and for HDTV ones High. */
function profileNameOf(video: VideoProfile): "Main" | "High" {
  return video.codec === "h264" && Number(encodingLevel(video)) > 3 ? "High" : "Main";
}

function rateWords(video: VideoProfile): string {
  const limits = levelLimits({
    codec: CODEC_NAMES[video.codec],
    profile: profileNameOf(video),
    level: encodingLevel(video),
  });
  // The limits of H.264 and HEVC count the wrapping of the pictures, which the encoder's rate leaves out.
  const rate = Math.floor(Math.min(video.rate, limits.maxRate / (video.codec === "mpeg2" ? 1 : 1.2)));
  // A clip may end with its buffer empty, and the next needs its own start, so the two must fit in the real one.
  const buffer = Math.floor(0.62 * Math.min(video.bufferBits, limits.maxBufferBits, rate));
  return `-b:v ${Math.floor(0.95 * rate)} -maxrate ${rate} -bufsize ${buffer} -rc_init_occupancy ${buffer >> 1}`;
}

function encoderWordsOf(video: VideoProfile): string {
  const level = encodingLevel(video);
  const fields = video.isInterlaced ? "+ildct+ilme" : "";
  switch (video.codec) {
    case "mpeg2":
      return `mpeg2video -profile:v ${MPEG2_MAIN_PROFILE} -level:v ${MPEG2_LEVEL_CODES[level]} -flags:v +cgop${fields} -sc_threshold 1000000000 -qmax 31`;
    case "h264":
      return `libx264 -preset veryfast -profile:v ${profileNameOf(video).toLowerCase()} -level:v ${level} -flags:v +cgop${fields}`;
    case "hevc":
      return `libx265 -preset fast -x265-params log-level=error:open-gop=0:repeat-headers=1:high-tier=0:vbv-init=0.5:level-idc=${Math.round(10 * Number(level))}`;
  }
}

/** For pictures that `pictureFilters` has prepared. */
export function videoCodecWords(video: VideoProfile): string[] {
  const hertz = video.frameRate.frames / video.frameRate.seconds;
  const group = Math.round(video.codec === "mpeg2" ? hertz / 2 : hertz);
  const { matrix, primaries, transfer } = coloursOf(video);
  const tags = `-colorspace ${matrix} -color_primaries ${primaries} -color_trc ${transfer} -color_range tv`;
  return `-c:v ${encoderWordsOf(video)} ${rateWords(video)} -g ${group} -bf 2 ${tags}`.split(" ");
}

/** @param loudness in LUFS, if the sound has been brought to it. AC-3 states it, so that decoders can match programmes. */
export function audioCodecWords({ codec, rate, sampleRate }: AudioProfile, loudness?: number): string[] {
  const words = `-c:a ${codec} -b:a ${rate} -ar ${sampleRate}`.split(" ");
  if (!codec.endsWith("ac3") || loudness === undefined) return words;
  return [...words, "-dialnorm", String(Math.min(DIALNORM.most, Math.max(DIALNORM.least, Math.round(loudness))))];
}
