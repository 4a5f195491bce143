/** Lays a service's events out as present/following and schedule. TR 101 211, 4.1.4. */

import type { Warn } from "../../../core/errors.js";
import type { VersionKeeper } from "../../../core/versions.js";
import { EIT_HEADER_SIZE, EVENT_HEADER_SIZE } from "../../../psi/live/eit-bytes.js";
import { DAY, HOUR } from "../guide.js";
import type { EventList } from "./event-list.js";
import { EVENT_ROOM } from "./event-writer.js";
import type { SectionPlan, ServiceAddress } from "./section.js";
import { SubTable } from "./sub-table.js";

export const SEGMENT: number = 3 * HOUR;
export const SEGMENTS_PER_TABLE = 32;
export const SECTIONS_PER_SEGMENT = 8;
const SCHEDULE_TABLES = 16;
const NOT_RUNNING = 1;
const RUNNING = 4;

export class ServiceTables {
  readonly nowNext: SubTable;
  /** All sixteen; those beyond the last event have no sections. */
  readonly schedule: SubTable[];

  constructor(
    address: ServiceAddress,
    readonly isActual: boolean,
    public events: EventList,
    versions: VersionKeeper,
    private readonly warn: Warn,
  ) {
    this.nowNext = new SubTable(isActual ? 0x4e : 0x4f, address, versions);
    this.schedule = Array.from(
      { length: SCHEDULE_TABLES },
      (_, i) => new SubTable((isActual ? 0x50 : 0x60) + i, address, versions),
    );
  }

  /** Takes another stream's sections, in order, under this service's own address and versions. */
  relay(sections: readonly Uint8Array[]): void {
    const plansOf = ({ tableId }: SubTable): SectionPlan[] =>
      sections
        .filter((section) => section[0] === tableId)
        .map((section) => ({
          number: section[6],
          segmentLast: section[12],
          events: [section.subarray(EIT_HEADER_SIZE, -4)],
        }));
    const given = plansOf(this.nowNext);
    const both = [0, 1].map((number) => ({
      number,
      segmentLast: 1,
      events: given.find((plan) => plan.number === number)?.events ?? [],
    }));
    this.nowNext.update(both, this.nowNext.tableId);
    for (const table of this.schedule) {
      const plans = plansOf(table);
      if (plans.length > 0) table.update(plans, sections[sections.length - 1][0]);
      else table.sections = [];
    }
  }

  /** Returns when it must next be called. */
  updateNowNext(now: number): number {
    const { events } = this;
    const next = events.firstFrom(Math.floor(now) + 1);
    const isOn = next > 0 && events.stops[next - 1] > now;
    const hasNext = next < events.starts.length;
    const present = isOn ? [withStatus(events.encoded(next - 1), RUNNING)] : [];
    const following = hasNext ? [withStatus(events.encoded(next), NOT_RUNNING)] : [];
    const plans = [present, following].map((held, number) => ({ number, segmentLast: 1, events: held }));
    this.nowNext.update(plans, this.nowNext.tableId);
    return isOn ? events.stops[next - 1] : hasNext ? events.starts[next] : Number.POSITIVE_INFINITY;
  }

  /** Segments count from the last midnight UTC. The result is the same throughout a segment. */
  updateSchedule(now: number, days: number, events: EventList = this.events): void {
    const midnight = Math.floor(now / DAY) * DAY;
    const segmentStart = Math.floor(now / SEGMENT) * SEGMENT;
    const lastStart = events.starts[events.firstFrom(midnight + days * DAY) - 1] ?? midnight;
    const segmentCount = Math.floor(Math.max(0, lastStart - midnight) / SEGMENT) + 1;
    const tableCount = Math.ceil(segmentCount / SEGMENTS_PER_TABLE);
    this.schedule.forEach((table, index) => {
      const plans: SectionPlan[] = [];
      for (let i = 0; i < Math.min(SEGMENTS_PER_TABLE, segmentCount - index * SEGMENTS_PER_TABLE); i++) {
        const from = midnight + (index * SEGMENTS_PER_TABLE + i) * SEGMENT;
        const [first, end] = [events.firstFrom(from), events.firstFrom(from + SEGMENT)];
        const isOver = first === end || events.stops[end - 1] <= segmentStart;
        const parts = isOver ? [[]] : this.fillSegment(events, first, end);
        const base = i * SECTIONS_PER_SEGMENT;
        for (let part = 0; part < parts.length; part++)
          plans.push({ number: base + part, segmentLast: base + parts.length - 1, events: parts[part] });
      }
      if (index < tableCount) table.update(plans, this.schedule[tableCount - 1].tableId);
      else table.sections = [];
    });
  }

  private fillSegment(events: EventList, first: number, end: number): Uint8Array[][] {
    if (events.size(first, end) <= EVENT_ROOM) return [[events.encoded(first, end)]];
    const whole = Array.from({ length: end - first }, (_, i) => events.encoded(first + i));
    const parts = share(whole);
    if (parts.length <= SECTIONS_PER_SEGMENT) return parts;
    const brief = share(whole.map(withoutLongText));
    const loss = brief.length > SECTIONS_PER_SEGMENT ? "long descriptions and the last events" : "long descriptions";
    this.warn(`three hours of events overflow their 8 sections, so ${loss} are left out of the schedule`);
    return brief.slice(0, SECTIONS_PER_SEGMENT);
  }
}

function share(events: readonly Uint8Array[]): Uint8Array[][] {
  const parts: Uint8Array[][] = [];
  let room = 0;
  for (const event of events) {
    if (event.length > room) {
      parts.push([]);
      room = EVENT_ROOM;
    }
    parts[parts.length - 1].push(event);
    room -= event.length;
  }
  return parts;
}

function withStatus(event: Uint8Array, runningStatus: number): Uint8Array {
  const copy = Buffer.from(event);
  copy[10] |= runningStatus << 5;
  return copy;
}

/** Extended event descriptors come last. */
function withoutLongText(event: Uint8Array): Uint8Array {
  let end = EVENT_HEADER_SIZE;
  while (end < event.length && event[end] !== 0x4e) end += 2 + event[end + 1];
  const copy = Buffer.from(event.subarray(0, end));
  copy.writeUInt16BE(end - EVENT_HEADER_SIZE, 10);
  return copy;
}
