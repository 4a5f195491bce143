import { PCR_HZ } from "../../core/clock.js";
import type { Condition } from "../../core/condition.js";
import { PACKET_BITS } from "../../core/packet.js";
import { RemuxInput } from "../../multiplexer/input.js";
import { LiveState } from "../../multiplexer/live-state.js";
import { MAX_BACKLOG } from "../../multiplexer/multiplexer.js";
import type { PidMap } from "../../multiplexer/number-pool.js";
import { outputPmt } from "../../multiplexer/signalling.js";
import type { ServiceSignalling } from "../../psi/live/multiplex-tables.js";
import type { ServiceSettings } from "../settings/multiplex-file.js";
import type { Feeds } from "./feeds.js";
import type { Air } from "./track.js";

const DELAY = 0.7 * PCR_HZ;
/** The multiplex is made ahead of real time, so its first seconds pass before anything can arrive. */
const FIRST_PATIENCE = 3 * PCR_HZ;
const RATE_WINDOW = 5 * PCR_HZ;
/** A window's rate is above the stated one when it exceeds it by this factor. */
const RATE_TOLERANCE = 1.05;

export type FeedSettings = NonNullable<ServiceSettings["feed"]>;

/** One service of a live stream, re-timed as tsremux does it. */
export class Feed {
  readonly input: RemuxInput;
  isOnAir = false;
  private readonly services = new Map<number, undefined>();
  private readonly state: LiveState;
  private readonly conditions: Record<"silence" | "absence" | "loss", Condition>;
  private window: { start: number; packets: number };
  private hasToldOfRate = false;

  constructor(
    private settings: FeedSettings,
    private readonly pids: PidMap,
    private readonly feeds: Feeds,
    private readonly air: Air,
  ) {
    const { from } = settings;
    const open = (): Condition => air.conditions.open("feed", from);
    this.conditions = { silence: open(), absence: open(), loss: open() };
    const inputSettings = { name: from, delay: DELAY, services: this.services };
    this.input = new RemuxInput(
      inputSettings,
      () => {},
      () => this.route(),
      air.warn,
    );
    this.input.release(0, 0);
    this.input.limitTo(settings.rate);
    this.window = { start: air.now(), packets: 0 };
    this.state = new LiveState(
      this.input,
      this.conditions.silence,
      air.now() + FIRST_PATIENCE,
      "filler takes its place",
    );
    feeds.listen(from, this.state);
  }

  /** The feed's PMT with the multiplex's PIDs; undefined while it is off air. */
  get pmt(): ServiceSignalling["pmt"] | undefined {
    const pmt = this.isOnAir ? this.input.wanted.at(0)?.pmt : undefined;
    return pmt && outputPmt(pmt, this.input);
  }

  /** Returns false if the new settings are those of another stream. */
  follow(settings: FeedSettings): boolean {
    if (settings.from !== this.settings.from || settings.service !== this.settings.service) return false;
    this.hasToldOfRate &&= settings.rate === this.settings.rate;
    this.settings = settings;
    this.input.limitTo(settings.rate);
    return true;
  }

  advance(until: number): void {
    const { input, air } = this;
    for (const clock of input.clocks) clock.timeStragglers(until);
    if (input.shed(air.now() - MAX_BACKLOG) > 0) {
      this.conditions.loss.incident(
        `${input.name} sends more than its rate of ${this.settings.rate} bit/s and the spare capacity, so packets of it are dropped; raise feed.rate`,
      );
    }
    this.measureRate();
    // The PMT changes over as the first packets leave, and back when the last have.
    const { queues } = input;
    const isOnAir = this.isOnAir
      ? queues.some((queue) => !queue.isEmpty || !this.state.isSilent)
      : queues.some((queue) => queue.nextDue < until);
    if (isOnAir === this.isOnAir) return;
    this.isOnAir = isOnAir;
    air.describeAgain();
  }

  close(): void {
    this.feeds.leave(this.settings.from, this.state);
    for (const condition of Object.values(this.conditions)) condition.recover();
    this.air.describeAgain();
  }

  private measureRate(): void {
    const { input, air, window } = this;
    const elapsed = air.now() - window.start;
    if (elapsed < RATE_WINDOW) return;
    const rate = Math.round(((input.packetsInAll - window.packets) * PACKET_BITS * PCR_HZ) / elapsed);
    this.window = { start: air.now(), packets: input.packetsInAll };
    if (rate <= RATE_TOLERANCE * this.settings.rate || this.hasToldOfRate) return;
    this.hasToldOfRate = true;
    air.warn(
      `${input.name} sends ${rate} bit/s or more, above its rate of ${this.settings.rate}, and lives on spare capacity; raise feed.rate`,
    );
  }

  private route(): void {
    const { input, settings } = this;
    const ids = input.tables.services.map(({ id }) => id);
    const id = settings.service ?? ids.at(0);
    if (id === undefined || ids.length === 0 || ids.includes(id)) this.conditions.absence.recover();
    else
      this.conditions.absence.fail(
        `${input.name} has no service ${id}, only ${ids.join(", ")}; filler takes its place`,
      );
    this.services.clear();
    if (id !== undefined) this.services.set(id, undefined);
    input.route(this.pids, []);
    this.air.describeAgain();
  }
}
