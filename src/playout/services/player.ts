import { STAMP_HZ, TICKS_PER_STAMP } from "../../core/clock.js";
import type { Condition } from "../../core/condition.js";
import { DataError } from "../../core/errors.js";
import { hasDts, writeStamps } from "../../core/pes.js";
import { framePeriod } from "../../media/video/frame-rate.js";
import type { PidQueue } from "../../multiplexer/pid-queue.js";
import type { Clip } from "../library/clip.js";
import { ClipReader, type Picture } from "../library/clip-reader.js";
import { WAITING } from "../library/file-reader.js";
import type { Media } from "../library/media.js";
import type { Profile } from "../settings/profile.js";
import type { Airings, Ending } from "./airings.js";
import { FILLER_SECONDS, type Turn } from "./lineup.js";
import { Music } from "./music.js";
import { PesTrack } from "./pes-track.js";
import type { Rundown } from "./rundown.js";
import { SoundTrack } from "./sound-track.js";
import type { SubtitleTrack } from "./subtitle-track.js";
import type { Air } from "./track.js";
import { PcrTrack, VideoTrack } from "./video-track.js";

/** From the start to the first picture: nearly all that a decoder may hold, so that its buffer starts full. */
const START_DELAY = 0.9 * STAMP_HZ;
const RADIO_STEP = 0.1 * STAMP_HZ;
/** Sound and subtitles leave up to this long before their time stamps. */
const SOUND_LEAD = 0.18 * STAMP_HZ;
/** Kept free before a slot, besides what its first pictures need, for those that lean on the last one before it. */
const SLOT_MARGIN = 0.25 * STAMP_HZ;
/** No picture that is shown this long before a slot can hold it up. */
const SLOT_APPROACH = 2.5 * STAMP_HZ;
/** A slot's first picture may be decoded this many frames before it is shown. */
const REORDERED_FRAMES = 2;
/** A clip whose pictures are later than this is not the one that was surveyed. */
const MAX_LATENESS = 0.5 * STAMP_HZ;
/** After so many clips in a row have given nothing, black follows, so that time moves on. */
const MAX_EMPTY_CLIPS = 8;
/** Each read that a disk leaves unanswered holds one of the system's threads, which all services share. */
const MAX_UNANSWERED = 2;
const BLACK: Media = { duration: FILLER_SECONDS * STAMP_HZ, sounds: [] };

export interface PlayerOptions {
  /** The service's. */
  name: string;
  profile: Profile;
  rundown: Rundown;
  /** For the video, which carries the PCR; in radio, for the PCR alone. */
  mainQueue: PidQueue;
  /** One for each language. */
  soundQueues: PidQueue[];
  airings: Airings;
  /** Told when a turn has begun, a second or two before it goes on air. */
  onTurn(): void;
  /** Told of a clip that cannot be read. */
  onFault(clip: Clip, error: unknown): void;
}

/** One playing of a clip, or of filler. */
interface Playing {
  /** It has sent nothing while `opening`. When `ending`, only its last sound is left to send. */
  phase: "opening" | "running" | "ending";
  turn: Turn<Clip>;
  /** Whether it has sent anything. */
  hasBegun?: boolean;
  /** Why it is ending, if it has been cut short. */
  cause?: Ending;
  /** Absent for black and silence. */
  clip: Clip | undefined;
  media: Media;
  reader: ClipReader;
  /** The clip's own time at which to start. */
  from: number;
  /** The multiplex's time at which its slot starts, if it is the first of one. */
  notBefore: number;
  /** What turns the clip's times into the multiplex's, once it runs. */
  shift: number;
}

/**
 * Plays a line-up as one unbroken programme. Each clip's sound is placed by its own pictures, so lip sync cannot
 * drift. Times are the multiplex's, in 90 kHz ticks, and are not wrapped.
 */
