/** How a service's own streams appear in its PMT and the SDT. ETSI TS 101 154 and EN 300 468. */

import type { DescriptorInput } from "../../psi/index.js";
import type { Profile } from "../settings/profile.js";
import type { StreamEntry } from "./track.js";

const PRIVATE_DATA = 0x06;
const VIDEO_TYPES = { mpeg2: 0x02, h264: 0x1b, hevc: 0x24 };
const AUDIO: Record<Profile["audio"]["codec"], [streamType: number, ...DescriptorInput[]]> = {
  mp2: [0x03],
  aac: [0x0f],
  ac3: [PRIVATE_DATA, { descriptor: "ac3_descriptor" }],
  eac3: [PRIVATE_DATA, { descriptor: "enhanced_ac3_descriptor" }],
};
export const TELETEXT_TYPES = { initialPage: 1, subtitles: 2 };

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
  return video
    ? [{ stream_type: VIDEO_TYPES[video.codec], elementary_PID: videoPid, element_info_descriptor_loop: [] }, sound]
    : [sound];
}

/** @param page as three hex digits */
export function teletextEntry(pid: number, language: string, teletext_type: number, page: number): StreamEntry {
  const pages = [
    { ISO_639_language_code: language, teletext_type, magazine_number: (page >> 8) & 7, page_number: page & 0xff },
  ];
  return {
    stream_type: PRIVATE_DATA,
    elementary_PID: pid,
    element_info_descriptor_loop: [{ descriptor: "teletext_descriptor", pages }],
  };
}

export function serviceTypeOf({ video, audio }: Profile): number {
  if (!video) return audio.codec === "mp2" ? 0x02 : 0x0a;
  const isHd = video.height > 576;
  return { mpeg2: isHd ? 0x11 : 0x01, h264: isHd ? 0x19 : 0x16, hevc: 0x1f }[video.codec];
}
