/** Everything about a service that can be worked out, or can go wrong, before it touches the air. */

import { existsSync } from "node:fs";
import { readEventList } from "../content/hbbtv/event-input.js";
import type { PageCarousel } from "../content/teletext/carousel.js";
import { PageFiles } from "../content/teletext/page-files.js";
import { UserError, type Warn } from "../core/errors.js";
import { readBissKey } from "../scrambling/key-source.js";
import type { Key } from "../scrambling/keys.js";
import { ApplicationPlan } from "./application-plan.js";
import type { ClipLibrary } from "./library/library.js";
import { Playable } from "./library/playable.js";
import { expandEntries, isListOfClips, type PlaylistEntry } from "./library/playlist.js";
import type { Slot } from "./lineup.js";
import { TeletextPages } from "./services/teletext-pages.js";
import type { ServiceSettings } from "./settings/multiplex-file.js";
import { chooseProfile, type Profile } from "./settings/profile.js";

/** What a dead feed's black and silence are made to. */
const FEED_FILLER = { video: { rate: 400e3 }, audio: { codec: "mp2", rate: 64e3 } } as const;

export interface ServicePlan {
  id: number;
  settings: ServiceSettings;
  profile: Profile;
  slots: Slot<Playable>[];
  filler: Playable | undefined;
  /** Every clip, once. */
  playables: Map<string, Playable>;
  /** The folders and lists whose change alters the plan. */
  lists: string[];
  teletext: { files: PageFiles; carousel: PageCarousel } | undefined;
  application: ApplicationPlan | undefined;
  key: Key | undefined;
}

export interface Planning {
  library: ClipLibrary;
  /** The Unix time on air. */
  now(): number;
  warn: Warn;
}

export function isSame(a: unknown, b: unknown): boolean {
  return JSON.stringify(a) === JSON.stringify(b);
}

function keyOf({ key, file, env, id_file }: NonNullable<ServiceSettings["biss"]>): Key {
  if (env !== undefined && !process.env[env])
    throw new UserError("the environment variable named for the BISS key is not set");
  return readBissKey({ biss: env === undefined ? key : process.env[env], bissFile: file, bissIdFile: id_file });
}

async function profileFor(
  settings: ServiceSettings,
  entries: PlaylistEntry[],
  { library }: Planning,
): Promise<Profile> {
  const { radio, video, audio, feed } = settings;
  if (feed)
    return chooseProfile(
      settings.filler ? settings : { radio, video: video ?? FEED_FILLER.video, audio: audio ?? FEED_FILLER.audio },
      [],
    );
  const clips = [];
  for (const entry of audio && (video || radio) ? [] : entries) {
    try {
      const found = await library.survey(entry, radio);
      if ("clip" in found) clips.push(found.clip);
    } catch (error) {
      // A missing clip is reported at its turn.
      if (!(error instanceof UserError)) throw error;
    }
  }
  return chooseProfile(settings, clips);
}

/** What has not changed since `earlier` is taken over as the very same object, so that it plays on undisturbed. */
export async function planService(
  settings: ServiceSettings,
  id: number,
  earlier: ServicePlan | undefined,
  planning: Planning,
): Promise<ServicePlan> {
  const { library, warn } = planning;
  const unchanged = (...names: (keyof ServiceSettings)[]): ServicePlan | undefined =>
    earlier && names.every((name) => isSame(settings[name], earlier.settings[name])) ? earlier : undefined;

  const playlist = settings.playlist ?? (settings.folder ? [{ file: settings.folder }] : []);
  const written = settings.schedule ?? [{ play: playlist, repeat: true }];
  const expanded = written.map((slot) => ({ ...slot, entries: expandEntries(slot.play, warn) }));
  const allEntries = expanded.flatMap(({ entries }) => entries);
  const wasEmpty = earlier?.slots.every(({ items }) => items.length === 0);
  if (!settings.feed && allEntries.length === 0 && !wasEmpty)
    warn(`${settings.name} has no clips to play; filler takes their place`);
  const keepsKind = !earlier?.settings.feed === !settings.feed;
  const kept = keepsKind ? unchanged("radio", "video", "audio") : undefined;
  const profile = kept?.profile ?? (await profileFor(settings, allEntries, planning));

  const playables = new Map<string, Playable>();
  const playableOf = (entry: PlaylistEntry): Playable => {
    const key = JSON.stringify(entry);
    const playable = playables.get(key) ?? kept?.playables.get(key) ?? new Playable(entry, profile, library, warn);
    playables.set(key, playable);
    return playable;
  };

  const pageFiles = settings.teletext && new PageFiles(settings.teletext, undefined, warn);
  const teletext =
    unchanged("teletext")?.teletext ??
    (pageFiles && { files: pageFiles, carousel: TeletextPages.carouselOf(pageFiles, settings.name) });
  const { hbbtv } = settings;
  const hasSameEvents = isSame(earlier?.application?.events, hbbtv?.events && readEventList(hbbtv.events, warn));
  const application =
    (hasSameEvents ? unchanged("hbbtv")?.application : undefined) ??
    (hbbtv && new ApplicationPlan(hbbtv, earlier?.application, warn));
  return {
    id,
    application,
    settings,
    profile,
    slots: expanded.map(({ entries, ...slot }) => ({ ...slot, items: entries.map(playableOf) })),
    filler: settings.filler ? playableOf({ file: settings.filler }) : undefined,
    playables,
    lists: [
      // What is missing may come back as a folder.
      ...written.flatMap(({ play }) =>
        play.map(({ file }) => file).filter((file) => isListOfClips(file) || !existsSync(file)),
      ),
      ...(hbbtv?.events ? [hbbtv.events] : []),
    ],
    teletext,
    key: settings.biss && keyOf(settings.biss),
  };
}
