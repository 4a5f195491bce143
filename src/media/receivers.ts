/** What DVB receivers decode (ETSI TS 101 154, clauses 5 and 6), and the service type that says so (EN 300 468, annex I). */
import type { AudioCodec, AudioHeader } from "./audio/header.js";
import { formatFrameRate, STANDARD_RATES } from "./video/frame-rate.js";
import { isWithinLevel } from "./video/levels.js";
import type { VideoCodec, VideoFormat } from "./video/syntax.js";

export const SERVICE_TYPES = {
  television: 0x01,
  radio: 0x02,
  advancedRadio: 0x0a,
  data: 0x0c,
  mpeg2Hd: 0x11,
  h264Sd: 0x16,
  h264Hd: 0x19,
  hevc: 0x1f,
  hevcUhd: 0x20,
  hevcUhd2: 0x21,
} as const;

/** One kind of receiver. All of them decode 4:2:0 alone. */
export interface VideoReceiver {
  name: string;
  /** In TS 101 154. */
  clause: string;
  codec: VideoCodec;
  profiles: readonly string[];
  level: string;
  bitDepth: number;
  takesHdr?: boolean;
  width: number;
  height: number;
  /** As `formatFrameRate` writes them. */
  frameRates: readonly string[];
  samplesPerSecond: number;
  serviceType: number;
}

export type DecodedVideo = Pick<
  VideoFormat,
  "codec" | "profile" | "level" | "chroma" | "bitDepth" | "isHdr" | "width" | "height" | "frameRate"
>;
export type DecodedAudio = Pick<AudioHeader, "codec" | "layer" | "sampleRate">;

const UP_TO_60 = STANDARD_RATES.map(formatFrameRate);
const UP_TO_30 = UP_TO_60.filter((rate) => Number(rate) <= 30);
const UP_TO_120 = [...UP_TO_60, "100", "119.88", "120"];
const SD = { width: 720, height: 576, frameRates: UP_TO_30, samplesPerSecond: 10_368_000 };
const HD = { width: 1920, height: 1088, frameRates: UP_TO_60 };
const UHD = { width: 3840, height: 2160 };
const MPEG2 = { codec: "MPEG-2", profiles: ["Simple", "Main"], bitDepth: 8 } as const;
/** High Profile is an option for SDTV receivers, which all that are sold have taken. */
const H264 = { codec: "H.264", profiles: ["Constrained Baseline", "Main", "High"], bitDepth: 8 } as const;
const HEVC = { codec: "HEVC", profiles: ["Main", "Main 10"], bitDepth: 10 } as const;
const HEVC_HDR = { ...HEVC, takesHdr: true } as const;

/** For each codec from the least able, and each decodes all that those before it do. */
// biome-ignore format: one receiver to a row
export const VIDEO_RECEIVERS: readonly VideoReceiver[] = [
  { name: "MPEG-2 SDTV", clause: "5.1, 5.3", ...MPEG2, level: "Main", ...SD, serviceType: SERVICE_TYPES.television },
  { name: "MPEG-2 HDTV", clause: "5.2, 5.4", ...MPEG2, level: "High", ...HD, samplesPerSecond: 62_668_800, serviceType: SERVICE_TYPES.mpeg2Hd },
  { name: "H.264 SDTV", clause: "5.6", ...H264, level: "3", ...SD, serviceType: SERVICE_TYPES.h264Sd },
  { name: "H.264 HDTV", clause: "5.7", ...H264, level: "4", ...HD, samplesPerSecond: 62_914_560, serviceType: SERVICE_TYPES.h264Hd },
  { name: "50 and 60 Hz H.264 HDTV", clause: "5.7", ...H264, level: "4.2", ...HD, samplesPerSecond: 133_693_440, serviceType: SERVICE_TYPES.h264Hd },
  { name: "HEVC HDTV", clause: "5.14.2", ...HEVC, level: "4.1", ...HD, samplesPerSecond: 133_693_440, serviceType: SERVICE_TYPES.hevc },
  { name: "HEVC UHDTV", clause: "5.14.3", ...HEVC, level: "5.1", ...UHD, frameRates: UP_TO_60, samplesPerSecond: 534_773_760, serviceType: SERVICE_TYPES.hevc },
  { name: "HEVC HDR UHDTV", clause: "5.14.4", ...HEVC_HDR, level: "5.1", ...UHD, frameRates: UP_TO_60, samplesPerSecond: 534_773_760, serviceType: SERVICE_TYPES.hevcUhd },
  { name: "HEVC HFR UHDTV", clause: "5.14.5", ...HEVC_HDR, level: "5.2", ...UHD, frameRates: UP_TO_120, samplesPerSecond: 1_069_547_520, serviceType: SERVICE_TYPES.hevcUhd },
  { name: "HEVC UHDTV2", clause: "5.14.6", ...HEVC_HDR, level: "6.1", width: 7680, height: 4320, frameRates: UP_TO_120, samplesPerSecond: 2_139_095_040, serviceType: SERVICE_TYPES.hevcUhd2 },
];

