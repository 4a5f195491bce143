/** When to try a thing again: soon after its first failure, and then ever less often. Times are in seconds. */
export class Retry {
  private wait = 0;
  private dueAt = Number.POSITIVE_INFINITY;

  constructor(
    private readonly firstWait: number,
    private readonly longestWait: number,
  ) {}

  failed(now: number): void {
    this.wait = Math.min(this.longestWait, 2 * this.wait || this.firstWait);
    this.dueAt = now + this.wait;
  }

  isDue(now: number): boolean {
    return now >= this.dueAt;
  }

  /** While a try is under way. */
  pause(): void {
    this.dueAt = Number.POSITIVE_INFINITY;
  }

  /** After a success, or a change that makes the failures so far irrelevant. */
  reset(): void {
    this.wait = 0;
    this.dueAt = Number.POSITIVE_INFINITY;
  }
}
