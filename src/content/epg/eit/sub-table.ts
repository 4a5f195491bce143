import type { VersionKeeper } from "../../../core/versions.js";
import { EIT_HEADER_SIZE, markEventsScrambled } from "../../../psi/live/eit-bytes.js";
import { keepVersion } from "../../../psi/versioning.js";

export interface ServiceAddress {
  serviceId: number;
  transportStreamId: number;
  originalNetworkId: number;
}

/** What a section holds. Its events are in pieces, to be joined. */
export interface SectionPlan {
  number: number;
  segmentLast: number;
  events: Uint8Array[];
}

/** The sections of one service with one table_id. Its version goes up when, and only when, they change. */
export class SubTable {
  sections: Uint8Array[] = [];
  isScrambled = false;
  private version: number | undefined;

  constructor(
    readonly tableId: number,
    private readonly address: ServiceAddress,
    private readonly versions: VersionKeeper,
  ) {}

  get key(): string {
    const { originalNetworkId, transportStreamId, serviceId } = this.address;
    return `${originalNetworkId}.${transportStreamId}.${serviceId}.${this.tableId}`;
  }

  /** Returns whether the sections changed. */
  update(plans: readonly SectionPlan[], lastTableId: number): boolean {
    const sections = plans.map((plan) => this.write(plan, plans[plans.length - 1].number, lastTableId));
    const version = keepVersion(sections, this.versions, this.key);
    if (version === this.version && this.sections.length > 0) return false;
    this.version = version;
    this.sections = sections;
    return true;
  }

  private write({ number, segmentLast, events }: SectionPlan, last: number, lastTableId: number): Uint8Array {
    const section = Buffer.allocUnsafe(events.reduce((size, piece) => size + piece.length, EIT_HEADER_SIZE + 4));
    section[0] = this.tableId;
    section.writeUInt16BE(0xf000 | (section.length - 3), 1);
    section.writeUInt16BE(this.address.serviceId, 3);
    section[5] = 0xc1;
    section[6] = number;
    section[7] = last;
    section.writeUInt16BE(this.address.transportStreamId, 8);
    section.writeUInt16BE(this.address.originalNetworkId, 10);
    section[12] = segmentLast;
    section[13] = lastTableId;
    let at = EIT_HEADER_SIZE;
    for (const piece of events) {
      section.set(piece, at);
      at += piece.length;
    }
    if (this.isScrambled) markEventsScrambled(section);
    return section;
  }
}
