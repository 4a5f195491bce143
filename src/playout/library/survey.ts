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
import type { AudioCodec, AudioHeader } from "../../media/audio/header.js";
import { bareAudioOf, bareVideoOf } from "../../media/identify.js";
import { ticksPerPacket } from "../../media/video/delivery.js";
import { framePeriod, STANDARD_RATES } from "../../media/video/frame-rate.js";
import { ClipSurvey, lowestRate } from "../../media/video/survey.js";
import { kindOf } from "../../psi/live/stream-kind.js";
import { StreamTables } from "../../psi/live/stream-tables.js";
import { type AudioTraits, PCR_INTERVAL_MS, SAMPLE_RATES } from "../settings/profile.js";
import {
  audioHeaderOf,
  type ClipFiles,
  isKeyFrame,
  type Media,
  type SurveyedTrack,
  type SurveyedVideo,
  type TrackAddress,
} from "./media.js";
import { readFrames, type TrackReader } from "./track-reader.js";

const HEAD_SIZE = 4 << 20;
/** A seek passes over about this much, at most. */
const INDEX_STEP = 2 << 20;
/** Multiples of a clip's lowest rate at which a service may send it. */
const SERVICE_RATES = [1, 1.04, 1.1, 1.2, 1.4, 1.7, 2.5, 4, 1000];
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

/** The first video and audio of the first programme; with no PMT, the first PIDs that look like them. */
function tracksOfTransportStream(path: string, head: Uint8Array): TrackAddress[] {
  const tables = new StreamTables();
  const seen: TrackAddress[] = [];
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
    ?.pmt?.stream_loop.flatMap((stream): TrackAddress[] => {
      const { kind } = kindOf(stream);
      return kind === "video" || kind === "audio" ? [{ path, kind, pid: stream.elementary_PID }] : [];
    });
  return named ?? seen;
}

