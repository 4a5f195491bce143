/** Turns the entries of a multiplex file, which may name folders and lists, into single clips. */
import { existsSync, readdirSync, statSync } from "node:fs";
import { join, parse, resolve } from "node:path";
import { DataError, UsageError, UserError, type Warn } from "../../core/errors.js";
import { Flaws, WHOLE_FILE } from "../../core/flaws.js";
import { languageNamed, shortestLanguageCode } from "../../io/code-pages.js";
import { reasonOf } from "../../io/system-error.js";
import { readTextFile } from "../../io/text-file.js";
import { defaultCacheFolder } from "./cache.js";
import { type DiskName, FileFinder } from "./file-names.js";
import type { ClipFiles } from "./media.js";
import { isMedia, isPicture, PathReader, timesIn, titleIn } from "./playlist-lines.js";

const MAX_LIST_SIZE = 4 << 20;
const MAX_CLIPS = 10_000;
/** Linux's, and three times that leaves room for percent signs. */
const MAX_LINE_LENGTH = 3 * 4096;
const LIST = /\.(m3u8?|txt)$/i;
/** In order of preference. */
const SUBTITLE_ENDINGS = ["srt", "vtt", "stl", "ass", "ssa"];
/** What follows a film's name: a language, a mark for the hard of hearing, and the ending. `hi` alone is Hindi. */
const SIDECAR = /^(?:\.(?!sdh\.|cc\.)([\w-]+))?(\.sdh|\.cc|\.hi)?\.(\w+)$/i;
const LANGUAGE_TAG = /^[a-z]{2,3}([-_]\w{2,4})?$/i;

/** What media libraries keep beside films and songs. */
const ARTWORK = /(^|[-_. ])(cover|folder|poster|fanart|banner|thumb|logo|albumart.*)$/i;

export interface PlaylistEntry extends ClipFiles {
  subtitles?: string;
  title?: string;
  description?: string;
  /** The first and last dates on which it is played, as `parseLocalDate` gives them. */
  from?: string;
  until?: string;
}

export interface PlaylistOptions {
  /** Makes anything that would be mended or skipped, and a listed file that is missing, a `DataError`. */
  strict?: boolean;
  /** An ISO 639 code. It chooses the code page of lists and file names that are not UTF-8. */
  language?: string;
  /** Where files whose names are not UTF-8 get links that are. */
  cacheFolder?: string;
  /** Leaves out the pictures in folders and lists, as for radio. */
  isSoundOnly?: boolean;
}

function finderFor({ cacheFolder = defaultCacheFolder(), language }: PlaylistOptions): FileFinder {
  return new FileFinder(resolve(cacheFolder, "names"), language);
}

/** A picture is no slide if it has a film's name, or is artwork in a folder of films or songs. */
function withoutArtwork(names: DiskName[]): DiskName[] {
  const films = new Set(names.filter(({ text }) => !isPicture(text)).map(({ text }) => parse(text).name));
  const isArtwork = (stem: string): boolean => films.has(stem) || (films.size > 0 && ARTWORK.test(stem));
  return names.filter(({ text }) => !isPicture(text) || !isArtwork(parse(text).name));
}

function fromFolder(folder: string, finder: FileFinder, flaws: Flaws): PlaylistEntry[] {
  const bytes = Buffer.from(join(resolve(folder), "/"));
  let names: DiskName[];
  try {
    names = finder.namesIn(bytes).filter(({ text }) => isMedia(text) && !text.startsWith("."));
  } catch (error) {
    throw new UsageError(`cannot read the folder ${folder}: ${reasonOf(error)}`);
  }
  const { compare } = new Intl.Collator("en", { numeric: true });
  return withoutArtwork(names)
    .sort((a, b) => compare(a.text, b.text))
    .flatMap((name) => {
      if (name.bytes.equals(Buffer.from(name.text))) return { file: join(folder, name.text) };
      return skippingErrors(WHOLE_FILE, flaws, () => [{ file: finder.pathOf(bytes, name) }]) ?? [];
    });
}

function skippingErrors<T>(line: number, flaws: Flaws, job: () => T): T | undefined {
  try {
    return job();
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
    flaws.add(line, error.message, "skipped");
    return undefined;
  }
}

