/** The parameter sets of ITU-T H.264, 7.3.2 and annex E. Offsets are those of the NAL unit's header. */
import { BitReader, unlessMalformed } from "../bit-reader.js";
import { plausibleRate } from "./frame-rate.js";
import { h264StoredMacroblocks, levelLimits } from "./levels.js";
import { CHROMA_FORMATS, type VideoFormat } from "./syntax.js";
import { readPictureDescription } from "./vui.js";

const PROFILES: Record<number, string> = {
  44: "CAVLC 4:4:4 Intra",
  66: "Baseline",
  77: "Main",
  88: "Extended",
  100: "High",
  110: "High 10",
  122: "High 4:2:2",
  244: "High 4:4:4 Predictive",
};
const BASELINE = 66;
/** These are always 4:2:0 with 8 bits, and do not say so. */
const PLAIN_PROFILES = [BASELINE, 77, 88];
/** constraint_set1_flag. */
const KEEPS_TO_MAIN = 0x40;

export interface H264Sps {
  id: number;
  format: VideoFormat;
  separateColourPlanes: boolean;
  hasChroma: boolean;
  frameNumberBits: number;
  orderType: number;
  orderBits: number;
  /** For order type 1. */
  cycle: { noDeltas: boolean; nonReference: number; bottom: number; offsets: number[] };
  framesOnly: boolean;
  /** Where pic_struct is in a picture timing message, if it is there. */
  structureOffset: number | undefined;
}

export interface H264Pps {
  id: number;
  spsId: number;
  hasBottomOrder: boolean;
  /** What it takes to read a slice header to its end. Undefined with slice groups, which DVB does not allow. */
  prediction?: { references: number[]; weighted: boolean; weightedBipred: number; hasRedundantCount: boolean };
}

function skipScalingLists(reader: BitReader, count: number): void {
  for (let list = 0; list < count; list++) {
    if (!reader.flag()) continue;
    for (let i = 0, scale = 8; i < (list < 6 ? 16 : 64) && scale !== 0; i++) scale = (scale + reader.signed()) & 255;
  }
}

/** Returns the bits that the two delays take in a picture timing message. */
function readHrd(reader: BitReader, format: VideoFormat): number {
  const count = reader.unsigned(31) + 1;
  const [rateScale, sizeScale] = [reader.bits(4), reader.bits(4)];
  for (let i = 0; i < count; i++) {
    format.bitRate = (reader.unsigned() + 1) * 2 ** (6 + rateScale);
    format.bufferBits = (reader.unsigned() + 1) * 2 ** (4 + sizeScale);
    reader.flag();
  }
  const [, removalBits, outputBits] = [5, 5, 5, 5].map((width) => reader.bits(width) + 1);
  return removalBits + outputBits;
}

function readVui(reader: BitReader, sps: H264Sps): void {
  const { format } = sps;
  readPictureDescription(reader, format);
  if (reader.flag()) {
    const fieldTicks = reader.bits(32);
    format.frameRate = plausibleRate(reader.bits(32), 2 * fieldTicks);
    reader.flag();
  }
  let delayBits = reader.flag() ? readHrd(reader, format) : 0;
  if (reader.flag()) delayBits = readHrd(reader, delayBits > 0 ? { ...format } : format);
  if (delayBits > 0) reader.flag();
  if (reader.flag()) sps.structureOffset = delayBits;
  if (reader.flag()) {
    reader.flag();
    reader.skipCodes(4);
    format.reorderFrames = reader.unsigned(16);
  }
}

function readSps(reader: BitReader): H264Sps | undefined {
  const [profileCode, constraints, levelCode] = [reader.bits(8), reader.bits(8), reader.bits(8)];
  const isConstrained = profileCode === BASELINE && (constraints & KEEPS_TO_MAIN) !== 0;
  const profile = isConstrained ? "Constrained Baseline" : PROFILES[profileCode];
  const level = levelCode === 9 ? "1b" : String(levelCode / 10);
  const storedMacroblocks = h264StoredMacroblocks(level);
  if (!profile || !storedMacroblocks) return undefined;
  const id = reader.unsigned(31);
  let chroma = 1;
  let bitDepth = 8;
  let separateColourPlanes = false;
  if (!PLAIN_PROFILES.includes(profileCode)) {
    chroma = reader.unsigned(3);
    separateColourPlanes = chroma === 3 && reader.flag();
    bitDepth = 8 + Math.max(reader.unsigned(), reader.unsigned());
    reader.flag();
    if (reader.flag()) skipScalingLists(reader, chroma === 3 ? 12 : 8);
  }
  const frameNumberBits = reader.unsigned(12) + 4;
  const orderType = reader.unsigned(2);
  const orderBits = orderType === 0 ? reader.unsigned(12) + 4 : 0;
  const cycle =
    orderType === 1
      ? {
          noDeltas: reader.flag(),
          nonReference: reader.signed(),
          bottom: reader.signed(),
          offsets: Array.from({ length: reader.unsigned(255) }, () => reader.signed()),
        }
      : { noDeltas: true, nonReference: 0, bottom: 0, offsets: [] };
  reader.unsigned(16); // max_num_ref_frames
  reader.flag();
  const columns = reader.unsigned(2047) + 1;
  const mapRows = reader.unsigned(2047) + 1;
  const framesOnly = reader.flag();
  const rows = mapRows * (framesOnly ? 1 : 2);
  reader.bits(framesOnly ? 1 : 2);
  const [left, right, top, bottom] = reader.flag() ? [0, 0, 0, 0].map(() => reader.unsigned()) : [0, 0, 0, 0];
  const format: VideoFormat = {
    codec: "H.264",
    width: 16 * columns - (left + right) * (chroma === 1 || chroma === 2 ? 2 : 1),
    height: 16 * rows - (top + bottom) * (chroma === 1 ? 2 : 1) * (framesOnly ? 1 : 2),
    profile,
    level,
    chroma: CHROMA_FORMATS[chroma],
    bitDepth,
    aspectRatio: undefined,
    frameRate: undefined,
    bitRate: undefined,
    bufferBits: levelLimits({ codec: "H.264", profile, level }).maxBufferBits,
    reorderFrames: orderType === 2 ? 0 : Math.min(16, Math.floor(storedMacroblocks / (columns * rows))),
  };
  const hasChroma = chroma > 0 && !separateColourPlanes;
  const order = { frameNumberBits, orderType, orderBits, cycle };
  const sps = { id, format, separateColourPlanes, hasChroma, ...order, framesOnly, structureOffset: undefined };
  // Some encoders cut the VUI short. What it held up to there still counts.
  unlessMalformed(() => reader.flag() && readVui(reader, sps));
  return sps;
}

export function readH264Sps(bytes: Uint8Array, at: number, end: number): H264Sps | undefined {
  return unlessMalformed(() => readSps(new BitReader(bytes, at + 1, end, true)));
}

export function readH264Pps(bytes: Uint8Array, at: number, end: number): H264Pps | undefined {
  const reader = new BitReader(bytes, at + 1, end, true);
  return unlessMalformed(() => {
    const pps = { id: reader.unsigned(255), spsId: reader.unsigned(31), hasBottomOrder: (reader.bits(2) & 1) === 1 };
    if (reader.unsigned() > 0) return pps;
    const references = [reader.unsigned(31) + 1, reader.unsigned(31) + 1];
    const [weighted, weightedBipred] = [reader.flag(), reader.bits(2)];
    reader.skipCodes(3); // quantiser offsets
    return Object.assign(pps, {
      prediction: { references, weighted, weightedBipred, hasRedundantCount: (reader.bits(3) & 1) === 1 },
    });
  });
}