const FULL_RATES = [32000, 44100, 48000];
/** The header of HE-AAC gives the rate of its core, which is half of what is heard. */
const AAC_RATES = [16000, 22050, 24000, ...FULL_RATES];

/** TS 101 154 asks for AAC in LATM. ADTS passes too, since it is broadcast, and AAC decoders take both. */
const AUDIO_RECEIVERS: Record<AudioCodec, { sampleRates: number[]; radioServiceType: number }> = {
  MPEG: { sampleRates: FULL_RATES, radioServiceType: SERVICE_TYPES.radio },
  "AC-3": { sampleRates: FULL_RATES, radioServiceType: SERVICE_TYPES.advancedRadio },
  "E-AC-3": { sampleRates: FULL_RATES, radioServiceType: SERVICE_TYPES.advancedRadio },
  DTS: { sampleRates: FULL_RATES, radioServiceType: SERVICE_TYPES.advancedRadio },
  "AAC ADTS": { sampleRates: AAC_RATES, radioServiceType: SERVICE_TYPES.advancedRadio },
  "AAC LATM": { sampleRates: AAC_RATES, radioServiceType: SERVICE_TYPES.advancedRadio },
};

function listed(items: readonly (string | number)[]): string {
  return `${items.slice(0, -1).join(", ")} or ${items.at(-1)}`;
}

/** What the video has that the receiver lacks, and what the receiver takes. A frame rate that is not stated passes. */
function excess(video: DecodedVideo, receiver: VideoReceiver): [has: string, takes: string] | undefined {
  const { codec, profile, level, chroma, bitDepth, width, height, frameRate } = video;
  if (codec !== receiver.codec) return [codec, receiver.codec];
  if (chroma !== "4:2:0") return [`${chroma} ${codec}`, "4:2:0"];
  if (bitDepth > receiver.bitDepth) return [`${bitDepth}-bit ${codec}`, `at most ${receiver.bitDepth} bits`];
  if (video.isHdr && !receiver.takesHdr) return [`HDR in ${codec}`, "SDR"];
  if (profile === "MPEG-1") return [profile, codec];
  if (!receiver.profiles.includes(profile)) return [`${codec} in the ${profile} profile`, listed(receiver.profiles)];
  if (width > receiver.width || height > receiver.height)
    return [`${codec} of ${width}x${height}`, `at most ${receiver.width}x${receiver.height}`];
  if (frameRate) {
    const rate = formatFrameRate(frameRate);
    if (!receiver.frameRates.includes(rate)) return [`${rate} frames a second`, listed(receiver.frameRates)];
    const mostFrames = receiver.samplesPerSecond / (width * height);
    if (frameRate.frames / frameRate.seconds > mostFrames)
      return [`${codec} of ${width}x${height} at ${rate} frames a second`, `at most ${Math.floor(mostFrames)}`];
  }
  if (!isWithinLevel(video, receiver.level)) return [`${codec} at level ${level}`, `up to level ${receiver.level}`];
  return undefined;
}

/** The least able receiver that decodes it, if any does. */
export function receiverFor(video: DecodedVideo): VideoReceiver | undefined {
  return VIDEO_RECEIVERS.find((receiver) => excess(video, receiver) === undefined);
}

/**
 * Why DVB receivers do not decode that video, if they do not: "its video is 4:2:2 H.264, where receivers decode 4:2:0".
 * @param serviceType narrows it to the receivers that a service of that type is meant for, if the type names any
 */
export function whyVideoIsUnfit(video: DecodedVideo, serviceType?: number): string | undefined {
  const ofType = VIDEO_RECEIVERS.findLast((receiver) => receiver.serviceType === serviceType);
  const receiver = ofType ?? (VIDEO_RECEIVERS.findLast(({ codec }) => codec === video.codec) as VideoReceiver);
  const found = excess(video, receiver);
  return found && `its video is ${found[0]}, where ${ofType ? `${ofType.name} ` : ""}receivers decode ${found[1]}`;
}

/** Why DVB receivers do not decode that audio, if they do not. A sample rate that is not known yet passes. */
export function whyAudioIsUnfit({ codec, layer, sampleRate }: DecodedAudio): string | undefined {
  if (layer === 3) return "its audio is MPEG Layer III (MP3), where receivers decode Layers I and II";
  const { sampleRates } = AUDIO_RECEIVERS[codec];
  if (sampleRate === 0 || sampleRates.includes(sampleRate)) return undefined;
  return `its audio is sampled at ${sampleRate} Hz, where receivers decode ${listed(sampleRates)}`;
}

/** The type of a service with that sound and no pictures. */
export function radioServiceType(codec: AudioCodec): number {
  return AUDIO_RECEIVERS[codec].radioServiceType;
}