/** A file to a line. Lines that start with # are comments, but `#EXTINF:SECONDS,TITLE` names the next clip. */
export function parsePlaylist(
  text: string,
  name: string,
  flaws: Flaws = new Flaws(),
  options: PlaylistOptions = {},
): PlaylistEntry[] {
  const reader = new PathReader(name, finderFor(options), flaws, options.strict);
  const entries: PlaylistEntry[] = [];
  let title: string | undefined;
  let times: ReturnType<typeof timesIn> = {};
  let lineCount = 0;
  let entryLine = 1;
  for (const [index, raw] of text.split("\n").entries()) {
    const content = raw.replace("\x1a", "").trim().slice(0, MAX_LINE_LENGTH);
    if (/^#EXTINF:/i.test(content)) title = titleIn(content);
    if (content.startsWith("#")) times = { ...times, ...timesIn(content) };
    if (content === "" || content.startsWith("#")) continue;
    if (++lineCount > MAX_CLIPS)
      throw new DataError(`${name}:${index + 1}: the list is above the limit of ${MAX_CLIPS} clips`);
    const file = skippingErrors(index + 1, flaws, () => reader.fileOf(content.replace(/^"(.*)"$/, "$1"), index + 1));
    if (file) entries.push(withOwnTimes({ file, title, ...times }));
    flaws.tie(entryLine, index + 1);
    entryLine = index + 2;
    title = undefined;
    times = {};
  }
  if (entries.length === 0 && lineCount > 0) throw flaws.nothingUsable(name, "lists no clips");
  return entries;
}

/** Whether it is a list or a folder, or is missing and may well come back as one. */
export function mayBeList(path: string): boolean {
  return isListOfClips(path) || (!existsSync(path) && !isMedia(path));
}

/** Whether a change to it changes the list of clips. */
export function isListOfClips(path: string): boolean {
  return LIST.test(path) || (existsSync(path) && statSync(path).isDirectory());
}

/** An entry with only the times that apply to its kind of file, so that no other makes it a different clip. */
export function withOwnTimes(entry: PlaylistEntry): PlaylistEntry {
  const { duration, ...film } = entry;
  return isPicture(entry.file) ? entry : film;
}

/** What is said of a list or a folder holds for each clip in it, unless the list says otherwise. */
function inheriting(clip: PlaylistEntry, { file, audio, subtitles, title, ...shared }: PlaylistEntry): PlaylistEntry {
  return withOwnTimes({ ...shared, ...clip });
}

export function expandEntries(
  entries: readonly PlaylistEntry[],
  warn: Warn,
  options: PlaylistOptions = {},
): PlaylistEntry[] {
  const clips = entries.flatMap((entry) => {
    const { file } = entry;
    if (!isListOfClips(file)) return withOwnTimes(entry);
    const flaws = new Flaws();
    const listed = LIST.test(file)
      ? parsePlaylist(readTextFile(file, MAX_LIST_SIZE, { language: options.language, flaws }), file, flaws, options)
      : fromFolder(file, finderFor(options), flaws);
    flaws.report(file, { warn, strict: options.strict });
    return listed
      .filter((clip) => !(options.isSoundOnly && isPicture(clip.file)))
      .map((clip) => inheriting(clip, entry));
  });
  if (clips.length > MAX_CLIPS)
    throw new DataError(`a playlist of ${clips.length} clips is above the limit of ${MAX_CLIPS}`);
  return clips;
}

export function titleOf({ file, title }: PlaylistEntry): string {
  return title ?? parse(file).name.replaceAll("_", " ");
}

interface Sidecar {
  /** ISO 639, if its name gives one. */
  tag: string | undefined;
  /** Lower is better. */
  rank: number;
}

/** What a file's name says, if it is that of subtitles for the clip. */
function sidecarNamed(name: string, clip: string): Sidecar | undefined {
  const stem = parse(clip).name;
  if (!name.startsWith(`${stem}.`)) return undefined;
  const [, language, hardOfHearing, ending = ""] = SIDECAR.exec(name.slice(stem.length)) ?? [];
  const format = SUBTITLE_ENDINGS.indexOf(ending.toLowerCase());
  if (format < 0) return undefined;
  const tag = language && !LANGUAGE_TAG.test(language) ? languageNamed(language) : language;
  if (language && !tag) return undefined;
  return { tag, rank: format + (hardOfHearing ? SUBTITLE_ENDINGS.length : 0) };
}

/** The entry's own subtitles; or else a file of that name beside the clip, if it would be taken for them in any language. */
export function subtitlesCalled(name: string, { file, subtitles }: PlaylistEntry): string | undefined {
  return subtitles ?? (sidecarNamed(name, file) && join(parse(file).dir, name));
}

/**
 * The entry's own, or else a file beside the clip: `film.en.srt` if the language is English, then `film.srt`. It reads
 * the clip's folder.
 * @param language an ISO 639 code. Without it, a file in any language comes last.
 * @param takesUnlabelled whether the entry's own and `film.srt` may be taken to be in that language
 */
export function subtitlesOf(
  { file, subtitles }: PlaylistEntry,
  language?: string,
  takesUnlabelled = true,
): string | undefined {
  if (subtitles && takesUnlabelled) return subtitles;
  const { dir } = parse(file);
  const wanted = language && shortestLanguageCode(language);
  const candidates = namesBeside(dir).flatMap((name) => {
    const sidecar = sidecarNamed(name, file);
    if (!sidecar) return [];
    const { tag, rank } = sidecar;
    if (!tag && !takesUnlabelled) return [];
    if (tag && wanted && shortestLanguageCode(tag) !== wanted) return [];
    const isPreferred = wanted ? tag !== undefined : tag === undefined;
    return { path: join(dir, name), rank: rank + (isPreferred ? 0 : 2 * SUBTITLE_ENDINGS.length) };
  });
  return candidates.sort((a, b) => a.rank - b.rank).find(({ path }) => existsSync(path))?.path;
}

function namesBeside(folder: string): string[] {
  try {
    return readdirSync(folder || ".").sort();
  } catch {
    // Then the clip is gone too, and that is said when it is to be played.
    return [];
  }
}
