/** Subtitle files of every kind, which is told from the content and not from the name. */
import { DataError, type Warn } from "../../core/errors.js";
import { type FlawOptions, Flaws } from "../../core/flaws.js";
import { readWholeFile } from "../../io/input.js";
import { countLineEnds, decodeText } from "../../io/text-file.js";
import { isAss, readAss } from "./ass.js";
import type { Cue } from "./cues.js";
import { isEbuStl, readEbuStl } from "./ebu-stl.js";
import { readSubRip } from "./subrip.js";

export const MAX_SUBTITLE_FILE = 16 << 20;
const MAX_LINES = 1_000_000;

export interface SubtitleReadOptions extends FlawOptions {
  /** Of a text file with no byte-order mark. */
  encoding?: string;
  /** An ISO 639 code. Without `encoding`, it chooses the code page of a file that is not UTF-8. */
  language?: string;
}

/** SubRip's text may quote a line of ASS, and the other way round, so the first timing or section decides. */
function readText(text: string, name: string, flaws: Flaws): Cue[] {
  if (countLineEnds(text) > MAX_LINES) throw new DataError(`${name} is longer than the limit of ${MAX_LINES} lines`);
  const arrow = text.search(/\d ?--> ?\d/);
  return isAss(arrow < 0 ? text : text.slice(0, arrow)) ? readAss(text, flaws) : readSubRip(text, flaws);
}

function reported(cues: Cue[], name: string, flaws: Flaws, options: FlawOptions): Cue[] {
  if (cues.length === 0) throw flaws.nothingUsable(name, "has no subtitles; expected SubRip, WebVTT, ASS or EBU STL");
  flaws.report(name, options);
  return cues;
}

/** SubRip, WebVTT or ASS. @param text a whole file, with `\n` for line ends */
export function parseCues(text: string, name: string, warn: Warn, { strict }: { strict?: boolean } = {}): Cue[] {
  const flaws = new Flaws();
  return reported(readText(text, name, flaws), name, flaws, { warn, strict });
}

/** The bytes of a file in SubRip, WebVTT, ASS or EBU STL. Throws a `DataError` if it has no usable cue. */
export function parseSubtitles(bytes: Uint8Array, name: string, options: SubtitleReadOptions): Cue[] {
  const flaws = new Flaws();
  const cues = isEbuStl(bytes)
    ? readEbuStl(bytes, flaws)
    : readText(decodeText(bytes, name, { ...options, flaws }), name, flaws);
  return reported(cues, name, flaws, options);
}

export function readCues(path: string, options: SubtitleReadOptions): Cue[] {
  return parseSubtitles(readWholeFile(path, MAX_SUBTITLE_FILE), path, options);
}
