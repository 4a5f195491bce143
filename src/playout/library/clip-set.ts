import { explain } from "../../core/condition.js";
import { Retry } from "../../core/retry.js";
import type { Surroundings } from "../background/host.js";
import type { Profile } from "../settings/profile.js";
import type { Treatment } from "../settings/treatment.js";
import { type Assessment, irregularClip, missingClip } from "./assess.js";
import { Clip, keyOf } from "./clip.js";
import type { EncodeClient, EncodeQueue } from "./encode-queue.js";
import { FileChanged } from "./file-reader.js";
import { fingerprintOf, type Media, pathsOf } from "./media.js";
import type { PlaylistEntry } from "./playlist.js";

/** A file that has not changed for this long has stopped growing. */
const SETTLE_SECONDS = 1.5;
const RETRY_SECONDS = { first: 4, longest: 3600 };
const BATCH_CLIPS = 250;
/** At each round, so many clips are looked at besides those that are coming or settling. */
const ROUTINE_LOOKS = 4;
const ROUND_SECONDS = 0.9;

export interface ClipOwner {
  readonly profile: Profile;
  readonly treatment: Treatment;
  /** What follows from a clip's failure, if not filler. */
  readonly consequence?: string;
  /** Whether someone is waiting to see the clip that is coming. */
  readonly isUrgent?: boolean;
  /** The clips that are on air, or would be next if they were ready, in that order. */
  coming(): Clip[];
  /** Asked about a clip that does not fit. Returns whether the profile has been changed so that it does. */
  makeRoomFor(media: Media): boolean;
}

/** The clips of one service. It follows their files as they are replaced, deleted and put back, and makes them ready. */
export class ClipSet implements EncodeClient {
  /** Goes up whenever a clip changes its state. */
  revision = 0;
  private readonly clips = new Map<string, Clip>();
  /** Two queues, so that the reading of a large file holds up no small one. */
  private readonly toAssess = { small: new Set<Clip>(), large: new Set<Clip>() };
  private readonly isAssessing = { small: false, large: false };
  private readonly toEncode = new Set<Clip>();
  private readonly settling = new Set<Clip>();
  private readonly failed = new Set<Clip>();
  private routine: Iterator<Clip> = this.clips.values();
  private nextRound = 0;
  private readyCount = 0;

  constructor(
    private readonly owner: ClipOwner,
    private readonly encodes: EncodeQueue,
    private readonly surroundings: Surroundings,
  ) {
    encodes.join(this);
  }

  get profile(): Profile {
    return this.owner.profile;
  }

  get treatment(): Treatment {
    return this.owner.treatment;
  }

  get isUrgent(): boolean {
    return this.owner.isUrgent ?? false;
  }

  get all(): Iterable<Clip> {
    return this.clips.values();
  }

  get hasReadyClip(): boolean {
    return this.readyCount > 0;
  }

  get pendingCount(): number {
    return this.clips.size - this.readyCount - this.failed.size;
  }

  /** Whether every clip has had its first, quick look. */
  get isGlanced(): boolean {
    return this.toAssess.small.size === 0;
  }

  get isAssessed(): boolean {
    return this.isGlanced && this.toAssess.large.size === 0;
  }

  /** Whether nothing is left to do until a file changes or a retry is due. */
  get isIdle(): boolean {
    return this.isAssessed && this.toEncode.size === 0 && this.settling.size === 0;
  }

  clipFor(entry: PlaylistEntry): Clip {
    const known = this.clips.get(keyOf(entry));
    if (known) return known;
    const clip = new Clip(entry);
    this.clips.set(clip.key, clip);
    this.toAssess.small.add(clip);
    return clip;
  }

  /** Forgets the clips that are in none of these lists, and sets to work on any new ones. */
  keepOnly(lists: Iterable<readonly Clip[]>): void {
    const wanted = new Set<Clip>();
    for (const list of lists) for (const clip of list) wanted.add(clip);
    for (const clip of this.clips.values()) {
      if (wanted.has(clip)) continue;
      this.forgetTrouble(clip);
      this.enter(clip, { name: "assessing" });
      this.clips.delete(clip.key);
    }
    this.work();
  }

  /** After a change of profile, or on request. What is ready stays so meanwhile. */
  assessAgain(clips: Iterable<Clip> = this.clips.values()): void {
    for (const clip of clips) {
      if (clip.state.name === "encoding") this.enter(clip, { name: "assessing" });
      if (clip.state.name !== "settling") this.toAssess.small.add(clip);
    }
    this.work();
  }

