/** Turns the entries of a multiplex file, which may name folders and lists, into single clips. */
import { existsSync, readdirSync, statSync } from "node:fs";
import { dirname, join, parse, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { DataError, UsageError, type Warn } from "../../core/errors.js";
import { reasonOf } from "../../io/system-error.js";
import { readTextFile } from "../../io/text-file.js";

const MAX_LIST_SIZE = 4 << 20;
const MAX_CLIPS = 10_000;
const LIST = /\.(m3u8?|txt)$/i;
const MEDIA =
  /\.(ts|m2ts|mts|mp4|m4v|mkv|mov|avi|webm|mpg|mpeg|vob|wmv|flv|mxf|ogv|m2v|mpv|264|h264|265|h265|hevc|es|mp2|mp3|m4a|aac|ac3|eac3|flac|ogg|opus|wav|wma)$/i;

export interface PlaylistEntry {
  file: string;
  audio?: string;
  subtitles?: string;
  title?: string;
}

function fromFolder(folder: string): PlaylistEntry[] {
  try {
    const names = readdirSync(folder).filter((name) => MEDIA.test(name) && !name.startsWith("."));
    return names.sort(new Intl.Collator("en", { numeric: true }).compare).map((name) => ({ file: join(folder, name) }));
  } catch (error) {
    throw new UsageError(`cannot read the folder ${folder}: ${reasonOf(error)}`);
  }
}

function pathOfUrl(url: string): string | undefined {
  try {
    return fileURLToPath(url);
  } catch {
    return undefined;
  }
}

/** A list saved on Windows has backslashes between its folders. */
function pathIn(folder: string, written: string): string {
  const path = resolve(folder, written);
  return written.includes("\\") && !existsSync(path) ? resolve(folder, written.replaceAll("\\", "/")) : path;
}

/** A file to a line. Lines that start with # are comments, but `#EXTINF:SECONDS,TITLE` names the next clip. */
export function parsePlaylist(text: string, name: string): PlaylistEntry[] {
  let title: string | undefined;
  return text.split("\n").flatMap((raw, index) => {
    const line = raw.trim();
    if (/^#EXTINF:/i.test(line)) title = line.slice(line.indexOf(",") + 1 || line.length).trim() || undefined;
    if (line === "" || line.startsWith("#")) return [];
    const written = line.replace(/^"(.*)"$/, "$1");
    const file = /^\w+:\/\//.test(written) ? pathOfUrl(written) : pathIn(dirname(name), written);
    if (!file) throw new DataError(`${name}:${index + 1}: a playlist holds files, not addresses`);
    const entry = { file, title };
    title = undefined;
    return entry;
  });
}

/** Whether it is a list or a folder, or is missing and may well come back as one. */
export function mayBeList(path: string): boolean {
  return isListOfClips(path) || (!existsSync(path) && !MEDIA.test(path));
}

/** Whether a change to it changes the list of clips. */
export function isListOfClips(path: string): boolean {
  return LIST.test(path) || (existsSync(path) && statSync(path).isDirectory());
}

export function expandEntries(entries: readonly PlaylistEntry[], warn: Warn): PlaylistEntry[] {
  const clips = entries.flatMap((entry) => {
    if (!isListOfClips(entry.file)) return entry;
    return LIST.test(entry.file)
      ? parsePlaylist(readTextFile(entry.file, MAX_LIST_SIZE, { warn }), entry.file)
      : fromFolder(entry.file);
  });
  if (clips.length > MAX_CLIPS)
    throw new DataError(`a playlist of ${clips.length} clips is above the limit of ${MAX_CLIPS}`);
  return clips;
}

export function titleOf({ file, title }: PlaylistEntry): string {
  return title ?? parse(file).name.replaceAll("_", " ");
}

export function subtitlesOf({ file, subtitles }: PlaylistEntry): string | undefined {
  const { dir, name } = parse(file);
  return (
    subtitles ?? ["srt", "vtt", "SRT", "VTT"].map((extension) => join(dir, `${name}.${extension}`)).find(existsSync)
  );
}
