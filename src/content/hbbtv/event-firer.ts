/** The ids of "do it now" stream events, and the sections that fire them. TS 102 809, B.2.4. */
import { DataError } from "../../core/errors.js";
import { VersionKeeper } from "../../core/versions.js";
import { encodeSection } from "../../psi/index.js";
import type { StreamEvent } from "./events.js";

/** B.2.4.3.5 */
const LAST_ID = 0x3fff;

/**
 * Gives each name an id. One that has had an id keeps it (B.2.4.1.3), and a new one never takes another's.
 * @param known every id given so far, to which the new ones are added
 */
export function numberEvents(names: readonly string[], known = new Map<string, number>()): Map<string, number> {
  const taken = new Set(known.values());
  let free = 1;
  for (const name of names.filter((each) => !known.has(each))) {
    while (taken.has(free)) free++;
    if (free > LAST_ID) {
      const [forgotten, id] = [...known].find(([other]) => !names.includes(other)) as [string, number];
      known.delete(forgotten);
      known.set(name, id);
    } else {
      known.set(name, free++);
    }
  }
  return new Map(names.map((name) => [name, known.get(name) as number]));
}

/** Terminals act on each new version of an event's section (B.2.4.3.2), so its run of versions must never restart. */
export class EventFirer {
  /** @param name what the keys in `versions` start with */
  constructor(
    private readonly ids: ReadonlyMap<string, number>,
    private readonly versions = new VersionKeeper(),
    private readonly name = "",
  ) {}

  /** Throws a `DataError` for a name that the event object does not list. */
  fire({ name, data }: StreamEvent): Uint8Array {
    const id = this.ids.get(name);
    if (!id) throw new DataError(`there is no event "${name}"; the names are ${[...this.ids.keys()].join(", ")}`);
    return encodeSection({
      table: "stream_event_section",
      event_id: id,
      version_number: this.versions.next(`${this.name}event ${id}`),
      stream_event_descriptor_loop: [{ descriptor: "stream_event_descriptor", event_id: id, private_data: data }],
    });
  }
}
