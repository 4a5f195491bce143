import { NULL_PID, PACKET_BITS, PACKET_SIZE } from "../core/packet.js";
import { pidsOf, serviceName } from "../psi/live/stream-tables.js";
import type { Analyser } from "./analyser.js";
import { type Fault, milliseconds } from "./findings.js";
import { INDICATORS, type Indicator, RECEIVER_INDICATORS } from "./indicators.js";
import { notesOn } from "./notes.js";
import type { NamedService } from "./output/service-names.js";
import type { PidState } from "./pid-state.js";
import type { TableSummary } from "./table-checks.js";

export interface Check {
  indicator: Indicator;
  clause: string;
  label: string;
  /** TR 101 290's; 0 in the receiver's view. */
  priority: number;
  status: "passed" | "failed" | "not applicable";
  /** False if there was something to judge that could not be, such as in a stream that is too short. */
  isComplete: boolean;
  count: number;
  faults: (Fault & { services: NamedService[] })[];
  /** Why it could not be applied, to the stream or to some of its PIDs. */
  notes: string[];
}

/** It is `unknown` when no fault was found, but a check is not complete. */
export type Verdict = "fit" | "unfit" | "unknown";

export interface PidReport {
  pid: number;
  content: string;
  packets: number;
  /** bit/s; null in a stream with no clock. */
  rate: number | null;
  /** Of all packets, from 0 to 1. */
  share: number;
  scrambled: boolean;
  pcr?: { maxIntervalMs: number; maxErrorNs: number | null };
  bufferPeakPercent?: number;
}

/** What `tscheck --json` prints. Fields may be added; none will be taken away. */
export interface Report {
  version: 1;
  input: string;
  packetSize: number;
  packets: number;
  seconds: number | null;
  rate: number | null;
  isVariableRate: boolean;
  transportStreamId: number | null;
  /** Of priorities 1 and 2, or all three if strict, and of the receiver's view if that counts. */
  verdict: Verdict;
  fit: boolean;
  services: { id: number; name: string | null; pmtPid: number; pcrPid: number | null; pids: number[] }[];
  pids: PidReport[];
  tables: TableSummary[];
  checks: Check[];
  receiver: { counts: boolean; country: string | null; verdict: Verdict; checks: Check[] };
}

const FIXED_PIDS: Record<number, string> = {
  0: "PAT",
  1: "CAT",
  16: "NIT",
  17: "SDT",
  18: "EIT",
  19: "RST",
  20: "TDT",
  [NULL_PID]: "null",
};

function reportPid(state: PidState, packets: number, seconds: number | null): PidReport {
  const { pid, clock, stream } = state;
  return {
    pid,
    content: stream?.description ?? state.role?.codec ?? FIXED_PIDS[pid] ?? "unknown",
    packets: state.packets,
    rate: seconds ? Math.round((state.packets * PACKET_BITS) / seconds) : null,
    share: state.packets / Math.max(1, packets),
    scrambled: state.scrambledPackets > 0,
    pcr: clock?.hasStarted
      ? {
          maxIntervalMs: milliseconds(clock.maxInterval),
          maxErrorNs: clock.maxErrorNs === undefined ? null : Math.round(clock.maxErrorNs),
        }
      : undefined,
    bufferPeakPercent: stream?.buffer && Math.round(stream.buffer.peak),
  };
}

function checkOf(
  analyser: Analyser,
  indicator: Indicator,
  { clause, label }: { clause: string; label: string },
): Check {
  const { findings } = analyser;
  const faults = findings.faultsOf(indicator).map((fault) => ({ ...fault, services: analyser.servicesOf(fault) }));
  const status = faults.length > 0 ? "failed" : findings.isApplied(indicator) ? "passed" : "not applicable";
  const notes = notesOn(analyser, indicator, status !== "not applicable");
  return {
    indicator,
    clause,
    label,
    priority: indicator in INDICATORS ? Number(clause[0]) : 0,
    status,
    isComplete: !notes.some(({ leavesDoubt }) => leavesDoubt),
    count: faults.reduce((sum, fault) => sum + fault.count, 0),
    faults,
    notes: notes.map(({ text }) => text),
  };
}

function checksOf(analyser: Analyser, indicators: Record<string, { clause: string; label: string }>): Check[] {
  return Object.entries(indicators).map(([indicator, names]) => checkOf(analyser, indicator as Indicator, names));
}

function verdictOn(checks: readonly Check[]): Verdict {
  if (checks.some(({ status }) => status === "failed")) return "unfit";
  // A drift takes half a minute to show, and is no part of the standard.
  return checks.every(({ isComplete, indicator }) => isComplete || indicator === "PTS_drift_error") ? "fit" : "unknown";
}

/** 0 if no fault counts. A strict run also fails a stream of which the essentials could not be checked. */
export function exitCodeOf({ verdict, checks }: Report, strict: boolean): number {
  const isBlind = checks.some(
    ({ priority, isComplete, status }) => priority === 1 && !isComplete && status !== "passed",
  );
  return verdict === "unfit" || (strict && isBlind) ? 1 : 0;
}

/** What the analyser has found so far. */
export function makeReport(analyser: Analyser, strict: boolean): Report {
  const { findings, tables } = analyser;
  const seconds = findings.isTimed ? findings.time : null;
  const { receiver: counts = false, country = null } = analyser.options;
  const checks = checksOf(analyser, INDICATORS);
  const ofReceiver = checksOf(analyser, RECEIVER_INDICATORS);
  const verdict = verdictOn([
    ...checks.filter(({ priority }) => strict || priority < 3),
    ...(counts ? ofReceiver : []),
  ]);
  return {
    version: 1,
    input: analyser.options.name,
    packetSize: analyser.framing.layout?.size ?? PACKET_SIZE,
    packets: findings.packet,
    seconds,
    rate: seconds ? Math.round((findings.packet * PACKET_BITS) / seconds) : null,
    isVariableRate: analyser.pids.some(({ clock }) => clock?.isVariable),
    transportStreamId: tables.transportStreamId ?? null,
    verdict,
    fit: verdict === "fit",
    services: tables.services.map((service) => ({
      id: service.id,
      name: serviceName(service) ?? null,
      pmtPid: service.pmtPid,
      pcrPid: service.pmt && service.pmt.PCR_PID !== NULL_PID ? service.pmt.PCR_PID : null,
      pids: service.pmt ? pidsOf(service.pmt) : [],
    })),
    pids: analyser.pids
      .filter(({ packets, role }) => packets > 0 || role)
      .map((state) => reportPid(state, findings.packet, seconds))
      .sort((a, b) => a.pid - b.pid),
    tables: [...analyser.tableChecks.summaries.values()].map((table) => ({ ...table })).sort((a, b) => a.pid - b.pid),
    checks,
    receiver: { counts, country, verdict: verdictOn(ofReceiver), checks: ofReceiver },
  };
}
