import { PCR_HZ } from "../../core/clock.js";
import type { PidMap } from "../../multiplexer/number-pool.js";
import { type FeedSettings, feedsOf } from "../settings/feed-settings.js";
import type { ServicePlan } from "../settings/plan.js";
import { periodAt } from "../settings/schedule.js";
import { Feed } from "./feed.js";
import type { FeedPids, Feeds } from "./feeds.js";
import type { Air } from "./track.js";

/** A slot's feed is connected so many seconds early, so that it is there on time, or its failure is known. */
const STANDBY_SECONDS = 20;
/** It leaves the air so many seconds early, which the next slot's first frames need for their way to the decoder. */
const HANDOVER_SECONDS = { television: 0.85, radio: 0.3 };

/** What an operator wants of a service's feeds. */
export interface FeedWishes {
  /** Whether a clip has the air, so that the feed only stands by. */
  displacesFeeds: boolean;
  feed: FeedSettings | undefined;
}

interface Wanted {
  current?: FeedSettings;
  coming?: FeedSettings;
  /** For how long that holds. */
  seconds: number;
}

/** Keeps open the feed that a service should be playing, and the one that its schedule has next. */
export class FeedChooser {
  /** The one that is wanted on air. */
  current: Feed | undefined;
  /** What last made that another. */
  latestChange: "edit" | "slot" | "operator" = "edit";
  private coming: Feed | undefined;
  private reviewAt = 0;
  private obeyed: FeedWishes = { displacesFeeds: false, feed: undefined };

  constructor(
    private plan: ServicePlan,
    private readonly feeds: Feeds,
    private readonly pids: FeedPids,
    private readonly wishes: FeedWishes,
    private readonly air: Air,
  ) {}

  /** After an edit, or when the clock has been set. */
  follow(plan: ServicePlan = this.plan): void {
    this.plan = plan;
    this.review(this.air.now(), "edit");
  }

  advance(until: number): void {
    const { wishes, obeyed } = this;
    const isSteered = wishes.displacesFeeds !== obeyed.displacesFeeds || wishes.feed !== obeyed.feed;
    if (until >= this.reviewAt || isSteered) this.review(until, isSteered ? "operator" : "slot");
    this.current?.advance(until);
    this.coming?.standBy(until);
  }

  close(): void {
    this.current?.close();
    this.coming?.close();
  }

  private review(time: number, cause: FeedChooser["latestChange"]): void {
    const wanted = this.steer(this.plannedAt(this.air.unixAt(time)));
    const earlier = this.current;
    const open = new Set([this.current, this.coming]);
    const feedFor = (settings: FeedSettings | undefined): Feed | undefined => {
      if (!settings) return undefined;
      const kept = [...open].find((feed) => feed?.follow(settings, this.plan));
      open.delete(kept);
      return kept ?? new Feed(settings, this.plan, this.pidsFor(settings), this.feeds, this.air);
    };
    this.current = feedFor(wanted.current);
    this.coming = wanted.coming && !this.current?.isOf(wanted.coming, this.plan) ? feedFor(wanted.coming) : undefined;
    for (const feed of open) feed?.close();
    this.reviewAt = time + wanted.seconds * PCR_HZ;
    if (this.current === earlier) return;
    this.latestChange = cause;
    this.air.describeAgain();
  }

  private steer(planned: Wanted): Wanted {
    const { displacesFeeds, feed } = this.wishes;
    this.obeyed = { displacesFeeds, feed };
    const current = feed ?? planned.current;
    return displacesFeeds ? { coming: current ?? planned.coming, seconds: planned.seconds } : { ...planned, current };
  }

  private plannedAt(now: number): Wanted {
    const { settings } = this.plan;
    const { feed, schedule, radio } = settings;
    if (!schedule || feedsOf(settings).length === 0) return { current: feed, seconds: Number.POSITIVE_INFINITY };
    const { slot, end } = periodAt(schedule, now, this.air.zone);
    const next = Number.isFinite(end) ? periodAt(schedule, end, this.air.zone).slot?.feed : undefined;
    const handover = next ? end : end - HANDOVER_SECONDS[radio ? "radio" : "television"];
    const standby = end - STANDBY_SECONDS;
    const change = [standby, handover, end].find((time) => time > now) ?? end;
    return {
      current: now < handover ? slot?.feed : undefined,
      coming: now >= standby ? next : undefined,
      // The stream's time drifts from the wall clock's.
      seconds: Math.min(STANDBY_SECONDS, change - now),
    };
  }

  /** Each feed of a schedule has PIDs of its own, so that receivers see the change from one to the next. */
  private pidsFor({ from }: FeedSettings): PidMap {
    return this.pids.forFeed([...new Set(feedsOf(this.plan.settings).map((each) => each.from))].indexOf(from));
  }
}
