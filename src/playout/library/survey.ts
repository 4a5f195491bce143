/** Finds out whether files can go on air as they are, and what a player needs to know of them. */

import { STAMP_HZ, stampDifference } from "../../core/clock.js";
import { DataError } from "../../core/errors.js";
import { PACKET_BITS, PACKET_SIZE } from "../../core/packet.js";
import { decodeTimeOf, hasPts, PTS_OFFSET, readStamp } from "../../core/pes.js";
import { PesPacketizer } from "../../core/pes-packetizer.js";
import { BATCH_SIZE } from "../../io/input.js";
import type { AudioCodec, AudioHeader } from "../../media/audio/header.js";
import { receiverFor, whyAudioIsUnfit, whyVideoIsUnfit } from "../../media/receivers.js";
import { ticksPerPacket } from "../../media/video/delivery.js";
import { type FrameRate, framePeriod, STANDARD_RATES } from "../../media/video/frame-rate.js";
import { formatOfKeyFrame } from "../../media/video/key-frame.js";
import { levelLimits } from "../../media/video/levels.js";
import { ClipSurvey, lowestRate } from "../../media/video/survey.js";
import type { VideoFormat } from "../../media/video/syntax.js";
import { type AudioTraits, PCR_INTERVAL_MS, SAMPLE_RATES } from "../settings/profile.js";
import {
  audioHeaderOf,
  type ClipFiles,
  type Media,
  type SurveyedSound,
  type SurveyedTrack,
  type SurveyedVideo,
  type TrackAddress,
} from "./media.js";
import { countWholeRun, isIdrPicture, mayBeCutOff, statedSizeOf } from "./recording-ends.js";
import { type StreamTracks, tracksOf } from "./stream-tracks.js";
import { rankSounds } from "./track-choice.js";
import { readFrames, type TrackReader } from "./track-reader.js";

/** A seek passes over about this much, at most. */
const INDEX_STEP = 2 << 20;
/** Multiples of a clip's lowest rate at which a service may send it. */
const SERVICE_RATES = [1, 1.04, 1.1, 1.2, 1.4, 1.7, 2.5, 4, 1000];
/** Beyond this, a time stamp could not be told from one before the clip's start. */
const MAX_DURATION = 13 * 3600 * STAMP_HZ;
/** A larger step between two frames of sound is a break in the clock, and no gap or overlap. */
const MAX_AUDIO_STEP = { back: 0.5 * STAMP_HZ, forward: 60 * STAMP_HZ };
/** A recording's sound and pictures end up to about this far apart, and the sound is cut with the pictures. */
const MAX_SOUND_EXCESS = 2 * STAMP_HZ;
const MAX_STILL = 0.2 * STAMP_HZ;
const MAX_FORMATS = 64;
const PICTURES_KEPT = 64;
const MAIN_LEVEL_BUFFER = levelLimits({ codec: "MPEG-2", profile: "Main", level: "Main" }).maxBufferBits;
const VIDEO_CODECS = { "MPEG-2": "mpeg2", "H.264": "h264", HEVC: "hevc" } as const;
const AUDIO_CODECS: Partial<Record<AudioCodec, AudioTraits["codec"]>> = {
  MPEG: "mp2",
  "AC-3": "ac3",
  "E-AC-3": "eac3",
  "AAC ADTS": "aac",
};

/** What a service wants of its clips. */
export interface SurveyWishes {
  radio: boolean;
  languages: readonly string[];
  /** Whether the file is known not to have been cut off, as what we have encoded is. */
  isWhole?: boolean;
}

