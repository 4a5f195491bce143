import { NULL_PID, PACKET_BITS, PACKET_SIZE } from "../core/packet.js";
import { pidsOf, serviceName } from "../psi/live/stream-tables.js";
import type { Analyser } from "./analyser.js";
import { type Check, milliseconds } from "./findings.js";
import { BUFFER_INDICATORS, type Indicator } from "./indicators.js";
import type { PidState } from "./pid-state.js";
import type { TableSummary } from "./table-checks.js";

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
  /** Whether priorities 1 and 2, or all three if strict, are clean. */
  fit: boolean;
  services: { id: number; name: string | null; pmtPid: number; pcrPid: number | null; pids: number[] }[];
  pids: PidReport[];
  tables: TableSummary[];
  checks: Check[];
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
const NO_CLOCK = "the stream has no PCRs to time it by; give --rate";
const TOO_SHORT = "the stream is too short to tell";
const NO_PMT = "no PMT was found";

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

function notesOn(analyser: Analyser, indicator: Indicator, applied: boolean): string[] {
  const { pids, findings, tables } = analyser;
  const naming = (problem: string, test: (state: PidState) => unknown): string[] => {
    const found = pids
      .filter(test)
      .map(({ pid }) => pid)
      .sort((a, b) => a - b);
    return found.length > 0 ? [`PID ${found.join(", ")} ${problem}`] : [];
  };
  const isMedia = ({ role, stream }: PidState): boolean =>
    role?.kind === "video" || role?.kind === "audio" || stream !== undefined;
  const readsPes = BUFFER_INDICATORS.includes(indicator) || indicator.startsWith("PTS");
  const notes = [
    ...(readsPes ? naming("is scrambled", (state) => isMedia(state) && state.scrambledPackets > 0) : []),
    ...(indicator === "PCR_accuracy_error" ? naming("has a variable rate", ({ clock }) => clock?.isVariable) : []),
    ...(BUFFER_INDICATORS.includes(indicator) && findings.isTimed
      ? naming(
          "has shown no clock, or no header of a known codec",
          ({ stream }) => stream && !(stream.buffer && stream.clock?.hasStarted),
        )
      : []),
  ];
  if (applied || notes.length > 0) return notes;
  if (indicator === "CRC_error") return ["no table was found"];
  if (!findings.isTimed) return [NO_CLOCK];
  if (readsPes && !pids.some(isMedia)) return ["there is no video or audio"];
  if (indicator.startsWith("PCR") && !pids.some(({ clock }) => clock?.hasStarted)) return ["there is no PCR"];
  const needsPmt = ["PMT_error", "PID_error", "Unreferenced_PID"].includes(indicator);
  return [needsPmt && !tables.services.some(({ pmt }) => pmt) ? NO_PMT : TOO_SHORT];
}

/** What the analyser has found so far. */
export function makeReport(analyser: Analyser, strict: boolean): Report {
  const { findings, tables } = analyser;
  const seconds = findings.isTimed ? findings.time : null;
  const checks = findings.checks((indicator, applied) => notesOn(analyser, indicator, applied));
  return {
    version: 1,
    input: analyser.options.name,
    packetSize: analyser.framing.layout?.size ?? PACKET_SIZE,
    packets: findings.packet,
    seconds,
    rate: seconds ? Math.round((findings.packet * PACKET_BITS) / seconds) : null,
    isVariableRate: analyser.pids.some(({ clock }) => clock?.isVariable),
    transportStreamId: tables.transportStreamId ?? null,
    fit: checks.every(({ status, priority }) => status !== "failed" || (priority === 3 && !strict)),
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
  };
}
