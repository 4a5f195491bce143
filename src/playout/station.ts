import { Conditions } from "../core/condition.js";
import { UsageError, type Warn } from "../core/errors.js";
import { Announcements } from "./announcements.js";
import { asRunLine } from "./as-run-file.js";
import { AsRunLog } from "./as-run-log.js";
import type { Host, Surroundings } from "./background/host.js";
import { Resource } from "./background/resource.js";
import { defaultCacheFolder } from "./library/cache.js";
import type { Clip } from "./library/clip.js";
import { EncodeQueue } from "./library/encode-queue.js";
import type { LoadedSettings, SettingsSource } from "./loaders/settings.js";
import { Multiplex } from "./multiplex.js";
import { type FilesInUse, outputFilesOf } from "./overwrite-guard.js";
import type { EndedAiring } from "./services/airings.js";
import { CHANGE_IGNORED, isSame } from "./services/track.js";
import { type BudgetLine, budgetOf, checkFit, rateFor, roomAt, statedRate, totalOf } from "./settings/budget.js";
import { feedsOf } from "./settings/feed-settings.js";
import type { MultiplexSettings } from "./settings/multiplex-file.js";
import { identityOf, makePlan, type Plan, type Planning, type ServicePlan } from "./settings/plan.js";
import type { State } from "./state-file.js";
import { StateKeeper } from "./state-keeper.js";

const TEND_SECONDS = 0.5;
/** In real time, what is not loaded this long after the start comes on air later. */
const START_PATIENCE_SECONDS = 1;
/** When the stream's time moves against the wall clock's by more than this at once, schedules are entered afresh. */
const CLOCK_STEP_SECONDS = 3;
/** Bit/s for each service, kept free for a guide that is not loaded yet when the rate has to be chosen. */
const GUIDE_ALLOWANCE = 40_000;
/** Likewise for a schedule that is made from the service's own slots and clips. */
const OWN_SCHEDULE_ALLOWANCE = 20_000;
/** So many lines that are waiting for the as-run log are kept in the state. */
const MAX_UNLOGGED = 1000;
const RECENT_LINES = 50;
const RESTART_SETTINGS = ["rate", "modulation", "to", "cache", "timezone", "state"] as const;

export interface StationOptions {
  source: SettingsSource;
  /** What `source` held at the start, after `adjust`. */
  loaded: LoadedSettings;
  /** How its file looked just before that. */
  loadedAs?: string;
  /** Puts what was given apart from the file, such as an output, into its settings. */
  adjust(settings: MultiplexSettings): MultiplexSettings;
  host: Host;
  isRealTime: boolean;
  isStrict?: boolean;
  /** Without one, nothing is remembered. */
  statePath: string | undefined;
  /** Seconds of stream after which it will stop. */
  duration?: number;
  /** The Unix time at the start, in place of the system's. */
  startTime?: number;
  warn: Warn;
}

/** Keeps a multiplex in step with its files and with the clock, and remembers it across restarts. */
export class Station implements Surroundings {
  readonly host: Host;
  readonly warn: Warn;
  readonly isRealTime: boolean;
  readonly isStrict: boolean | undefined;
  readonly conditions: Conditions;
  readonly encodes: EncodeQueue;
  readonly announcements: Announcements;
  /** The latest of the log, with Unix times. */
  readonly recentLines: { time: number; message: string }[] = [];
  readonly counts = { reloads: 0, refusedReloads: 0 };
  isOnAir = false;
  multiplex!: Multiplex;
  rate = 0;
  /** In real time: how many seconds of the stream have gone on air, and how far ahead of that it is made. */
  pace = { played: (): number => 0, lead: 0 };
  private readonly keeper: StateKeeper | undefined;
  private readonly openedAt: number;
  private readonly firstTime: number;
  private asRun!: AsRunLog;
  private state: State | undefined;
  private settingsFile: Resource<Plan> | undefined;
  private keyFiles: { paths: string[]; resource: Resource<void> } | undefined;
  private nextTend = 0;
  private unixAtZero: number | undefined;

  private constructor(private readonly options: StationOptions) {
    const { host, warn, loaded, statePath } = options;
    const { cache } = loaded.settings;
    this.host = host;
    this.warn = (message) => {
      this.recentLines.push({ time: host.clock.unix(), message });
      if (this.recentLines.length > RECENT_LINES) this.recentLines.shift();
      warn(message);
    };
    this.isRealTime = options.isRealTime;
    this.isStrict = options.isStrict;
    this.conditions = new Conditions(this.warn, host.clock);
    this.encodes = new EncodeQueue(cache?.folder ?? defaultCacheFolder(), cache?.limit, this);
    this.announcements = new Announcements(() => this.multiplex.services, this.encodes.folder, this);
    this.keeper = statePath === undefined ? undefined : new StateKeeper(statePath, this);
    this.openedAt = host.clock.monotonic();
    this.firstTime = options.startTime ?? host.clock.unix();
  }

  /** Plans the multiplex, and loads what it names for as long as can be waited. Then it has a rate. */
  static async open(options: StationOptions): Promise<Station> {
    const station = new Station(options);
    await station.begin();
    return station;
  }

