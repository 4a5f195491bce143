/** What a multiplex file says in place of what a feed says. All else is the feed's. */
import { type Descriptor, type DescriptorInput, findDescriptor } from "../../psi/index.js";
import { kindOf, type PmtStream } from "../../psi/live/stream-kind.js";
import type { ServiceSettings } from "../settings/multiplex-file.js";
import type { StreamEntry } from "./track.js";

/** A carousel, and stream events. */
const APPLICATION_STREAM_TYPES = [0x0b, 0x0c];

/** Whether a stream of the feed goes on air, or gives way to the file's own application or pages. */
export function isTaken(stream: PmtStream, { hbbtv, teletext, radio }: ServiceSettings): boolean {
  const { kind, codec } = kindOf(stream);
  if (hbbtv && (codec === "AIT" || APPLICATION_STREAM_TYPES.includes(stream.stream_type))) return false;
  return !(teletext && codec === "teletext") && !(radio && kind === "video");
}

/** The file's language is that of the first sound. */
export function withLanguage(streams: StreamEntry[], stated: string | undefined): StreamEntry[] {
  const first = streams.find((stream) => kindOf(stream as PmtStream).kind === "audio") as PmtStream | undefined;
  if (!first || stated === undefined) return streams;
  const loop = first.element_info_descriptor_loop;
  const given = findDescriptor(loop, "ISO_639_language_descriptor");
  const languages = [{ audio_type: given?.languages.at(0)?.audio_type, ISO_639_language_code: stated }];
  const renamed: StreamEntry = {
    ...first,
    element_info_descriptor_loop: [
      { descriptor: "ISO_639_language_descriptor", languages },
      ...loop.filter((each) => each !== given),
    ],
  };
  return streams.map((stream) => (stream === first ? renamed : stream));
}

/** Our component descriptors are worked out from a PMT. Where the feed has its own for a stream, it knows better. */
export function preferFedComponents(own: DescriptorInput[], fed: readonly Descriptor[]): DescriptorInput[] {
  const tagOf = (each: Descriptor | DescriptorInput): number | undefined =>
    "descriptor" in each && each.descriptor === "component_descriptor" ? each.component_tag : undefined;
  const kept = fed.filter((each) => own.map(tagOf).includes(tagOf(each)));
  return [...kept, ...own.filter((each) => !kept.map(tagOf).includes(tagOf(each)))];
}
