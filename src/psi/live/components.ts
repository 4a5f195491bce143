/**
 * A service's streams as component descriptors (EN 300 468, 6.2.8). TR 101 211, 4.2.4.2 asks for them in now/next,
 * unless its events inherit them from the SDT, which is where we put them.
 */
import {
  type Descriptor,
  type DescriptorInput,
  decodeDescriptors,
  encodeDescriptor,
  findDescriptor,
} from "../index.js";
import { type PmtEntry, streamIdentifier } from "./pmt-entry.js";
import { kindOf, type StreamKind } from "./stream-kind.js";

/** What a PMT does not say of a service's video. */
export interface PictureTraits {
  height: number;
  framesPerSecond: number;
  /** By default 16:9. */
  aspectRatio?: number;
  /** By default 8. */
  bitDepth?: number;
}

interface Component {
  stream_content: number;
  stream_content_ext?: number;
  component_type: number;
  ISO_639_language_code?: string;
}

const CONTENT = { mpeg2Video: 1, mpegAudio: 2, text: 3, ac3: 4, h264: 5, aac: 6, dts: 7, hevc: 9 };
const TELETEXT = { subtitles: 0x01, pages: 0x02 };
export const TELETEXT_TYPES = { initialPage: 1, subtitles: 2, hardOfHearing: 5 };
export const STEREO = 0x03;
/** By ISO 639's audio_type: for the hard of hearing, and audio description. MPEG audio and AAC share them. */
const SPECIAL_AUDIO: Record<number, number> = { 2: 0x41, 3: 0x40 };
/** Table D.1: a complete main service in stereo. */
const AC3_STEREO = 0x42;
const ENHANCED_AC3 = 0x80;
const HEVC_UHD = 0x04;

/** The kind of stream that a descriptor describes, if it is a component descriptor. */
export function componentKind(entry: Descriptor): StreamKind["kind"] | undefined {
  if (entry.descriptor !== "component_descriptor") return undefined;
  const { stream_content: content, stream_content_ext: extension = 15 } = entry;
  if (content === CONTENT.hevc) return (["video", "audio", "subtitles"] as const).at(extension);
  if (content === CONTENT.mpeg2Video || content === CONTENT.h264) return "video";
  if (content === CONTENT.text) return "subtitles";
  return [CONTENT.mpegAudio, CONTENT.ac3, CONTENT.aac, CONTENT.dts].includes(content) ? "audio" : undefined;
}

function videoComponent(codec: string, picture: PictureTraits): Component | undefined {
  const { height, framesPerSecond, aspectRatio = 16 / 9, bitDepth = 8 } = picture;
  const is25Hz = Math.round(framesPerSecond) % 25 === 0;
  if (codec === "HEVC") {
    const ofHd = (is25Hz ? 0 : 2) + (bitDepth > 8 ? 1 : 0);
    return { stream_content: CONTENT.hevc, stream_content_ext: 0, component_type: height > 1088 ? HEVC_UHD : ofHd };
  }
  const isHd = height > 576;
  // H.264 has no code for high definition in 4:3.
  const isNarrow = aspectRatio < 1.5 && !(isHd && codec === "H.264");
  const shape = isNarrow ? 1 : aspectRatio < 2 ? 3 : 4;
  const component_type = shape + (is25Hz ? 0 : 4) + (isHd ? 8 : 0);
  if (codec === "H.264") return { stream_content: CONTENT.h264, component_type };
  return codec === "MPEG-2 video" ? { stream_content: CONTENT.mpeg2Video, component_type } : undefined;
}

function audioComponent(codec: string, loop: readonly Descriptor[]): Component | undefined {
  const language = findDescriptor(loop, "ISO_639_language_descriptor")?.languages.at(0);
  const component = (stream_content: number, component_type: number): Component => ({
    stream_content,
    component_type,
    ISO_639_language_code: language?.ISO_639_language_code,
  });
  const type = SPECIAL_AUDIO[language?.audio_type ?? 0] ?? STEREO;
  if (codec === "MPEG audio") return component(CONTENT.mpegAudio, type);
  if (codec.startsWith("AAC"))
    return component(CONTENT.aac, findDescriptor(loop, "AAC_descriptor")?.details?.AAC_type ?? type);
  if (codec === "AC-3")
    return component(CONTENT.ac3, findDescriptor(loop, "ac3_descriptor")?.component_type ?? AC3_STEREO);
  if (codec !== "E-AC-3") return undefined;
  return component(
    CONTENT.ac3,
    findDescriptor(loop, "enhanced_ac3_descriptor")?.component_type ?? ENHANCED_AC3 | AC3_STEREO,
  );
}

function textComponents(loop: readonly Descriptor[]): Component[] {
  const subtitleTypes = [TELETEXT_TYPES.subtitles, TELETEXT_TYPES.hardOfHearing];
  const ofPages = (findDescriptor(loop, "teletext_descriptor")?.pages ?? []).map((page) => ({
    component_type: subtitleTypes.includes(page.teletext_type) ? TELETEXT.subtitles : TELETEXT.pages,
    ISO_639_language_code: page.ISO_639_language_code,
  }));
  const ofBitmaps = (findDescriptor(loop, "subtitling_descriptor")?.subtitles ?? []).map((each) => ({
    component_type: each.subtitling_type,
    ISO_639_language_code: each.ISO_639_language_code,
  }));
  return [...ofPages, ...ofBitmaps].map((each) => ({ stream_content: CONTENT.text, ...each }));
}

function componentsOf(entry: PmtEntry, loop: Descriptor[], picture: PictureTraits | undefined): Component[] {
  const { kind, codec } = kindOf({ ...entry, element_info_descriptor_loop: loop });
  if (kind === "subtitles") return textComponents(loop);
  const component =
    kind === "video" ? picture && videoComponent(codec, picture) : kind === "audio" && audioComponent(codec, loop);
  return component ? [component] : [];
}

/**
 * The streams, with a tag for each that viewers see or hear, and the descriptors for the SDT that name those tags.
 * A tag is the low byte of the PID where that is free, so that it stays as other streams come and go.
 * @param language for a stream that states none
 */
export function describeComponents(
  entries: readonly PmtEntry[],
  picture: PictureTraits | undefined,
  language: string,
): { streams: PmtEntry[]; descriptors: DescriptorInput[] } {
  const loops = entries.map(({ element_info_descriptor_loop: loop }) =>
    decodeDescriptors(Buffer.concat(loop.map((descriptor) => encodeDescriptor(descriptor)))),
  );
  const givenTags = loops.map((loop) => findDescriptor(loop, "stream_identifier_descriptor")?.component_tag);
  const taken = new Set(givenTags);
  const descriptors: DescriptorInput[] = [];
  const streams = entries.map((entry, index) => {
    const components = componentsOf(entry, loops[index], picture);
    if (components.length === 0) return entry;
    let tag = givenTags[index] ?? entry.elementary_PID & 0xff;
    for (let tries = 0; givenTags[index] === undefined && taken.has(tag) && tries < 256; tries++)
      tag = (tag + 1) & 0xff;
    taken.add(tag);
    for (const component of components) {
      const ISO_639_language_code = component.ISO_639_language_code ?? language;
      descriptors.push({ descriptor: "component_descriptor", ...component, component_tag: tag, ISO_639_language_code });
    }
    if (givenTags[index] !== undefined) return entry;
    return { ...entry, element_info_descriptor_loop: [streamIdentifier(tag), ...entry.element_info_descriptor_loop] };
  });
  return { streams, descriptors };
}
