import { NULL_PID } from "../core/packet.js";
import { kindOf } from "../psi/live/stream-kind.js";
import { caPids, pidsOf, type StreamTables } from "../psi/live/stream-tables.js";
import type { PidState } from "./pid-state.js";
import { mayPause } from "./pid-watch.js";

/**
 * Writes what the tables say of each PID into its state. Returns those that may not pause, and whether each is video
 * or audio.
 */
export function assignRoles(
  tables: StreamTables,
  known: readonly PidState[],
  stateOf: (pid: number) => PidState,
): Map<PidState, boolean> {
  for (const state of known) {
    state.role = undefined;
    state.clockPid = undefined;
    state.services = [];
    state.isClock = false;
  }
  for (const pid of caPids(tables.catDescriptors ?? [])) stateOf(pid).role = { codec: "EMM" };
  const continuous = new Map<PidState, boolean>();
  for (const service of tables.services) {
    const { pmt, pmtPid } = service;
    for (const pid of new Set([pmtPid, ...(pmt ? pidsOf(pmt) : [])])) stateOf(pid).services.push(service);
    stateOf(pmtPid).role = { codec: "PMT" };
    if (!pmt) continue;
    for (const pid of pidsOf(pmt)) stateOf(pid).role ??= { codec: pid === pmt.PCR_PID ? "PCR" : "ECM" };
    for (const stream of pmt.stream_loop) {
      const state = stateOf(stream.elementary_PID);
      state.role = kindOf(stream);
      if (pmt.PCR_PID !== NULL_PID) state.clockPid = pmt.PCR_PID;
      const isMedia = state.role.kind === "video" || state.role.kind === "audio";
      if (isMedia && !mayPause(stream)) continuous.set(state, true);
    }
    if (pmt.PCR_PID === NULL_PID) continue;
    const clockState = stateOf(pmt.PCR_PID);
    if (!continuous.has(clockState)) continuous.set(clockState, false);
    clockState.isClock = true;
  }
  return continuous;
}
