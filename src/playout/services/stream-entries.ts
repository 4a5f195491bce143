/** How a service's own streams appear in its PMT and the SDT. ETSI TS 101 154 and EN 300 468. */

import { PAGE_ID } from "../../content/subtitles/dvb-segments.js";
import { SERVICE_TYPES } from "../../media/receivers.js";
import type { DescriptorInput } from "../../psi/index.js";
import { type PictureTraits, STEREO } from "../../psi/live/components.js";
import { encodingLevel, type Profile, receiverOf, type VideoTraits } from "../settings/profile.js";
import type { StreamEntry } from "./track.js";

const PRIVATE_DATA = 0x06;
const VIDEO = {
  mpeg2: { streamType: 0x02, serviceType: SERVICE_TYPES.television },
  h264: { streamType: 0x1b, serviceType: SERVICE_TYPES.h264Hd },
  hevc: { streamType: 0x24, serviceType: SERVICE_TYPES.hevc },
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
/** The component_type of a complete main service with more than two channels. EN 300 468, table D.1. */
const MULTICHANNEL = { ac3: 0x44, eac3: 0xc4 };

/** It states what a receiver must be able to do, which covers every clip of the service. */
function hevcDescriptor(video: VideoTraits): DescriptorInput {
  return {
    descriptor: "HEVC_video_descriptor",
    ...((video.bitDepth ?? 8) > 8 ? HEVC_PROFILES.main10 : HEVC_PROFILES.main),
    progressive_source_flag: true,
    non_packed_constraint_flag: true,
    frame_only_constraint_flag: true,
    level_idc: Math.round(30 * Number(encodingLevel(video))),
  };
}

function soundEntry({ codec, channels = 2 }: Profile["audio"], pid: number, language: string): StreamEntry {
  const [stream_type, ...plain] = AUDIO[codec];
  const spoken: DescriptorInput = {
    descriptor: "ISO_639_language_descriptor",
    languages: [{ ISO_639_language_code: language }],
  };
  const surround: DescriptorInput =
    codec === "ac3"
      ? { descriptor: "ac3_descriptor", component_type: MULTICHANNEL.ac3 }
      : { descriptor: "enhanced_ac3_descriptor", component_type: MULTICHANNEL.eac3 };
  const descriptors = channels > 2 ? [surround] : plain;
  return { stream_type, elementary_PID: pid, element_info_descriptor_loop: [spoken, ...descriptors] };
}

export function programmeEntries(
  { video, audio }: Profile,
  videoPid: number,
  spoken: readonly { pid: number; language: string }[],
): StreamEntry[] {
  const sounds = spoken.map(({ pid, language }) => soundEntry(audio, pid, language));
  if (!video) return sounds;
  const pictures = {
    stream_type: VIDEO[video.codec].streamType,
    elementary_PID: videoPid,
    element_info_descriptor_loop: video.codec === "hevc" ? [hevcDescriptor(video)] : [],
  };
  return [pictures, ...sounds];
}

export function bitmapSubtitleEntry(pid: number, language: string, subtitling_type: number): StreamEntry {
  const subtitles = [
    { ISO_639_language_code: language, subtitling_type, composition_page_id: PAGE_ID, ancillary_page_id: PAGE_ID },
  ];
  return {
    stream_type: PRIVATE_DATA,
    elementary_PID: pid,
    element_info_descriptor_loop: [{ descriptor: "subtitling_descriptor", subtitles }],
  };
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
