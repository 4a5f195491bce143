/** A recording starts and stops wherever it was told to, and not where a decoder would like. */
import { statSync } from "node:fs";
import { PacketFramer } from "../../core/framer.js";
import { hasPayload, PACKET_SIZE, PAYLOAD_SIZE, payloadStart, pidOf } from "../../core/packet.js";
import { pesLengthOf } from "../../core/pes.js";
import { findStartCodes } from "../../media/start-code.js";
import { pesPayload } from "../../media/unwrap.js";
import { DirectReader } from "./file-reader.js";
import type { TrackAddress } from "./media.js";

/** nal_unit_type. */
const H264_IDR = 5;
const HEVC = { brokenLink: 16, cleanRandomAccess: 21 };
/** No more pictures than this are ever out of order. */
const MAX_REORDERED = 16;
/** Pulldown shows a picture for a frame and a half. */
const LONGEST_PICTURE_FRAMES = 1.6;
const TAIL_BYTES = 2000 * PACKET_SIZE;

/** Whether an H.264 picture makes a decoder forget what came before it, as the first after a join must. */
export function isIdrPicture(pes: Uint8Array): boolean {
  const bytes = pesPayload(pes);
  return findStartCodes(bytes).some((at) => (bytes[at + 3] & 0x1f) === H264_IDR);
}

/** HEVC's own way to splice at an open group: its CRA picture is relabelled BLA. ITU-T H.265, 7.4.2.2. */
export function breakHevcLink(pes: Uint8Array): void {
  const bytes = pesPayload(pes);
  for (const at of findStartCodes(bytes))
    if (bytes[at + 3] >> 1 === HEVC.cleanRandomAccess) bytes[at + 3] = (HEVC.brokenLink << 1) | (bytes[at + 3] & 1);
}

/**
 * Whether the last picture of a transport stream may lack its end. One that states no length is known to be whole only
 * by the stuffing in its last packet.
 * @param end the position after the track's last data
 */
export function mayBeCutOff({ path, pid }: TrackAddress, end: number, last: { size: number; stated: number }): boolean {
  if (pid === undefined) return false;
  if (last.stated > 0) return last.size < last.stated;
  const reader = new DirectReader({
    path,
    from: Math.max(0, end - TAIL_BYTES),
    to: Math.min(end, statSync(path).size),
  });
  const framer = new PacketFramer(() => {});
  let isStuffed = true;
  const write = (batch: Uint8Array): void => {
    for (let at = 0; at < batch.length; at += PACKET_SIZE) {
      if (pidOf(batch, at) !== pid || !hasPayload(batch, at)) continue;
      const next = at + PACKET_SIZE;
      const size = next - payloadStart(batch, at);
      const hasAdaptationFlags = size < PAYLOAD_SIZE - 1 && batch[at + 5] !== 0;
      const endsInStuffing = hasAdaptationFlags ? batch[next - size - 1] === 0xff : size < PAYLOAD_SIZE;
      const endsInZerosOrEndCode = batch[next - 4] === 0 && batch[next - 3] === 0;
      isStuffed = endsInStuffing || endsInZerosOrEndCode;
    }
  };
  try {
    for (let bytes = reader.read(); bytes; bytes = reader.read()) framer.push(bytes, { write });
    framer.end({ write });
  } finally {
    reader.close();
  }
  return !isStuffed;
}

/** The size that a PES packet states for itself, or 0. */
export function statedSizeOf(pes: Uint8Array): number {
  const length = pesLengthOf(pes, 0);
  return length > 0 ? 6 + length : 0;
}

/** Whether some picture is missing that would be shown before others of these, which are in the order of decoding. */
function hasHole(pictures: readonly { shown: number; decoded: number }[], period: number): boolean {
  const lastDecoded = pictures[pictures.length - 1].decoded;
  const times = pictures.map(({ shown }) => shown).sort((a, b) => a - b);
  return times.some(
    (time, index) => index > 0 && time > lastDecoded && time - times[index - 1] > LONGEST_PICTURE_FRAMES * period,
  );
}

/** How many of the pictures to play, so that the last ones are not shown with others missing between them. */
export function countWholeRun(pictures: readonly { shown: number; decoded: number }[], period: number): number {
  for (let count = pictures.length; count > Math.max(0, pictures.length - MAX_REORDERED); count--)
    if (!hasHole(pictures.slice(Math.max(0, count - 2 * MAX_REORDERED), count), period)) return count;
  return pictures.length;
}
