/** The playlist of pesvideo2ts: the settings left to `auto`, and the sync report. */
import { DataError, UsageError, type Warn } from "../../core/errors.js";
import { PACKET_BITS, PACKET_SIZE, PAYLOAD_SIZE } from "../../core/packet.js";
import type { Sink } from "../../core/stage.js";
import type { Input } from "../../io/input.js";
import { report } from "../../io/messages.js";
import { VIDEO_STREAMS } from "../pes-reader.js";
import { formatStamp } from "../pes-report.js";
import { type ClipPlayer, isRereadable, surveyFile } from "../playlist.js";
import { type FrameRate, formatFrameRate, isStandardRate } from "./frame-rate.js";
import { type VideoSchedule, VideoScheduler } from "./scheduler.js";
import { ClipSurvey, lowestRate } from "./survey.js";

/** Whatever is undefined is worked out from the video. */
export interface VideoSettings {
  pid: number;
  frameRate: FrameRate | undefined;
  pcrIntervalMs: number;
  bufferBits: number | undefined;
  rate: number | undefined;
  loop: boolean;
}

/** A file can be read ahead at no cost, but what is held back from a live encoder delays it for good. */
const LOOK_AHEAD_SECONDS = { file: 10, pipe: 0.5 };
/** How many frames of a pipe `auto` waits for a sequence header. */
const MAX_UNKNOWN_FRAMES = 300;
const MAX_UNKNOWN_BYTES = 32 << 20;

export class VideoPlayout implements ClipPlayer {
  private scheduler: VideoScheduler | undefined;
  private readonly opening = new ClipSurvey();
  private readonly held: Uint8Array[] = [];
  private heldBytes = 0;
  private fromPipe = false;
  private output: Sink | undefined;

  constructor(
    private readonly settings: VideoSettings,
    private readonly paths: readonly string[],
    private readonly warn: Warn,
  ) {}

  startClip(path: string, input: Input): void {
    if (!this.scheduler) this.fromPipe = input.size === undefined;
    this.scheduler?.startClip((pts, dts) => {
      const decoding = dts === undefined ? "" : `, decode time stamp is at: ${formatStamp(dts)}`;
      report(`pesvideo2ts sync: ${path} new presented video frame is at: ${formatStamp(pts)}${decoding}`);
    });
  }

  push(pes: Uint8Array, sink: Sink): void {
    if (this.scheduler) {
      this.scheduler.push(pes, sink);
      return;
    }
    this.output = sink;
    this.opening.add(pes);
    this.held.push(new Uint8Array(pes));
    this.heldBytes += pes.length;
    const { frameRate, bufferBits, rate } = this.settings;
    const informed =
      (frameRate && isStandardRate(frameRate) && bufferBits && rate) || (this.opening.format && this.held.length > 1);
    if (informed || this.held.length === MAX_UNKNOWN_FRAMES || this.heldBytes > MAX_UNKNOWN_BYTES) this.begin(sink);
  }

  endClip(): void {
    if (!this.scheduler && this.output) this.begin(this.output);
  }

  end(sink: Sink): void {
    this.scheduler?.end(sink);
  }

  private begin(sink: Sink): void {
    this.scheduler = new VideoScheduler(this.resolve());
    for (const pes of this.held.splice(0)) this.scheduler.push(pes, sink);
  }

  private resolve(): VideoSchedule {
    const { settings, opening, warn } = this;
    const common = { ...settings, warn, lookAheadSeconds: LOOK_AHEAD_SECONDS[this.fromPipe ? "pipe" : "file"] };
    let { bufferBits, rate } = settings;
    let frameRate = settings.frameRate && this.checkedRate(settings.frameRate);
    if (frameRate && bufferBits && rate) return { ...common, frameRate, bufferBits, rate };

    const clips = this.surveyFiles();
    frameRate ??= opening.frameRate;
    bufferBits ??= Math.max(...[opening, ...clips].map(({ format }) => format?.bufferBits ?? 0));
    if (!frameRate || !bufferBits) {
      throw new DataError(`${this.paths[0]} has no MPEG-2, H.264 or HEVC header for auto to read; give the numbers`);
    }
    const question = { ...common, frameRate, bufferBits };
    const lowest = !this.fromPipe && clips.length > 0 ? lowestRate(clips, question) : undefined;
    rate ??= lowest ?? this.rateFromHeader(frameRate);
    const found = lowest ? `; the lowest rate that works is ${lowest} bit/s` : "";
    warn(`${formatFrameRate(frameRate)} Hz, buffer of ${bufferBits} bits${found}; mux this stream at ${rate} bit/s`);
    const onStart = (delay: number): void => warn(`the start-up delay is ${Math.round(delay / 90)} ms`);
    return { ...question, rate, onStart };
  }

  /** An unusual rate may be a slip, so the video must have it. A whole number stands for 12.5 or 14.985 too. */
  private checkedRate(given: FrameRate): FrameRate {
    const actual = this.opening.frameRate;
    if (!actual || isStandardRate(given)) return given;
    const [wanted, found] = [given, actual].map(({ frames, seconds }) => frames / seconds);
    if (Math.abs(found - wanted) < wanted / 500 || Math.floor(found) === wanted) return actual;
    throw new UsageError(
      `FPS is ${formatFrameRate(given)}, but ${this.paths[0]} has ${formatFrameRate(actual)} frames a second`,
    );
  }

  private surveyFiles(): ClipSurvey[] {
    const surveys = new Map<string, ClipSurvey>();
    for (const path of new Set(this.paths.filter(isRereadable))) {
      const survey = new ClipSurvey();
      surveyFile(path, VIDEO_STREAMS, (pes) => survey.add(pes));
      if (survey.sizes.length > 0) surveys.set(path, survey);
    }
    return this.paths.flatMap((path) => surveys.get(path) ?? []);
  }

  /** The stated rate in packets, two more for each frame's header and tail, the PCRs, and 2% to refill the buffer. */
  private rateFromHeader({ frames, seconds }: FrameRate): number {
    const stated = this.opening.format?.bitRate;
    if (!stated) {
      throw new UsageError(`${this.paths[0]} states no bit rate, and a pipe cannot be read ahead; give TS_RATE`);
    }
    const extraPackets = (2 * frames) / seconds + 1500 / this.settings.pcrIntervalMs;
    return 1000 * Math.ceil((1.02 * ((stated * PACKET_SIZE) / PAYLOAD_SIZE + extraPackets * PACKET_BITS)) / 1000);
  }
}
