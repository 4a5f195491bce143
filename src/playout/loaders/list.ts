import { createHash } from "node:crypto";
import type { Warn } from "../../core/errors.js";
import { statesOf } from "../library/assess.js";
import { expandEntries, isListOfClips, type PlaylistEntry, type PlaylistOptions } from "../library/playlist.js";

export interface LoadedList {
  /** Absent if they are those that were known. */
  entries?: PlaylistEntry[];
  digest: string;
}

/** The clips that a folder or a list stands for. @param known the digest of an earlier load */
export function loadList(
  { entry, known, options }: { entry: PlaylistEntry; known: string | undefined; options: PlaylistOptions },
  warn: Warn,
): LoadedList {
  // What is not there is reported here, and not taken for a clip.
  if (!isListOfClips(entry.file)) statesOf(entry);
  const entries = expandEntries([entry], warn, options);
  const digest = createHash("sha1").update(JSON.stringify(entries)).digest("base64");
  return { digest, entries: digest === known ? undefined : entries };
}

/** The clips that several entries stand for. */
export function loadEntries(
  { entries, options }: { entries: PlaylistEntry[]; options: PlaylistOptions },
  warn: Warn,
): PlaylistEntry[] {
  return expandEntries(entries, warn, options);
}
