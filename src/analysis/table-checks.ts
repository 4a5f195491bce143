import { crc32 } from "../core/crc.js";
import { PACKET_BITS, PACKET_SIZE } from "../core/packet.js";
import { hasCrc } from "../core/section.js";
import type { SectionPlace } from "../core/section-assembler.js";
import { EIT_PID, NIT_PID, SDT_PID, TIME_PID } from "../psi/live/pids.js";
import { ExpectedSections } from "./expected-sections.js";
import { type Findings, milliseconds, TOLERANCE } from "./findings.js";
import { RESERVED, RULES, type Rule, TABLE_IDS } from "./table-rules.js";

const STUFFING_TABLE_ID = 0x72;
/** From the TDT on, the tables that we know have short sections. */
const FIRST_SHORT_TABLE_ID = 0x70;
/** EN 300 468, 5.1.4. */
const MIN_GAP = 0.025;
/** A full guide for several hundred services. Sections beyond it are not timed. */
const MAX_SECTIONS = 100_000;
/** A section unseen for this long has left the stream. */
const FORGET_AFTER = 600;

export interface TableSummary {
  name: string;
  pid: number;
  sections: number;
  /** The longest wait for a repeat of the same section; null if none repeated. */
  maxIntervalMs: number | null;
}

interface Sighting {
  time: number;
  /** How many packets its PID had carried by then. */
  packets: number;
  version: number;
  crc: number;
  /** The ids of the stream that it describes, which its key holds only in part. */
  stream: number;
}

/** How a section compares with the last of its table and number. */
export type Novelty = "first" | "same" | "changed";

function isLongSection(section: Uint8Array): boolean {
  return (section[1] & 0x80) !== 0 && section.length >= 12;
}

function wordAt(bytes: Uint8Array, at: number): number {
  return (bytes[at] << 24) | (bytes[at + 1] << 16) | (bytes[at + 2] << 8) | bytes[at + 3];
}

/** Checks the CRC, place, repetition and version of PSI and SI sections. */
export class TableChecks {
  readonly summaries = new Map<string, TableSummary>();
  readonly expected: ExpectedSections;
  private readonly sightings = new Map<number, Sighting>();
  private readonly lastEnds = new Map<number, number>();
  private nextPurge = FORGET_AFTER;

  /** @param onSection is lent each section that is sound and on its right PID */
  constructor(
    private readonly findings: Findings,
    private readonly packetsOn: (pid: number) => number,
    private readonly onSection: (section: Uint8Array, novelty: Novelty) => void,
  ) {
    this.expected = new ExpectedSections(findings);
    findings.apply("RST_error");
  }

  take(pid: number, section: Uint8Array, place: SectionPlace): void {
    const { findings } = this;
    const tableId = section[0];
    const rule = RULES.get(tableId);
    if (hasCrc(section)) {
      findings.apply("CRC_error");
      if (crc32(section) !== 0) {
        findings.fault(
          "CRC_error",
          pid,
          `a section with table_id ${hex(tableId)} has a wrong CRC: rebuild it with tables2ts, or look for damage on the way here`,
        );
        return;
      }
    }
    const guard = RESERVED.get(pid);
    const isInPlace = rule !== undefined && rule.pid === (guard && pid);
    if (isInPlace && tableId < FIRST_SHORT_TABLE_ID && !isLongSection(section)) {
      findings.fault(
        rule.indicator,
        pid,
        `a section of the ${rule.name} lacks its version and CRC: rebuild it with tables2ts`,
      );
    } else if (isInPlace) {
      this.takeSound(pid, section, rule, place);
    } else if (guard && !(tableId === STUFFING_TABLE_ID && pid >= NIT_PID)) {
      findings.fault(
        guard,
        pid,
        `table_id ${hex(tableId)} does not belong on this PID: check the PID given to sec2ts or tables2ts`,
      );
    }
  }

  /** Call it about ten times a second of stream. */
  tick(): void {
    const { time } = this.findings;
    this.expected.check();
    if (time < this.nextPurge) return;
    this.nextPurge = time + FORGET_AFTER;
    for (const [key, sighting] of this.sightings) if (time - sighting.time > FORGET_AFTER) this.sightings.delete(key);
    this.lastEnds.clear();
  }

