import { formatLocalTime } from "../../content/epg/iso-time.js";
import { PCR_HZ } from "../../core/clock.js";
import type { Failure } from "../../core/condition.js";
import { PACKET_BITS } from "../../core/packet.js";
import type { QueueGroup } from "../../multiplexer/queue-group.js";
import { titleOfAnnouncement } from "../announcement.js";
import type { Broadcast } from "../broadcast.js";
import type { OpenAiring } from "../services/airings.js";
import { billingOf } from "../services/forecast.js";
import type { Service } from "../services/service.js";
import { totalOf } from "../settings/budget.js";
import { feedNameOf } from "../settings/feed-settings.js";
import type { Station } from "../station.js";
import type { MultiplexStatus, ServiceStatus } from "./status-types.js";

const MAX_PROBLEMS = 100;
/** Rates are measured over at least so many seconds, since pictures differ so much in size. */
const RATE_SECONDS = 2;
const BUG_CURE = "Report it, with the log.";
/** By the kind of a condition. */
const CURES: Record<string, string> = {
  announcement: "Install ffmpeg, or make room for the cache. It is drawn again by itself.",
  application: "Mend the application's folder. It is loaded again by itself.",
  "as-run": "Make room on its disk, or name another file in as_run.",
  cache: "Make room on its disk, or raise cache.limit.",
  clip: "Put a good file in its place, or take it out of its list. It is tried again by itself.",
  events: "Mend the events file or FIFO. It is opened again by itself.",
  feed: "Check its sender, the network and feed.rate. It comes back by itself.",
  firmware: "Put a good image in its place.",
  guide: "Put a current guide in its place, or leave it more of the rate.",
  list: "Mend the list or folder. It is read again by itself.",
  logo: "Put a PNG in its place.",
  multiplex: "Raise the multiplex's rate, or lower a service's.",
  output: "Check its receiver, the network or the disk. It is opened again by itself.",
  pages: "Mend the page. It is read again by itself.",
  pictures: "Raise the service's video.rate.",
  service: "Mend the clip, list or feed that another problem names, or wait for its clips to be encoded.",
  settings: "Correct the multiplex file. The last good one stays on air.",
  stall: "Give the machine less other work.",
  state: "Make its folder writable, or name another file in state.",
  subtitles: "Mend the subtitles' file, or wait for them to be drawn.",
};

function stateOf(service: Service, airing: OpenAiring | undefined): ServiceStatus["state"] {
  if (airing?.kind === "clip") return "playing";
  if (airing && airing.kind !== "filler") return airing.kind;
  return airing?.isPlanned && !service.feed ? "filler" : "standing in";
}

/** Reads a station's status. It computes nothing until it is asked. */
export class StatusReader {
  private readonly counts = new WeakMap<QueueGroup, { packets: number; seconds: number; rate: number }>();

  constructor(
    private readonly station: Station,
    private readonly broadcast: Broadcast,
  ) {}

  read(): MultiplexStatus {
    const { station } = this;
    const { multiplex, budget } = station;
    const { air, services } = multiplex;
    const { current } = station.announcements;
    const failures = station.conditions.failures();
    // A file that many services share fails for each.
    const problems = [...new Map(failures.map((failure) => [failure.why, failure])).values()];
    return {
      version: 1,
      name: multiplex.settings.name,
      time: this.timeOf(air.unixAt(air.played())),
      timeZone: air.zone.name,
      services: services.map((service) => this.serviceStatus(service)),
      budget: { available: Math.floor(station.rate), needed: totalOf(budget), lines: budget },
      outputs: this.outputs(failures),
      feeds: services.flatMap(({ feed, plan }) =>
        feed ? { name: feed.input.name, service: plan.id, state: feed.isOnAir ? "on air" : "silent" } : [],
      ),
      encodes: {
        running: station.encodes.current.map(({ title }) => title),
        waiting: services.reduce(
          (sum, each) => sum + each.rundown.clips.pendingCount + each.announcer.clips.pendingCount,
          0,
        ),
      },
      problems: problems.slice(0, MAX_PROBLEMS).map(({ kind, name, why, since }) => ({
        kind,
        name,
        why,
        cure: CURES[kind] ?? BUG_CURE,
        since: this.timeOf(since),
      })),
      problemCount: problems.length,
      events: station.recentLines.map(({ time, message }) => ({ time: this.timeOf(time), message })).reverse(),
      announcement: current
        ? { title: titleOfAnnouncement(current), services: current.services ?? null, since: this.timeOf(current.since) }
        : null,
    };
  }

