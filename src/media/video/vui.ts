import type { BitReader } from "../bit-reader.js";
import type { VideoFormat } from "./syntax.js";

/** By aspect_ratio_idc, from 1. ITU-T H.264, table E-1. */
// biome-ignore format: a table
const SAMPLE_ASPECTS = [1, 12 / 11, 10 / 11, 16 / 11, 40 / 33, 24 / 11, 20 / 11, 32 / 11, 80 / 33, 18 / 11, 15 / 11, 64 / 33, 160 / 99, 4 / 3, 3 / 2, 2];
const EXTENDED_SAR = 255;
/** The transfer_characteristics of PQ and HLG. Table E-4. */
const HDR_TRANSFERS = [16, 18];

function readSampleAspect(reader: BitReader): number | undefined {
  const code = reader.bits(8);
  if (code !== EXTENDED_SAR) return SAMPLE_ASPECTS[code - 1];
  const [width, height] = [reader.bits(16), reader.bits(16)];
  return width > 0 && height > 0 ? width / height : undefined;
}

/** Reads the start of vui_parameters(), which H.264 and HEVC share: aspect ratio, overscan, colour and chroma. */
export function readPictureDescription(reader: BitReader, format: VideoFormat): void {
  const sampleAspect = reader.flag() ? readSampleAspect(reader) : undefined;
  if (sampleAspect) format.aspectRatio = (sampleAspect * format.width) / format.height;
  if (reader.flag()) reader.flag();
  if (reader.flag() && reader.bits(5) & 1) {
    const [, transfer] = [8, 8, 8].map((width) => reader.bits(width));
    if (HDR_TRANSFERS.includes(transfer)) format.isHdr = true;
  }
  if (reader.flag()) reader.skipCodes(2);
}
