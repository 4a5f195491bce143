import { STAMP_HZ } from "../../core/clock.js";
import type { Condition } from "../../core/condition.js";
import type { Retry } from "../../core/retry.js";
import type { Media } from "./media.js";
import { type PlaylistEntry, titleOf } from "./playlist.js";

export type ClipState =
  /** Its files are being looked at. */
  | { name: "assessing" }
  /** Its files have changed, and are given time to stop. @property since monotonic seconds */
  | { name: "settling"; since: number }
  /** It waits for its turn in the encode queue, or is having it. */
  | { name: "encoding"; why: string; target: string }
  /** @property target its file in the cache, if it was encoded */
  | { name: "ready"; media: Media; target?: string }
  | { name: "failed" };

export function keyOf({ file, audio = "", subtitles = "", title = "" }: PlaylistEntry): string {
  return audio || subtitles || title ? [file, audio, subtitles, title].join("\0") : file;
}

/** An entry of a playlist, and how far it is from being fit for air. Its `ClipSet` moves it from state to state. */
export class Clip {
  readonly key: string;
  state: ClipState = { name: "assessing" };
  /** Of its files when they were last seen; absent if they were not there. */
  fingerprint: string | undefined;
  /** Whether its files in that state have been seen to stay so. */
  isSettled = false;
  /** Present once it has failed with its files in that state. */
  trouble: { condition: Condition; retry: Retry; why: string } | undefined;

  constructor(readonly entry: PlaylistEntry) {
    this.key = keyOf(entry);
  }

  get title(): string {
    return titleOf(this.entry);
  }

  get media(): Media | undefined {
    return this.state.name === "ready" ? this.state.media : undefined;
  }

  /** Undefined while it cannot be played. */
  get seconds(): number | undefined {
    return this.media && this.media.duration / STAMP_HZ;
  }

  /** Whether it is on its way to being ready. A playlist passes over it. */
  get isPending(): boolean {
    return this.state.name !== "ready" && this.state.name !== "failed";
  }
}
