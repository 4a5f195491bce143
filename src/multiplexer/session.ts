import { PCR_HZ } from "../core/clock.js";
import { Conditions } from "../core/condition.js";
import { DataError, once, type Warn } from "../core/errors.js";
import { BATCH_PACKETS, type Source } from "../core/stage.js";
import type { OpenLiveSource } from "../io/live-source.js";
import type { InputSettings } from "./input.js";
import { LiveConnection } from "./live-connection.js";
import { LiveState } from "./live-state.js";
import { MAX_BACKLOG, type Multiplexer } from "./multiplexer.js";
import { Omissions } from "./omissions.js";
import { RECORDING_DELAY, RecordedInput } from "./recorded-input.js";
import { Remultiplexer, type RemuxSettings } from "./remultiplexer.js";

/** How long a live input waits for those before it, so that a restart gives everyone the same ids as last time. */
const ORDER_GRACE = 0.25 * PCR_HZ;
const BATCH_TICKS = { live: 0.005 * PCR_HZ, recorded: 0.1 * PCR_HZ };
/** Lateness from which some decoders start to run dry. */
const WORRYING_BACKLOG = 0.2 * PCR_HZ;
const REVIEW_PERIOD = 10 * PCR_HZ;

export type SessionInput = Omit<InputSettings, "delay"> &
  ({ recording: Source } | { address: string; open: OpenLiveSource });

export interface SessionSettings extends Omit<RemuxSettings, "inputs"> {
  inputs: readonly SessionInput[];
  /** How long live inputs are buffered against jitter. */
  delaySeconds: number;
}

/** A re-multiplexer with its inputs. With recordings alone it ends with them; with a live input, never. */
export class RemuxSession implements Source {
  readonly isLive: boolean;
  private readonly remux: Remultiplexer;
  private readonly recordings: RecordedInput[] = [];
  private readonly multiplexer: Multiplexer;
  private readonly feeds: { state: LiveState; connection: LiveConnection }[] = [];
  private readonly omissions: Omissions[];
  private nextReview = REVIEW_PERIOD;
  private readonly slots: number;
  private readonly warnOfBursts: Warn;
  private readonly warnOfLoss: Warn;

  constructor(settings: SessionSettings) {
    const { warn } = settings;
    const inputs = settings.inputs.map((input) => ({
      ...input,
      delay: "recording" in input ? RECORDING_DELAY : settings.delaySeconds * PCR_HZ,
    }));
    const conditions = new Conditions(warn);
    this.remux = new Remultiplexer({ ...settings, inputs }, conditions);
    this.multiplexer = this.remux.multiplexer;
    for (const [index, given] of settings.inputs.entries()) {
      const input = this.remux.inputs[index];
      if ("recording" in given) {
        this.recordings.push(new RecordedInput(given.recording, input, warn));
        continue;
      }
      const state = new LiveState(input, conditions.open("feed", input.name), 0, "null packets take its place");
      const connection = new LiveConnection(given.address, given.open, conditions, () => this.multiplexer.time);
      connection.listeners.add(state);
      this.feeds.push({ state, connection });
    }
    this.omissions = this.remux.inputs.map((input) => new Omissions(input, warn));
    this.isLive = this.feeds.length > 0;
    const batchTicks = BATCH_TICKS[this.isLive ? "live" : "recorded"];
    this.slots = Math.min(BATCH_PACKETS, Math.ceil(batchTicks / this.multiplexer.slotTicks));
    this.warnOfBursts = once(warn);
    this.warnOfLoss = once(warn);

    for (const recording of this.recordings) recording.survey();
    const empty = this.recordings.find(({ input }) => input.firstArrival === undefined);
    if (empty) throw new DataError(`${empty.input.name} holds no transport packet`);
    if (this.recordings.length > 0)
      this.remux.admit(
        this.recordings.map(({ input }) => input),
        { passUndescribed: true },
      );
    const { services } = this.remux;
    for (const id of settings.names?.keys() ?? [])
      if (!this.isLive && !services.includes(id))
        warn(`there is no service ${id} to rename; the output has ${services.join(", ") || "none"}`);
    for (const { input } of this.recordings) input.release(Number.NEGATIVE_INFINITY, Number.NEGATIVE_INFINITY);
  }

  /** How much has been output. */
  get seconds(): number {
    return this.multiplexer.time / PCR_HZ;
  }

  /** Opens the live inputs. Rejects if one cannot be opened. */
  async connect(): Promise<void> {
    for (const { connection } of this.feeds) await connection.source.open();
  }

  read(): Uint8Array | undefined {
    const { remux, multiplexer } = this;
    for (const recording of this.recordings) recording.readUntil(multiplexer.time + this.slots * multiplexer.slotTicks);
    for (const { state, connection } of this.feeds) this.tend(state, connection);
    const isOver = !this.isLive && this.recordings.every(({ ended }) => ended) && remux.isDrained;
    if (isOver || multiplexer.time >= this.nextReview) {
      this.nextReview = multiplexer.time + REVIEW_PERIOD;
      for (const omissions of this.omissions) omissions.review();
    }
    if (isOver) return undefined;

    const strain = remux.overload(WORRYING_BACKLOG);
    const overload = strain && remux.overload(MAX_BACKLOG);
    if (overload && !this.isLive) throw new DataError(overload);
    if (strain) this.warnOfBursts(`packets are over 200 ms late, because ${strain}`);
    if (overload) {
      this.warnOfLoss(`dropping packets, because ${overload}`);
      multiplexer.shed();
    }
    remux.addStandIns();
    return multiplexer.read(this.slots);
  }

  private tend(state: LiveState, connection: LiveConnection): void {
    const now = this.multiplexer.time;
    connection.poll();
    if (!state.input.isHolding) return;
    const isNext = this.feeds.find((feed) => feed.state.input.isHolding)?.state === state;
    if (!state.isReady(now, isNext ? 0 : ORDER_GRACE)) return;
    this.remux.admit([state.input], { onAirAt: state.onAirAt(now) });
    state.release(now, connection.source.canWait);
  }
}
