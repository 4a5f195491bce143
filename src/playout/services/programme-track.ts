import type { QueueGroup } from "../../multiplexer/queue-group.js";
import type { ServiceSignalling } from "../../psi/live/multiplex-tables.js";
import type { Clip } from "../library/clip.js";
import { languagePids, pidOfRole, type ServicePlan, subtitleDisplayOf } from "../settings/plan.js";
import { covers } from "../settings/profile.js";
import type { Airings } from "./airings.js";
import type { Announcer } from "./announcer.js";
import type { Captions } from "./captions.js";
import type { Feed } from "./feed.js";
import { FeedChooser } from "./feed-chooser.js";
import type { FeedPids, Feeds } from "./feeds.js";
import type { NowNext } from "./now-next.js";
import { PesTrack } from "./pes-track.js";
import { Player } from "./player.js";
import type { Rundown } from "./rundown.js";
import { bitmapSubtitleEntry, programmeEntries } from "./stream-entries.js";
import { BitmapSubtitles, TeletextSubtitles } from "./subtitle-outputs.js";
import { SubtitleTrack } from "./subtitle-track.js";
import { type Air, type ClaimQueue, isSame, type StreamEntry, type Track } from "./track.js";

const TURNS_FORESEEN = 3;

/** What belongs to the service, and so outlives a track that has to be made afresh. */
export interface ProgrammeParts {
  rundown: Rundown;
  announcer: Announcer;
  airings: Airings;
  nowNext: NowNext;
  captions: Captions;
  feeds: Feeds;
  feedPids: FeedPids;
  claim: ClaimQueue;
}

/** A service's pictures, sound and subtitles: from its feed while that is alive, and otherwise from its clips. */
export class ProgrammeTrack implements Track<ServicePlan> {
  private readonly feeds: FeedChooser;
  private player: Player | undefined;
  private subtitles: SubtitleTrack | undefined;
  private airedFeed: Feed | undefined;
  private announcedRevision = -1;

  constructor(
    private plan: ServicePlan,
    private readonly parts: ProgrammeParts,
    private readonly air: Air,
  ) {
    this.feeds = new FeedChooser(plan, parts.feeds, parts.feedPids, parts.rundown.order, air);
    this.follow(plan);
  }

  /** The one that should be on air, whether or not it is. */
  get feed(): Feed | undefined {
    return this.feeds.current;
  }

  get isTried(): boolean {
    return this.parts.rundown.isTried;
  }

  get failure(): unknown {
    return this.parts.rundown.logoFailure;
  }

  /** Whether filler is standing in for a clip or a feed. */
  get isStandingIn(): boolean {
    return this.player?.isStandingIn ?? false;
  }

  /** The queues of its feed, if it has one. */
  get input(): QueueGroup | undefined {
    return this.feed?.input;
  }

  /** What a PMT has besides its streams. */
  get clock(): Pick<ServiceSignalling["pmt"], "PCR_PID" | "program_info_descriptor_loop"> {
    const { PCR_PID = pidOfRole(this.plan, "main"), program_info_descriptor_loop } = this.feed?.pmt ?? {};
    return { PCR_PID, program_info_descriptor_loop };
  }

  follow(plan: ServicePlan): void {
    const earlier = this.plan;
    this.plan = plan;
    this.feeds.follow(plan);
    const hasSameTracks = isSame(plan.treatment.languages, earlier.treatment.languages);
    if (hasSameTracks && covers(plan.format.profile, earlier.format.profile)) this.player?.retune(plan.format.profile);
    else this.restartPlayer(earlier);
    this.followSubtitles();
    if (this.player) this.player.subtitles = this.subtitles;
    this.announcedRevision = -1;
  }

  advance(until: number): boolean {
    const { rundown, announcer } = this.parts;
    rundown.order.announce(announcer.choose(), this.air.unixAt(until), announcer.isWanted ? "failed" : "lifted");
    this.feeds.advance(until);
    this.noteFeed();
    if (this.feed?.isOnAir) {
      this.stopPlayer();
      return true;
    }
    this.player ??= this.startPlayer();
    const { player } = this;
    try {
      const isDone = player.advance(until);
      if (isDone) this.subtitles?.advance(until);
      return isDone;
    } catch (error) {
      // The bug may be one that only this clip brings out, so the next player leaves it alone for a while.
      if (player.clip) this.fault(player.clip, error);
      throw error;
    }
  }

  giveUp(): void {
    this.player?.giveUp();
  }

  streams(): StreamEntry[] {
    const { plan } = this;
    const own = programmeEntries(plan.format.profile, pidOfRole(plan, "main"), languagePids(plan, "sound"));
    const { subtitlingType } = subtitleDisplayOf(plan);
    const bitmaps = languagePids(plan, "subtitles").map(({ pid, language }) =>
      bitmapSubtitleEntry(pid, language, subtitlingType),
    );
    return (this.feed?.pmt?.stream_loop as StreamEntry[] | undefined) ?? [...own, ...bitmaps];
  }

