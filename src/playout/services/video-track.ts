import { viewOf } from "../../core/bytes.js";
import { PCR_HZ, TICKS_PER_STAMP } from "../../core/clock.js";
import {
  RANDOM_ACCESS_PAYLOAD,
  writeDiscontinuity,
  writePcrPacket,
  writeRandomAccessPacket,
} from "../../core/packet.js";
import { PesPacketizer } from "../../core/pes-packetizer.js";
import { DecoderBuffer } from "../../media/video/decoder-buffer.js";
import { JITTER_SLOTS, MAX_LEAD, ticksPerPacket } from "../../media/video/delivery.js";
import { sizeOnAir } from "../../media/video/key-frame.js";
import type { PidQueue } from "../../multiplexer/pid-queue.js";
import type { SurveyedVideo } from "../library/media.js";
import { PCR_INTERVAL_MS, type VideoTraits } from "../settings/profile.js";

const PCR_INTERVAL = (PCR_INTERVAL_MS * PCR_HZ) / 1000;
/** For a key frame's longer header, and for a picture's wait in the multiplexer. */
const JOIN_MARGIN_PACKETS = 4;

/** A programme's PCRs. The scheduler fills in their values as they leave. Times are 27 MHz ticks. */
export class PcrTrack {
  /** @param isBreak whether its first PCR follows another programme's clock, or a pause */
  constructor(
    private readonly queue: PidQueue,
    public nextDue: number,
    private isBreak: boolean,
  ) {}

  /** Queues a packet for each PCR that is due by then. */
  advance(time: number): void {
    while (this.nextDue <= time)
      this.send(this.nextDue, (bytes, at) => writePcrPacket(bytes, at, this.queue.pid, 0, 0));
  }

  /** Queues a packet with a PCR. */
  send(time: number, write: (bytes: Uint8Array, at: number) => void): void {
    this.queue.addWritten(1, time, 0, (bytes, _, at, count) => {
      if (count === 0) return;
      write(bytes, at);
      writeDiscontinuity(bytes, at, this.isBreak);
    });
    this.isBreak = false;
    this.nextDue = time + PCR_INTERVAL;
  }
}

/** Sends each packet of a picture as soon as the service's rate and the decoder's buffer allow. Times are 27 MHz ticks. */
export class VideoTrack {
  private readonly buffer: DecoderBuffer;
  private readonly packetizer: PesPacketizer;
  private hasEnded = false;
  /** The picture being sent, and how many of its bytes are queued. */
  private pes: DataView = viewOf(new Uint8Array(0));
  private done = 0;

  /** @param end pictures that would not be whole by then are left out */
  constructor(
    private readonly queue: PidQueue,
    private readonly pcrs: PcrTrack,
    traits: VideoTraits,
    private readonly end: number,
  ) {
    this.buffer = new DecoderBuffer(0, 0, pcrs.nextDue);
    this.packetizer = new PesPacketizer(queue.pid);
    this.retune(traits);
  }

  /** When all that it has been given will have left. */
  get sentUntil(): number {
    return this.buffer.freeAt;
  }

  retune({ transportRate: rate, bufferBits }: VideoTraits): void {
    this.buffer.bytes = Math.floor(bufferBits / 8);
    this.buffer.packetTime = TICKS_PER_STAMP * ticksPerPacket({ rate, bufferBits, pcrIntervalMs: PCR_INTERVAL_MS });
  }

  /** When a picture of that size would have arrived. */
  arrivalOf(size: number): number {
    return this.sentUntil + (PesPacketizer.packetsFor(size) + JOIN_MARGIN_PACKETS) * this.buffer.packetTime;
  }

  /** How long before a clip's first picture is decoded its sending must start, if no later one is to be late. */
  leadFor(needs: SurveyedVideo["needs"]): number {
    const leads = needs.map(
      ([packets, time]) => (packets + JOIN_MARGIN_PACKETS) * this.buffer.packetTime - time * TICKS_PER_STAMP,
    );
    return Math.min(MAX_LEAD * TICKS_PER_STAMP, Math.max(0, ...leads));
  }

  /** The earliest that a clip's first picture can be decoded. */
  earliestStart(firstSize: number, needs: SurveyedVideo["needs"]): number {
    return Math.max(this.arrivalOf(firstSize), this.sentUntil + this.leadFor(needs));
  }

  /** Returns by how much the picture will be late, which is below 0 if all is well. */
  send(pes: Uint8Array, decodeTime: number, isKey: boolean): number {
    const { buffer } = this;
    const margin = (JITTER_SLOTS + 1) * buffer.packetTime;
    const size = sizeOnAir(pes, isKey);
    const runs: { start: number; packets: number }[] = [];
    const notBefore = decodeTime - MAX_LEAD * TICKS_PER_STAMP + margin;
    buffer.place({ size, notBefore, goneAt: decodeTime + margin }, (start, packets) => runs.push({ start, packets }));
    this.hasEnded ||= buffer.freeAt > this.end;
    this.pes = viewOf(pes);
    this.done = this.hasEnded ? pes.length : 0;
    for (const { start, packets } of runs) {
      const isFlagged = isKey && this.done === 0;
      if (isFlagged) this.sendRandomAccess(pes, start);
      this.sendRun(isFlagged ? start + buffer.packetTime : start, isFlagged ? packets - 1 : packets);
    }
    this.pcrs.advance(buffer.freeAt);
    return buffer.freeAt - decodeTime;
  }

  private sendRandomAccess(pes: Uint8Array, time: number): void {
    const payload = pes.subarray(0, RANDOM_ACCESS_PAYLOAD);
    this.pcrs.advance(time);
    this.pcrs.send(time, (bytes, at) => writeRandomAccessPacket(bytes, at, this.queue.pid, payload));
    this.done = payload.length;
  }

  /** A queue's packets must be in the order of their times, so the run stops for each PCR. */
  private sendRun(start: number, packets: number): void {
    const { pcrs, queue } = this;
    const { packetTime } = this.buffer;
    let time = start;
    for (let left = packets; left > 0 && this.done < this.pes.byteLength; ) {
      pcrs.advance(time);
      const count = Math.min(left, Math.ceil((pcrs.nextDue - time) / packetTime));
      queue.addWritten(count, time, packetTime, this.writeRun);
      time += count * packetTime;
      left -= count;
    }
  }

  private readonly writeRun = (bytes: Uint8Array, view: DataView, at: number, count: number): void => {
    this.done = this.packetizer.writeRun(this.pes, this.done, count, bytes, view, at);
  };
}
