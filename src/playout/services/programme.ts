import { PCR_HZ, STAMP_HZ, TICKS_PER_STAMP } from "../../core/clock.js";
import type { Warn } from "../../core/errors.js";
import { PACKET_BITS, PACKET_SIZE, writeDiscontinuity, writePcrPacket } from "../../core/packet.js";
import { hasDts, writeStamps } from "../../core/pes.js";
import { PesPacketizer } from "../../core/pes-packetizer.js";
import type { Sink } from "../../core/stage.js";
import { framePeriod } from "../../media/video/frame-rate.js";
import { VideoScheduler } from "../../media/video/scheduler.js";
import { ClipPlayer, type Frame } from "../library/clip-player.js";
import { startingBits } from "../library/encoder.js";
import type { Playable } from "../library/playable.js";
import { type Clip, isKeyFrame } from "../library/survey.js";
import { FILLER_SECONDS, type Lineup, type Turn } from "../lineup.js";
import { PCR_INTERVAL_MS, type Profile } from "../settings/profile.js";
import { CleanEnding } from "./clean-ending.js";
import type { Clock, Outlet, Part } from "./part.js";
import { SoundTrack } from "./sound-track.js";
import type { SubtitleTrack } from "./subtitle-track.js";

/** From the start to the first picture: nearly all that a decoder may hold, so that its buffer starts full. */
const START_DELAY = 0.9 * STAMP_HZ;
const RADIO_STEP = 0.1 * STAMP_HZ;
/** Sound and subtitles leave up to this long before their time stamps. */
const SOUND_LEAD = 0.18 * STAMP_HZ;
const PCR_TICKS = (PCR_INTERVAL_MS * PCR_HZ) / 1000;
/** For where a picture falls among the PCRs, and for its wait in the multiplexer. */
const JOIN_MARGIN_PACKETS = 6;

export interface ProgrammeOptions {
  profile: Profile;
  lineup: Lineup<Playable>;
  clock: Clock;
  /** For the video, which carries the PCR; in radio, for the PCR alone. */
  main: Outlet;
  audio: Outlet;
  /** Told when a turn begins, a second or so before it goes on air. */
  onTurn(turn: Turn<Playable>): void;
  warn: Warn;
}

/** The clip on air. Times are 90 kHz ticks of the multiplex, not wrapped. */
interface Showing {
  player: ClipPlayer;
  item: Playable | undefined;
  /** The clip's own times at which it starts and ends. */
  from: number;
  duration: number;
  /** What it needs in the decoder before its first picture, if that is known. */
  startingBits: number;
  /** What turns the clip's times into the multiplex's; unknown until its first picture. */
  shift?: number;
}

/** Plays a line-up as one unbroken programme. Each clip's sound is placed by its own pictures, so lip sync cannot drift. */
export class Programme implements Part {
  /** A clip to play in place of black and silence. */
  filler: Playable | undefined;
  subtitles: SubtitleTrack | undefined;
  /** Whether filler is standing in for a clip. */
  isFilling = false;
  private readonly video: VideoScheduler | undefined;
  private readonly sound: SoundTrack;
  private readonly start: number;
  private readonly packetTicks: number;
  private packets = 0;
  /** Set while a clip has been opened and has given nothing. If it never does, black follows, so that time moves on. */
  private isStuck = false;
  private showing: Showing | undefined;
  private latestDecoded: number;
  /** When the last picture sent so far leaves the screen; in radio, how far the sound has been asked for. */
  private end: number;
  private readonly ending: CleanEnding;
  private readonly videoSink: Sink = {
    write: (packets) => {
      // Started on air, it follows another programme's clock, or a pause. Its first packet is a PCR.
      if (this.packets === 0 && this.start > 0) writeDiscontinuity(packets, 0, true);
      this.ending.send(packets, this.mainTime);
      this.packets += packets.length / PACKET_SIZE;
    },
  };

  constructor(private readonly options: ProgrammeOptions) {
    const { profile, clock, main, audio, warn } = options;
    const { video } = profile;
    this.start = Math.ceil(clock.now() / TICKS_PER_STAMP);
    this.end = this.start + (video ? START_DELAY : 2 * SOUND_LEAD);
    this.latestDecoded = this.end - Math.round(video ? framePeriod(video.frameRate) : 0);
    this.packetTicks = video ? (PACKET_BITS * PCR_HZ) / video.transportRate : PCR_TICKS;
    this.ending = new CleanEnding(main, this.packetTicks);
    const channel = video && { ...video, rate: video.transportRate, pcrIntervalMs: PCR_INTERVAL_MS };
    const warnOfRate = (): void =>
      warn(`${this.showing?.item?.entry.file ?? "the filler"} has pictures that arrive late; raise the video's rate`);
    this.video = channel && new VideoScheduler({ ...channel, pid: main.pid, delay: START_DELAY, warn: warnOfRate });
    this.sound = new SoundTrack(audio, profile.audio, this.end);
  }