  /** After a change of profile that no clip can be assumed to fit. */
  startAgain(): void {
    for (const clip of this.clips.values()) this.enter(clip, { name: "assessing" });
    this.assessAgain();
  }

  /** Tries what has failed again now. */
  retry(): void {
    this.assessAgain([...this.failed]);
  }

  /** Takes what went wrong while a clip was being played or encoded. */
  fault(clip: Clip, error: unknown): void {
    if (this.clips.get(clip.key) !== clip) return;
    if (error instanceof FileChanged) this.notice(clip, undefined);
    else if (clip.state.name === "ready" && clip.state.target && isMissing(error)) this.lose(clip);
    else this.fail(clip, explain(error));
  }

  /** Looks for changes, and retries. Call it about twice a second. */
  tend(): void {
    const now = this.surroundings.host.clock.monotonic();
    if (now < this.nextRound) return;
    this.nextRound = Number.POSITIVE_INFINITY;
    this.assessAgain([...this.failed].filter(({ trouble }) => trouble?.retry.isDue(now)));
    this.lookRound().finally(() => {
      this.nextRound = now + ROUND_SECONDS;
    });
  }

  close(): void {
    this.keepOnly([]);
    this.encodes.leave(this);
  }

  coming(): Clip[] {
    return this.owner.coming();
  }

  nextToEncode(): { clip: Clip; isComing: boolean } | undefined {
    const isWaiting = (clip: Clip): boolean => this.toEncode.has(clip) && !this.encodes.isRunning(clip);
    if (this.toEncode.size === 0) return undefined;
    const coming = this.coming().find(isWaiting);
    if (coming) return { clip: coming, isComing: true };
    for (const clip of this.toEncode) if (isWaiting(clip)) return { clip, isComing: false };
    return undefined;
  }

  /** Its file in the cache has come, or has gone. */
  lose(clip: Clip): void {
    this.enter(clip, { name: "assessing" });
    this.assessAgain([clip]);
  }

  sendAsItIs(clip: Clip, media: Media): void {
    this.forgetTrouble(clip);
    this.enter(clip, { name: "ready", media });
  }

  /** The one place where a clip changes its state, and so its place in the queues. */
  private enter(clip: Clip, state: Clip["state"]): void {
    if (clip.state.name === "ready") this.readyCount--;
    if (clip.state.name === "encoding") this.encodes.cancel(clip);
    clip.state = state;
    this.revision++;
    for (const queue of [this.toAssess.small, this.toAssess.large, this.toEncode, this.settling, this.failed])
      queue.delete(clip);
    if (state.name === "ready") this.readyCount++;
    if (state.name === "encoding") this.toEncode.add(clip);
    if (state.name === "settling") this.settling.add(clip);
    if (state.name === "failed") this.failed.add(clip);
  }

  private fail(clip: Clip, why: string): void {
    const { conditions, host } = this.surroundings;
    const isKnown = clip.trouble?.why === why;
    clip.trouble ??= {
      condition: conditions.open("clip", clip.entry.file),
      retry: new Retry(RETRY_SECONDS.first, RETRY_SECONDS.longest),
      why,
    };
    clip.trouble.why = why;
    const message = `${why}; ${this.owner.consequence ?? "filler takes its place"}`;
    if (isKnown) clip.trouble.condition.failQuietly(message);
    else clip.trouble.condition.fail(message);
    clip.trouble.retry.failed(host.clock.monotonic());
    this.enter(clip, { name: "failed" });
  }

  private forgetTrouble(clip: Clip): void {
    clip.trouble?.condition.recover();
    clip.trouble = undefined;
  }

  /** Its files look different. */
  private notice(clip: Clip, fingerprint: string | undefined): void {
    this.forgetTrouble(clip);
    clip.fingerprint = fingerprint;
    clip.isSettled = false;
    if (this.surroundings.isRealTime)
      this.enter(clip, { name: "settling", since: this.surroundings.host.clock.monotonic() });
    else this.lose(clip);
  }

  /** Once a routine look has found a change there may be thousands, so each earns a further look. */
  private async lookRound(): Promise<void> {
    for (const clip of new Set([...this.coming(), ...this.settling])) await this.look(clip);
    for (let left = Math.min(ROUTINE_LOOKS, this.clips.size); left > 0; left--) {
      let next = this.routine.next();
      if (next.done) {
        this.routine = this.clips.values();
        next = this.routine.next();
      }
      if (!next.done && (await this.look(next.value))) left += 2;
    }
  }

