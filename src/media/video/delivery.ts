/** When each packet of a frame is sent at a constant rate, so that the decoder's buffer neither overflows nor waits. */

import { STAMP_HZ, StreamClock, TICKS_PER_STAMP } from "../../core/clock.js";
import { UsageError } from "../../core/errors.js";
import { PACKET_BITS, PACKET_SIZE, PAYLOAD_SIZE } from "../../core/packet.js";
import { PesPacketizer } from "../../core/pes-packetizer.js";
import { DecoderBuffer } from "./decoder-buffer.js";

export interface Channel {
  /** Bit/s of the transport stream. */
  rate: number;
  bufferBits: number;
  pcrIntervalMs: number;
}

/** A PES packet's size, and its decode time in 90 kHz ticks after the first frame's. */
export interface FrameLoad {
  size: number;
  time: number;
}

/** No data may wait in a decoder for longer. ISO/IEC 13818-1, 2.4.2. */
export const MAX_LEAD = STAMP_HZ;
/** Audio that starts one video frame into the stream, with a PTS of 0, is still in time. */
const MIN_DELAY = 0.05 * STAMP_HZ;
/** The slots by which a multiplexer may move a packet against its clock. */
export const JITTER_SLOTS = 2;
/** What a frame can lose by where its decode time falls among the slots and the PCRs. */
export const ROUNDING_SLOTS = 2;
const READ_AHEAD_LIMIT = 8 << 20;

export function lowestRateForPcrs(pcrIntervalMs: number): number {
  return Math.ceil((2 * PACKET_BITS * 1000) / pcrIntervalMs);
}

/** Every so many slots, from the first, hold a PCR. The interval leaves a slot to spare for the multiplexer. */
export function slotsPerPcr({ rate, pcrIntervalMs }: Channel): number {
  const least = lowestRateForPcrs(pcrIntervalMs);
  if (rate < least) throw new UsageError(`a PCR every ${pcrIntervalMs} ms leaves no room below ${least} bit/s`);
  return Math.max(2, Math.floor((rate * pcrIntervalMs) / (1000 * PACKET_BITS)) - 1);
}

/** The 90 kHz ticks that a packet of video takes, with its share of the PCR packets. */
export function ticksPerPacket(channel: Channel): number {
  const period = slotsPerPcr(channel);
  return ((PACKET_BITS * STAMP_HZ) / channel.rate) * (period / (period - 1));
}

/**
 * Finds how long the first frame must wait in the decoder. Audio waits as long, in a much smaller buffer, so shorter
 * is better. A delay is enough if none of the frames seen is late, and spare rate has filled the buffer during them:
 * from then on, a longer one would have changed nothing.
 */
export class StartUpDelay {
  private readonly packetTicks: number;
  private readonly fillTicks: number;
  private sendingTicks = 0;
  private bytes = 0;
  private forPunctuality = MIN_DELAY;
  private forFilling = Number.POSITIVE_INFINITY;

  /** @param lookAhead how many 90 kHz ticks of video may be read before any is sent */
  constructor(
    channel: Channel,
    private readonly lookAhead: number,
  ) {
    this.packetTicks = ticksPerPacket(channel);
    this.fillTicks = Math.min(MAX_LEAD, (channel.bufferBits / (8 * PAYLOAD_SIZE)) * this.packetTicks);
  }

  /** Returns whether it has seen enough. */
  add({ size, time }: FrameLoad): boolean {
    const margin = (JITTER_SLOTS + 2 * ROUNDING_SLOTS + 1) * this.packetTicks;
    this.forFilling = Math.min(this.forFilling, this.sendingTicks + this.fillTicks - time + margin);
    this.sendingTicks += PesPacketizer.packetsFor(size) * this.packetTicks;
    this.forPunctuality = Math.max(this.forPunctuality, this.sendingTicks - time + margin);
    this.bytes += size;
    return this.forFilling <= this.forPunctuality || time >= this.lookAhead || this.bytes > READ_AHEAD_LIMIT;
  }

  /** In 90 kHz ticks. @param complete whether the frames seen are all that there will be */
  ticks(complete: boolean): number {
    return Math.ceil(Math.min(MAX_LEAD, Math.max(this.forPunctuality, complete ? 0 : this.forFilling)));
  }
}

/** Sends each packet as early as the buffer allows. It counts only the slots that PCRs leave free. */
export class Delivery {
  private readonly clock: StreamClock;
  private readonly pcrPeriod: number;
  /** Its unit of time is the slot. */
  private readonly buffer: DecoderBuffer;

  /** @param delay the 90 kHz ticks from the stream's start to the first decode time */
  constructor(
    channel: Channel,
    private readonly delay: number,
  ) {
    this.clock = new StreamClock(channel.rate);
    this.pcrPeriod = slotsPerPcr(channel);
    this.buffer = new DecoderBuffer(Math.floor(channel.bufferBits / 8), 1);
  }

  /** How many slots have passed whole at that decode time. */
  slotsBefore(time: number): number {
    const all = Math.floor(this.clock.bytesIn(Math.max(0, time + this.delay) * TICKS_PER_STAMP) / PACKET_SIZE);
    return all - Math.ceil(all / this.pcrPeriod);
  }

  /**
   * Plans a frame that fits in the buffer, as runs of packets. Returns by how many slots it is early: below 0 it is
   * late, and at 0 it has only the room that a multiplexer needs.
   */
  place({ size, time }: FrameLoad, send?: (slot: number, packets: number) => void): number {
    const notBefore = time + this.delay > MAX_LEAD ? this.slotsBefore(time - MAX_LEAD) + 1 + JITTER_SLOTS : 0;
    const deadline = this.slotsBefore(time);
    this.buffer.place({ size, notBefore, goneAt: deadline + 1 + JITTER_SLOTS }, send);
    return deadline - this.buffer.freeAt - JITTER_SLOTS;
  }
}
