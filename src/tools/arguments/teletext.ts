/** The command-line values that the teletext tools share. */

import { characterSetFor } from "../../content/teletext/character-sets.js";
import { NO_PAGE } from "../../content/teletext/packets.js";
import { parsePageNumber } from "../../content/teletext/page.js";
import { UsageError } from "../../core/errors.js";
import { type Value, value } from "../../io/command-line/values.js";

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
