/** Works out the frame rate, buffer and lowest transport rate of a playlist from its PES packets. */
import { STAMP_HZ, stampDifference } from "../../core/clock.js";
import { DataError } from "../../core/errors.js";
import { PesPacketizer } from "../../core/pes-packetizer.js";
import { pesPayload } from "../unwrap.js";
import { ClipTimeline } from "./clip-timeline.js";
import {
  type Channel,
  Delivery,
  type FrameLoad,
  lowestRateForPcrs,
  ROUNDING_SLOTS,
  StartUpDelay,
  ticksPerPacket,
} from "./delivery.js";
import { findVideoFormat } from "./format.js";
import { type FrameRate, framePeriod, plausibleRate, STANDARD_RATES } from "./frame-rate.js";
import { isKeyFrame, sizeOnAir } from "./key-frame.js";
import { decodeStampOf } from "./scheduler.js";
import type { VideoFormat } from "./syntax.js";

/** What is kept of a clip: 16 bytes a frame. */
export class ClipSurvey {
  format: VideoFormat | undefined;
  readonly sizes: number[] = [];
  /** Decode time stamps, or -1. */
  readonly stamps: number[] = [];

  add(pes: Uint8Array): void {
    this.format ??= findVideoFormat(pesPayload(pes));
    this.sizes.push(sizeOnAir(pes, isKeyFrame(pes)));
    this.stamps.push(decodeStampOf(pes) ?? -1);
  }

  /** The header's rate, unless the time stamps were made for another. Pulldown stretches them by up to a half. */
  get frameRate(): FrameRate | undefined {
    const stated = this.format?.frameRate;
    const [first = -1, second = -1] = this.stamps;
    if (first < 0 || second < 0) return stated;
    const step = stampDifference(second, first);
    const fits = (rate: FrameRate, periods: number): boolean => Math.abs(periods * framePeriod(rate) - step) < 1.1;
    if (stated && (fits(stated, 1) || fits(stated, 1.5))) return stated;
    return STANDARD_RATES.find((rate) => fits(rate, 1)) ?? plausibleRate(STAMP_HZ, step) ?? stated;
  }
}

export interface RateQuestion extends Omit<Channel, "rate"> {
  frameRate: FrameRate;
  lookAheadSeconds: number;
  loop: boolean;
}

const RATE_STEP = 1000;
const MAX_RATE = 2e9;

function* framesOf(clips: readonly ClipSurvey[], timeline: ClipTimeline, rounds: number): Generator<FrameLoad> {
  for (let round = 0; round < rounds; round++) {
    for (const { sizes, stamps } of clips) {
      timeline.startClip();
      for (let i = 0; i < sizes.length; i++) {
        yield { size: sizes[i], time: timeline.place(stamps[i] < 0 ? undefined : stamps[i]) };
      }
    }
  }
}

/** A dry run of the scheduler. A loop must also keep up on average; then later rounds are no worse than the third. */
function works(clips: readonly ClipSurvey[], question: RateQuestion, rate: number): boolean {
  const channel = { ...question, rate };
  const startUp = new StartUpDelay(channel, question.lookAheadSeconds * STAMP_HZ);
  let complete = true;
  for (const frame of framesOf(clips, new ClipTimeline(question.frameRate), question.loop ? Infinity : 1)) {
    complete = !startUp.add(frame);
    if (!complete) break;
  }
  const delivery = new Delivery(channel, startUp.ticks(complete));
  const timeline = new ClipTimeline(question.frameRate);
  let packets = 0;
  for (const frame of framesOf(clips, timeline, question.loop ? 3 : 1)) {
    if (delivery.place(frame) < ROUNDING_SLOTS) return false;
    packets += PesPacketizer.packetsFor(frame.size);
  }
  return !question.loop || packets * ticksPerPacket(channel) <= timeline.end;
}

/** The lowest bit/s, in steps of 1000, at which no frame of the clips is late. At least one must hold a frame. */
export function lowestRate(clips: readonly ClipSurvey[], question: RateQuestion): number {
  let low = Math.ceil(lowestRateForPcrs(question.pcrIntervalMs) / RATE_STEP) - 1;
  let high = MAX_RATE / RATE_STEP;
  if (!works(clips, question, MAX_RATE)) {
    throw new DataError(`no rate brings every frame in time through a buffer of ${question.bufferBits} bits`);
  }
  while (high - low > 1) {
    const middle = Math.floor((low + high) / 2);
    if (works(clips, question, middle * RATE_STEP)) high = middle;
    else low = middle;
  }
  return high * RATE_STEP;
}
