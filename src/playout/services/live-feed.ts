import { PCR_HZ } from "../../core/clock.js";
import { once, type Warn } from "../../core/errors.js";
import { PacketFramer } from "../../core/framer.js";
import { through } from "../../core/stage.js";
import { LiveInput } from "../../io/live-input.js";
import { receiveStream } from "../../io/net/stream-receiver.js";
import { parseReceiverUrl } from "../../io/net/url.js";
import { RemuxInput } from "../../multiplexer/input.js";
import { LiveWatch } from "../../multiplexer/live-watch.js";
import type { NumberPool } from "../../multiplexer/number-pool.js";
import { outputPmt } from "../../multiplexer/signalling.js";
import type { ServiceSignalling } from "../../psi/live/multiplex-tables.js";
import type { Clock, Part } from "./part.js";

const DELAY = 0.7 * PCR_HZ;
const MAX_BACKLOG = 0.5 * PCR_HZ;
/** The multiplex is made ahead of real time, so its first seconds pass before anything can arrive. */
const FIRST_PATIENCE = 3 * PCR_HZ;

export interface FeedOptions {
  from: string;
  /** By default, the first. */
  service?: number;
  pool: NumberPool;
  clock: Clock;
  /** Called when `pmt` has changed. */
  onChange(): void;
  warn: Warn;
}

/** One service of a live stream, re-timed as tsremux does it. */
export class LiveFeed implements Part {
  readonly input: RemuxInput;
  isOnAir = false;
  private readonly services = new Map<number, undefined>();
  private readonly watch: LiveWatch;
  private readonly pipe: LiveInput | undefined;
  private stopReceiving: (() => void) | undefined;
  private readonly warnOfExcess: Warn;
  private readonly warnOfAbsence: Warn;

  private constructor(private readonly options: FeedOptions) {
    const { from, clock, warn } = options;
    this.input = new RemuxInput(
      { name: from, delay: DELAY, services: this.services },
      () => {},
      () => this.route(),
      warn,
    );
    this.pipe = parseReceiverUrl(from) ? undefined : new LiveInput(from, { waitForWriter: false, warn });
    this.watch = new LiveWatch(this.input, this.pipe, warn, clock.now() + FIRST_PATIENCE, "filler takes its place");
    this.warnOfExcess = once(warn);
    this.warnOfAbsence = once(warn);
    this.input.release(0, 0);
  }

  static async open(options: FeedOptions): Promise<LiveFeed> {
    const { from, clock, warn } = options;
    const feed = new LiveFeed(options);
    const address = parseReceiverUrl(from);
    const framer = new PacketFramer((message) => warn(`${from}: ${message}`));
    if (address)
      feed.stopReceiving = await receiveStream(
        { ...address, warn },
        through(framer, { write: (batch) => feed.input.push(batch, clock.arrival(), 0) }),
      );
    return feed;
  }

  /** The feed's PMT with the multiplex's PIDs; undefined while it is dead. */
  get pmt(): ServiceSignalling["pmt"] | undefined {
    const pmt = this.isOnAir ? this.input.wanted.at(0)?.pmt : undefined;
    return pmt && outputPmt(pmt, this.input);
  }

  advance(until: number): void {
    const { input, watch } = this;
    const now = this.options.clock.now();
    watch.poll(this.options.clock.arrival());
    for (const lane of input.lanes) lane.timeStragglers(until);
    if (input.shed(now - MAX_BACKLOG) > 0)
      this.warnOfExcess(`${input.settings.name} sends more than the multiplex has room for, so packets are dropped`);
    // The PMT changes over as the first packets leave, not as they arrive.
    const isOnAir = !watch.isSilent && (this.isOnAir || input.queues.some((queue) => queue.nextDue < until));
    if (isOnAir === this.isOnAir) return;
    this.isOnAir = isOnAir;
    this.options.onChange();
  }

  close(): void {
    this.stopReceiving?.();
    this.pipe?.close();
    this.options.pool.keepOnly(this.input, []);
  }

  private route(): void {
    const ids = this.input.tables.services.map(({ id }) => id);
    const id = this.options.service ?? ids.at(0);
    if (id !== undefined && ids.length > 0 && !ids.includes(id))
      this.warnOfAbsence(`${this.options.from} has no service ${id}, only ${ids.join(", ")}; filler takes its place`);
    this.services.clear();
    if (id !== undefined) this.services.set(id, undefined);
    this.input.route(this.options.pool, []);
    this.options.onChange();
  }
}
