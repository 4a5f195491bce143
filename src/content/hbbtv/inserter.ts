import { ByteQueue } from "../../core/bytes.js";
import { PCR_HZ } from "../../core/clock.js";
import { once, type Warn } from "../../core/errors.js";
import { hasPcr, NULL_PID, PACKET_BITS, PACKET_SIZE, pcrOf, pidOf, writePcr } from "../../core/packet.js";
import { type Pace, PcrIntervals } from "../../core/pcr-intervals.js";
import { SectionPacketizer } from "../../core/section-packetizer.js";
import type { Sink, Stage } from "../../core/stage.js";
import { CarouselLoop } from "../dsmcc/carousel-loop.js";
import { AIT_INTERVAL_SECONDS, type Placement } from "./application.js";
import { EventFirer, numberEvents } from "./event-firer.js";
import type { EventList, StreamEvent } from "./events.js";

export interface Insertion {
  placement: Placement;
  ait: readonly Uint8Array[];
  /** One cycle, and the most bit/s to give it. */
  carousel?: { cycle: Uint8Array; rate: number };
  events?: EventList;
  warn: Warn;
}

const MAX_HELD_BYTES = 16 << 20;
/** The stream's own packets wait this long at most for a null packet to make up for what was put before them. */
const MAX_DELAY_TICKS = 0.02 * PCR_HZ;
const MIN_DELAYED_PACKETS = 8;
/** Null packets come in bursts, so the carousel may catch up on this many seconds of its rate. */
const CATCH_UP_SECONDS = 0.5;

/**
 * Puts an AIT, a carousel and stream events into a stream, timed by its PCRs. The carousel takes null packets. The
 * AIT and events go out when they are due: the packets behind them move up to the next null packet, with their PCRs
 * corrected. Only a stream with no null packets grows.
 */
export class ApplicationInserter implements Stage {
  private readonly intervals = new PcrIntervals(MAX_HELD_BYTES, (run, pace) => this.fill(run, pace));
  private readonly urgent = new ByteQueue();
  private readonly urgentSink: Sink = { write: (packets) => this.urgent.append(packets) };
  private readonly delayed = new ByteQueue();
  private readonly aitPacketizer: SectionPacketizer;
  private readonly eventPacketizer: SectionPacketizer;
  private readonly firer: EventFirer;
  private readonly loop: CarouselLoop | undefined;
  private readonly warnOfGrowth: Warn;
  private sink: Sink = { write() {} };
  /** Since the first packet. */
  private ticks = 0;
  private aitDue = 0;
  private nextEvent = 0;
  private carouselDue = 0;

  constructor(private readonly insertion: Insertion) {
    this.aitPacketizer = new SectionPacketizer(insertion.placement.aitPid, { aligned: true });
    this.eventPacketizer = new SectionPacketizer(insertion.placement.eventPid, { aligned: true });
    this.firer = new EventFirer(numberEvents(insertion.events?.names ?? []));
    this.loop = insertion.carousel && new CarouselLoop(insertion.placement.carouselPid, insertion.carousel.cycle);
    this.warnOfGrowth = once(insertion.warn);
  }

  /** Fires an event with the next packet. */
  fire(event: StreamEvent): void {
    this.eventPacketizer.push(this.firer.fire(event), this.urgentSink);
  }

  replaceCarousel(cycle: Uint8Array): void {
    this.loop?.replace(cycle);
  }

  push(batch: Uint8Array, sink: Sink): void {
    this.sink = sink;
    this.intervals.push(batch);
  }

  end(sink: Sink): void {
    this.sink = sink;
    this.intervals.end();
    this.release();
    const left = (this.insertion.events?.timed.length ?? 0) - this.nextEvent;
    if (left > 0)
      this.insertion.warn(`the stream ended at ${(this.ticks / PCR_HZ).toFixed(2)} s, before ${left} of the events`);
  }

  /** Queues what is due, and returns when the next thing will be. */
  private queueDue(ticks: number): number {
    const timed = this.insertion.events?.timed ?? [];
    const eventDue = (): number => (timed[this.nextEvent]?.seconds ?? Number.POSITIVE_INFINITY) * PCR_HZ;
    while (eventDue() <= ticks) this.fire(timed[this.nextEvent++]);
    if (this.aitDue <= ticks) {
      for (const section of this.insertion.ait) this.aitPacketizer.push(section, this.urgentSink);
      this.aitDue = ticks + AIT_INTERVAL_SECONDS * PCR_HZ;
    }
    return Math.min(this.aitDue, eventDue());
  }

  private fill(run: Uint8Array, pace: Pace | undefined): void {
    const step = pace ? pace.ticks / pace.packets : 0;
    const carouselStep = (PACKET_BITS * PCR_HZ) / (this.insertion.carousel?.rate ?? 1);
    let due = 0;
    for (let at = 0; at < run.length; at += PACKET_SIZE) {
      const ticks = this.ticks + (at / PACKET_SIZE) * step;
      if (ticks >= due) due = this.queueDue(ticks);
      const isNull = pidOf(run, at) === NULL_PID;
      if (this.urgent.length > 0 || this.delayed.length > 0) {
        this.displace(run, at, isNull, step);
      } else if (isNull && ticks >= this.carouselDue && this.loop) {
        run.set(this.loop.take(1), at);
        this.carouselDue = Math.max(this.carouselDue, ticks - CATCH_UP_SECONDS * PCR_HZ) + carouselStep;
      }
    }
    this.ticks += (run.length / PACKET_SIZE) * step;
    this.sink.write(run);
    const waiting = this.delayed.length / PACKET_SIZE;
    if (waiting > MIN_DELAYED_PACKETS && waiting * step > MAX_DELAY_TICKS) {
      this.warnOfGrowth("the input has run out of null packets, so its rate grows and the carousel stalls; use --rate");
      this.release();
    }
  }

  private displace(run: Uint8Array, at: number, isNull: boolean, step: number): void {
    const { urgent, delayed } = this;
    if (!isNull) {
      const slots = (urgent.length + delayed.length) / PACKET_SIZE;
      if (hasPcr(run, at)) writePcr(run, at, pcrOf(run, at) + Math.round(slots * step));
      // What is urgent now goes before this packet, and what becomes so later goes after it.
      delayed.append(urgent.bytes);
      urgent.drop(urgent.length);
      delayed.append(run.subarray(at, at + PACKET_SIZE));
    }
    const next = delayed.length > 0 ? delayed : urgent;
    run.set(next.bytes.subarray(0, PACKET_SIZE), at);
    next.drop(PACKET_SIZE);
  }

  private release(): void {
    for (const queue of [this.delayed, this.urgent]) {
      if (queue.length > 0) this.sink.write(queue.bytes);
      queue.drop(queue.length);
    }
  }
}
