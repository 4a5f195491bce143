import type { SubtitleDisplay } from "../../content/subtitles/dvb-display.js";
import { type MeasuredSet, measured } from "../../content/subtitles/dvb-sender.js";
import { layOutSubtitles, type SubtitleLayout } from "../../content/teletext/subtitles.js";
import { explain } from "../../core/condition.js";
import type { Warn } from "../../core/errors.js";
import { shortestLanguageCode } from "../../io/code-pages.js";
import { findCues, findDisplaySets, type SubtitleSearch } from "../library/clip-subtitles.js";
import type { PlaylistEntry } from "../library/playlist.js";

/** The subtitles that a service sends. */
export interface SubtitleWishes {
  /** The service's own, which is that of its teletext. */
  language: string;
  hasTeletext: boolean;
  bitmapLanguages: string[];
  display: SubtitleDisplay;
  cacheFolder: string;
  isBackground: boolean;
  strict?: boolean;
}

/** In the time of the clip's file, whatever its in point. */
export interface ClipSubtitles {
  teletext: SubtitleLayout | undefined;
  /** For each language. */
  bitmaps: MeasuredSet[][];
  /** Why some are missing. */
  problems: string[];
}

export interface SubtitleOrder {
  entry: PlaylistEntry;
  wishes: SubtitleWishes;
}

/** Each language fails alone. */
export async function loadSubtitles({ entry, wishes }: SubtitleOrder, warn: Warn): Promise<ClipSubtitles> {
  const { hasTeletext, bitmapLanguages, display, cacheFolder, isBackground, strict } = wishes;
  const loaded: ClipSubtitles = { teletext: undefined, bitmaps: [], problems: [] };
  const note = (error: unknown): undefined => void loaded.problems.push(explain(error));
  const searchFor = (language: string, isMain: boolean): SubtitleSearch => ({
    entry,
    language,
    isMain,
    cacheFolder,
    isBackground,
    strict,
    warn,
  });
  if (hasTeletext) {
    loaded.teletext = await findCues(searchFor(wishes.language, true))
      .then(({ name, cues }) => (cues.length > 0 ? layOutSubtitles(cues, { name, warn }) : undefined))
      .catch(note);
  }
  const isOwn = (language: string): boolean => shortestLanguageCode(language) === shortestLanguageCode(wishes.language);
  const main = bitmapLanguages.find(isOwn) ?? bitmapLanguages.at(0);
  for (const language of bitmapLanguages) {
    const sets = await findDisplaySets(searchFor(language, language === main), display).catch(note);
    loaded.bitmaps.push(measured(sets ?? [], display));
  }
  return loaded;
}

/** Fills the cache for a clip that is coming. What is wrong is said when it plays. */
export async function prepareSubtitles(order: SubtitleOrder): Promise<void> {
  await loadSubtitles(order, () => {});
}
