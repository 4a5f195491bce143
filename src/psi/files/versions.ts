/** Gives a table the next version when its content changes. */
import { VersionKeeper } from "../../core/versions.js";
import { digestOf, setVersion, versionOfSection } from "../versioning.js";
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

/** Each section once and in order, however often and wherever a stream repeats it. */
function distinct(sections: readonly Uint8Array[]): Uint8Array[] {
  const byContent = new Map(sections.map((section) => [digestOf([section]), section]));
  return [...byContent].sort(([a], [b]) => a - b).map(([, section]) => section);
}

/**
 * Sets, in place, the version of each table that gave none: that of its sub-table in `previous` if the content is the
 * same, and the next if it differs. PIDs are compared only if `previous` has them.
 */
export function continueVersions(tables: readonly EncodedTable[], previous: readonly FoundSection[]): void {
  const hasPids = previous.some(({ pid }) => pid !== undefined);
  const keeper = new VersionKeeper();
  for (const [key, old] of bySubTable(previous)) {
    keeper.set(key, { version: versionOfSection(old[old.length - 1]), digest: digestOf(distinct(old)) });
  }
  const free = tables
    .filter(({ versionIsFree }) => versionIsFree)
    .flatMap(({ pid, sections }) => sections.map((section) => ({ pid: hasPids ? pid : undefined, section })));
  for (const [key, sections] of bySubTable(free)) {
    const first = versionOfSection(sections[0]);
    setVersion(sections, keeper.versionOf(key, digestOf(distinct(sections)), { first }));
  }
}
