import { PCR_HZ } from "../core/clock.js";
import { startsUnit } from "../core/packet.js";

/** EN 300 468, 5.1.4: from the last byte of a section to the first of the next in its sub-table. */
const LEAST_GAP = 0.025 * PCR_HZ;
/** Where the table_id is, in a packet that a section starts. */
const SECTION_START = 5;

function subTableOf(bytes: Uint8Array, at: number): number {
  return (bytes[at + SECTION_START] << 16) | (bytes[at + SECTION_START + 3] << 8) | bytes[at + SECTION_START + 4];
}

/**
 * Keeps the gap after a section that had to wait for its turn, on a PID whose sections each start a packet. Sections
 * that were not given such a gap are not held, so a crowded PID cannot fall ever further behind. Times are 27 MHz ticks.
 */
export class SectionGaps {
  /** By sub-table, the latest last: when its latest packet was due, and when it left. */
  private readonly latest = new Map<number, { due: number; sent: number }>();
  private subTable = 0;

  /** For a packet that leaves from `time` to `end`. */
  noteSent(bytes: Uint8Array, at: number, due: number, time: number, end: number): void {
    if (startsUnit(bytes, at)) this.subTable = subTableOf(bytes, at);
    for (const [subTable, { sent }] of this.latest) {
      if (sent + LEAST_GAP > time) break;
      this.latest.delete(subTable);
    }
    this.latest.delete(this.subTable);
    this.latest.set(this.subTable, { due, sent: end });
  }

  /** When that packet may leave. */
  earliest(bytes: Uint8Array, at: number, due: number): number {
    const before = startsUnit(bytes, at) ? this.latest.get(subTableOf(bytes, at)) : undefined;
    return before && due - before.due >= LEAST_GAP ? Math.max(due, before.sent + LEAST_GAP) : due;
  }
}
