/** One cycle of the EIT, for a multiplexer to loop. Sections that must repeat more often are in it more often. */
import { counterOf, PACKET_BITS, PACKET_SIZE, PAYLOAD_SIZE, writeHeader } from "../../../core/packet.js";
import { SectionPacketizer } from "../../../core/section-packetizer.js";
import type { Sink } from "../../../core/stage.js";
import { EIT_PID } from "../../../psi/live/pids.js";
import type { EitEngine } from "./engine.js";
import { NOW_NEXT_LIMIT, packetsOf, repeatLimit, SECTION_GAP, segmentOfDay } from "./repetition.js";

/** A cycle has a beat for each second of its longest limit, up to this. Every limit below it divides it. */
const MAX_BEATS = 30;
/** Of each limit, the share that is used. A multiplexer's jitter takes the rest. */
const LIMIT_SHARE = 0.95;

interface Item {
  section: Uint8Array;
  table: number;
  packets: number;
  limit: number;
  /** Where its first and latest copies end, in packets. */
  firstEnd: number;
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
    for (let beat = item.limit === NOW_NEXT_LIMIT ? item.section[6] : lightest; beat < beatCount; beat += period) {
      beats[beat].push(item);
      loads[beat] += item.packets;
    }
  }
  return beats.flat();
}

/** Finds the padding that keeps each table's sections `gap` packets apart, and the packets a second that then follow. */
function space(order: readonly Item[], gap: number): { padding: Uint32Array; perSecond: number } {
  const padding = new Uint32Array(order.length + 1);
  const [firstStarts, latestEnds]: number[][] = [[], []];
  let [position, perSecond] = [0, 0];
  for (const item of order) item.end = 0;
  order.forEach((item, index) => {
    padding[index] = Math.max(0, (latestEnds[item.table] ?? -gap) + gap - position);
    firstStarts[item.table] ??= position + padding[index];
    position += padding[index] + item.packets;
    if (item.end === 0) item.firstEnd = position;
    else perSecond = Math.max(perSecond, (position - item.end) / item.limit);
    latestEnds[item.table] = item.end = position;
  });
  const length = latestEnds.reduce((most, end, table) => Math.max(most, end + gap - firstStarts[table]), position);
  padding[order.length] = length - position;
  for (const { firstEnd, end, limit } of order) perSecond = Math.max(perSecond, (length - end + firstEnd) / limit);
  return { padding, perSecond: perSecond / LIMIT_SHARE };
}

export function makeCycle(engine: EitEngine, now: number): Cycle {
  engine.update(now);
  const items = engine.subTables().flatMap(({ sections }, table) =>
    sections.map((section) => {
      const limit = repeatLimit(section, segmentOfDay(now), engine.options.network);
      return { section, table, packets: packetsOf(section.length), limit, firstEnd: 0, end: 0 };
    }),
  );
  // By section number, so that neighbours belong to different tables.
  const order = arrange(items.sort((a, b) => a.limit - b.limit || a.section[6] - b.section[6]));
  let layout = space(order, 0);
  // Padding raises the rate, which calls for more padding. It settles, unless one table alone fills the time.
  for (let gap = 0, tries = 0; gap < Math.ceil(layout.perSecond * SECTION_GAP) && tries < 30; tries++) {
    gap = Math.ceil(layout.perSecond * SECTION_GAP);
    layout = space(order, gap);
  }
  return {
    rate: Math.ceil((layout.perSecond * PACKET_BITS) / 100) * 100,
    write: (sink) => writeCycle(order, layout.padding, sink),
  };
}

/** Padding is packets with an adaptation field alone, so that the file holds one PID and nothing but EIT sections. */
function writeCycle(order: readonly Item[], padding: Uint32Array, sink: Sink): void {
  const packetizer = new SectionPacketizer(EIT_PID, { aligned: true });
  const empty = new Uint8Array(PACKET_SIZE);
  let counter = 15;
  const counting: Sink = {
    write(packets) {
      counter = counterOf(packets, packets.length - PACKET_SIZE);
      sink.write(packets);
    },
  };
  padding.forEach((count, index) => {
    for (let i = 0; i < count; i++) {
      writeHeader(empty.fill(0xff), 0, EIT_PID, counter, false);
      empty.set([empty[3] ^ 0x30, PAYLOAD_SIZE - 1, 0], 3);
      sink.write(empty);
    }
    if (index < order.length) packetizer.push(order[index].section, counting);
  });
}
