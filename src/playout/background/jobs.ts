/** All the work that may take long or block. Each job takes and gives plain data, so that any thread can do it. */

import { createHash } from "node:crypto";
import type { Warn } from "../../core/errors.js";
import { appearanceOf } from "../../io/appearance.js";
import { appendAsRun } from "../as-run-file.js";
import { assessClips, trySurvey } from "../library/assess.js";
import { makeCacheFolder, rememberTags, trimCache } from "../library/cache.js";
import { chooseFormat } from "../library/format.js";
import { loadLogo } from "../library/logo.js";
import { drawMessage } from "../library/message-card.js";
import { loadApplication, loadEvents, loadFirmware } from "../loaders/carousels.js";
import { loadGuide } from "../loaders/guide.js";
import { loadEntries, loadList } from "../loaders/list.js";
import { loadSettings } from "../loaders/settings.js";
import { loadSubtitles, prepareSubtitles } from "../loaders/subtitles.js";
import { loadPages } from "../loaders/teletext.js";
import { checkOutputFiles } from "../overwrite-guard.js";
import { readState, writeState } from "../state-file.js";

const JOBS = {
  appendAsRun,
  assessClips,
  checkOutputFiles,
  chooseFormat,
  drawMessage,
  loadApplication,
  loadEntries,
  loadEvents,
  loadFirmware,
  loadGuide,
  loadList,
  loadLogo,
  loadPages,
  loadSettings,
  loadSubtitles,
  lookAt: (paths: readonly string[]) => createHash("sha1").update(appearanceOf(paths)).digest("base64"),
  makeCacheFolder,
  prepareSubtitles,
  readState,
  rememberTags,
  surveyTrial: (file: string) => trySurvey({ file }, { radio: false, languages: [], isWhole: true }),
  trimCache,
  writeState,
};

export type JobName = keyof typeof JOBS;
export type JobOrder<Name extends JobName> = Parameters<(typeof JOBS)[Name]>[0];
export type JobResult<Name extends JobName> = { [Each in JobName]: Awaited<ReturnType<(typeof JOBS)[Each]>> }[Name];

/** A job that runs an outside program gives a promise. */
export async function runJob<Name extends JobName>(
  name: Name,
  order: JobOrder<Name>,
  warn: Warn,
): Promise<JobResult<Name>> {
  const job = JOBS[name] as (order: JobOrder<Name>, warn: Warn) => JobResult<Name>;
  return await job(order, warn);
}
