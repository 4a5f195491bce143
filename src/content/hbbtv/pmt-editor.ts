import { DataError, once, type Warn } from "../../core/errors.js";
import { PACKET_SIZE, pidOf, writeNullPacket } from "../../core/packet.js";
import type { Sink, Stage } from "../../core/stage.js";
import {
  decodeSectionAs,
  decodeSectionExactly,
  encodeSection,
  findDescriptor,
  TableError,
  type TableInputNamed,
} from "../../psi/index.js";
import type { PmtEntry } from "../../psi/live/pmt-entry.js";
import type { PmtStream } from "../../psi/live/stream-kind.js";
import { pidsOf, type Service, StreamTables } from "../../psi/live/stream-tables.js";
import { TableRewriter } from "../../psi/live/table-rewriter.js";
import { HBBTV_TYPE } from "./application.js";

function isHbbtvAit({ element_info_descriptor_loop: loop }: PmtStream): boolean {
  const applications = findDescriptor(loop, "application_signalling_descriptor")?.applications ?? [];
  return applications.length > 0 && applications.every(({ application_type }) => application_type === HBBTV_TYPE);
}

/** Adds an application's streams to a service's PMT, in place of any HbbTV AIT, and clears their PIDs. */
export class PmtEditor implements Stage {
  private readonly tables = new StreamTables();
  private readonly rewriter = new TableRewriter();
  private readonly warnOfClash: Warn;
  private readonly warnOfReplacement: Warn;
  private readonly ownPids: number[];
  private revision = 0;
  private pmtPid: number;
  /** The PIDs of the AITs that are left out of the PMT, and of those among them that no other service names. */
  private replaced: number[] = [];
  private dropped: number[] = [];
  private latest: { input: Buffer; output: Uint8Array } | undefined;

  constructor(
    private readonly service: Service,
    private readonly entries: readonly PmtEntry[],
    warn: Warn,
  ) {
    [this.warnOfClash, this.warnOfReplacement] = [once(warn), once(warn)];
    this.ownPids = entries.map(({ elementary_PID }) => elementary_PID);
    this.pmtPid = service.pmtPid;
    this.rewriter.rewrite(this.pmtPid, (section) => [this.edit(section)]);
  }

  push(batch: Uint8Array, sink: Sink): void {
    this.tables.push(batch);
    if (this.revision !== this.tables.revision) this.follow();
    for (let at = 0; at < batch.length; at += PACKET_SIZE) {
      const pid = pidOf(batch, at);
      const clashes = this.ownPids.includes(pid);
      if (clashes)
        this.warnOfClash(`the input has begun to use PID ${pid}, which is now the application's; dropping it`);
      if (clashes || this.dropped.includes(pid)) writeNullPacket(batch, at);
    }
    this.rewriter.push(batch, sink);
  }

  end(sink: Sink): void {
    this.rewriter.end(sink);
  }

  private follow(): void {
    this.revision = this.tables.revision;
    const { services } = this.tables;
    const { pmtPid, pmt } = services.find(({ id }) => id === this.service.id) ?? this.service;
    const shared = services.flatMap((other) => (other.id !== this.service.id && other.pmt ? pidsOf(other.pmt) : []));
    this.replaced = (pmt?.stream_loop ?? []).filter(isHbbtvAit).map(({ elementary_PID }) => elementary_PID);
    this.dropped = this.replaced.filter((pid) => !shared.includes(pid));
    if (this.replaced.length > 0)
      this.warnOfReplacement(`replacing the service's own HbbTV AIT, on PID ${this.replaced[0]}`);
    if (pmtPid === this.pmtPid) return;
    this.rewriter.release(this.pmtPid);
    this.pmtPid = pmtPid;
    this.rewriter.rewrite(pmtPid, (section) => [this.edit(section)]);
  }

  private edit(section: Uint8Array): Uint8Array {
    if (this.latest?.input.equals(section)) return this.latest.output;
    const seen = decodeSectionAs("program_map_section", section);
    if (seen?.program_number !== this.service.id) return section;
    const exact = decodeSectionExactly(section);
    const pmt = (exact.table === "program_map_section" ? exact : seen) as TableInputNamed<"program_map_section">;
    const kept = (pmt.stream_loop ?? []).filter(
      (_, index) =>
        !isHbbtvAit(seen.stream_loop[index]) && !this.ownPids.includes(seen.stream_loop[index].elementary_PID),
    );
    try {
      const output = encodeSection({
        ...pmt,
        version_number: (seen.version_number + 1) % 32,
        stream_loop: [...kept, ...this.entries],
      });
      this.latest = { input: Buffer.from(section), output };
      return output;
    } catch (error) {
      throw error instanceof TableError
        ? new DataError(`the PMT cannot take the application: ${error.message}`)
        : error;
    }
  }
}
