import { PACKET_SIZE, payloadStart, startsUnit } from "../core/packet.js";
import { decodeTimeOf, findStampedPes, isPesStart, pesHeaderSize } from "../core/pes.js";
import { AudioFrameFinder } from "../media/audio/frame-finder.js";
import type { AudioHeader } from "../media/audio/header.js";
import { audioLimits, videoLimits } from "../media/decoder-limits.js";
import { whyAudioIsUnfit } from "../media/receivers.js";
import type { VideoFormat } from "../media/video/syntax.js";
import { BufferModel } from "./buffer-model.js";
import { DriftDetector } from "./drift.js";
import { type Findings, milliseconds } from "./findings.js";
import { KeyFrames } from "./key-frames.js";
import type { PidWatch } from "./pid-watch.js";
import type { ProgrammeClock } from "./programme-clock.js";

/** A hunt for sync can take other bytes for a header, so a format counts once this many frames in a row have had it. */
const STEADY_FRAMES = 4;

/** Checks the time stamps of one PID of video or audio, and plays it through a decoder's buffers. */
export class PesStream {
  clock: ProgrammeClock | undefined;
  buffer: BufferModel | undefined;
  watch: PidWatch | undefined;
  /** The format that the audio has kept to lately. */
  audio: AudioHeader | undefined;
  private candidate: { header: AudioHeader; frames: number } | undefined;
  private openingDue = Number.NaN;
  private readonly frames: AudioFrameFinder | undefined;
  private readonly keyFrames: KeyFrames | undefined;
  private drift = new DriftDetector();
  private isDrifting = false;
  private epoch = -1;
  /** Bytes of a PES header that spill into the next packet. */
  private headerLeft = 0;

  constructor(
    private readonly findings: Findings,
    private readonly pid: number,
    readonly kind: "video" | "audio",
  ) {
    if (kind === "audio") this.frames = new AudioFrameFinder((offset, due) => this.takeAudioFrame(offset, due));
    else this.keyFrames = new KeyFrames(findings, pid, (format, passed) => this.takeFormat(format, passed));
  }

  get video(): VideoFormat | undefined {
    return this.keyFrames?.format;
  }

  /** The codec, as the stream itself shows it. */
  get description(): string | undefined {
    const format = this.video;
    if (format) return `${format.codec} ${format.width}x${format.height}`;
    const header = this.frames?.header;
    return header && `${header.codec === "MPEG" ? "MPEG audio" : header.codec} ${header.sampleRate / 1000} kHz`;
  }

  /** After lost packets. */
  interrupt(): void {
    this.frames?.reset();
    this.keyFrames?.interrupt();
    this.buffer?.reset();
  }

  push(batch: Uint8Array, at: number): void {
    const end = at + PACKET_SIZE;
    let start = payloadStart(batch, at);
    const isFirst = start < end && startsUnit(batch, at);
    if (isFirst) this.startPes(batch, at, start);
    if (this.headerLeft > 0) {
      const skipped = Math.min(this.headerLeft, end - start);
      this.headerLeft -= skipped;
      start += skipped;
    }
    this.frames?.push(batch, start, end);
    this.keyFrames?.push(batch, at, start, end, isFirst);
    this.buffer?.addPacket(end - start);
  }

  /** For a duplicate packet, which enters the transport buffer and goes no further. */
  pushDuplicate(): void {
    this.buffer?.addPacket(0);
  }

  private startPes(batch: Uint8Array, at: number, start: number): void {
    this.headerLeft = start + 9 <= at + PACKET_SIZE && isPesStart(batch, start) ? pesHeaderSize(batch, start) : 0;
    const due = findStampedPes(batch, at) < 0 ? Number.NaN : this.takeStamp(decodeTimeOf(batch, start));
    if (this.frames) {
      this.frames.startPes(due);
      return;
    }
    this.keyFrames?.finishPicture();
    this.openingDue = due;
    if (this.clock?.hasStarted) this.buffer?.addUnit(0, due);
  }

  /** Returns when the unit is due, or NaN if there is no clock to tell by. */
  private takeStamp(stamp: number): number {
    const { findings, clock, pid } = this;
    this.watch?.takeStamp(stamp);
    if (!findings.isTimed || !clock?.hasStarted) return Number.NaN;
    if (clock.epoch !== this.epoch) {
      this.epoch = clock.epoch;
      this.interrupt();
      this.drift = new DriftDetector();
    }
    const lead = clock.leadOf(stamp);
    const slope = this.drift.add(findings.time, lead);
    if (this.drift.canTell) findings.apply("PTS_drift_error");
    if (slope !== undefined && !this.isDrifting) {
      this.isDrifting = true;
      const drift = `its time stamps ${slope > 0 ? "gain" : "lose"} ${milliseconds(3600 * Math.abs(slope))} ms an hour on the PCR`;
      findings.fault(
        "PTS_drift_error",
        pid,
        `${drift}: give tscbrmuxer the rate that the file was made for, and follow it with tsstamp`,
      );
    }
    return findings.time + lead;
  }

  private takeFormat(format: VideoFormat, bytesPassed: number): void {
    if (this.buffer) this.buffer.limits = videoLimits(format);
    else if (this.findings.isTimed) {
      this.buffer = new BufferModel(this.findings, this.pid, videoLimits(format));
      if (!Number.isNaN(this.openingDue)) this.buffer.addUnit(-bytesPassed, this.openingDue);
    }
  }

  private followAudioFormat(header: AudioHeader): void {
    const earlier = this.candidate?.header;
    const isSame =
      earlier?.codec === header.codec && earlier.layer === header.layer && earlier.sampleRate === header.sampleRate;
    if (!this.candidate || !isSame) this.candidate = { header, frames: 0 };
    if (++this.candidate.frames !== STEADY_FRAMES) return;
    this.audio = header;
    const why = whyAudioIsUnfit(header);
    this.findings.apply("Format_error");
    if (why) this.findings.fault("Format_error", this.pid, `${why}: encode it again, as tscast does`);
  }

  private takeAudioFrame(offset: number, due: number): void {
    const { frames } = this;
    if (!frames?.header) return;
    this.followAudioFormat(frames.header);
    if (Number.isNaN(due)) return;
    const limits = audioLimits(frames.header.codec, frames.isMultichannelAac);
    this.buffer ??= new BufferModel(this.findings, this.pid, limits);
    this.buffer.limits = limits;
    this.buffer.addUnit(offset, due);
  }
}
