/** Gives the sections of a table their version from a `VersionKeeper`. */
import { crc32, writeCrc } from "../core/crc.js";
import type { VersionKeeper } from "../core/versions.js";

export function versionOfSection(section: Uint8Array): number {
  return (section[5] >> 1) & 31;
}

export function writeVersion(section: Uint8Array, version: number): void {
  section[5] = (section[5] & 0xc1) | (version << 1);
}

/** Of all that the sections hold but their version. Stored editions have it, so it must never change. */
export function digestOf(sections: Iterable<Uint8Array>): number {
  let digest = 1;
  for (const section of sections) {
    const version = versionOfSection(section);
    writeVersion(section, 0);
    digest = crc32(section, 0, section.length - 4, digest);
    writeVersion(section, version);
  }
  return digest;
}

export function setVersion(sections: readonly Uint8Array[], version: number): void {
  for (const section of sections) {
    writeVersion(section, version);
    writeCrc(section);
  }
}

/** Gives the sections of one sub-table their version and CRC, and returns the version. */
export function keepVersion(sections: readonly Uint8Array[], keeper: VersionKeeper, key: string): number {
  const version = keeper.versionOf(key, digestOf(sections));
  setVersion(sections, version);
  return version;
}
