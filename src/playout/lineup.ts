import { type Period, periodAt, type Timed } from "./settings/schedule.js";

/** What stands in for a clip that cannot be played. */
export const FILLER_SECONDS = 2;
/** A slot is cut in at a key frame, so it starts a little late. That much is not taken for a restart. */
const ON_TIME_SECONDS = 3;

export interface Item {
  /** Tells it from the others across edits. */
  key: string;
  title: string;
  /** Whether it is still being made ready. A playlist passes over it. */
  isPending: boolean;
  /** Undefined while it cannot be played. */
  seconds(): number | undefined;
}

export interface Slot<I> extends Partial<Timed> {
  items: readonly I[];
  repeat: boolean;
}

export interface Turn<I> {
  /** Absent for filler. */
  item?: I;
  /** Seconds to skip. */
  offset: number;
  /** The Unix time at which it began, or would have. */
  start: number;
  end: number;
}

const secondsOf = (item: Item): number => item.seconds() ?? FILLER_SECONDS;

/** What to play next: from one untimed slot, which is a playlist, or from a schedule. Times are Unix seconds. */
export class Lineup<I extends Item> {
  private period: Period<Slot<I>> | undefined;
  private index = -1;

  constructor(private slots: readonly Slot<I>[]) {}

  /** The clip on air plays on, and is followed by what now follows it, unless the schedule puts another slot here. */
  edit(slots: readonly Slot<I>[], now: number): void {
    const { period } = this;
    const key = period?.slot?.items[this.index]?.key;
    this.slots = slots;
    if (!period || now >= period.end) return;
    const edited = this.periodAt(now);
    const items = edited.slot?.items ?? [];
    const place = items[this.index]?.key === key ? this.index : items.findIndex((item) => item.key === key);
    const goesOn = edited.start === period.start && (place >= 0 || edited.slot?.at === undefined);
    this.period = goesOn ? edited : { ...period, end: now };
    if (goesOn) this.index = place >= 0 ? place : Math.min(this.index, items.length) - 1;
  }

  /** Whether the clip on air should be cut short. */
  isOver(now: number): boolean {
    return now >= (this.period?.end ?? Number.POSITIVE_INFINITY);
  }

  next(now: number): Turn<I> {
    let offset = 0;
    if (!this.period || this.isOver(now)) offset = this.enter(now);
    else this.index++;
    const { slot, end } = this.period as Period<Slot<I>>;
    const items = slot?.items ?? [];
    if (slot?.repeat && this.index >= items.length) this.index = 0;
    for (let passed = 0; !slot?.at && items[this.index]?.isPending && passed < items.length; passed++) {
      this.index = (this.index + 1) % items.length;
    }
    const item = items.at(this.index);
    const start = now - offset;
    return { item, offset, start, end: Math.min(end, item ? start + secondsOf(item) : end) };
  }

  /** The turns that would follow the current one, which ends at `from`. */
  foresee(from: number, count: number): Turn<I>[] {
    const copy = new Lineup(this.slots);
    [copy.period, copy.index] = [this.period, this.index];
    const turns: Turn<I>[] = [];
    for (let time = from; turns.length < count && Number.isFinite(time); time = turns[turns.length - 1].end)
      turns.push(copy.next(time));
    return turns;
  }

  private periodAt(now: number): Period<Slot<I>> {
    const [first] = this.slots;
    if (first && !first.at) return { slot: first, start: Number.NEGATIVE_INFINITY, end: Number.POSITIVE_INFINITY };
    return periodAt(this.slots as (Slot<I> & Timed)[], now);
  }

  /** Goes to where the clock says, and returns the seconds into that clip. */
  private enter(now: number): number {
    this.period = this.periodAt(now);
    this.index = 0;
    const { slot, start } = this.period;
    if (!slot?.at || slot.items.length === 0 || now - start < ON_TIME_SECONDS) return 0;
    const round = slot.items.reduce((sum, item) => sum + secondsOf(item), 0);
    let offset = slot.repeat ? (now - start) % round : now - start;
    for (; this.index < slot.items.length && offset >= secondsOf(slot.items[this.index]); this.index++)
      offset -= secondsOf(slot.items[this.index]);
    return this.index < slot.items.length ? offset : 0;
  }
}
