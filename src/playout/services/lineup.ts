import { DAY } from "../../content/epg/guide.js";
import type { TimeZone } from "../../content/epg/time-zone.js";
import { isWithinDates, type Period, periodAt, type Timed } from "../settings/schedule.js";
import { shuffled } from "./shuffle.js";

/** What stands in for clips that cannot be played. */
export const FILLER_SECONDS = 2;
/** A slot that is entered no later than this starts from its beginning. */
const ON_TIME_SECONDS = 1;
/** A clip that is interrupted with less than so many seconds left is not returned to. */
const LEAST_REMAINDER = 0.5;
const EVER = Number.POSITIVE_INFINITY;

export interface Item {
  /** Tells it from the others across edits. */
  readonly key: string;
  readonly title: string;
  readonly description?: string;
  /** Whether it is still being made ready. It is passed over. */
  readonly isPending: boolean;
  /** Undefined while it cannot be played. */
  readonly seconds: number | undefined;
  /** Outside them it is passed over. */
  readonly dates?: { from?: string; until?: string };
}

export interface Slot<I> extends Partial<Timed> {
  items: readonly I[];
  repeat: boolean;
  shuffle?: boolean;
  /** Whether its items only stand in for a feed. */
  isLive?: boolean;
  /** With one, the guide has the slot as a single programme. */
  title?: string;
  description?: string;
}

/** A programme, as the guide tells of it. */
export interface Billing {
  title: string;
  description?: string;
  start: number;
  end: number;
}

export interface Turn<I> {
  /** A `gap` is filler that the schedule means to be there. In a `wait`, nothing is ready. */
  kind: "clip" | "gap" | "wait";
  item?: I;
  /** Seconds to skip. */
  offset: number;
  /** The Unix time at which it began, or would have. */
  start: number;
  end: number;
  /** Absent for what an operator has put on air. */
  period?: Period<Slot<I>>;
  /** The programme that it is part of, if it is not one by itself. */
  billing?: Billing;
}

/** Where a line-up was, for the next run. */
export interface Place {
  key: string;
  index: number;
  /** When that clip began, and how much of it had been played. */
  start: number;
  offset: number;
  /** When its slot began; absent in a playlist. */
  slotStart?: number;
  /** The number that gave a shuffled slot its order. */
  round?: number;
}

function hasFailed(item: Item | undefined): boolean {
  return item !== undefined && !item.isPending && item.seconds === undefined;
}

/** How long an item holds the air. Clips that fail in a row share one spell of filler. */
function lengthOf(items: readonly Item[], index: number, filler: Item | undefined): number {
  if (!hasFailed(items[index])) return items[index].seconds ?? 0;
  return hasFailed(items[index - 1]) ? 0 : (filler?.seconds ?? FILLER_SECONDS);
}

/** A slot's items, in their order for that round. */
function itemsOf<I extends Item>(slot: Slot<I> | undefined, round: number | undefined): readonly I[] {
  return slot?.shuffle ? shuffled(slot.items, round ?? 0) : (slot?.items ?? []);
}

/** A slot's first round is numbered by when it starts, and a playlist's by when it was first played. */
function firstRound({ start }: Period<unknown>, now: number): number {
  return Math.floor(Number.isFinite(start) ? start : now);
}

/** A slot of several days is a programme for each. */
function billingAt({ slot, start: slotStart, end }: Period<Slot<Item>>, now: number): Billing | undefined {
  if (slot?.title === undefined) return undefined;
  const start = slotStart + DAY * Math.floor((now - slotStart) / DAY);
  return { title: slot.title, description: slot.description, start, end: Math.min(end, start + DAY) };
}

/** Where the item with that key is now: where it was if it still is, since a list may name a clip twice. */
function find(items: readonly Item[], key: string | undefined, index: number): number {
  return items[index]?.key === key ? index : items.findIndex((item) => item.key === key);
}

/** What to play next: from one untimed slot, which is a playlist, or from a schedule. Times are Unix seconds. */
export class Lineup<I extends Item> {
  /** The latest that `next` gave. */
  turn: Turn<I> | undefined;
  /** When that turn must be cut short. */
  cutAt = EVER;
  /** A clip to play in place of black and silence. */
  filler: I | undefined;
  private period: Period<Slot<I>> | undefined;
  private index = -1;
  /** It goes up by one each time that the slot's items start again. */
  private round: number | undefined;
  /** Those of the latest two clips. */
  private places: Place[] = [];
  /** Whether the next turn is the one that the clock says, and not simply the one that follows. */
  private isAdrift = true;

