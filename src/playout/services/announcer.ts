import type { Surroundings } from "../background/host.js";
import type { Clip } from "../library/clip.js";
import { type ClipOwner, ClipSet } from "../library/clip-set.js";
import type { EncodeQueue } from "../library/encode-queue.js";
import type { PlaylistEntry } from "../library/playlist.js";
import { isPicture } from "../library/playlist-lines.js";
import type { ServicePlan } from "../settings/plan.js";
import type { Profile } from "../settings/profile.js";
import type { Treatment } from "../settings/treatment.js";
import { isSame } from "./track.js";

/** A picture is looped, so only this many seconds of it need be encoded before it can be shown. */
const PICTURE_SECONDS = 1;

/** Makes announcements ready in a service's format: the one that is wanted, and those that may be. */
export class Announcer implements ClipOwner {
  treatment: Treatment;
  readonly consequence = "it cannot be an announcement";
  readonly clips: ClipSet;
  private offered: Clip[] = [];
  private wanted: Clip | undefined;
  private shown: Clip | undefined;

  constructor(
    private plan: ServicePlan,
    encodes: EncodeQueue,
    surroundings: Surroundings,
  ) {
    this.treatment = { ...plan.treatment, logo: undefined };
    this.clips = new ClipSet(this, encodes, surroundings);
  }

  get profile(): Profile {
    return this.plan.format.profile;
  }

  get isWanted(): boolean {
    return this.wanted !== undefined;
  }

  get isUrgent(): boolean {
    return this.wanted?.isPending ?? false;
  }

  /** Why the wanted one cannot be shown, if it cannot. */
  get trouble(): string | undefined {
    return this.wanted?.state.name === "failed" ? this.wanted.trouble?.why : undefined;
  }

  /** What should be on air. One that is being replaced stays until the new one is ready. One that fails gives way. */
  choose(): Clip | undefined {
    if (!this.wanted || this.wanted.media) this.shown = this.wanted;
    else if (this.shown?.state.name === "failed") this.shown = undefined;
    return this.shown;
  }

  canShow({ file }: PlaylistEntry): boolean {
    return !(this.plan.settings.radio && isPicture(file));
  }

  coming(): Clip[] {
    return this.wanted ? [this.wanted] : [];
  }

  makeRoomFor(): boolean {
    return false;
  }

  offer(entries: readonly PlaylistEntry[]): void {
    this.offered = entries.filter((entry) => this.canShow(entry)).map((entry) => this.clipFor(entry));
    this.keepWanted();
  }

  want(entry: PlaylistEntry | undefined): void {
    this.wanted = entry && this.canShow(entry) ? this.clipFor(entry) : undefined;
    this.choose();
    this.keepWanted();
  }

  follow(plan: ServicePlan): void {
    const earlier = [this.profile, this.treatment];
    const treatment = { ...plan.treatment, logo: undefined };
    this.plan = plan;
    if (isSame([this.profile, treatment], earlier)) return;
    this.treatment = treatment;
    this.clips.startAgain();
  }

  private clipFor(entry: PlaylistEntry): Clip {
    const duration = Math.min(entry.duration ?? PICTURE_SECONDS, PICTURE_SECONDS);
    return this.clips.clipFor(isPicture(entry.file) && !entry.audio ? { ...entry, duration } : entry);
  }

  private keepWanted(): void {
    this.clips.keepOnly([this.offered, this.coming(), this.shown ? [this.shown] : []]);
  }
}
