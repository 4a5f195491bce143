import { createHash } from "node:crypto";
import { basename } from "node:path";
import { STAMP_HZ } from "../../core/clock.js";
import type { Condition } from "../../core/condition.js";
import type { Retry } from "../../core/retry.js";
import type { EncodeNeed } from "./assess.js";
import type { Media } from "./media.js";
import { type PlaylistEntry, titleOf } from "./playlist.js";
import { isPicture } from "./playlist-lines.js";
import type { Tags } from "./probe.js";

export type ClipState =
  /** Its files are being looked at. */
  | { name: "assessing" }
  /** Its files have changed, and are given time to stop. @property since monotonic seconds */
  | { name: "settling"; since: number }
  /** It waits for its turn in the encode queue, or is having it. */
  | ({ name: "encoding" } & EncodeNeed)
  /** @property target its file in the cache, if it was encoded */
  | { name: "ready"; media: Media; target?: string }
  | { name: "failed" };

export function keyOf(entry: PlaylistEntry): string {
  const { file, audio, subtitles, title, out, duration, from, until, isMusic, description } = entry;
  const details = [audio, subtitles, title, entry.in, out, duration, from, until, isMusic, description];
  return [file, ...details].join("\0").replace(/\0+$/, "");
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

  /** What its file says of itself, once that has been encoded. */
  tags: Tags = {};
  /** For a listing, which cannot wait until it has been encoded. */
  estimatedSeconds: number | undefined;
  private knownId: string | undefined;

  constructor(readonly entry: PlaylistEntry) {
    this.key = keyOf(entry);
  }

  get title(): string {
    return this.entry.title ?? this.tags.title ?? titleOf(this.entry);
  }

  get description(): string | undefined {
    return this.entry.description ?? this.tags.description;
  }

  /** A short name that no other entry has, for operators' requests. */
  get id(): string {
    this.knownId ??= createHash("sha1").update(this.key).digest("hex").slice(0, 12);
    return this.knownId;
  }

  get dates(): { from?: string; until?: string } | undefined {
    const { from, until } = this.entry;
    return from || until ? this.entry : undefined;
  }

  /** Whether it is a picture with no sound of its own. */
  get isSlide(): boolean {
    return isPicture(this.entry.file) && this.media?.sounds.length === 0;
  }

  get media(): Media | undefined {
    return this.state.name === "ready" ? this.state.media : undefined;
  }

  /** Undefined while it cannot be played. */
  get seconds(): number | undefined {
    return this.media ? this.media.duration / STAMP_HZ : this.estimatedSeconds;
  }

  /** Whether it is on its way to being ready. A playlist passes over it. */
  get isPending(): boolean {
    return this.state.name !== "ready" && this.state.name !== "failed" && this.estimatedSeconds === undefined;
  }
}

/** The first clip that has that title, path or file name, or else that id. */
export function findClip(clips: readonly Clip[], name: string): Clip | undefined {
  const isNamed = ({ title, entry }: Clip): boolean =>
    title === name || entry.file === name || basename(entry.file) === name;
  return clips.find(isNamed) ?? (/^[\da-f]{12}$/.test(name) ? clips.find(({ id }) => id === name) : undefined);
}
