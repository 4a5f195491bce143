/** The two kinds of DVB subtitle decoder (ETSI EN 300 743, clause 5), and the rate that we feed each at. */
import { PACKET_BITS } from "../../core/packet.js";
import { type Size, STANDARD_DISPLAY } from "./dvb-segments.js";

export interface SubtitleDisplay extends Size {
  /** Whether its display sets state its size, as only HD decoders understand. */
  isHd: boolean;
  /** subtitling_type: for a 16:9 monitor, or for an HD one. EN 300 468, table 26. */
  subtitlingType: number;
  /** Bit/s of transport packets. It is about half of what leaves the decoder's transport buffer, which so never fills. */
  rate: number;
  codedBufferBytes: number;
  /** The share of the pixel buffer that may be on screen. */
  shownBits: number;
  /** Bit/s into the pixel buffer. */
  drawingRate: number;
}

const KBYTE = 1024;
const SD: SubtitleDisplay = {
  ...STANDARD_DISPLAY,
  isHd: false,
  subtitlingType: 0x12,
  rate: 64 * PACKET_BITS,
  codedBufferBytes: 24 * KBYTE,
  shownBits: 8 * 60 * KBYTE,
  drawingRate: 512_000,
};
const HD: SubtitleDisplay = {
  width: 1920,
  height: 1080,
  isHd: true,
  subtitlingType: 0x14,
  rate: 128 * PACKET_BITS,
  codedBufferBytes: 100 * KBYTE,
  shownBits: 8 * 240 * KBYTE,
  drawingRate: 2_000_000,
};

/** For video with so many lines. Receivers scale it to the picture. */
export function subtitleDisplayFor(lines: number): SubtitleDisplay {
  if (lines <= SD.height) return SD;
  return lines <= 720 ? { ...HD, width: 1280, height: 720 } : HD;
}
