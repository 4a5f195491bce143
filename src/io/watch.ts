/** The one way to follow files: watch, let a save settle, load, keep the last good, retry, and say so once. */
import { type Condition, Conditions, explain, SYSTEM_CLOCK } from "../core/condition.js";
import type { Warn } from "../core/errors.js";
import { Retry } from "../core/retry.js";
import { appearanceOf } from "./appearance.js";

/** A load may fail for a reason that the watched files do not show, such as a lock or a file that they name. */
const RETRY_SECONDS = { first: 2, longest: 4 };
/** The retrying of a large, broken file may take this share of the time. */
const RETRY_SHARE = 0.1;
const LONGEST_REST = 30;

export interface WatchOptions {
  /** Ends the message of a failure, as "the last good guide stays on air" does. */
  consequence: string;
  /** For folders in which something is always changing: after so many seconds, they are loaded unsettled. */
  patience?: number;
  /** Whether a load that failed is tried again though nothing has changed. By default it is. */
  retries?: boolean;
}

/** Decides when to load. It does no I/O, so the looking and the loading may happen in any thread. */
export class Watch {
  private loaded: string | undefined;
  private latest: string | undefined;
  private changedAt: number | undefined;
  private startedAt = 0;
  private readonly retry = new Retry(RETRY_SECONDS.first, RETRY_SECONDS.longest);

  constructor(
    readonly condition: Condition,
    private readonly options: WatchOptions,
  ) {}

  /** Notes how the files looked just before a load, so that no change falls between the two. */
  startLoading(appearance: string, now: number): void {
    this.startedAt = now;
    this.retry.pause();
    if (appearance !== this.loaded) this.retry.reset();
    this.loaded = appearance;
    this.latest = appearance;
    this.changedAt = undefined;
  }

  /** A change is due once two looks in a row agree. @param now monotonic seconds */
  isDue(appearance: string, now: number): boolean {
    if (this.loaded === undefined) return true;
    const isSettled = appearance === this.latest;
    this.latest = appearance;
    if (appearance === this.loaded) {
      this.changedAt = undefined;
      return this.retry.isDue(now);
    }
    this.changedAt ??= now;
    return isSettled || now - this.changedAt >= (this.options.patience ?? Number.POSITIVE_INFINITY);
  }

  /** Whether the files look as they did before the latest load. */
  isLoaded(appearance: string): boolean {
    return appearance === this.loaded;
  }

  succeeded(): void {
    this.retry.reset();
    this.condition.recover();
  }

  /** Returns whether the failure is news. */
  failed(error: unknown, now: number, consequence: string = this.options.consequence): boolean {
    if (this.options.retries !== false)
      this.retry.failed(now + Math.min(LONGEST_REST, (now - this.startedAt) / RETRY_SHARE));
    return this.condition.fail(`${explain(error)}; ${consequence}`);
  }
}

/** A `Watch` for a tool that is one synchronous loop. Make it before the first load. */
export class FileWatch {
  private readonly watch: Watch;
  private readonly looksBefore: string[] = [];
  private readonly paths: string[] = [];

  constructor(paths: readonly string[], options: WatchOptions & { warn: Warn }) {
    this.watch = new Watch(new Conditions(options.warn).open("file", paths.join()), options);
    for (const path of paths) this.add(path);
  }

  /** Watches one more file, which the load in progress is about to read. */
  add(path: string): void {
    if (this.paths.includes(path)) return;
    this.paths.push(path);
    this.looksBefore.push(appearanceOf([path]));
    this.watch.startLoading(this.looksBefore.join("\0"), SYSTEM_CLOCK.monotonic());
  }

  /** Whether to load now. If so, follow with `succeeded` or `failed`. Ask a few times a second. */
  isDue(): boolean {
    if (this.paths.length === 0) return false;
    const looks = this.paths.map((path) => appearanceOf([path]));
    if (!this.watch.isDue(looks.join("\0"), SYSTEM_CLOCK.monotonic())) return false;
    this.looksBefore.splice(0, looks.length, ...looks);
    this.watch.startLoading(looks.join("\0"), SYSTEM_CLOCK.monotonic());
    return true;
  }

  succeeded(): void {
    this.watch.succeeded();
  }

  failed(error: unknown): void {
    this.watch.failed(error, SYSTEM_CLOCK.monotonic());
  }

  /** Runs a load, and survives its failure. */
  attempt(load: () => void): void {
    try {
      load();
      this.succeeded();
    } catch (error) {
      this.failed(error);
    }
  }

  /** Loads if that is due. */
  poll(load: () => void): void {
    if (this.isDue()) this.attempt(load);
  }
}

/** The patience for a folder of pages or of an application, in which a score may be rewritten every moment. */
export const BUSY_FOLDER_SECONDS = 2;
