/** What each codec's profiles and levels allow: ISO/IEC 13818-2, clause 8; ITU-T H.264, table A-1; ITU-T H.265, annex A. */
import type { VideoFormat } from "./syntax.js";

export interface LevelLimits {
  /** Bit/s. */
  maxRate: number;
  maxBufferBits: number;
}

/** From the lowest. */
const MPEG2_LEVEL_ORDER = ["Low", "Main", "High 1440", "High"];

/** By profile where it matters, and level. */
const MPEG2_LEVELS: Record<string, [bitsPerSecond: number, bufferBits: number]> = {
  Low: [4e6, 475_136],
  Main: [15e6, 1_835_008],
  "High 1440": [60e6, 7_340_032],
  High: [80e6, 9_781_248],
  "High@Main": [20e6, 2_441_216],
  "High@High 1440": [80e6, 9_781_248],
  "High@High": [100e6, 12_222_464],
  "4:2:2@Main": [50e6, 9_437_184],
  "4:2:2@High": [300e6, 47_185_920],
};

/** cpbBrNalFactor, which turns the table's rates and sizes into bits. The profiles not listed have the largest. */
const H264_FACTORS: Record<string, number> = {
  Baseline: 1200,
  "Constrained Baseline": 1200,
  Main: 1200,
  Extended: 1200,
  High: 1500,
  "High 10": 3600,
};
const H264_LARGEST_FACTOR = 4800;

const H264_LEVELS: Record<string, [maxBR: number, maxCPB: number, maxDpbMbs: number]> = {
  "1": [64, 175, 396],
  "1b": [128, 350, 396],
  "1.1": [192, 500, 900],
  "1.2": [384, 1000, 2376],
  "1.3": [768, 2000, 2376],
  "2": [2000, 2000, 2376],
  "2.1": [4000, 4000, 4752],
  "2.2": [4000, 4000, 8100],
  "3": [10000, 10000, 8100],
  "3.1": [14000, 14000, 18000],
  "3.2": [20000, 20000, 20480],
  "4": [20000, 25000, 32768],
  "4.1": [50000, 62500, 32768],
  "4.2": [50000, 62500, 34816],
  "5": [135000, 135000, 110400],
  "5.1": [240000, 240000, 184320],
  "5.2": [240000, 240000, 184320],
  "6": [240000, 240000, 696320],
  "6.1": [480000, 480000, 696320],
  "6.2": [800000, 800000, 696320],
};

const HEVC_FACTOR = 1100;
export const HIGH_TIER = " High tier";

/** The high tier starts at level 4, and its MaxCPB is its MaxBR. */
const HEVC_LEVELS: Record<string, [maxBR: number, maxCPB: number, highTier?: number]> = {
  "1": [128, 350],
  "2": [1500, 1500],
  "2.1": [3000, 3000],
  "3": [6000, 6000],
  "3.1": [10000, 10000],
  "4": [12000, 12000, 30000],
  "4.1": [20000, 20000, 50000],
  "5": [25000, 25000, 100000],
  "5.1": [40000, 40000, 160000],
  "5.2": [60000, 60000, 240000],
  "6": [60000, 60000, 240000],
  "6.1": [120000, 120000, 480000],
  "6.2": [240000, 240000, 800000],
};

/** The macroblocks that a decoder of that level can store. Undefined if there is no such level. */
export function h264StoredMacroblocks(level: string): number | undefined {
  return H264_LEVELS[level]?.[2];
}

/** An unknown level counts as Main in MPEG-2, where it may be MPEG-1, and as the highest otherwise. */
export function levelLimits({ codec, profile, level }: Pick<VideoFormat, "codec" | "profile" | "level">): LevelLimits {
  if (codec === "MPEG-2") {
    const [maxRate, maxBufferBits] = MPEG2_LEVELS[`${profile}@${level}`] ?? MPEG2_LEVELS[level] ?? MPEG2_LEVELS.Main;
    return { maxRate, maxBufferBits };
  }
  if (codec === "H.264") {
    const [rate, buffer] = H264_LEVELS[level] ?? H264_LEVELS["6.2"];
    const factor = H264_FACTORS[profile] ?? H264_LARGEST_FACTOR;
    return { maxRate: factor * rate, maxBufferBits: factor * buffer };
  }
  const [rate, buffer, highTier] = HEVC_LEVELS[level.replace(HIGH_TIER, "")] ?? HEVC_LEVELS["6.2"];
  if (highTier && level.endsWith(HIGH_TIER))
    return { maxRate: HEVC_FACTOR * highTier, maxBufferBits: HEVC_FACTOR * highTier };
  return { maxRate: HEVC_FACTOR * rate, maxBufferBits: HEVC_FACTOR * buffer };
}

/** Whether a decoder of level `limit`, in HEVC's main tier, takes a stream of that level. */
export function isWithinLevel({ codec, level }: Pick<VideoFormat, "codec" | "level">, limit: string): boolean {
  if (codec === "MPEG-2") {
    const rank = MPEG2_LEVEL_ORDER.indexOf(level);
    return rank >= 0 && rank <= MPEG2_LEVEL_ORDER.indexOf(limit);
  }
  return !level.endsWith(HIGH_TIER) && Number.parseFloat(level) <= Number(limit);
}
