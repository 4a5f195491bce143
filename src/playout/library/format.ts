/** Gives a service the format of its clips. It reads the disk, so it runs in the background. */
import { UserError } from "../../core/errors.js";
import { chooseProfile, type Profile, type ProfileWishes } from "../settings/profile.js";
import { isLarge, SMALL_CLIP_BYTES, statesOf, surveyOf, trySurvey } from "./assess.js";
import type { Media } from "./media.js";
import { expandEntries, type PlaylistEntry } from "./playlist.js";

/** However late it is, so many clips are looked at. */
const LEAST_CLIPS = 3;

export interface Format {
  profile: Profile;
  /**
   * What it rests on. With `nothing`, no clip was there, and it is chosen again when one comes. With `sample`, there
   * was no time to read every clip through, and its rates may still grow for those that need more.
   */
  basis: "nothing" | "sample" | "settled";
}

export interface FormatOrder {
  wishes: ProfileWishes;
  /** Of the service's sound. */
  languages: string[];
  /** As written: clips, folders and lists. */
  entries: PlaylistEntry[];
  cacheFolder: string;
  /** The Unix time in milliseconds by which it is wanted. Without one, every clip is read through. */
  deadline: number | undefined;
}

/** What is missing or bad has no say. It is reported when the service loads it. */
function unlessBad<Value>(read: () => Value): Value | undefined {
  try {
    return read();
  } catch (error) {
    if (error instanceof UserError) return undefined;
    throw error;
  }
}

export function chooseFormat({ wishes, languages, entries, cacheFolder, deadline }: FormatOrder): Format {
  const found: Media[] = [];
  const seen = new Set<string>();
  const wanted = { radio: wishes.radio, languages };
  let present = 0;
  let isComplete = true;
  for (const clip of entries.flatMap(
    (entry) => unlessBad(() => expandEntries([entry], () => {}, { language: languages[0], cacheFolder })) ?? [],
  )) {
    if (deadline !== undefined && Date.now() > deadline && present >= LEAST_CLIPS) {
      isComplete = false;
      break;
    }
    const key = `${clip.file}\0${clip.audio}`;
    const states = seen.has(key) ? undefined : unlessBad(() => statesOf(clip));
    seen.add(key);
    if (!states) continue;
    present++;
    let survey = unlessBad(() => surveyOf(states, wanted, cacheFolder, deadline === undefined || !isLarge(states)));
    if (!survey) {
      survey = unlessBad(() => trySurvey(clip, wanted, SMALL_CLIP_BYTES));
      if (survey && "media" in survey) isComplete = false;
    }
    if (survey && "media" in survey) found.push(survey.media);
  }
  const profile = chooseProfile(wishes, found);
  if (present === 0) return { profile, basis: "nothing" };
  return { profile, basis: isComplete ? "settled" : "sample" };
}
