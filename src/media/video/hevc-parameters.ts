/** The parameter sets of ITU-T H.265, 7.3.2 and annex E. Offsets are those of the NAL unit's header. */
import { BitReader, unlessMalformed } from "../bit-reader.js";
import { type FrameRate, plausibleRate } from "./frame-rate.js";
import { HIGH_TIER, levelLimits } from "./levels.js";
import { CHROMA_FORMATS, type VideoFormat } from "./syntax.js";
import { readPictureDescription } from "./vui.js";

const PROFILES = [undefined, "Main", "Main 10", "Main Still Picture", "Range Extensions"];

export interface HevcSps {
  id: number;
  format: VideoFormat;
  separateColourPlanes: boolean;
  orderBits: number;
}

export interface HevcPps {
  id: number;
  spsId: number;
  hasOutputFlag: boolean;
  extraHeaderBits: number;
}

function readProfileTierLevel(
  reader: BitReader,
  subLayers: number,
): Pick<VideoFormat, "profile" | "level" | "bufferBits"> {
  const [, tier, profile, , level] = [2, 1, 5, 80, 8].map((width) => reader.bits(width));
  const present = Array.from({ length: subLayers > 1 ? 8 : 0 }, () => reader.bits(2));
  for (const flags of present.slice(0, subLayers - 1)) reader.bits((flags & 2 ? 88 : 0) + (flags & 1 ? 8 : 0));
  const names = {
    profile: PROFILES[profile] ?? `profile ${profile}`,
    level: `${Number((level / 30).toFixed(1))}${tier ? HIGH_TIER : ""}`,
  };
  return { ...names, bufferBits: levelLimits({ codec: "HEVC", ...names }).maxBufferBits };
}

/** Returns max_num_reorder_pics of the highest sub-layer. */
function readOrdering(reader: BitReader, subLayers: number): number {
  let reorder = 0;
  for (let left = reader.flag() ? subLayers : 1; left > 0; left--) {
    reader.unsigned();
    reorder = reader.unsigned(16);
    reader.unsigned();
  }
  return reorder;
}

function readTiming(reader: BitReader): FrameRate | undefined {
  const ticks = reader.bits(32);
  return plausibleRate(reader.bits(32), ticks);
}

function skipScalingLists(reader: BitReader): void {
  for (let size = 0; size < 4; size++) {
    for (let left = size === 3 ? 2 : 6; left > 0; left--) reader.skipCodes(reader.flag() ? [16, 64, 65, 65][size] : 1);
  }
}

function skipReferenceSets(reader: BitReader): void {
  for (let set = 0, count = reader.unsigned(64), pictures = 0; set < count; set++) {
    if (set > 0 && reader.flag()) {
      reader.flag();
      reader.unsigned();
      pictures = Array.from({ length: pictures + 1 }, () => reader.flag() || reader.flag()).filter(Boolean).length;
    } else {
      pictures = reader.unsigned(16) + reader.unsigned(16);
      for (let i = 0; i < pictures; i++) {
        reader.unsigned();
        reader.flag();
      }
    }
  }
}

function readHrd(reader: BitReader, subLayers: number, format: VideoFormat): void {
  const kinds = Number(reader.flag()) + Number(reader.flag());
  if (kinds === 0) return;
  const hasSubPictures = reader.flag();
  if (hasSubPictures) reader.bits(19);
  const [rateScale, sizeScale] = [reader.bits(4), reader.bits(4)];
  reader.bits(hasSubPictures ? 19 : 15);
  for (let layer = 0; layer < subLayers; layer++) {
    const fixedRate = reader.flag() || reader.flag();
    if (fixedRate) reader.unsigned();
    const count = !fixedRate && reader.flag() ? 1 : reader.unsigned(31) + 1;
    for (let i = 0; i < kinds * count; i++) {
      const [rate, size] = [reader.unsigned() + 1, reader.unsigned() + 1];
      if (i < count) [format.bitRate, format.bufferBits] = [rate * 2 ** (6 + rateScale), size * 2 ** (4 + sizeScale)];
      if (hasSubPictures) reader.skipCodes(2);
      reader.flag();
    }
  }
}

/** From log2_min_luma_coding_block_size_minus3 to the end of the VUI's timing. */
function readSpsTail(reader: BitReader, subLayers: number, { format, orderBits }: HevcSps): void {
  reader.skipCodes(6);
  if (reader.flag() && reader.flag()) skipScalingLists(reader);
  reader.bits(2);
  if (reader.flag()) {
    reader.bits(8); // PCM
    reader.skipCodes(2);
    reader.flag();
  }
  skipReferenceSets(reader);
  if (reader.flag()) reader.bits(reader.unsigned(32) * (orderBits + 1));
  reader.bits(2);
  if (!reader.flag()) return;
  readPictureDescription(reader, format);
  reader.bits(3);
  if (reader.flag()) reader.skipCodes(4); // default display window
  if (!reader.flag()) return;
  format.frameRate = readTiming(reader);
  if (reader.flag()) reader.unsigned();
  if (reader.flag()) readHrd(reader, subLayers, format);
}

export function readHevcSps(bytes: Uint8Array, at: number, end: number): HevcSps | undefined {
  const reader = new BitReader(bytes, at + 2, end, true);
  return unlessMalformed(() => {
    const subLayers = ((reader.bits(8) >> 1) & 7) + 1;
    const limits = readProfileTierLevel(reader, subLayers);
    const id = reader.unsigned(15);
    const chroma = reader.unsigned(3);
    const separateColourPlanes = chroma === 3 && reader.flag();
    const [width, height] = [reader.unsigned(32768), reader.unsigned(32768)];
    const [left, right, top, bottom] = reader.flag() ? [0, 0, 0, 0].map(() => reader.unsigned()) : [0, 0, 0, 0];
    const bitDepth = 8 + Math.max(reader.unsigned(), reader.unsigned());
    const orderBits = reader.unsigned(12) + 4;
    const format: VideoFormat = {
      codec: "HEVC",
      width: width - (left + right) * (chroma === 1 || chroma === 2 ? 2 : 1),
      height: height - (top + bottom) * (chroma === 1 ? 2 : 1),
      ...limits,
      chroma: CHROMA_FORMATS[chroma],
      bitDepth,
      aspectRatio: undefined,
      frameRate: undefined,
      bitRate: undefined,
      reorderFrames: readOrdering(reader, subLayers),
    };
    const sps = { id, format, separateColourPlanes, orderBits };
    unlessMalformed(() => readSpsTail(reader, subLayers, sps));
    return sps;
  });
}

/** The frame rate in a video parameter set, which serves when the SPS has none. */
export function readHevcVpsRate(bytes: Uint8Array, at: number, end: number): FrameRate | undefined {
  const reader = new BitReader(bytes, at + 2, end, true);
  return unlessMalformed(() => {
    const subLayers = ((reader.bits(32) >>> 17) & 7) + 1;
    readProfileTierLevel(reader, subLayers);
    readOrdering(reader, subLayers);
    reader.bits((reader.bits(6) + 1) * reader.unsigned(1023));
    return reader.flag() ? readTiming(reader) : undefined;
  });
}

export function readHevcPps(bytes: Uint8Array, at: number, end: number): HevcPps | undefined {
  const reader = new BitReader(bytes, at + 2, end, true);
  return unlessMalformed(() => ({
    id: reader.unsigned(63),
    spsId: reader.unsigned(15),
    hasOutputFlag: (reader.bits(2) & 1) === 1,
    extraHeaderBits: reader.bits(3),
  }));
}
