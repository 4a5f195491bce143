/** Chooses what to take from an HLS master playlist. RFC 8216, 4.3.4. */
import { languageCode } from "../../core/languages.js";

const MAX_LANGUAGES = 32;

/**
 * ffmpeg's arguments for the variant of the highest rate, with its sound in every language; undefined if the playlist
 * has no variants. ffmpeg numbers them as programmes, in the playlist's order.
 */
export function bestVariantWords(playlist: string): string[] | undefined {
  const lines = playlist.split(/[\r\n]+/);
  const rates = lines
    .filter((line) => line.startsWith("#EXT-X-STREAM-INF:"))
    .map((line) => Number(/[:,] *BANDWIDTH=(\d+)/.exec(line)?.[1] ?? 0));
  if (rates.length === 0) return undefined;
  const best = rates.indexOf(rates.reduce((most, rate) => Math.max(most, rate)));
  const tags = lines
    .filter((line) => line.startsWith("#EXT-X-MEDIA:"))
    .flatMap((line) => /[:,] *LANGUAGE="([\w-]{2,35})"/.exec(line)?.[1] ?? []);
  // A playlist has tags such as de-AT, and ffmpeg leaves out of a PMT any that is not three letters.
  const languages = [...new Set(tags)].slice(0, MAX_LANGUAGES).flatMap((tag) => {
    const code = languageCode(tag);
    return code ? [`-metadata:s:m:language:${tag}`, `language=${code}`] : [];
  });
  return ["-map", `0:p:${best}:V:0?`, "-map", `0:p:${best}:a?`, ...languages];
}
