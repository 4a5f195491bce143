import { leadOf, PCR_HZ, pcrDifference } from "../core/clock.js";
import { hasDiscontinuity, pcrOf, writeDiscontinuity } from "../core/packet.js";
import { DriftFollower } from "./drift-follower.js";
import type { PidQueue } from "./pid-queue.js";

const NEVER = Number.NEGATIVE_INFINITY;
const ALWAYS = Number.POSITIVE_INFINITY;
/** An input further ahead than this is being sent faster than real time, and cannot be slowed. */
const MAX_AHEAD = 10 * PCR_HZ;
/** Waiting at breaks of the clock may put an input this far ahead, and no further. */
const MAX_AHEAD_AT_BREAK = 3 * PCR_HZ;
/** For the last packets of the old clock to find their slots. */
const BREAK_MARGIN = 0.02 * PCR_HZ;
const MAX_FIRST_WAIT = 0.05 * PCR_HZ;

/** The PIDs that share one programme clock, or have none. It maps that clock to the output's, in ticks. */
export class InputClock {
  queues: PidQueue[] = [];
  /** The queue that carries the PCR. */
  pcrQueue: PidQueue | undefined;
  /** When the latest PCR is to leave. */
  time = NEVER;
  /** The latest PCR sent, and when. */
  readonly sent = { pcr: 0, time: NEVER };
  /** Set once its recording has ended. Its PCRs then run on, for as long as the other inputs do. */
  isFinished = false;
  readonly follower = new DriftFollower();
  private pcr: number | undefined;
  private position = 0;
  /** Output ticks for each packet of the input, in the latest interval. */
  private pace = 0;

  /** @param delay how long after its arrival a packet leaves: the jitter and PCR interval that can be absorbed */
  constructor(private readonly delay: number) {}

  /**
   * Takes a packet with a PCR, before it is queued, and flags it if it breaks the clock.
   * Returns false if the queues had to be emptied because the input is too far ahead.
   */
  takePcr(batch: Uint8Array, at: number, position: number, arrival: number): boolean {
    const pcr = pcrOf(batch, at);
    if (this.time === NEVER) {
      this.begin(pcr, position, arrival);
      return true;
    }
    const step = this.pcr === undefined ? 0 : pcrDifference(pcr, this.pcr);
    const tooFarAhead = this.time > arrival + this.delay + MAX_AHEAD;
    const next = this.time + step * this.follower.ratio;
    const runsOn = step > 0 && step <= PCR_HZ && next > arrival && !tooFarAhead && !hasDiscontinuity(batch, at);
    if (runsOn) {
      this.pace = (next - this.time) / (position - this.position);
      this.follower.observe(next - arrival, arrival, step);
    } else {
      writeDiscontinuity(batch, at, true);
      if (tooFarAhead) for (const queue of this.queues) queue.clear();
      if (tooFarAhead || this.pcr === undefined) {
        this.time = NEVER;
        this.pace = 0;
      }
      this.follower.resettle();
    }
    const origin = this.time - this.position * this.pace;
    for (const queue of this.queues) queue.assignTimes(origin, this.pace, runsOn ? NEVER : this.delay, ALWAYS, this);
    this.time = runsOn ? next : this.restart(origin + position * this.pace, arrival);
    this.pcr = pcr;
    this.position = position;
    return !tooFarAhead;
  }

  timeOfStamp(stamp: number): number {
    return this.pcr === undefined ? Number.NaN : this.time + leadOf(stamp, this.pcr) * this.follower.ratio;
  }

  /** Times the packet whose PCR was just taken, once it is queued. */
  timePcrPacket(): void {
    const { pcrQueue, sent, pcr } = this;
    pcrQueue?.assignTimes(this.time, 0, NEVER, ALWAYS, this);
    if (!pcrQueue || pcr === undefined || sent.time > NEVER || pcrQueue.nextDue < this.time + MAX_FIRST_WAIT) return;
    // The first PCR is in sound that has to wait, so extra ones start the clock, and the sound's count follows theirs.
    sent.pcr = pcr - MAX_FIRST_WAIT;
    sent.time = this.time - MAX_FIRST_WAIT;
    pcrQueue.counter &= 15;
  }

  /** Packets that must leave by `deadline`, and that no PCR has come to time, go by their arrival. */
  timeStragglers(deadline: number): void {
    if (this.time > deadline) return;
    for (const queue of this.queues) {
      if (queue.assignTimes(this.time, 0, this.delay, deadline - this.delay, this) > 0) this.pcr = undefined;
    }
  }

  /** What came before the first PCR is on its clock too, and must be counted in the decoder's buffers. */
  private begin(pcr: number, position: number, arrival: number): void {
    this.time = arrival + this.delay;
    this.pcr = pcr;
    this.position = position;
    this.follower.resettle();
    for (const queue of this.queues) queue.assignTimes(NEVER, 0, this.delay, ALWAYS, this);
  }

  /**
   * Joins the queues up across a break of the clock, and returns when the new clock starts. Packets that are being
   * held back leave first, since their time stamps belong to the old one. ISO/IEC 13818-1, 2.4.3.5.
   */
  private restart(earliest: number, arrival: number): number {
    const time = Math.max(earliest, arrival + this.delay);
    if (this.pcr === undefined) return time;
    for (const queue of this.queues) queue.rejoin();
    const drained = Math.max(...this.queues.map(({ lastDue }) => lastDue));
    const mustWait = drained > time && drained <= arrival + this.delay + MAX_AHEAD_AT_BREAK;
    return mustWait ? drained + BREAK_MARGIN : time;
  }
}
