/** The state of everything that can fail alone. The log, the health check and the metrics all read it here. */
import { UserError, type Warn } from "./errors.js";

export interface Failure {
  /** Such as "clip" or "output". */
  kind: string;
  name: string;
  why: string;
  /** Unix seconds. */
  since: number;
}

/** Six thousand songs on a disk that has gone are one piece of news. So many lines of a kind are logged at a time. */
const BURST = { lines: 20, seconds: 30 };
/** For how long something that happened in an instant, such as a loss of packets, still counts as a failure. */
const INCIDENT_SECONDS = 10;

/** A user's mistake is told by its message. Anything else is a bug, whose place is needed too. */
export function explain(error: unknown): string {
  if (error instanceof UserError) return error.message;
  const trace = error instanceof Error ? error.stack?.split("\n", 2).join(" ").replace(/\s+/g, " ") : error;
  return `internal error, please report it: ${trace}`;
}

export interface ConditionClock {
  /** Seconds on a clock that is never set. */
  monotonic(): number;
  unix(): number;
}

export const SYSTEM_CLOCK: ConditionClock = {
  monotonic: () => performance.now() / 1000,
  unix: () => Date.now() / 1000,
};

/** One thing's state: well, or failing since when and why. */
export class Condition {
  failure: Failure | undefined;
  /** When an incident stops counting. */
  expiry = Number.POSITIVE_INFINITY;

  constructor(
    private readonly board: Conditions,
    readonly kind: string,
    readonly name: string,
  ) {}

  /** Logs the reason, unless it is the one that is known. Returns whether it was news. */
  fail(why: string): boolean {
    const isNews = this.failQuietly(why);
    if (isNews) this.board.say(this.kind, why);
    return isNews;
  }

  /** For a failure that only follows from others, which are in the log already. */
  failQuietly(why: string): boolean {
    const earlier = this.failure;
    this.expiry = Number.POSITIVE_INFINITY;
    if (why === earlier?.why) return false;
    this.failure = { kind: this.kind, name: this.name, why, since: earlier?.since ?? this.board.clock.unix() };
    this.board.failing.add(this);
    return true;
  }

  /** Fails, and recovers by itself once that has not happened again for a while. A run of them is logged once. */
  incident(why: string): void {
    const now = this.board.clock.monotonic();
    if (now >= this.expiry) this.recover();
    if (!this.failure) this.fail(why);
    this.expiry = now + INCIDENT_SECONDS;
  }

  /** Call it too when the thing is no longer wanted. @param news logged if it was failing */
  recover(news?: string): void {
    if (!this.failure) return;
    this.failure = undefined;
    this.board.failing.delete(this);
    if (news) this.board.say(this.kind, news);
  }
}

/** All the conditions of one program. */
export class Conditions {
  readonly failing = new Set<Condition>();
  private readonly bursts = new Map<string, { start: number; lines: number }>();

  constructor(
    private readonly warn: Warn,
    readonly clock: ConditionClock = SYSTEM_CLOCK,
  ) {}

  open(kind: string, name: string): Condition {
    return new Condition(this, kind, name);
  }

  /** What is failing now, the oldest first. */
  failures(): Failure[] {
    const now = this.clock.monotonic();
    for (const condition of this.failing) if (now >= condition.expiry) condition.recover();
    return [...this.failing].flatMap(({ failure }) => failure ?? []);
  }

  say(kind: string, message: string): void {
    const now = this.clock.monotonic();
    let burst = this.bursts.get(kind);
    if (!burst || now - burst.start > BURST.seconds) {
      burst = { start: now, lines: 0 };
      this.bursts.set(kind, burst);
    }
    burst.lines++;
    if (burst.lines <= BURST.lines) this.warn(message);
    if (burst.lines === BURST.lines + 1) this.warn(`further ${kind} messages are left out of the log for a while`);
  }
}
