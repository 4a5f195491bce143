import { setImmediate, setTimeout } from "node:timers/promises";
import { watchGuide } from "../content/epg/load.js";
import { UserError, type Warn } from "../core/errors.js";
import { PACKET_BITS, PACKET_SIZE } from "../core/packet.js";
import { ChangeWatcher } from "../io/change-watcher.js";
import type { MetricFamily, Monitored } from "../io/net/metrics-server.js";
import { Progress } from "../io/progress.js";
import { now } from "../io/timer.js";
import { MissingEncoder } from "./library/encoder.js";
import { ClipLibrary, defaultCacheFolder } from "./library/library.js";
import { Multiplex } from "./multiplex.js";
import { LEAD_SECONDS, openOutputs } from "./output/outputs.js";
import { checkFit, checkOutputFiles, makePlan, type Plan } from "./plan.js";
import { isSame, type Planning } from "./service-plan.js";
import type { MultiplexSettings } from "./settings/multiplex-file.js";

const POLL_MS = 500;
/** At full speed, the event loop gets a turn this often. */
const BUSY_MS = 50;
/** In real time, several batches are made at each wake. */
const WAKE_MS = 20;
const RESTART_SETTINGS = ["rate", "modulation", "to", "cache", "timezone"] as const;

export interface StationOptions {
  /** Reads the settings: at the start, and again whenever one of `watched` changes. */
  load(): MultiplexSettings;
  watched: string[];
  /** Seconds of stream after which to stop. */
  duration?: number;
  /** The Unix time at the start, in place of the system's. */
  startTime?: number;
  warn: Warn;
}

/** Keeps a multiplex on air, and in step with its files. */
export class Station implements Monitored {
  private multiplex: Multiplex | undefined;
  private readonly settingsWatcher: ChangeWatcher;
  private listWatcher: ChangeWatcher;
  private guideWatcher: { changed(): boolean } | undefined;
  private isReloading = false;
  private isStopping = false;
  /** Why the latest edit of the multiplex file, and of a file that it names, was refused. */
  private readonly refusals: { settings?: string; list?: string } = {};
  private readonly counts = { packets: 0, reloads: 0, refusedReloads: 0 };

  private constructor(
    public plan: Plan,
    private readonly planning: Planning,
    private readonly options: StationOptions,
    watcher: ChangeWatcher,
  ) {
    this.settingsWatcher = watcher;
    this.listWatcher = watchLists(plan);
    this.guideWatcher = watchGuideOf(plan);
  }

  static async plan(options: StationOptions): Promise<Station> {
    const watcher = new ChangeWatcher(options.watched);
    const settings = options.load();
    // Schedules, the teletext clock and the time tables all go by the process's zone.
    if (settings.timezone) process.env.TZ = settings.timezone;
    const unixNow = (): number => options.startTime ?? Date.now() / 1000;
    const planning = {
      now: unixNow,
      library: new ClipLibrary(settings.cache ?? defaultCacheFolder(), options.warn),
      warn: options.warn,
    };
    const plan = await makePlan(settings, undefined, planning);
    checkOutputFiles(plan, options.watched);
    return new Station(plan, planning, options, watcher);
  }

  /** Surveys and encodes every clip. @param strict whether a clip that cannot be played is an error, not filler */
  async prepareClips(strict: boolean): Promise<void> {
    for (const playable of this.plan.services.flatMap(({ playables }) => [...playables.values()])) {
      playable.current();
      await playable.prepared;
      if (playable.failure && (strict || playable.failure instanceof MissingEncoder)) throw playable.failure;
      playable.complain();
    }
  }

  stop(): void {
    this.isStopping = true;
  }

  /** @param onAir called once the outputs are open, from when `stop` is heeded */
  async broadcast(onAir: () => void): Promise<void> {
    const { duration, startTime, warn } = this.options;
    const { settings, rate } = this.plan;
    const kinds = settings.to.map(({ kind }) => kind);
    const isLive =
      kinds.some((kind) => ["udp", "rtp", "tcp"].includes(kind)) || settings.services.some(({ feed }) => feed);
    // A radio takes samples by its own clock, and a second clock would sooner or later starve it.
    const hasRadio = kinds.includes("hackrf") || kinds.includes("dektec");
    const isPaced = isLive || (duration === undefined && !hasRadio);
    const output = await openOutputs(settings.to, {
      rate,
      radio: settings.modulation,
      isBounded: duration !== undefined,
      warn,
    });

    let began = now();
    const firstTime = startTime ?? Date.now() / 1000;
    // On air, the system's clock is followed even when it is set.
    const followsSystem = startTime === undefined && isPaced;
    const unixAt = (seconds: number): number =>
      seconds + (followsSystem ? (Date.now() - (now() - began)) / 1000 : firstTime);
    const realSeconds = (): number => LEAD_SECONDS + (now() - began) / 1000;
    const multiplex = new Multiplex(
      this.plan,
      { unixAt, realSeconds, duration: duration ?? Number.POSITIVE_INFINITY },
      warn,
    );
    this.multiplex = multiplex;
    this.planning.now = () => unixAt(multiplex.seconds);
    await multiplex.connect();
    onAir();
    warn(
      `on air at ${Math.round(rate)} bit/s: ${settings.services.length} service${settings.services.length > 1 ? "s" : ""}`,
    );
    const polling = setInterval(() => this.poll(multiplex), POLL_MS);
    const progress = new Progress("broadcasting");
    const total = Math.round(((duration ?? Number.POSITIVE_INFINITY) * rate) / PACKET_BITS);

    for (let yielded = now(), isStarted = false; this.counts.packets < total && !this.isStopping; ) {
      const batch = multiplex.read(total - this.counts.packets);
      this.counts.packets += batch.length / PACKET_SIZE;
      output.write(batch);
      const busy = output.busy();
      if (busy) await busy;
      if (!isStarted && multiplex.seconds >= LEAD_SECONDS) {
        [isStarted, began] = [true, now()];
        output.start();
      }
      const ahead = isPaced && isStarted ? 1000 * (multiplex.seconds - LEAD_SECONDS) - (now() - began) : 0;
      if (ahead <= 0 && !isLive && now() - yielded < BUSY_MS) continue;
      await (ahead > 0 ? setTimeout(ahead + WAKE_MS) : setImmediate());
      yielded = now();
      if (duration) progress.update(multiplex.seconds / duration);
    }
    clearInterval(polling);
    progress.finish();
    await output.close(!this.isStopping);
  }

