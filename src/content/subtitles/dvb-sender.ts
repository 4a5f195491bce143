/** Sends display sets early enough to be shown on time, and no earlier than a decoder can hold them. Times are 90 kHz ticks. */
import { STAMP_HZ } from "../../core/clock.js";
import { PACKET_BITS, PAYLOAD_SIZE } from "../../core/packet.js";
import { PesPacketizer } from "../../core/pes-packetizer.js";
import type { SubtitleDisplay } from "./dvb-display.js";
import type { DisplaySet } from "./dvb-screens.js";
import { displaySet, PES_OVERHEAD, pixelBitsOf, SEGMENT, segment, subtitlePes } from "./dvb-segments.js";

/** For a packet's wait in the multiplexer. */
const MARGIN = 0.05 * STAMP_HZ;
/** Where it can, a set arrives as far ahead as pictures ever do, for transcoders that draw it onto them as they come. */
const PREFERRED_LEAD = 1 * STAMP_HZ;
/** Two display sets are at least a frame apart. */
const LEAST_STEP = 0.04 * STAMP_HZ;
/** A PID with no packets counts as a fault, so stuffing goes out when there has been nothing for this long. */
const KEEP_ALIVE = 0.6 * STAMP_HZ;
/** ffmpeg calls an empty one invalid. */
const STUFFING = segment(SEGMENT.stuffing, [0, 0]);

export interface MeasuredSet extends DisplaySet {
  /** How long a decoder takes to draw it. */
  drawing: number;
}

export function measured(sets: readonly DisplaySet[], { drawingRate }: SubtitleDisplay): MeasuredSet[] {
  return sets.map((set) => ({ ...set, drawing: (pixelBitsOf(set.segments) * STAMP_HZ) / drawingRate }));
}

interface PlannedSet extends MeasuredSet {
  /** When its sending should start. */
  start: number;
}

function sendingTime(segments: Uint8Array, { rate }: SubtitleDisplay): number {
  return (PesPacketizer.packetsFor(segments.length + PES_OVERHEAD) * PACKET_BITS * STAMP_HZ) / rate;
}

/** Works back from the last, so that a set makes way for a large one that follows closely. */
function planned(sets: readonly MeasuredSet[], display: SubtitleDisplay): PlannedSet[] {
  // No more than a bufferful can arrive in this time, so no earlier start would help.
  const longestLead = (display.codedBufferBytes / PAYLOAD_SIZE) * (PACKET_BITS / display.rate) * STAMP_HZ;
  let nextStart = Number.POSITIVE_INFINITY;
  return sets
    .toReversed()
    .map(({ time, segments, drawing }) => {
      const latestStart =
        Math.min(time - Math.max(drawing + MARGIN, PREFERRED_LEAD), nextStart) - sendingTime(segments, display);
      nextStart = Math.max(latestStart, time - longestLead);
      return { time, segments, drawing, start: nextStart };
    })
    .reverse();
}

export class DisplaySetSender {
  /** In order of time. */
  private waiting: PlannedSet[] = [];
  private latestStamp = Number.NEGATIVE_INFINITY;
  /** What a decoder may still hold: the latest sets, each until it is shown. */
  private held: { stamp: number; bytes: number }[] = [];
  private count = 0;
  private readonly blank: MeasuredSet;

  /**
   * @param freeAt when the PID is free
   * @param send is given each PES packet, and the time over which to spread it
   */
  constructor(
    private readonly display: SubtitleDisplay,
    private freeAt: number,
    private readonly send: (pes: Uint8Array, start: number, duration: number) => void,
  ) {
    const segments = displaySet([], 1, 0, display.isHd ? display : undefined);
    this.blank = { time: 0, segments, drawing: 0 };
  }

  /**
   * From `start` until `end`, shows those sets in place of any others.
   * @param shift turns their times into the sender's
   */
  play(sets: readonly MeasuredSet[], shift: number, start: number, end: number): void {
    const shifted = sets.map((set) => ({ ...set, time: set.time + shift }));
    const first = shifted.findLast(({ time }) => time < start + LEAST_STEP) ?? this.blank;
    const rest = shifted.filter(({ time }) => time >= start + LEAST_STEP && time < end - LEAST_STEP);
    const earlier = this.waiting.filter(({ time }) => time <= start - LEAST_STEP);
    this.waiting = planned([...earlier, { ...first, time: start }, ...rest], this.display);
  }

  /** Sends all that starts before `until`, and nothing before `now`. */
  advance(now: number, until: number): void {
    for (;;) {
      const set = this.waiting.at(0);
      const setStart = set ? Math.max(now, this.freeAt, set.start, this.roomAt(set)) : Number.POSITIVE_INFINITY;
      const idleStart = Math.max(now, this.freeAt + KEEP_ALIVE);
      const isIdle = idleStart + sendingTime(STUFFING, this.display) + LEAST_STEP < setStart;
      if ((isIdle ? idleStart : setStart) >= until) return;
      if (set && !isIdle) this.sendSet(set, setStart);
      else this.sendStuffing(idleStart);
    }
  }

  /** When the decoder's coded data buffer has room for it. */
  private roomAt({ segments }: MeasuredSet): number {
    let free = this.display.codedBufferBytes - segments.length - PES_OVERHEAD;
    for (const { stamp, bytes } of this.held.toReversed()) {
      free -= bytes;
      if (free < 0) return stamp;
    }
    return Number.NEGATIVE_INFINITY;
  }

  private sendSet({ segments, time, drawing }: MeasuredSet, start: number): void {
    const duration = sendingTime(segments, this.display);
    const stamp = Math.max(time, start + duration + drawing + MARGIN, this.latestStamp + LEAST_STEP);
    this.waiting.shift();
    // Where text comes faster than the rate allows, a set that has missed its time gives way to the next.
    if (stamp >= (this.waiting.at(0)?.time ?? Number.POSITIVE_INFINITY)) return;
    this.latestStamp = stamp;
    this.held = [...this.held.filter((each) => each.stamp > start), { stamp, bytes: segments.length + PES_OVERHEAD }];
    this.freeAt = start + duration;
    this.send(subtitlePes(segments, stamp, this.count++), start, duration);
  }

  private sendStuffing(start: number): void {
    const duration = sendingTime(STUFFING, this.display);
    const stamp = Math.max(start + duration + MARGIN, this.latestStamp + 1);
    this.freeAt = start + duration;
    this.send(subtitlePes(STUFFING, stamp, 0), start, duration);
  }
}
