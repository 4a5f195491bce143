/** What is common to all drawing by ffmpeg's libass. */
import type { Warn } from "../../core/errors.js";

/** Chinese, Japanese and Thai have no spaces to break at. So many of their characters fit a line. */
const LONGEST_WORD = 24;
const UNSPACED = /[\p{Script=Han}\p{Script=Hiragana}\p{Script=Katakana}\p{Script=Thai}\p{Script=Khmer}\p{Script=Lao}]/u;
/** In other scripts, what is as long as a line has to be broken all the same. */
const OVERLONG_WORD = /\S{40}(?=[^\s\p{M}])/gu;
const RIGHT_TO_LEFT = /[\p{Script=Arabic}\p{Script=Hebrew}\p{Script=Syriac}\p{Script=Thaana}]/u;
const RIGHT_TO_LEFT_MARK = "\u200f";
/** More than a subtitle can show. */
export const MAX_CHARACTERS = 600;

function breakable(line: string): string {
  if (!UNSPACED.test(line)) return line.replace(OVERLONG_WORD, "$&\n");
  let run = "";
  let broken = "";
  for (const { segment } of new Intl.Segmenter("und", { granularity: "word" }).segment(line)) {
    const isFull = run.replace(/\p{M}/gu, "").length + segment.length > LONGEST_WORD && !/^\p{P}/u.test(segment);
    if (isFull) broken += " ";
    run = isFull || segment === " " ? segment : run + segment;
    broken += segment;
  }
  return broken;
}

/** By most of its words. Its first letter would decide otherwise, and that may be of a name in another script. */
function isRightToLeft(text: string): boolean {
  const words = text.match(/\p{L}[\p{L}\p{M}]*/gu) ?? [];
  return 2 * words.filter((word) => RIGHT_TO_LEFT.test(word)).length > words.length;
}

/** Braces and backslashes in the text stay text. A word joiner parts a backslash from what would make it a command. */
export function assText(lines: readonly string[]): string {
  const escaped = (line: string): string =>
    line
      .replace(/\p{Cc}/gu, " ")
      .replaceAll("\\", "\\\u2060")
      .replaceAll("{", "\\{");
  const text = lines.join("\n").slice(0, MAX_CHARACTERS);
  const mark = isRightToLeft(text) ? RIGHT_TO_LEFT_MARK : "";
  return text
    .split("\n")
    .flatMap((line) => breakable(line).split("\n"))
    .map((line) => mark + escaped(line))
    .join("\\N");
}

/** Gathers from ffmpeg's log the characters that no font has. */
export class MissingGlyphs {
  private readonly missing = new Set<string>();

  readonly take = (line: string): void => {
    const code = /failed to find any fallback with glyph 0x([\dA-F]+)/i.exec(line)?.[1];
    if (code) this.missing.add(String.fromCodePoint(Number.parseInt(code, 16)));
  };

  report(warn: Warn): void {
    const shown = [...this.missing].filter((character) => /[^\p{C}]/u.test(character)).slice(0, 5);
    if (shown.length > 0) warn(`no installed font has ${shown.join(" ")}; install one that has, such as Noto Sans`);
  }
}
