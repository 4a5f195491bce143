import { STAMP_HZ, TICKS_PER_STAMP } from "../../core/clock.js";
import { type Condition, explain } from "../../core/condition.js";
import type { Clip } from "../library/clip.js";
import type { Media } from "../library/media.js";
import type { ClipSubtitles, SubtitleWishes } from "../loaders/subtitles.js";
import type { Span, SubtitleOutput } from "./subtitle-outputs.js";
import type { Air } from "./track.js";

const MAX_REMEMBERED = 1000;
/** Subtitles that come when their clip is on air start this far ahead. */
const LATE_LEAD = 0.5 * STAMP_HZ;

/** One playing of a clip. It is `late` if the clip could not wait for its subtitles, which then join it. */
interface Turn {
  state: "loading" | "late" | "loaded";
  clip: Clip | undefined;
  subtitles?: ClipSubtitles;
  /** Present once it is on air. */
  span?: Span;
}

/** Loads the subtitles of whichever clip is on air, and times them. Its times are 90 kHz ticks. */
export class SubtitleTrack {
  private turn: Turn = { state: "loaded", clip: undefined };
  /** A clip whose subtitles are being drawn or extracted. One is at a time, and none twice at once. */
  private preparing: { clip: Clip; done: Promise<unknown> } | undefined;
  private readonly prepared = new WeakSet<Media>();
  /** A clip's file is read at each of its turns, but what is wrong with it is said once. */
  private readonly said = new Set<string>();
  private readonly condition: Condition;

  /** @param name the service's */
  constructor(
    private readonly outputs: readonly SubtitleOutput[],
    readonly wishes: SubtitleWishes,
    name: string,
    private readonly air: Air,
  ) {
    this.condition = air.conditions.open("subtitles", name);
  }

  get isLoading(): boolean {
    return this.turn.state === "loading";
  }

  /** Draws or extracts those of the clips that are coming, so that they are in the cache when their turn comes. */
  lookAhead(coming: readonly Clip[]): void {
    const clip = coming.find(({ media, entry }) => media && !entry.isMusic && !this.prepared.has(media));
    if (!clip || this.preparing) return;
    const order = { entry: clip.entry, wishes: this.wishes };
    this.keepBusy(clip, this.air.host.run("prepareSubtitles", order));
  }

  /** Starts to load those of the next clip, or of none. */
  prepare(clip: Clip | undefined): void {
    this.turn = { state: clip ? "loading" : "loaded", clip };
    this.condition.recover();
    if (clip) void this.load(this.turn, clip);
  }

  giveUp(): void {
    if (this.turn.state === "loading") this.turn.state = "late";
  }

  /** Starts on that clip, whose own time `from` goes on air at `start`. */
  play(from: number, start: number, duration: number): void {
    const { turn } = this;
    const inPoint = Math.round((turn.clip?.entry.in ?? 0) * STAMP_HZ);
    turn.span = { shift: start - from - inPoint, start, end: start + duration };
    if (turn.state === "late")
      this.condition.failQuietly(`the subtitles of ${turn.clip?.entry.file} are not ready yet`);
    for (const output of this.outputs) output.play(turn.subtitles, turn.span);
  }

  /** Hands on every screen that appears before `limit`. */
  fill(limit: number): void {
    for (const output of this.outputs) output.fill?.(limit);
  }

  /** @param until in 27 MHz ticks */
  advance(until: number): void {
    for (const output of this.outputs) output.advance?.(this.now, until / TICKS_PER_STAMP);
  }

  /** Clears the screen, because the pictures have stopped. */
  stop(): void {
    this.prepare(undefined);
    this.play(0, this.now, 0);
  }

  private get now(): number {
    return this.air.now() / TICKS_PER_STAMP;
  }

  private keepBusy(clip: Clip, work: Promise<unknown>): void {
    if (clip.media) this.prepared.add(clip.media);
    const finish = (): void => {
      this.preparing = undefined;
    };
    this.preparing = { clip, done: work.then(finish, finish) };
  }

  private async load(turn: Turn, clip: Clip): Promise<void> {
    if (this.preparing?.clip === clip) await this.preparing.done;
    if (turn !== this.turn) return;
    const loading = this.air.host.run("loadSubtitles", { entry: clip.entry, wishes: this.wishes }, this.warn);
    if (!this.preparing) this.keepBusy(clip, loading);
    const subtitles = await loading.catch((error) => ({
      teletext: undefined,
      bitmaps: [],
      problems: [explain(error)],
    }));
    if (turn !== this.turn) return;
    turn.subtitles = subtitles;
    turn.state = "loaded";
    this.condition.recover();
    for (const why of subtitles.problems) this.fail(why);
    if (!turn.span) return;
    const span = { ...turn.span, start: Math.max(turn.span.start, this.now + LATE_LEAD) };
    if (span.start < span.end) for (const output of this.outputs) output.play(subtitles, span);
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
