import { PCR_HZ } from "../../core/clock.js";
import type { Condition } from "../../core/condition.js";
import { PACKET_BITS } from "../../core/packet.js";
import { sourceName } from "../../io/stream-address.js";
import { RemuxInput } from "../../multiplexer/input.js";
import { LiveState } from "../../multiplexer/live-state.js";
import { MAX_BACKLOG } from "../../multiplexer/multiplexer.js";
import type { PidMap } from "../../multiplexer/number-pool.js";
import { outputPmt } from "../../multiplexer/signalling.js";
import { EitStore } from "../../psi/live/eit-store.js";
import type { ServiceSignalling } from "../../psi/live/multiplex-tables.js";
import { EIT_PID } from "../../psi/live/pids.js";
import type { PmtStream } from "../../psi/live/stream-kind.js";
import type { SdtEntry } from "../../psi/live/stream-tables.js";
import { isActualEit, isSoundEit, serviceOfEit } from "../../stages/filters/eit.js";
import { liveEncoderWords } from "../library/live-encoding.js";
import { feedRateOf } from "../settings/budget.js";
import type { FeedSettings } from "../settings/feed-settings.js";
import type { ServicePlan } from "../settings/plan.js";
import { isTaken, withLanguage } from "./feed-overrides.js";
import type { FeedEncoding, Feeds } from "./feeds.js";
import { type Air, isSame, type StreamEntry } from "./track.js";

const DELAY = 0.7 * PCR_HZ;
/** The multiplex is made ahead of real time, so its first seconds pass before anything can arrive. */
const FIRST_PATIENCE = 3 * PCR_HZ;
const RATE_WINDOW = 5 * PCR_HZ;
/** A window's rate is above the stated one when it exceeds it by this factor. */
const RATE_TOLERANCE = 1.05;

/** What tells one stream from another. */
function identityOf(settings: FeedSettings, plan: ServicePlan): unknown {
  return [settings.from, settings.service, encodingOf(settings, plan)];
}

function encodingOf({ encode, service }: FeedSettings, plan: ServicePlan): FeedEncoding | undefined {
  return encode ? { words: liveEncoderWords(plan, service), service } : undefined;
}

/** One service of a live stream, re-timed as tsremux does it. */
export class Feed {
  readonly input: RemuxInput;
  /** Its own guide, as far as it has come. */
  readonly guide = new EitStore();
  isOnAir = false;
  private readonly leave: () => void;
  private readonly services = new Map<number, undefined>();
  private readonly state: LiveState;
  private readonly conditions: Record<"silence" | "absence" | "loss", Condition>;
  private window: { start: number; packets: number };
  private hasToldOfRate = false;

  constructor(
    private settings: FeedSettings,
    private plan: ServicePlan,
    private readonly pids: PidMap,
    feeds: Feeds,
    private readonly air: Air,
  ) {
    const name = sourceName(settings.from);
    const open = (): Condition => air.conditions.open("feed", name);
    this.conditions = { silence: open(), absence: open(), loss: open() };
    const inputSettings = {
      name,
      delay: DELAY,
      services: this.services,
      takes: (stream: PmtStream) => isTaken(stream, this.plan.settings),
    };
    this.input = new RemuxInput(
      inputSettings,
      (pid, section) => this.takeSection(pid, section),
      () => this.route(),
      air.warn,
    );
    this.input.release(0, 0);
    this.input.limitTo(this.rate);
    this.window = { start: air.now(), packets: 0 };
    this.state = new LiveState(
      this.input,
      this.conditions.silence,
      air.now() + FIRST_PATIENCE,
      "filler takes its place",
    );
    this.leave = feeds.listen(settings.from, encodingOf(settings, plan), this.state);
  }

  /** The feed's PMT with the multiplex's PIDs; undefined while it is off air. */
  get pmt(): ServiceSignalling["pmt"] | undefined {
    const pmt = this.isOnAir ? this.input.wanted.at(0)?.pmt : undefined;
    if (!pmt) return undefined;
    const output = outputPmt(pmt, this.input);
    const { encode } = this.settings;
    const language = encode ? this.plan.language : this.plan.settings.language;
    return { ...output, stream_loop: withLanguage(output.stream_loop as StreamEntry[], language) };
  }

  /** How the feed describes its service. What is encoded is described by its profile. */
  get sdt(): SdtEntry | undefined {
    return this.settings.encode ? undefined : this.input.wanted.at(0)?.sdt;
  }

  /** The bit/s that it is sure of. */
  get rate(): number {
    return feedRateOf(this.settings, this.plan.format.profile);
  }

  isOf(settings: FeedSettings, plan: ServicePlan): boolean {
    return isSame(identityOf(settings, plan), identityOf(this.settings, this.plan));
  }

  /** Returns false if the new settings are those of another stream. */
  follow(settings: FeedSettings, plan: ServicePlan): boolean {
    if (!this.isOf(settings, plan)) return false;
    const isEdited = plan !== this.plan;
    this.hasToldOfRate &&= settings.rate === this.settings.rate;
    this.settings = settings;
    this.plan = plan;
    if (isEdited) this.route();
    this.input.limitTo(this.rate);
    return true;
  }

  advance(until: number): void {
    const { input, air } = this;
    for (const clock of input.clocks) clock.timeStragglers(until);
    if (input.shed(air.now() - MAX_BACKLOG) > 0) {
      this.conditions.loss.incident(
        `${input.name} sends more than its rate of ${this.rate} bit/s and the spare capacity, so packets of it are dropped; raise feed.rate`,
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

  /** In place of `advance`, while it is not wanted on air yet. */
  standBy(until: number): void {
    const { input } = this;
    this.isOnAir = false;
    for (const clock of input.clocks) clock.timeStragglers(until);
    for (const queue of input.queues) queue.passOver(queue.overdue(until));
  }

  close(): void {
    this.leave();
    for (const { pid, counter } of this.input.queues) this.pids.counters?.set(pid, counter);
    for (const condition of Object.values(this.conditions)) condition.recover();
    this.air.describeAgain();
  }

  private takeSection(pid: number, section: Uint8Array): void {
    const isOwn = pid === EIT_PID && isActualEit(section) && this.services.has(serviceOfEit(section)[2]);
    if (isOwn && isSoundEit(section)) this.guide.take(section);
  }

  private measureRate(): void {
    const { input, air, window } = this;
    const elapsed = air.now() - window.start;
    if (elapsed < RATE_WINDOW) return;
    const rate = Math.round(((input.packetsInAll - window.packets) * PACKET_BITS * PCR_HZ) / elapsed);
    this.window = { start: air.now(), packets: input.packetsInAll };
    if (rate <= RATE_TOLERANCE * this.rate || this.hasToldOfRate) return;
    this.hasToldOfRate = true;
    air.warn(
      `${input.name} sends ${rate} bit/s or more, above its rate of ${this.rate}, and lives on spare capacity; raise feed.rate`,
    );
  }

  private route(): void {
    const { input, settings } = this;
    const ids = input.tables.services.map(({ id }) => id);
    const id = (settings.encode ? undefined : settings.service) ?? ids.at(0);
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
