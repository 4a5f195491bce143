/** The signalling and the carousel of one HbbTV application. TS 102 796, 7.2; TS 102 809. */

import { UsageError } from "../../core/errors.js";
import type { DescriptorInput, TableInput } from "../../psi/index.js";
import { DATA_STREAM_TYPE, type PmtEntry, pmtEntry, streamIdentifier } from "../../psi/live/pmt-entry.js";
import { eventParts } from "../dsmcc/biop.js";
import { joinSections } from "../dsmcc/carousel-loop.js";
import type { Places } from "../dsmcc/layout.js";
import { type CarouselMemory, type CarouselSettings, ObjectCarousel } from "../dsmcc/object-carousel.js";
import { type Directory, type Entry, toByteString } from "../dsmcc/tree.js";

export interface Application {
  /** Where terminals fetch it. With none, it comes from the carousel. */
  url?: string;
  /** Its first page in the carousel. By default index.html. */
  entry?: string;
  name?: string;
  /** ISO 639-2, of the name. */
  language?: string;
  organisationId?: number;
  applicationId?: number;
  /** By default it starts by itself. */
  autostart?: boolean;
  /** The ids of the stream events that it can listen for, by name. */
  eventIds?: ReadonlyMap<string, number>;
}

/** Where it goes in a service. The PIDs that `needsOf` does not ask for are ignored. */
export interface Placement {
  aitPid: number;
  carouselPid: number;
  eventPid: number;
  /** Component tags that the service does not use yet. By default 0xB0 and 0xB1. */
  carouselTag?: number;
  eventTag?: number;
  /** By default 1. */
  carouselId?: number;
}

export const APPLICATION_DEFAULTS = {
  entry: "index.html",
  name: "HbbTV",
  language: "eng",
  organisationId: 1,
  applicationId: 1,
};
/** Those above it are reserved, or wild cards. TS 102 809, table 1. */
export const MAX_APPLICATION_ID = 0x9fff;
export const DEFAULT_TAGS = { carousel: 0xb0, events: 0xb1 };
/** The name of the stream event object, at the top of the carousel. */
const EVENT_OBJECT = "events";
/** Terminals expect the AIT at least once a second. */
export const AIT_INTERVAL_SECONDS = 0.5;

export const HBBTV_TYPE = 0x0010;
const HBBTV_BROADCAST_ID = 0x0123;
const PROTOCOL = { carousel: 1, http: 3 };
const CONTROL = { autostart: 1, present: 2 };
const LABEL = 1;
/** What a descriptor has room for. */
const MAX_BASE_BYTES = 250;
const MAX_PATH_BYTES = 255;

/** Which streams it needs beside the AIT's. An application with a URL and events has a carousel for their object. */
export function needsOf({ url, eventIds }: Application): { carousel: boolean; events: boolean } {
  const events = eventIds !== undefined && eventIds.size > 0;
  return { carousel: url === undefined || events, events };
}

/** Its entries in the PMT. It needs no programme descriptors, since all its streams are in its own service. */
export function applicationStreams(application: Application, placement: Placement, aitVersion = 0): PmtEntry[] {
  const { carouselTag = DEFAULT_TAGS.carousel, eventTag = DEFAULT_TAGS.events, carouselId = 1 } = placement;
  const needs = needsOf(application);
  const ait = pmtEntry(DATA_STREAM_TYPE.privateSections, placement.aitPid, {
    descriptor: "application_signalling_descriptor",
    applications: [{ application_type: HBBTV_TYPE, AIT_version: aitVersion }],
  });
  const carousel = pmtEntry(
    DATA_STREAM_TYPE.carousel,
    placement.carouselPid,
    streamIdentifier(carouselTag),
    { descriptor: "carousel_identifier_descriptor", carousel_id: carouselId },
    { descriptor: "data_broadcast_id_descriptor", data_broadcast_id: HBBTV_BROADCAST_ID },
  );
  const events = pmtEntry(DATA_STREAM_TYPE.streamEvents, placement.eventPid, streamIdentifier(eventTag));
  return [ait, ...(needs.carousel ? [carousel] : []), ...(needs.events ? [events] : [])];
}

