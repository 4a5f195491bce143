import { setImmediate } from "node:timers/promises";
import { readEvents } from "../../content/epg/eit/read-events.js";
import { TimeZone } from "../../content/epg/time-zone.js";
import { XMLTV_END, xmltvOpening, xmltvProgrammes } from "../../content/epg/xmltv/write.js";
import { EitStore } from "../../psi/live/eit-store.js";
import { guideIdOf, type Listed } from "./playlists.js";

const UTC = new TimeZone("UTC");

/** The guide that is on air, whichever file, list or feed it comes from, as XMLTV. */
export class ServedGuide {
  private readonly stores = new Map<number, EitStore>();

  take(section: Uint8Array): void {
    const id = (section[3] << 8) | section[4];
    const store = this.stores.get(id) ?? new EitStore();
    this.stores.set(id, store);
    store.take(section);
  }

  forget(id: number): void {
    this.stores.delete(id);
  }

  /** A service at a time, so that the streams go on meanwhile. */
  async *write(services: readonly Listed[]): AsyncGenerator<string> {
    yield xmltvOpening(services.map((service) => [guideIdOf(service), service.name]));
    for (const service of services) {
      await setImmediate();
      yield xmltvProgrammes(guideIdOf(service), readEvents(this.stores.get(service.id)?.sections ?? []), UTC);
    }
    yield XMLTV_END;
  }
}
