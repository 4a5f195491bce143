import { PCR_HZ } from "../core/clock.js";
import { DataError, once, type Warn } from "../core/errors.js";
import type { Feed } from "../core/feed.js";
import { BATCH_PACKETS, type Source } from "../core/stage.js";
import type { InputSettings } from "./input.js";
import { LiveWatch } from "./live-watch.js";
import { RECORDING_DELAY, RecordedInput } from "./recorded-input.js";
import { Remultiplexer, type RemuxSettings } from "./remultiplexer.js";

/** How long a live input waits for those before it, so that a restart gives everyone the same ids as last time. */
const ORDER_GRACE = 0.25 * PCR_HZ;
const BATCH_TICKS = { live: 0.005 * PCR_HZ, recorded: 0.1 * PCR_HZ };
/** Lateness from which some decoders start to run dry. */
const WORRYING_BACKLOG = 0.2 * PCR_HZ;

export type SessionInput = Omit<InputSettings, "delay"> &
  (
    | { recording: Source }
    /** Without a feed to poll, its packets come through `deliver`. */
    | { feed?: Feed }
  );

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
  private readonly watches: LiveWatch[] = [];
  private readonly slots: number;
  private readonly warnOfBursts: Warn;
  private readonly warnOfLoss: Warn;

  constructor(settings: SessionSettings) {
    const { warn } = settings;
    const inputs = settings.inputs.map((input) => ({
      ...input,
      delay: "recording" in input ? RECORDING_DELAY : settings.delaySeconds * PCR_HZ,
    }));
    this.remux = new Remultiplexer({ ...settings, inputs });
    for (const [index, input] of settings.inputs.entries()) {
      if ("recording" in input)
        this.recordings.push(new RecordedInput(input.recording, this.remux.inputs[index], warn));
      else this.watches.push(new LiveWatch(this.remux.inputs[index], input.feed, warn));
    }
    this.isLive = this.watches.length > 0;
    this.slots = Math.min(
      BATCH_PACKETS,
      Math.ceil(BATCH_TICKS[this.isLive ? "live" : "recorded"] / this.remux.slotTicks),
    );
    [this.warnOfBursts, this.warnOfLoss] = [once(warn), once(warn)];

    for (const recording of this.recordings) recording.survey();
    const empty = this.recordings.find(({ input }) => input.firstArrival === undefined);
    if (empty) throw new DataError(`${empty.input.settings.name} holds no transport packet`);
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
    return this.remux.time / PCR_HZ;
  }

  /** Takes packets that have just arrived for the input with that index. */
  deliver(index: number, batch: Uint8Array): void {
    this.remux.inputs[index].push(batch, this.remux.time, 0);
  }

  read(): Uint8Array | undefined {
    const { remux } = this;
    for (const recording of this.recordings) recording.readUntil(remux.time + this.slots * remux.slotTicks);
    for (const watch of this.watches) this.tend(watch);
    if (!this.isLive && this.recordings.every(({ ended }) => ended) && remux.isDrained) return undefined;

    const strain = remux.overload(WORRYING_BACKLOG);
    const overload = strain && remux.overload();
    if (overload && !this.isLive) throw new DataError(overload);
    if (strain) this.warnOfBursts(`packets are over 200 ms late, because ${strain}`);
    if (overload) {
      this.warnOfLoss(`dropping packets, because ${overload}`);
      remux.shed();
    }
    return remux.read(this.slots);
  }

  private tend(watch: LiveWatch): void {
    const now = this.remux.time;
    watch.poll(now);
    if (!watch.input.isHolding) return;
    const isNext = this.watches.find(({ input }) => input.isHolding) === watch;
    if (!watch.isReady(now, isNext ? 0 : ORDER_GRACE)) return;
    this.remux.admit([watch.input], { onAirAt: watch.onAirAt(now) });
    watch.release(now);
  }
}
