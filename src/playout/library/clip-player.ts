import { STAMP_HZ, stampDifference } from "../../core/clock.js";
import { DataError, UserError, type Warn } from "../../core/errors.js";
import { decodeTimeOf, hasPts, PTS_OFFSET, readStamp } from "../../core/pes.js";
import { durationOfFields } from "../../media/video/frame-rate.js";
import type { Profile } from "../settings/profile.js";
import { blackFrames } from "./filler.js";
import { audioHeaderOf, type Clip, isKeyFrame } from "./survey.js";
import { TrackReader } from "./track-reader.js";

/** Times are 90 kHz ticks in the clip. */
export interface Frame {
  pes: Uint8Array;
  pts: number;
  /** For audio, when it stops sounding. */
  dts: number;
}

/** Sound may lie this far before its pictures in a file, and a search for it starts that much earlier. */
const INTERLEAVE = 2 * STAMP_HZ;

/** One playing of a clip, from a key frame at or after `offset`. A fault in its files ends the track that it is in. */
export class ClipPlayer {
  private readonly video: TrackReader | undefined;
  private readonly audio: TrackReader | undefined;
  private firstShown: number | undefined;
  private latestDecoded = Number.NEGATIVE_INFINITY;
  private blackFrames = 0;

  constructor(
    private readonly clip: Clip,
    private readonly profile: Profile,
    private readonly offset: number,
    private readonly onFault: Warn,
  ) {
    const position = clip.index.findLast(([time]) => time <= offset - INTERLEAVE)?.[1] ?? 0;
    const { video, audio } = clip;
    this.video = video && this.guarded(() => new TrackReader(video.track, () => {}, position));
    this.audio =
      audio &&
      this.guarded(() => new TrackReader(audio.track, () => {}, audio.track.path === video?.track.path ? position : 0));
  }

  nextPicture(): Frame | undefined {
    const { video } = this.clip;
    return video ? this.guarded(() => this.readPicture(video.origin), this.video) : this.nextBlack();
  }

  nextSound(): Frame | undefined {
    const pes = this.guarded(() => this.audio?.next(), this.audio);
    const header = pes && audioHeaderOf(pes);
    if (!pes || !header) return undefined;
    const pts = stampDifference(readStamp(pes, PTS_OFFSET), this.clip.audio?.origin ?? 0);
    return { pes, pts, dts: pts + (header.samples * STAMP_HZ) / header.sampleRate };
  }

  close(): void {
    this.video?.close();
    this.audio?.close();
  }

  private readPicture(origin: number): Frame | undefined {
    for (let pes = this.video?.next(); pes; pes = this.video?.next()) {
      if (!hasPts(pes, 0)) continue;
      const pts = stampDifference(readStamp(pes, PTS_OFFSET), origin);
      const dts = stampDifference(decodeTimeOf(pes, 0), origin);
      if (this.firstShown === undefined && !(pts >= this.offset && isKeyFrame(pes))) continue;
      const isFirst = this.firstShown === undefined;
      this.firstShown ??= pts;
      // Pictures shown before the first key frame lean on ones that were not sent.
      if (pts < this.firstShown) continue;
      const isSound =
        dts > this.latestDecoded &&
        (isFirst || dts < this.latestDecoded + STAMP_HZ) &&
        pts >= dts &&
        pts < dts + STAMP_HZ;
      if (!isSound || 8 * pes.length > (this.profile.video?.bufferBits ?? 0)) {
        throw new DataError(`${this.clip.video?.track.path} is damaged at ${(pts / STAMP_HZ).toFixed(1)} s`);
      }
      this.latestDecoded = dts;
      return { pes, pts, dts };
    }
    return undefined;
  }

  private nextBlack(): Frame | undefined {
    const { video } = this.profile;
    if (!video) return undefined;
    const frames = blackFrames(video);
    const place = this.blackFrames % frames.length;
    const groupStart = this.offset + durationOfFields(2 * (this.blackFrames - place), video.frameRate);
    if (place === 0 && groupStart >= this.clip.duration) return undefined;
    this.blackFrames++;
    const pes = new Uint8Array(frames[place]);
    const timeOf = (stamp: number): number => groupStart + stampDifference(stamp, readStamp(frames[0], PTS_OFFSET));
    return { pes, pts: timeOf(readStamp(pes, PTS_OFFSET)), dts: timeOf(decodeTimeOf(pes, 0)) };
  }

  private guarded<T>(read: () => T, reader?: TrackReader): T | undefined {
    try {
      return read();
    } catch (error) {
      if (!(error instanceof UserError)) throw error;
      this.onFault(error.message);
      reader?.close();
      return undefined;
    }
  }
}
