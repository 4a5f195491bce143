/** Which packets are scrambled. */
import { PID_COUNT } from "../core/packet.js";
import { findDescriptor } from "../psi/index.js";
import { caPids, type Pmt, type StreamTables } from "../psi/live/stream-tables.js";
import type { Choice } from "./scrambler.js";

/** Private sections, such as the AIT, and the four kinds of DSM-CC section. */
const SECTION_STREAM_TYPES = [0x05, 0x0a, 0x0b, 0x0c, 0x0d];
/** SCTE 35 sections, except on Blu-ray, where it is audio. */
const SPLICE_STREAM_TYPE = 0x86;

/** The PIDs of a PMT's streams: those that carry tables, or the others. */
function streamPids(pmt: Pmt, ofTables: boolean): number[] {
  const isBluRay =
    findDescriptor(pmt.program_info_descriptor_loop, "registration_descriptor")?.format_identifier === "HDMV";
  const carriesTables = (type: number): boolean =>
    SECTION_STREAM_TYPES.includes(type) || (type === SPLICE_STREAM_TYPE && !isBluRay);
  return pmt.stream_loop
    .filter(({ stream_type }) => carriesTables(stream_type) === ofTables)
    .map((stream) => stream.elementary_PID);
}

/** Feeds `tables`, and has `mark` fill in a table of chosen PIDs, now and whenever they change. */
function following(tables: StreamTables, mark: (chosen: Uint8Array) => void): Choice {
  const chosen = new Uint8Array(PID_COUNT);
  let revision = -1;
  return (pid, batch, at) => {
    tables.pushPacket(batch, at, pid);
    if (tables.revision !== revision) mark(chosen);
    revision = tables.revision;
    return chosen[pid] === 1;
  };
}

/** Every PID, except those that the PAT, a PMT or the CAT has named as carrying tables. */
export function allButTables(tables: StreamTables): Choice {
  return following(tables, (chosen) => {
    chosen.fill(1);
    const clear = [tables.networkPid ?? 0, ...caPids(tables.catDescriptors ?? [])];
    for (const { pmtPid, pmt } of tables.services) {
      clear.push(pmtPid);
      if (!pmt) continue;
      const loops = [
        pmt.program_info_descriptor_loop,
        ...pmt.stream_loop.map((stream) => stream.element_info_descriptor_loop),
      ];
      clear.push(...streamPids(pmt, true), ...loops.flatMap(caPids));
    }
    for (const pid of clear) chosen[pid] = 0;
  });
}

/**
 * The streams of some services. A PID stays chosen when its service drops it or vanishes, since its packets may still
 * be coming, until the tables give it another use.
 */
export function streamsOf(ids: readonly number[], tables: StreamTables): Choice {
  return following(tables, (chosen) => {
    const { services } = tables;
    for (const { pmtPid, pmt } of services) {
      for (const pid of [pmtPid, ...(pmt?.stream_loop.map((stream) => stream.elementary_PID) ?? [])]) chosen[pid] = 0;
    }
    for (const { id, pmt } of services) {
      if (pmt && ids.includes(id)) for (const pid of streamPids(pmt, false)) chosen[pid] = 1;
    }
  });
}
