import { ContinuityChecker } from "./continuity.js";
import { crc32 } from "./crc.js";
import { PACKET_SIZE, payloadStart } from "./packet.js";
import { MAX_SECTION_SIZE, sectionSize } from "./section.js";
import { SectionAssembler } from "./section-assembler.js";
import type { Sink } from "./stage.js";

const CRC_SIZE = 4;
const NOWHERE: Sink = { write() {} };

/**
 * Changes fields of a section, other than its first three bytes and its CRC. It is called as each packet comes, with
 * zeros for the bytes that have not, so a change may depend only on the bytes up to its own.
 */
export type Patch = (section: Uint8Array) => void;

/** Changes the sections of one PID where they lie, so that no packet moves or waits. A wrong CRC stays wrong. */
export class SectionPatcher {
  private readonly assembler: SectionAssembler;
  private readonly continuity = new ContinuityChecker();
  private readonly scratch = Buffer.alloc(MAX_SECTION_SIZE);
  /** As it was passed on. */
  private readonly latestPacket = new Uint8Array(PACKET_SIZE);

  constructor(
    pid: number,
    private readonly patch: Patch,
  ) {
    this.assembler = new SectionAssembler(pid);
    this.assembler.onPiece = (gathered, piece) => this.patchPiece(gathered, piece);
  }

  /** Takes one packet of the PID. */
  pushPacket(batch: Uint8Array, at: number): void {
    if (this.continuity.check(batch, at) === "duplicate") {
      const start = payloadStart(batch, at);
      batch.set(this.latestPacket.subarray(start - at), start);
      return;
    }
    this.assembler.pushPacket(batch, at, NOWHERE);
    this.latestPacket.set(batch.subarray(at, at + PACKET_SIZE));
  }

  private patchPiece(gathered: Uint8Array, piece: Uint8Array): void {
    const section = this.scratch.subarray(0, sectionSize(gathered));
    const crcAt = section.length - CRC_SIZE;
    if (crcAt < 0) return;
    section.set(gathered);
    section.fill(0, gathered.length);
    this.patch(section);
    if (gathered.length > crcAt) {
      const change = crc32(gathered, 0, crcAt) ^ crc32(section, 0, crcAt);
      section.writeInt32BE(section.readInt32BE(crcAt) ^ change, crcAt);
    }
    piece.set(section.subarray(gathered.length - piece.length, gathered.length));
  }
}
