import type { GuideEvent } from "../../content/epg/guide.js";
import type { Condition } from "../../core/condition.js";
import type { Stage } from "../../core/stage.js";
import type { PidQueue } from "../../multiplexer/pid-queue.js";
import { QueueGroup } from "../../multiplexer/queue-group.js";
import { findDescriptor } from "../../psi/index.js";
import { describeComponents } from "../../psi/live/components.js";
import type { RepeatedTable, ServiceSignalling } from "../../psi/live/multiplex-tables.js";
import { caDescriptors } from "../../scrambling/ca-signalling.js";
import { Scrambler } from "../../scrambling/scrambler.js";
import type { Clip } from "../library/clip.js";
import type { EncodeQueue } from "../library/encode-queue.js";
import type { Format } from "../library/format.js";
import type { Media } from "../library/media.js";
import { feedsOf } from "../settings/feed-settings.js";
import { type MultiplexSettings, namingOf } from "../settings/multiplex-file.js";
import {
  findFormat,
  identityOf,
  languagePids,
  PIDS_PER_SERVICE,
  pidOfRole,
  profileWishesOf,
  type ServicePlan,
} from "../settings/plan.js";
import { misfit, widened } from "../settings/profile.js";
import type { SavedService } from "../state-file.js";
import { Airings, type EndedAiring } from "./airings.js";
import { Announcer } from "./announcer.js";
import { ApplicationTrack } from "./application-track.js";
import { Captions } from "./captions.js";
import type { Feed } from "./feed.js";
import { preferFedComponents } from "./feed-overrides.js";
import { FeedPids, type Feeds } from "./feeds.js";
import { NowNext } from "./now-next.js";
import { ProgrammeTrack } from "./programme-track.js";
import { Rundown } from "./rundown.js";
import { presentationOf } from "./stream-entries.js";
import { Supervised } from "./supervised.js";
import { TeletextTrack } from "./teletext-track.js";
import { type Air, isSame, type StreamEntry, type Track } from "./track.js";

/** What a multiplex gives its services, besides the air. */
export interface Facilities {
  encodes: EncodeQueue;
  feeds: Feeds;
  /** The queue of a PID, whoever had it last. */
  queueOf(pid: number): PidQueue;
  /** Whether the multiplex has room for the service with that plan. */
  hasRoomFor(plan: ServicePlan): boolean;
  announce(id: number, events: GuideEvent[]): void;
  /** Told of each thing that has left the air. */
  onAired(plan: ServicePlan, airing: EndedAiring): void;
}

/** The tracks that a service has only if its settings ask for them. */
const OPTIONAL_TRACKS = ["teletext", "hbbtv"] as const;

function isWanted(track: (typeof OPTIONAL_TRACKS)[number], { settings }: ServicePlan): boolean {
  return settings[track] !== undefined || (track === "teletext" && settings.subtitles !== undefined);
}

/** One service on air: a list of tracks, and how they are described. */
export class Service {
  readonly queues: QueueGroup;
  readonly rundown: Rundown;
  readonly announcer: Announcer;
  readonly airings = new Airings();
  scrambler: Stage | undefined;
  private readonly programme: Supervised<ProgrammeTrack>;
  private readonly tracks = new Map<string, Supervised<Track<ServicePlan>>>();
  private readonly feedPids: FeedPids;
  private readonly captions = new Captions();
  private readonly eventIds: Map<string, number>;
  private readonly filler: Condition;
  private scrambledPids = new Set<number>();
  private isChoosingFormat = false;

  /** @param saved what an earlier run knew of it */
  constructor(
    public plan: ServicePlan,
    saved: SavedService | undefined,
    private readonly facilities: Facilities,
    private readonly air: Air,
  ) {
    const { encodes, feeds } = facilities;
    const { name } = plan.settings;
    this.queues = new QueueGroup(name);
    this.filler = air.conditions.open("service", name);
    this.feedPids = new FeedPids(feeds.pids, saved?.feedPids ?? []);
    this.eventIds = new Map(saved?.eventIds);
    this.rundown = new Rundown(plan, saved?.place, encodes, air, (media) => this.makeRoomFor(media));
    this.announcer = new Announcer(plan, encodes, air);
    const nowNext = new NowNext((events) => facilities.announce(this.plan.id, events));
    const parts = {
      rundown: this.rundown,
      announcer: this.announcer,
      airings: this.airings,
      nowNext,
      captions: this.captions,
      feeds,
      feedPids: this.feedPids,
      claim: this.claim,
    };
    this.programme = new Supervised(name, () => new ProgrammeTrack(this.plan, parts, air), air);
    this.tracks.set("programme", this.programme);
    this.followTracks(undefined);
  }