export class Player {
  /** Whether filler is on that the schedule did not plan. */
  isStandingIn = false;
  subtitles: SubtitleTrack | undefined;
  private profile: Profile;
  private readonly pcrs: PcrTrack;
  private readonly video: VideoTrack | undefined;
  private readonly sounds: SoundTrack[];
  private readonly period: number;
  private playing: Playing | undefined;
  /** When the last picture sent so far leaves the screen; in radio, how far the sound has been asked for. */
  private end: number;
  /** When that picture is decoded. Nothing later will have an earlier time, so sound can be sent up to here. */
  private latestDecoded: number;
  /** The Unix time of the slot that the latest clip has made way for. */
  private slotTime = Number.NEGATIVE_INFINITY;
  private emptyClips = 0;
  private unanswered: Playing[] = [];
  private readonly lateness: Condition;

  constructor(
    private readonly options: PlayerOptions,
    private readonly air: Air,
  ) {
    const { profile, mainQueue, soundQueues, name, rundown } = options;
    const start = Math.ceil(air.now() / TICKS_PER_STAMP);
    this.profile = profile;
    this.period = profile.video ? framePeriod(profile.video.frameRate) : 0;
    this.end = start + (profile.video ? START_DELAY : 2 * SOUND_LEAD);
    this.hurryForSlot(start);
    this.latestDecoded = this.end - Math.round((1 + REORDERED_FRAMES) * this.period);
    this.pcrs = new PcrTrack(mainQueue, start * TICKS_PER_STAMP, start > 0 || air.isRealTime);
    this.video = profile.video && new VideoTrack(mainQueue, this.pcrs, profile.video, air.end);
    this.sounds = soundQueues.map(
      (queue, place) =>
        new SoundTrack(new PesTrack(queue, air.end), place, new Music(rundown, air.host), profile.audio, this.end),
    );
    this.lateness = air.conditions.open("pictures", name);
  }

  /** The clip on air, if it is not black. */
  get clip(): Clip | undefined {
    return this.playing?.clip;
  }

  /** Goes on with a profile that covers the present one. */
  retune(profile: Profile): void {
    this.profile = profile;
    if (profile.video) this.video?.retune(profile.video);
    for (const sound of this.sounds) sound.retune(profile.audio);
  }

  /** @param until in 27 MHz ticks. Returns false if it has to wait for the disk first. */
  advance(until: number): boolean {
    const { video, sounds } = this;
    const isDue = ({ end }: SoundTrack): boolean => (end - SOUND_LEAD) * TICKS_PER_STAMP < until;
    while (sounds.some(isDue) || (video && video.sentUntil < until)) {
      this.playing ??= this.open();
      if (!this.step(this.playing)) return false;
    }
    if (!video) this.pcrs.advance(until);
    return true;
  }

  /** Goes on without what it is waiting for. */
  giveUp(): void {
    const { playing, subtitles } = this;
    for (const { music } of this.sounds) music.giveUp();
    if (playing?.phase === "opening" && subtitles?.isLoading) {
      subtitles.giveUp();
    } else if (playing?.clip && playing.reader.isBusy) {
      playing.reader.abandon(
        new DataError(`${playing.clip.entry.file} is not read in time: its disk is too slow, or does not answer`),
      );
      this.unanswered.push(playing);
    }
  }

  close(): void {
    this.playing?.reader.close();
    this.playing = undefined;
    for (const { music } of this.sounds) music.close();
    this.lateness.recover();
  }

  private get unixAtEnd(): number {
    return this.air.unixAt(this.end * TICKS_PER_STAMP);
  }

  private timeOf(unix: number): number {
    return Number.isFinite(unix) ? this.end + (unix - this.unixAtEnd) * STAMP_HZ : unix;
  }

  /** A slot that starts before the first picture would be shown brings that forward, as far as sound allows. */
  private hurryForSlot(start: number): void {
    const slotTime = this.options.rundown.lineup.slotStartAt(this.unixAtEnd);
    const slotStart = Math.round(this.timeOf(slotTime));
    if (slotStart < start - SOUND_LEAD) return;
    this.end = Math.max(slotStart, start + SOUND_LEAD);
    this.slotTime = slotTime;
  }

  private canPlay(clip: Clip | undefined): clip is Clip & { media: Media } {
    this.unanswered = this.unanswered.filter(({ reader }) => reader.isBusy);
    const isHeldUp = this.unanswered.length >= MAX_UNANSWERED || this.unanswered.some((each) => each.clip === clip);
    return clip?.media !== undefined && !isHeldUp && this.emptyClips < MAX_EMPTY_CLIPS;
  }