/** Terminals join the two again. */
function splitUrl(url: string): [base: string, path: string] {
  if (!/^https?:\/\//i.test(url) || !URL.canParse(url))
    throw new UsageError(`"${url}" is not an http:// or https:// URL`);
  const { href, origin } = new URL(url);
  const end = href.replace(/[?#].*/, "").lastIndexOf("/", MAX_BASE_BYTES - 1) + 1;
  if (end <= origin.length || href.length - end > MAX_PATH_BYTES) {
    throw new UsageError(
      `the URL is too long for an AIT: ${MAX_BASE_BYTES} bytes up to a "/", and ${MAX_PATH_BYTES} after it`,
    );
  }
  return [href.slice(0, end), href.slice(end)];
}

/** Its AIT. Throws a `UsageError` for a bad URL. */
export function applicationTable(application: Application, placement: Pick<Placement, "carouselTag"> = {}): TableInput {
  const defaults = APPLICATION_DEFAULTS;
  const [base, initial_path] =
    application.url === undefined ? [undefined, application.entry ?? defaults.entry] : splitUrl(application.url);
  const transport = { descriptor: "transport_protocol_descriptor", transport_protocol_label: LABEL } as const;
  const descriptors: DescriptorInput[] = [
    {
      descriptor: "application_descriptor",
      application_profiles: [{ version_major: 1, version_minor: 1, version_micro: 1 }],
      transport_protocol_labels: [LABEL],
    },
    {
      descriptor: "application_name_descriptor",
      names: [
        {
          ISO_639_language_code: application.language ?? defaults.language,
          application_name: application.name ?? defaults.name,
        },
      ],
    },
    base === undefined
      ? { ...transport, protocol_id: PROTOCOL.carousel, component_tag: placement.carouselTag ?? DEFAULT_TAGS.carousel }
      : { ...transport, protocol_id: PROTOCOL.http, URLs: [{ URL_base: base }] },
    { descriptor: "simple_application_location_descriptor", initial_path },
  ];
  return {
    table: "application_information_section",
    application_type: HBBTV_TYPE,
    application_loop: [
      {
        organisation_id: application.organisationId ?? defaults.organisationId,
        application_id: application.applicationId ?? defaults.applicationId,
        application_control_code: application.autostart === false ? CONTROL.present : CONTROL.autostart,
        application_descriptors_loop: descriptors,
      },
    ],
  };
}

function hasFile(folder: Directory, path: string): boolean {
  let entry: Entry | undefined = folder;
  for (const name of toByteString(path).split("/")) entry = entry?.kind === "dir" ? entry.entries.get(name) : undefined;
  return entry?.kind === "fil";
}

/** An application's carousel: its folder, and the object that names its events. */
export class ApplicationCarousel {
  private readonly carousel: ObjectCarousel;

  /** @param sending the version of the first build's modules, and the carousel's bit/s */
  constructor(
    private readonly application: Application,
    private readonly placement: Pick<Placement, "carouselId" | "carouselTag" | "eventTag">,
    sending: Pick<CarouselSettings, "version" | "rate"> = {},
    memory: CarouselMemory = {},
  ) {
    const { carouselId = 1, carouselTag = DEFAULT_TAGS.carousel } = placement;
    this.carousel = new ObjectCarousel({ carouselId, associationTag: carouselTag, ...sending }, memory);
  }

  get places(): Places | undefined {
    return this.carousel.places;
  }

  /**
   * One cycle, for a `CarouselLoop`. Call it again when the folder changes: only the modules that
   * differ get a new version. A failure is a `UserError`, and changes nothing.
   * @param folder from `readFolder`; none for an application with a URL
   */
  build(folder?: Directory): Uint8Array {
    const { url, entry = APPLICATION_DEFAULTS.entry, eventIds } = this.application;
    const root: Directory = { kind: "dir", entries: new Map(folder?.entries) };
    const page = entry.replace(/[?#].*/, "");
    if (url === undefined && !hasFile(root, page)) {
      throw new UsageError(`the application's folder has no ${page}; add it, or name another entry page`);
    }
    if (eventIds?.size) {
      if (root.entries.has(EVENT_OBJECT)) {
        throw new UsageError(
          `the application's folder holds "${EVENT_OBJECT}", the stream event object's name; rename it`,
        );
      }
      const parts = eventParts(eventIds, this.placement.eventTag ?? DEFAULT_TAGS.events);
      root.entries.set(EVENT_OBJECT, { kind: "ste", parts });
    }
    this.carousel.update(root);
    return joinSections(this.carousel.sections());
  }
}