  tend(): void {
    const { rundown } = this.parts;
    rundown.tend();
    this.parts.announcer.clips.tend();
    if (this.air.isRealTime) this.subtitles?.lookAhead(rundown.coming());
    if (this.feed || this.revision !== this.announcedRevision) this.announce();
  }

  reload(): void {
    this.parts.rundown.reload();
  }

  moveClock(seconds: number): void {
    this.parts.rundown.order.moveClock(seconds, this.air.unixAt(this.air.now()));
    this.parts.nowNext.forget();
    this.feeds.follow();
    this.announce();
  }

  close(): void {
    this.stopPlayer();
    this.feeds.close();
    this.subtitles?.stop();
  }

  private get revision(): number {
    const { rundown } = this.parts;
    return rundown.revision + rundown.order.revision;
  }

  private fault(clip: Clip, error: unknown): void {
    for (const { clips } of [this.parts.rundown, this.parts.announcer]) clips.fault(clip, error);
  }

  /** Notes a feed that has taken the air, or has left it. */
  private noteFeed(): void {
    const { air, airedFeed } = this;
    const { airings, rundown } = this.parts;
    const { order } = rundown;
    const feed = this.feed?.isOnAir ? this.feed : undefined;
    if (feed === airedFeed) return;
    this.airedFeed = feed;
    if (airedFeed === undefined) airings.end("feed");
    else if (airedFeed === this.feed) airings.end("failed");
    else if (order.isAnnouncing) airings.end("announcement");
    else airings.end(this.feeds.latestChange);
    if (!feed) return;
    const time = air.now();
    const start = air.unixAt(time);
    const billed = order.feed ? undefined : rundown.lineup.turnAt(start).billing?.title;
    order.giveWay(start);
    airings.begin({
      kind: "feed",
      title: billed ?? this.plan.settings.name,
      source: feed.input.name,
      start,
      offset: 0,
      time,
    });
  }

  /** A change takes effect with the next clip. */
  private followSubtitles(): void {
    const { plan, air } = this;
    const { captions, claim, rundown } = this.parts;
    const bitmaps = languagePids(plan, "subtitles");
    const wishes = {
      language: plan.language,
      hasTeletext: plan.settings.subtitles !== undefined,
      bitmapLanguages: bitmaps.map(({ language }) => language),
      display: subtitleDisplayOf(plan),
      cacheFolder: rundown.cacheFolder,
      isBackground: air.isRealTime,
      strict: air.isStrict,
    };
    if (isSame(wishes, this.subtitles?.wishes)) return;
    const outputs = [
      ...(wishes.hasTeletext ? [new TeletextSubtitles(captions)] : []),
      ...bitmaps.map(({ pid }, place) => new BitmapSubtitles(new PesTrack(claim(pid), air.end), place, wishes.display)),
    ];
    this.subtitles?.stop();
    this.subtitles = outputs.length > 0 ? new SubtitleTrack(outputs, wishes, plan.settings.name, air) : undefined;
  }

  private announce(): void {
    const { rundown, nowNext } = this.parts;
    const { order } = rundown;
    const { name, schedule } = this.plan.settings;
    const now = this.air.unixAt(this.air.now());
    this.announcedRevision = this.revision;
    if (this.feed && (!schedule || order.feed)) {
      nowNext.nameTheHours(name, now);
      return;
    }
    const shown = this.feed ? order.copy() : order;
    if (this.feed) shown.next(now);
    if (shown.turn) nowNext.follow([shown.turn, ...shown.foresee(TURNS_FORESEEN)], name, now);
  }

  private startPlayer(): Player {
    const { plan } = this;
    const { rundown, airings, claim } = this.parts;
    const player = new Player(
      {
        name: plan.settings.name,
        profile: plan.format.profile,
        rundown,
        mainQueue: claim(pidOfRole(plan, "main")),
        soundQueues: languagePids(plan, "sound").map(({ pid }) => claim(pid)),
        airings,
        onTurn: () => this.announce(),
        onFault: (clip, error) => this.fault(clip, error),
      },
      this.air,
    );
    player.subtitles = this.subtitles;
    return player;
  }

  private restartPlayer(earlier: ServicePlan): void {
    if (this.player) this.parts.airings.end("edit");
    this.stopPlayer(earlier);
  }

  /** @param plan the one that it was started under */
  private stopPlayer(plan: ServicePlan = this.plan): void {
    if (!this.player) return;
    this.player.close();
    this.player = undefined;
    this.subtitles?.stop();
    this.parts.claim(pidOfRole(plan, "main"));
    for (const { pid } of languagePids(plan, "sound")) this.parts.claim(pid);
  }
}
