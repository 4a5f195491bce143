/** Finds out whether files can go on air as they are, and what a player needs to know of them. */
import { STAMP_HZ, stampDifference } from "../../core/clock.js";
import { DataError } from "../../core/errors.js";
import { PacketFramer } from "../../core/framer.js";
import { PACKET_BITS, PACKET_SIZE, pidOf, SYNC_BYTE } from "../../core/packet.js";
import {
  decodeTimeOf,
  findStampedPes,
  hasPts,
  isAudioStreamId,
  isVideoStreamId,
  PTS_OFFSET,
  readStamp,
  streamIdOf,
} from "../../core/pes.js";
import { PesPacketizer } from "../../core/pes-packetizer.js";
import { BATCH_SIZE, Input } from "../../io/input.js";
import { type AudioCodec, type AudioHeader, readAudioHeader } from "../../media/audio/header.js";
import { bareAudioOf, bareVideoOf } from "../../media/identify.js";
import { pesPayload } from "../../media/unwrap.js";
import { findVideoFormat } from "../../media/video/format.js";
import { framePeriod, STANDARD_RATES } from "../../media/video/frame-rate.js";
import { ClipSurvey, lowestRate } from "../../media/video/survey.js";
import { kindOf } from "../../psi/live/stream-kind.js";
import { StreamTables } from "../../psi/live/stream-tables.js";
import {
  AUDIO_PES_HEADER_SIZE,
  type AudioTraits,
  PCR_INTERVAL_MS,
  SAMPLE_RATES,
  type VideoTraits,
} from "../settings/profile.js";
import { type Track, TrackReader } from "./track-reader.js";

const HEAD_SIZE = 4 << 20;
const KEY_FRAME_SEARCH_BYTES = 4096;
const INDEX_STEP = 5 * STAMP_HZ;
/** Beyond this, a time stamp could not be told from one before the clip's start. */
const MAX_DURATION = 13 * 3600 * STAMP_HZ;
const MAX_AUDIO_SLIP = 0.02 * STAMP_HZ;
const VIDEO_CODECS = { "MPEG-2": "mpeg2", "H.264": "h264", HEVC: "hevc" } as const;
const AUDIO_CODECS: Partial<Record<AudioCodec, AudioTraits["codec"]>> = {
  MPEG: "mp2",
  "AC-3": "ac3",
  "E-AC-3": "eac3",
  "AAC ADTS": "aac",
};

export interface ClipFiles {
  file: string;
  audio?: string;
}

interface Placed {
  track: Track;
  /** The time stamp that is the clip's time 0. */
  origin: number;
}

/** Plain data, so that it can be cached. Times are in 90 kHz ticks. */
export interface Clip {
  duration: number;
  video?: VideoTraits & Placed;
  audio?: AudioTraits & Placed;
  /** Times in a transport stream, each with a position at or before the key frame of that time. */
  index: [time: number, position: number][];
}

/** Whether decoding can start at this frame. */
export function isKeyFrame(pes: Uint8Array): boolean {
  return findVideoFormat(pesPayload(pes).subarray(0, KEY_FRAME_SEARCH_BYTES)) !== undefined;
}

export function audioHeaderOf(pes: Uint8Array): AudioHeader | undefined {
  return readAudioHeader(pes, AUDIO_PES_HEADER_SIZE);
}

/** The first video and audio of the first programme; with no PMT, the first PIDs that look like them. */
function tracksOfTransportStream(path: string, head: Uint8Array): Track[] {
  const tables = new StreamTables();
  const seen: Track[] = [];
  const write = (batch: Uint8Array): void => {
    tables.push(batch);
    for (let at = 0; at < batch.length; at += PACKET_SIZE) {
      const pes = findStampedPes(batch, at);
      const id = pes < 0 ? 0 : streamIdOf(batch, pes);
      if (isVideoStreamId(id) || isAudioStreamId(id))
        seen.push({ path, kind: isVideoStreamId(id) ? "video" : "audio", pid: pidOf(batch, at) });
    }
  };
  new PacketFramer(() => {}).push(head, { write });
  const named = tables.services
    .find(({ pmt }) => pmt)
    ?.pmt?.stream_loop.flatMap((stream): Track[] => {
      const { kind } = kindOf(stream);
      return kind === "video" || kind === "audio" ? [{ path, kind, pid: stream.elementary_PID }] : [];
    });
  return named ?? seen;
}

function tracksOf(path: string): Track[] {
  const input = new Input(path, new Uint8Array(HEAD_SIZE));
  try {
    const head = input.read() ?? new Uint8Array(0);
    if (head.length === 0) throw new DataError("it is empty");
    const start = head.indexOf(SYNC_BYTE);
    if (start < PACKET_SIZE && [1, 2, 3].every((n) => head[start + n * PACKET_SIZE] === SYNC_BYTE))
      return tracksOfTransportStream(path, head);
    if (bareVideoOf(head) && !Buffer.from(head.subarray(4, 8)).equals(Buffer.from("ftyp")))
      return [{ path, kind: "video" }];
    if (bareAudioOf(head)) return [{ path, kind: "audio" }];
    throw new DataError("it is not a transport or elementary stream");
  } finally {
    input.close();
  }
}

function reading<T>(track: Track, survey: (reader: TrackReader) => T): T {
  const reader = new TrackReader(track, () => {});
  try {
    return survey(reader);
  } finally {
    reader.close();
  }
}

