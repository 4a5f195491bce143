import { findStartCodes } from "../start-code.js";
import { readH264Sps } from "./h264-parameters.js";
import { readHevcSps } from "./hevc-parameters.js";
import {
  EXTENSION_CODE,
  GROUP_CODE,
  mpeg2Format,
  readSequenceExtension,
  readSequenceHeader,
  SEQUENCE_CODE,
} from "./mpeg2.js";
import type { VideoFormat } from "./syntax.js";

/** A sequence extension, with its start code. */
const EXTENSION_BYTES = 10;
/** A picture of MPEG-4 part 2, whose group header has the code of MPEG-2's sequence header. */
const MPEG4_PICTURE_CODE = 0xb6;

/**
 * The codec, profile, level, frame rate and buffer size from the first sequence header or sequence parameter set in
 * a piece of MPEG-2, H.264 or HEVC video. The piece must reach the start code that follows that header.
 */
export function findVideoFormat(bytes: Uint8Array): VideoFormat | undefined {
  return locateVideoFormat(bytes)?.format;
}

/** `findVideoFormat`, and how many of the bytes it rests on. */
export function locateVideoFormat(bytes: Uint8Array): { format: VideoFormat; end: number } | undefined {
  const starts = findStartCodes(bytes);
  // MPEG-2's slice codes look like NAL unit headers, but its other codes cannot be taken for them.
  let isMpeg2 = false;
  for (let i = 1; i < starts.length; i++) {
    const [at, end] = [starts[i - 1] + 3, starts[i]];
    const [code, nextCode] = [bytes[at], bytes[end + 3]];
    if (nextCode === MPEG4_PICTURE_CODE) return undefined;
    let format: VideoFormat | undefined;
    isMpeg2 ||= code === EXTENSION_CODE || code === GROUP_CODE;
    if (code === SEQUENCE_CODE) {
      const header = readSequenceHeader(bytes, at);
      const extension = nextCode === EXTENSION_CODE ? readSequenceExtension(bytes, end + 3) : undefined;
      format = header?.marker ? mpeg2Format(header, extension) : undefined;
    } else if (!isMpeg2 && (code & 0x9f) === 7 && code > 0x20) format = readH264Sps(bytes, at, end)?.format;
    else if (!isMpeg2 && code === 0x42 && bytes[at + 1] === 1) format = readHevcSps(bytes, at, end)?.format;
    if (format) return { format, end: Math.min(bytes.length, end + (code === SEQUENCE_CODE ? EXTENSION_BYTES : 0)) };
  }
  return undefined;
}
