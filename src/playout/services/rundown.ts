import type { Condition } from "../../core/condition.js";
import { Resource } from "../background/resource.js";
import type { Clip } from "../library/clip.js";
import { type ClipOwner, ClipSet } from "../library/clip-set.js";
import type { EncodeQueue } from "../library/encode-queue.js";
import type { Media } from "../library/media.js";
import { type PlaylistEntry, type PlaylistOptions, withOwnTimes } from "../library/playlist.js";
import type { LoadedList } from "../loaders/list.js";
import { feedsOf } from "../settings/feed-settings.js";
import { musicEntries, namedEntries, slotsOf } from "../settings/multiplex-file.js";
import type { ServicePlan } from "../settings/plan.js";
import { covers, type Profile } from "../settings/profile.js";
import type { Treatment } from "../settings/treatment.js";
import { Lineup, type Place } from "./lineup.js";
import { RunningOrder } from "./running-order.js";
import { type Air, CHANGE_IGNORED, isSame } from "./track.js";

const CLIPS_FORESEEN = 3;
/** Not every file system changes a folder's time with its names, and a list's meaning depends on which files exist. */
const REFRESH_SECONDS = 60;
/** An edit waits this long for its new lists, so that the clip on air is not taken to have been removed. */
const LIST_PATIENCE_SECONDS = 2;

/** A folder or a list, and its last good entries. */
interface List {
  resource: Resource<LoadedList>;
  entries: PlaylistEntry[] | undefined;
  digest: string | undefined;
  /** For those entries, once the line-up has them. */
  clips: Clip[] | undefined;
}

/** What a service is to play: its lists, their clips, and its place among them. */
export class Rundown implements ClipOwner {
  readonly clips: ClipSet;
  readonly lineup: Lineup<Clip>;
  readonly order: RunningOrder<Clip>;
  /** What plays behind slides. */
  music: readonly Clip[] = [];
  /** Goes up whenever the line-up has been edited. */
  revision = 0;
  private readonly lists = new Map<string, List>();
  private readonly emptiness: Condition;
  /** Since when the line-up has been behind the plan or the lists. */
  private outdatedSince: number | undefined;
  private isEmpty = true;
  private logo: Resource<string> | undefined;
  readonly cacheFolder: string;

  /** @param makeRoomFor as a `ClipOwner`'s */
  constructor(
    private plan: ServicePlan,
    place: Place | undefined,
    encodes: EncodeQueue,
    private readonly air: Air,
    readonly makeRoomFor: (media: Media) => boolean,
  ) {
    this.clips = new ClipSet(this, encodes, air);
    this.lineup = new Lineup([], air.zone, place);
    this.order = new RunningOrder(this.lineup);
    this.emptiness = air.conditions.open("list", plan.settings.name);
    this.cacheFolder = encodes.folder;
    this.watchLogo();
    this.openLists();
  }

  get filler(): Clip | undefined {
    return this.lineup.filler;
  }

  get treatment(): Treatment {
    return this.plan.treatment;
  }

  /** Why its logo cannot be used, if it cannot. */
  get logoFailure(): unknown {
    return this.logo?.failure;
  }

  get profile(): Profile {
    return this.plan.format.profile;
  }

  get isTried(): boolean {
    return this.outdatedSince === undefined && this.clips.isGlanced && (this.logo?.isTried ?? true);
  }

  /** Why a list or folder has never been loaded, if one has not. */
  get failure(): unknown {
    return [...this.lists.values()].find(({ entries }) => !entries)?.resource.failure;
  }

  /** The clips that an operator may put on air. */
  get playable(): Clip[] {
    return [...this.clips.all].filter((clip) => !clip.entry.isMusic);
  }

  coming(): Clip[] {
    const { cued } = this.order;
    const coming = this.lineup.coming(CLIPS_FORESEEN, this.unixNow());
    return [
      ...(cued && "clip" in cued ? [cued.clip] : []),
      ...coming,
      ...(this.filler ? [this.filler] : []),
      ...this.music.slice(0, 1),
    ];
  }

  follow(plan: ServicePlan): void {
    const earlier = this.plan;
    this.plan = plan;
    const { profile } = plan.format;
    const hasSameLanguages = isSame(plan.treatment.languages, earlier.treatment.languages);
    if (!covers(profile, earlier.format.profile) || !hasSameLanguages) this.clips.startAgain();
    else if (profile !== earlier.format.profile || !isSame(plan.treatment, earlier.treatment)) this.clips.assessAgain();
    if (plan.treatment.logo?.file !== earlier.treatment.logo?.file) this.watchLogo();
    const sourcesOf = ({ settings, lists }: ServicePlan): unknown => [
      slotsOf(settings),
      settings.filler,
      settings.music,
      !settings.feed,
      feedsOf(settings).length > 0 && settings.name,
      lists,
    ];
    if (!isSame(sourcesOf(plan), sourcesOf(earlier))) this.openLists();
  }

  tend(): void {
    for (const { resource } of this.lists.values()) resource.tend();
    this.logo?.tend();
    const now = this.air.host.clock.monotonic();
    if (now - (this.outdatedSince ?? now) > LIST_PATIENCE_SECONDS) this.rebuild();
    this.clips.tend();
    this.lineup.review();
  }

