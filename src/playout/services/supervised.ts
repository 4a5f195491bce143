import { type Condition, explain } from "../../core/condition.js";
import { Retry } from "../../core/retry.js";
import type { Air } from "./track.js";

/** Something that has run this long without an error has recovered. */
const WELL_SECONDS = 10;

/** Keeps a bug in one track from touching anything else: the track is closed, reported, and made afresh. */
export class Supervised<Part extends { close(): void }> {
  /** Absent until it has been made, and while it is down. */
  part: Part | undefined;
  private readonly condition: Condition;
  private readonly retry = new Retry(0.5, 30);
  private startedAt = 0;

  /** @param name what a message calls it */
  constructor(
    private readonly name: string,
    private readonly make: () => Part,
    private readonly air: Air,
  ) {
    this.condition = air.conditions.open("track", name);
    this.start();
  }

  /** Runs one of its methods. Undefined if it is down, or goes down. */
  attempt<Result>(use: (part: Part) => Result): Result | undefined {
    try {
      return this.part && use(this.part);
    } catch (error) {
      this.fail(error);
      return undefined;
    }
  }

  /** Brings it back when that is due. Call it about twice a second. */
  tend(): void {
    const now = this.air.host.clock.monotonic();
    if (!this.part && this.retry.isDue(now)) this.start();
    if (!this.part || now - this.startedAt < WELL_SECONDS) return;
    this.condition.recover();
    this.retry.reset();
  }

  close(): void {
    this.stop();
    this.retry.reset();
    this.condition.recover();
  }

  private start(): void {
    this.startedAt = this.air.host.clock.monotonic();
    try {
      this.part = this.make();
      this.air.describeAgain();
    } catch (error) {
      this.fail(error);
    }
  }

  private fail(error: unknown): void {
    this.condition.fail(`${this.name}: ${explain(error)}; it is started again`);
    this.retry.failed(this.air.host.clock.monotonic());
    this.stop();
  }

  private stop(): void {
    const { part } = this;
    this.part = undefined;
    this.air.describeAgain();
    try {
      part?.close();
    } catch {
      // It is in no state to be closed tidily, and the first error is the one that matters.
    }
  }
}
