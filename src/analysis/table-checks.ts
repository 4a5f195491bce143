import { crc32 } from "../core/crc.js";
import { PACKET_BITS } from "../core/packet.js";
import { hasCrc } from "../core/section.js";
import { CAT_PID, EIT_PID, NIT_PID, PAT_PID, RST_PID, SDT_PID, TIME_PID } from "../psi/live/pids.js";
import type { Service } from "../psi/live/stream-tables.js";
import { type Findings, milliseconds, Recurrence } from "./findings.js";
import type { Indicator } from "./indicators.js";

interface Rule {
  name: string;
  pid?: number;
  indicator: Indicator;
  /** The most seconds between repeats of a section. */
  limit: number;
  /** How to get one, if every stream must have it. */
  cure?: string;
}

const ADD = "write one with tables2ts and give it to tscbrmuxer";
const each = (first: number, last: number, rule: Rule): [number, Rule][] =>
  Array.from({ length: last - first + 1 }, (_, index) => [first + index, rule]);

/** By table_id. TR 101 290, 5.2; for schedules, the most lenient figures of TS 101 211, 4.4. */
const RULES = new Map<number, Rule>([
  [0x00, { name: "PAT", pid: PAT_PID, indicator: "PAT_error", limit: 0.5, cure: ADD }],
  [0x01, { name: "CAT", pid: CAT_PID, indicator: "CAT_error", limit: Number.POSITIVE_INFINITY }],
  [0x02, { name: "PMT", indicator: "PMT_error", limit: 0.5 }],
  [0x40, { name: "NIT", pid: NIT_PID, indicator: "NIT_error", limit: 10, cure: ADD }],
  [0x41, { name: "NIT other", pid: NIT_PID, indicator: "NIT_error", limit: 10 }],
  [0x42, { name: "SDT", pid: SDT_PID, indicator: "SDT_error", limit: 2, cure: ADD }],
  [0x46, { name: "SDT other", pid: SDT_PID, indicator: "SDT_error", limit: 10 }],
  [0x4a, { name: "BAT", pid: SDT_PID, indicator: "SI_repetition_error", limit: 10 }],
  [
    0x4e,
    {
      name: "EIT now/next",
      pid: EIT_PID,
      indicator: "EIT_error",
      limit: 2,
      cure: "make one with xmltv2eit or tables2ts",
    },
  ],
  [0x4f, { name: "EIT now/next other", pid: EIT_PID, indicator: "EIT_error", limit: 10 }],
  ...each(0x50, 0x5f, { name: "EIT schedule", pid: EIT_PID, indicator: "SI_repetition_error", limit: 30 }),
  ...each(0x60, 0x6f, { name: "EIT schedule other", pid: EIT_PID, indicator: "SI_repetition_error", limit: 300 }),
  [0x70, { name: "TDT", pid: TIME_PID, indicator: "TDT_error", limit: 30, cure: `${ADD}, followed by tstdt` }],
  [0x71, { name: "RST", pid: RST_PID, indicator: "RST_error", limit: Number.POSITIVE_INFINITY }],
  [0x73, { name: "TOT", pid: TIME_PID, indicator: "SI_repetition_error", limit: 30 }],
]);

/** The fixed PIDs, and the indicator that a foreign table on each one raises. */
const RESERVED = new Map<number, Indicator>([
  [PAT_PID, "PAT_error"],
  [CAT_PID, "CAT_error"],
  [NIT_PID, "NIT_error"],
  [SDT_PID, "SDT_error"],
  [EIT_PID, "EIT_error"],
  [RST_PID, "RST_error"],
  [TIME_PID, "TDT_error"],
]);
const STUFFING_TABLE_ID = 0x72;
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
}

/** Checks the CRC, place and repetition of PSI and SI sections. */
export class TableChecks {
  readonly summaries = new Map<string, TableSummary>();
  /** By table_id, or for a PMT by `pmtKey`. */
  private readonly required = new Map<number, Recurrence>();
  private readonly sightings = new Map<number, Sighting>();
  private readonly lastEnds = new Map<number, number>();
  /** The services whose now/next has shown only one of its two sections, and since when. */
  private readonly nowNext = new Map<number, { sections: number; since: number }>();
  private nextPurge = FORGET_AFTER;

  constructor(
    private readonly findings: Findings,
    private readonly packetsOn: (pid: number) => number,
  ) {
    for (const [tableId, { name, pid, indicator, limit, cure }] of RULES) {
      if (cure)
        this.required.set(
          tableId,
          new Recurrence(findings, indicator, pid ?? 0, limit, `no ${name} for over ${1000 * limit} ms: ${cure}`),
        );
    }
    findings.apply("RST_error");
  }

