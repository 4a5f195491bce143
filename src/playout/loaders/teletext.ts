import { readCues } from "../../content/subtitles/read.js";
import { type PageSet, readPages } from "../../content/teletext/read-pages.js";
import { layOutSubtitles, type SubtitleLayout } from "../../content/teletext/subtitles.js";
import type { Warn } from "../../core/errors.js";
import { type PlaylistEntry, subtitlesOf } from "../library/playlist.js";

export function loadPages(
  { paths, ...options }: { paths: string[]; previous: PageSet | undefined; strict?: boolean; languageHint: string },
  warn: Warn,
): PageSet {
  return readPages(paths, { ...options, warn });
}

/** Those of a clip, if it has any. */
export function loadSubtitles(entry: PlaylistEntry, warn: Warn): SubtitleLayout | undefined {
  const name = subtitlesOf(entry);
  if (name === undefined) return undefined;
  return layOutSubtitles(readCues(name, { warn }), { name, warn });
}
