import { setImmediate, setTimeout } from "node:timers/promises";
import { type Condition, explain } from "../core/condition.js";
import { PACKET_BITS, PACKET_SIZE } from "../core/packet.js";
import { Progress } from "../io/progress.js";
import { now } from "../io/timer.js";
import { AirClock } from "./output/air-clock.js";
import { leadAt, STEERED_LEAD_SECONDS } from "./output/output.js";
import { Outputs, type ServerAddress } from "./output/outputs.js";
import { RadioFollower } from "./output/radio-follower.js";
import type { MultiplexSettings } from "./settings/multiplex-file.js";
import type { Station } from "./station.js";

/** In real time, several batches are made at each wake. */
const WAKE_MS = 40;
/** While the stream is being made as fast as it can be, the event loop gets a turn this often. */
const BUSY_MS = 20;
/** A disk is waited for while this share of the lead is left, and in any case for so many turns of the event loop. */
const DISK_PATIENCE = { leadShare: 1 / 3, turns: 20, firstMs: 500 };
/** A slip of the clock that is worth telling of. */
const STALL_MS = 100;
/** After a stall the lead starts from this, and grows by so much each second, so that it is not refilled in a burst. */
const LEAD_RECOVERY = { from: 0.2, perSecond: 0.1 };
/** The stream counts as stopped when none has been made for this long. */
const STOPPED_SECONDS = 3;

/** Sees the stream, but is no output: the stream neither waits for it nor runs for its sake. */
export interface Monitor {
  /** @param seconds where in the stream the packets start */
  write(packets: Uint8Array, seconds: number): void;
  followEdit(): void;
  tend(): void;
}

export interface BroadcastOptions {
  /** Seconds of stream after which to stop. */
  duration?: number;
  serve?: ServerAddress;
  /** Whether an operator or a program can steer it. */
  isSteered?: boolean;
}

/** Takes a station's packets to its outputs: in real time, or as fast as they can be made. */
export class Broadcast {
  readonly outputs: Outputs;
  packets = 0;
  stalls = 0;
  monitor: Monitor | undefined;
  readonly clock = new AirClock();
  private readonly total: number;
  private readonly conditions: Record<"stall" | "blocked" | "bug", Condition>;
  private readonly radioFollower = new RadioFollower();
  private followedSettings: MultiplexSettings;
  private isStopping = false;
  private failure: unknown;
  private wake: (() => void) | undefined;
  /** These are in monotonic milliseconds. */
  private knownOrigin = 0;
  private reviewedAt = now();
  private madeAt = now();
  private yieldedAt = now();
  private readonly fullLead: number;
  private lead: number;

  constructor(
    private readonly station: Station,
    { duration, serve, isSteered }: BroadcastOptions,
  ) {
    const { rate, conditions, isRealTime } = station;
    const { plan } = station.multiplex;
    const { modulation } = plan.settings;
    this.followedSettings = plan.settings;
    const open = (kind: string): Condition => conditions.open(kind, "the stream");
    this.conditions = { stall: open("stall"), blocked: open("output"), bug: open("bug") };
    this.fullLead = isSteered ? Math.min(leadAt(rate), STEERED_LEAD_SECONDS) : leadAt(rate);
    this.lead = this.fullLead;
    this.total = Math.round(((duration ?? Number.POSITIVE_INFINITY) * rate) / PACKET_BITS);
    this.outputs = new Outputs(plan, serve, {
      rate,
      modulation,
      isRealTime,
      isBounded: duration !== undefined,
      clock: this.clock,
      conditions,
      written: () => this.made,
      mustHold: () => station.hasUnsavedVersions,
      onProgress: () => this.wake?.(),
    });
    station.pace = { played: () => this.clock.played, lead: this.fullLead };
  }

  /** Whether the stream is being made, or only waits for its one reader. */
  get isAlive(): boolean {
    return this.outputs.blocker !== undefined || now() - this.madeAt < 1000 * STOPPED_SECONDS;
  }

  /** Resolves at the end of the stream, or soon after `stop`. @param onAir called once the outputs have been tried */
  async run(onAir: () => void): Promise<void> {
    const { station, outputs } = this;
    let isWhole = false;
    try {
      await outputs.open();
      station.start();
      onAir();
      await (station.isRealTime ? this.runInRealTime() : this.runAtFullSpeed());
      if (this.failure) throw this.failure;
      isWhole = true;
    } finally {
      await (isWhole ? outputs.close(!this.isStopping) : outputs.abandon());
    }
  }

  stop(): void {
    this.isStopping = true;
    this.wake?.();
  }

  /** Stops, and has `run` reject. */
  abort(error: unknown): void {
    this.failure = error;
    this.stop();
  }

