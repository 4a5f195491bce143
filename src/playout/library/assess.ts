/** Works out what stands between a clip's files and the air. It reads the disk, so it runs in the background. */

import { rmSync, type Stats, statSync } from "node:fs";
import { STAMP_HZ } from "../../core/clock.js";
import { explain } from "../../core/condition.js";
import { DataError, UsageError } from "../../core/errors.js";
import { reasonOf } from "../../io/system-error.js";
import { beyondServiceType, misfit, type Profile, receiverOf } from "../settings/profile.js";
import type { Treatment } from "../settings/treatment.js";
import { cachePath, markUsed, recall, recallTags, remember } from "./cache.js";
import { recipeOf } from "./encoder.js";
import { logoStateOf } from "./logo.js";
import { type ClipFiles, fingerprintOf, isExcerpt, type Media, pathsOf } from "./media.js";
import type { Tags } from "./probe.js";
import { type SurveyWishes, surveyClip } from "./survey.js";

/** More than this takes long enough to read that it gets a job of its own. */
export const SMALL_CLIP_BYTES = 8 << 20;
/** A file that was written to this recently may be an upload in progress. */
const FRESH_MS = 5000;
/** A batch reports after this long, so that its first clips go on air while the rest are read. */
const BATCH_MS = 150;

/** A survey, or why the files are of no use as they are. */
export type Survey = { media: Media } | { problem: string };

export interface EncodeNeed {
  why: string;
  /** Its file in the cache. */
  target: string;
  keepsPictures: boolean;
  hasLogo: boolean;
  /** How long its pictures last, if it has been surveyed. */
  pictureSeconds?: number;
  /** The clip as it is, if that can go on air where there is no ffmpeg. */
  fallback?: Media;
}

/** `fingerprint` is that of the files as they were found; it is absent if they were not. */
export type Assessment = { fingerprint?: string } & (
  | { verdict: "ready"; media: Media; target?: string; tags?: Tags }
  | { verdict: "unfit"; need: EncodeNeed; media?: Media; isFresh: boolean }
  | { verdict: "large" | "fresh" }
  | { verdict: "failed"; why: string }
);

export interface AssessmentOrder {
  /** A clip is settled if it has been seen not to change for a while, or if there is no time to wait for that. */
  clips: { files: ClipFiles; isSettled: boolean }[];
  profile: Profile;
  treatment: Treatment;
  cacheFolder: string;
  /** Whether large files may be read through. */
  readsLarge: boolean;
}

export interface FileState {
  path: string;
  size: number;
  changed: number;
}

export function missingClip(path: string, error: unknown): UsageError {
  return new UsageError(`cannot open ${path}: ${reasonOf(error)}`);
}

export function irregularClip(path: string): UsageError {
  return new UsageError(`${path} is not a regular file; give a live stream as a feed`);
}

/** Throws a `UsageError` if one is not there. */
export function statesOf(files: ClipFiles): FileState[] {
  return pathsOf(files).map((path) => {
    let status: Stats;
    try {
      status = statSync(path);
    } catch (error) {
      throw missingClip(path, error);
    }
    if (!status.isFile()) throw irregularClip(path);
    return { path, size: status.size, changed: status.mtimeMs };
  });
}

export function isLarge(states: readonly FileState[]): boolean {
  return states.reduce((sum, { size }) => sum + size, 0) > SMALL_CLIP_BYTES;
}

/** A file that cannot be read is an error, which is not remembered. One that cannot be used is a finding. */
export function trySurvey(files: ClipFiles, wishes: SurveyWishes, limit: number = Number.POSITIVE_INFINITY): Survey {
  try {
    return { media: surveyClip(files, wishes, limit) };
  } catch (error) {
    if (error instanceof UsageError) throw error;
    return { problem: error instanceof DataError ? error.message : explain(error) };
  }
}

function fingerprintOfState({ size, changed }: FileState): string {
  return fingerprintOf({ size, mtimeMs: changed });
}

/** The survey of files in that state: from the cache, or else made now if they may be read. */
export function surveyOf(
  states: readonly FileState[],
  wishes: SurveyWishes,
  cacheFolder: string,
  mayRead: boolean,
): Survey | undefined {
  const key = JSON.stringify([wishes.radio, wishes.languages, states]);
  const known = recall<Survey>(cacheFolder, key);
  if (known || !mayRead) return known;
  const survey = trySurvey({ file: states[0].path, audio: states.at(1)?.path }, wishes);
  for (const track of "media" in survey ? [survey.media.video, ...survey.media.sounds] : []) {
    const state = states.find(({ path }) => path === track?.path);
    if (track && state?.changed) track.fingerprint = fingerprintOfState(state);
  }
  remember(cacheFolder, key, survey);
  return survey;
}