  expectPmts(services: readonly Service[]): void {
    const wanted = new Map(services.map((service) => [pmtKey(service.pmtPid, service.id), service]));
    for (const key of this.required.keys()) if (key > 0xff && !wanted.has(key)) this.required.delete(key);
    for (const [key, { id, pmtPid }] of wanted) {
      const absent = `no PMT for service ${id} for over 500 ms: ${ADD}, or take the service out of the PAT`;
      if (!this.required.has(key))
        this.required.set(key, new Recurrence(this.findings, "PMT_error", pmtPid, 0.5, absent));
    }
  }

  take(pid: number, section: Uint8Array): void {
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
    if (rule && rule.pid === (guard && pid)) {
      this.time(pid, section, rule);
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
    for (const recurrence of this.required.values()) recurrence.check();
    for (const [service, pair] of this.nowNext) {
      if (pair.sections === 3 || time - pair.since <= 2.02) continue;
      this.findings.fault(
        "EIT_error",
        EIT_PID,
        `service ${service} has only one of the two sections of now/next: send sections 0 and 1, even if one is empty`,
      );
      pair.sections = 3;
    }
    if (time < this.nextPurge) return;
    this.nextPurge = time + FORGET_AFTER;
    for (const [key, sighting] of this.sightings) if (time - sighting.time > FORGET_AFTER) this.sightings.delete(key);
    this.lastEnds.clear();
  }

  private time(pid: number, section: Uint8Array, { name, indicator, limit }: Rule): void {
    const { findings } = this;
    const isLong = (section[1] & 0x80) !== 0 && section.length >= 12;
    const extension = isLong ? (section[3] << 8) | section[4] : 0;
    // Services of other streams may share an id, so a byte of their stream's ids tells them apart.
    const stream = pid === EIT_PID ? (section[9] + 31 * section[11] + 7 * section[8]) & 0xff : 0;
    const tableKey = ((stream * 0x2000 + pid) * 0x100 + section[0]) * 0x10000 + extension;
    const key = tableKey * 0x100 + (isLong ? section[6] : 0);
    const earlier = this.sightings.get(key);
    const now = { time: findings.time, packets: this.packetsOn(pid), version: isLong ? section[5] : 0 };
    if (earlier || this.sightings.size < MAX_SECTIONS) this.sightings.set(key, now);

    const summary = this.summaries.get(`${name} ${pid}`) ?? { name, pid, sections: 0, maxIntervalMs: null };
    this.summaries.set(`${name} ${pid}`, summary);
    summary.sections++;
    if (!findings.isTimed) return;
    findings.apply(indicator);

    const tooRare = (gap: number): string => {
      const rate = Math.ceil(((earlier ? now.packets - earlier.packets : 1) * PACKET_BITS) / limit);
      return `${name} every ${milliseconds(gap)} ms, limit ${1000 * limit}: raise its rate to b:${rate} or more`;
    };
    const required = this.required.get(section[0] === 2 ? pmtKey(pid, extension) : section[0]);
    const wholeTableWasLate = required !== undefined && now.time - required.latest > 1.01 * limit;
    required?.occur(tooRare);
    // A new version may have dropped this section for a while.
    if (earlier && (earlier.version === now.version || now.time - earlier.time <= limit)) {
      const gap = now.time - earlier.time;
      summary.maxIntervalMs = Math.max(summary.maxIntervalMs ?? 0, milliseconds(gap));
      if (gap > 1.01 * limit && !wholeTableWasLate) findings.fault(indicator, pid, tooRare(gap));
    }
    if (pid >= NIT_PID && pid <= TIME_PID) this.checkSpacing(tableKey, pid, name, indicator);
    if (section[0] === 0x4e && section[6] < 2) {
      const pair = this.nowNext.get(extension) ?? { sections: 0, since: now.time };
      this.nowNext.set(extension, pair);
      pair.sections |= 1 << section[6];
    }
  }

  private checkSpacing(tableKey: number, pid: number, name: string, indicator: Indicator): void {
    const { findings } = this;
    const gap = findings.time - (this.lastEnds.get(tableKey) ?? Number.NEGATIVE_INFINITY);
    if (this.lastEnds.size < MAX_SECTIONS) this.lastEnds.set(tableKey, findings.time);
    findings.apply("SI_repetition_error");
    if (gap < 0.99 * MIN_GAP)
      findings.fault(
        indicator,
        pid,
        `${name} sections ${milliseconds(gap)} ms apart, at least 25 needed: lower its rate`,
      );
  }
}

function pmtKey(pid: number, serviceId: number): number {
  return (pid + 1) * 0x10000 + serviceId;
}

function hex(byte: number): string {
  return `0x${byte.toString(16).padStart(2, "0")}`;
}
