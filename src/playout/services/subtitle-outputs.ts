/** The forms in which a service sends its subtitles. Times are the multiplex's 90 kHz ticks. */
import type { SubtitleDisplay } from "../../content/subtitles/dvb-display.js";
import { DisplaySetSender } from "../../content/subtitles/dvb-sender.js";
import { FRAME_TICKS, type SubtitleLayout } from "../../content/teletext/subtitles.js";
import { TICKS_PER_STAMP } from "../../core/clock.js";
import type { ClipSubtitles } from "../loaders/subtitles.js";
import type { Captions } from "./captions.js";
import type { PesTrack } from "./pes-track.js";

const NONE: SubtitleLayout = { characterSet: 0, screens: [] };

/** Where a clip is on air. */
export interface Span {
  /** Turns the times of its subtitles into the multiplex's. */
  shift: number;
  start: number;
  end: number;
}

export interface SubtitleOutput {
  /** From the span's start on, it shows those in place of any others. */
  play(subtitles: ClipSubtitles | undefined, span: Span): void;
  /** Told how far the pictures have been sent. */
  fill?(limit: number): void;
  /** Queues the packets that are due from `now` until `until`. */
  advance?(now: number, until: number): void;
}

/** Hands each screen to the service's teletext. */
export class TeletextSubtitles implements SubtitleOutput {
  /** `next` is the first screen that has not been given. */
  private playing = { layout: NONE, shift: 0, start: 0, next: 0 };

  constructor(private readonly captions: Captions) {}

  play(subtitles: ClipSubtitles | undefined, { shift, start }: Span): void {
    const layout = subtitles?.teletext ?? NONE;
    const shown = layout.screens.findLastIndex(({ frame }) => frame * FRAME_TICKS + shift <= start);
    // The clip before may have been cut short with its words on screen.
    if (shown < 0) this.captions.blank(start);
    this.playing = { layout, shift, start, next: Math.max(0, shown) };
  }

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
}

/** DVB bitmap subtitles in one language, on a PID of their own. */
export class BitmapSubtitles implements SubtitleOutput {
  private readonly sender: DisplaySetSender;

  /** @param place that of its language among the service's */
  constructor(
    output: PesTrack,
    private readonly place: number,
    display: SubtitleDisplay,
  ) {
    this.sender = new DisplaySetSender(display, Number.NEGATIVE_INFINITY, (pes, start, duration) =>
      output.send(pes, start * TICKS_PER_STAMP, duration * TICKS_PER_STAMP),
    );
  }

  play(subtitles: ClipSubtitles | undefined, { shift, start, end }: Span): void {
    this.sender.play(subtitles?.bitmaps.at(this.place) ?? [], shift, start, end);
  }

  advance(now: number, until: number): void {
    this.sender.advance(now, until);
  }
}
