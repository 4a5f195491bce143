/** A plan is all that must be worked out before an edit can be accepted: ids, PIDs, formats and keys. */

import { type SubtitleDisplay, subtitleDisplayFor } from "../../content/subtitles/dvb-display.js";
import type { Key } from "../../scrambling/keys.js";
import type { Surroundings } from "../background/host.js";
import type { Format } from "../library/format.js";
import type { LoadedSettings } from "../loaders/settings.js";
import type { ServiceIdentity } from "../state-file.js";
import { type MultiplexSettings, namedEntries, type ServiceSettings, writtenEntries } from "./multiplex-file.js";
import { chooseProfile, type ProfileWishes } from "./profile.js";
import type { Treatment } from "./treatment.js";

const FIRST_SERVICE_PID = 0x100;
export const PIDS_PER_SERVICE = 16;
/** A service's PIDs, from its base. Teletext subtitles share the pages' PID. */
const PID_ROLES = { pmt: 0, main: 1, teletext: 3, ait: 5, carousel: 6, events: 7 };
/** Those of its languages, by their places in its settings. */
const LANGUAGE_PIDS = { sound: [2, 8, 9, 10, 11], subtitles: [4, 12, 13, 14, 15] };
/** What a dead feed's black and silence are made to. */
const FEED_FILLER = { video: { rate: 400e3 }, audio: { codec: "mp2", rate: 64e3 } } as const;
const STEREO = { codec: "mp2", rate: 192e3 } as const;
const SURROUND = { codec: "ac3", rate: 384e3 } as const;
/** In real time, clips are read for this long to choose a format, and a disk is waited for this long. */
const FORMAT_MS = { reading: 500, patience: 3000 };
const REMEMBERED_SOURCES = 20;

export interface ServicePlan {
  id: number;
  basePid: number;
  settings: ServiceSettings;
  /** Its own, or the multiplex's. */
  language: string;
  format: Format;
  treatment: Treatment;
  key: Key | undefined;
  /** Those of its entries that are lists or folders. */
  lists: string[];
}

export interface Plan {
  settings: MultiplexSettings;
  services: ServicePlan[];
}

export function pidOfRole({ basePid }: ServicePlan, role: keyof typeof PID_ROLES): number {
  return basePid + PID_ROLES[role];
}

/** Its sound tracks, or its DVB subtitles. */
export function languagePids(plan: ServicePlan, kind: keyof typeof LANGUAGE_PIDS): { pid: number; language: string }[] {
  const { bitmapSubtitles: bitmaps } = plan.settings;
  const languages = kind === "sound" ? plan.treatment.languages : bitmaps ? (bitmaps.languages ?? [plan.language]) : [];
  return languages.map((language, place) => ({ pid: plan.basePid + LANGUAGE_PIDS[kind][place], language }));
}

export function subtitleDisplayOf({ format }: ServicePlan): SubtitleDisplay {
  return subtitleDisplayFor(format.profile.video?.height ?? 0);
}

/** Languages alone leave the format of the sound to the clips. */
export function profileWishesOf({ radio, video, audio }: ServiceSettings): ProfileWishes {
  const { languages, codec, rate, channels } = audio ?? {};
  if (!audio || (languages && !codec && !rate && !channels)) return { radio, video };
  const usual = channels === 6 ? SURROUND : STEREO;
  return { radio, video, audio: { codec: codec ?? usual.codec, rate: rate ?? usual.rate, channels } };
}

function wishesOf(settings: ServiceSettings): string {
  const { feed, filler } = settings;
  return JSON.stringify({
    ...profileWishesOf(settings),
    feed: feed && (feed.encode ? "encoded" : filler === undefined ? "black" : "filler"),
  });
}

export function identityOf({ id, basePid, settings, format }: ServicePlan): ServiceIdentity {
  const sources = writtenEntries(settings)
    .slice(0, REMEMBERED_SOURCES)
    .map(({ file }) => file);
  return { id, name: settings.name, basePid, wishes: wishesOf(settings), sources, format };
}

function sharesSource(settings: ServiceSettings, { sources }: ServiceIdentity): boolean {
  return writtenEntries(settings).some(({ file }) => sources.includes(file));
}

