/** What a service is going to play, as the programmes of a guide. Times are Unix seconds. */
import { SEGMENT } from "../../content/epg/eit/service-tables.js";
import { DAY, type GuideEvent } from "../../content/epg/guide.js";
import type { Steps } from "../../content/epg/steps.js";
import type { Billing, Item, Turn } from "./lineup.js";
import type { RunningOrder } from "./running-order.js";

export const FORECAST_DAYS = 7;
/** A guide has no room for every song and advertisement, so what is shorter than this is listed with its neighbours. */
const SHORTEST_SECONDS = 300;
/** In a slot that is played once and has no more clips than this, each is listed however short it is. */
const FEW_CLIPS = 50;
const TITLES_NAMED = 3;
const TURNS_TO_A_STEP = 100;
/** Entering a slot may shuffle its clips, and so many of them take as long as a turn does. */
const CLIPS_TO_A_TURN = 10;

/** Short clips in a row. */
interface Run {
  start: number;
  end: number;
  titles: Set<string>;
  period: Turn<Item>["period"];
}

/** @param name the service's, which stands for filler */
export function billingOf({ billing, item, start, end }: Turn<Item>, name: string): Billing {
  return billing ?? { title: item?.title ?? name, description: item?.description, start, end };
}

export function eventOf({ title, description, start, end }: Billing): GuideEvent {
  return { start: Math.round(start), stop: Math.round(Math.min(end, start + DAY)), texts: [{ title, description }] };
}

/** Whether the turn is a programme by itself. */
export function isListedAlone({ item, period, billing }: Turn<Item>): boolean {
  const slot = period?.slot;
  const isOfFew = slot !== undefined && !slot.repeat && slot.items.length <= FEW_CLIPS;
  return !billing && item?.seconds !== undefined && (item.seconds >= SHORTEST_SECONDS || isOfFew);
}

/** The end of the seventh day after that one, in UTC, which is how the EIT counts days. */
export function horizonAt(now: number): number {
  return DAY * (Math.floor(now / DAY) + 1 + FORECAST_DAYS);
}

function titleOf(titles: ReadonlySet<string>, name: string): string {
  const named = [...titles].slice(0, TITLES_NAMED).join(", ");
  return titles.size > TITLES_NAMED ? `${named} and more` : named || name;
}

/** The part of the turn's slot that holds that time: up to a day of it, or three hours of a playlist. */
function blockAround({ period }: Turn<Item>, time: number): { start: number; end: number } {
  const isTimed = period !== undefined && Number.isFinite(period.start);
  const origin = isTimed ? period.start : 0;
  const length = isTimed ? DAY : SEGMENT;
  const start = origin + length * Math.floor(Math.max(0, time - origin) / length);
  return { start, end: Math.min(start + length, period?.end ?? Number.POSITIVE_INFINITY) };
}

class Forecast {
  readonly programmes: Billing[] = [];
  private run: Run | undefined;
  private latestPeriod: number | undefined;
  /** By a slot's items: the first titles among them if none is listed alone, and otherwise null. */
  private readonly shortLoops = new Map<readonly Item[], Set<string> | null>();

  constructor(private readonly name: string) {}

  /** Returns the time up to which all is then known. */
  take(turn: Turn<Item>, time: number): number {
    const block = blockAround(turn, time);
    const loop = turn.billing ? null : this.shortLoopOf(turn);
    if (loop) return this.add({ title: titleOf(loop, this.name), ...block }, turn);
    if (turn.billing || isListedAlone(turn)) return this.add(billingOf(turn, this.name), turn);
    if (!turn.item) return this.add({ title: this.name, start: turn.start, end: block.end }, turn);
    const { run } = this;
    if (run && (run.period?.start !== turn.period?.start || run.end - run.start >= SEGMENT)) this.endRun();
    this.run ??= { start: turn.start, end: turn.end, titles: new Set(), period: turn.period };
    this.run.end = turn.end;
    if (turn.item.seconds !== undefined && this.run.titles.size <= TITLES_NAMED) this.run.titles.add(turn.item.title);
    return turn.end;
  }

  /** A short break counts as part of the programme before it. */
  endRun(): void {
    const { run, programmes } = this;
    if (!run) return;
    const { start, end, titles, period } = run;
    const before = period?.start === this.latestPeriod ? programmes.at(-1) : undefined;
    if (before && end - start < SHORTEST_SECONDS) before.end = end;
    else programmes.push({ title: titleOf(titles, this.name), start, end });
    this.latestPeriod = period?.start;
    this.run = undefined;
  }

  private add(programme: Billing, turn: Turn<Item>): number {
    this.endRun();
    const start = Math.max(programme.start, this.programmes.at(-1)?.end ?? programme.start);
    this.programmes.push({ ...programme, start });
    this.latestPeriod = turn.period?.start;
    return programme.end;
  }

  /** A loop of short clips need not be played through to know what it is called. */
  private shortLoopOf(turn: Turn<Item>): Set<string> | null {
    const slot = turn.period?.slot;
    if (!slot?.repeat || turn.kind !== "clip") return null;
    if (!this.shortLoops.has(slot.items)) {
      const playable = slot.items.filter(({ seconds }) => seconds !== undefined);
      const isShort = playable.every((item) => !isListedAlone({ ...turn, item }));
      const lasting = playable.filter(({ dates }) => !dates).slice(0, FEW_CLIPS);
      this.shortLoops.set(slot.items, isShort ? new Set(lasting.map(({ title }) => title)) : null);
    }
    return this.shortLoops.get(slot.items) ?? null;
  }
}

/** From the turn that is on, or else from `now`, to the horizon. */
export function* forecast(order: RunningOrder<Item>, name: string, now: number): Steps<Billing[]> {
  const ahead = order.copy();
  const result = new Forecast(name);
  const isOn = order.turn !== undefined && order.turn.end > now && order.source !== "announcement";
  let time = isOn ? result.take(order.turn as Turn<Item>, now) : now;
  let work = 0;
  while (time < horizonAt(now)) {
    const earlier = ahead.turn?.period;
    const turn = ahead.next(time);
    // A clip that has lost its length since it was chosen must not keep time standing.
    time = Math.max(result.take(turn, time), time + 0.001);
    work += 1 + (turn.period === earlier ? 0 : (turn.period?.slot?.items.length ?? 0) / CLIPS_TO_A_TURN);
    if (work < TURNS_TO_A_STEP) continue;
    work = 0;
    yield;
  }
  result.endRun();
  return result.programmes;
}