  private open(): Playing {
    const { rundown, airings } = this.options;
    // A loop ends for a reason, even if that comes just as it would start again.
    if (rundown.order.source === "announcement" && airings.latest?.kind === "announcement")
      airings.end(rundown.order.cutCause);
    const notBefore = this.timeOf(this.slotTime);
    const turn = rundown.order.next(Math.max(this.unixAtEnd, this.slotTime));
    // An announcement that is being made ready again must not have to wait for a long filler to end.
    const filler = rundown.order.source === "announcement" ? undefined : rundown.filler;
    const clip = [turn.item, filler].find((candidate) => this.canPlay(candidate));
    const isOwn = clip !== undefined && clip === turn.item;
    const media = clip?.media ?? BLACK;
    const from = isOwn ? Math.round(turn.offset * STAMP_HZ) : 0;
    if (turn.kind === "clip" && !isOwn) turn.end = turn.start + turn.offset + media.duration / STAMP_HZ;
    this.isStandingIn = !isOwn && turn.kind !== "gap";
    this.subtitles?.prepare(clip);
    const reader = new ClipReader(media, this.profile, from, (stretch) => this.air.host.openFile(stretch));
    return { phase: "opening", turn, clip, media, reader, from, notBefore, shift: 0 };
  }

  /** Returns false if it has to wait. */
  private step(playing: Playing): boolean {
    const limit = playing.phase === "ending" ? this.end : this.latestDecoded;
    for (const sound of this.sounds) if (!sound.fill(limit)) return false;
    this.subtitles?.fill(limit);
    if (playing.phase === "ending") {
      this.finish(playing);
      return true;
    }
    if (playing.phase === "opening" && this.subtitles?.isLoading) return false;
    return this.video ? this.sendPicture(playing, this.video) : this.sendRadio(playing);
  }

  private sendPicture(playing: Playing, video: VideoTrack): boolean {
    const picture = playing.reader.nextPicture();
    if (picture === WAITING) return false;
    if (!picture) {
      playing.phase = "ending";
      return true;
    }
    const shift = playing.phase === "opening" ? this.shiftAtJoin(playing, picture, video) : playing.shift;
    if (this.mustMakeWay(picture, shift, video)) {
      this.makeWay(playing);
      return true;
    }
    if (playing.phase === "opening") this.begin(playing, picture.pts, shift);
    const { pes, pts, dts, isKey } = picture;
    this.latestDecoded = dts + shift;
    this.end = Math.max(this.end, Math.round(pts + shift + this.period));
    writeStamps(pes, 0, pts + shift, hasDts(pes, 0) ? dts + shift : undefined);
    const lateness = video.send(pes, this.latestDecoded * TICKS_PER_STAMP, isKey) / TICKS_PER_STAMP;
    if (lateness > 0) this.reportLateness(playing, lateness);
    return true;
  }

  private reportLateness({ clip, reader }: Playing, lateness: number): void {
    const problem = `${clip?.entry.file ?? "the filler"} has pictures that arrive late`;
    this.lateness.incident(`${this.options.name}: ${problem}; raise the video's rate`);
    if (lateness > MAX_LATENESS) reader.abandon(new DataError(problem));
  }

  /** A clip can end before any picture that is shown after all those sent, since none of them leans on it. */
  private mustMakeWay({ pes, pts, dts }: Picture, shift: number, video: VideoTrack): boolean {
    const { period } = this;
    const { cutAt, lineup } = this.options.rundown.order;
    if (cutAt === Number.POSITIVE_INFINITY || pts + shift < this.end - period / 2) return false;
    const cut = this.timeOf(cutAt) + period / 2;
    const isShownTooLate = pts + shift + period > cut;
    const isDecodedTooLate = dts + shift + (1 + REORDERED_FRAMES) * period > cut;
    if (isShownTooLate || isDecodedTooLate) return true;
    if (pts + shift + SLOT_APPROACH < cut) return false;
    const needs = lineup.turnAt(cutAt).item?.media?.video?.needs ?? [];
    const slotDecodable = (video.arrivalOf(pes.length) + video.leadFor(needs)) / TICKS_PER_STAMP + SLOT_MARGIN;
    return slotDecodable + REORDERED_FRAMES * period > cut;
  }