/** For each service, what it was before: the one with its id, or its name, or else one with its clips that has been renamed. */
function matchServices<Earlier extends ServiceIdentity>(
  services: readonly ServiceSettings[],
  earlier: readonly Earlier[],
): (Earlier | undefined)[] {
  const free = new Set(earlier);
  const statedIds = new Set(services.map(({ id }) => id));
  const matches = new Array<Earlier | undefined>(services.length).fill(undefined);
  const rules: ((service: ServiceSettings, other: Earlier) => boolean)[] = [
    ({ id }, other) => id === other.id,
    ({ id, name }, other) => name === other.name && (id !== undefined || !statedIds.has(other.id)),
    (service, other) => service.id === undefined && sharesSource(service, other),
    ({ id, feed }, other) => id === undefined && feed !== undefined && other.sources.length === 0,
  ];
  for (const rule of rules) {
    for (const [index, service] of services.entries()) {
      matches[index] ??= [...free].find((other) => rule(service, other));
      free.delete(matches[index] as Earlier);
    }
  }
  return matches;
}

/** Keeps the numbers that are given, and gives each of the rest the first free one. */
function numbered(given: readonly (number | undefined)[], first: number, step: number): number[] {
  const taken = new Set(given);
  let free = first;
  return given.map((number, index) => {
    if (number !== undefined && given.indexOf(number) === index) return number;
    while (taken.has(free)) free += step;
    taken.add(free);
    return free;
  });
}

/** Never rejects: if the clips cannot be looked at in time, the format rests on nothing. */
export async function findFormat(
  { settings, treatment: { languages } }: Pick<ServicePlan, "settings" | "treatment">,
  cacheFolder: string,
  { host, isRealTime }: Surroundings,
): Promise<Format> {
  const { feed, filler } = settings;
  const wishes = profileWishesOf(settings);
  const { radio, video, audio } = wishes;
  if (feed && !feed.encode && filler === undefined)
    return {
      profile: chooseProfile({ radio, video: video ?? FEED_FILLER.video, audio: audio ?? FEED_FILLER.audio }, []),
      basis: "settled",
    };
  const profile = chooseProfile(wishes, []);
  if (feed || (audio && (video || radio))) return { profile, basis: "settled" };
  const unknown: Format = { profile, basis: "nothing" };
  const deadline = isRealTime ? Date.now() + FORMAT_MS.reading : undefined;
  const chosen = host
    .run("chooseFormat", { wishes, languages, entries: writtenEntries(settings), cacheFolder, deadline })
    .catch(() => unknown);
  return isRealTime ? Promise.race([chosen, host.patience(FORMAT_MS.patience).then(() => unknown)]) : chosen;
}

export interface Planning {
  /** The services on air, or those of the last run. */
  earlier: readonly ServiceIdentity[];
  /** At a start, a service that has none of its old sources chooses its format afresh. On air it never does. */
  formats: "keep" | "keep if related" | "choose afresh";
  cacheFolder: string;
  surroundings: Surroundings;
}

export async function makePlan({ settings, keys, lists }: LoadedSettings, planning: Planning): Promise<Plan> {
  const { services } = settings;
  const matches = matchServices(services, planning.earlier);
  const ids = numbered(
    services.map(({ id }, index) => id ?? matches[index]?.id),
    1,
    1,
  );
  const basePids = numbered(
    matches.map((match) => match?.basePid),
    FIRST_SERVICE_PID,
    PIDS_PER_SERVICE,
  );
  const spoken = services.map(({ language, audio }) => language ?? audio?.languages?.[0] ?? settings.language);
  const treatments = services.map(({ audio, loudness, logo }, index) => ({
    languages: audio?.languages ?? [spoken[index]],
    loudness,
    logo,
  }));
  // Services with the same clips and wishes get the same format, so those clips are sampled once.
  const findings = new Map<string, Promise<Format>>();
  const formats = await Promise.all(
    services.map((service, index) => {
      const match = matches[index];
      const isAlike = match?.wishes === wishesOf(service) && match.format.basis !== "nothing";
      const isKept =
        isAlike &&
        (planning.formats === "keep" || (planning.formats === "keep if related" && sharesSource(service, match)));
      if (isKept) return match.format;
      const wanted = { settings: service, treatment: treatments[index] };
      const key = JSON.stringify([wishesOf(service), wanted.treatment.languages, writtenEntries(service)]);
      const finding = findings.get(key) ?? findFormat(wanted, planning.cacheFolder, planning.surroundings);
      findings.set(key, finding);
      return finding;
    }),
  );
  return {
    settings,
    services: services.map((service, index) => ({
      id: ids[index],
      basePid: basePids[index],
      settings: service,
      language: spoken[index],
      treatment: treatments[index],
      format: formats[index],
      key: keys[index],
      lists: namedEntries(service).flatMap(({ file }) => (lists.has(file) ? file : [])),
    })),
  };
}
