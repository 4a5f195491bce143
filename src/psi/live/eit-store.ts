import { sameBytes } from "../syntax/field.js";
import { EIT_PRESENT_FOLLOWING } from "./eit-bytes.js";

const SECTIONS_PER_SEGMENT = 8;
/** A week of long descriptions takes under a tenth of this. */
const MAX_BYTES = 4 << 20;

/** The latest EIT sections of one service, as they pass. EN 300 468, 5.2.4. */
export class EitStore {
  /** Goes up with each change. */
  revision = 0;
  /** By 256 x table_id + section_number. */
  private readonly known = new Map<number, Uint8Array>();
  private size = 0;

  /** In order: now and next first. */
  get sections(): Uint8Array[] {
    return [...this.known].sort(([a], [b]) => a - b).map(([, section]) => section);
  }

  /** Is lent a sound section. Those that it shows to have gone are forgotten. */
  take(section: Uint8Array): void {
    const [tableId, number, last, segmentLast, lastTableId] = [0, 6, 7, 12, 13].map((at) => section[at]);
    const earlier = this.known.get(256 * tableId + number);
    if (earlier && sameBytes(earlier, section)) return;
    if (!(section[5] & 1) || number > last) return;
    const segmentOf = (each: number): number => Math.floor(each / SECTIONS_PER_SEGMENT);
    const isSchedule = tableId !== EIT_PRESENT_FOLLOWING;
    for (const [key, other] of this.known) {
      const isBeyondSegment =
        isSchedule && segmentOf(other[6]) === segmentOf(number) && other[6] > Math.max(number, segmentLast);
      const isGone =
        other[0] === tableId
          ? other[6] > last || isBeyondSegment
          : isSchedule && other[0] > Math.max(tableId, lastTableId);
      if (!isGone && other !== earlier) continue;
      this.known.delete(key);
      this.size -= other.length;
    }
    this.revision++;
    if (isSchedule && this.size + section.length > MAX_BYTES) return;
    this.known.set(256 * tableId + number, new Uint8Array(section));
    this.size += section.length;
  }
}
