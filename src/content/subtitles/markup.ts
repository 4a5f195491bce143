/** The tags and references in the text of SubRip and WebVTT. */
import type { Flaws } from "../../core/flaws.js";
import { characterNumbered, htmlEntity, numberOf, REFERENCE } from "../entities.js";
import { COLOURS } from "../teletext/page.js";
import { colourCode } from "./cues.js";

const STYLES = /^(?:[biuscv]|font|lang|ruby|rb|rt|rp|span)$/i;
const TAG = /<\/?([a-z][a-z\d]{0,20})(?:[ .=:][^<>]{0,200}|\/)?>/gi;
/** A time inside a cue; and the style codes of ASS and MicroDVD, which converters leave in. */
const OTHER_CODES = /<[\d:.]{5,15}>|\{(?:\\|[ycfsp]:)[^{}]{0,200}\}/gi;
/** SubRip's other way to write its styles, and the usual way after a translation program has put spaces in. */
const LOOSE_STYLES = /\{\/?[biu]\}|< ?\/? ?[biu] ?>/gi;
/** How a word is spoken, in small letters above it. Its end tag may be left out. */
const RUBY_TEXT = /<r[tp](?:[ .][^<>]{0,200})?>(?:[^<]{1,200}|<\/?[biuc](?:\.[^<>]{0,50})?>){0,8}/gi;

/** One line of a file, as the lines that are shown. */
export function withoutMarkup(text: string, line: number, flaws: Flaws): string[] {
  return text
    .replace(RUBY_TEXT, () => {
      flaws.add(line, "ruby text, which teletext cannot show", "dropped");
      return "";
    })
    .split(/<[bB][rR] ?\/?>|\\N/)
    .map((part) =>
      part
        .replace(OTHER_CODES, "")
        .replace(LOOSE_STYLES, "")
        .replace(TAG, (tag, name) => {
          if (!STYLES.test(name)) flaws.add(line, "an unknown tag", "dropped", tag);
          return "";
        })
        .replaceAll("\\h", " ")
        .replace(REFERENCE, (whole, reference?: string) => {
          if (reference?.startsWith("#")) return characterNumbered(numberOf(reference));
          return (reference && htmlEntity(reference)) ?? whole;
        })
        .replace(/[\u200e\u200f]/g, ""),
    );
}

/** The nearest of the seven colours to the tag that opens the text. */
export function colourOf(text: string): number | undefined {
  const opening = /^(?:\{[^}]*\}|<[biu]>|<v [^<>]*>)*<(?:font [^<>]{0,100}?color=["']?|c\.)(#[\da-f]{6}|[a-z]+)/i;
  const word = opening.exec(text.slice(0, 1000))?.[1].toLowerCase() ?? "";
  if (word.startsWith("#")) {
    const [red, green, blue] = Buffer.from(word.slice(1), "hex");
    return colourCode(red, green, blue);
  }
  const colour = COLOURS.indexOf(word === "lime" ? "green" : word);
  return colour > 0 ? colour : undefined;
}