  /** Reports a bug that nothing else has caught. The stream goes on. */
  survive(error: unknown): void {
    this.conditions.bug.incident(explain(error));
  }

  private get made(): number {
    return (this.packets * PACKET_BITS) / this.station.rate;
  }

  private get isOver(): boolean {
    return this.isStopping || this.packets >= this.total;
  }

  private send(): void {
    const batch = this.station.multiplex.read(this.total - this.packets);
    this.monitor?.write(batch, this.made);
    this.packets += batch.length / PACKET_SIZE;
    this.madeAt = now();
    this.outputs.write(batch);
  }

  private tend(): void {
    this.outputs.tend();
    try {
      this.station.tend();
      this.followEdits();
      this.monitor?.tend();
    } catch (error) {
      this.survive(error);
    }
    this.yieldedAt = now();
  }

  private followEdits(): void {
    const { multiplex } = this.station;
    if (multiplex.settings === this.followedSettings) return;
    this.followedSettings = multiplex.settings;
    this.outputs.follow(multiplex.plan);
    this.monitor?.followEdit();
  }

  /** Ends early when an output has made progress. */
  private waitForOutput(milliseconds: number): Promise<void> {
    return new Promise<void>((resolve) => {
      const timer = globalThis.setTimeout(resolve, milliseconds);
      this.wake = () => {
        clearTimeout(timer);
        resolve();
      };
    });
  }

  private async runAtFullSpeed(): Promise<void> {
    const { multiplex } = this.station;
    const progress = new Progress("broadcasting");
    while (!this.isOver) {
      if (this.outputs.blocker) {
        this.tend();
        await this.waitForOutput(2);
      } else if (!multiplex.advance() || now() - this.yieldedAt > BUSY_MS) {
        progress.update(this.packets / this.total);
        this.tend();
        await setImmediate();
      } else {
        this.send();
      }
    }
    progress.finish();
  }

  private async runInRealTime(): Promise<void> {
    const { clock, outputs } = this;
    while (!this.isOver) {
      if (clock.origin === 0 && this.made >= this.fullLead) this.startClock();
      this.reviewClock();
      const isAhead = this.made - clock.played >= this.lead;
      if (isAhead || outputs.blocker) {
        this.reviewBlocker();
        this.tend();
        await setTimeout(WAKE_MS);
        continue;
      }
      await this.makeBatch();
      if (now() - this.yieldedAt > BUSY_MS) {
        this.tend();
        await setImmediate();
      }
    }
    if (clock.origin === 0) this.startClock();
  }

  private async makeBatch(): Promise<void> {
    const { multiplex } = this.station;
    const waitingSince = now();
    try {
      for (let turns = 0; !multiplex.advance() && !this.isStopping; turns++) {
        const hasTime =
          this.clock.origin === 0
            ? now() - waitingSince < DISK_PATIENCE.firstMs
            : this.made - this.clock.played > DISK_PATIENCE.leadShare * this.fullLead;
        if (!hasTime && turns >= DISK_PATIENCE.turns) {
          multiplex.giveUp();
          turns = 0;
        } else {
          await setTimeout(1);
        }
      }
      if (!this.isStopping) this.send();
    } catch (error) {
      this.survive(error);
      await setTimeout(WAKE_MS);
    }
  }

  private startClock(): void {
    this.clock.start();
    this.knownOrigin = this.clock.origin;
    this.reviewedAt = now();
  }

  /** Notices that this thread or the sender's has been held up, and follows a radio's clock. */
  private reviewClock(): void {
    const { clock, outputs } = this;
    if (clock.origin === 0) return;
    const elapsed = (now() - this.reviewedAt) / 1000;
    this.reviewedAt = now();
    if (clock.played > this.made) clock.holdAt(this.made);
    const slip = clock.origin - this.knownOrigin;
    this.lead = Math.min(this.fullLead, this.lead + LEAD_RECOVERY.perSecond * elapsed);
    if (slip > STALL_MS && !outputs.blocker) {
      this.stalls++;
      this.lead = Math.min(this.fullLead, this.made - clock.played + LEAD_RECOVERY.from);
      this.conditions.stall.incident(
        `the stream stalled for ${(slip / 1000).toFixed(1)} s: the machine was too busy, or the process was stopped`,
      );
    }
    if (outputs.radio) clock.delay(this.radioFollower.follow(outputs.radio.taken, clock.played, elapsed));
    this.knownOrigin = clock.origin;
  }

  private reviewBlocker(): void {
    const { blocker } = this.outputs;
    const { blocked } = this.conditions;
    if (!blocker || now() - this.madeAt < 1000 * STOPPED_SECONDS) blocked.recover();
    else blocked.fail(`${blocker.name} is not taking the stream, which waits for it`);
  }
}
