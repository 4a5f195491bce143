import { now } from "../../io/timer.js";

/** Time lost up to this is made up at once. More would be a burst that switches and receivers drop. */
export const MAX_CATCH_UP_MS = 100;

/** Says when each second of the stream is on air. Its memory is shared, so that all threads keep the same time. */
export class AirClock {
  /** The monotonic microseconds at which second 0 is on air; 0 until the start. */
  private readonly cell: BigInt64Array;

  constructor(readonly memory: SharedArrayBuffer = new SharedArrayBuffer(8)) {
    this.cell = new BigInt64Array(memory);
  }

  /** In monotonic milliseconds. It only ever moves later, but for the slow steering that follows a radio. */
  get origin(): number {
    return Number(Atomics.load(this.cell, 0)) / 1000;
  }

  /** How much of the stream has gone on air. */
  get played(): number {
    const { origin } = this;
    return origin === 0 ? 0 : (now() - origin) / 1000;
  }

  start(): void {
    this.holdAt(0);
    Atomics.notify(this.cell, 0);
  }

  waitForStart(): void {
    Atomics.wait(this.cell, 0, 0n);
  }

  /** After a stall: puts that second on air now, so that what was missed is not sent in a burst. */
  holdAt(seconds: number): void {
    const wanted = BigInt(Math.round(1000 * now() - 1e6 * seconds));
    for (let seen = Atomics.load(this.cell, 0); seen < wanted; )
      seen = Atomics.compareExchange(this.cell, 0, seen, wanted);
  }

  delay(milliseconds: number): void {
    Atomics.add(this.cell, 0, BigInt(Math.round(1000 * milliseconds)));
  }
}
