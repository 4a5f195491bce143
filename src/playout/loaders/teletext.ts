import type { Cue } from "../../content/subtitles/cues.js";
import { readCues } from "../../content/subtitles/read.js";
import { type PageSet, readPages } from "../../content/teletext/read-pages.js";
import type { Warn } from "../../core/errors.js";
import { type PlaylistEntry, subtitlesOf } from "../library/playlist.js";

export function loadPages(
  { paths, previous }: { paths: string[]; previous: PageSet | undefined },
  warn: Warn,
): PageSet {
  return readPages(paths, { previous, warn });
}

export interface Subtitles {
  name: string;
  cues: Cue[];
}

/** Those of a clip, if it has any. */
export function loadSubtitles(entry: PlaylistEntry, warn: Warn): Subtitles | undefined {
  const name = subtitlesOf(entry);
  if (name === undefined) return undefined;
  return { name, cues: readCues(name, { warn }) };
}
