import { existsSync } from "node:fs";
import { STAMP_HZ } from "../../core/clock.js";
import { UserError, type Warn } from "../../core/errors.js";
import type { Item } from "../lineup.js";
import type { Profile } from "../settings/profile.js";
import { type ClipLibrary, fingerprint } from "./library.js";
import { type PlaylistEntry, titleOf } from "./playlist.js";
import type { Clip } from "./survey.js";

/** An entry of a playlist, which follows its files as they are replaced, deleted and put back. */
export class Playable implements Item {
  readonly key: string;
  readonly title: string;
  /** Why it cannot be played. */
  failure: UserError | undefined;
  /** Settles when the latest preparation has. */
  prepared: Promise<void> = Promise.resolve();
  private clip: Clip | undefined;
  private state: string | undefined;
  private said: string | undefined;

  constructor(
    readonly entry: PlaylistEntry,
    private readonly profile: Profile,
    private readonly library: ClipLibrary,
    private readonly warn: Warn,
  ) {
    this.key = JSON.stringify(entry);
    this.title = titleOf(entry);
  }

  seconds(): number | undefined {
    return this.clip && this.clip.duration / STAMP_HZ;
  }

  /** Whether it is still being surveyed or encoded. */
  get isPending(): boolean {
    return !this.clip && !this.failure;
  }

  /** The clip, if it is ready. If its files have changed, it is prepared again in the background. */
  current(): Clip | undefined {
    let state: string;
    try {
      state = fingerprint(this.entry).text;
    } catch (error) {
      this.state = this.clip = undefined;
      this.fail(error);
      return undefined;
    }
    const track = (this.clip?.video ?? this.clip?.audio)?.track;
    const cacheWasCleared = track !== undefined && track.path !== this.entry.file && !existsSync(track.path);
    if (state !== this.state || cacheWasCleared) this.prepared = this.prepare(state);
    return this.clip;
  }

  /** Says, once, why filler takes its place. */
  complain(problem: string | undefined = this.failure?.message): void {
    if (problem && problem !== this.said) this.warn(`${problem}; filler takes its place`);
    this.said = problem ?? this.said;
  }

  private async prepare(state: string): Promise<void> {
    this.state = state;
    this.clip = this.failure = undefined;
    try {
      const clip = await this.library.prepare(this.entry, this.profile);
      if (this.state === state) [this.clip, this.said] = [clip, undefined];
    } catch (error) {
      if (this.state === state) this.fail(error);
    }
  }

  private fail(error: unknown): void {
    this.failure = error instanceof UserError ? error : new UserError(`${this.entry.file}: ${error}`);
  }
}
