/** What is known of a clip's files once they have been surveyed. It is plain data, so that it can be cached. */
import type { Stats } from "node:fs";
import { type AudioHeader, readAudioHeader } from "../../media/audio/header.js";
import { AUDIO_PES_HEADER_SIZE, type AudioTraits, type VideoTraits } from "../settings/profile.js";

export interface ClipFiles {
  file: string;
  audio?: string;
  /** In seconds: where to start and stop in the files, and how long a picture file is shown. */
  in?: number;
  out?: number;
  duration?: number;
  /** Whether only its sound is wanted, to play behind slides. */
  isMusic?: boolean;
}

/** Where a track of a clip is. */
export interface TrackAddress {
  path: string;
  kind: "video" | "audio" | "subtitles";
  /** Absent for an elementary stream. */
  pid?: number;
}

/** Times are 90 kHz ticks, and positions are bytes in the file. */
export interface SurveyedTrack extends TrackAddress {
  /** Of the file as it was surveyed. Absent for one in the cache, which never changes. */
  fingerprint?: string;
  /** The time stamp that is the clip's time 0. */
  origin: number;
  /**
   * Clip times, from the first frame's on, each with a position. In a transport stream that is at or before the frame
   * of that time, and in an elementary stream exactly at it. For video, those are key frames.
   */
  index: [time: number, position: number][];
  /** The position after its last data. */
  end: number;
}

export interface SurveyedVideo extends VideoTraits, SurveyedTrack {
  /** The moments that decide how far ahead its sending must begin: so many packets are needed by that decode time. */
  needs: [packets: number, time: number][];
  /** The decode time of the last picture to play. Any after it are cut off, or are shown after some that are missing. */
  lastDecoded: number;
}

export type SurveyedSound = AudioTraits & SurveyedTrack;

export interface Media {
  /** In 90 kHz ticks. */
  duration: number;
  video?: SurveyedVideo;
  /** One for each of the service's languages, unless it has no sound. A track may stand in for several. */
  sounds: SurveyedSound[];
  /** Why it should be encoded whatever the service's format, though it can be sent as it is. */
  flaw?: string;
  /** Whether all its pictures can be copied as they are, should its sound need encoding. */
  hasFitPictures?: boolean;
}

export function pathsOf({ file, audio }: ClipFiles): string[] {
  return audio ? [file, audio] : [file];
}

export function isExcerpt(files: ClipFiles): boolean {
  return Boolean(files.in) || files.out !== undefined;
}

/** What tells one state of a clip's file from another. */
export function fingerprintOf({ size, mtimeMs }: Pick<Stats, "size" | "mtimeMs">): string {
  return `${size}:${mtimeMs}`;
}

export function audioHeaderOf(pes: Uint8Array): AudioHeader | undefined {
  return readAudioHeader(pes, AUDIO_PES_HEADER_SIZE);
}
