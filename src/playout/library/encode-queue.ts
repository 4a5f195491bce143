import { type Condition, explain } from "../../core/condition.js";
import { MissingFfmpeg } from "../../io/ffmpeg.js";
import type { Surroundings } from "../background/host.js";
import { misfit, type Profile } from "../settings/profile.js";
import type { Treatment } from "../settings/treatment.js";
import { aimOf } from "./assess.js";
import type { Clip } from "./clip.js";
import type { Media } from "./media.js";

/** Urgent clips are encoded beside the others, until so many encodes run in all. */
const MAX_RUNNING = 4;
const TRIM_SECONDS = 60;
const THOROUGH_TRIM_SECONDS = 86_400;

/** A service's clips, as the queue sees them. */
export interface EncodeClient {
  readonly profile: Profile;
  readonly treatment: Treatment;
  readonly all: Iterable<Clip>;
  readonly hasReadyClip: boolean;
  readonly isAssessed: boolean;
  readonly isUrgent: boolean;
  coming(): Clip[];
  nextToEncode(): { clip: Clip; isComing: boolean } | undefined;
  /** Told that a clip's file in the cache has come, or has gone. */
  lose(clip: Clip): void;
  /** Told that it cannot be encoded, and is to play all the same. */
  sendAsItIs(clip: Clip, media: Media): void;
  fault(clip: Clip, error: unknown): void;
}

interface Running {
  client: EncodeClient;
  target: string;
  abort: AbortController;
}

function targetsOf(clips: Iterable<Clip>): string[] {
  const targets: string[] = [];
  for (const { state } of clips) if ("target" in state && state.target) targets.push(state.target);
  return targets;
}

/**
 * Encodes the clips of all services into the cache, and keeps that within its limit. One is encoded at a time, what
 * is about to be played first. A second may run for a service that has nothing at all to play.
 */
export class EncodeQueue {
  /** The latest word that there is no ffmpeg. */
  missingEncoder: MissingFfmpeg | undefined;
  /** The one that has waited longest is first. */
  private readonly clients = new Set<EncodeClient>();
  private readonly running = new Map<Clip, Running>();
  /** While the cache cannot hold all that is named, clips are encoded only as their turn comes. */
  private isCacheFull = false;
  private trim: "due" | "running" | "done" = "done";
  private isReleased = false;
  private nextTrim = 0;
  private nextThoroughTrim = 0;
  private readonly cacheCondition: Condition;

  /** @param limit in bytes */
  constructor(
    readonly folder: string,
    private readonly limit: number | undefined,
    private readonly surroundings: Surroundings,
  ) {
    this.cacheCondition = surroundings.conditions.open("cache", folder);
  }

  get isIdle(): boolean {
    return this.running.size === 0 && this.trim !== "running";
  }

  /** The clips that are being encoded. */
  get current(): Clip[] {
    return [...this.running.keys()];
  }

  join(client: EncodeClient): void {
    this.clients.add(client);
  }

  leave(client: EncodeClient): void {
    this.clients.delete(client);
  }

  isRunning(clip: Clip): boolean {
    return this.running.has(clip);
  }

  cancel(clip: Clip): void {
    this.running.get(clip)?.abort.abort();
  }

  /** Call it about twice a second. */
  tend(): void {
    const now = this.surroundings.host.clock.monotonic();
    if (now >= this.nextTrim && this.trim === "done") this.trim = "due";
    this.work();
  }

  /** Lets it begin. Until then it may yet turn out that the multiplex is refused, or only planned. */
  release(): void {
    this.isReleased = true;
    this.work();
  }

  /** Starts whatever can start. */
  work(): void {
    if (!this.isReleased) return;
    // Until every clip has been assessed, it is not known which files in the cache are named.
    if (this.trim === "due" && [...this.clients].every(({ isAssessed }) => isAssessed)) void this.trimCache();
    this.startUrgent();
    if (this.trim === "running") return;
    const running = [...this.running.values()];
    if (running.length > 1 || (running.length > 0 && !this.surroundings.isRealTime)) return;
    let chosen: { client: EncodeClient; clip: Clip; urgency: number } | undefined;
    for (const client of this.clients) {
      if (running.length > 0 && (client.hasReadyClip || running[0].client === client)) continue;
      const next = client.nextToEncode();
      if (!next || (this.isCacheFull && !next.isComing)) continue;
      if (targetsOf([next.clip])[0] === running.at(0)?.target) continue;
      const urgency = Number(next.isComing) + Number(!client.hasReadyClip);
      if (!chosen || urgency > chosen.urgency) chosen = { client, clip: next.clip, urgency };
    }
    if (chosen) void this.encode(chosen.client, chosen.clip);
  }

