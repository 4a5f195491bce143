import { copyBytes, viewOf } from "./bytes.js";
import { type Continuity, ContinuityChecker } from "./continuity.js";
import { crc32 } from "./crc.js";
import type { Warn } from "./errors.js";
import { isScrambled, PACKET_SIZE, payloadStart, pidOf, startsUnit } from "./packet.js";
import { hasCrc, MAX_SECTION_SIZE, SECTION_HEADER_SIZE, sectionSize } from "./section.js";
import type { Sink, Stage } from "./stage.js";

/** Where the section that is being written lay. */
export interface SectionPlace {
  /** As it was given with the section's first packet. */
  readonly startTime: number;
  /** Of its first byte in that packet, and of the byte after its last in the present one. */
  readonly startOffset: number;
  readonly endOffset: number;
}

/** Reassembles the sections of one PID, one to each write, and does not check their CRCs. ISO/IEC 13818-1, 2.4.4. */
export class SectionAssembler implements Stage, SectionPlace {
  startTime = 0;
  startOffset = 0;
  endOffset = 0;
  /** Is lent a section so far, and its newest bytes where they lie in their packet, after the first three. @internal */
  onPiece: ((gathered: Uint8Array, piece: Uint8Array) => void) | undefined;
  private readonly continuity = new ContinuityChecker();
  private readonly section = new Uint8Array(MAX_SECTION_SIZE);
  private readonly sectionView = viewOf(this.section);
  private filled = 0;
  private batch: Uint8Array = this.section;
  private batchView = this.sectionView;

  constructor(readonly pid: number) {}

  push(batch: Uint8Array, sink: Sink): void {
    for (let at = 0; at < batch.length; at += PACKET_SIZE) {
      if (pidOf(batch, at) === this.pid) this.pushPacket(batch, at, sink);
    }
  }

  /** Takes one packet of the PID, for callers that sort packets themselves. */
  pushPacket(batch: Uint8Array, at: number, sink: Sink, time = 0): void {
    const start = payloadStart(batch, at);
    const end = at + PACKET_SIZE;
    if (start === end) return;
    const continuity: Continuity = this.continuity.check(batch, at);
    if (continuity === "duplicate") return;
    if (continuity !== "next" || isScrambled(batch, at)) this.filled = 0;
    if (isScrambled(batch, at)) return;
    if (batch !== this.batch) [this.batch, this.batchView] = [batch, viewOf(batch)];

    if (!startsUnit(batch, at)) {
      if (this.filled > 0) this.gather(at, start, end, sink);
      return;
    }
    let next = start + 1 + batch[start];
    if (this.filled > 0 && next <= end) this.gather(at, start + 1, next, sink);
    this.filled = 0;
    while (next < end && batch[next] !== 0xff) {
      this.startTime = time;
      this.startOffset = next - at;
      next = this.gather(at, next, end, sink);
    }
  }

  /** Adds bytes to the current section, and returns where it ended (`end` if it has not). */
  private gather(packet: number, start: number, end: number, sink: Sink): number {
    let at = start;
    while (this.filled < SECTION_HEADER_SIZE) {
      if (at === end) return end;
      this.section[this.filled++] = this.batch[at++];
    }
    const size = sectionSize(this.section);
    if (size > MAX_SECTION_SIZE) {
      this.filled = 0;
      return end;
    }
    const count = Math.min(size - this.filled, end - at);
    copyBytes(this.batchView, at, this.sectionView, this.filled, count);
    this.filled += count;
    this.onPiece?.(this.section.subarray(0, this.filled), this.batch.subarray(at, at + count));
    if (this.filled === size) {
      this.filled = 0;
      this.endOffset = at + count - packet;
      sink.write(this.section.subarray(0, size));
    }
    return at + count;
  }
}

/** A stage that drops each section whose CRC is wrong. */
export function crcFilter(warn: Warn): Stage {
  return {
    push(section, sink) {
      if (!hasCrc(section) || crc32(section) === 0) sink.write(section);
      else warn(`crc failed: dropped a section of ${section.length} bytes with table_id 0x${section[0].toString(16)}`);
    },
  };
}
