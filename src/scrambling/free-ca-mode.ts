/** Says in the SDT and the EIT whether services are scrambled. EN 300 468, 5.2.3 and 5.2.4. */
import { PACKET_SIZE, pidOf } from "../core/packet.js";
import { SectionPatcher } from "../core/section-patcher.js";
import type { Stage } from "../core/stage.js";
import { EIT_HEADER_SIZE, FREE_CA_MODE, markEventsScrambled } from "../psi/live/eit-bytes.js";
import { EIT_PID, SDT_PID } from "../psi/live/pids.js";
import { versionOfSection, writeVersion } from "../psi/versioning.js";

const SDT_ACTUAL = 0x42;
const SDT_HEADER_SIZE = 11;
const SERVICE_HEADER_SIZE = 5;
const CRC_SIZE = 4;

function isEitActual(tableId: number): boolean {
  return tableId === 0x4e || tableId >> 4 === 5;
}

/** As with the PMT, a table's version goes up with scrambling, and down with descrambling. */
export function freeCaMode(ids: readonly number[], isScrambled: boolean): Stage {
  const stepVersion = (section: Uint8Array): void =>
    writeVersion(section, (versionOfSection(section) + (isScrambled ? 1 : 31)) % 32);
  const sdt = new SectionPatcher(SDT_PID, (section) => {
    if (section[0] !== SDT_ACTUAL || section.length < SDT_HEADER_SIZE + CRC_SIZE) return;
    stepVersion(section);
    for (let at = SDT_HEADER_SIZE; at + SERVICE_HEADER_SIZE <= section.length - CRC_SIZE; ) {
      if (ids.includes((section[at] << 8) | section[at + 1]))
        section[at + 3] = (section[at + 3] & ~FREE_CA_MODE) | (isScrambled ? FREE_CA_MODE : 0);
      at += SERVICE_HEADER_SIZE + (((section[at + 3] & 15) << 8) | section[at + 4]);
    }
  });
  const eit = new SectionPatcher(EIT_PID, (section) => {
    if (!isEitActual(section[0]) || section.length < EIT_HEADER_SIZE + CRC_SIZE) return;
    if (!ids.includes((section[3] << 8) | section[4])) return;
    stepVersion(section);
    markEventsScrambled(section, isScrambled);
  });
  return {
    push(batch, sink) {
      for (let at = 0; at < batch.length; at += PACKET_SIZE) {
        const pid = pidOf(batch, at);
        if (pid === SDT_PID) sdt.pushPacket(batch, at);
        else if (pid === EIT_PID) eit.pushPacket(batch, at);
      }
      sink.write(batch);
    },
  };
}