  private startUrgent(): void {
    for (const client of this.clients) {
      const next = client.isUrgent && this.running.size < MAX_RUNNING ? client.nextToEncode() : undefined;
      const isBeingMade = ({ target }: Running): boolean => target === targetsOf(next ? [next.clip] : [])[0];
      if (next?.isComing && ![...this.running.values()].some(isBeingMade)) void this.encode(client, next.clip);
    }
  }

  private async encode(client: EncodeClient, clip: Clip): Promise<void> {
    const { host, isRealTime, warn } = this.surroundings;
    const { state, entry: files } = clip;
    if (state.name !== "encoding") return;
    const { why, target, keepsPictures, pictureSeconds, fallback } = state;
    const [profile, wished] = aimOf(files, client.profile, client.treatment);
    const treatment = state.hasLogo ? wished : { ...wished, logo: undefined };
    const abort = new AbortController();
    const { signal } = abort;
    this.running.set(clip, { client, target, abort });
    this.clients.delete(client);
    this.clients.add(client);
    const fits = async (file: string): Promise<boolean> => {
      const trial = await host.run("surveyTrial", file);
      return "media" in trial && !misfit({ video: trial.media.video, sounds: [] }, profile);
    };
    try {
      // Another service, or another process, may have made it meanwhile.
      if (!(await host.stat(target).catch(() => undefined))) {
        await host.run("makeCacheFolder", this.folder);
        if (!clip.trouble && !signal.aborted) warn(`encoding ${files.file}, because ${why}`);
        const isBackground = isRealTime && !client.isUrgent;
        await host.encode({
          files,
          profile,
          treatment,
          keepsPictures,
          pictureSeconds,
          target,
          why,
          fits,
          keepTags: (tags) => host.run("rememberTags", { target, tags }),
          warn,
          signal,
          isBackground,
        });
        if (this.trim === "done") this.trim = "due";
      }
      if (!signal.aborted) client.lose(clip);
    } catch (error) {
      const isMissing = error instanceof MissingFfmpeg;
      if (isMissing && !fallback) this.missingEncoder = error;
      if (isMissing && fallback && !signal.aborted) {
        warn(`${error.message}; it goes on air as it is`);
        client.sendAsItIs(clip, fallback);
      } else if (!signal.aborted) {
        client.fault(clip, error);
      }
    }
    this.running.delete(clip);
    this.work();
  }

  private async trimCache(): Promise<void> {
    const { host, isRealTime } = this.surroundings;
    const now = host.clock.monotonic();
    const clients = [...this.clients];
    const named = clients.flatMap(({ all }) => targetsOf(all));
    // A stream that is made at full speed cannot wait for a clip to be encoded again.
    const needed = isRealTime ? clients.flatMap((client) => targetsOf(client.coming())) : named;
    const isThorough = now >= this.nextThoroughTrim;
    this.trim = "running";
    if (isThorough) this.nextThoroughTrim = now + THOROUGH_TRIM_SECONDS;
    try {
      const { folder } = this;
      const { dropped, hasRoom, limit } = await host.run("trimCache", {
        folder,
        limit: this.limit,
        named,
        needed,
        isThorough,
      });
      const gone = new Set(dropped);
      for (const client of gone.size > 0 ? this.clients : []) {
        for (const clip of [...client.all]) if (gone.has(targetsOf([clip])[0])) client.lose(clip);
      }
      this.isCacheFull = gone.size > 0 || (this.isCacheFull && !hasRoom);
      if (!this.isCacheFull) this.cacheCondition.recover();
      else
        this.cacheCondition.fail(
          `the clips need more than the cache's ${limit} bytes, so they are encoded again as their turn comes; raise cache.limit`,
        );
    } catch (error) {
      this.cacheCondition.fail(`cannot tidy the cache ${this.folder}: ${explain(error)}`);
    }
    this.nextTrim = this.cacheCondition.failure ? now + TRIM_SECONDS : this.nextThoroughTrim;
    this.trim = "done";
    this.work();
  }
}
