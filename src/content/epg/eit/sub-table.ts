import type { VersionKeeper } from "../../../core/versions.js";
import { digestOf } from "../../../psi/versioning.js";
import { EitSection, type SectionPlan, type ServiceAddress } from "./section.js";

function* draftsOf(sections: readonly EitSection[]): Generator<Uint8Array> {
  for (const section of sections) yield section.draft();
}

/** The sections of one service with one table_id. Its version goes up when, and only when, they change. */
export class SubTable {
  sections: EitSection[] = [];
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

  update(plans: readonly SectionPlan[], lastTableId: number): void {
    const { tableId, isScrambled } = this;
    const lastNumber = plans[plans.length - 1].number;
    const header = { ...this.address, tableId, version: 0, lastNumber, lastTableId, isScrambled };
    const sections = plans.map((plan) => new EitSection(header, plan));
    header.version = this.versions.versionOf(this.key, digestOf(draftsOf(sections)));
    if (header.version === this.version && this.sections.length === plans.length) {
      // The bytes are the same, but the earlier plans would keep an earlier list of events in memory.
      for (const [index, section] of this.sections.entries()) section.plan = plans[index];
      return;
    }
    this.version = header.version;
    this.sections = sections;
  }
}
