import type { Condition } from "../../core/condition.js";
import type { Warn } from "../../core/errors.js";
import { appearanceOfStatus } from "../../io/appearance.js";
import { errorCode } from "../../io/system-error.js";
import { BUSY_FOLDER_SECONDS, Watch } from "../../io/watch.js";
import type { Surroundings } from "./host.js";

/** A look or a load that takes so many seconds counts as a failure, though it is still waited for. */
const STUCK_SECONDS = { look: 10, load: 120 };
/** A load that hangs, as on a FIFO, does not keep a newer state of the files from being loaded after this long. */
const OVERTAKE_SECONDS = 5;
const MAX_LOADS = 2;

export interface ResourceOptions<Value> {
  /** Those of its `Condition`. */
  kind: string;
  name: string;
  paths: readonly string[];
  /** Whether they may be folders in which every file matters. Otherwise only a folder's list of names does. */
  isDeep?: boolean;
  /** Whether they may change more often than they are looked at, and are then to be loaded all the same. */
  isBusy?: boolean;
  /** For what also depends on more than its paths show: how often to load it anyway. */
  refreshSeconds?: number;
  /** Whether each load builds on the one before, as versions do, so that none may overtake another. */
  isOneAtATime?: boolean;
  /** For files that have been loaded by other means: how they looked before that, or `true` if as they do now. */
  preloaded?: string | true;
  load(warn: Warn): Promise<Value>;
  /** Puts it on air. It may refuse it, by throwing. @param isFirst whether this is the first load that was tried */
  use(value: Value, isFirst: boolean): void;
  /** What the message of a failure ends with. */
  consequence(): string;
  /** Told of each new failure. */
  onFailure?(isFirst: boolean): void;
}

/** Something that a station loads from files and keeps in step with them. Looking and loading happen elsewhere. */
export class Resource<Value> {
  readonly condition: Condition;
  /** Whether the first load has succeeded or failed. */
  isTried = false;
  /** Why the latest load failed. */
  failure: unknown;
  private readonly watch: Watch;
  private lookingSince: number | undefined;
  /** When each load in progress began, the oldest first. */
  private readonly loads: { since: number }[] = [];
  private loadsBegun = 0;
  private latestFinished = 0;
  private nextRefresh = Number.POSITIVE_INFINITY;
  private said = "";
  private state: "new" | "following" | "asked" | "closed" = "new";

  constructor(
    private readonly options: ResourceOptions<Value>,
    private readonly surroundings: Surroundings,
  ) {
    this.condition = surroundings.conditions.open(options.kind, options.name);
    this.watch = new Watch(this.condition, {
      consequence: "",
      patience: options.isBusy ? BUSY_FOLDER_SECONDS : undefined,
    });
    this.tend();
  }

  /** Call it about twice a second. */
  tend(): void {
    const now = this.now();
    const isStuck =
      now - (this.lookingSince ?? now) > STUCK_SECONDS.look ||
      (this.loads.length > 0 && now - this.loads[this.loads.length - 1].since > STUCK_SECONDS.load);
    if (isStuck) this.condition.fail(`${this.options.name} does not answer; ${this.options.consequence()}`);
    if (this.state === "closed" || this.lookingSince !== undefined) return;
    this.lookingSince = now;
    this.look().then(
      (appearance) => this.consider(appearance),
      // A thread that fails is replaced, and the next look will do.
      () => this.consider(undefined),
    );
  }

  /** Loads it again, whether or not it looks changed. */
  reload(): void {
    if (this.state === "following") this.state = "asked";
    this.tend();
  }

  close(): void {
    this.state = "closed";
    this.condition.recover();
  }

  private now(): number {
    return this.surroundings.host.clock.monotonic();
  }

  private async look(): Promise<string> {
    const { host } = this.surroundings;
    const { paths, isDeep } = this.options;
    const looks: string[] = [];
    let hasFolder = false;
    for (const path of paths) {
      try {
        const status = await host.stat(path);
        hasFolder ||= status.isDirectory();
        // A pipe can be read only once, however its times change.
        looks.push(status.isFIFO() ? "pipe" : appearanceOfStatus(status));
      } catch (error) {
        looks.push(errorCode(error) ?? "");
      }
    }
    return isDeep && hasFolder ? host.run("lookAt", paths) : looks.join();
  }

  private consider(appearance: string | undefined): void {
    const now = this.now();
    const wasStuck = now - (this.lookingSince ?? now) > STUCK_SECONDS.look;
    this.lookingSince = undefined;
    if (this.state === "closed" || appearance === undefined) return;
    if (this.state === "new" && this.options.preloaded !== undefined) {
      this.state = "following";
      this.isTried = true;
      this.watch.startLoading(this.options.preloaded === true ? appearance : this.options.preloaded, now);
      return;
    }
    if (wasStuck) this.state = "asked";
    const newest = this.loads.at(-1);
    if (
      this.loads.length === (this.options.isOneAtATime ? 1 : MAX_LOADS) ||
      (newest && now - newest.since < OVERTAKE_SECONDS)
    )
      return;
    const isDue = this.watch.isDue(appearance, now);
    const isRefreshDue = now >= this.nextRefresh && this.watch.isLoaded(appearance);
    if (isDue || isRefreshDue || this.state === "asked") void this.load(appearance, now);
  }

  private async load(appearance: string, now: number): Promise<void> {
    const { options, surroundings, watch } = this;
    const load = { since: now };
    const number = ++this.loadsBegun;
    const isWanted = (): boolean => this.state !== "closed" && number > this.latestFinished;
    const warnings: string[] = [];
    this.state = "following";
    this.nextRefresh = now + (options.refreshSeconds ?? Number.POSITIVE_INFINITY);
    this.loads.push(load);
    watch.startLoading(appearance, now);
    try {
      const value = await options.load((warning) => warnings.push(warning));
      if (!isWanted()) return;
      if (warnings.join() !== this.said)
        for (const warning of warnings) surroundings.conditions.say(options.kind, warning);
      this.said = warnings.join();
      options.use(value, !this.isTried);
      this.failure = undefined;
      watch.succeeded();
    } catch (error) {
      if (!isWanted()) return;
      this.failure = error;
      const isNews = watch.failed(error, this.now(), options.consequence());
      const isFirst = !this.isTried;
      this.isTried = true;
      if (isNews) options.onFailure?.(isFirst);
    } finally {
      this.loads.splice(this.loads.indexOf(load), 1);
    }
    this.latestFinished = number;
    this.isTried = true;
  }
}
