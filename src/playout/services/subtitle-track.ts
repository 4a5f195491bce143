import { type Cue, MAX_SUBTITLE_FILE, parseCues } from "../../content/subtitles/cues.js";
import { SubtitleStream } from "../../content/teletext/subtitles.js";
import { STAMP_HZ, TICKS_PER_STAMP } from "../../core/clock.js";
import { UserError, type Warn } from "../../core/errors.js";
import { readTextFile } from "../../io/text-file.js";
import { type PlaylistEntry, subtitlesOf } from "../library/playlist.js";
import type { Outlet } from "./part.js";

const FRAME = 0.04 * STAMP_HZ;
const TICKS_PER_MS = STAMP_HZ / 1000;
/** EN 300 472 lets data wait 40 ms. */
const [LEAD, SPREAD] = [0.038 * STAMP_HZ, 0.015 * STAMP_HZ];

export const SUBTITLE_RATE: number = new SubtitleStream([], { name: "", warn() {} }).rate;

/** The teletext subtitles of whichever clip is on air. Its times are 90 kHz ticks. */
export class SubtitleTrack {
  private stream: SubtitleStream | undefined;
  private next = 0;

  /** @param warn should not repeat itself, because a clip's file is read at each of its turns */
  constructor(
    private readonly outlet: Outlet,
    private readonly page: number,
    private readonly warn: Warn,
  ) {}

  /** Starts on a clip, whose own time `from` goes on air at `start`. */
  play(entry: PlaylistEntry | undefined, from: number, start: number, duration: number): void {
    const { page, warn } = this;
    const name = (entry && subtitlesOf(entry)) ?? "";
    const options = { name, page, warn, firstPts: start, durationMs: duration / TICKS_PER_MS };
    const skipped = from / TICKS_PER_MS;
    const shifted = (cue: Cue): Cue => ({ ...cue, start: Math.max(0, cue.start - skipped), end: cue.end - skipped });
    // A clip that was cut short may have left its words on screen, which a blank cue erases.
    const blank: Cue = { start: 0, end: 40, lines: [] };
    try {
      const cues = name ? parseCues(readTextFile(name, MAX_SUBTITLE_FILE, { warn }), name, warn) : [];
      this.stream = new SubtitleStream([blank, ...cues.filter(({ end }) => end > skipped).map(shifted)], options);
    } catch (error) {
      if (!(error instanceof UserError)) throw error;
      warn(`${error.message}; the clip goes out without subtitles`);
      this.stream = new SubtitleStream([blank], options);
    }
    this.next = start;
  }

  /** Sends every frame that starts before `limit`. */
  fill(limit: number): void {
    for (; this.next + FRAME / 2 < limit; this.next += FRAME) {
      const pes = this.stream?.read();
      if (pes) this.outlet.sendPes(pes, (this.next - LEAD) * TICKS_PER_STAMP, SPREAD * TICKS_PER_STAMP);
    }
  }
}
