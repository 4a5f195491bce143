import { crc32 } from "../../../core/crc.js";
import { MAX_SECTION_SIZE } from "../../../core/section.js";
import { EIT_HEADER_SIZE, markEventsScrambled } from "../../../psi/live/eit-bytes.js";

export interface ServiceAddress {
  serviceId: number;
  transportStreamId: number;
  originalNetworkId: number;
}

/** What all the sections of one edition of a sub-table have in common. */
export interface TableHeader extends ServiceAddress {
  tableId: number;
  version: number;
  lastNumber: number;
  lastTableId: number;
  isScrambled: boolean;
}

/** What a section holds. Its events are in pieces, to be joined. */
export interface SectionPlan {
  number: number;
  segmentLast: number;
  events: Uint8Array[];
}

const CRC_SIZE = 4;
const scratch = new Uint8Array(MAX_SECTION_SIZE);
const scratchView = new DataView(scratch.buffer);

/** A section that is put together each time it is sent, so that a guide's events are in memory only once. */
export class EitSection {
  readonly length: number;
  private crc: number | undefined;

  constructor(
    private readonly header: TableHeader,
    public plan: SectionPlan,
  ) {
    this.length = plan.events.reduce((size, piece) => size + piece.length, EIT_HEADER_SIZE + CRC_SIZE);
  }

  get tableId(): number {
    return this.header.tableId;
  }

  get number(): number {
    return this.plan.number;
  }

  /** Lent until the next call on any section. */
  bytes(): Uint8Array {
    const section = this.draft();
    this.crc ??= crc32(section, 0, this.length - CRC_SIZE) | 0;
    scratchView.setInt32(this.length - CRC_SIZE, this.crc);
    return section;
  }

  /** As `bytes`, but with no CRC, for while the version is still open. */
  draft(): Uint8Array {
    const { header, plan } = this;
    scratch[0] = header.tableId;
    scratchView.setUint16(1, 0xf000 | (this.length - 3));
    scratchView.setUint16(3, header.serviceId);
    scratch[5] = 0xc1 | (header.version << 1);
    scratch[6] = plan.number;
    scratch[7] = header.lastNumber;
    scratchView.setUint16(8, header.transportStreamId);
    scratchView.setUint16(10, header.originalNetworkId);
    scratch[12] = plan.segmentLast;
    scratch[13] = header.lastTableId;
    let at = EIT_HEADER_SIZE;
    for (const piece of plan.events) {
      scratch.set(piece, at);
      at += piece.length;
    }
    const section = scratch.subarray(0, this.length);
    if (header.isScrambled) markEventsScrambled(section);
    return section;
  }
}
