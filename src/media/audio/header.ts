/** The frame headers of the audio formats that DVB carries, as pure functions. */
import { BitReader, unlessMalformed } from "../bit-reader.js";

export type AudioCodec = "MPEG" | "AC-3" | "E-AC-3" | "DTS" | "AAC ADTS" | "AAC LATM";

export interface AudioHeader {
  codec: AudioCodec;
  /** Of MPEG audio: 1, 2 or 3. */
  layer?: number;
  /** Bytes, padding included; 0 for MPEG audio in free format. */
  size: number;
  /** The bytes of `size` that only some frames have. */
  padding: number;
  /** Samples a channel. This and the rate are 0 in a LATM frame whose configuration has not been seen. */
  samples: number;
  sampleRate: number;
  /** A substream that covers the same time as the frame before it. */
  continues: boolean;
}

/** Every header is decided by this many bytes. */
export const AUDIO_HEADER_SIZE = 24;

const LAYER_1_RATES = [0, 32, 64, 96, 128, 160, 192, 224, 256, 288, 320, 352, 384, 416, 448];
const LAYER_2_RATES = [0, 32, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320, 384];
const LAYER_3_RATES = [0, 32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320];
const HALF_LAYER_1_RATES = [0, 32, 48, 56, 64, 80, 96, 112, 128, 144, 160, 176, 192, 224, 256];
const HALF_LAYER_2_RATES = [0, 8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160];
const AC3_RATES = [...LAYER_2_RATES.slice(1, 2), ...LAYER_3_RATES.slice(2), 384, 448, 512, 576, 640];
const AC3_SAMPLE_RATES = [48000, 44100, 32000];
const AAC_SAMPLE_RATES = [96000, 88200, 64000, 48000, 44100, 32000, 24000, 22050, 16000, 12000, 11025, 8000, 7350];
const DTS_SAMPLE_RATES = [0, 8000, 16000, 32000, 0, 0, 11025, 22050, 44100, 0, 0, 12000, 24000, 48000];

function header(codec: AudioCodec, size: number, samples: number, sampleRate: number, padding = 0): AudioHeader {
  return { codec, size, padding, samples, sampleRate, continues: false };
}

export function mpegLayerOf(bytes: Uint8Array, at: number): number {
  return 4 - ((bytes[at + 1] >> 1) & 3);
}

/** In kbit/s; 0 is free format. */
export function mpegBitRateOf(bytes: Uint8Array, at: number): number | undefined {
  const tables =
    bytes[at + 1] & 8
      ? [LAYER_1_RATES, LAYER_2_RATES, LAYER_3_RATES]
      : [HALF_LAYER_1_RATES, HALF_LAYER_2_RATES, HALF_LAYER_2_RATES];
  return tables[mpegLayerOf(bytes, at) - 1][bytes[at + 2] >> 4];
}

/** ISO/IEC 11172-3 and 13818-3. */
function readMpeg(bytes: Uint8Array, at: number): AudioHeader | undefined {
  const layer = mpegLayerOf(bytes, at);
  const divisor = [4, 0, 2, 1][(bytes[at + 1] >> 3) & 3];
  const sampleRate = [44100, 48000, 32000][(bytes[at + 2] >> 2) & 3] / divisor;
  const kilobits = mpegBitRateOf(bytes, at);
  if (kilobits === undefined || !Number.isFinite(sampleRate)) return undefined;
  const samples = layer === 1 ? 384 : layer === 3 && divisor > 1 ? 576 : 1152;
  const slot = layer === 1 ? 4 : 1;
  const padding = bytes[at + 2] & 2 ? slot : 0;
  const size = kilobits && Math.floor((samples * kilobits * 125) / (sampleRate * slot)) * slot + padding;
  return { codec: "MPEG", layer, size, padding, samples, sampleRate, continues: false };
}

/** ETSI TS 102 366; its annex E for E-AC-3. */
function readAc3(bytes: Uint8Array, at: number): AudioHeader | undefined {
  const bsid = bytes[at + 5] >> 3;
  const rateCode = bytes[at + 4] >> 6;
  if (bsid <= 10) {
    const sampleRate = AC3_SAMPLE_RATES[rateCode];
    const kilobits = AC3_RATES[(bytes[at + 4] & 63) >> 1];
    if (!sampleRate || !kilobits) return undefined;
    const padding = sampleRate === 44100 ? 2 * (bytes[at + 4] & 1) : 0;
    const size = 2 * Math.floor((kilobits * 96000) / sampleRate) + padding;
    return header("AC-3", size, 1536, sampleRate >> Math.max(0, bsid - 8), padding);
  }
  const nextCode = (bytes[at + 4] >> 4) & 3;
  const sampleRate = rateCode === 3 ? AC3_SAMPLE_RATES[nextCode] / 2 : AC3_SAMPLE_RATES[rateCode];
  const size = 2 * ((((bytes[at + 2] & 7) << 8) | bytes[at + 3]) + 1);
  const streamType = bytes[at + 2] >> 6;
  if (bsid > 16 || streamType === 3 || !sampleRate || size < 8) return undefined;
  const blocks = rateCode === 3 ? 6 : [1, 2, 3, 6][nextCode];
  const continues = streamType === 1 || (bytes[at + 2] & 0x38) !== 0;
  return { codec: "E-AC-3", size, padding: 0, samples: 256 * blocks, sampleRate, continues };
}