  private makeWay(playing: Playing): void {
    const { cutAt, cutCause } = this.options.rundown.order;
    this.slotTime = cutAt;
    playing.cause = cutCause;
    playing.phase = "ending";
  }

  /** The last picture before stays up until the slot's time, and while a decoder's drained buffer refills. */
  private shiftAtJoin({ media, from, notBefore }: Playing, first: Picture, video: VideoTrack): number {
    const { period } = this;
    // Neither its pictures nor their decoding may overlap those of the clip before.
    const seamless = Math.max(this.end - first.pts, this.latestDecoded + Math.round(period) - first.dts);
    const needs = from === 0 ? (media.video?.needs ?? []) : [];
    const forBuffer = video.earliestStart(first.pes.length, needs) / TICKS_PER_STAMP - (first.dts + seamless);
    const forSlot = notBefore - period / 2 - (first.pts + seamless);
    return seamless + Math.round(Math.max(0, Math.ceil(Math.max(forBuffer, forSlot) / period)) * period);
  }

  private sendRadio(playing: Playing): boolean {
    if (playing.phase === "opening") this.begin(playing, playing.from, this.end - playing.from);
    const clipEnd = playing.reader.failure ? this.end : playing.media.duration + playing.shift;
    const cut = Math.round(this.timeOf(this.options.rundown.order.cutAt));
    this.end = Math.max(this.end, Math.min(clipEnd, cut, this.end + RADIO_STEP));
    this.latestDecoded = this.end;
    if (this.end >= cut) this.makeWay(playing);
    else if (this.end >= clipEnd) playing.phase = "ending";
    return true;
  }

  private begin(playing: Playing, from: number, shift: number): void {
    playing.phase = "running";
    playing.shift = shift;
    this.slotTime = Number.NEGATIVE_INFINITY;
    this.emptyClips = -1;
    for (const sound of this.sounds) {
      if (playing.clip?.isSlide && this.options.rundown.order.source !== "announcement") sound.playMusic();
      else sound.play(playing.reader, shift, from + shift);
    }
    const end = Math.min(playing.media.duration + shift, this.timeOf(this.options.rundown.order.cutAt));
    this.subtitles?.play(from, from + shift, end - (from + shift));
    this.tellOf(playing, from);
  }

  /** Gives the turn its real times, which a wait for a key frame or for the decoder's buffer may have moved. */
  private tellOf(playing: Playing, from: number): void {
    const { rundown, airings, name, onTurn } = this.options;
    const { turn, clip, shift, media } = playing;
    const { order } = rundown;
    const time = (from + shift) * TICKS_PER_STAMP;
    const start = this.air.unixAt(time);
    const offset = from / STAMP_HZ;
    const isOwn = clip !== undefined && clip === turn.item;
    if (isOwn) {
      if (order.source === "line-up") order.lineup.delay(start - offset - turn.start);
      turn.start = start - offset;
      turn.end = Math.min(
        turn.start + media.duration / STAMP_HZ,
        order.lineup.slotEndAt(start + this.period / STAMP_HZ),
      );
    }
    const kind = !isOwn ? "filler" : order.source === "announcement" ? "announcement" : "clip";
    playing.hasBegun = true;
    airings.begin({
      kind,
      title: isOwn ? clip.title : name,
      source: clip?.entry.file ?? "",
      start,
      offset: offset + (clip?.entry.in ?? 0),
      time,
      plannedSeconds: kind === "clip" ? turn.end - start : undefined,
      passedSeconds: offset,
      isPlanned: turn.kind === "gap",
    });
    onTurn();
  }

  private finish({ clip, reader, hasBegun, cause = "finished" }: Playing): void {
    reader.close();
    for (const sound of this.sounds) sound.stop();
    this.playing = undefined;
    this.emptyClips++;
    if (hasBegun) this.options.airings.end(reader.failure ? "failed" : cause);
    if (clip && reader.failure) this.options.onFault(clip, reader.failure);
  }
}
