/** Chooses the section that goes out next. Its times are seconds of stream, which no change of the clock disturbs. */
import type { EitEngine } from "./engine.js";
import {
  CHANGE_DELAY,
  NOW_NEXT_LIMIT,
  PERIOD_SHARE,
  packetsOf,
  repeatLimit,
  SECTION_GAP,
  segmentOfDay,
} from "./repetition.js";
import type { EitSection } from "./section.js";
import type { SubTable } from "./sub-table.js";

/** Multiples of these, modulo 1, lie evenly however many are taken. */
const GOLDEN = (Math.sqrt(5) - 1) / 2;
const SILVER = Math.SQRT2 - 1;
const BRONZE = (Math.sqrt(13) - 3) / 2;

/**
 * A sub-table of at most so many sections is sent twice as soon as it changes, if there is room. A schedule has a
 * section for every three hours since midnight, even with no event in them, so this allows for today and tomorrow.
 */
const MAX_ECHOED_SECTIONS = 16;
/** Schedules that have gone on air stay for so many seconds, which is long enough for that. */
const SCHEDULE_HOLD = 2;

interface TableState {
  table: SubTable;
  /** The edition that is on air, and the sections of it that are still to be sent early. */
  sections: readonly EitSection[];
  echoes: number[];
  /** Its place in each period, from 0 to 1. */
  phase: number;
  freeAt: number;
}

interface Slot {
  state: TableState;
  index: number;
  phase: number;
}

interface NowNextSlot {
  state: TableState;
  index: number;
  sent?: EitSection;
  dueAt: number;
  deadline: number;
}

/** The sections that share a limit. Each has a fixed place in the period, so a change in others never delays it. */
class Ring {
  private slots: Slot[] = [];
  private cursor = 0;
  private lap: number;
  /** How far through the lap the ring has got. */
  private phase: number;
  private readonly period: number;

  constructor(
    readonly limit: number,
    time: number,
  ) {
    this.period = PERIOD_SHARE * limit;
    this.lap = Math.floor(time / this.period);
    this.phase = time / this.period - this.lap;
  }

  get head(): Slot {
    return this.slots[this.cursor % this.slots.length];
  }

  get dueAt(): number {
    return (this.lap + (this.cursor === this.slots.length ? 1 : 0) + this.head.phase) * this.period;
  }

  replace(slots: Slot[]): void {
    this.slots = slots.sort((a, b) => a.phase - b.phase);
    this.cursor = slots.findLastIndex((slot) => slot.phase <= this.phase) + 1;
  }

  advance(time: number): void {
    this.phase = this.head.phase;
    if (this.cursor++ < this.slots.length) return;
    this.cursor = 1;
    // Laps lost to a rate that was too low are not made up.
    this.lap = Math.max(this.lap + 1, Math.floor(time / this.period) - 1);
  }
}

export class SectionScheduler {
  private readonly states = new WeakMap<SubTable, TableState>();
  private stateCount = 0;
  private nowNext = new Map<SubTable, NowNextSlot[]>();
  private nowNextDueAt = 0;
  private rings: Ring[] = [];
  private scheduleRevision = -1;
  private scheduleHeldUntil = 0;
  private readonly echoing = new Set<TableState>();

  constructor(private readonly engine: EitEngine) {}

  /** Call it whenever the engine has been updated. */
  refresh(time: number): void {
    const actual = this.engine.services.filter((service) => service.isActual && service.nowNext.sections.length > 0);
    this.nowNext = new Map(actual.map(({ nowNext }) => [nowNext, this.refreshNowNext(nowNext, time)]));
    this.nowNextDueAt = time;
    for (const { nowNext, isActual } of this.engine.services)
      if (nowNext.sections.length > 0) this.takeEdition(this.stateOf(nowNext), isActual ? 1 : 0);
  }

  /**
   * The section to start at this time, if one is due.
   * @param now the same moment in Unix seconds @param packetTime how long each of its packets will take
   */
  next(time: number, now: number, packetTime: number): EitSection | undefined {
    if (this.scheduleRevision !== this.engine.scheduleRevision && time >= this.scheduleHeldUntil)
      this.refreshRings(time, now);
    const slot = this.takeNowNext(time) ?? this.takeFromRings(time) ?? this.takeEcho(time);
    if (!slot) return undefined;
    const section = slot.state.sections[slot.index];
    slot.state.freeAt = time + packetsOf(section.length) * packetTime + SECTION_GAP;
    return section;
  }

