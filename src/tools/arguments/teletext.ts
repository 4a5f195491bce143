/** The command-line values that the teletext and subtitle tools share. */

import { characterSetFor } from "../../content/teletext/character-sets.js";
import { NO_PAGE } from "../../content/teletext/packets.js";
import { parsePageNumber } from "../../content/teletext/page.js";
import { UsageError } from "../../core/errors.js";
import { decimal, integer, text, type Value, value } from "../../io/command-line/values.js";

export const pageNumber: Value<number> = value("a page, from 100 to 8FE", (word) => {
  const number = parsePageNumber(word);
  if (!number || (number & 255) === NO_PAGE) throw new UsageError(`"${word}" is not a page from 100 to 8FE`);
  return number;
});

export const language: Value<string | undefined> = value(
  "an ISO 639 code, such as de or fra (default: chosen from the text)",
  (word) => {
    // It throws if teletext has no set for the language. The word itself is kept, because it also names a code page.
    characterSetFor(word);
    return word;
  },
)
  .called("CODE")
  .optional();

export const subtitleEncoding: Value<string | undefined> = text
  .about("of a file with no byte-order mark (default: UTF-8, else the language's code page)")
  .optional();

export const subtitleTiming = {
  pts: integer(0).about("the time stamp of the video's first picture").called("TICKS").default(3600),
  lead: integer(0, 10000).about("the video's start-up delay, as pesvideo2ts reports it").called("MS").default(0),
  duration: decimal(0, 1e9).about("how long the stream lasts (default: to the last cue)").called("SECONDS").optional(),
};
