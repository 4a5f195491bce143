/** Builds the carousels of applications and software updates. Their versions go on from those that they are given. */
import { basename } from "node:path";
import { joinSections } from "../../content/dsmcc/carousel-loop.js";
import { readFolder } from "../../content/dsmcc/folder.js";
import type { Places } from "../../content/dsmcc/layout.js";
import {
  checkOui,
  checkUpdateRate,
  MAX_IMAGE_BYTES,
  revisionOf,
  updateSections,
} from "../../content/dsmcc/software-update.js";
import { type Application, ApplicationCarousel, applicationTable, needsOf } from "../../content/hbbtv/application.js";
import { readEventList } from "../../content/hbbtv/event-input.js";
import type { EventList } from "../../content/hbbtv/events.js";
import type { Warn } from "../../core/errors.js";
import { type Edition, VersionKeeper } from "../../core/versions.js";
import { readWholeFile } from "../../io/input.js";
import { encodeTable } from "../../psi/index.js";
import type { MultiplexSettings } from "../settings/multiplex-file.js";

type Editions = [string, Edition][];

export interface ApplicationOrder {
  application: Application;
  folder: string | undefined;
  /** The carousel's bit/s. */
  rate: number;
  /** What its keys among the editions start with. */
  name: string;
  editions: Editions;
  places: Places | undefined;
}

export interface LoadedApplication {
  application: Application;
  /** Absent if it needs no carousel. */
  cycle?: Uint8Array;
  editions: Editions;
  places: Places | undefined;
}

export function loadEvents(
  { path, ...options }: { path: string; strict?: boolean; language: string },
  warn: Warn,
): EventList {
  return readEventList(path, warn, options);
}

export function loadApplication(
  { application, folder, rate, name, editions, places }: ApplicationOrder,
  warn: Warn,
): LoadedApplication {
  // An AIT that cannot be built fails here, and not among the tables on air.
  encodeTable(applicationTable(application));
  if (!needsOf(application).carousel) return { application, editions, places };
  const versions = new VersionKeeper(editions);
  const carousel = new ApplicationCarousel(application, {}, { rate }, { versions, name, places });
  const cycle = carousel.build(folder === undefined ? undefined : readFolder(folder, warn));
  return { application, cycle, editions: versions.entries(), places: carousel.places };
}

export interface FirmwareOrder {
  settings: NonNullable<MultiplexSettings["firmware"]>;
  pid: number;
  /** Its key among the editions. */
  name: string;
  editions: Editions;
}

export interface LoadedFirmware {
  cycle: Uint8Array;
  revision: number;
  editions: Editions;
}

export function loadFirmware({ settings, pid, name, editions }: FirmwareOrder, warn: Warn): LoadedFirmware {
  checkOui(settings.oui, warn);
  checkUpdateRate(settings.rate, warn);
  const image = readWholeFile(settings.image, MAX_IMAGE_BYTES);
  const versions = new VersionKeeper(editions);
  const revision = revisionOf({ name: basename(settings.image), bytes: image }, settings, versions, name);
  const cycle = joinSections(updateSections(image, basename(settings.image), { ...settings, pid, revision }));
  return { cycle, revision, editions: versions.entries() };
}