  private takeSound(pid: number, section: Uint8Array, rule: Rule, place: SectionPlace): void {
    const { findings } = this;
    const { name } = rule;
    const isLong = isLongSection(section);
    const extension = isLong ? (section[3] << 8) | section[4] : 0;
    const stream = pid === EIT_PID ? wordAt(section, 8) : pid === SDT_PID ? wordAt(section, 8) >>> 16 : 0;
    // Services of other streams may share an id, so a byte of their stream's ids tells them apart.
    const streamByte = (stream >>> 0) % 251;
    const tableKey = ((streamByte * 0x2000 + pid) * 0x100 + section[0]) * 0x10000 + extension;
    const key = tableKey * 0x100 + (isLong ? section[6] : 0);
    const known = this.sightings.get(key);
    const earlier = known?.stream === stream ? known : undefined;
    const crc = isLong ? wordAt(section, section.length - 4) : 0;
    const now = { time: findings.time, packets: this.packetsOn(pid), version: isLong ? section[5] : 0, crc, stream };
    if (known || this.sightings.size < MAX_SECTIONS) this.sightings.set(key, now);

    const summary = this.summaryOf(name, pid);
    summary.sections++;
    const isOfService =
      [TABLE_IDS.pmt, TABLE_IDS.nowNext].includes(section[0]) || section[0] >> 4 === TABLE_IDS.schedule >> 4;
    if (earlier && isLong) this.checkVersion(pid, name, isOfService ? extension : undefined, earlier, now);
    // A table that is not yet in force is no news to a receiver.
    if (!isLong || section[5] & 1)
      this.onSection(section, !earlier ? "first" : earlier.crc === crc ? "same" : "changed");
    if (!findings.isTimed) return;
    findings.apply(rule.indicator);
    const gap = this.checkInterval(pid, section, rule, earlier, now);
    if (gap !== undefined) summary.maxIntervalMs = Math.max(summary.maxIntervalMs ?? 0, milliseconds(gap));
    if (pid >= NIT_PID && pid <= TIME_PID) this.checkSpacing(tableKey, pid, rule, place);
  }

  private summaryOf(name: string, pid: number): TableSummary {
    const key = `${name} ${pid}`;
    let summary = this.summaries.get(key);
    if (!summary) {
      summary = { name, pid, sections: 0, maxIntervalMs: null };
      this.summaries.set(key, summary);
    }
    return summary;
  }

  private checkVersion(
    pid: number,
    name: string,
    serviceId: number | undefined,
    earlier: Sighting,
    now: Sighting,
  ): void {
    this.findings.apply("Version_error");
    if (earlier.version !== now.version || earlier.crc === now.crc) return;
    const problem = `the ${name} changed but kept version ${(now.version >> 1) & 31}, so receivers keep the old one`;
    this.findings.fault(
      "Version_error",
      pid,
      `${problem}: raise version_number at each change, as tables2ts --watch does`,
      serviceId,
      name,
    );
  }

  /** Returns the time since the section last came, if it has been due all that time. */
  private checkInterval(
    pid: number,
    section: Uint8Array,
    rule: Rule,
    earlier: Sighting | undefined,
    now: Sighting,
  ): number | undefined {
    const { name, indicator, limit } = rule;
    const tooRare = (gap: number): string => {
      const rate = Math.ceil(((earlier ? now.packets - earlier.packets : 1) * PACKET_BITS) / limit);
      return `${name} every ${milliseconds(gap)} ms, limit ${1000 * limit}: raise its rate to b:${rate} or more`;
    };
    const expected = this.expected.recurrenceOf(pid, section, rule);
    expected?.occur(tooRare);
    const gap = earlier && now.time - earlier.time;
    // A new version may have dropped this section for a while.
    if (gap === undefined || (earlier?.version !== now.version && gap > limit)) return undefined;
    if (!expected && gap > TOLERANCE * limit) this.findings.fault(indicator, pid, tooRare(gap));
    return gap;
  }

  /** From the last byte of one section to the first of the next. */
  private checkSpacing(tableKey: number, pid: number, { name, indicator }: Rule, place: SectionPlace): void {
    const { findings } = this;
    const byteSeconds = findings.packetSeconds / PACKET_SIZE;
    const start = place.startTime + place.startOffset * byteSeconds;
    const gap = start - (this.lastEnds.get(tableKey) ?? Number.NEGATIVE_INFINITY);
    if (this.lastEnds.size < MAX_SECTIONS) this.lastEnds.set(tableKey, findings.time + place.endOffset * byteSeconds);
    findings.apply("SI_repetition_error");
    if (gap < MIN_GAP / TOLERANCE)
      findings.fault(
        indicator,
        pid,
        `${name} sections ${milliseconds(gap)} ms apart, at least 25 needed: lower its rate, or start each in a packet of its own`,
      );
  }
}

function hex(byte: number): string {
  return `0x${byte.toString(16).padStart(2, "0")}`;
}
