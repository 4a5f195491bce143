/** What the three video codecs have in common. */
import type { FrameRate } from "./frame-rate.js";

export type VideoCodec = "MPEG-2" | "H.264" | "HEVC";

/** By chroma_format_idc, which MPEG-2's chroma_format follows. */
export const CHROMA_FORMATS = ["4:0:0", "4:2:0", "4:2:2", "4:4:4"] as const;

/** What a sequence header or sequence parameter set says. */
export interface VideoFormat {
  codec: VideoCodec;
  width: number;
  height: number;
  /** Names, such as "High" and "4.1". */
  profile: string;
  level: string;
  chroma: (typeof CHROMA_FORMATS)[number];
  /** Of luma or chroma, whichever has more. */
  bitDepth: number;
  /** Present if it states the transfer of PQ or HLG. */
  isHdr?: boolean;
  /** The picture's width over its height on the screen, if the stream says. */
  aspectRatio: number | undefined;
  frameRate: FrameRate | undefined;
  /** The stated bit/s. */
  bitRate: number | undefined;
  /** The decoder's buffer as stated, or else the largest that the level allows. */
  bufferBits: number;
  /** How many frames can precede another in coding order and follow it on screen. */
  reorderFrames: number;
}

export interface Picture {
  /** Undefined until the stream has given its parameters. */
  format: VideoFormat | undefined;
  type: "I" | "P" | "B" | "?";
  /** Decoding can start here. */
  key: boolean;
  startsGroup: boolean;
  /** Sorts frames for display. In MPEG-2 it is the frame's very place, counted from the start of the stream. */
  order: number;
  /** Everything before it is shown first, whatever its order. */
  resetsOrder: boolean;
  /** How long it is shown. */
  fields: number;
  isSecondField: boolean;
}

export function unknownPicture(): Picture {
  const flags = { key: false, startsGroup: false, resetsOrder: false, isSecondField: false };
  return { format: undefined, type: "?", order: 0, fields: 2, ...flags };
}

/** A `prefix` belongs to the next picture, as does a `delimiter`, which must open it. A `part` stays where it is. */
export type UnitRole = "delimiter" | "prefix" | "part" | Picture;

/** Follows one stream, unit by unit. */
export interface VideoSyntax {
  /** The unit that must open every picture, if the codec has one. */
  readonly delimiter?: Uint8Array;
  /** Reads the unit from `at`, just behind `00 00 01`, to `end`. */
  read(bytes: Uint8Array, at: number, end: number): UnitRole;
  /** Whether the latest picture is seen to lack its end. */
  isCutOff?(): boolean;
}

/** A picture order count, from its low bits and the count before it. */
export function orderFromLowBits(low: number, previous: number, range: number): number {
  const previousLow = ((previous % range) + range) % range;
  const step = previousLow - low >= range / 2 ? range : low - previousLow > range / 2 ? -range : 0;
  return previous - previousLow + step + low;
}
