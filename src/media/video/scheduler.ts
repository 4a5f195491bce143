import { viewOf } from "../../core/bytes.js";
import { STAMP_HZ, StreamClock, TICKS_PER_STAMP } from "../../core/clock.js";
import { DataError, once, type Warn } from "../../core/errors.js";
import {
  NULL_PID,
  PACKET_SIZE,
  PCR_BYTE,
  RANDOM_ACCESS_PAYLOAD,
  writeCounter,
  writeHeader,
  writePcr,
  writePcrPacket,
  writeRandomAccessPacket,
} from "../../core/packet.js";
import {
  DTS_OFFSET,
  decodeTimeOf,
  hasDts,
  hasPts,
  PTS_OFFSET,
  pesHeaderSize,
  readStamp,
  writeStamps,
} from "../../core/pes.js";
import { PesPacketizer } from "../../core/pes-packetizer.js";
import { PacketBatch, type Sink, type Stage } from "../../core/stage.js";
import { ClipTimeline } from "./clip-timeline.js";
import { type Channel, Delivery, type FrameLoad, StartUpDelay, slotsPerPcr } from "./delivery.js";
import type { FrameRate } from "./frame-rate.js";
import { isKeyFrame, sizeOnAir } from "./key-frame.js";

export interface VideoSchedule extends Channel {
  pid: number;
  frameRate: FrameRate;
  /** Seconds of video that may be read, once, before output starts. More gives a shorter start-up delay. Default 1. */
  lookAheadSeconds?: number;
  /** Told, before any output, how many 90 kHz ticks into the stream the first frame is decoded. */
  onStart?(delay: number): void;
  warn: Warn;
}

interface Frame extends FrameLoad {
  pes: Uint8Array;
  isKey: boolean;
}

/** Told a clip's first time stamps, after shifting. */
export type ClipListener = (pts: number, dts: number | undefined) => void;

export function decodeStampOf(pes: Uint8Array): number | undefined {
  return hasPts(pes, 0) && pes.length >= pesHeaderSize(pes, 0) ? decodeTimeOf(pes, 0) : undefined;
}

/**
 * Plays video PES packets, one frame to each push, as a constant-rate stream of one PID, its PCRs and null packets.
 * The first clip keeps its time stamps, and each later one is shifted to follow the one before.
 */
export class VideoScheduler implements Stage {
  private readonly packetizer: PesPacketizer;
  private readonly output = new PacketBatch();
  private readonly clock: StreamClock;
  private readonly pcrPeriod: number;
  private readonly timeline: ClipTimeline;
  private readonly startUp: StartUpDelay;
  private readonly early: Frame[] = [];
  private readonly warnOfRate: Warn;
  private readonly warnOfBreak: Warn;
  private listener: ClipListener | undefined;
  private delivery: Delivery | undefined;
  private firstStamp: number | undefined;
  /** The PCR at the stream's first byte. */
  private origin = 0;
  private packets = 0;
  private untilPcr = 0;
  /** Slots used so far, those of PCRs aside. */
  private slot = 0;

  constructor(private readonly schedule: VideoSchedule) {
    this.packetizer = new PesPacketizer(schedule.pid);
    this.clock = new StreamClock(schedule.rate);
    this.pcrPeriod = slotsPerPcr(schedule);
    this.timeline = new ClipTimeline(schedule.frameRate);
    this.startUp = new StartUpDelay(schedule, (schedule.lookAheadSeconds ?? 1) * STAMP_HZ);
    this.warnOfRate = once(schedule.warn);
    this.warnOfBreak = once(schedule.warn);
  }

  /** How long the clips pushed so far last, in 90 kHz ticks. */
  get duration(): number {
    return this.timeline.end;
  }

  /** The next packet starts a new clip. */
  startClip(listener?: ClipListener): void {
    this.timeline.startClip();
    this.listener = listener;
  }

  push(pes: Uint8Array, sink: Sink): void {
    const { bufferBits } = this.schedule;
    if (8 * pes.length > bufferBits) {
      throw new DataError(
        `a frame of ${8 * pes.length} bits is larger than the video buffer (vbv) of ${bufferBits} bits`,
      );
    }
    const isKey = isKeyFrame(pes);
    const frame = { pes, isKey, size: sizeOnAir(pes, isKey), time: this.restamp(pes) };
    if (this.delivery) this.send(this.delivery, frame, sink);
    else {
      this.early.push({ ...frame, pes: new Uint8Array(pes) });
      if (this.startUp.add(frame)) this.begin(false, sink);
    }
    this.output.flush(sink);
  }

