import type { Cue } from "../../content/subtitles/cues.js";
import { SubtitleStream } from "../../content/teletext/subtitles.js";
import { STAMP_HZ, TICKS_PER_STAMP } from "../../core/clock.js";
import { type Condition, explain } from "../../core/condition.js";
import type { PlaylistEntry } from "../library/playlist.js";
import type { Subtitles } from "../loaders/teletext.js";
import type { PesTrack } from "./pes-track.js";
import type { Air } from "./track.js";

const FRAME = 0.04 * STAMP_HZ;
const TICKS_PER_MS = STAMP_HZ / 1000;
/** EN 300 472 lets data wait 40 ms. */
const LEAD = 0.038 * STAMP_HZ;
const SPREAD = 0.015 * STAMP_HZ;
/** A clip that was cut short may have left its words on screen, which a blank cue erases. */
const BLANK: Cue = { start: 0, end: 40, lines: [] };
const MAX_REMEMBERED = 1000;

/** The teletext subtitles of whichever clip is on air. Its times are 90 kHz ticks. */
export class SubtitleTrack {
  private stream: SubtitleStream | undefined;
  private next = 0;
  /** Those of the clip that is about to start. */
  private coming: { isLoading: boolean; subtitles?: Subtitles } = { isLoading: false };
  /** A clip's file is read at each of its turns, but what is wrong with it is said once. */
  private readonly said = new Set<string>();
  private readonly condition: Condition;

  /** @param name the service's */
  constructor(
    private readonly output: PesTrack,
    readonly page: number,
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
  play(from: number, start: number, duration: number): void {
    const { name = "", cues = [] } = this.coming.subtitles ?? {};
    const options = { name, page: this.page, warn: this.warn, firstPts: start, durationMs: duration / TICKS_PER_MS };
    const skipped = from / TICKS_PER_MS;
    const shifted = (cue: Cue): Cue => ({ ...cue, start: Math.max(0, cue.start - skipped), end: cue.end - skipped });
    try {
      this.stream = new SubtitleStream([BLANK, ...cues.filter(({ end }) => end > skipped).map(shifted)], options);
    } catch (error) {
      this.fail(explain(error));
      this.stream = new SubtitleStream([BLANK], options);
    }
    this.next = start;
  }

  /** Sends every frame that starts before `limit`. */
  fill(limit: number): void {
    for (; this.stream && this.next + FRAME / 2 < limit; this.next += FRAME) {
      const pes = this.stream.read();
      if (pes) this.output.send(pes, (this.next - LEAD) * TICKS_PER_STAMP, SPREAD * TICKS_PER_STAMP);
    }
  }

  close(): void {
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
