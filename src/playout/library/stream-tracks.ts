/** Finds the tracks of a transport or elementary stream, from its first bytes. */
import { DataError } from "../../core/errors.js";
import { findLayout, PacketFramer } from "../../core/framer.js";
import { PACKET_SIZE, pidOf } from "../../core/packet.js";
import { findStampedPes, isAudioStreamId, isVideoStreamId, streamIdOf } from "../../core/pes.js";
import { Input } from "../../io/input.js";
import { bareAudioOf, bareVideoOf } from "../../media/identify.js";
import { findDescriptor } from "../../psi/index.js";
import { TELETEXT_TYPES } from "../../psi/live/components.js";
import { kindOf, type PmtStream } from "../../psi/live/stream-kind.js";
import { StreamTables } from "../../psi/live/stream-tables.js";
import type { TrackAddress } from "./media.js";
import type { TrackLabel } from "./track-choice.js";

const HEAD_SIZE = 4 << 20;
/** ISO 639's audio_type and the editorial_classification both have 0 for the programme's own sound. */
const MAIN_AUDIO = 0;
/** In the component_type of AC-3, the bits of the service type, which are 0 for a complete main one. */
const AC3_SERVICE_TYPE = 0x38;
/** From this subtitling_type on, they are for the hard of hearing. */
const FIRST_SPECIAL_SUBTITLES = 0x20;

export type RecordedSubtitles = TrackLabel & { pid: number } & (
    | { kind: "teletext"; page: number }
    | { kind: "dvb"; pageIds: number[] }
  );

export interface StreamTracks {
  video: TrackAddress | undefined;
  sounds: (TrackAddress & TrackLabel)[];
  subtitles: RecordedSubtitles[];
}

function soundLabelOf({ element_info_descriptor_loop: loop }: PmtStream): TrackLabel {
  const spoken = findDescriptor(loop, "ISO_639_language_descriptor")?.languages.at(0);
  const supplement = findDescriptor(loop, "supplementary_audio_descriptor");
  const dolby = findDescriptor(loop, "ac3_descriptor") ?? findDescriptor(loop, "enhanced_ac3_descriptor");
  const purpose = supplement?.editorial_classification ?? spoken?.audio_type ?? MAIN_AUDIO;
  return {
    language: supplement?.ISO_639_language_code ?? spoken?.ISO_639_language_code,
    isSpecial: purpose !== MAIN_AUDIO || ((dolby?.component_type ?? 0) & AC3_SERVICE_TYPE) !== 0,
  };
}

function subtitlesOf({ elementary_PID: pid, element_info_descriptor_loop: loop }: PmtStream): RecordedSubtitles[] {
  const pages = (findDescriptor(loop, "teletext_descriptor")?.pages ?? [])
    .filter(({ teletext_type: type }) => type === TELETEXT_TYPES.subtitles || type === TELETEXT_TYPES.hardOfHearing)
    .map(
      (page): RecordedSubtitles => ({
        kind: "teletext",
        pid,
        page: ((page.magazine_number || 8) << 8) | page.page_number,
        language: page.ISO_639_language_code,
        isSpecial: page.teletext_type === TELETEXT_TYPES.hardOfHearing,
      }),
    );
  const bitmaps = (findDescriptor(loop, "subtitling_descriptor")?.subtitles ?? []).map(
    (each): RecordedSubtitles => ({
      kind: "dvb",
      pid,
      pageIds: [each.composition_page_id, each.ancillary_page_id],
      language: each.ISO_639_language_code,
      isSpecial: each.subtitling_type >= FIRST_SPECIAL_SUBTITLES,
    }),
  );
  return [...bitmaps, ...pages];
}

/** Those of the first programme that has packets; with no PMT, the PIDs that look like video and audio. */
function tracksOfTransportStream(path: string, head: Uint8Array, isAll: boolean): StreamTracks {
  const tables = new StreamTables();
  const streamIds = new Map<number, number>();
  const write = (batch: Uint8Array): void => {
    tables.push(batch);
    for (let at = 0; at < batch.length; at += PACKET_SIZE) {
      const pes = findStampedPes(batch, at);
      if (pes >= 0) streamIds.set(pidOf(batch, at), streamIdOf(batch, pes));
    }
  };
  new PacketFramer(() => {}).push(head, { write });
  const hasPackets = ({ elementary_PID }: PmtStream): boolean => streamIds.has(elementary_PID);
  const programmes = tables.services.flatMap(({ pmt }) => (pmt ? [pmt.stream_loop] : []));
  const streams = programmes.find((each) => each.some(hasPackets)) ?? programmes.at(0);
  if (!streams) {
    const seen = (kind: TrackAddress["kind"], isOfKind: (id: number) => boolean): TrackAddress[] =>
      [...streamIds].filter(([, id]) => isOfKind(id)).map(([pid]) => ({ path, kind, pid }));
    return { video: seen("video", isVideoStreamId).at(0), sounds: seen("audio", isAudioStreamId), subtitles: [] };
  }
  const ofKind = (kind: string): PmtStream[] => streams.filter((stream) => kindOf(stream).kind === kind);
  const video = ofKind("video").find(hasPackets) ?? (isAll ? undefined : ofKind("video").at(0));
  return {
    video: video && { path, kind: "video", pid: video.elementary_PID },
    sounds: ofKind("audio").map((each) => ({ path, kind: "audio", pid: each.elementary_PID, ...soundLabelOf(each) })),
    subtitles: streams.flatMap(subtitlesOf),
  };
}

/** One serves every survey of a thread, since the allocator would not give many back. */
let headBuffer: Buffer | undefined;

/** Undefined for a file of any other kind. */
export function tracksOf(path: string): StreamTracks | undefined {
  headBuffer ??= Buffer.allocUnsafe(HEAD_SIZE);
  const input = new Input(path, headBuffer);
  try {
    const head = input.read() ?? new Uint8Array(0);
    if (head.length === 0) throw new DataError("it is empty");
    if (findLayout(head)) return tracksOfTransportStream(path, head, head.length < HEAD_SIZE);
    if (bareVideoOf(head) && !Buffer.from(head.subarray(4, 8)).equals(Buffer.from("ftyp")))
      return { video: { path, kind: "video" }, sounds: [], subtitles: [] };
    return bareAudioOf(head) ? { video: undefined, sounds: [{ path, kind: "audio" }], subtitles: [] } : undefined;
  } finally {
    input.close();
  }
}
