import type { QueueGroup } from "../../multiplexer/queue-group.js";
import type { ServiceSignalling } from "../../psi/live/multiplex-tables.js";
import { languagePids, pidOfRole, type ServicePlan, subtitleDisplayOf } from "../settings/plan.js";
import { covers } from "../settings/profile.js";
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
  private announcedRevision = -1;

  constructor(
    private plan: ServicePlan,
    private readonly parts: ProgrammeParts,
    private readonly air: Air,
  ) {
    this.feeds = new FeedChooser(plan, parts.feeds, parts.feedPids, air);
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
    else this.stopPlayer(earlier);
    this.followSubtitles();
    if (this.player) this.player.subtitles = this.subtitles;
    this.announcedRevision = -1;
  }

  advance(until: number): boolean {
    this.feeds.advance(until);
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
      if (player.clip) this.parts.rundown.clips.fault(player.clip, error);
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
    if (this.air.isRealTime) this.subtitles?.lookAhead(rundown.coming());
    if (this.feed || rundown.revision !== this.announcedRevision) this.announce();
  }

  reload(): void {
    this.parts.rundown.reload();
  }

  moveClock(seconds: number): void {
    this.parts.rundown.lineup.moveClock(seconds);
    this.parts.nowNext.forget();
    this.feeds.follow();
    this.announce();
  }

  close(): void {
    this.stopPlayer();
    this.feeds.close();
    this.subtitles?.stop();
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
    const { lineup } = rundown;
    const { name } = this.plan.settings;
    const now = this.air.unixAt(this.air.now());
    this.announcedRevision = rundown.revision;
    if (this.feed) nowNext.nameTheHours(name, now);
    else if (lineup.turn) nowNext.follow([lineup.turn, ...lineup.foresee(TURNS_FORESEEN)], name, now);
  }

  private startPlayer(): Player {
    const { plan } = this;
    const { rundown, claim } = this.parts;
    const player = new Player(
      {
        name: plan.settings.name,
        profile: plan.format.profile,
        rundown,
        mainQueue: claim(pidOfRole(plan, "main")),
        soundQueues: languagePids(plan, "sound").map(({ pid }) => claim(pid)),
        onTurn: () => this.announce(),
      },
      this.air,
    );
    player.subtitles = this.subtitles;
    return player;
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
