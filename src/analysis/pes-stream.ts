import { ByteQueue } from "../core/bytes.js";
import { PACKET_SIZE, payloadStart, startsUnit } from "../core/packet.js";
import { decodeTimeOf, findStampedPes, isPesStart, pesHeaderSize } from "../core/pes.js";
import { AudioFrameFinder } from "../media/audio/frame-finder.js";
import { audioLimits, videoLimits } from "../media/decoder-limits.js";
import { findVideoFormat } from "../media/video/format.js";
import type { VideoFormat } from "../media/video/syntax.js";
import { BufferModel } from "./buffer-model.js";
import { DriftDetector } from "./drift.js";
import { type Findings, milliseconds, Recurrence } from "./findings.js";
import type { ProgrammeClock } from "./programme-clock.js";

/** ISO/IEC 13818-1, 2.7.4. */
const MAX_PTS_INTERVAL = 0.7;
/** Parameter sets come this near the start of a picture, even behind an encoder's notes on itself. */
const FORMAT_SEARCH_BYTES = 4096;
const FORMAT_LIFETIME_SECONDS = 10;

/** Checks the time stamps of one PID of video or audio, and plays it through a decoder's buffers. */
export class PesStream {
  clock: ProgrammeClock | undefined;
  buffer: BufferModel | undefined;
  private format: VideoFormat | undefined;
  private formatExpires = 0;
  /** The opening of the current picture, while it is being searched for the format. */
  private readonly opening = new ByteQueue();
  private isSearching = false;
  private openingDue = Number.NaN;
  private readonly frames: AudioFrameFinder | undefined;
  private stamps: Recurrence | undefined;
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
  }

  /** The codec, as the stream itself shows it. */
  get description(): string | undefined {
    const { format } = this;
    if (format) return `${format.codec} ${format.width}x${format.height}`;
    const header = this.frames?.header;
    return header && `${header.codec === "MPEG" ? "MPEG audio" : header.codec} ${header.sampleRate / 1000} kHz`;
  }

  /** After lost packets. */
  interrupt(): void {
    this.frames?.reset();
    this.isSearching = false;
    this.buffer?.reset();
  }

  /** @param duration how long the packet lasts, in seconds */
  push(batch: Uint8Array, at: number, duration: number): void {
    const end = at + PACKET_SIZE;
    let start = payloadStart(batch, at);
    if (start < end && startsUnit(batch, at)) this.startPes(batch, at, start);
    if (this.headerLeft > 0) {
      const skipped = Math.min(this.headerLeft, end - start);
      this.headerLeft -= skipped;
      start += skipped;
    }
    if (this.frames) this.frames.push(batch, start, end);
    else if (this.isSearching) this.search(batch.subarray(start, end));
    this.buffer?.addPacket(end - start, duration);
  }

  /** For a duplicate packet, which enters the transport buffer and goes no further. */
  pushDuplicate(duration: number): void {
    this.buffer?.addPacket(0, duration);
  }

  private startPes(batch: Uint8Array, at: number, start: number): void {
    this.headerLeft = start + 9 <= at + PACKET_SIZE && isPesStart(batch, start) ? pesHeaderSize(batch, start) : 0;
    const due = findStampedPes(batch, at) < 0 ? Number.NaN : this.takeStamp(decodeTimeOf(batch, start));
    if (this.frames) {
      this.frames.startPes(due);
      return;
    }
    if (this.isSearching) this.readFormat();
    this.isSearching = !this.format || this.findings.time > this.formatExpires;
    this.opening.drop(this.opening.length);
    this.openingDue = due;
    if (this.clock?.hasStarted) this.buffer?.addUnit(0, due);
  }

  /** Returns when the unit is due, or NaN if there is no clock to tell by. */
  private takeStamp(stamp: number): number {
    const { findings, clock, pid } = this;
    if (!findings.isTimed) return Number.NaN;
    if (this.stamps) findings.apply("PTS_error");
    this.stamps ??= new Recurrence(findings, "PTS_error", pid, MAX_PTS_INTERVAL, "");
    this.stamps.occur(
      (gap) =>
        `PTS every ${milliseconds(gap)} ms, limit 700: stamp every frame, as esvideo2pes and esaudio2pes do, and leave no gaps in a playlist`,
    );
    if (!clock?.hasStarted) return Number.NaN;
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

  private search(bytes: Uint8Array): void {
    this.opening.append(bytes);
    if (this.opening.length >= FORMAT_SEARCH_BYTES) this.readFormat();
  }

  private readFormat(): void {
    this.isSearching = false;
    const format = findVideoFormat(this.opening.bytes);
    if (!format) return;
    this.format = format;
    this.formatExpires = this.findings.time + FORMAT_LIFETIME_SECONDS;
    if (this.buffer) this.buffer.limits = videoLimits(format);
    else if (this.findings.isTimed) {
      this.buffer = new BufferModel(this.findings, this.pid, videoLimits(format));
      if (!Number.isNaN(this.openingDue)) this.buffer.addUnit(-this.opening.length, this.openingDue);
    }
  }

  private takeAudioFrame(offset: number, due: number): void {
    const { frames } = this;
    if (!frames?.header || Number.isNaN(due)) return;
    const limits = audioLimits(frames.header.codec, frames.isMultichannelAac);
    this.buffer ??= new BufferModel(this.findings, this.pid, limits);
    this.buffer.limits = limits;
    this.buffer.addUnit(offset, due);
  }
}
