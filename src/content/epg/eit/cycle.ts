/** One cycle of the EIT, for a multiplexer to loop. Sections that must repeat more often are in it more often. */
import { PACKET_BITS, PACKET_SIZE, PAYLOAD_SIZE, writeHeader } from "../../../core/packet.js";
import { SectionPacketizer } from "../../../core/section-packetizer.js";
import type { Sink } from "../../../core/stage.js";
import { EIT_PID } from "../../../psi/live/pids.js";
import type { EitEngine } from "./engine.js";
import { NOW_NEXT_LIMIT, packetsOf, repeatLimit, SECTION_GAP, segmentOfDay } from "./repetition.js";
import type { EitSection } from "./section.js";

/** A cycle has a beat for each second of its longest limit, up to this. Every limit below it divides it. */
const MAX_BEATS = 30;
/** Of each limit, the share that is used. A multiplexer's jitter takes the rest. */
const LIMIT_SHARE = 0.95;
const NOT_YET = -1;

interface Item {
  section: EitSection;
  table: number;
  packets: number;
  limit: number;
  /** Where its latest copy ends, in packets. */
  end: number;
}

export interface Cycle {
  /** The bit/s to loop it at. */
  rate: number;
  write(sink: Sink): void;
}

/** Shares the sections out among the beats, so that all are about as long. */
function arrange(items: readonly Item[]): Item[] {
  const beatCount = Math.min(
    MAX_BEATS,
    items.reduce((most, { limit }) => Math.max(most, limit), NOW_NEXT_LIMIT),
  );
  const beats: Item[][] = Array.from({ length: beatCount }, () => []);
  const loads = beats.map(() => 0);
  for (const item of items) {
    const period = Math.min(item.limit, beatCount);
    let lightest = 0;
    for (let beat = 1; beat < period; beat++) if (loads[beat] < loads[lightest]) lightest = beat;
    for (let beat = item.limit === NOW_NEXT_LIMIT ? item.section.number : lightest; beat < beatCount; beat += period) {
      beats[beat].push(item);
      loads[beat] += item.packets;
    }
  }
  return beats.flat();
}

/** Finds the padding that keeps each table's sections `gap` packets apart, and the packets a second that then follow. */
function space(order: readonly Item[], tableCount: number, gap: number): { padding: Uint32Array; perSecond: number } {
  const padding = new Uint32Array(order.length + 1);
  const firstStarts = new Int32Array(tableCount).fill(NOT_YET);
  /** The earliest that each table's next section may start. */
  const nextStarts = new Int32Array(tableCount);
  let position = 0;
  for (let index = 0; index < order.length; index++) {
    const { table, packets } = order[index];
    const start = Math.max(position, nextStarts[table]);
    padding[index] = start - position;
    position = start + packets;
    if (firstStarts[table] === NOT_YET) firstStarts[table] = start;
    nextStarts[table] = position + gap;
  }
  // The gap also holds where the cycle joins its own start.
  const length = firstStarts.reduce(
    (most, first, table) => (first === NOT_YET ? most : Math.max(most, nextStarts[table] - first)),
    position,
  );
  padding[order.length] = length - position;
  return { padding, perSecond: packetsPerSecond(order, padding) / LIMIT_SHARE };
}

/** The least that repeats each section within its limit. */
function packetsPerSecond(order: readonly Item[], padding: Uint32Array): number {
  let perSecond = 0;
  let position = 0;
  // The first lap only finds where each section was last sent.
  for (let lap = 0; lap < 2; lap++) {
    for (let index = 0; index < order.length; index++) {
      const item = order[index];
      position += padding[index] + item.packets;
      if (lap > 0) perSecond = Math.max(perSecond, (position - item.end) / item.limit);
      item.end = position;
    }
    position += padding[order.length];
  }
  return perSecond;
}

export function makeCycle(engine: EitEngine, now: number): Cycle {
  engine.update(now);
  const tables = engine.subTables();
  const items = tables.flatMap(({ sections }, table) =>
    sections.map((section) => {
      const limit = repeatLimit(section, segmentOfDay(now), engine.options.network);
      return { section, table, packets: packetsOf(section.length), limit, end: 0 };
    }),
  );
  // By section number, so that neighbours belong to different tables.
  const order = arrange(items.sort((a, b) => a.limit - b.limit || a.section.number - b.section.number));
  let layout = space(order, tables.length, 0);
  // Padding raises the rate, which calls for more padding. It settles, unless one table alone fills the time.
  for (let gap = 0, tries = 0; gap < Math.ceil(layout.perSecond * SECTION_GAP) && tries < 30; tries++) {
    gap = Math.ceil(layout.perSecond * SECTION_GAP);
    layout = space(order, tables.length, gap);
  }
  return {
    rate: Math.ceil((layout.perSecond * PACKET_BITS) / 100) * 100,
    write: (sink) => writeCycle(order, layout.padding, sink),
  };
}

/** A packet with an adaptation field alone, so that the file holds one PID and nothing but EIT sections. */
function paddingPacket(counter: number): Uint8Array {
  const packet = new Uint8Array(PACKET_SIZE).fill(0xff);
  writeHeader(packet, 0, EIT_PID, counter, false);
  packet.set([packet[3] ^ 0x30, PAYLOAD_SIZE - 1, 0], 3);
  return packet;
}

function writeCycle(order: readonly Item[], padding: Uint32Array, sink: Sink): void {
  const packetizer = new SectionPacketizer(EIT_PID, { aligned: true });
  // Padding repeats the counter of the packet before it.
  const paddingByCounter = Array.from({ length: 16 }, (_, counter) => paddingPacket(counter));
  let counter = 15;
  for (let index = 0; index < padding.length; index++) {
    for (let i = 0; i < padding[index]; i++) sink.write(paddingByCounter[counter]);
    if (index === order.length) break;
    packetizer.push(order[index].section.bytes(), sink);
    counter = (counter + order[index].packets) & 15;
  }
}