  /** Whether filler is standing in for a clip or a feed. */
  get isStandingIn(): boolean {
    return this.programme.part?.isStandingIn ?? true;
  }

  /** The feed that it should be playing. */
  get feed(): Feed | undefined {
    return this.programme.part?.feed;
  }

  /** Absent if it has none, or while that is down. */
  get application(): ApplicationTrack | undefined {
    return this.tracks.get("hbbtv")?.part as ApplicationTrack | undefined;
  }

  get isTried(): boolean {
    return [...this.tracks.values()].every(({ part }) => part?.isTried ?? true);
  }

  /** Why its pages or its application cannot be loaded, if one cannot. */
  get failure(): unknown {
    return [...this.tracks.values()].map(({ part }) => part?.failure).find(Boolean);
  }

  /** Its own queues, and those of its feed. */
  get groups(): QueueGroup[] {
    const input = this.programme.part?.input;
    return input ? [this.queues, input] : [this.queues];
  }

  /** Moves to a new plan, and disturbs only the tracks that differ. */
  follow(plan: ServicePlan): void {
    const earlier = this.plan;
    this.plan = plan;
    this.rundown.follow(plan);
    this.announcer.follow(plan);
    const { order } = this.rundown;
    if (order.feed && !feedsOf(plan.settings).some((feed) => isSame(feed, order.feed))) order.resume();
    for (const name of OPTIONAL_TRACKS) {
      if (isWanted(name, plan)) continue;
      this.tracks.get(name)?.close();
      this.tracks.delete(name);
    }
    this.each((track) => track.follow(plan));
    this.followTracks(earlier);
    this.air.describeAgain();
  }

  /** Returns false if a track has to wait for the disk first. */
  advance(until: number): boolean {
    let isDone = true;
    for (const track of this.tracks.values())
      if (track.attempt((part) => part.advance(until)) === false) isDone = false;
    if (this.isStandingIn) this.filler.failQuietly(`${this.plan.settings.name} is playing filler`);
    else this.filler.recover();
    return isDone;
  }

  giveUp(): void {
    this.each((track) => track.giveUp?.());
  }

  tend(): void {
    for (const track of this.tracks.values()) track.tend();
    this.each((track) => track.tend());
    this.reviewFormat();
    this.reportAired();
  }

  /** Reports what has left the air since it was last called. */
  reportAired(): void {
    for (const airing of this.airings.takeEnded(this.air.played())) this.facilities.onAired(this.plan, airing);
  }

  reload(): void {
    this.each((track) => track.reload());
  }

  moveClock(seconds: number): void {
    this.programme.attempt((track) => track.moveClock(seconds));
  }

  close(ending: "stopped" | "edit"): void {
    this.reportAired();
    for (const airing of this.airings.cutOff(this.air.played(), ending)) this.facilities.onAired(this.plan, airing);
    this.announcer.clips.close();
    for (const track of this.tracks.values()) track.close();
    this.tracks.clear();
    this.rundown.close();
    this.feedPids.close();
    this.filler.recover();
    for (const queue of this.queues.ownQueues) queue.clear();
  }

  describe(multiplex: MultiplexSettings): ServiceSignalling {
    const { plan } = this;
    const { id, settings, format, key } = plan;
    const { PCR_PID = pidOfRole(plan, "main"), program_info_descriptor_loop = [] } =
      this.programme.attempt(({ clock }) => clock) ?? {};
    const streams = this.each((track) => track.streams()).flat();
    const rank = ({ elementary_PID: pid }: StreamEntry): number => (pid < plan.basePid + PIDS_PER_SERVICE ? pid : 0);
    // Every PID that the feed has been given, whether or not the PMT lists it just now.
    this.scrambledPids = new Set([
      pidOfRole(plan, "main"),
      pidOfRole(plan, "teletext"),
      ...[...languagePids(plan, "sound"), ...languagePids(plan, "subtitles")].map(({ pid }) => pid),
      ...this.feedPids.given.values(),
    ]);
    streams.sort((a, b) => rank(a) - rank(b));
    const { type: ownType, picture } = presentationOf(format.profile, streams);
    const { feed } = this;
    const components = describeComponents(streams, picture, plan.language);
    const fed = feed?.sdt?.service_descriptor_loop ?? [];
    // Sets store the type, so it is the feed's even while filler stands in, and a slot's feed does not change it.
    const fedType =
      settings.feed && !settings.radio ? findDescriptor(fed, "service_descriptor")?.service_type : undefined;
    const type = fedType ?? ownType;
    const descriptors = feed?.isOnAir ? preferFedComponents(components.descriptors, fed) : components.descriptors;
    return {
      id,
      type,
      pmtPid: pidOfRole(plan, "pmt"),
      channelNumber: settings.number,
      pmt: {
        PCR_PID,
        program_info_descriptor_loop: [...program_info_descriptor_loop, ...(key ? caDescriptors(key) : [])],
        stream_loop: components.streams,
      },
      sdt: {
        EIT_schedule_flag: multiplex.guide !== undefined || !settings.feed || feed?.sdt?.EIT_schedule_flag === true,
        EIT_present_following_flag: true,
        free_CA_mode: key !== undefined || (feed?.isOnAir && feed.sdt?.free_CA_mode) === true,
        service_descriptor_loop: [namingOf(settings, multiplex, type), ...descriptors],
      },
    };
  }

