/** Gives a table the next version when its content changes. */
import { writeCrc } from "../../core/crc.js";
import { sameBytes } from "../syntax/field.js";
import type { EncodedTable } from "./table-file.js";

export interface FoundSection {
  /** Absent in a section file. */
  pid: number | undefined;
  section: Uint8Array;
}

/** What tells one sub-table from another: EN 300 468, 3.1. The SDT, EIT, INT and UNT have part of it in their body. */
function subTableKey({ pid, section }: FoundSection): string {
  const id = section[0];
  const inBody = id >= 0x4e && id <= 0x6f ? 4 : id === 0x42 || id === 0x46 ? 2 : id === 0x4b || id === 0x4c ? 3 : 0;
  return `${pid} ${id} ${section[3]} ${section[4]} ${section[5] & 1} ${section.subarray(8, 8 + inBody)}`;
}

function bySubTable(found: readonly FoundSection[]): Map<string, Uint8Array[]> {
  const groups = new Map<string, Uint8Array[]>();
  for (const one of found) {
    const key = subTableKey(one);
    if (!groups.get(key)?.push(one.section)) groups.set(key, [one.section]);
  }
  return groups;
}

function setVersion(sections: Uint8Array[], version: number): void {
  for (const section of sections) {
    section[5] = (section[5] & 0xc1) | ((version & 31) << 1);
    writeCrc(section);
  }
}

/**
 * Sets, in place, the version of each table that gave none: that of its sub-table in `previous` if the content is the
 * same, and the next if it differs. PIDs are compared only if `previous` has them.
 */
export function continueVersions(tables: readonly EncodedTable[], previous: readonly FoundSection[]): void {
  const hasPids = previous.some(({ pid }) => pid !== undefined);
  const before = bySubTable(previous);
  const free = tables
    .filter(({ versionIsFree }) => versionIsFree)
    .flatMap(({ pid, sections }) => sections.map((section) => ({ pid: hasPids ? pid : undefined, section })));
  for (const [key, sections] of bySubTable(free)) {
    const old = before.get(key);
    if (!old) continue;
    const version = old[old.length - 1][5] >> 1;
    setVersion(sections, version);
    const isAmong =
      (others: Uint8Array[]) =>
      (section: Uint8Array): boolean =>
        others.some((other) => sameBytes(other, section));
    if (!sections.every(isAmong(old)) || !old.every(isAmong(sections))) setVersion(sections, version + 1);
  }
}
