import { applicationStreams } from "../../content/hbbtv/application.js";
import { EventFifo } from "../../content/hbbtv/event-input.js";
import { EventFirer, type StreamEvent, type TimedEvent } from "../../content/hbbtv/events.js";
import { PCR_HZ } from "../../core/clock.js";
import { UserError, type Warn } from "../../core/errors.js";
import { packetizeSections } from "../../core/section-packetizer.js";
import type { ApplicationPlan } from "../application-plan.js";
import { LoopedPackets } from "./looped-packets.js";
import type { Outlet, Part, StreamEntry } from "./part.js";

const EVENT_PACKET_SPACING = 0.002 * PCR_HZ;

/** Sends an HbbTV application's AIT, carousel and stream events. */
export class ApplicationPart implements Part {
  private readonly ait: LoopedPackets;
  private readonly carousel: LoopedPackets | undefined;
  private readonly firer: EventFirer;
  private readonly fifo: EventFifo | undefined;
  /** The latest first. */
  private readonly coming: TimedEvent[];

  constructor(
    private readonly plan: ApplicationPlan,
    private readonly outlets: Record<"ait" | "carousel" | "events", Outlet>,
    private time: number,
    warn: Warn,
  ) {
    const { names = [], timed = [] } = plan.events ?? {};
    this.ait = new LoopedPackets(outlets.ait, plan.ait, plan.aitRate, time);
    this.carousel = plan.cycle && new LoopedPackets(outlets.carousel, plan.cycle, plan.carouselRate, time);
    this.firer = new EventFirer(names);
    this.coming = timed.filter(({ seconds }) => seconds * PCR_HZ >= time).reverse();
    try {
      this.fifo = plan.settings.fire === undefined ? undefined : new EventFifo(plan.settings.fire, names, warn);
    } catch (error) {
      if (!(error instanceof UserError)) throw error;
      warn(`${error.message}; no live events are fired`);
    }
  }

  get streams(): StreamEntry[] {
    const { ait, carousel, events } = this.outlets;
    return applicationStreams(
      this.plan.application,
      { aitPid: ait.pid, carouselPid: carousel.pid, eventPid: events.pid },
      this.plan.aitVersion,
    );
  }

  poll(): void {
    if (this.plan.refresh() && this.plan.cycle) this.carousel?.replace(this.plan.cycle);
  }

  advance(until: number): void {
    const { coming } = this;
    this.ait.advance(until);
    this.carousel?.advance(until);
    for (const event of this.fifo?.poll() ?? []) this.fire(event, this.time);
    for (let next = coming.at(-1); next && next.seconds * PCR_HZ < until; next = coming.at(-1)) {
      this.fire(next, next.seconds * PCR_HZ);
      coming.pop();
    }
    this.time = until;
  }

  close(): void {
    this.fifo?.close();
  }

  private fire(event: StreamEvent, time: number): void {
    const { queue, pid } = this.outlets.events;
    queue.rejoin();
    queue.addRun(packetizeSections(pid, [this.firer.fire(event)]), time, EVENT_PACKET_SPACING);
  }
}
