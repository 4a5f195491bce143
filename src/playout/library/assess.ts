/** Works out what stands between a clip's files and the air. It reads the disk, so it runs in the background. */
import { rmSync, type Stats, statSync } from "node:fs";
import { explain } from "../../core/condition.js";
import { DataError, UsageError } from "../../core/errors.js";
import { reasonOf } from "../../io/system-error.js";
import { misfit, type Profile } from "../settings/profile.js";
import { cachePath, markUsed, recall, remember } from "./cache.js";
import { encoderWords } from "./encoder.js";
import { type ClipFiles, fingerprintOf, type Media, pathsOf } from "./media.js";
import { surveyClip } from "./survey.js";

/** More than this takes long enough to read that it gets a job of its own. */
export const SMALL_CLIP_BYTES = 8 << 20;
/** A file that was written to this recently may be an upload in progress. */
const FRESH_MS = 5000;
/** A batch reports after this long, so that its first clips go on air while the rest are read. */
const BATCH_MS = 150;

/** A survey, or why the files are of no use as they are. */
export type Survey = { media: Media } | { problem: string };

/** `fingerprint` is that of the files as they were found; it is absent if they were not. */
export type Assessment = { fingerprint?: string } & (
  | { verdict: "ready"; media: Media; target?: string }
  | { verdict: "unfit"; why: string; target: string; media?: Media; isFresh: boolean }
  | { verdict: "large" | "fresh" }
  | { verdict: "failed"; why: string }
);

export interface AssessmentOrder {
  /** A clip is settled if it has been seen not to change for a while, or if there is no time to wait for that. */
  clips: { files: ClipFiles; isSettled: boolean }[];
  profile: Profile;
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
export function trySurvey(files: ClipFiles, radio: boolean, limit: number = Number.POSITIVE_INFINITY): Survey {
  try {
    return { media: surveyClip(files, radio, limit) };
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
  radio: boolean,
  cacheFolder: string,
  mayRead: boolean,
): Survey | undefined {
  const key = `${radio} ${JSON.stringify(states)}`;
  const known = recall<Survey>(cacheFolder, key);
  if (known || !mayRead) return known;
  const survey = trySurvey({ file: states[0].path, audio: states.at(1)?.path }, radio);
  for (const track of "media" in survey ? [survey.media.video, survey.media.audio] : []) {
    const state = states.find(({ path }) => path === track?.path);
    if (track && state?.changed) track.fingerprint = fingerprintOfState(state);
  }
  remember(cacheFolder, key, survey);
  return survey;
}

function assessFiles(files: ClipFiles, states: FileState[], isSettled: boolean, order: AssessmentOrder): Assessment {
  const { profile, cacheFolder, readsLarge } = order;
  const radio = !profile.video;
  const isFresh = states.some(({ changed }) => Math.abs(Date.now() - changed) < FRESH_MS);
  if (isFresh && !isSettled) return { verdict: "fresh" };
  const own = surveyOf(states, radio, cacheFolder, readsLarge || !isLarge(states));
  if (!own) return { verdict: "large" };
  const media = "media" in own ? own.media : undefined;
  const why = "media" in own ? misfit(own.media, profile) : own.problem;
  if (why === undefined) return { verdict: "ready", media: media as Media };

  const target = cachePath(cacheFolder, JSON.stringify(states) + encoderWords(files, profile).join(" "), "ts");
  const size = statSync(target, { throwIfNoEntry: false })?.size;
  if (size === undefined) return { verdict: "unfit", why, target, media, isFresh };
  // Its time of change is left out, because it only says when it was last used.
  const encodedStates = [{ path: target, size, changed: 0 }];
  const encoded = surveyOf(encodedStates, radio, cacheFolder, readsLarge || !isLarge(encodedStates));
  if (!encoded) return { verdict: "large" };
  if ("problem" in encoded) {
    rmSync(target, { force: true });
    return { verdict: "failed", why: `${files.file}: even when encoded, ${encoded.problem}` };
  }
  markUsed(target);
  return { verdict: "ready", media: encoded.media, target };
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