  get budget(): BudgetLine[] {
    const { plan } = this.multiplex;
    return budgetOf(plan, this.multiplex.guideRateFor(plan));
  }

  get clips(): Clip[] {
    return this.multiplex.services.flatMap(({ rundown }) => [...rundown.clips.all]);
  }

  /** Whether what has just been made should not reach a receiver yet, since `kill -9` would forget its versions. */
  get hasUnsavedVersions(): boolean {
    return this.isRealTime && (this.keeper?.isAboutToSave(this.revision) ?? false);
  }

  /** What the outputs of these settings must not overwrite. */
  filesInUse(settings: MultiplexSettings): FilesInUse {
    const { source, statePath } = this.options;
    const others = [...("file" in source ? [source.file] : []), ...(statePath ? [statePath] : [])];
    return { settings, clips: this.clips.map(({ entry }) => entry), others };
  }

  /** Throws if it does not fit, or cannot be described. In real time, a guide that is too large does not keep the services off air. */
  checkFit(): void {
    const { plan } = this.multiplex;
    this.multiplex.checkTables();
    const least = budgetOf(plan, this.multiplex.leastGuideRateOf(plan));
    if (!this.isRealTime || totalOf(least) > roomAt(this.rate, plan)) checkFit(this.budget, this.rate, plan);
  }

  /** Waits until every clip has been made ready, or has failed. */
  async prepareClips(): Promise<void> {
    const isIdle = (): boolean =>
      this.encodes.isIdle && this.multiplex.services.every(({ rundown }) => rundown.clips.isIdle);
    this.encodes.release();
    while (!isIdle() && !this.encodes.missingEncoder) await this.host.pause(1);
  }

  /** Follow with the multiplex's `advance` and `read`, and with `tend`. */
  start(): void {
    this.multiplex.start(this.rate);
    this.isOnAir = true;
    this.encodes.release();
    this.announcements.follow(this.multiplex.settings.announcements);
    if (this.state?.announcement) this.announcements.restore(this.state.announcement);
  }

  /** Looks after everything but the packets. Call it between batches. */
  tend(): void {
    const now = this.host.clock.monotonic();
    const { multiplex } = this;
    this.keeper?.keep(this.revision, this.asRun.isWanted ? "brisk" : "routine", () => this.save());
    if (now < this.nextTend) return;
    this.nextTend = now + TEND_SECONDS;
    this.followClock();
    this.settingsFile?.tend();
    this.keyFiles?.resource.tend();
    multiplex.tend();
    this.announcements.tend();
    this.asRun.tend();
    this.encodes.tend();
  }

  /** Loads everything again, and retries what has failed. */
  reload(): void {
    if (this.settingsFile) this.settingsFile.reload();
    else this.noteEdit("accepted");
    this.multiplex.reload();
    this.announcements.reload();
  }

  async close(): Promise<void> {
    const state = this.isOnAir ? this.save() : undefined;
    this.isOnAir = false;
    this.settingsFile?.close();
    this.keyFiles?.resource.close();
    this.multiplex.close();
    this.announcements.close();
    if (state) {
      await this.asRun.close();
      await this.keeper?.close({ ...state, unlogged: this.asRun.unwritten(MAX_UNLOGGED) });
    }
    await this.host.close();
  }

  private get revision(): number {
    return this.multiplex.versions.revision + this.announcements.revision;
  }

  private save(): State {
    const { multiplex, asRun } = this;
    const state = { ...multiplex.save(), announcement: this.announcements.current };
    if (!asRun.isWanted) return state;
    for (const service of multiplex.services) service.reportAired();
    const onAir = multiplex.services.flatMap(({ plan, airings }) =>
      airings.cutOff(multiplex.air.played(), "killed").map((airing) => this.lineOf(plan, airing)),
    );
    return { ...state, unlogged: [...asRun.unwritten(MAX_UNLOGGED), ...onAir] };
  }

  private lineOf({ id, settings }: ServicePlan, airing: EndedAiring): string {
    return asRunLine({ id, name: settings.name }, airing, this.multiplex.air.zone);
  }

  private async begin(): Promise<void> {
    const { loaded, duration = Number.POSITIVE_INFINITY } = this.options;
    this.watchSettings();
    this.state = await this.keeper?.load();
    this.asRun = new AsRunLog(this.state?.unlogged ?? [], this);
    this.asRun.follow(loaded.settings.as_run);
    this.multiplex = new Multiplex(await this.firstPlan(loaded), {
      surroundings: this,
      encodes: this.encodes,
      state: this.state,
      duration,
      unixAt: (seconds) => this.unixAt(seconds),
      arrival: () => this.pace.played() + this.pace.lead,
      played: () => Math.min(this.multiplex.seconds, this.isRealTime ? this.pace.played() : Number.POSITIVE_INFINITY),
      noteEdit: (outcome) => this.noteEdit(outcome),
      onAired: (plan, airing) => this.asRun.isWanted && this.asRun.add(this.lineOf(plan, airing)),
    });
    this.watchKeys(loaded.settings);
    const planned = this.host.clock.monotonic();
    const deadline = this.isRealTime
      ? Math.max(this.openedAt + START_PATIENCE_SECONDS, planned + 0.3)
      : Number.POSITIVE_INFINITY;
    while (!this.multiplex.isTried && this.host.clock.monotonic() < deadline) await this.host.pause(2);
    const { plan, loadedGuideRate } = this.multiplex;
    const isGuideAwaited = plan.settings.guide !== undefined && loadedGuideRate === undefined;
    const allowance = isGuideAwaited ? (this.state?.guideRate ?? GUIDE_ALLOWANCE * plan.services.length) : 0;
    const ownSchedules = plan.settings.guide === undefined ? OWN_SCHEDULE_ALLOWANCE * plan.services.length : 0;
    this.rate = rateFor(plan, Math.max(allowance, this.multiplex.guideRateFor(plan)) + ownSchedules);
  }

