import { DataError, UsageError, UserError, type Warn } from "../../core/errors.js";
import type { EitEngine, ServiceChoice } from "./eit/engine.js";
import type { Guide, GuideEvent } from "./guide.js";
import { GuideFile, watchGuide } from "./load.js";
import { finish, type Steps } from "./steps.js";

export interface Assignment {
  channel: string;
  service: ServiceChoice;
}

/** Keeps an engine's events in step with a guide on disk. A broken reload leaves the last good guide in place. */
export class GuideFeed {
  /** When the last of the events ends, in Unix seconds. */
  end = Number.NEGATIVE_INFINITY;
  private readonly watcher: { changed(): boolean };
  private readonly file: GuideFile;
  /** Events are kept only from a database, which gives the same array again while they are unchanged. */
  private loaded = new Map<ServiceChoice, { end: number; events?: GuideEvent[] }>();
  private reloading: Steps<void> | undefined;

  /**
   * Loads the guide, or throws a UserError.
   * @param assignments if there are none, each channel goes to the service that the database gives it
   */
  constructor(
    path: string,
    private readonly assignments: readonly Assignment[],
    private readonly engine: EitEngine,
    private readonly warn: Warn,
  ) {
    const keys = new Set<string>();
    for (const { channel, service } of assignments) {
      const { key } = engine.resolve(service);
      if (keys.has(key)) throw new UsageError(`${channel} is given a service that another channel has`);
      keys.add(key);
    }
    const channels = assignments.length > 0 ? assignments.map(({ channel }) => channel) : undefined;
    this.watcher = watchGuide(path);
    this.file = new GuideFile(path, {
      timeZone: engine.options.timeZone,
      channels,
      warn,
      pack: (event) => engine.writer.pack(event),
    });
    const guide = finish(this.file.read());
    if (assignments.length === 0 && !this.file.isDatabase)
      throw new UsageError(`say which channels to send, with --service CHANNEL_ID=SERVICE_ID; --list shows them`);
    const missing = assignments.find(({ channel }) => !guide.has(channel));
    if (missing)
      throw new DataError(`${path} has no channel "${missing.channel}"; xmltv2eit --list shows those it has`);
    finish(this.apply(guide));
  }

  get isReloading(): boolean {
    return this.reloading !== undefined;
  }

  /** Looks for a change. Call it a few times a second, and then `step` for as long as `isReloading`. */
  poll(): void {
    if (!this.reloading && this.watcher.changed()) this.reloading = this.reload();
  }

  /** Does a few milliseconds of a reload. @param now in Unix seconds */
  step(now: number): void {
    if (this.reloading?.next().done) this.reloading = undefined;
    this.engine.update(now);
  }

  private *reload(): Steps<void> {
    try {
      yield* this.apply(yield* this.file.read());
    } catch (error) {
      if (!(error instanceof UserError)) throw error;
      this.warn(`${error.message}; the last good guide stays on air`);
    }
  }

  private *apply(guide: Guide): Steps<void> {
    const assignments =
      this.assignments.length > 0
        ? this.assignments
        : [...guide].flatMap(([channel, { serviceId }]) => (serviceId ? [{ channel, service: serviceId }] : []));
    const previous = this.loaded;
    this.loaded = new Map();
    const lost: string[] = [];
    for (const { channel, service } of assignments) {
      const events = guide.get(channel)?.events;
      if (!events) lost.push(channel);
      const earlier = previous.get(service) ?? { end: 0 };
      const end = events ? (events.at(-1)?.stop ?? 0) : earlier.end;
      this.loaded.set(service, { end, events: this.file.isDatabase ? events : undefined });
      if (!events || events === earlier.events) continue;
      this.engine.setEvents(service, events);
      yield;
    }
    for (const service of previous.keys()) if (!this.loaded.has(service)) this.engine.removeService(service);
    if (lost.length > 0) this.warn(`${this.file.path} no longer has ${lost.join(", ")}; the last events stay on air`);
    this.end = [...this.loaded.values()].reduce((latest, { end }) => Math.max(latest, end), 0);
  }
}
