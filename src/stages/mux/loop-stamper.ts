import { ByteQueue } from "../../core/bytes.js";
import { PCR_HZ, pcrDifference, StreamClock } from "../../core/clock.js";
import { hasPcr, PACKET_SIZE, pcrOf, pidOf, startsUnit, writePcr } from "../../core/packet.js";
import { decodeTimeOf, findStampedPes, isVideoStreamId, shiftStamps, streamIdOf } from "../../core/pes.js";
import type { Sink, Stage } from "../../core/stage.js";
import { CueShifter } from "./cue-shifter.js";
import { Timeline } from "./timeline.js";

/** The longest that H.264 and HEVC data may wait in a decoder. ISO/IEC 13818-1, 2.4.2.6. */
const MAX_SENSIBLE_LEAD = 10 * PCR_HZ;
/** The lead given to the first frame when the input's clock is unusable: time for a large first picture to arrive. */
const START_LEAD = 0.4 * PCR_HZ;
/** Streams whose first leads are this close are taken for one programme. */
const PROGRAMME_SPREAD = 2 * PCR_HZ;
/** How long a first PCR may be held back while no decode time has come to judge it by. */
const MAX_HOLD = { ticks: PCR_HZ, bytes: 8 << 20 };

interface Anchor {
  pcr: number;
  position: number;
}

/**
 * Makes a looped stream continuous: PCRs follow their position at a constant rate, and each PID's time stamps run on
 * through the joins with the lead over the clock that they had in the first pass. SCTE 35 cues move with them.
 */
export class LoopStamper implements Stage {
  private readonly clock: StreamClock;
  private readonly timelines = new Map<number, Timeline>();
  private readonly anchors = new Map<number, Anchor>();
  /** The anchors that are still the input's own first PCR, not yet judged. Output waits for them. */
  private readonly unjudged = new Map<number, Anchor>();
  private readonly held = new ByteQueue();
  private readonly maxHeldBytes: number;
  private position = 0;
  private videoPid: number | undefined;
  private readonly cues = new CueShifter({
    offsetOf: (pid) => this.timelines.get(pid)?.offset,
    defaultPid: () => this.videoPid ?? [...this.timelines.keys()].at(0),
  });

  constructor(rate: number) {
    this.clock = new StreamClock(rate);
    this.maxHeldBytes = Math.min(this.clock.bytesIn(MAX_HOLD.ticks), MAX_HOLD.bytes);
  }

  push(batch: Uint8Array, sink: Sink): void {
    let sent = 0;
    for (let at = 0; at < batch.length; at += PACKET_SIZE) {
      if (startsUnit(batch, at)) this.stampPes(batch, at);
      if (hasPcr(batch, at)) this.stampPcr(batch, at, this.position + at);
      if (this.unjudged.size === 0 && this.held.length === 0 && !this.cues.isActive) continue;

      if (at > sent) sink.write(batch.subarray(sent, at));
      sent = at + PACKET_SIZE;
      this.cues.follow(batch, at, this.held.length);
      this.held.append(batch.subarray(at, sent));
      const isLastChance = this.held.length > this.maxHeldBytes;
      this.judgeAnchors(isLastChance);
      if (this.unjudged.size === 0 && (this.cues.isSettled || isLastChance)) this.release(this.position + sent, sink);
    }
    this.position += batch.length;
    if (sent < batch.length) sink.write(sent === 0 ? batch : batch.subarray(sent));
  }

  end(sink: Sink): void {
    this.judgeAnchors(true);
    if (this.held.length > 0) this.release(this.position, sink);
  }

  private stampPes(batch: Uint8Array, at: number): void {
    const pes = findStampedPes(batch, at);
    if (pes < 0) {
      this.cues.lookAt(batch, at);
      return;
    }
    const pid = pidOf(batch, at);
    if (isVideoStreamId(streamIdOf(batch, pes))) this.videoPid ??= pid;
    const time = decodeTimeOf(batch, pes);
    const arrival = this.clock.ticksAt(this.position + at);
    const timeline = this.timelines.get(pid) ?? new Timeline(time, arrival);
    this.timelines.set(pid, timeline);
    shiftStamps(batch, pes, timeline.offsetFor(time, streamIdOf(batch, pes), arrival, this.anchors.size > 0));
  }

  private stampPcr(batch: Uint8Array, at: number, position: number): void {
    const pid = pidOf(batch, at);
    let anchor = this.anchors.get(pid);
    if (!anchor) {
      anchor = { pcr: pcrOf(batch, at), position };
      this.anchors.set(pid, anchor);
      this.unjudged.set(pid, anchor);
    }
    writePcr(batch, at, anchor.pcr + this.clock.ticksAt(position - anchor.position));
  }

  /** Keeps each first PCR that decode times make sense against, and moves the others so that no frame is late. */
  private judgeAnchors(lastChance: boolean): void {
    for (const [pid, anchor] of this.unjudged) {
      const origin = anchor.pcr - this.clock.ticksAt(anchor.position);
      const leadOn = (timeline: Timeline): number => pcrDifference(timeline.firstLead, origin);
      const sensible = (lead: number): boolean => lead > 0 && lead <= MAX_SENSIBLE_LEAD;
      const own = this.timelines.get(pid);
      const others = [...this.timelines].filter(([other]) => !this.anchors.has(other)).map(([, line]) => leadOn(line));
      const keep = own ? sensible(leadOn(own)) : others.some(sensible);
      if (!keep && !own && !lastChance) continue;

      const lead = own ? leadOn(own) : others.at(0);
      if (!keep && lead !== undefined) {
        anchor.pcr += Math.min(lead, ...others.filter((other) => other > lead - PROGRAMME_SPREAD)) - START_LEAD;
        // A clock that wraps in its first moments is legal but trips receivers, so give up some lead to avoid it.
        const beforeZero = pcrDifference(0, anchor.pcr);
        if (beforeZero > 0 && beforeZero <= START_LEAD / 2) anchor.pcr = 0;
      }
      this.unjudged.delete(pid);
    }
  }

  private release(endPosition: number, sink: Sink): void {
    const packets = this.held.bytes;
    for (let at = 0; at < packets.length; at += PACKET_SIZE) {
      if (hasPcr(packets, at)) this.stampPcr(packets, at, endPosition - packets.length + at);
    }
    this.cues.shift(packets);
    this.held.drop(packets.length);
    sink.write(packets);
  }
}
