/** Tells the frames at which a decoder can start. ETSI TS 101 154, 4.1.5.1. */
import { PAYLOAD_SIZE, RANDOM_ACCESS_PAYLOAD } from "../../core/packet.js";
import { findStartCodes } from "../start-code.js";
import { pesPayload } from "../unwrap.js";
import { findVideoFormat } from "./format.js";
import { H264Syntax } from "./h264.js";
import { HevcSyntax } from "./hevc.js";
import { Mpeg2Syntax } from "./mpeg2.js";
import type { VideoFormat } from "./syntax.js";

export const SYNTAXES = { "MPEG-2": Mpeg2Syntax, "H.264": H264Syntax, HEVC: HevcSyntax };
/** Parameter sets come this near the start of a picture, even behind an encoder's notes on itself. */
export const OPENING_BYTES = 4096;
/** Enough of a slice for its header. */
const SLICE_HEADER_BYTES = 64;

/** For the opening of a frame that states that format. Some encoders state it with every frame. */
export function opensKeyFrame(opening: Uint8Array, { codec }: VideoFormat): boolean {
  const syntax = new SYNTAXES[codec]();
  const starts = findStartCodes(opening);
  for (const [index, start] of starts.entries()) {
    if (start > OPENING_BYTES - SLICE_HEADER_BYTES) break;
    const role = syntax.read(opening, start + 3, starts[index + 1] ?? opening.length);
    if (typeof role !== "string") return role.key;
  }
  return true;
}

/** What the frame in this PES packet says of its video, if decoding can start at it. */
export function formatOfKeyFrame(pes: Uint8Array): VideoFormat | undefined {
  const opening = pesPayload(pes).subarray(0, OPENING_BYTES);
  const format = findVideoFormat(opening);
  return format && opensKeyFrame(opening, format) ? format : undefined;
}

export function isKeyFrame(pes: Uint8Array): boolean {
  return formatOfKeyFrame(pes) !== undefined;
}

/** The room that a frame takes in transport packets. A key frame's first has a PCR too. */
export function sizeOnAir(pes: Uint8Array, isKey: boolean): number {
  return isKey ? Math.max(PAYLOAD_SIZE, pes.length + PAYLOAD_SIZE - RANDOM_ACCESS_PAYLOAD) : pes.length;
}