  private refreshRings(time: number, now: number): void {
    this.scheduleRevision = this.engine.scheduleRevision;
    this.scheduleHeldUntil = time + SCHEDULE_HOLD;
    const byLimit = new Map<number, Slot[]>();
    const onAir = new Set(this.engine.subTables());
    for (const state of this.echoing) if (!onAir.has(state.table)) this.echoing.delete(state);
    for (const table of onAir) {
      if (this.nowNext.has(table)) continue;
      const state = this.stateOf(table);
      this.takeEdition(state, table.tableId >> 4 === 5 ? 2 : 0);
      table.sections.forEach((section, index) => {
        const limit = repeatLimit(section, segmentOfDay(now), this.engine.options.network);
        const phase = (state.phase + (section.number >> 3) * GOLDEN + (section.number & 7) * SILVER) % 1;
        if (!byLimit.get(limit)?.push({ state, index, phase })) byLimit.set(limit, [{ state, index, phase }]);
      });
    }
    this.rings = Array.from(byLimit, ([limit, slots]) => {
      const ring = this.rings.find((old) => old.limit === limit) ?? new Ring(limit, time);
      ring.replace(slots);
      return ring;
    });
  }

  private refreshNowNext(table: SubTable, time: number): NowNextSlot[] {
    const slots: NowNextSlot[] =
      this.nowNext.get(table) ??
      [0, 1].map((index) => ({ state: this.stateOf(table), index, dueAt: time, deadline: time + CHANGE_DELAY }));
    for (const slot of slots) {
      if (slot.sent === table.sections[slot.index]) continue;
      slot.dueAt = time;
      slot.deadline = Math.min(slot.deadline, time + CHANGE_DELAY - (slot.index === 0 ? 0.1 : 0));
    }
    return slots;
  }

  private takeNowNext(time: number): NowNextSlot | undefined {
    if (time < this.nowNextDueAt) return undefined;
    let chosen: NowNextSlot | undefined;
    let earliest = Number.POSITIVE_INFINITY;
    for (const slots of this.nowNext.values()) {
      for (const slot of slots) {
        const readyAt = Math.max(slot.dueAt, slot.state.freeAt);
        earliest = Math.min(earliest, readyAt);
        if (readyAt <= time && (!chosen || slot.deadline < chosen.deadline)) chosen = slot;
      }
    }
    this.nowNextDueAt = earliest;
    if (!chosen) return undefined;
    chosen.sent = chosen.state.table.sections[chosen.index];
    chosen.dueAt = time + PERIOD_SHARE * NOW_NEXT_LIMIT;
    chosen.deadline = time + NOW_NEXT_LIMIT;
    return chosen;
  }

  private takeFromRings(time: number): Slot | undefined {
    let chosen: Ring | undefined;
    let deadline = Number.POSITIVE_INFINITY;
    for (const ring of this.rings) {
      const { dueAt } = ring;
      const ringDeadline = dueAt + (1 - PERIOD_SHARE) * ring.limit;
      if (dueAt > time || ring.head.state.freeAt > time || ringDeadline >= deadline) continue;
      chosen = ring;
      deadline = ringDeadline;
    }
    const slot = chosen?.head;
    chosen?.advance(time);
    return slot;
  }

  /** VLC's decoder takes a version only when it has come twice, which one that lasts for seconds otherwise may not. */
  private takeEdition(state: TableState, echoRounds: number): void {
    const { sections } = state.table;
    if (state.sections === sections) return;
    state.sections = sections;
    const indexes = sections.length <= MAX_ECHOED_SECTIONS ? [...sections.keys()] : [];
    state.echoes = Array.from({ length: echoRounds }, () => indexes).flat();
    if (state.echoes.length > 0) this.echoing.add(state);
    else this.echoing.delete(state);
  }

  private takeEcho(time: number): Pick<Slot, "state" | "index"> | undefined {
    for (const state of this.echoing) {
      if (state.freeAt > time) continue;
      const index = state.echoes.shift() as number;
      if (state.echoes.length === 0) this.echoing.delete(state);
      return { state, index };
    }
    return undefined;
  }

  private stateOf(table: SubTable): TableState {
    const state = this.states.get(table) ?? {
      table,
      sections: [],
      echoes: [],
      phase: (++this.stateCount * BRONZE) % 1,
      freeAt: 0,
    };
    this.states.set(table, state);
    return state;
  }
}
