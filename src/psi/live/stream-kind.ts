import { type Descriptor, findDescriptor, type SectionNamed } from "../index.js";
import { STREAM_TYPES } from "../names.js";

export type PmtStream = SectionNamed<"program_map_section">["stream_loop"][number];

export interface StreamKind {
  kind: "video" | "audio" | "subtitles" | "data";
  codec: string;
}

const video = (codec: string): StreamKind => ({ kind: "video", codec });
const audio = (codec: string): StreamKind => ({ kind: "audio", codec });

/** From 0x80 up, these are ATSC's and Blu-ray's, which ffmpeg writes too. */
const BY_STREAM_TYPE: Record<number, StreamKind> = {
  1: video("MPEG-1 video"),
  2: video("MPEG-2 video"),
  3: audio("MPEG audio"),
  4: audio("MPEG audio"),
  15: audio("AAC"),
  16: video("MPEG-4 video"),
  17: audio("AAC LATM"),
  27: video("H.264"),
  36: video("HEVC"),
  129: audio("AC-3"),
  130: audio("DTS"),
  133: audio("DTS-HD"),
  134: { kind: "data", codec: "SCTE 35 or DTS-HD" },
  135: audio("E-AC-3"),
};

const BY_DESCRIPTOR: Partial<Record<Descriptor["descriptor"], StreamKind>> = {
  ac3_descriptor: audio("AC-3"),
  enhanced_ac3_descriptor: audio("E-AC-3"),
  dts_audio_stream_descriptor: audio("DTS"),
  AAC_descriptor: audio("AAC"),
  teletext_descriptor: { kind: "subtitles", codec: "teletext" },
  subtitling_descriptor: { kind: "subtitles", codec: "DVB subtitles" },
  application_signalling_descriptor: { kind: "data", codec: "AIT" },
};

const BY_REGISTRATION: Record<string, StreamKind> = {
  "AC-3": audio("AC-3"),
  EAC3: audio("E-AC-3"),
  DTS1: audio("DTS"),
  DTS2: audio("DTS"),
  DTS3: audio("DTS"),
  Opus: audio("Opus"),
};

/** What an entry of a PMT carries. */
export function kindOf({ stream_type, element_info_descriptor_loop: loop }: PmtStream): StreamKind {
  return (
    BY_STREAM_TYPE[stream_type] ??
    loop.map(({ descriptor }) => BY_DESCRIPTOR[descriptor]).find(Boolean) ??
    BY_REGISTRATION[findDescriptor(loop, "registration_descriptor")?.format_identifier ?? ""] ?? {
      kind: "data",
      codec: STREAM_TYPES[stream_type] ?? `stream type 0x${stream_type.toString(16)}`,
    }
  );
}