  reload(): void {
    for (const { resource } of this.lists.values()) resource.reload();
    this.logo?.reload();
    this.clips.retry();
  }

  /** Makes the line-up from the lists that have come so far. */
  rebuild(): void {
    if (this.outdatedSince === undefined) return;
    const { settings } = this.plan;
    const { clips } = this;
    const slots = slotsOf(settings).map(({ play, ...slot }) => ({
      ...slot,
      isLive: slot.feed !== undefined,
      title: slot.title ?? (slot.feed && settings.name),
      items: play.flatMap((entry) => this.clipsOf(entry)),
    }));
    const isEmpty = !settings.feed && slots.every(({ items }) => items.length === 0);
    const isUnloaded = [...this.lists.values()].some(({ entries }) => !entries);
    this.outdatedSince = undefined;
    // A slip in the name of its only list should not take a service off air.
    if (isEmpty && isUnloaded && !this.isEmpty) return;
    this.isEmpty = isEmpty || settings.feed !== undefined;
    this.lineup.filler = settings.filler === undefined ? undefined : clips.clipFor({ file: settings.filler });
    this.music = musicEntries(settings).flatMap((entry) => this.clipsOf(entry));
    this.order.edit(slots, this.unixNow());
    this.revision++;
    clips.keepOnly([...slots.map(({ items }) => items), this.music, this.filler ? [this.filler] : []]);
    if (isEmpty && !isUnloaded) this.emptiness.fail(`${settings.name} has no clips to play; filler takes their place`);
    else this.emptiness.recover();
  }

  close(): void {
    for (const { resource } of this.lists.values()) resource.close();
    this.logo?.close();
    this.clips.close();
    this.emptiness.recover();
  }

  private unixNow(): number {
    return this.air.unixAt(this.air.now());
  }

  private clipsOf(entry: PlaylistEntry): Clip[] {
    const list = this.lists.get(JSON.stringify(entry));
    if (!list) return [this.clips.clipFor(withOwnTimes(entry))];
    list.clips ??= list.entries?.map((each) => this.clips.clipFor(each));
    return list.clips ?? [];
  }

  /** Each change of the logo makes other clips. */
  private watchLogo(): void {
    const { air, clips } = this;
    const file = this.treatment.logo?.file;
    const follow = (isFirst: boolean): void => (isFirst ? undefined : clips.assessAgain());
    this.logo?.close();
    this.logo = undefined;
    if (file === undefined) return;
    this.logo = new Resource(
      {
        kind: "logo",
        name: file,
        paths: [file],
        load: () => air.host.run("loadLogo", file),
        use: (_, isFirst) => follow(isFirst),
        consequence: () => "the clips go on without it",
        onFailure: follow,
      },
      air,
    );
  }

  private listOptions({ isMusic }: PlaylistEntry): PlaylistOptions {
    const { language, settings } = this.plan;
    return {
      language,
      strict: this.air.isStrict,
      cacheFolder: this.cacheFolder,
      isSoundOnly: settings.radio || isMusic,
    };
  }

  private openLists(): void {
    const named = new Set(this.plan.lists);
    const entries = namedEntries(this.plan.settings).filter(({ file }) => named.has(file));
    const wanted = new Map(entries.map((entry) => [JSON.stringify(entry), entry]));
    for (const [key, { resource }] of this.lists) {
      if (wanted.has(key)) continue;
      resource.close();
      this.lists.delete(key);
    }
    for (const [key, entry] of wanted) if (!this.lists.has(key)) this.lists.set(key, this.openList(entry));
    this.outdate();
  }

  /** Rebuilds the line-up, unless some list is still on its way. */
  private outdate(): void {
    this.outdatedSince ??= this.air.host.clock.monotonic();
    if ([...this.lists.values()].every(({ resource, entries }) => entries || resource.isTried)) this.rebuild();
  }

  private openList(entry: PlaylistEntry): List {
    const { air } = this;
    const list: List = {
      entries: undefined,
      digest: undefined,
      clips: undefined,
      resource: new Resource(
        {
          kind: "list",
          name: entry.file,
          paths: [entry.file],
          isBusy: !/\.\w+$/.test(entry.file),
          refreshSeconds: REFRESH_SECONDS,
          load: (warn) =>
            air.host.run("loadList", { entry, known: list.digest, options: this.listOptions(entry) }, warn),
          use: ({ entries, digest }, isFirst) => {
            const wasRefused = list.resource.failure !== undefined;
            if (entries) {
              list.entries = entries;
              list.digest = digest;
              list.clips = undefined;
              this.outdate();
            }
            if (!isFirst && (entries || wasRefused)) air.noteEdit("accepted");
          },
          consequence: () =>
            air.isOnAir && (list.entries || !this.isEmpty) ? CHANGE_IGNORED : "filler takes its place",
          onFailure: (isFirst) => (isFirst ? this.outdate() : air.noteEdit("refused")),
        },
        air,
      ),
    };
    return list;
  }
}