  /** The formats of the last run are kept, unless the rate has been lowered and they no longer fit. */
  private async firstPlan(loaded: LoadedSettings): Promise<Plan> {
    const earlier = this.state?.services ?? [];
    const plan = await makePlan(loaded, this.planning(earlier, "keep if related"));
    const fits = totalOf(budgetOf(plan, 0)) <= (statedRate(loaded.settings) ?? Number.POSITIVE_INFINITY);
    return fits || earlier.length === 0 ? plan : makePlan(loaded, this.planning(earlier, "choose afresh"));
  }

  private planning(earlier: Planning["earlier"], formats: Planning["formats"]): Planning {
    return { earlier, formats, cacheFolder: this.encodes.folder, surroundings: this };
  }

  private unixAt(seconds: number): number {
    const followsSystem = this.isRealTime && this.options.startTime === undefined;
    return seconds + (followsSystem ? this.host.clock.unix() - this.pace.played() : this.firstTime);
  }

  private followClock(): void {
    const earlier = this.unixAtZero;
    this.unixAtZero = this.unixAt(0);
    const step = this.unixAtZero - (earlier ?? this.unixAtZero);
    if (Math.abs(step) <= CLOCK_STEP_SECONDS) return;
    this.warn(
      `the time has moved ${step > 0 ? "forward" : "back"} by ${Math.round(Math.abs(step))} s; schedules follow it`,
    );
    this.multiplex.moveClock(step);
  }

  private noteEdit(outcome: "accepted" | "refused"): void {
    if (outcome === "refused") {
      this.counts.refusedReloads++;
      return;
    }
    this.counts.reloads++;
    this.conditions.say("edit", "the change is on air");
  }

  private watchSettings(): void {
    const { source } = this.options;
    if (!("file" in source)) return;
    this.settingsFile = new Resource(
      {
        kind: "settings",
        name: source.file,
        paths: [source.file],
        preloaded: this.options.loadedAs ?? true,
        load: (warn) => this.loadEdit(warn),
        use: (plan) => {
          checkFit(budgetOf(plan, this.multiplex.guideRateFor(plan)), this.rate, plan);
          this.multiplex.follow(plan);
          this.watchKeys(plan.settings);
          this.asRun.follow(plan.settings.as_run);
          if (this.isOnAir) this.announcements.follow(plan.settings.announcements);
          this.noteEdit("accepted");
        },
        consequence: () => CHANGE_IGNORED,
        onFailure: () => this.noteEdit("refused"),
      },
      this,
    );
  }

  /** Keys are read with the settings, so a new key is loaded as an edit is. */
  private watchKeys({ services }: MultiplexSettings): void {
    const paths = services.flatMap(({ biss }) => [biss?.file, biss?.id_file]).filter((path) => path !== undefined);
    if (isSame(paths, this.keyFiles?.paths ?? [])) return;
    this.keyFiles?.resource.close();
    const load = async (): Promise<void> => this.settingsFile?.reload();
    const options = {
      kind: "settings",
      name: paths.join(", "),
      paths,
      preloaded: true as const,
      load,
      use() {},
      consequence: () => CHANGE_IGNORED,
    };
    this.keyFiles = { paths, resource: new Resource(options, this) };
  }

  private async loadEdit(warn: Warn): Promise<Plan> {
    const { source, adjust } = this.options;
    const loaded = await this.host.run("loadSettings", source, warn);
    const edited = adjust(loaded.settings);
    const onAir = this.multiplex.plan;
    const differing = RESTART_SETTINGS.filter((name) => !isSame(edited[name], onAir.settings[name]));
    if (differing.length > 0) warn(`a change of ${differing.join(", ")} takes effect at the next start`);
    if (!this.isRealTime && edited.services.flatMap(feedsOf).length > 0)
      throw new UsageError("a stream that is made at full speed cannot take a feed");
    const settings = { ...edited, ...Object.fromEntries(RESTART_SETTINGS.map((name) => [name, onAir.settings[name]])) };
    if (!isSame(outputFilesOf(settings), outputFilesOf(onAir.settings)))
      await this.host.run("checkOutputFiles", this.filesInUse(settings), warn);
    return makePlan({ ...loaded, settings }, this.planning(onAir.services.map(identityOf), "keep"));
  }
}
