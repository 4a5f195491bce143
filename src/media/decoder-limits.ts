/** The buffers of the transport stream system target decoder. ISO/IEC 13818-1, 2.4.2, 2.14.3 and 2.17.2. */
import type { AudioCodec } from "./audio/header.js";
import { levelLimits } from "./video/levels.js";
import type { VideoFormat } from "./video/syntax.js";

export interface DecoderLimits {
  /** Bytes a second that leave the transport buffer. */
  drainRate: number;
  /** Bytes. For video, the multiplexing and elementary buffers together. */
  bufferSize: number;
  /** The longest that data may wait, in seconds. */
  maxDelay: number;
}

export function videoLimits(format: VideoFormat): DecoderLimits {
  const { maxRate, maxBufferBits } = levelLimits(format);
  const multiplexingBits = (0.004 + 1 / 750) * Math.max(maxRate, 2e6);
  const bufferSize = (Math.max(maxBufferBits, format.bufferBits) + multiplexingBits) / 8;
  return { drainRate: (1.2 * maxRate) / 8, bufferSize, maxDelay: format.codec === "MPEG-2" ? 1 : 10 };
}

/** AC-3, E-AC-3 and DTS as in ETSI TS 101 154. */
export function audioLimits(codec: AudioCodec, isMultichannelAac: boolean): DecoderLimits {
  if (isMultichannelAac) return { drainRate: 5_529_600 / 8, bufferSize: 8976, maxDelay: 1 };
  const bufferSize = codec === "DTS" ? 9088 : codec.endsWith("AC-3") ? 5696 : 3584;
  return { drainRate: 2e6 / 8, bufferSize, maxDelay: 1 };
}