function surveyVideo(track: Track, reader: TrackReader): Clip {
  const frames = new ClipSurvey();
  const index: Clip["index"] = [];
  let [origin, lastShown, lastDecoded, largest] = [-1, 0, Number.NEGATIVE_INFINITY, 0];
  for (let pes = reader.next(); pes; pes = reader.next()) {
    if (origin < 0 && !(hasPts(pes, 0) && isKeyFrame(pes))) continue;
    if (!hasPts(pes, 0)) throw new DataError("not every picture has a time stamp");
    if (origin < 0) origin = readStamp(pes, PTS_OFFSET);
    const [shown, decoded] = [readStamp(pes, PTS_OFFSET), decodeTimeOf(pes, 0)].map((stamp) =>
      stampDifference(stamp, origin),
    );
    if (decoded <= lastDecoded || (frames.sizes.length > 0 && decoded > lastDecoded + 0.5 * STAMP_HZ))
      throw new DataError("its time stamps jump");
    if (shown > MAX_DURATION) throw new DataError("it is longer than 13 hours");
    if (track.pid !== undefined && shown >= (index.length + 1) * INDEX_STEP && isKeyFrame(pes)) {
      // It is read a batch ahead, and its packets have others between them.
      index.push([
        shown,
        PACKET_SIZE * Math.floor(Math.max(0, reader.position - 2 * BATCH_SIZE - 4 * pes.length) / PACKET_SIZE),
      ]);
    }
    frames.add(pes);
    [lastShown, lastDecoded, largest] = [Math.max(lastShown, shown), decoded, Math.max(largest, pes.length)];
  }
  const { format, frameRate: found } = frames;
  if (!format) throw new DataError("it has no key frame of MPEG-2, H.264 or HEVC");
  const frameRate = STANDARD_RATES.find((rate) => found && Math.abs(framePeriod(rate) - framePeriod(found)) < 1);
  if (!frameRate) throw new DataError("its frame rate is not one of television's");
  // An encoder that was given no buffer size states one that its frames do not fit in.
  const bufferBits =
    8 * largest > format.bufferBits / 2 && format.codec === "MPEG-2"
      ? Math.max(format.bufferBits, 1_835_008)
      : format.bufferBits;
  if (8 * largest > bufferBits) throw new DataError("a picture is larger than its decoder's buffer");
  const transportRate = lowestRate([frames], {
    frameRate,
    bufferBits,
    pcrIntervalMs: PCR_INTERVAL_MS,
    lookAheadSeconds: 0,
    loop: true,
  });
  const { width, height } = format;
  const video = {
    track,
    origin,
    codec: VIDEO_CODECS[format.codec],
    width,
    height,
    frameRate,
    bufferBits,
    transportRate,
  };
  return { video, index, duration: Math.round(lastShown + framePeriod(frameRate)) };
}

function surveyAudio(track: Track, reader: TrackReader): Clip {
  let first: { header: AudioHeader; origin: number } | undefined;
  let [frames, packets, slip] = [0, 0, Number.POSITIVE_INFINITY];
  let inputStamp: number | undefined;
  for (let pes = reader.next(); pes; pes = reader.next(), frames++) {
    const [header, stamp] = [first?.header ?? audioHeaderOf(pes), readStamp(pes, PTS_OFFSET)];
    if (header) first ??= { header, origin: stamp };
    packets += PesPacketizer.packetsFor(pes.length);
    if (reader.latestAudioStamp !== inputStamp)
      [inputStamp, slip] = [reader.latestAudioStamp, Number.POSITIVE_INFINITY];
    slip = Math.min(slip, Math.abs(stampDifference(inputStamp ?? stamp, stamp)));
  }
  if (!first) throw new DataError("its audio has no frame");
  const { codec, samples, sampleRate } = first.header;
  const known = AUDIO_CODECS[codec];
  if (!known || !SAMPLE_RATES.includes(sampleRate)) throw new DataError(`its audio is ${codec} at ${sampleRate} Hz`);
  // The last PES packet may hold just one frame, cut off.
  if (slip > MAX_AUDIO_SLIP + (samples * STAMP_HZ) / sampleRate) throw new DataError("its audio has gaps");
  const seconds = (frames * samples) / sampleRate;
  const audio = {
    track,
    origin: first.origin,
    codec: known,
    sampleRate,
    transportRate: Math.ceil((packets * PACKET_BITS) / seconds - 1e-3),
  };
  return { audio, index: [], duration: Math.round(seconds * STAMP_HZ) };
}

/** Reads the files through. Throws a `DataError` that says why, if they need encoding whatever the profile. */
export function surveyClip({ file, audio: soundFile }: ClipFiles, radio: boolean): Clip {
  const tracks = tracksOf(file);
  const videoTrack = radio ? undefined : tracks.find(({ kind }) => kind === "video");
  const audioTrack = (soundFile ? tracksOf(soundFile) : tracks).find(({ kind }) => kind === "audio");
  const pictures = videoTrack && reading(videoTrack, (reader) => surveyVideo(videoTrack, reader));
  const sound = audioTrack && reading(audioTrack, (reader) => surveyAudio(audioTrack, reader));
  if (sound?.audio && pictures?.video && !soundFile) sound.audio.origin = pictures.video.origin;
  const clip = pictures ? { ...pictures, audio: sound?.audio } : sound;
  if (!clip) throw new DataError(radio ? "it has no audio" : "it has no video or audio");
  return clip;
}
