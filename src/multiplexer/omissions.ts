import type { Warn } from "../core/errors.js";
import { FIRST_FREE_PID } from "../psi/live/pids.js";
import { caPids, pidsOf } from "../psi/live/stream-tables.js";
import type { RemuxInput } from "./input.js";

/** The tables that describe other streams, or that the output has no use for, by table_id. */
const OMITTED_TABLES: [first: number, last: number, name: string][] = [
  [0x41, 0x41, "the NIT of other networks"],
  [0x46, 0x46, "the SDT of other streams"],
  [0x4a, 0x4a, "the BAT"],
  [0x4f, 0x4f, "the EIT of other streams"],
  [0x60, 0x6f, "the EIT of other streams"],
];
/** Those of the NIT that are made anew. */
const REBUILT = /^(network_name|service_list|private_data_specifier|(nordig_)?logical_channel)_descriptor$/;
const REBUILT_PIDS = [0, 1, 16, 17, 18, 20];
const MAX_NAMED = 20;

/** Names, once each, what a re-multiplexer leaves out of an input without having been asked to. */
export class Omissions {
  private readonly told = new Set<string>();

  constructor(
    private readonly input: RemuxInput,
    private readonly warn: Warn,
  ) {}

  review(): void {
    const { input, told } = this;
    if (input.isHolding || told.size >= MAX_NAMED) return;
    const news = [...new Set([...this.pids(), ...this.tables()])].filter((item) => !told.has(item));
    if (news.length === 0) return;
    for (const item of news) told.add(item);
    const more = news.length > MAX_NAMED ? `, and ${news.length - MAX_NAMED} more` : "";
    this.warn(`${input.name}: leaving out ${news.slice(0, MAX_NAMED).join(", ")}${more}`);
  }

  private pids(): string[] {
    const { tables, unroutedPids } = this.input;
    const named = tables.services.flatMap(({ pmtPid, pmt }) => [pmtPid, ...(pmt ? pidsOf(pmt) : [])]);
    const known = new Set([...REBUILT_PIDS, ...named, ...caPids(tables.catDescriptors ?? [])]);
    const strays = this.input.isDescribed ? unroutedPids.filter((pid) => !known.has(pid)) : [];
    return strays.map((pid) => `PID ${pid} (0x${pid.toString(16)}${pid < FIRST_FREE_PID ? "" : ", in no PMT"})`);
  }

  private tables(): string[] {
    const { tables } = this.input;
    const ids = [...tables.tableIds];
    const others = OMITTED_TABLES.filter(([first, last]) => ids.some((id) => id >= first && id <= last));
    const entries = tables.network.flatMap(({ transport_stream_loop }) => transport_stream_loop);
    const own = entries.filter(({ transport_stream_id }) => transport_stream_id === tables.transportStreamId);
    const descriptors = [
      ...tables.network.flatMap(({ network_descriptor_loop }) => network_descriptor_loop),
      ...own.flatMap(({ transport_descriptor_loop }) => transport_descriptor_loop),
    ];
    return [
      ...others.map(([, , name]) => name),
      ...(own.length < entries.length ? ["the NIT's other streams"] : []),
      ...descriptors.flatMap(({ descriptor }) =>
        REBUILT.test(descriptor) ? [] : `the NIT's ${descriptor === "unknown" ? "private descriptors" : descriptor}`,
      ),
    ];
  }
}