  /** Fills the stream up to the video's duration, so that it loops or muxes in step with its audio. */
  end(sink: Sink): void {
    if (!this.delivery && this.early.length === 0) return;
    const delivery = this.delivery ?? this.begin(true, sink);
    const delay = (this.firstStamp ?? 0) - this.origin / TICKS_PER_STAMP;
    this.fillUpTo(delivery.slotsBefore(this.duration - delay), sink);
    this.output.flush(sink);
  }

  private restamp(pes: Uint8Array): number {
    const stamp = decodeStampOf(pes);
    const time = this.timeline.place(stamp);
    if (stamp === undefined) return time;
    if (this.timeline.breaks > 0) this.warnOfBreak("the time stamps jump inside a clip; closing the gap");
    this.firstStamp ??= stamp - time;
    const shift = this.firstStamp + time - stamp;
    const pts = readStamp(pes, PTS_OFFSET) + shift;
    const dts = hasDts(pes, 0) ? readStamp(pes, DTS_OFFSET) + shift : undefined;
    writeStamps(pes, 0, pts, dts);
    this.listener?.(pts, dts);
    this.listener = undefined;
    return time;
  }

  private begin(complete: boolean, sink: Sink): Delivery {
    const early = this.early.splice(0);
    if (this.firstStamp === undefined) throw new DataError("the video has no time stamps; make it with esvideo2pes");
    const delay = this.startUp.ticks(complete);
    this.schedule.onStart?.(delay);
    this.origin = (this.firstStamp - delay) * TICKS_PER_STAMP;
    this.delivery = new Delivery(this.schedule, delay);
    for (const frame of early) this.send(this.delivery, frame, sink);
    return this.delivery;
  }

  private send(delivery: Delivery, frame: Frame, sink: Sink): void {
    const { pes, time, isKey } = frame;
    const view = viewOf(pes);
    let done = 0;
    const slack = delivery.place(frame, (slot, packets) => {
      this.fillUpTo(slot, sink);
      const isFlagged = isKey && done === 0;
      if (isFlagged) {
        done = Math.min(pes.length, RANDOM_ACCESS_PAYLOAD);
        this.takeSlots(1, sink, (at) => this.writeRandomAccess(pes.subarray(0, done), at));
      }
      this.takeSlots(isFlagged ? packets - 1 : packets, sink, (at, count) => {
        done = this.packetizer.writeRun(view, done, count, this.output.bytes, this.output.view, at);
      });
    });
    if (slack >= 0) return;
    const { rate, bufferBits } = this.schedule;
    this.warnOfRate(
      `${rate} bit/s is too low for this video with a buffer of ${bufferBits} bits: frames are late from ` +
        `${(time / STAMP_HZ).toFixed(2)} s on. A rate of auto finds the lowest that works`,
    );
  }

  /** On the PCR's PID the flag may be set only beside a PCR. ISO/IEC 13818-1, 2.4.3.5. */
  private writeRandomAccess(payload: Uint8Array, at: number): void {
    const { packetizer } = this;
    const { bytes } = this.output;
    packetizer.counter = (packetizer.counter + 1) & 15;
    writeRandomAccessPacket(bytes, at, this.schedule.pid, payload);
    writeCounter(bytes, at, packetizer.counter);
    writePcr(bytes, at, this.pcrAt(this.packets - this.untilPcr));
  }

  private pcrAt(packet: number): number {
    return this.origin + this.clock.ticksAt(packet * PACKET_SIZE + PCR_BYTE);
  }

  private fillUpTo(slot: number, sink: Sink): void {
    const { bytes } = this.output;
    this.takeSlots(slot - this.slot, sink, (at, count) => {
      bytes.fill(0, at, at + count * PACKET_SIZE);
      for (let i = 0; i < count; i++) writeHeader(bytes, at + i * PACKET_SIZE, NULL_PID, 0, false);
    });
  }

  /** Has that many packets written, in runs between the PCRs. */
  private takeSlots(slots: number, sink: Sink, write: (at: number, count: number) => void): void {
    const { output } = this;
    for (let left = slots; left > 0; ) {
      if (this.untilPcr === 0) {
        const pcr = this.pcrAt(this.packets);
        writePcrPacket(output.bytes, output.add(sink), this.schedule.pid, this.packetizer.counter, pcr);
        this.packets += this.pcrPeriod;
        this.untilPcr = this.pcrPeriod - 1;
      }
      const count = Math.min(left, this.untilPcr, output.room);
      write(output.addRun(count, sink), count);
      this.untilPcr -= count;
      this.slot += count;
      left -= count;
    }
  }
}
