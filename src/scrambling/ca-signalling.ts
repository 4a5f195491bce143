/** How a stream says that a service is scrambled with a fixed key. EBU Tech 3292. */
import { once, type Warn } from "../core/errors.js";
import { NULL_PID } from "../core/packet.js";
import type { Sink, Stage } from "../core/stage.js";
import {
  type DescriptorInput,
  decodeSectionExactly,
  encodeSection,
  TableError,
  type TableInputNamed,
} from "../psi/index.js";
import { CAT_PID } from "../psi/live/pids.js";
import type { StreamTables } from "../psi/live/stream-tables.js";
import { TableRewriter } from "../psi/live/table-rewriter.js";
import type { Key } from "./keys.js";

const CA_SYSTEM_IDS = { CSA: 0x2600, CISSA: 0x2602 };
const CISSA_MODE = 0x10;
const PMT_TABLE_ID = 0x02;
const PMTS_PER_CAT = 4;

/** BISS has no EMMs, but a scrambled stream needs a CAT. The version is one that a real CAT is unlikely to have. */
export const EMPTY_CAT: TableInputNamed<"conditional_access_section"> = {
  table: "conditional_access_section",
  version_number: 31,
  ca_descriptor_loop: [],
};

/** For the first loop of a scrambled service's PMT. There are no ECMs, so the CA_PID is the null PID. */
export function caDescriptors({ cipher }: Key): DescriptorInput[] {
  const ca: DescriptorInput = { descriptor: "ca_descriptor", CA_system_id: CA_SYSTEM_IDS[cipher], CA_PID: NULL_PID };
  return cipher === "CSA" ? [ca] : [ca, { descriptor: "scrambling_descriptor", scrambling_mode: CISSA_MODE }];
}

function isFixedKeySignal(entry: DescriptorInput): boolean {
  if (entry instanceof Uint8Array) return false;
  if (entry.descriptor === "ca_descriptor") return Object.values(CA_SYSTEM_IDS).includes(entry.CA_system_id as number);
  return entry.descriptor === "scrambling_descriptor";
}

/** Marks some services as scrambled with a key, or as clear if there is none. Someone else keeps `tables` up to date. */
export class CaSignaller implements Stage {
  private readonly rewriter = new TableRewriter();
  private readonly emptyCat = encodeSection(EMPTY_CAT);
  private readonly warnOfGrowth: Warn;
  private readonly warnOfPmt: Warn;
  private pmtPids: number[] = [];
  private revision = -1;
  private pmtsSeen = 0;

  constructor(
    private readonly ids: readonly number[],
    private readonly tables: StreamTables,
    private readonly key: Key | undefined,
    warn: Warn,
  ) {
    this.warnOfGrowth = once(warn);
    this.warnOfPmt = once(warn);
    // The stream's own CAT takes over from ours, on the same counter.
    if (key) this.rewriter.rewrite(CAT_PID, (section) => [section]);
  }

  push(batch: Uint8Array, sink: Sink): void {
    if (this.tables.revision !== this.revision) this.followPmts();
    this.rewriter.push(batch, sink);
    if (this.rewriter.addedPackets > 0) {
      this.warnOfGrowth("the stream has no null packets to hold the CA signalling, so it grows a little");
    }
  }

  end(sink: Sink): void {
    this.rewriter.end(sink);
  }

  private followPmts(): void {
    const pids = this.tables.services.filter(({ id }) => this.ids.includes(id)).map(({ pmtPid }) => pmtPid);
    for (const pid of this.pmtPids) if (!pids.includes(pid)) this.rewriter.release(pid);
    for (const pid of pids) this.rewriter.rewrite(pid, (section) => this.replace(pid, section));
    this.pmtPids = pids;
    this.revision = this.tables.revision;
  }

  private replace(pid: number, section: Uint8Array): Uint8Array[] {
    if (section[0] !== PMT_TABLE_ID || !this.ids.includes((section[3] << 8) | section[4])) return [section];
    // Sent from here, so that the PMT and not the CAT gets this slot.
    this.rewriter.send(pid, [this.edited(section)]);
    const catIsDue = this.pmtsSeen++ % (PMTS_PER_CAT * this.ids.length) === 0;
    if (this.key && catIsDue && !this.tables.catDescriptors) this.rewriter.send(CAT_PID, [this.emptyCat]);
    return [];
  }

  /** The version goes up with scrambling, so that receivers read the PMT again, and down with descrambling. */
  private edited(section: Uint8Array): Uint8Array {
    try {
      const pmt = decodeSectionExactly(section);
      if (pmt.table !== "program_map_section") throw new TableError("it cannot be rewritten exactly");
      const loop = (pmt.program_info_descriptor_loop ?? []) as DescriptorInput[];
      if (!this.key && !loop.some(isFixedKeySignal)) return section;
      return encodeSection({
        ...pmt,
        version_number: ((pmt.version_number ?? 0) + (this.key ? 1 : 31)) % 32,
        program_info_descriptor_loop: [
          ...loop.filter((entry) => !isFixedKeySignal(entry)),
          ...(this.key ? caDescriptors(this.key) : []),
        ],
      });
    } catch (error) {
      if (!(error instanceof TableError)) throw error;
      this.warnOfPmt(`a PMT is passed on with its CA signalling unchanged: ${error.message}`);
      return section;
    }
  }
}