  advance(until: number): void {
    const { video } = this;
    while (this.sound.end - SOUND_LEAD < until / TICKS_PER_STAMP || (video && this.mainTime < until)) {
      this.showing ??= this.nextShowing();
      if (video ? this.sendPicture(this.showing, video) : this.sendRadio(this.showing)) continue;
      this.sound.fill(this.end);
      this.subtitles?.fill(this.end);
      this.close();
    }
    if (video) return;
    for (const packet = new Uint8Array(PACKET_SIZE); this.mainTime < until; ) {
      writePcrPacket(packet, 0, this.options.main.pid, 0, this.mainTime);
      this.videoSink.write(packet);
      this.ending.endFrame();
    }
  }

  close(): void {
    this.showing?.player.close();
    this.showing = undefined;
  }

  private get mainTime(): number {
    return this.start * TICKS_PER_STAMP + this.packets * this.packetTicks;
  }

  private get unixAtEnd(): number {
    return this.options.clock.unixAt(this.end * TICKS_PER_STAMP);
  }

  private nextShowing(): Showing {
    const { lineup, profile, onTurn } = this.options;
    const turn = lineup.next(this.unixAtEnd);
    const own = this.isStuck ? undefined : turn.item?.current();
    turn.item?.complain();
    this.isFilling = !own;
    const standIn = own || this.isStuck ? undefined : this.filler?.current();
    const item = own ? turn.item : standIn && this.filler;
    const clip: Clip = own ?? standIn ?? { duration: FILLER_SECONDS * STAMP_HZ, index: [] };
    const from = own ? Math.round(turn.offset * STAMP_HZ) : 0;
    const isEncoded = clip.video !== undefined && clip.video.track.path !== item?.entry.file;
    this.isStuck = own !== undefined || standIn !== undefined;
    onTurn(own || !turn.item ? turn : { ...turn, end: this.unixAtEnd + clip.duration / STAMP_HZ });
    return {
      player: new ClipPlayer(clip, profile, from, (problem) => item?.complain(problem)),
      item,
      from,
      duration: clip.duration,
      startingBits: profile.video && isEncoded ? startingBits(profile.video) : 0,
    };
  }

  /** Returns false at the clip's end. */
  private sendPicture(showing: Showing, video: VideoScheduler): boolean {
    const frame = showing.player.nextPicture();
    if (!frame || (showing.shift !== undefined && this.options.lineup.isOver(this.unixAtEnd) && isKeyFrame(frame.pes)))
      return false;
    const period = framePeriod((this.options.profile.video as NonNullable<Profile["video"]>).frameRate);
    const shift = showing.shift ?? this.begin(showing, frame.pts, this.shiftAtJoin(showing, frame, period));
    this.latestDecoded = frame.dts + shift;
    this.end = Math.max(this.end, Math.round(frame.pts + shift + period));
    writeStamps(frame.pes, 0, frame.pts + shift, hasDts(frame.pes, 0) ? this.latestDecoded : undefined);
    video.push(frame.pes, this.videoSink);
    this.ending.endFrame();
    this.sound.fill(this.latestDecoded);
    this.subtitles?.fill(this.latestDecoded);
    return true;
  }

  private shiftAtJoin(showing: Showing, first: Frame, period: number): number {
    // Neither its pictures nor their decoding may overlap those of the clip before.
    const seamless = Math.max(this.end - first.pts, this.latestDecoded + Math.round(period) - first.dts);
    // If the clips before have drained the decoder's buffer, their last picture stays up while it refills.
    const packets = PesPacketizer.packetsFor(Math.max(first.pes.length, showing.startingBits >> 3));
    const sending = packets * this.packetTicks;
    const withPcrs = sending + (sending / PCR_TICKS + JOIN_MARGIN_PACKETS) * this.packetTicks;
    const lateness = (this.mainTime + withPcrs) / TICKS_PER_STAMP - (first.dts + seamless);
    return seamless + Math.round(Math.max(0, Math.ceil(lateness / period)) * period);
  }

  private sendRadio(showing: Showing): boolean {
    const clipEnd = showing.duration + (showing.shift ?? this.begin(showing, showing.from, this.end - showing.from));
    this.end = Math.max(this.end, Math.min(clipEnd, this.end + RADIO_STEP));
    this.sound.fill(this.end);
    return this.end < clipEnd && !this.options.lineup.isOver(this.unixAtEnd);
  }

  private begin(showing: Showing, from: number, shift: number): number {
    showing.shift = shift;
    this.isStuck = false;
    this.sound.play(showing.player, shift, from + shift);
    this.subtitles?.play(showing.item?.entry, from, from + shift, showing.duration - from);
    return shift;
  }
}
