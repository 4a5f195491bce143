/** The kinds of value that settings of every group have. */
import { resolve } from "node:path";
import { UsageError } from "../../core/errors.js";
import { bitRate, choice, integer, text, value } from "../../io/command-line/values.js";
import { hasScheme } from "../../io/stream-address.js";
import { mapped, type Setting, scalar } from "./settings.js";

export const words = scalar(text, { type: ["string", "number"] });
export const path = mapped(words, (name, folder) => {
  if (hasScheme(name))
    throw new UsageError("this takes a file, not an address; a live stream is a service's feed, in a multiplex file");
  return resolve(folder, name);
});
export const rate = scalar(bitRate, { type: ["number", "string"] });
export const whole = (minimum: number, maximum: number): Setting<number> =>
  scalar(integer(minimum, maximum), { type: "integer", minimum, maximum });
export const oneOf = <const Word extends string>(...options: Word[]): Setting<Word> =>
  scalar(choice(...options), { enum: options });
export const matching = (pattern: RegExp, what: string): Setting<string> =>
  scalar(
    value(what, (word) => {
      if (!pattern.test(word)) throw new UsageError(`"${word}" is not ${what}`);
      return word;
    }),
    { type: ["string", "number"], pattern: pattern.source },
  );
export const language = mapped(matching(/^[A-Za-z]{3}$/, "a three-letter ISO 639-2 code, such as eng"), (code) =>
  code.toLowerCase(),
);
