import { stat } from "node:fs/promises";
import { type Condition, explain } from "../core/condition.js";
import { now } from "./timer.js";

const LOOK_MS = 1000;

/** Keeps a FIFO or device open by its name: one that comes late, or is made anew, is opened then. */
export class FollowedFifo<Reader extends { close(): void }> {
  reader: Reader | undefined;
  private identity: string | undefined;
  private nextLook = 0;
  private isClosed = false;

  /** @param consequence ends the message when it cannot be opened */
  constructor(
    private readonly path: string,
    private readonly open: () => Reader,
    private readonly condition: Condition,
    private readonly consequence: string,
  ) {}

  /** Opens it, if it has changed or is not open yet. Rejects if that fails. */
  async refresh(): Promise<void> {
    this.nextLook = Number.POSITIVE_INFINITY;
    const status = await stat(this.path).catch(() => undefined);
    this.nextLook = now() + LOOK_MS;
    const identity = status && `${status.dev}:${status.ino}`;
    const isCurrent = this.reader !== undefined && (!status || identity === this.identity);
    if (this.isClosed || isCurrent) return;
    const reader = this.open();
    this.reader?.close();
    this.reader = reader;
    this.identity = identity;
    this.condition.recover();
  }

  /** Call it often. It never waits. */
  tend(): void {
    if (now() < this.nextLook) return;
    this.refresh().catch((error) => this.condition.fail(`${explain(error)}; ${this.consequence}`));
  }

  close(): void {
    this.isClosed = true;
    this.reader?.close();
    this.reader = undefined;
    this.condition.recover();
  }
}
