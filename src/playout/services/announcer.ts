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

  get isUrgent(): boolean {
    return this.wanted?.isPending ?? false;
  }

  /** Why the wanted one cannot be shown, if it cannot. */
  get trouble(): string | undefined {
    return this.wanted?.state.name === "failed" ? this.wanted.trouble?.why : undefined;
  }

  /** What should be on air. One that is being replaced stays until the new one is ready. */
  choose(): Clip | undefined {
    if (!this.wanted || this.wanted.media) this.shown = this.wanted;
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
    const earlier = this.plan;
    this.plan = plan;
    if (isSame([plan.format.profile, plan.treatment], [earlier.format.profile, earlier.treatment])) return;
    this.treatment = { ...plan.treatment, logo: undefined };
    this.clips.startAgain();
  }

  private clipFor(entry: PlaylistEntry): Clip {
    return this.clips.clipFor(isPicture(entry.file) && !entry.audio ? { ...entry, duration: PICTURE_SECONDS } : entry);
  }

  private keepWanted(): void {
    this.clips.keepOnly([this.offered, this.coming(), this.shown ? [this.shown] : []]);
  }
}