  problems(): string[] {
    const filling = this.multiplex?.services.filter(({ isFilling }) => isFilling) ?? [];
    const states = filling.map(({ plan }) => `${plan.settings.name} is playing filler`);
    return [
      ...(this.multiplex ? [] : ["not on air yet"]),
      ...states,
      ...Object.values(this.refusals).flatMap((why) => (why ? `an edit was refused: ${why}` : [])),
    ];
  }

  metrics(): MetricFamily[] {
    const { counts } = this;
    const single = (name: string, help: string, value: number): MetricFamily => ({
      name: `tscast_${name}`,
      help,
      samples: [{ value }],
    });
    const fillers = (this.multiplex?.services ?? []).map(({ plan, isFilling }) => ({
      labels: { id: plan.id, name: plan.settings.name },
      value: Number(isFilling),
    }));
    return [
      single("healthy", "1 while nothing is wrong", Number(this.problems().length === 0)),
      single("rate_bits_per_second", "The multiplex's rate", this.plan.rate),
      single("packets_total", "Packets sent", counts.packets),
      single("reloads_total", "Edits put on air", counts.reloads),
      single("refused_reloads_total", "Edits that were reported and ignored", counts.refusedReloads),
      single("resident_memory_bytes", "The memory in use", process.memoryUsage.rss()),
      { name: "tscast_service_filler", help: "1 while filler stands in for a clip or feed", samples: fillers },
    ];
  }

  private poll(multiplex: Multiplex): void {
    multiplex.poll();
    if (this.isReloading) return;
    const [edited, listed] = [this.settingsWatcher.changed(), this.listWatcher.changed()];
    const isGuideStale = this.guideWatcher?.changed() ?? false;
    if (!edited && !listed && !isGuideStale) return;
    this.isReloading = true;
    // A list that changes while the file is bad is still followed, with the last good settings.
    this.reload(multiplex, edited, isGuideStale).finally(() => {
      this.isReloading = false;
    });
  }

  private async reload(multiplex: Multiplex, edited: boolean, isGuideStale: boolean): Promise<void> {
    const { warn, load } = this.options;
    try {
      const plan = await makePlan(
        edited ? this.withFixedSettings(load()) : this.plan.settings,
        this.plan,
        this.planning,
        isGuideStale,
      );
      checkFit(plan);
      for (const { playables } of plan.services) for (const playable of playables.values()) playable.current();
      // Small clips are ready after a turn of the event loop.
      await setImmediate();
      if (!isSame(listsOf(plan), listsOf(this.plan))) this.listWatcher = watchLists(plan);
      if (plan.settings.guide !== this.plan.settings.guide) this.guideWatcher = watchGuideOf(plan);
      const isNews = edited || !isGuideStale || plan.guide.events !== this.plan.guide.events;
      this.plan = plan;
      multiplex.follow(plan);
      this.counts.reloads++;
      this.refusals.list = undefined;
      if (edited) this.refusals.settings = undefined;
      if (isNews) warn("the change is on air");
    } catch (error) {
      if (!(error instanceof UserError)) throw error;
      this.counts.refusedReloads++;
      this.refusals[edited ? "settings" : "list"] = error.message;
      warn(`${error.message}; the change is ignored`);
    }
    await multiplex.connect().catch((error) => warn(`${error.message}; filler takes its place`));
  }

  private withFixedSettings(edited: MultiplexSettings): MultiplexSettings {
    const { settings } = this.plan;
    const differing = RESTART_SETTINGS.filter((name) => !isSame(edited[name], settings[name]));
    if (differing.length > 0) this.options.warn(`a change of ${differing.join(", ")} takes effect at the next start`);
    return { ...edited, ...Object.fromEntries(RESTART_SETTINGS.map((name) => [name, settings[name]])) };
  }
}

function listsOf({ services, firmware }: Plan): string[] {
  return [...services.flatMap(({ lists }) => lists), ...(firmware ? [firmware.settings.image] : [])];
}

function watchLists(plan: Plan): ChangeWatcher {
  return new ChangeWatcher(listsOf(plan));
}

function watchGuideOf({ settings }: Plan): { changed(): boolean } | undefined {
  return settings.guide === undefined ? undefined : watchGuide(settings.guide);
}
