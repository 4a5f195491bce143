/** What the receiver's rules are given, and what they give back. */
import type { AudioHeader } from "../../media/audio/header.js";
import type { VideoFormat } from "../../media/video/syntax.js";
import type { SectionNamed, TextEncoding } from "../../psi/index.js";
import type { Service } from "../../psi/live/stream-tables.js";
import type { ReceiverIndicator } from "../indicators.js";

export type Eit = SectionNamed<"event_information_section">;
export type Source = "PAT" | "PMT" | "SDT" | "NIT" | "EIT" | "schedule" | "TOT";

/** What a receiver has learnt so far. A table is absent until all its sections have come. */
export interface Reception {
  transportStreamId: number | undefined;
  /** Those of the PAT. */
  services: readonly Service[];
  sdt: SectionNamed<"service_description_section">[] | undefined;
  nit: SectionNamed<"network_information_section">[] | undefined;
  tot: SectionNamed<"time_offset_section"> | undefined;
  /** By service, the sections of now/next. */
  nowNext: ReadonlyMap<number, readonly Eit[]>;
  /** The services whose schedule has been coming. */
  scheduled: ReadonlySet<number>;
  /** By service, the character tables that its name and its titles select. */
  textTables: ReadonlyMap<number, { source: Source; encoding: TextEncoding }[]>;
  /** Whether that table has had its time to come, and has not. */
  isMissing(table: "SDT" | "NIT" | "TOT"): boolean;
  /** For how long the SDT has been promising that service's schedule in vain. */
  scheduleAwaitedSeconds(serviceId: number): number;
  /** What a PID itself has shown lately. */
  streamOn(pid: number): { video?: VideoFormat; audio?: AudioHeader; isScrambled: boolean };
}

export interface Complaint {
  indicator: ReceiverIndicator;
  serviceId?: number;
  pid: number;
  /** What is wrong, a colon, and the cure. */
  message: string;
  /** The tables that disagree. They do not change together, so each is given the chance to. Empty if one is wrong by itself. */
  sources: readonly Source[];
}

/** Collects what the rules find in one look at the tables. */
export class Complaints {
  readonly found: Complaint[] = [];
  readonly judged = new Set<ReceiverIndicator>();

  /** Notes that the check has something to judge, and gives a way to complain. */
  judge(
    indicator: ReceiverIndicator,
    pid: number,
    serviceId?: number,
  ): (message: string, ...sources: Source[]) => void {
    this.judged.add(indicator);
    return (message, ...sources) => this.found.push({ indicator, pid, serviceId, message, sources });
  }
}

export function hex(value: number): string {
  return `0x${value.toString(16).toUpperCase().padStart(2, "0")}`;
}
