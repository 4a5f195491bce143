import { type Condition, explain } from "../core/condition.js";
import type { Surroundings } from "./background/host.js";
import type { State } from "./state-file.js";

/** A change of version is saved this soon, which is before it goes on air. Places in playlists are saved this often. */
const SAVE_SECONDS = { soonest: 0.25, routine: 5, brisk: 1 };
/** What holds a new version waits no longer than this for it to be saved. */
const HOLD_SECONDS = 0.5;
/** Those unchanged for longest are dropped, so that years of services coming and going do not grow the file. */
const MAX_EDITIONS = 20_000;
const LOAD_PATIENCE_MS = 3000;

/** Loads and saves a station's state, in the background. A failure costs only the memory. */
export class StateKeeper {
  private readonly condition: Condition;
  private mayWrite = false;
  private saving: Promise<void> | undefined;
  private savedAt = Number.NEGATIVE_INFINITY;
  /** Of the versions: those in the latest save that was begun, and in the latest that has ended. */
  private savingRevision = -1;
  private savedRevision = -1;
  private unsavedSince: number | undefined;
  private savedText = "";

  constructor(
    readonly path: string,
    private readonly surroundings: Surroundings,
  ) {
    this.condition = surroundings.conditions.open("state", path);
  }

  async load(): Promise<State | undefined> {
    const { host, warn, isRealTime } = this.surroundings;
    const reading = host.run("readState", this.path, warn).then((state) => ({ state }));
    try {
      const read = await (isRealTime ? Promise.race([reading, host.patience(LOAD_PATIENCE_MS)]) : reading);
      this.mayWrite = true;
      if (!read) warn(`${this.path} does not answer, so this start is as the first`);
      return read?.state;
    } catch (error) {
      this.fail(error);
      return undefined;
    }
  }

  /**
   * Call it often.
   * @param revision goes up with each change that must not be forgotten, such as of a version
   * @param pace how often to save all else
   */
  keep(revision: number, pace: "routine" | "brisk", snapshot: () => State): void {
    const age = this.surroundings.host.clock.monotonic() - this.savedAt;
    const isDue = age >= SAVE_SECONDS[pace] || (age >= SAVE_SECONDS.soonest && revision !== this.savingRevision);
    if (this.saving || !isDue) return;
    this.savingRevision = revision;
    this.saving = this.write(snapshot()).finally(() => {
      this.saving = undefined;
      this.savedRevision = revision;
    });
  }

  /** Whether the stream has versions that a restart would not know of, and that are worth waiting for. */
  isAboutToSave(revision: number): boolean {
    const now = this.surroundings.host.clock.monotonic();
    this.unsavedSince = revision === this.savedRevision ? undefined : (this.unsavedSince ?? now);
    return this.unsavedSince !== undefined && now - this.unsavedSince < HOLD_SECONDS;
  }

  /** Saves for the last time. */
  async close(state: State): Promise<void> {
    await this.saving;
    await this.write(state);
  }

  private async write({ editions, ...rest }: State): Promise<void> {
    const state = { ...rest, editions: editions.slice(-MAX_EDITIONS) };
    const text = JSON.stringify(state);
    this.savedAt = this.surroundings.host.clock.monotonic();
    if (!this.mayWrite || text === this.savedText) return;
    try {
      await this.surroundings.host.run("writeState", { path: this.path, state });
      this.savedText = text;
      this.condition.recover();
    } catch (error) {
      this.fail(error);
    }
  }

  private fail(error: unknown): void {
    this.condition.fail(`${explain(error)}; a restart will not bring back what is on air`);
  }
}
