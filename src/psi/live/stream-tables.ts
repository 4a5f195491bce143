import { NULL_PID, PACKET_SIZE, PID_COUNT, pidOf } from "../../core/packet.js";
import { SectionAssembler, type SectionPlace } from "../../core/section-assembler.js";
import type { Sink } from "../../core/stage.js";
import {
  type Descriptor,
  decodeSectionAs,
  decodeSectionExactly,
  findDescriptor,
  type SectionNamed,
  type TableName,
} from "../index.js";
import { CAT_PID, EIT_PID, NIT_PID, PAT_PID, RST_PID, SDT_PID, TIME_PID } from "./pids.js";

export type Pmt = SectionNamed<"program_map_section">;
export type SdtEntry = SectionNamed<"service_description_section">["service_loop"][number];

export interface Service {
  id: number;
  pmtPid: number;
  /** Absent until it has been seen. */
  pmt?: Pmt;
  sdt?: SdtEntry;
}

export function serviceName(service: Service): string | undefined {
  return service.sdt && findDescriptor(service.sdt.service_descriptor_loop, "service_descriptor")?.service_name;
}

export function serviceTypeIn({ service_descriptor_loop }: SdtEntry): number | undefined {
  return findDescriptor(service_descriptor_loop, "service_descriptor")?.service_type;
}

/** A status that is undefined counts as running. TR 101 211, 4.3. */
export function isRunning({ running_status }: SdtEntry): boolean {
  return running_status === 0 || running_status === 4;
}

/** The PIDs that CA descriptors name. */
export function caPids(loop: readonly Descriptor[]): number[] {
  return loop.flatMap((entry) =>
    entry.descriptor === "ca_descriptor" && entry.CA_PID !== NULL_PID ? entry.CA_PID : [],
  );
}

/** Every PID that a PMT names: streams, the PCR and ECMs. */
export function pidsOf(pmt: Pmt): number[] {
  const streams = pmt.stream_loop.flatMap((stream) => [
    stream.elementary_PID,
    ...caPids(stream.element_info_descriptor_loop),
  ]);
  return [...new Set([...streams, pmt.PCR_PID, ...caPids(pmt.program_info_descriptor_loop)])].filter(
    (pid) => pid !== NULL_PID,
  );
}

/** The latest sections of one table. A section is decoded only when it differs from the last of its number. */
class CurrentTable<Name extends TableName> {
  private readonly known = new Map<number, { bytes: Buffer; section: SectionNamed<Name> }>();

  constructor(
    private readonly name: Name,
    private readonly isExact: boolean,
  ) {}

  get sections(): SectionNamed<Name>[] {
    return [...this.known].sort(([a], [b]) => a - b).map(([, { section }]) => section);
  }

  /** Returns whether the table changed. */
  take(bytes: Uint8Array): boolean {
    const [number, last] = [bytes[6], bytes[7]];
    if (this.known.get(number)?.bytes.equals(bytes) || !(bytes[5] & 1) || number > last) return false;
    const copy = Buffer.from(bytes);
    const plain = decodeSectionAs(this.name, copy);
    if (!plain) return false;
    const exact = this.isExact ? decodeSectionExactly(copy) : undefined;
    const section = exact?.table === this.name ? (exact as SectionNamed<Name>) : plain;
    for (const other of this.known.keys()) if (other > last) this.known.delete(other);
    this.known.set(number, { bytes: copy, section });
    return true;
  }
}

/** Follows a stream's PAT, PMTs, CAT, and the SDT and NIT of the stream itself, as they change. */
export class StreamTables {
  /** Goes up with each change. */
  revision = 0;
  /** Those of every section that it has been given. */
  readonly tableIds = new Set<number>();
  private readonly isExact: boolean;
  private readonly pat = new CurrentTable("program_association_section", false);
  private readonly cat = new CurrentTable("conditional_access_section", false);
  private readonly sdt: CurrentTable<"service_description_section">;
  private readonly nit: CurrentTable<"network_information_section">;
  private programs = new Map<number, { pid: number; pmt: CurrentTable<"program_map_section"> }>();
  private readonly readers = new Array<{ assembler: SectionAssembler; sink: Sink } | undefined>(PID_COUNT).fill(
    undefined,
  );