  private timeOf(unix: number): string {
    return formatLocalTime(Math.round(unix), this.station.multiplex.air.zone);
  }

  private outputs(failures: readonly Failure[]): MultiplexStatus["outputs"] {
    const ofOutputs = failures.filter(({ kind }) => kind === "output");
    return this.broadcast.outputs.all.flatMap(({ name: whole, partNames = [whole], droppedPackets }) =>
      partNames.map((name) => ({
        name,
        droppedPackets,
        problem: ofOutputs.find((failure) => failure.name === name || failure.name === whole)?.why ?? null,
      })),
    );
  }

  private serviceStatus(service: Service): ServiceStatus {
    const { air } = this.station.multiplex;
    const { plan, airings, rundown } = service;
    const { name, number = null, radio } = plan.settings;
    const airing = airings.at(air.played());
    const now: ServiceStatus["now"] = { title: airing?.title ?? name, start: null, end: null, progress: null };
    if (airing) now.start = this.timeOf(air.unixAt(airing.time));
    if (airing?.plannedSeconds) {
      const { plannedSeconds, passedSeconds = 0, time } = airing;
      const share = (passedSeconds + (air.played() - time) / PCR_HZ) / (passedSeconds + plannedSeconds);
      now.end = this.timeOf(air.unixAt(time) + plannedSeconds);
      now.progress = Math.round(1000 * Math.min(1, Math.max(0, share))) / 1000;
    }
    return {
      id: plan.id,
      name,
      number,
      isRadio: radio,
      isScrambled: plan.key !== undefined,
      state: stateOf(service, airing),
      isSteered: rundown.order.isSteered,
      rate: Math.round(service.groups.reduce((sum, group) => sum + this.rateOf(group), 0)),
      now,
      next: this.nextOf(service, airing),
    };
  }

  private nextOf({ airings, rundown, plan, feed }: Service, airing: OpenAiring | undefined): ServiceStatus["next"] {
    const { air } = this.station.multiplex;
    const { order, lineup } = rundown;
    const { name } = plan.settings;
    const now = air.unixAt(air.now());
    const chosen = airing && airings.after(airing);
    if (chosen) return { title: chosen.title, start: this.timeOf(chosen.start) };
    if (order.cued && "feed" in order.cued) return { title: feedNameOf(order.cued.feed), start: null };
    const waitsForOperator = order.isAnnouncing || order.feed !== undefined;
    const start = waitsForOperator ? now : feed ? lineup.slotEndAt(now) : (order.turn?.end ?? now);
    if (!Number.isFinite(start)) return { title: name, start: null };
    const turn = order.copy().next(start);
    const clip = turn.period?.slot?.isLive ? undefined : turn.item;
    const title = clip?.title ?? billingOf(turn, name).title;
    return { title, start: waitsForOperator ? null : this.timeOf(start) };
  }

  private rateOf(group: QueueGroup): number {
    const { seconds } = this.station.multiplex;
    const packets = group.packetsInAll;
    const earlier = this.counts.get(group) ?? { packets: 0, seconds: 0, rate: 0 };
    if (seconds - earlier.seconds < RATE_SECONDS && earlier.seconds > 0) return earlier.rate;
    const rate = (PACKET_BITS * (packets - earlier.packets)) / (seconds - earlier.seconds || 1);
    this.counts.set(group, { packets, seconds, rate });
    return rate;
  }
}