function tracksOf(path: string): TrackAddress[] {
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

/** Where a reader should start for the frame that it has just given. */
function positionOf(pes: Uint8Array, reader: TrackReader): number {
  if (reader.frameStart !== undefined) return reader.frameStart;
  // A transport stream is read a batch ahead, and a frame's packets have others between them.
  return PACKET_SIZE * Math.floor(Math.max(0, reader.position - 2 * BATCH_SIZE - 4 * pes.length) / PACKET_SIZE);
}

function isIndexDue(index: SurveyedTrack["index"], reader: TrackReader): boolean {
  return reader.position >= index[index.length - 1][1] + INDEX_STEP;
}

/** The entry for a track's first frame. */
function firstEntry(reader: TrackReader): [number, number] {
  return [0, reader.frameStart ?? Math.max(0, reader.extent.start - PACKET_SIZE)];
}

function needsOf({ sizes, stamps }: ClipSurvey, rate: number, bufferBits: number): SurveyedVideo["needs"] {
  const needs = new Map<number, number>();
  for (const multiple of SERVICE_RATES) {
    const packetTicks = ticksPerPacket({ rate: rate * multiple, bufferBits, pcrIntervalMs: PCR_INTERVAL_MS });
    let worst = { packets: 0, time: 0, lead: Number.NEGATIVE_INFINITY };
    let packets = 0;
    for (let i = 0; i < sizes.length; i++) {
      packets += PesPacketizer.packetsFor(sizes[i]);
      const time = stampDifference(stamps[i], stamps[0]);
      const lead = packets * packetTicks - time;
      if (lead > worst.lead) worst = { packets, time, lead };
    }
    needs.set(worst.packets, worst.time);
  }
  return [...needs];
}

function surveyVideo(track: TrackAddress, limit: number): Media {
  const frames = new ClipSurvey();
  const index: SurveyedTrack["index"] = [];
  let origin = -1;
  let lastShown = 0;
  let lastDecoded = Number.NEGATIVE_INFINITY;
  let largest = 0;
  const { extent } = readFrames(track, limit, (pes, reader) => {
    if (origin < 0 && !(hasPts(pes, 0) && isKeyFrame(pes))) return;
    if (!hasPts(pes, 0)) throw new DataError("not every picture has a time stamp");
    if (origin < 0) {
      origin = readStamp(pes, PTS_OFFSET);
      index.push(firstEntry(reader));
    }
    const shown = stampDifference(readStamp(pes, PTS_OFFSET), origin);
    const decoded = stampDifference(decodeTimeOf(pes, 0), origin);
    if (decoded <= lastDecoded || (frames.sizes.length > 0 && decoded > lastDecoded + 0.5 * STAMP_HZ))
      throw new DataError("its time stamps jump");
    if (shown > MAX_DURATION) throw new DataError("it is longer than 13 hours");
    if (isIndexDue(index, reader) && isKeyFrame(pes)) index.push([shown, positionOf(pes, reader)]);
    frames.add(pes);
    lastShown = Math.max(lastShown, shown);
    lastDecoded = decoded;
    largest = Math.max(largest, pes.length);
  });
  const { format, frameRate: found } = frames;
  if (!format) throw new DataError("it has no key frame of MPEG-2, H.264 or HEVC");
  const frameRate = STANDARD_RATES.find((rate) => found && Math.abs(framePeriod(rate) - framePeriod(found)) < 1);
  if (!frameRate) throw new DataError("its frame rate is not one of television's");
  // An encoder that was given no buffer size states one that its frames do not fit in.
  const isUnderstated = 8 * largest > format.bufferBits / 2 && format.codec === "MPEG-2";
  const bufferBits = isUnderstated ? Math.max(format.bufferBits, 1_835_008) : format.bufferBits;
  if (8 * largest > bufferBits) throw new DataError("a picture is larger than its decoder's buffer");
  const question = { frameRate, bufferBits, pcrIntervalMs: PCR_INTERVAL_MS, lookAheadSeconds: 0, loop: true };
  const transportRate = lowestRate([frames], question);
  const { width, height, aspectRatio, bitDepth } = format;
  const traits = {
    codec: VIDEO_CODECS[format.codec],
    width,
    height,
    aspectRatio,
    bitDepth,
    frameRate,
    bufferBits,
    transportRate,
  };
  const needs = needsOf(frames, transportRate, bufferBits);
  return {
    video: { ...track, ...traits, origin, index, end: extent.end, needs },
    duration: Math.round(lastShown + framePeriod(frameRate)),
  };
}

/** @param pictureOrigin the time stamp that is the clip's time 0, if the sound shares a clock with pictures */
function surveyAudio(track: TrackAddress, limit: number, pictureOrigin: number | undefined): Media {
  const index: SurveyedTrack["index"] = [];
  let header = undefined as AudioHeader | undefined;
  let origin = 0;
  let frames = 0;
  let packets = 0;
  let slip = Number.POSITIVE_INFINITY;
  let inputStamp: number | undefined;
  const { extent } = readFrames(track, limit, (pes, reader) => {
    const stamp = readStamp(pes, PTS_OFFSET);
    header ??= audioHeaderOf(pes);
    if (frames === 0) {
      origin = pictureOrigin ?? stamp;
      index.push([stampDifference(stamp, origin), firstEntry(reader)[1]]);
    }
    if (isIndexDue(index, reader)) index.push([stampDifference(stamp, origin), positionOf(pes, reader)]);
    frames++;
    packets += PesPacketizer.packetsFor(pes.length);
    if (reader.latestAudioStamp !== inputStamp) {
      inputStamp = reader.latestAudioStamp;
      slip = Number.POSITIVE_INFINITY;
    }
    slip = Math.min(slip, Math.abs(stampDifference(inputStamp ?? stamp, stamp)));
  });
  if (!header) throw new DataError("its audio has no frame");
  const { samples, sampleRate } = header;
  const codec = AUDIO_CODECS[header.codec];
  if (!codec || !SAMPLE_RATES.includes(sampleRate))
    throw new DataError(`its audio is ${header.codec} at ${sampleRate} Hz`);
  // The last PES packet may hold just one frame, cut off.
  if (slip > MAX_AUDIO_SLIP + (samples * STAMP_HZ) / sampleRate) throw new DataError("its audio has gaps");
  const duration = (frames * samples * STAMP_HZ) / sampleRate;
  if (duration > MAX_DURATION) throw new DataError("it is longer than 13 hours");
  const transportRate = Math.ceil((packets * PACKET_BITS * STAMP_HZ) / duration - 1e-3);
  const audio = { ...track, codec, sampleRate, transportRate, origin, index, end: extent.end };
  return { audio, duration: Math.round(duration) };
}

/**
 * Reads the files through. Throws a `DataError` that says why, if they need encoding whatever the profile.
 * @param limit how many bytes of each file to judge it by
 */
export function surveyClip({ file, audio: soundFile }: ClipFiles, radio: boolean, limit: number): Media {
  const tracks = tracksOf(file);
  const videoTrack = radio ? undefined : tracks.find(({ kind }) => kind === "video");
  const audioTrack = (soundFile ? tracksOf(soundFile) : tracks).find(({ kind }) => kind === "audio");
  const pictures = videoTrack && surveyVideo(videoTrack, limit);
  const sound = audioTrack && surveyAudio(audioTrack, limit, soundFile ? undefined : pictures?.video?.origin);
  const media = pictures ? { ...pictures, audio: sound?.audio } : sound;
  if (!media) throw new DataError(radio ? "it has no audio" : "it has no video or audio");
  return media;
}
