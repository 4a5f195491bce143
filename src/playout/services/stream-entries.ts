/** How a service's own streams appear in its PMT and the SDT. ETSI TS 101 154 and EN 300 468. */

import { receiverFor, SERVICE_TYPES, type VideoReceiver } from "../../media/receivers.js";
import type { DescriptorInput } from "../../psi/index.js";
import { type PictureTraits, STEREO } from "../../psi/live/components.js";
import type { Profile, VideoTraits } from "../settings/profile.js";
import type { StreamEntry } from "./track.js";

const PRIVATE_DATA = 0x06;
const VIDEO = {
  mpeg2: { streamType: 0x02, codec: "MPEG-2", level: "Low", serviceType: SERVICE_TYPES.television },
  h264: { streamType: 0x1b, codec: "H.264", level: "1", serviceType: SERVICE_TYPES.h264Hd },
  hevc: { streamType: 0x24, codec: "HEVC", level: "1", serviceType: SERVICE_TYPES.hevc },
} as const;
/** MPEG-4_audio_profile_and_level of ISO/IEC 13818-1, 2.6.38. */
const AAC_PROFILE_LEVEL_2 = 0x51;
const AUDIO: Record<Profile["audio"]["codec"], [streamType: number, ...DescriptorInput[]]> = {
  mp2: [0x03],
  aac: [0x0f, { descriptor: "AAC_descriptor", profile_and_level: AAC_PROFILE_LEVEL_2, details: { AAC_type: STEREO } }],
  ac3: [PRIVATE_DATA, { descriptor: "ac3_descriptor" }],
  eac3: [PRIVATE_DATA, { descriptor: "enhanced_ac3_descriptor" }],
};
const MPEG_AUDIO_TYPES = [0x03, 0x04];
/** general_profile_idc, and the general_profile_compatibility_flags of the profiles that decode it. */
const HEVC_PROFILES = {
  main: { profile_idc: 1, profile_compatibility_indication: 0x60000000 },
  main10: { profile_idc: 2, profile_compatibility_indication: 0x20000000 },
};
const HEVC_HIGHEST_LEVEL = "6.2";

/** The least able receiver for pictures of that size and rate. */
function receiverOf({ codec, width, height, frameRate, bitDepth = 8 }: VideoTraits): VideoReceiver | undefined {
  return receiverFor({ ...VIDEO[codec], profile: "Main", chroma: "4:2:0", bitDepth, width, height, frameRate });
}

/** It states what a receiver must be able to do, which covers every clip of the service. */
function hevcDescriptor(video: VideoTraits): DescriptorInput {
  return {
    descriptor: "HEVC_video_descriptor",
    ...((video.bitDepth ?? 8) > 8 ? HEVC_PROFILES.main10 : HEVC_PROFILES.main),
    progressive_source_flag: true,
    non_packed_constraint_flag: true,
    frame_only_constraint_flag: true,
    level_idc: Math.round(30 * Number(receiverOf(video)?.level ?? HEVC_HIGHEST_LEVEL)),
  };
}

export function programmeEntries(
  { video, audio }: Profile,
  videoPid: number,
  audioPid: number,
  language: string,
): StreamEntry[] {
  const [stream_type, ...descriptors] = AUDIO[audio.codec];
  const spoken: DescriptorInput = {
    descriptor: "ISO_639_language_descriptor",
    languages: [{ ISO_639_language_code: language }],
  };
  const sound = { stream_type, elementary_PID: audioPid, element_info_descriptor_loop: [spoken, ...descriptors] };
  if (!video) return [sound];
  const pictures = {
    stream_type: VIDEO[video.codec].streamType,
    elementary_PID: videoPid,
    element_info_descriptor_loop: video.codec === "hevc" ? [hevcDescriptor(video)] : [],
  };
  return [pictures, sound];
}

/** @param pages each with its number as three hex digits */
export function teletextEntry(pid: number, language: string, pages: { type: number; number: number }[]): StreamEntry {
  const described = pages.map(({ type, number }) => ({
    ISO_639_language_code: language,
    teletext_type: type,
    magazine_number: (number >> 8) & 7,
    page_number: number & 0xff,
  }));
  return {
    stream_type: PRIVATE_DATA,
    elementary_PID: pid,
    element_info_descriptor_loop: [{ descriptor: "teletext_descriptor", pages: described }],
  };
}

/**
 * The service type and the pictures of a service with those streams. A feed's video may differ from the profile,
 * which is then its filler's; its size is not known, so it is announced for the receivers that take any.
 */
export function presentationOf(
  { video }: Profile,
  streams: readonly StreamEntry[],
): { type: number; picture?: PictureTraits } {
  const carries = (type: number): boolean => streams.some(({ stream_type }) => stream_type === type);
  const onAir = Object.values(VIDEO).find(({ streamType }) => carries(streamType));
  if (!video && !onAir)
    return { type: MPEG_AUDIO_TYPES.some(carries) ? SERVICE_TYPES.radio : SERVICE_TYPES.advancedRadio };
  const framesPerSecond = video ? video.frameRate.frames / video.frameRate.seconds : 25;
  if (video && (!onAir || onAir === VIDEO[video.codec])) {
    const type = receiverOf(video)?.serviceType ?? VIDEO[video.codec].serviceType;
    return { type, picture: { ...video, framesPerSecond } };
  }
  const { serviceType } = onAir ?? VIDEO.mpeg2;
  return { type: serviceType, picture: { height: onAir === VIDEO.mpeg2 ? 576 : 1080, framesPerSecond } };
}
