/** Which of a file's tracks a service sends for a language. */
import { shortestLanguageCode } from "../../io/code-pages.js";

export interface TrackLabel {
  /** ISO 639, as the file has it. */
  language?: string;
  isDefault?: boolean;
  /** Audio description, a commentary, or anything else that is not the programme as most people want it. */
  isSpecial?: boolean;
  /** Of subtitles: whether they translate only signs and foreign speech. */
  isPartial?: boolean;
}

/** Undetermined, several, uncoded, no speech; and broadcasters' code for the original language. */
const NO_LANGUAGE = ["und", "mul", "mis", "zxx", "qaa"];
/** Broadcasters label audio description with these in place of a language. */
const DESCRIPTION_CODES = ["nar", "qad"];

function languageOf({ language = "und" }: TrackLabel): string | undefined {
  return NO_LANGUAGE.includes(language.toLowerCase()) ? undefined : shortestLanguageCode(language);
}

function isSpecial({ isSpecial, language = "" }: TrackLabel): boolean {
  return isSpecial === true || DESCRIPTION_CODES.includes(language.toLowerCase());
}

/**
 * From the best: that language, no stated language, the service's other languages in their order, any other. Among
 * equals the file's default is first. Special tracks come after all the rest, and partial ones after those.
 */
export function rankSounds<Track extends TrackLabel>(
  tracks: readonly Track[],
  wanted: string,
  languages: readonly string[],
): Track[] {
  const order = [shortestLanguageCode(wanted), undefined, ...languages.map(shortestLanguageCode)];
  const placeOf = (track: Track): number => {
    const place = order.indexOf(languageOf(track));
    return place < 0 ? order.length : place;
  };
  return tracks.toSorted(
    (a, b) =>
      Number(a.isPartial ?? false) - Number(b.isPartial ?? false) ||
      Number(isSpecial(a)) - Number(isSpecial(b)) ||
      placeOf(a) - placeOf(b) ||
      Number(b.isDefault ?? false) - Number(a.isDefault ?? false),
  );
}

/** Subtitles in another language are of no use. @param takesUnlabelled whether those in no stated language will do */
export function chooseSubtitles<Track extends TrackLabel>(
  tracks: readonly Track[],
  wanted: string,
  takesUnlabelled: boolean,
): Track | undefined {
  const own = tracks.filter((track) => languageOf(track) === shortestLanguageCode(wanted));
  const unlabelled = takesUnlabelled ? tracks.filter((track) => languageOf(track) === undefined) : [];
  return rankSounds(own.length > 0 ? own : unlabelled, wanted, []).at(0);
}
