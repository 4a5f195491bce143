import { PCR_HZ } from "../core/clock.js";
import { isScrambled, PACKET_BITS, PACKET_SIZE, payloadStart, startsUnit } from "../core/packet.js";
import { decodeTimeOf, findStampedPes, pesHeaderSize } from "../core/pes.js";
import { AudioFrameFinder } from "../media/audio/frame-finder.js";
import { audioLimits, type DecoderLimits, videoLimits } from "../media/decoder-limits.js";
import { VideoFormatFinder } from "../media/video/format-finder.js";

/** Until more is known: the rates at which transport buffers drain at Main Level. ISO/IEC 13818-1, 2.4.2.3. */
const DEFAULT_DRAIN_BITS = { video: 18e6, audio: 2e6, other: 2e6 };
/** Packets go a little slower than the buffer drains, so that it is empty now and then, as it must be. */
const DRAIN_SHARE = 0.97;
/** A transport buffer of 512 bytes has room for one more packet while it holds so many. */
const TRANSPORT_BUFFER_SLACK = 1.5;
/** Spreading a burst may always delay a packet by this, which costs a decoder no noticeable lead. */
const LEAST_SPREAD = 0.015 * PCR_HZ;
/** Beyond that it must leave this much of the lead, for the wait for a slot. */
const SAFE_LEAD = 0.1 * PCR_HZ;
/** Sound is sent no earlier than this. Else a burst at its start could be held for longer than time stamps may pause. */
const MAX_SOUND_LEAD_SECONDS = 0.4;
/** A frame that is due further ahead than this has a wrong time stamp, and no packet waits for it. */
const MAX_LEAD = 11 * PCR_HZ;
/** For the rounding of time stamps and PCRs. */
const MARGIN = 0.001 * PCR_HZ;
/** Bytes. Decoders differ in whether they count PES headers. */
const VIDEO_HEADROOM = 1024;
const FORMAT_LIFETIME = 2 * PCR_HZ;
const MAX_FRAMES = 1024;

export type PacedKind = keyof typeof DEFAULT_DRAIN_BITS;

/** Says when a time stamp falls due in the output; NaN if that is not known. */
export interface StampClock {
  timeOfStamp(stamp: number): number;
}

/**
 * Holds an input's packets back so that they fit a decoder's buffers, where the input sends them in bursts or too
 * early, as ffmpeg and HLS packagers do. Times are the output's ticks.
 */
export class DecoderPacer {
  private spacing: number;
  private limits: DecoderLimits | undefined;
  private readonly sound: AudioFrameFinder | undefined;
  private readonly pictures: VideoFormatFinder | undefined;
  private formatExpires = Number.NEGATIVE_INFINITY;
  /** The frames in the buffer, oldest first: where each starts among the bytes so far, and when it leaves. */
  private readonly frames: { start: number; due: number }[] = [];
  private received = 0;
  private arrival = 0;
  private heldUntil = Number.NEGATIVE_INFINITY;
  private latest = Number.NEGATIVE_INFINITY;
  /** Of the packet that left last: when it was due, and when the transport buffer will have drained it. */
  private readonly sent = { due: Number.NEGATIVE_INFINITY, drainedAt: Number.NEGATIVE_INFINITY };

  constructor(readonly kind: PacedKind) {
    this.spacing = (PACKET_BITS * PCR_HZ) / DEFAULT_DRAIN_BITS[kind];
    if (kind === "audio") this.sound = new AudioFrameFinder((offset, due) => this.takeSound(offset, due));
    if (kind !== "video") return;
    this.pictures = new VideoFormatFinder((format) => {
      this.formatExpires = this.arrival + FORMAT_LIFETIME;
      const limits = videoLimits(format);
      this.setLimits({ ...limits, bufferSize: limits.bufferSize - VIDEO_HEADROOM });
    });
  }

  /** When a packet may leave. @param ideal when the input would have it leave */
  pace(batch: Uint8Array, at: number, ideal: number, clock: StampClock): number {
    this.arrival = ideal;
    if (this.kind !== "other" && !isScrambled(batch, at)) this.read(batch, at, clock);
    this.heldUntil = Math.max(this.heldUntil, this.roomAt());
    const wanted = Math.max(ideal, this.heldUntil);
    const due = this.frames.length > 0 ? this.frames[this.frames.length - 1].due : ideal;
    const last = Math.max(wanted + LEAST_SPREAD, due - SAFE_LEAD);
    this.latest = Math.max(wanted, Math.min(this.latest + this.spacing, last));
    return this.latest;
  }

  /** Packets of sound that have had to wait for their slots must not then leave in the burst that `pace` avoided. */
  earliest(due: number): number {
    const { sent, spacing } = this;
    const wasSpread = this.kind === "audio" && due - sent.due > spacing - 1;
    return wasSpread ? Math.max(due, sent.drainedAt - TRANSPORT_BUFFER_SLACK * spacing) : due;
  }

  noteSent(due: number, time: number): void {
    const { sent, spacing } = this;
    const waiting = Math.min(Math.max(0, sent.drainedAt - time), TRANSPORT_BUFFER_SLACK * spacing);
    sent.due = due;
    sent.drainedAt = time + waiting + spacing;
  }

  reset(): void {
    this.frames.length = 0;
    this.sound?.reset();
    this.heldUntil = Number.NEGATIVE_INFINITY;
    this.latest = Number.NEGATIVE_INFINITY;
  }

  private read(batch: Uint8Array, at: number, clock: StampClock): void {
    const end = at + PACKET_SIZE;
    let start = payloadStart(batch, at);
    if (start < end && startsUnit(batch, at) && findStampedPes(batch, at) >= 0) {
      const due = clock.timeOfStamp(decodeTimeOf(batch, start));
      start = Math.min(end, start + pesHeaderSize(batch, start));
      this.sound?.startPes(due / PCR_HZ);
      this.pictures?.startPicture(this.arrival > this.formatExpires);
      if (this.pictures) this.addFrame(0, due);
    }
    this.sound?.push(batch, start, end);
    this.pictures?.push(batch, start, end);
    this.received += end - start;
  }

  private takeSound(offset: number, dueSeconds: number): void {
    const { header, isMultichannelAac } = this.sound as AudioFrameFinder;
    if (header) this.setLimits({ ...audioLimits(header.codec, isMultichannelAac), maxDelay: MAX_SOUND_LEAD_SECONDS });
    this.addFrame(offset, dueSeconds * PCR_HZ);
  }

  private setLimits(limits: DecoderLimits): void {
    this.limits = limits;
    this.spacing = (PACKET_SIZE * PCR_HZ) / (DRAIN_SHARE * limits.drainRate);
  }

  private addFrame(offset: number, due: number): void {
    const { frames } = this;
    const isSensible = due - this.arrival < MAX_LEAD;
    if (!isSensible) frames.length = 0;
    else frames.push({ start: this.received + offset, due });
    while (frames.length > MAX_FRAMES || (frames.length > 1 && frames[0].due < this.arrival)) frames.shift();
  }

  /** When the buffer has room for all that has been read, and none of it would wait there too long. */
  private roomAt(): number {
    const { frames, limits } = this;
    if (!limits || frames.length === 0) return Number.NEGATIVE_INFINITY;
    let time = frames[frames.length - 1].due - limits.maxDelay * PCR_HZ;
    while (frames.length > 1 && this.received - frames[0].start > limits.bufferSize) {
      time = Math.max(time, frames[0].due);
      frames.shift();
    }
    return time > this.arrival ? time + MARGIN : time;
  }
}