/** Why the service wants even a stream that is fit for air to be encoded, if it does. */
function wishedChange(files: ClipFiles, media: Media, treatment: Treatment, hasLogo: boolean): string | undefined {
  if (isExcerpt(files)) return "it has in or out points";
  if (hasLogo && media.video) return "its service has a logo";
  const isLevelled = typeof treatment.loudness === "number" && media.sounds.length > 0;
  return isLevelled ? "its service sets a loudness" : undefined;
}

/** A service that was told to have pictures that no DVB receiver decodes gains nothing by encoding such pictures again. */
function flawOf(media: Media, { video }: Profile): string | undefined {
  if (!video || !media.video) return media.flaw;
  if (!receiverOf(video) && media.video.level === undefined) return undefined;
  return media.flaw ?? beyondServiceType(media.video, video);
}

function canKeepPictures({ video, hasFitPictures }: Media, profile: Profile): boolean {
  if (video?.pid === undefined || !hasFitPictures || !profile.video) return false;
  return (misfit({ video, sounds: [] }, profile) ?? beyondServiceType(video, profile.video)) === undefined;
}

/** What a clip of that service is made to. Music has no pictures, and is the same in every language. */
export function aimOf({ isMusic }: ClipFiles, profile: Profile, treatment: Treatment): [Profile, Treatment] {
  if (!isMusic) return [profile, treatment];
  return [{ audio: profile.audio }, { languages: treatment.languages.slice(0, 1), loudness: treatment.loudness }];
}

function assessFiles(files: ClipFiles, states: FileState[], isSettled: boolean, order: AssessmentOrder): Assessment {
  const { cacheFolder, readsLarge } = order;
  const [profile, treatment] = aimOf(files, order.profile, order.treatment);
  const wishes = { radio: !profile.video, languages: treatment.languages };
  const isFresh = states.some(({ changed }) => Math.abs(Date.now() - changed) < FRESH_MS);
  if (isFresh && !isSettled) return { verdict: "fresh" };
  const own = surveyOf(states, wishes, cacheFolder, readsLarge || !isLarge(states));
  if (!own) return { verdict: "large" };
  const media = "media" in own ? own.media : undefined;
  const logo = profile.video && treatment.logo && logoStateOf(treatment.logo.file);
  const hasLogo = logo !== undefined;
  const obstacle = "media" in own ? misfit(own.media, profile) : own.problem;
  const why = obstacle ?? (media && (flawOf(media, profile) ?? wishedChange(files, media, treatment, hasLogo)));
  if (why === undefined) return { verdict: "ready", media: media as Media };

  const target = cachePath(cacheFolder, JSON.stringify([states, logo]) + recipeOf(files, profile, treatment), "ts");
  const size = statSync(target, { throwIfNoEntry: false })?.size;
  if (size === undefined) {
    const isUntouched = !hasLogo && !isExcerpt(files) && !files.audio;
    const keepsPictures = isUntouched && media !== undefined && canKeepPictures(media, profile);
    const fallback = obstacle === undefined && !isExcerpt(files) ? media : undefined;
    const pictureSeconds = media?.video && media.duration / STAMP_HZ;
    return {
      verdict: "unfit",
      need: { why, target, keepsPictures, hasLogo, pictureSeconds, fallback },
      media,
      isFresh,
    };
  }
  // Its time of change is left out, because it only says when it was last used.
  const encodedStates = [{ path: target, size, changed: 0 }];
  const encoded = surveyOf(
    encodedStates,
    { ...wishes, isWhole: true },
    cacheFolder,
    readsLarge || !isLarge(encodedStates),
  );
  if (!encoded) return { verdict: "large" };
  if ("problem" in encoded) {
    rmSync(target, { force: true });
    return { verdict: "failed", why: `${files.file}: even when encoded, ${encoded.problem}` };
  }
  markUsed(target);
  return { verdict: "ready", media: encoded.media, target, tags: recallTags(target) };
}

/** The assessments of the first clips: of one at least, and of as many as a short time allows. */
export function assessClips(order: AssessmentOrder): Assessment[] {
  const deadline = performance.now() + BATCH_MS;
  const assessments: Assessment[] = [];
  for (const { files, isSettled } of order.clips) {
    let fingerprint: string | undefined;
    try {
      const states = statesOf(files);
      fingerprint = states.map(fingerprintOfState).join();
      assessments.push({ ...assessFiles(files, states, isSettled, order), fingerprint });
    } catch (error) {
      assessments.push({ verdict: "failed", why: explain(error), fingerprint });
    }
    if (performance.now() > deadline) break;
  }
  return assessments;
}