/** A track, when it ends in the clip's time, and why it should be encoded if it should. */
interface Finding<Track> {
  track: Track;
  end: number;
  flaw: string | undefined;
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

/** The least that a receiver must be able to do for each of those formats, or why none can. */
function demandsOf(formats: Iterable<VideoFormat>, frameRate: FrameRate): { level?: string; flaw?: string } {
  const videos = [...formats].map((format) => ({ ...format, frameRate }));
  const flaw = videos.map((video) => whyVideoIsUnfit(video)).find(Boolean);
  if (flaw) return { flaw };
  const receivers = videos.flatMap((video) => receiverFor(video) ?? []);
  return { level: receivers.sort((a, b) => b.samplesPerSecond - a.samplesPerSecond).at(0)?.level };
}

function surveyVideo(
  track: TrackAddress,
  limit: number,
  isWhole: boolean,
): Finding<SurveyedVideo> & { isCutOff: boolean } {
  const frames = new ClipSurvey();
  const index: SurveyedTrack["index"] = [];
  // Only the latest are kept, since only the end of a recording is trimmed.
  const pictures: { shown: number; decoded: number }[] = [];
  const formats = new Map<string, VideoFormat>();
  const last = { size: 0, stated: 0 };
  let origin = -1;
  let largest = 0;
  let isOpen = false;
  const { extent } = readFrames(track, limit, (pes, reader) => {
    const keyFormat = formatOfKeyFrame(pes);
    if (origin < 0 && !(hasPts(pes, 0) && keyFormat)) return;
    if (!hasPts(pes, 0)) throw new DataError("not every picture has a time stamp");
    if (origin < 0) {
      origin = readStamp(pes, PTS_OFFSET);
      isOpen = keyFormat?.codec === "H.264" && !isIdrPicture(pes);
      index.push(firstEntry(reader));
    }
    const shown = stampDifference(readStamp(pes, PTS_OFFSET), origin);
    const decoded = stampDifference(decodeTimeOf(pes, 0), origin);
    const step = decoded - (pictures.at(-1)?.decoded ?? decoded - 1);
    if (step <= 0 || step > 0.5 * STAMP_HZ) throw new DataError("its time stamps jump");
    if (shown > MAX_DURATION) throw new DataError("it is longer than 13 hours");
    if (keyFormat) {
      const { codec, profile, level, chroma, bitDepth, isHdr, width, height } = keyFormat;
      if (formats.size < MAX_FORMATS)
        formats.set([codec, profile, level, chroma, bitDepth, isHdr, width, height].join(), keyFormat);
      if (isIndexDue(index, reader)) index.push([shown, positionOf(pes, reader)]);
    }
    frames.add(pes);
    pictures.push({ shown, decoded });
    if (pictures.length > PICTURES_KEPT) pictures.shift();
    last.size = pes.length;
    last.stated = statedSizeOf(pes);
    largest = Math.max(largest, pes.length);
  });
  const { format, frameRate: found } = frames;
  if (!format) throw new DataError("it has no key frame of MPEG-2, H.264 or HEVC");
  const frameRate = STANDARD_RATES.find((rate) => found && Math.abs(framePeriod(rate) - framePeriod(found)) < 1);
  if (!frameRate) throw new DataError("its frame rate is not one of television's");
  // An encoder that was given no buffer size states one that its frames do not fit in.
  const isUnderstated = 8 * largest > format.bufferBits / 2 && format.codec === "MPEG-2";
  const bufferBits = isUnderstated ? Math.max(format.bufferBits, MAIN_LEVEL_BUFFER) : format.bufferBits;
  if (8 * largest > bufferBits) throw new DataError("a picture is larger than its decoder's buffer");
  const question = { frameRate, bufferBits, pcrIntervalMs: PCR_INTERVAL_MS, lookAheadSeconds: 0, loop: true };
  const transportRate = lowestRate([frames], question);
  const countBefore = pictures.length;
  if (!isWhole && pictures.length > 1 && mayBeCutOff(track, extent.end, last)) pictures.pop();
  pictures.length = countWholeRun(pictures, framePeriod(frameRate));
  const { width, height, aspectRatio, bitDepth } = format;
  const { level, flaw } = demandsOf(formats.values(), frameRate);
  const lastShown = pictures.reduce((latest, { shown }) => Math.max(latest, shown), 0);
  return {
    track: {
      ...track,
      codec: VIDEO_CODECS[format.codec],
      width,
      height,
      aspectRatio,
      bitDepth: flaw ? 8 : bitDepth,
      isHdr: flaw ? undefined : [...formats.values()].find(({ isHdr }) => isHdr)?.isHdr,
      level,
      frameRate,
      bufferBits,
      transportRate,
      origin,
      index,
      end: extent.end,
      needs: needsOf(frames, transportRate, bufferBits),
      lastDecoded: pictures[pictures.length - 1].decoded,
    },
    isCutOff: pictures.length < countBefore,
    end: Math.round(lastShown + framePeriod(frameRate)),
    flaw: flaw ?? (isOpen ? "it starts in an open group of pictures, so some would be lost at each join" : undefined),
  };
}

/**
 * Undefined for a track that is declared but has no packets.
 * @param pictureOrigin the time stamp that is the clip's time 0, if the sound shares a clock with pictures
 */
function surveySound(
  { path, kind, pid }: TrackAddress,
  limit: number,
  pictureOrigin: number | undefined,
): Finding<SurveyedSound> | undefined {
  const index: SurveyedTrack["index"] = [];
  let first = undefined as AudioHeader | undefined;
  let origin = 0;
  let end = 0;
  const packets = { frames: 0, all: 0, most: 0 };
  const { extent } = readFrames({ path, kind, pid }, limit, (pes, reader) => {
    const header = audioHeaderOf(pes);
    if (!header) return;
    const stamp = readStamp(pes, PTS_OFFSET);
    if (!first) origin = pictureOrigin ?? stamp;
    const time = stampDifference(stamp, origin);
    if (!first) index.push([time, firstEntry(reader)[1]]);
    if (first && (time < end - MAX_AUDIO_STEP.back || time > end + MAX_AUDIO_STEP.forward))
      throw new DataError("its audio's time stamps jump");
    first ??= header;
    if (header.codec !== first.codec || header.sampleRate !== first.sampleRate || header.layer !== first.layer)
      throw new DataError("its audio changes its format");
    if (isIndexDue(index, reader)) index.push([time, positionOf(pes, reader)]);
    end = time + (header.samples * STAMP_HZ) / header.sampleRate;
    if (end > MAX_DURATION) throw new DataError("it is longer than 13 hours");
    packets.frames++;
    packets.all += PesPacketizer.packetsFor(pes.length);
    packets.most = Math.max(packets.most, PesPacketizer.packetsFor(pes.length));
  });
  if (!first && extent.end === 0) return undefined;
  if (!first) throw new DataError("its audio has no frame");
  const { samples, sampleRate } = first;
  const codec = AUDIO_CODECS[first.codec];
  if (!codec || !SAMPLE_RATES.includes(sampleRate))
    throw new DataError(`its audio is ${first.codec} at ${sampleRate} Hz`);
  // AAC's frames vary from one to the next. Dolby's keep a size for minutes, as when 5.1 follows stereo.
  const packetsPerFrame = codec.endsWith("ac3") ? packets.most : packets.all / packets.frames;
  const transportRate = Math.ceil((packetsPerFrame * PACKET_BITS * sampleRate) / samples - 1e-3);
  return {
    track: { path, kind, pid, codec, sampleRate, transportRate, origin, index, end: extent.end },
    end: Math.round(end),
    flaw: whyAudioIsUnfit(first),
  };
}

/** For each language, the best track that has packets. None is read twice. */
function surveySounds(
  { sounds }: StreamTracks,
  languages: readonly string[],
  survey: (track: TrackAddress) => Finding<SurveyedSound> | undefined,
): Finding<SurveyedSound>[] {
  const findings = new Map<TrackAddress, Finding<SurveyedSound> | undefined>();
  return languages.flatMap((language) => {
    for (const track of rankSounds(sounds, language, languages)) {
      if (!findings.has(track)) findings.set(track, survey(track));
      const finding = findings.get(track);
      if (finding) return finding;
    }
    return [];
  });
}

function requireTracks(path: string): StreamTracks {
  const tracks = tracksOf(path);
  if (!tracks) throw new DataError("it is not a transport or elementary stream");
  return tracks;
}

/**
 * Reads the files through. Throws a `DataError` that says why, if they cannot be sent without encoding.
 * @param limit how many bytes of each file to judge it by
 */
export function surveyClip({ file, audio: soundFile }: ClipFiles, wishes: SurveyWishes, limit: number): Media {
  const { radio, languages, isWhole = false } = wishes;
  const tracks = requireTracks(file);
  const pictures = !radio && tracks.video ? surveyVideo(tracks.video, limit, isWhole) : undefined;
  const origin = soundFile ? undefined : pictures?.track.origin;
  const sounds = surveySounds(soundFile ? requireTracks(soundFile) : tracks, languages, (track) =>
    surveySound(track, limit, origin),
  );
  if (!pictures && sounds.length === 0) throw new DataError(radio ? "it has no audio" : "it has no video or audio");
  const soundEnd = Math.max(...sounds.map(({ end }) => end));
  const duration = pictures?.end ?? soundEnd;
  // Sound in a file of its own is cut to the pictures, unless those are one still.
  const isOutlasted = soundEnd > duration + MAX_SOUND_EXCESS && (!soundFile || duration < MAX_STILL);
  const flaws = [pictures?.flaw, ...sounds.map(({ flaw }) => flaw)];
  return {
    duration,
    video: pictures?.track,
    sounds: sounds.map(({ track }) => track),
    flaw: flaws.find(Boolean) ?? (isOutlasted ? "its sound goes on long after its pictures" : undefined),
    hasFitPictures: pictures !== undefined && !pictures.flaw && !pictures.isCutOff && !isOutlasted,
  };
}
