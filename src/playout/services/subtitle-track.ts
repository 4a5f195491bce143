import { FRAME_TICKS, type SubtitleLayout } from "../../content/teletext/subtitles.js";
import { TICKS_PER_STAMP } from "../../core/clock.js";
import { type Condition, explain } from "../../core/condition.js";
import type { PlaylistEntry } from "../library/playlist.js";
import type { Captions } from "./captions.js";
import type { Air } from "./track.js";

const NONE: SubtitleLayout = { characterSet: 0, screens: [] };
const MAX_REMEMBERED = 1000;

/** Times the teletext subtitles of whichever clip is on air. Its times are 90 kHz ticks. */
export class SubtitleTrack {
  /** `shift` turns the clip's times into the multiplex's, and `next` is the first screen that has not been given. */
  private playing = { layout: NONE, shift: 0, start: 0, next: 0 };
  /** Those of the clip that is about to start. */
  private coming: { isLoading: boolean; subtitles?: SubtitleLayout } = { isLoading: false };
  /** A clip's file is read at each of its turns, but what is wrong with it is said once. */
  private readonly said = new Set<string>();
  private readonly condition: Condition;

  /** @param name the service's */
  constructor(
    private readonly captions: Captions,
    name: string,
    private readonly air: Air,
  ) {
    this.condition = air.conditions.open("subtitles", name);
  }

  get isLoading(): boolean {
    return this.coming.isLoading;
  }

  /** Starts to load those of the next clip, or of none. */
  prepare(entry: PlaylistEntry | undefined): void {
    const coming: typeof this.coming = { isLoading: entry !== undefined };
    this.coming = coming;
    this.condition.recover();
    if (!entry) return;
    this.air.host
      .run("loadSubtitles", entry, this.warn)
      .then((subtitles) => {
        coming.subtitles = subtitles;
      })
      .catch((error) => coming === this.coming && this.fail(explain(error)))
      .finally(() => {
        coming.isLoading = false;
      });
  }

  giveUp(): void {
    this.coming = { isLoading: false };
    this.fail("its subtitles were not read in time");
  }

  /** Starts on that clip, whose own time `from` goes on air at `start`. */
  play(from: number, start: number): void {
    const layout = this.coming.subtitles ?? NONE;
    const shown = layout.screens.findLastIndex(({ frame }) => frame * FRAME_TICKS <= from);
    // The clip before may have been cut short with its words on screen.
    if (shown < 0) this.captions.blank(start);
    this.playing = { layout, shift: start - from, start, next: Math.max(0, shown) };
  }

  /** Hands on every screen that appears before `limit`. */
  fill(limit: number): void {
    const { playing } = this;
    const { screens, characterSet } = playing.layout;
    for (; playing.next < screens.length; playing.next++) {
      const screen = screens[playing.next];
      const time = Math.max(playing.start, screen.frame * FRAME_TICKS + playing.shift);
      if (time >= limit) return;
      this.captions.add({ time, screen, characterSet });
    }
  }

  /** Clears the screen, because the pictures have stopped. */
  stop(): void {
    this.playing = { ...this.playing, layout: NONE };
    this.captions.blank(this.air.now() / TICKS_PER_STAMP);
  }

  close(): void {
    this.stop();
    this.prepare(undefined);
  }

  private fail(why: string): void {
    const message = `${why}; the clip goes out without subtitles`;
    this.condition.failQuietly(message);
    this.warn(message);
  }

  private readonly warn = (message: string): void => {
    if (this.said.size > MAX_REMEMBERED) this.said.clear();
    if (!this.said.has(message)) this.air.conditions.say("subtitles", message);
    this.said.add(message);
  };
}