  /**
   * @param onSection is lent every section of the PSI and SI PIDs, its CRC unchecked
   * @param options.isExact for tables that are to be sent on: text then comes in whichever form gives the same bytes
   */
  constructor(
    private readonly onSection?: (pid: number, section: Uint8Array, place: SectionPlace) => void,
    options: { isExact?: boolean } = {},
  ) {
    this.isExact = options.isExact ?? false;
    this.sdt = new CurrentTable("service_description_section", this.isExact);
    this.nit = new CurrentTable("network_information_section", this.isExact);
    for (const pid of [PAT_PID, CAT_PID, NIT_PID, SDT_PID]) this.watch(pid);
    if (onSection) for (const pid of [EIT_PID, RST_PID, TIME_PID]) this.watch(pid);
  }

  push(batch: Uint8Array): void {
    for (let at = 0; at < batch.length; at += PACKET_SIZE) this.pushPacket(batch, at, pidOf(batch, at));
  }

  /** Returns whether the packet belongs to a table. @param time for the place of a section that it starts */
  pushPacket(batch: Uint8Array, at: number, pid: number, time = 0): boolean {
    const reader = this.readers[pid];
    reader?.assembler.pushPacket(batch, at, reader.sink, time);
    return reader !== undefined;
  }

  /** In the PAT's order. */
  get services(): Service[] {
    const entries = new Map(
      this.sdt.sections.flatMap(({ service_loop }) => service_loop.map((entry) => [entry.service_id, entry] as const)),
    );
    return [...this.programs].map(([id, { pid, pmt }]) => ({
      id,
      pmtPid: pid,
      pmt: pmt.sections.at(0),
      sdt: entries.get(id),
    }));
  }

  /** Absent until a PAT has been seen. */
  get transportStreamId(): number | undefined {
    return this.pat.sections.at(0)?.transport_stream_id;
  }

  /** The NIT's PID, if the PAT names one. */
  get networkPid(): number | undefined {
    return this.pat.sections.flatMap(({ program_loop }) => program_loop).find((entry) => entry.program_number === 0)
      ?.PID;
  }

  /** Absent until an SDT has been seen. */
  get originalNetworkId(): number | undefined {
    return this.sdt.sections.at(0)?.original_network_id;
  }

  get description(): SectionNamed<"service_description_section">[] {
    return this.sdt.sections;
  }

  get network(): SectionNamed<"network_information_section">[] {
    return this.nit.sections;
  }

  /** Absent until a CAT has been seen. */
  get catDescriptors(): Descriptor[] | undefined {
    const { sections } = this.cat;
    return sections.length > 0 ? sections.flatMap(({ ca_descriptor_loop }) => ca_descriptor_loop) : undefined;
  }

  private watch(pid: number): void {
    if (this.readers[pid]) return;
    const assembler = new SectionAssembler(pid);
    this.readers[pid] = { assembler, sink: { write: (section) => this.take(pid, section, assembler) } };
  }

  private take(pid: number, section: Uint8Array, place: SectionPlace): void {
    if (section.length >= 12 && this.tableOf(pid, section)?.take(section)) {
      this.revision++;
      if (pid === PAT_PID) this.followPat();
    }
    this.tableIds.add(section[0]);
    this.onSection?.(pid, section, place);
  }

  private tableOf(pid: number, section: Uint8Array): { take(section: Uint8Array): boolean } | undefined {
    if (pid === PAT_PID) return this.pat;
    if (pid === CAT_PID) return this.cat;
    if (pid === NIT_PID && section[0] === 0x40) return this.nit;
    if (pid === SDT_PID && section[0] === 0x42) return this.sdt;
    const program = this.programs.get((section[3] << 8) | section[4]);
    return program?.pid === pid ? program.pmt : undefined;
  }

  private followPat(): void {
    const earlier = this.programs;
    this.programs = new Map();
    for (const { program_number, PID } of this.pat.sections.flatMap(({ program_loop }) => program_loop)) {
      if (program_number === 0 || PID === NULL_PID) continue;
      const kept = earlier.get(program_number);
      this.programs.set(
        program_number,
        kept?.pid === PID ? kept : { pid: PID, pmt: new CurrentTable("program_map_section", this.isExact) },
      );
      this.watch(PID);
    }
    const inUse = new Set([...this.programs.values()].map(({ pid }) => pid));
    for (const { pid } of earlier.values()) if (!inUse.has(pid) && pid > TIME_PID) this.readers[pid] = undefined;
  }
}