  /** Returns whether its files have changed. */
  private async look(clip: Clip): Promise<boolean> {
    const { host } = this.surroundings;
    const { state } = clip;
    if (state.name === "assessing") return false;
    const fingerprints: string[] = [];
    let absence: string | undefined;
    for (const path of pathsOf(clip.entry)) {
      try {
        const status = await host.stat(path);
        if (!status.isFile()) absence ??= irregularClip(path).message;
        fingerprints.push(fingerprintOf(status));
      } catch (error) {
        absence ??= missingClip(path, error).message;
      }
    }
    const target = state.name === "ready" ? state.target : undefined;
    const isUncached = target !== undefined && !(await host.stat(target).catch(() => undefined));
    if (clip.state !== state || this.clips.get(clip.key) !== clip) return false;

    if (absence !== undefined) {
      clip.fingerprint = undefined;
      if (state.name === "failed" && clip.trouble?.why === absence) return false;
      this.fail(clip, absence);
      return true;
    }
    if (fingerprints.join() !== clip.fingerprint) {
      const isKnownToGrow = state.name === "settling";
      this.notice(clip, fingerprints.join());
      return !isKnownToGrow;
    }
    if (state.name === "settling" && host.clock.monotonic() - state.since >= SETTLE_SECONDS) {
      clip.isSettled = true;
      this.lose(clip);
    }
    if (isUncached) this.lose(clip);
    return false;
  }

  private work(): void {
    for (const size of ["small", "large"] as const) {
      if (this.isAssessing[size] || this.toAssess[size].size === 0) continue;
      this.isAssessing[size] = true;
      this.assess(size).finally(() => {
        this.isAssessing[size] = false;
        this.work();
        this.encodes.work();
      });
    }
  }

  private async assess(size: "small" | "large"): Promise<void> {
    const { host, isRealTime } = this.surroundings;
    const queue = this.toAssess[size];
    const batch = new Set(this.coming().filter((clip) => queue.has(clip)));
    for (const clip of queue) {
      if (batch.size >= BATCH_CLIPS) break;
      batch.add(clip);
    }
    const clips = [...batch].slice(0, size === "large" ? 1 : BATCH_CLIPS);
    const states = clips.map(({ state }) => state);
    const { profile, treatment } = this;
    // At the start, what can play as it is does so at once.
    const isHurried = !isRealTime || !this.surroundings.isOnAir;
    const order = clips.map(({ entry, isSettled }) => ({ files: entry, isSettled: isSettled || isHurried }));
    const assessments = await host
      .run("assessClips", {
        clips: order,
        profile,
        treatment,
        cacheFolder: this.encodes.folder,
        readsLarge: size === "large",
      })
      .catch((error): Assessment[] => [{ verdict: "failed", why: explain(error) }]);
    for (const [index, assessment] of assessments.entries()) {
      const clip = clips[index];
      const isSameAim = profile === this.profile && treatment === this.treatment;
      const isCurrent = queue.has(clip) && clip.state === states[index] && isSameAim;
      if (isCurrent) this.follow(clip, assessment);
    }
  }

  private follow(clip: Clip, assessment: Assessment): void {
    const { fingerprint } = assessment;
    if (fingerprint !== undefined && fingerprint !== clip.fingerprint) {
      const wasSettled = clip.isSettled;
      this.forgetTrouble(clip);
      clip.isSettled = false;
      if (wasSettled) {
        this.notice(clip, fingerprint);
        return;
      }
    }
    clip.fingerprint = fingerprint ?? clip.fingerprint;
    switch (assessment.verdict) {
      case "ready":
        clip.trouble?.condition.recover();
        clip.tags = assessment.tags ?? {};
        this.enter(clip, { name: "ready", media: assessment.media, target: assessment.target });
        break;
      case "large":
        this.toAssess.small.delete(clip);
        this.toAssess.large.add(clip);
        break;
      case "fresh":
        this.notice(clip, fingerprint);
        break;
      case "failed":
        this.fail(clip, assessment.why);
        break;
      case "unfit":
        if (assessment.media && this.owner.makeRoomFor(assessment.media)) break;
        if (assessment.isFresh && !clip.isSettled && this.surroundings.isRealTime) this.notice(clip, fingerprint);
        else this.enter(clip, { name: "encoding", ...assessment.need });
    }
  }
}

function isMissing(error: unknown): boolean {
  return error instanceof Error && (error.cause as NodeJS.ErrnoException | undefined)?.code === "ENOENT";
}