  /** @param resumed where an earlier run was */
  constructor(
    private slots: readonly Slot<I>[],
    private readonly zone: TimeZone,
    private resumed?: Place,
  ) {
    this.round = resumed?.round;
  }

  /** The clip on air plays on, and is followed by what now follows it, unless the schedule puts another slot here. */
  edit(slots: readonly Slot<I>[], now: number): void {
    const { period, turn } = this;
    this.slots = slots;
    if (!period) return;
    // The turn may have been chosen ahead of time, for a slot that has not begun yet.
    const edited = this.periodAt(Math.max(now, period.start));
    const items = itemsOf(edited.slot, this.round);
    const place = find(items, turn?.item?.key, this.index);
    const isPlaylist = edited.start === -EVER && edited.end === EVER;
    if (edited.start !== period.start || turn?.kind !== "clip" || (place < 0 && !isPlaylist)) {
      this.cutShort();
      return;
    }
    this.period = edited;
    if (!this.isAdrift) this.cutAt = edited.end;
    // If the clip on air has just been removed, what has moved up into its place is next.
    const wasListed = itemsOf(period.slot, this.round)[this.index]?.key === turn.item?.key;
    this.index = place >= 0 ? place : Math.min(wasListed ? this.index - 1 : this.index, items.length - 1);
  }

  /** Ends a wait if something has become ready. Call it about twice a second. */
  review(): void {
    const isReady = (item: I): boolean => item.seconds !== undefined;
    if (
      this.turn?.kind === "wait" &&
      this.period?.slot?.items.some(isReady) &&
      this.turnAt(this.turn.start).kind === "clip"
    )
      this.cutShort();
  }

  /** A schedule goes to where the new time says. A playlist plays on. */
  moveClock(seconds: number): void {
    if (this.turn) {
      this.turn.start += seconds;
      this.turn.end += seconds;
    }
    for (const place of this.places) place.start += seconds;
    if (this.slots.at(0)?.at) this.cutShort();
  }

  next(now: number): Turn<I> {
    const isByClock = this.isAdrift || !this.period || now >= this.period.end;
    let turn = isByClock ? this.enter(now) : this.follow(now);
    // A slot that is played once may have passed over a clip that has become ready since.
    if (turn.kind === "gap" && !isByClock && this.period?.slot?.items.some(({ isPending }) => isPending))
      turn = this.enter(now);
    this.isAdrift = turn.kind === "wait";
    if (turn.kind !== "wait") this.resumed = undefined;
    this.cutAt = this.period?.end ?? EVER;
    this.turn = turn;
    this.notePlace(turn);
    return turn;
  }

  /** Says that something else has the air from then. A playlist will go on from there, and a schedule by the clock. */
  interrupt(now: number): void {
    const { turn, period } = this;
    const isAtJoin = !period?.slot?.at && turn !== undefined && now > turn.end - LEAST_REMAINDER;
    if (isAtJoin || (this.isAdrift && this.resumed)) return;
    this.resumed = this.placeAt(now);
    this.places = [];
    this.isAdrift = true;
  }

  /** Says that the latest turn's first picture is shown so many seconds later than was planned, or earlier. */
  delay(seconds: number): void {
    const place = this.turn?.item && this.places.at(-1);
    if (place) place.start += seconds;
  }

  /** When the next slot starts. */
  slotEndAt(now: number): number {
    const { period } = this;
    const isKnown = period !== undefined && !this.isAdrift && now >= period.start && now < period.end;
    return (isKnown ? period : this.periodAt(now)).end;
  }

  /** When the slot that is on then started. */
  slotStartAt(now: number): number {
    return this.periodAt(now).start;
  }

  /** What `next` would give. */
  turnAt(now: number): Turn<I> {
    return this.copy().next(now);
  }

  copy(): Lineup<I> {
    const copy = new Lineup(this.slots, this.zone, this.resumed);
    copy.filler = this.filler;
    copy.period = this.period;
    copy.turn = this.turn;
    copy.index = this.index;
    copy.round = this.round;
    copy.places = this.places;
    copy.isAdrift = this.isAdrift;
    return copy;
  }