/** The raw fields of a DTS core frame. ETSI TS 102 114. */
export function dtsFieldsOf(
  bytes: Uint8Array,
  at: number,
): Record<"ftype" | "short" | "cpf" | "nblks" | "fsize" | "amode" | "sfreq" | "rate", number> {
  const reader = new BitReader(bytes, at + 4);
  const [ftype, short, cpf, nblks, fsize, amode, sfreq, rate] = [1, 5, 1, 7, 14, 6, 4, 5].map((n) => reader.bits(n));
  return { ftype, short, cpf, nblks, fsize, amode, sfreq, rate };
}

function readDts(bytes: Uint8Array, at: number): AudioHeader | undefined {
  const { nblks, fsize, sfreq } = dtsFieldsOf(bytes, at);
  const sampleRate = DTS_SAMPLE_RATES[sfreq];
  return sampleRate && nblks >= 5 && fsize >= 95 ? header("DTS", fsize + 1, 32 * (nblks + 1), sampleRate) : undefined;
}

function readDtsExtension(bytes: Uint8Array, at: number, core: AudioHeader): AudioHeader | undefined {
  const reader = new BitReader(bytes, at + 5);
  const long = reader.bits(3) & 1;
  reader.bits(long ? 12 : 8);
  const size = reader.bits(long ? 20 : 16) + 1;
  return size >= 10
    ? { codec: "DTS", size, padding: 0, samples: core.samples, sampleRate: core.sampleRate, continues: true }
    : undefined;
}

/** ISO/IEC 13818-7. */
function readAdts(bytes: Uint8Array, at: number): AudioHeader | undefined {
  const sampleRate = AAC_SAMPLE_RATES[(bytes[at + 2] >> 2) & 15];
  const size = ((bytes[at + 3] & 3) << 11) | (bytes[at + 4] << 3) | (bytes[at + 5] >> 5);
  return sampleRate && size >= 7 ? header("AAC ADTS", size, 1024 * ((bytes[at + 6] & 3) + 1), sampleRate) : undefined;
}

/** AudioSyncStream, StreamMuxConfig and AudioSpecificConfig of ISO/IEC 14496-3. SBR doubles samples and rate alike. */
function readLatm(bytes: Uint8Array, at: number, previous: AudioHeader | undefined): AudioHeader | undefined {
  const size = 3 + (((bytes[at + 1] & 31) << 8) | bytes[at + 2]);
  const reader = new BitReader(bytes, at + 3);
  if (size < 6) return undefined;
  if (reader.flag()) return header("AAC LATM", size, previous?.samples ?? 0, previous?.sampleRate ?? 0);
  const skipValue = (): number => reader.bits(8 * (reader.bits(2) + 1));
  const readRate = (): number => {
    const index = reader.bits(4);
    return index === 15 ? reader.bits(24) : AAC_SAMPLE_RATES[index];
  };
  const isVersion1 = reader.flag();
  if (isVersion1 && reader.flag()) return undefined;
  if (isVersion1) skipValue();
  const subframes = (reader.bits(7) & 63) + 1;
  reader.bits(7); // numProgram, numLayer
  if (isVersion1) skipValue();
  let objectType = reader.bits(5);
  const sampleRate = readRate();
  reader.bits(4); // channelConfiguration
  if (objectType === 5 || objectType === 29) {
    readRate();
    objectType = reader.bits(5);
  }
  if (!sampleRate || objectType < 1 || objectType > 4) return undefined;
  return header("AAC LATM", size, subframes * (reader.flag() ? 960 : 1024), sampleRate);
}

/**
 * The header of the audio frame at `at`, if one starts there.
 * @param previous the stream's frame before, from which LATM frames and DTS extensions take their settings
 */
export function readAudioHeader(bytes: Uint8Array, at: number, previous?: AudioHeader): AudioHeader | undefined {
  if (at + 7 > bytes.length) return undefined;
  const sync = (bytes[at] << 8) | bytes[at + 1];
  const syncLow = (bytes[at + 2] << 8) | bytes[at + 3];
  if (sync >= 0xffe0) return sync & 6 ? readMpeg(bytes, at) : sync >= 0xfff0 ? readAdts(bytes, at) : undefined;
  if (sync === 0x0b77) return readAc3(bytes, at);
  if (sync === 0x7ffe && syncLow === 0x8001) return unlessMalformed(() => readDts(bytes, at));
  if (sync === 0x6458 && syncLow === 0x2025 && previous?.codec === "DTS") {
    return unlessMalformed(() => readDtsExtension(bytes, at, previous));
  }
  return sync >> 5 === 0x2b7 ? unlessMalformed(() => readLatm(bytes, at, previous)) : undefined;
}
