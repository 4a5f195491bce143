import { isRandomAccess, PACKET_SIZE, payloadStart } from "../../core/packet.js";
import { findStampedPes, pesHeaderSize } from "../../core/pes.js";

/** By stream_type: whether the byte after a start code opens the parameters that a decoder starts from. */
const OPENS_SEQUENCE: Record<number, (code: number) => boolean> = {
  1: (code) => code === 0xb3,
  2: (code) => code === 0xb3,
  27: (code) => (code & 0x9f) === 7,
  36: (code) => code >> 1 === 32 || code >> 1 === 33,
};

/** Whether the transport packet starts a key frame: by its flag, or for streams that set none, by what it holds. */
export function startsKeyFrame(batch: Uint8Array, at: number, streamType: number): boolean {
  if (isRandomAccess(batch, at)) return true;
  const opensSequence = OPENS_SEQUENCE[streamType];
  if (!opensSequence || findStampedPes(batch, at) < 0) return false;
  const pes = payloadStart(batch, at);
  for (let next = pes + pesHeaderSize(batch, pes); next + 3 < at + PACKET_SIZE; next++) {
    if (batch[next] === 0 && batch[next + 1] === 0 && batch[next + 2] === 1 && opensSequence(batch[next + 3]))
      return true;
  }
  return false;
}
