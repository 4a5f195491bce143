import { ContinuityChecker } from "../../core/continuity.js";
import { CRC_START, crc32 } from "../../core/crc.js";
import { isScrambled, PACKET_SIZE, payloadStart, pidOf, startsUnit } from "../../core/packet.js";
import { SECTION_HEADER_SIZE, sectionSize, TDT_TABLE_ID, TOT_TABLE_ID } from "../../core/section.js";
import type { Sink, Stage } from "../../core/stage.js";
import { TIME_PID } from "../../psi/live/pids.js";
import { UTC_TIME_SIZE, writeUtcTime } from "../../psi/time.js";

const TIME_END = SECTION_HEADER_SIZE + UTC_TIME_SIZE;
const CRC_SIZE = 4;

/** Sets the time in each TDT and TOT. Sections are patched byte by byte as they pass, so no packet is held back. */
export class TimeTableStamper implements Stage {
  private readonly continuity = new ContinuityChecker();
  /** The current section's header, and the time that it is to carry. */
  private readonly head = new Uint8Array(TIME_END);
  private latestPayload = new Uint8Array(0);
  /** How much of the current section has passed; 0 between sections. */
  private passed = 0;
  private crc = CRC_START;

  constructor(private readonly unixSeconds: () => number) {}

  push(batch: Uint8Array, sink: Sink): void {
    for (let at = 0; at < batch.length; at += PACKET_SIZE) {
      if (pidOf(batch, at) === TIME_PID && !isScrambled(batch, at)) this.patchPacket(batch, at);
    }
    sink.write(batch);
  }

  private patchPacket(batch: Uint8Array, at: number): void {
    const start = payloadStart(batch, at);
    const end = at + PACKET_SIZE;
    if (start === end) return;
    const continuity = this.continuity.check(batch, at);
    if (continuity === "duplicate") {
      batch.set(this.latestPayload, start);
      return;
    }
    if (continuity !== "next") this.passed = 0;
    if (startsUnit(batch, at)) {
      let next = start + 1 + batch[start];
      if (this.passed > 0 && next <= end) this.patchSection(batch, start + 1, next);
      this.passed = 0;
      while (next < end && batch[next] !== 0xff) next = this.patchSection(batch, next, end);
    } else if (this.passed > 0) {
      this.patchSection(batch, start, end);
    }
    this.latestPayload = new Uint8Array(batch.subarray(start, end));
  }

  /** Returns where the section ended, or `end` if it has not. */
  private patchSection(batch: Uint8Array, start: number, end: number): number {
    const { head } = this;
    if (this.passed === 0) {
      this.crc = CRC_START;
      writeUtcTime(head, SECTION_HEADER_SIZE, this.unixSeconds());
    }
    for (let at = start; at < end; at++) {
      const index = this.passed++;
      if (index < SECTION_HEADER_SIZE) head[index] = batch[at];
      const size = index < SECTION_HEADER_SIZE - 1 ? Number.POSITIVE_INFINITY : sectionSize(head);
      const isTot = head[0] === TOT_TABLE_ID && size >= TIME_END + CRC_SIZE;
      if (index < TIME_END && (isTot || (head[0] === TDT_TABLE_ID && size >= TIME_END))) batch[at] = head[index];
      if (isTot && size - index <= CRC_SIZE) batch[at] = this.crc >>> (8 * (size - index - 1));
      else this.crc = crc32(batch, at, at + 1, this.crc);
      if (this.passed === size) {
        this.passed = 0;
        return at + 1;
      }
    }
    return end;
  }
}
