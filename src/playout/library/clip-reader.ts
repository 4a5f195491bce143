import { STAMP_HZ, stampDifference } from "../../core/clock.js";
import { DataError } from "../../core/errors.js";
import { decodeTimeOf, hasPts, PTS_OFFSET, readStamp } from "../../core/pes.js";
import { durationOfFields } from "../../media/video/frame-rate.js";
import { formatOfKeyFrame } from "../../media/video/key-frame.js";
import type { Profile } from "../settings/profile.js";
import { type FileReader, type Stretch, WAITING, type Waiting } from "./file-reader.js";
import { blackFrames } from "./filler.js";
import { audioHeaderOf, type Media, type SurveyedTrack } from "./media.js";
import { breakHevcLink } from "./recording-ends.js";
import { TrackReader } from "./track-reader.js";

/** A background reader fetches about this much of a clip at a time. */
const PIECE_TICKS = 0.25 * STAMP_HZ;

/** Times are 90 kHz ticks in the clip. The bytes are lent until the next frame of that track is asked for. */
export interface Picture {
  pes: Uint8Array;
  pts: number;
  dts: number;
  isKey: boolean;
}

export interface SoundFrame {
  pes: Uint8Array;
  start: number;
  end: number;
}

/** One track, opened at its last index entry before some time. */
class OpenTrack {
  readonly reader: TrackReader;
  private readonly entryTime: number;
  private origin: number | undefined;

  constructor(track: SurveyedTrack, duration: number, offset: number, open: (stretch: Stretch) => FileReader) {
    const { path, fingerprint, index, end } = track;
    const [entryTime, from] = index.findLast(([time]) => time <= offset) ?? index[0];
    const pieceSize = (end * PIECE_TICKS) / Math.max(duration, PIECE_TICKS);
    this.reader = new TrackReader(track, open({ path, fingerprint, from, to: end, pieceSize }));
    this.entryTime = entryTime;
    // An elementary stream has no stamps of its own: they are counted from wherever the reading starts.
    if (track.pid !== undefined) this.origin = track.origin;
  }

  /** The clip's time for a time stamp. The first to be asked about must be the first frame's PTS. */
  timeOf(stamp: number): number {
    this.origin ??= stamp - this.entryTime;
    return stampDifference(stamp, this.origin);
  }
}

/** One reading of a clip, from a key frame at or after `offset`. A clip with no pictures gets black ones. */
export class ClipReader {
  /** What ended the reading early. */
  failure: unknown;
  private readonly video: OpenTrack | undefined;
  private readonly sounds: OpenTrack[];
  private firstShown: number | undefined;
  private latestDecoded = Number.NEGATIVE_INFINITY;
  private blackCount = 0;
  private latestBlack = Number.NEGATIVE_INFINITY;

  constructor(
    private readonly media: Media,
    private readonly profile: Profile,
    private readonly offset: number,
    open: (stretch: Stretch) => FileReader,
  ) {
    this.video = media.video && new OpenTrack(media.video, media.duration, offset, open);
    this.sounds = media.sounds.map((sound) => new OpenTrack(sound, media.duration, offset, open));
  }

  /** Whether the disk has yet to answer. */
  get isBusy(): boolean {
    return [this.video, ...this.sounds].some((track) => track?.reader.isBusy);
  }

  nextPicture(): Picture | Waiting | undefined {
    if (this.failure) return undefined;
    try {
      return this.video ? this.readPicture(this.video) : this.nextBlack();
    } catch (error) {
      this.abandon(error);
      return undefined;
    }
  }

  /** @param place that of a language among the service's */
  nextSound(place: number): SoundFrame | Waiting | undefined {
    const sound = this.sounds.at(place);
    if (this.failure || !sound) return undefined;
    try {
      const pes = sound.reader.next();
      if (pes === WAITING) return WAITING;
      const header = pes && audioHeaderOf(pes);
      if (!pes || !header) return undefined;
      const start = sound.timeOf(readStamp(pes, PTS_OFFSET));
      return { pes, start, end: start + (header.samples * STAMP_HZ) / header.sampleRate };
    } catch (error) {
      this.abandon(error);
      return undefined;
    }
  }

  /** Gives nothing more. */
  abandon(failure: unknown): void {
    this.failure ??= failure;
    this.close();
  }

  close(): void {
    for (const track of [this.video, ...this.sounds]) track?.reader.close();
  }

  private readPicture(video: OpenTrack): Picture | Waiting | undefined {
    for (;;) {
      const pes = video.reader.next();
      if (pes === WAITING || pes === undefined) return pes;
      if (!hasPts(pes, 0)) continue;
      const pts = video.timeOf(readStamp(pes, PTS_OFFSET));
      const dts = video.timeOf(decodeTimeOf(pes, 0));
      if (dts > (this.media.video?.lastDecoded ?? dts) + 1) return undefined;
      const isFirst = this.firstShown === undefined;
      // Pictures shown before the first key frame lean on ones that were not sent.
      if (pts < (this.firstShown ?? this.offset)) continue;
      const isKey = formatOfKeyFrame(pes) !== undefined;
      if (isFirst && !isKey) continue;
      if (isFirst && this.media.video?.codec === "hevc") breakHevcLink(pes);
      this.firstShown ??= pts;
      const followsOn = isFirst || (dts > this.latestDecoded && dts < this.latestDecoded + STAMP_HZ);
      const fits = 8 * pes.length <= (this.profile.video?.bufferBits ?? 0);
      if (!followsOn || !fits || pts < dts || pts >= dts + STAMP_HZ)
        throw new DataError(`${this.media.video?.path} is damaged at ${(pts / STAMP_HZ).toFixed(1)} s`);
      this.latestDecoded = dts;
      return { pes, pts, dts, isKey };
    }
  }

  private nextBlack(): Picture | undefined {
    const { video } = this.profile;
    if (!video) return undefined;
    const frames = blackFrames(video);
    const place = this.blackCount % frames.length;
    const groupStart = this.offset + durationOfFields(2 * (this.blackCount - place), video.frameRate);
    const pes = new Uint8Array(frames[place]);
    const timeOf = (stamp: number): number => groupStart + stampDifference(stamp, readStamp(frames[0], PTS_OFFSET));
    const pts = timeOf(readStamp(pes, PTS_OFFSET));
    // It can end before any picture that is shown after all those so far, since none of them leans on that.
    if (pts >= this.media.duration && pts > this.latestBlack) return undefined;
    this.latestBlack = Math.max(this.latestBlack, pts);
    this.blackCount++;
    return { pes, pts, dts: timeOf(decodeTimeOf(pes, 0)), isKey: place === 0 };
  }
}
