/** Refuses an output that would destroy an input. It blocks, so on air it is a job. */

import { realpathSync, statSync } from "node:fs";
import { basename, dirname, join, sep } from "node:path";
import { UsageError } from "../core/errors.js";
import { pathsOf } from "./library/media.js";
import { type PlaylistEntry, subtitlesCalled } from "./library/playlist.js";
import { feedsOf } from "./settings/feed-settings.js";
import { type MultiplexSettings, namedEntries, outputsOf } from "./settings/multiplex-file.js";

/** The same for every name of one regular file; undefined for anything else. */
function identityOf(path: string): string | undefined {
  try {
    const status = statSync(path);
    return status.isFile() ? `${status.dev}:${status.ino}` : undefined;
  } catch {
    return undefined;
  }
}

/** With links followed, as far as it exists. */
function placeOf(path: string): string {
  try {
    return realpathSync(path);
  } catch {
    return dirname(path) === path ? path : join(placeOf(dirname(path)), basename(path));
  }
}

function namedFiles({
  guide,
  firmware,
  services,
  as_run,
  announcements = [],
}: MultiplexSettings): (string | undefined)[] {
  const ofServices = services.flatMap(({ teletext = [], hbbtv, biss, filler, logo }) => [
    ...teletext,
    ...[hbbtv?.events, hbbtv?.fire, biss?.file, biss?.id_file, filler, logo?.file],
  ]);
  return [
    guide,
    firmware?.image,
    as_run,
    ...announcements.flatMap(pathsOf),
    ...ofServices,
    ...services.flatMap(feedsOf).map(({ from }) => from),
  ];
}

export function outputFilesOf(settings: MultiplexSettings): string[] {
  return outputsOf(settings).flatMap((to) => ("path" in to && to.path !== "-" ? to.path : []));
}

export interface FilesInUse {
  settings: MultiplexSettings;
  clips: readonly PlaylistEntry[];
  /** Further inputs, such as the multiplex file. */
  others: readonly string[];
}

export function checkOutputFiles({ settings, clips, others }: FilesInUse): void {
  const outputs = outputFilesOf(settings);
  const refuse = (path: string, why: string): never => {
    throw new UsageError(`${path} ${why}; send the stream somewhere else`);
  };
  if (outputs.length === 0) return;
  const written = settings.services.flatMap(namedEntries);
  const named = [...others, ...namedFiles(settings), ...written.flatMap(pathsOf)].filter((path) => path !== undefined);
  const entries = [...written, ...clips];
  const isInside = (place: string, folder: string | undefined): boolean =>
    folder !== undefined && place.startsWith(placeOf(folder) + sep);
  for (const [index, path] of outputs.entries()) {
    const identity = identityOf(path);
    const place = placeOf(path);
    const isDevice = statSync(place, { throwIfNoEntry: false })?.isCharacterDevice() ?? false;
    if (isDevice) continue;
    if (outputs.slice(0, index).some((other) => placeOf(other) === place)) refuse(path, "is named as an output twice");
    const isSameFile = (input: string | undefined): boolean => input !== undefined && identityOf(input) === identity;
    const isClipFile = (entry: PlaylistEntry): boolean =>
      [...pathsOf(entry), subtitlesCalled(basename(place), entry)].some(isSameFile);
    const isPage =
      identity &&
      /\.(ttix?|txt)$/i.test(path) &&
      settings.services.some(({ teletext = [] }) => teletext.some((folder) => isInside(place, folder)));
    if (
      named.some((input) => placeOf(input) === place) ||
      isPage ||
      (identity && (named.some(isSameFile) || entries.some(isClipFile)))
    )
      refuse(path, "is an input too, and would be overwritten");
    if (settings.services.some(({ hbbtv }) => isInside(place, hbbtv?.folder)))
      refuse(path, "is in an application's folder, which is an input too");
  }
}
