import { existsSync, statSync } from "node:fs";
import { DataError, UsageError, type Warn } from "../../core/errors.js";
import { FileWatch } from "../../io/watch.js";
import type { EitEngine, ServiceChoice } from "./eit/engine.js";
import type { Guide, GuideEvent } from "./guide.js";
import { GuideFeed, LAST_GOOD_GUIDE } from "./guide-feed.js";
import { GuideFile } from "./load.js";
import { finish, type Steps } from "./steps.js";

export interface Assignment {
  channel: string;
  service: ServiceChoice;
}

/** Keeps an engine's events in step with a guide on disk, in one thread and a few milliseconds at a time. */
export class FollowedGuide {
  private readonly watch: FileWatch;
  private readonly file: GuideFile;
  private readonly feed: GuideFeed;
  private reloading: Steps<void> | undefined;

  /**
   * Loads the guide, or throws a UserError.
   * @param assignments if there are none, each channel goes to the service that the database gives it
   * @param afterStep called every few milliseconds of each load
   */
  constructor(
    path: string,
    private readonly assignments: readonly Assignment[],
    private readonly engine: EitEngine,
    warn: Warn,
    strict = false,
    private readonly afterStep: () => void = () => {},
  ) {
    const keys = new Set<string>();
    for (const { channel, service } of assignments) {
      const { key } = engine.resolve(service);
      if (keys.has(key)) throw new UsageError(`${channel} is given a service that another channel has`);
      keys.add(key);
    }
    const channels = assignments.length > 0 ? assignments.map(({ channel }) => channel) : undefined;
    // A pipe can be read only once.
    const isPipe = existsSync(path) && !statSync(path).isFile();
    this.watch = new FileWatch(isPipe ? [] : [path], { consequence: LAST_GOOD_GUIDE, warn });
    this.feed = new GuideFeed(engine, warn);
    this.file = new GuideFile(path, {
      timeZone: engine.options.timeZone,
      channels,
      warn,
      strict,
      language: engine.options.language,
      pack: (event) => engine.writer.pack(event),
    });
    const guide = finish(this.file.read(), afterStep);
    if (assignments.length === 0 && !this.file.isDatabase)
      throw new UsageError(`say which channels to send, with --service CHANNEL_ID=SERVICE_ID; --list shows them`);
    const missing = assignments.find(({ channel }) => !guide.has(channel));
    if (missing)
      throw new DataError(`${path} has no channel "${missing.channel}"; xmltv2eit --list shows those it has`);
    finish(this.apply(guide), afterStep);
  }

  /** When the last of the events ends, in Unix seconds. */
  get end(): number {
    return this.feed.end;
  }

  get isReloading(): boolean {
    return this.reloading !== undefined;
  }

  /** Looks for a change. Call it a few times a second, and then `step` for as long as `isReloading`. */
  poll(): void {
    if (!this.reloading && this.watch.isDue()) this.reloading = this.reload();
  }

  /** Does a few milliseconds of a reload. @param now in Unix seconds */
  step(now: number): void {
    if (this.reloading?.next().done) this.reloading = undefined;
    this.engine.update(now);
    this.afterStep();
  }

  private *reload(): Steps<void> {
    try {
      yield* this.apply(yield* this.file.read());
      this.watch.succeeded();
    } catch (error) {
      this.watch.failed(error);
    }
  }

  private apply(guide: Guide): Steps<void> {
    const assignments =
      this.assignments.length > 0
        ? this.assignments
        : [...guide].flatMap(([channel, { serviceId }]) => (serviceId ? [{ channel, service: serviceId }] : []));
    const listings = assignments.map((assignment) => {
      let events = guide.get(assignment.channel)?.events;
      // Each channel is let go as soon as the engine has it, so that a large guide is not in memory twice.
      const handOver = (): GuideEvent[] => {
        const given = events ?? [];
        events = undefined;
        return given;
      };
      // A database gives the same array again while it is unchanged.
      return { ...assignment, events: events && handOver, edition: this.file.isDatabase ? events : undefined };
    });
    guide.clear();
    return this.feed.apply(this.file.path, listings);
  }
}
