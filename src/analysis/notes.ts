/** Why a check could not be applied, to the stream or to some of its PIDs. */
import type { Analyser } from "./analyser.js";
import { BUFFER_INDICATORS, INDICATORS, type Indicator, type ReceiverIndicator } from "./indicators.js";
import type { PidState } from "./pid-state.js";

export interface Note {
  text: string;
  /** Whether a fault could be hiding behind it. It is false where there is nothing to judge, or the standard excuses it. */
  leavesDoubt: boolean;
}

const doubt = (text: string): Note => ({ text, leavesDoubt: true });
const excuse = (text: string): Note => ({ text, leavesDoubt: false });
const NO_CLOCK = doubt("the stream has no PCRs to time it by; give --rate");
const TOO_SHORT = doubt("the stream is too short to tell");

/** The checks that have nothing to judge in a stream which is whole without it. */
const WHEN_ABSENT: Partial<Record<ReceiverIndicator, string>> = {
  Channel_number_error: "the NIT gives no channel numbers",
  Teletext_error: "there is no teletext",
};

function isMedia({ role, stream }: PidState): boolean {
  return role?.kind === "video" || role?.kind === "audio" || stream !== undefined;
}

function isVideo({ role, stream }: PidState): boolean {
  return (stream?.kind ?? role?.kind) === "video";
}

function naming(pids: readonly PidState[], note: Note, test: (state: PidState) => unknown): Note[] {
  const found = pids.filter(test).map(({ pid }) => pid);
  return found.length > 0 ? [{ ...note, text: `PID ${found.sort((a, b) => a - b).join(", ")} ${note.text}` }] : [];
}

function onTransport(analyser: Analyser, indicator: Indicator, applied: boolean): Note[] {
  const { pids, findings, tables } = analyser;
  const isOfBuffers = BUFFER_INDICATORS.includes(indicator);
  const readsPes = isOfBuffers || indicator.startsWith("PTS");
  const isReported = (pid: number): boolean => findings.faultsOf(indicator).some((fault) => fault.pid === pid);
  const notes = [
    ...(readsPes ? naming(pids, excuse("is scrambled"), (state) => isMedia(state) && state.scrambledPackets > 0) : []),
    ...(indicator === "PCR_accuracy_error"
      ? naming(pids, excuse("has a variable rate"), ({ clock }) => clock?.isVariable)
      : []),
  ];
  if (findings.isTimed && isOfBuffers)
    notes.push(
      ...naming(
        pids,
        doubt("has shown no clock, or no header of a known codec"),
        ({ stream }) => stream && !(stream.buffer && stream.clock?.hasStarted),
      ),
    );
  if (findings.isTimed && indicator === "PID_error")
    notes.push(
      ...naming(
        pids,
        doubt("has not come, and the stream is too short to tell"),
        ({ watch, pid }) => watch && !watch.hasCome && !isReported(pid),
      ),
    );
  if (applied || notes.length > 0) return notes;
  if (indicator === "CRC_error") return [doubt("no table was found")];
  if (!findings.isTimed) return [NO_CLOCK];
  if (readsPes && !pids.some(isMedia)) return [excuse("there is no video or audio")];
  const hasPmt = tables.services.some(({ pmt }) => pmt);
  if (indicator.startsWith("PCR") && !pids.some(({ clock, isClock }) => clock?.hasStarted || isClock))
    return [excuse("there is no PCR")];
  if (indicator === "PID_error" && hasPmt && !pids.some(({ watch }) => watch))
    return [excuse("there is no video or audio")];
  const needsPmt = ["PMT_error", "PID_error", "Unreferenced_PID"].includes(indicator);
  return [needsPmt && !hasPmt ? doubt("no PMT was found") : TOO_SHORT];
}

function onReceiver({ pids, tables, options, view }: Analyser, indicator: ReceiverIndicator, applied: boolean): Note[] {
  if (view.unconfirmed.has(indicator)) return [doubt("tables disagree just now, which may be a change in progress")];
  if (indicator === "Format_error" || indicator === "Random_access_error") {
    const judged = pids.filter(indicator === "Format_error" ? isMedia : isVideo).filter(({ role }) => role);
    if (judged.length === 0 && !applied)
      return [excuse(`there is no video${indicator === "Format_error" ? " or audio" : ""}`)];
    return [
      ...naming(judged, excuse("is scrambled"), (state) => state.scrambledPackets > 0),
      ...naming(
        judged,
        doubt("has shown no header of a known codec"),
        ({ stream, watch, scrambledPackets }) => watch && scrambledPackets === 0 && !stream?.video && !stream?.audio,
      ),
    ];
  }
  if (indicator === "Country_error" && !options.country) return [excuse("no --country was given")];
  const lacksNit = tables.network.length === 0;
  if (indicator === "Country_error" && lacksNit) return [doubt("no NIT was found")];
  if (applied) return [];
  if (lacksNit && (indicator === "Network_listing_error" || indicator === "Channel_number_error"))
    return [doubt("no NIT was found")];
  if (!tables.services.some(({ pmt }) => pmt)) return [doubt("no PMT was found")];
  const absence = WHEN_ABSENT[indicator];
  if (absence) return [excuse(absence)];
  if (tables.description.length === 0) return [doubt("no SDT was found")];
  const isPromised = tables.services.some(({ sdt }) => sdt?.EIT_present_following_flag);
  if (indicator === "Guide_error") return [isPromised ? doubt("no now/next was found") : excuse("there is no guide")];
  return [TOO_SHORT];
}

/** @param applied whether the check has had anything to judge */
export function notesOn(analyser: Analyser, indicator: Indicator, applied: boolean): Note[] {
  return indicator in INDICATORS
    ? onTransport(analyser, indicator, applied)
    : onReceiver(analyser, indicator as ReceiverIndicator, applied);
}