  /** The item on air, those that follow it whether or not they are ready, and the first of the next slot. */
  coming(count: number, now: number): I[] {
    const period = this.period && !this.isAdrift ? this.period : this.periodAt(now);
    const isEntered = period.slot?.at ? period.start === (this.period?.start ?? this.resumed?.slotStart) : true;
    if (!period.slot?.at) this.round ??= firstRound(period, now);
    const items = itemsOf(period.slot, isEntered ? this.round : firstRound(period, now));
    const index = this.resumed ? find(items, this.resumed.key, this.resumed.index) : this.index;
    const first = index >= 0 && index < items.length ? index : 0;
    const own = Array.from({ length: Math.min(items.length, count + 1) }, (_, i) => items[(first + i) % items.length]);
    const next = Number.isFinite(period.end) ? this.periodAt(period.end) : undefined;
    return [...own, ...(next ? itemsOf(next.slot, firstRound(next, now)).slice(0, 1) : [])];
  }

  placeAt(now: number): Place | undefined {
    // A turn is chosen a second before its first picture, and meanwhile the one before is still on.
    const place = this.places.findLast(({ start, offset }) => start + offset <= now) ?? this.places.at(0);
    return place ? { ...place, offset: Math.max(place.offset, now - place.start) } : this.resumed;
  }

  private notePlace({ item, start, offset }: Turn<I>): void {
    const { period, index, round } = this;
    if (!item) return;
    const slotStart = period?.slot?.at ? period.start : undefined;
    this.places = [...this.places.slice(-1), { key: item.key, index, start, offset, slotStart, round }];
  }

  private cutShort(): void {
    this.cutAt = -EVER;
    this.isAdrift = true;
  }

  private periodAt(now: number): Period<Slot<I>> {
    const first = this.slots.at(0);
    if (!first?.at) return { slot: first, start: -EVER, end: EVER };
    return periodAt(this.slots as (Slot<I> & Timed)[], now, this.zone);
  }

  private follow(now: number): Turn<I> {
    return this.seek(this.index + 1, 0, now);
  }

  /** Goes to where the clock says, reckoning from the slot's start or from where an earlier run was in it. */
  private enter(now: number): Turn<I> {
    const period = this.periodAt(now);
    const { resumed } = this;
    this.period = period;
    if (period.slot?.at) this.round = resumed?.round;
    this.round ??= firstRound(period, now);
    const items = itemsOf(period.slot, this.round);
    const place = resumed ? find(items, resumed.key, resumed.index) : -1;
    if (!period.slot?.at) {
      if (!resumed || place < 0) return this.seek(Math.max(0, resumed?.index ?? this.index), 0, now);
      return this.seek(place, items[place].seconds === undefined ? 0 : resumed.offset, now);
    }
    if (resumed?.slotStart === period.start && place >= 0 && resumed.start < now + FILLER_SECONDS * 2)
      return this.seek(place, Math.max(0, now - resumed.start), now);
    const late = now - period.start;
    this.round = firstRound(period, now);
    return this.seek(0, late < ON_TIME_SECONDS ? 0 : late, now);
  }

  /** The turn that is on, `elapsed` seconds after the start of the item at `from`. */
  private seek(from: number, elapsed: number, now: number): Turn<I> {
    const period = this.period as Period<Slot<I>>;
    const { slot, end } = period;
    const billing = billingAt(period, now);
    const items = slot?.items ?? [];
    const lengthAt = (order: readonly I[], index: number): number => {
      const { dates } = order[index];
      return dates && !isWithinDates(dates, now, this.zone) ? 0 : lengthOf(order, index, this.filler);
    };
    let round = this.round ?? 0;
    let offset = elapsed;
    if (slot?.repeat && offset > 0) {
      const total = items.reduce((sum, _, index) => sum + lengthAt(items, index), 0) || 1;
      round += Math.floor(offset / total);
      offset %= total;
    }
    // In another order, the next round may have the only item that is ready at its very end.
    const last = slot?.repeat && items.length > 0 ? (Math.ceil(from / items.length) + 1) * items.length : items.length;
    for (let step = from; step < last; step++) {
      const index = step % items.length;
      const stepRound = round + Math.floor(step / items.length);
      const order = itemsOf(slot, stepRound);
      const length = lengthAt(order, index);
      if (offset >= length) {
        offset -= length;
        continue;
      }
      this.index = index;
      this.round = stepRound;
      const start = now - offset;
      return { kind: "clip", item: order[index], offset, start, end: Math.min(end, start + length), period, billing };
    }
    const isPlanned = !slot || (!slot.repeat && items.length > 0 && !items.some(({ isPending }) => isPending));
    if (isPlanned) this.index = items.length;
    return { kind: isPlanned ? "gap" : "wait", offset: 0, start: now, end, period, billing };
  }
}
