import { readFolder } from "../content/dsmcc/folder.js";
import {
  AIT_INTERVAL_SECONDS,
  type Application,
  ApplicationCarousel,
  applicationTable,
  needsOf,
} from "../content/hbbtv/application.js";
import { readEventList } from "../content/hbbtv/event-input.js";
import type { EventList } from "../content/hbbtv/events.js";
import { UserError, type Warn } from "../core/errors.js";
import { PACKET_BITS, PACKET_SIZE } from "../core/packet.js";
import { packetizeSections } from "../core/section-packetizer.js";
import { ChangeWatcher } from "../io/change-watcher.js";
import { encodeTable, type TableInput } from "../psi/index.js";
import type { ServiceSettings } from "./settings/multiplex-file.js";

type Settings = NonNullable<ServiceSettings["hbbtv"]>;

/** Each outlet puts its own PID on what it sends. */
const ANY_PID = 0x100;
/** For a carousel that holds only the object that names the events. */
const EVENT_OBJECT_RATE = 10_000;

/** An HbbTV application, built and ready to send. */
export class ApplicationPlan {
  readonly application: Application;
  readonly events: EventList | undefined;
  readonly aitVersion: number;
  readonly ait: Uint8Array;
  /** One cycle, if it has a carousel. */
  cycle: Uint8Array | undefined;
  private readonly carousel: ApplicationCarousel;
  private readonly watcher: ChangeWatcher;
  /** Above every module version used so far, so that a successor's all count as new. */
  private nextVersion: number;

  constructor(
    readonly settings: Settings,
    earlier: ApplicationPlan | undefined,
    private readonly warn: Warn,
  ) {
    this.watcher = new ChangeWatcher(settings.folder ? [settings.folder] : []);
    this.events = settings.events === undefined ? undefined : readEventList(settings.events, warn);
    this.application = { url: settings.url, entry: settings.entry, eventNames: this.events?.names };
    this.aitVersion = earlier ? (earlier.aitVersion + 1) % 32 : 0;
    this.ait = packetizeSections(
      ANY_PID,
      encodeTable({ ...applicationTable(this.application), version_number: this.aitVersion } as TableInput),
    );
    this.nextVersion = earlier?.nextVersion ?? 0;
    this.carousel = new ApplicationCarousel(
      this.application,
      { aitPid: ANY_PID, carouselPid: ANY_PID, eventPid: ANY_PID },
      this.nextVersion & 0xff,
    );
    if (needsOf(this.application).carousel) this.build();
  }

  get aitRate(): number {
    return ((this.ait.length / PACKET_SIZE) * PACKET_BITS) / AIT_INTERVAL_SECONDS;
  }

  get carouselRate(): number {
    return this.settings.folder ? this.settings.rate : this.cycle ? EVENT_OBJECT_RATE : 0;
  }

  /** Builds the carousel again if its folder has changed, and returns whether it did. */
  refresh(): boolean {
    if (!this.watcher.changed()) return false;
    try {
      this.build();
      return true;
    } catch (error) {
      if (!(error instanceof UserError)) throw error;
      this.warn(`${error.message}; the last good application stays on air`);
      return false;
    }
  }

  private build(): void {
    const { folder } = this.settings;
    this.cycle = this.carousel.build(folder === undefined ? undefined : readFolder(folder, this.warn));
    this.nextVersion++;
  }
}
