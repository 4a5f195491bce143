/** The references and control codes in XML text. Each function is told the line on which its text starts. */
import type { Flaws } from "../../../core/flaws.js";
import { countLineEnds } from "../../../io/text-file.js";
import { characterNumbered, htmlEntity, isWindowsNumber, numberOf, REFERENCE, XML_ENTITIES } from "../../entities.js";

const AMPERSAND_OR_CONTROL_CODE = /[^\t\n -%'-\x7f\xa0-\uffff]/;
const CONTROL_CODE = /[^\t\n\r -\x7f\xa0-\uffff]/g;

function replaceByLine(
  text: string,
  firstLine: number,
  pattern: RegExp,
  replace: (match: RegExpExecArray, line: number) => string,
): string {
  let result = "";
  let done = 0;
  let line = firstLine;
  pattern.lastIndex = 0;
  for (let match = pattern.exec(text); match; match = pattern.exec(text)) {
    const before = text.slice(done, match.index);
    line += countLineEnds(before);
    result += before + replace(match, line);
    done = pattern.lastIndex;
  }
  return result + text.slice(done);
}

function windowsCharacter(number: number, line: number, flaws: Flaws): string {
  flaws.add(line, "a character has a control code's number", "read as in Windows-1252", `&#${number};`);
  return characterNumbered(number);
}

function resolve([whole, reference]: RegExpExecArray, line: number, flaws: Flaws): string {
  if (reference === undefined) {
    flaws.add(line, "a bare &", "read as text");
    return whole;
  }
  if (reference.startsWith("#")) {
    const number = numberOf(reference);
    if (isWindowsNumber(number)) return windowsCharacter(number, line, flaws);
    const character = characterNumbered(number);
    if (character === "") flaws.add(line, "a number that no character has", "dropped", whole);
    return character;
  }
  const own = XML_ENTITIES.get(reference);
  if (own) return own;
  const borrowed = htmlEntity(reference);
  if (borrowed) flaws.add(line, "an entity that XML lacks", "read as in HTML", whole);
  else flaws.add(line, "an unknown entity", "left as written", whole);
  return borrowed ?? whole;
}

export function needsDecoding(text: string): boolean {
  return AMPERSAND_OR_CONTROL_CODE.test(text);
}

export function withoutControlCodes(text: string, line: number, flaws: Flaws): string {
  return replaceByLine(text, line, CONTROL_CODE, ([code], place) => {
    if (isWindowsNumber(code.charCodeAt(0))) return windowsCharacter(code.charCodeAt(0), place, flaws);
    flaws.add(place, "a control code", "read as a space");
    return " ";
  });
}

export function decodeCharacters(text: string, line: number, flaws: Flaws): string {
  if (!needsDecoding(text)) return text;
  const resolved = replaceByLine(text, line, REFERENCE, (match, place) => resolve(match, place, flaws));
  return withoutControlCodes(resolved, line, flaws);
}
