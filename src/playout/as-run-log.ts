import { type Condition, explain } from "../core/condition.js";
import { Retry } from "../core/retry.js";
import type { Surroundings } from "./background/host.js";

/** So many lines wait for a disk that is full or gone. Beyond that, the oldest are lost. */
const MAX_WAITING = 20_000;

/** Appends to the as-run log in the background. Lines that cannot be written wait until they can. */
export class AsRunLog {
  private path: string | undefined;
  private lines: string[] = [];
  private isOpened = false;
  private writing: Promise<void> | undefined;
  private readonly retry = new Retry(1, 10);
  private readonly condition: Condition;

  /** @param unfinished the lines that an earlier run had not written when it last saved its state */
  constructor(
    private unfinished: string[],
    private readonly surroundings: Surroundings,
  ) {
    this.condition = surroundings.conditions.open("as-run", "the as-run log");
  }

  get isWanted(): boolean {
    return this.path !== undefined;
  }

  /** The latest lines that are not in the file yet. */
  unwritten(limit: number): string[] {
    return [...this.unfinished, ...this.lines].slice(-limit);
  }

  follow(path: string | undefined): void {
    if (path === this.path) return;
    this.path = path;
    this.isOpened = false;
    this.retry.reset();
    this.condition.recover();
  }

  add(line: string): void {
    this.lines.push(line);
  }

  /** Call it about twice a second. */
  tend(): void {
    const isResting = this.condition.failure && !this.retry.isDue(this.surroundings.host.clock.monotonic());
    if (this.writing || isResting) return;
    this.writing = this.write().finally(() => {
      this.writing = undefined;
    });
  }

  async close(): Promise<void> {
    await this.writing;
    await this.write();
  }

  private async write(): Promise<void> {
    const { host } = this.surroundings;
    const { path, unfinished } = this;
    const lines = [...this.lines];
    if (path === undefined || (this.isOpened && lines.length === 0)) return;
    try {
      await host.run("appendAsRun", { path, lines, unfinished });
      this.lines.splice(0, lines.length);
      this.unfinished = [];
      this.isOpened = true;
      this.retry.reset();
      this.condition.recover(`${path} is being written again`);
    } catch (error) {
      this.lines = this.lines.slice(-MAX_WAITING);
      this.retry.failed(host.clock.monotonic());
      this.condition.fail(`${explain(error)}; its lines wait until it can be written`);
    }
  }
}
