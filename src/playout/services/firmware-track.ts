import { type SoftwareUpdate, updateStreams } from "../../content/dsmcc/software-update.js";
import { NULL_PID } from "../../core/packet.js";
import { SERVICE_TYPES } from "../../media/receivers.js";
import type { ServiceSignalling } from "../../psi/live/multiplex-tables.js";
import { Resource } from "../background/resource.js";
import type { LoadedFirmware } from "../loaders/carousels.js";
import type { MultiplexSettings } from "../settings/multiplex-file.js";
import { CarouselTrack } from "./carousel-track.js";
import { type Air, CHANGE_IGNORED, type ClaimQueue, isSame, type StreamEntry, type Track } from "./track.js";

export type FirmwareSettings = NonNullable<MultiplexSettings["firmware"]>;

const PMT_PID = 0xf0;
const CAROUSEL_PID = 0xf1;
const VERSION_KEY = "firmware";

/** A software update, which is a data service of its own. */
export class FirmwareTrack implements Track<FirmwareSettings> {
  /** What is on air. */
  update: SoftwareUpdate | undefined;
  private readonly carousel: CarouselTrack;
  private resource: Resource<LoadedFirmware>;

  constructor(
    private settings: FirmwareSettings,
    claim: ClaimQueue,
    private readonly air: Air,
  ) {
    this.carousel = new CarouselTrack(claim(CAROUSEL_PID));
    this.resource = this.open();
  }

  get isTried(): boolean {
    return this.resource.isTried;
  }

  get failure(): unknown {
    return this.resource.failure;
  }

  follow(settings: FirmwareSettings): void {
    const earlier = this.settings;
    this.settings = settings;
    if (isSame(earlier, settings)) return;
    this.resource.close();
    this.resource = this.open();
  }

  advance(until: number): boolean {
    this.carousel.advance(until, this.settings.rate);
    return true;
  }

  streams(): StreamEntry[] {
    return this.update ? updateStreams(this.update) : [];
  }

  /** Its service, with an id that none of the others has. */
  describe(others: readonly ServiceSignalling[]): ServiceSignalling {
    let id = 0xfffe;
    while (others.some((service) => service.id === id)) id--;
    const naming = {
      descriptor: "service_descriptor",
      service_type: SERVICE_TYPES.data,
      service_name: "Software update",
    } as const;
    return {
      id,
      pmtPid: PMT_PID,
      type: SERVICE_TYPES.data,
      pmt: { PCR_PID: NULL_PID, stream_loop: this.streams() },
      sdt: { service_descriptor_loop: [naming] },
    };
  }

  tend(): void {
    this.resource.tend();
  }

  reload(): void {
    this.resource.reload();
  }

  close(): void {
    this.resource.close();
  }

  private open(): Resource<LoadedFirmware> {
    const { air, settings } = this;
    const order = { settings, pid: CAROUSEL_PID, name: VERSION_KEY };
    return new Resource(
      {
        kind: "firmware",
        name: settings.image,
        paths: [settings.image],
        isOneAtATime: true,
        load: (warn) => air.host.run("loadFirmware", { ...order, editions: air.versions.entries(VERSION_KEY) }, warn),
        use: ({ cycle, revision, editions }, isFirst) => {
          for (const [key, edition] of editions) air.versions.set(key, edition);
          this.update = { ...settings, pid: CAROUSEL_PID, revision };
          this.carousel.load(cycle, air.now());
          air.describeAgain();
          if (!isFirst) air.noteEdit("accepted");
        },
        consequence: () => (this.update ? CHANGE_IGNORED : "no software update is sent"),
        onFailure: (isFirst) => isFirst || air.noteEdit("refused"),
      },
      air,
    );
  }
}
