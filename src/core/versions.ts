/** The one keeper of version numbers: of tables, carousel modules, control messages and stream events. */

/** A version, and enough to tell later whether the content has changed. */
export interface Edition {
  version: number;
  digest: number;
}

/** A section's version_number has five bits. */
const SECTION_VERSIONS = 32;

export interface Numbering {
  /** How many versions there are before they wrap. By default a section's. */
  count?: number;
  /** The version of something that has had none. By default it comes from the content. */
  first?: number;
}

/** A version goes up when, and only when, its content changes. What is off air keeps its entry for its return. */
export class VersionKeeper {
  /** Goes up whenever an edition changes. */
  revision = 0;
  private readonly editions: Map<string, Edition>;

  /** @param earlier the `entries` of an earlier run */
  constructor(earlier: Iterable<[string, Edition]> = []) {
    this.editions = new Map(earlier);
  }

  /** With no earlier edition, a version from the content makes it likely that receivers notice a change. */
  versionOf(key: string, digest: number, { count = SECTION_VERSIONS, first = digest }: Numbering = {}): number {
    const earlier = this.editions.get(key);
    if (earlier?.digest === digest) return earlier.version % count;
    const version = (earlier ? earlier.version + 1 : first) % count;
    this.set(key, { version, digest });
    return version;
  }

  /** For what is new each time that it is sent, whatever it holds. */
  next(key: string): number {
    const earlier = this.editions.get(key);
    const version = earlier ? (earlier.version + 1) % SECTION_VERSIONS : 0;
    this.set(key, { version, digest: 0 });
    return version;
  }

  /** Those whose keys start so, the longest unchanged first. */
  entries(prefix = ""): [string, Edition][] {
    return [...this.editions].filter(([key]) => key.startsWith(prefix));
  }

  set(key: string, edition: Edition): void {
    const earlier = this.editions.get(key);
    if (earlier?.version === edition.version && earlier.digest === edition.digest) return;
    this.editions.delete(key);
    this.editions.set(key, edition);
    this.revision++;
  }
}

/** Whether stored data is an edition. */
export function isEdition(value: unknown): value is Edition {
  const { version, digest } = (value ?? {}) as Edition;
  return Number.isInteger(version) && version >= 0 && typeof digest === "number";
}
