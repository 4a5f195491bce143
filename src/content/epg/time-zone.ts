/** Time zones by IANA name. Times are Unix seconds; a wall time is what a local clock shows, read as if it were UTC. */
import { UsageError } from "../../core/errors.js";
import { DAY } from "./guide.js";

const SEARCH_DAYS = 400;
const MAX_CACHED_DAYS = 10_000;

export class TimeZone {
  private format: Intl.DateTimeFormat | undefined;
  private readonly midnightOffsets = new Map<number, number>();

  /** @param given by default the machine's zone, which is looked up only when needed, because that is slow */
  constructor(private readonly given?: string) {
    if (given !== undefined) this.formatter();
  }

  get name(): string {
    return this.given ?? this.formatter().resolvedOptions().timeZone ?? "UTC";
  }

  /** Seconds ahead of UTC. */
  offsetAt(time: number): number {
    const day = Math.floor(time / DAY);
    const offset = this.offsetAtMidnight(day);
    return offset === this.offsetAtMidnight(day + 1) ? offset : this.lookUp(time);
  }

  toWall(time: number): number {
    return time + this.offsetAt(time);
  }

  /**
   * A wall time that occurs twice is the first, unless that is before `notBefore`. One that summer time skips is
   * moved on by the length of the gap.
   */
  fromWall(wall: number, notBefore: number = Number.NEGATIVE_INFINITY): number {
    const first = wall - this.offsetAt(wall - DAY);
    const second = wall - this.offsetAt(wall + DAY);
    if (first === second || this.toWall(second) !== wall) return first;
    return this.toWall(first) === wall && first >= notBefore ? first : second;
  }

  /** When the offset next changes, if it does within about a year. */
  nextChange(after: number): number | undefined {
    const offset = this.offsetAt(after);
    let low = Math.floor(after);
    let high = (Math.floor(after / DAY) + 1) * DAY;
    for (; this.offsetAt(high) === offset; high += DAY) {
      if (high > after + SEARCH_DAYS * DAY) return undefined;
      low = high;
    }
    while (high - low > 1) {
      const middle = Math.floor((low + high) / 2);
      if (this.lookUp(middle) === offset) low = middle;
      else high = middle;
    }
    return high;
  }

  private offsetAtMidnight(day: number): number {
    let offset = this.midnightOffsets.get(day);
    if (offset === undefined) {
      if (this.midnightOffsets.size === MAX_CACHED_DAYS) this.midnightOffsets.clear();
      offset = this.lookUp(day * DAY);
      this.midnightOffsets.set(day, offset);
    }
    return offset;
  }

  private lookUp(time: number): number {
    const match = /GMT([+\-−])(\d\d):(\d\d)/.exec(this.formatter().format(1000 * time));
    return match ? (match[1] === "+" ? 60 : -60) * (60 * Number(match[2]) + Number(match[3])) || 0 : 0;
  }

  private formatter(): Intl.DateTimeFormat {
    try {
      this.format ??= new Intl.DateTimeFormat("en-US", { timeZone: this.given, timeZoneName: "longOffset" });
      return this.format;
    } catch {
      throw new UsageError(`"${this.given}" is not a time zone, such as Europe/Rome or UTC`);
    }
  }
}