  tables(): RepeatedTable[] {
    return this.each((track) => track.tables?.() ?? []).flat();
  }

  save(): SavedService {
    const { air, plan } = this;
    return {
      ...identityOf(plan),
      place: this.rundown.lineup.placeAt(air.unixAt(air.now())),
      feedPids: [...this.feedPids.given],
      eventIds: [...this.eventIds],
    };
  }

  private each<Result>(use: (track: Track<ServicePlan>) => Result): Result[] {
    return [...this.tracks.values()].flatMap((track) => track.attempt((part) => [use(part)]) ?? []);
  }

  private readonly claim = (pid: number): PidQueue => {
    const queue = this.facilities.queueOf(pid);
    queue.clear();
    if (!this.queues.ownQueues.includes(queue)) {
      this.queues.ownQueues.push(queue);
      this.air.describeAgain();
    }
    return queue;
  };

  private followTracks(earlier: ServicePlan | undefined): void {
    const { air, claim, plan } = this;
    const makers = {
      teletext: () => new TeletextTrack(this.plan, this.captions, claim, air),
      hbbtv: () => new ApplicationTrack(this.plan, this.eventIds, claim, air),
    };
    for (const name of OPTIONAL_TRACKS) {
      if (!isWanted(name, plan) || this.tracks.has(name)) continue;
      this.tracks.set(name, new Supervised<Track<ServicePlan>>(`${plan.settings.name}'s ${name}`, makers[name], air));
    }
    if (!isSame(plan.key, earlier?.key))
      this.scrambler = plan.key && new Scrambler(plan.key, (pid) => this.scrambledPids.has(pid));
  }

  private adopt(format: Format): boolean {
    const plan = { ...this.plan, format };
    if (!this.facilities.hasRoomFor(plan)) return false;
    this.follow(plan);
    return true;
  }

  private makeRoomFor(media: Media): boolean {
    const { format, settings } = this.plan;
    if (format.basis !== "sample") return false;
    const profile = widened(format.profile, profileWishesOf(settings), media);
    const needsRoom = misfit(media, format.profile) !== undefined;
    return needsRoom && misfit(media, profile) === undefined && this.adopt({ profile, basis: "sample" });
  }

  /** A format that rested on little is settled once more is known. */
  private reviewFormat(): void {
    const { plan, rundown } = this;
    const { profile, basis } = plan.format;
    if (basis === "settled" || this.isChoosingFormat) return;
    if (basis === "sample") {
      if (rundown.isTried && rundown.clips.isAssessed) this.plan = { ...plan, format: { profile, basis: "settled" } };
      return;
    }
    const hasCome = ({ state }: Clip): boolean => state.name === "ready" || state.name === "encoding";
    if (![...rundown.clips.all].some((clip) => clip !== rundown.filler && !clip.entry.isMusic && hasCome(clip))) return;
    this.isChoosingFormat = true;
    findFormat(plan, this.facilities.encodes.folder, this.air)
      .then((format) => {
        if (this.plan !== plan || this.tracks.size === 0 || format.basis === "nothing") return;
        // If there is no room for the clips as they are, they are encoded to the format that it has.
        if (isSame(format.profile, profile) || !this.adopt(format))
          this.plan = { ...plan, format: { profile, basis: format.basis } };
      })
      .finally(() => {
        this.isChoosingFormat = false;
      });
  }
}
