import { DataError } from "../../core/errors.js";
import type { Host } from "../background/host.js";
import type { Clip } from "../library/clip.js";
import { ClipReader, type SoundFrame } from "../library/clip-reader.js";
import { WAITING, type Waiting } from "../library/file-reader.js";
import type { Rundown } from "./rundown.js";

/** A service's music, as one endless run of frames. It stands still while no slide is on. */
export class Music {
  private song: { clip: Clip; reader: ClipReader } | undefined;
  private latest: Clip | undefined;
  private held: SoundFrame | undefined;

  constructor(
    private readonly rundown: Rundown,
    private readonly host: Host,
  ) {}

  /** The next frame, until it is taken. Undefined while no song is ready. */
  peek(): SoundFrame | Waiting | undefined {
    // A second song that gives nothing leaves a frame of silence, so that time moves on.
    for (let tries = 0; !this.held && tries < 2; tries++) {
      this.song ??= this.openNext();
      if (!this.song) return undefined;
      const frame = this.song.reader.nextSound(0);
      if (frame === WAITING) return WAITING;
      this.held = frame;
      if (!frame) this.close();
    }
    return this.held;
  }

  take(): void {
    this.held = undefined;
  }

  /** Goes on without a song whose disk has not answered. */
  giveUp(): void {
    const { song } = this;
    if (song?.reader.isBusy) song.reader.abandon(new DataError(`${song.clip.entry.file} is not read in time`));
  }

  close(): void {
    const { song } = this;
    this.song = undefined;
    this.held = undefined;
    song?.reader.close();
    if (song?.reader.failure) this.rundown.clips.fault(song.clip, song.reader.failure);
  }

  private openNext(): Music["song"] {
    const { music, profile } = this.rundown;
    const after = this.latest ? music.indexOf(this.latest) + 1 : 0;
    const clip = [...music.slice(after), ...music.slice(0, after)].find(({ media }) => media);
    if (!clip?.media) return undefined;
    this.latest = clip;
    return { clip, reader: new ClipReader(clip.media, profile, 0, (stretch) => this.host.openFile(stretch)) };
  }
}
