/** How often each section must go out, and the rate that this takes. TR 101 211, 4.4. */
import { PACKET_BITS, PAYLOAD_SIZE } from "../../../core/packet.js";
import { EIT_HEADER_SIZE, EVENT_HEADER_SIZE } from "../../../psi/live/eit-bytes.js";
import { DAY, type GuideEvent } from "../guide.js";
import type { EitEngine } from "./engine.js";
import type { EitSection } from "./section.js";
import { SECTIONS_PER_SEGMENT, SEGMENT, SEGMENTS_PER_TABLE, type ServiceTables } from "./service-tables.js";

/** Between sections of one sub-table: the 25 ms of EN 300 468, 5.1.4, and some more for a multiplexer's jitter. */
export const SECTION_GAP = 0.03;
export const NOW_NEXT_LIMIT = 2;
/** Sections are due after this share of their limit; the rest is for waiting their turn. */
export const PERIOD_SHARE = 0.75;
/** For the TDT and TOT, whose limit is 30 s. */
export const TIME_PERIOD = 5;
/** Every changed present/following goes out within this time, even if all change together. */
export const CHANGE_DELAY = 0.8;
/** A section cannot be interrupted, so none may take longer than this. */
const LONGEST_WAIT = 0.35;
const SCHEDULE_LIMITS = { near: 10, far: 30 };
const HEADROOM = 1.1;
const SEGMENTS_PER_DAY = DAY / SEGMENT;

type SectionPlace = Pick<EitSection, "tableId" | "number">;

export function packetsOf(sectionSize: number): number {
  return Math.ceil((sectionSize + 1) / PAYLOAD_SIZE);
}

export function segmentOfDay(now: number): number {
  return Math.floor(now / SEGMENT) % SEGMENTS_PER_DAY;
}

/** The most seconds between repeats of a section, when the clock is in segment `current`. */
export function repeatLimit(section: SectionPlace, current: number, network = "terrestrial"): number {
  const { tableId } = section;
  // Terrestrial networks are allowed 20 s for other streams, but TR 101 290 reports more than 10.
  if (tableId < 0x50) return tableId === 0x4e ? NOW_NEXT_LIMIT : 10;
  const isNear = segmentOf(section) <= current + nearSegments(network);
  if (network === "terrestrial" && tableId >= 0x60) return isNear ? 60 : 300;
  return SCHEDULE_LIMITS[isNear ? "near" : "far"];
}

/** How far ahead the schedule repeats more often. */
function nearSegments(network = "terrestrial"): number {
  return (network === "terrestrial" ? 1 : 8) * SEGMENTS_PER_DAY;
}

function segmentOf({ tableId, number }: SectionPlace): number {
  return (tableId & 15) * SEGMENTS_PER_TABLE + Math.floor(number / SECTIONS_PER_SEGMENT);
}

/** The packets of a service's present/following at its largest, from now on. */
function largestNowNext({ events }: ServiceTables, now: number): number[] {
  let largest = 0;
  for (let i = Math.max(0, events.firstFrom(now) - 1); i < events.starts.length; i++)
    largest = Math.max(largest, events.size(i));
  return Array(2).fill(packetsOf(EIT_HEADER_SIZE + largest + 4));
}

/** The bit/s at which a carousel keeps every limit for these events, TDT and TOT included, on their busiest day. */
export function neededRate(engine: EitEngine, now: number): number {
  engine.update(now);
  const current = segmentOfDay(now);
  const { network } = engine.options;
  let perSecond = 2 / TIME_PERIOD;
  let atChange = 2;
  let longest = 1;
  let idleShare = 0;
  /** By segment: what its packets a second go up by while it is near the clock. */
  const surcharges: number[] = [];
  for (const service of engine.services) {
    for (const packets of service.nowNext.sections.length > 0 ? largestNowNext(service, now) : []) {
      perSecond += packets / (PERIOD_SHARE * repeatLimit(service.nowNext.sections[0], current));
      if (service.isActual) atChange += packets;
      longest = Math.max(longest, packets);
    }
    for (const { sections } of service.schedule) {
      let idle = 0;
      for (const section of sections) {
        const packets = packetsOf(section.length);
        const segment = segmentOf(section);
        const far = 1 / (PERIOD_SHARE * repeatLimit(section, Number.NEGATIVE_INFINITY, network));
        const near = 1 / (PERIOD_SHARE * repeatLimit(section, segment, network));
        perSecond += packets * far;
        surcharges[segment] = (surcharges[segment] ?? 0) + packets * (near - far);
        idle += SECTION_GAP / (PERIOD_SHARE * repeatLimit(section, current, network));
        longest = Math.max(longest, packets);
      }
      idleShare = Math.max(idleShare, idle);
    }
  }
  // A window may start in the segment before the clock's, whose last event is still on.
  const window = nearSegments(network) + 2;
  const busiest = surcharges.reduce(
    (most, _, first) =>
      Math.max(
        most,
        surcharges.slice(first, first + window).reduce((a, b) => a + b),
      ),
    0,
  );
  const steady = (HEADROOM * (perSecond + busiest)) / (1 - Math.min(idleShare, 0.9));
  const packets = Math.max(steady, (atChange + longest) / (CHANGE_DELAY - 2 * SECTION_GAP), longest / LONGEST_WAIT);
  return Math.ceil((packets * PACKET_BITS) / 1000) * 1000;
}

/** About the bit/s that these sections add to a carousel. */
export function rateOfSections(sections: readonly Uint8Array[], now: number): number {
  const perSecond = (section: Uint8Array): number =>
    packetsOf(section.length) /
    (PERIOD_SHARE * repeatLimit({ tableId: section[0], number: section[6] }, segmentOfDay(now)));
  return HEADROOM * PACKET_BITS * sections.reduce((sum, section) => sum + perSecond(section), 0);
}

/** About the most bit/s that a schedule of these packed events adds to a carousel, today. */
export function rateOfEvents(events: readonly GuideEvent[], now: number): number {
  const midnight = DAY * Math.floor(now / DAY);
  const sizes: number[] = [];
  for (const { start, descriptors } of events) {
    const segment = Math.floor((start - midnight) / SEGMENT);
    if (segment >= 0) sizes[segment] = (sizes[segment] ?? 0) + EVENT_HEADER_SIZE + (descriptors?.length ?? 0);
  }
  let perSecond = 0;
  for (const [segment, size = 0] of sizes.entries()) {
    const limit = SCHEDULE_LIMITS[segment < SEGMENTS_PER_DAY + nearSegments() ? "near" : "far"];
    perSecond += packetsOf(EIT_HEADER_SIZE + size + 4) / (PERIOD_SHARE * limit);
  }
  return HEADROOM * PACKET_BITS * perSecond;
}
