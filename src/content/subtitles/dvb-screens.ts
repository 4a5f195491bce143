/** Turns cues into the display sets of DVB bitmap subtitles. */
import { STAMP_HZ } from "../../core/clock.js";
import { DataError } from "../../core/errors.js";
import { type FlawOptions, Flaws } from "../../core/flaws.js";
import { MissingFfmpeg } from "../../io/ffmpeg.js";
import type { Cue } from "./cues.js";
import type { SubtitleDisplay } from "./dvb-display.js";
import { type DrawingOptions, drawTexts } from "./dvb-drawing.js";
import { type Bitmap, displaySet, MAX_SET_BYTES, type Region } from "./dvb-segments.js";

/** What is on screen from a time on, in 90 kHz ticks. */
export interface DisplaySet {
  time: number;
  segments: Uint8Array;
}

/** A feature film has about 2,000. */
const MAX_CUES = 20_000;
/** The share of the height that stays clear above and below. */
const MARGIN = 0.08;
/** A page times out after 255 s at most, so a text that stays longer is sent again. */
const REPEAT_MS = 120_000;
/** A screen that would last less than a frame is passed over. */
const SHORTEST_MS = 40;
const MAX_OVERLAP = 8;
/** The bytes of a region's segments besides its pixels, at most. */
const REGION_OVERHEAD = 100;

interface Drawn {
  cue: Cue;
  bitmap: Bitmap;
}

/** Regions may not share lines, so cues that overlap are stacked. Those that a decoder has no room for are left out. */
function arrange(active: readonly Drawn[], display: SubtitleDisplay, flaws: Flaws): Region[] {
  const margin = 2 * Math.round((MARGIN * display.height) / 2);
  const free = {
    top: margin,
    bottom: display.height - margin,
    bits: display.shownBits,
    bytes: Math.min(MAX_SET_BYTES, display.codedBufferBytes),
  };
  const regions: Region[] = [];
  for (const { cue, bitmap } of active) {
    const bits = 2 * bitmap.width * bitmap.height;
    const bytes = bitmap.fields[0].length + bitmap.fields[1].length + REGION_OVERHEAD;
    if (bits > free.bits || bytes > free.bytes || bitmap.height > free.bottom - free.top) {
      flaws.add(cue.line ?? 1, "a decoder has no room for so much text at once", "skipped");
      continue;
    }
    regions.push({ bitmap, colour: cue.colour, top: cue.atTop ? free.top : free.bottom - bitmap.height });
    free.bits -= bits;
    free.bytes -= bytes;
    if (cue.atTop) free.top += bitmap.height;
    else free.bottom -= bitmap.height;
  }
  return regions.sort((a, b) => a.top - b.top);
}

/** @param bitmaps one for each cue */
export function displaySetsOf(
  cues: readonly Cue[],
  bitmaps: readonly (Bitmap | undefined)[],
  display: SubtitleDisplay,
  flaws: Flaws,
): DisplaySet[] {
  const drawn = cues
    .flatMap((cue, index) => (bitmaps[index] ? { cue, bitmap: bitmaps[index] } : []))
    .sort((a, b) => a.cue.start - b.cue.start);
  const changes = [...new Set(drawn.flatMap(({ cue }) => [cue.start, cue.end]))].sort((a, b) => a - b);
  const sets: DisplaySet[] = [];
  let active: Drawn[] = [];
  let next = 0;
  for (const [index, start] of changes.entries()) {
    const end = changes.at(index + 1) ?? Number.POSITIVE_INFINITY;
    active = active.filter(({ cue }) => cue.end > start);
    for (; drawn.at(next)?.cue.start === start; next++) {
      if (active.length < MAX_OVERLAP) active.push(drawn[next]);
      else flaws.add(drawn[next].cue.line ?? 1, `more than ${MAX_OVERLAP} cues overlap`, "skipped");
    }
    if (end - start < SHORTEST_MS) continue;
    const regions = arrange(active, display, flaws);
    const last = regions.length > 0 ? end - SHORTEST_MS : start;
    for (let time = start; time <= last; time += REPEAT_MS) {
      const seconds = Math.ceil(Math.min(REPEAT_MS, end - time) / 1000) + 1;
      const segments = displaySet(regions, seconds, sets.length, display.isHd ? display : undefined);
      sets.push({ time: Math.round((time * STAMP_HZ) / 1000), segments });
    }
  }
  return sets;
}

/** Needs ffmpeg with libass, and a font. @param name what messages call the cues' file */
export async function drawSubtitles(
  cues: readonly Cue[],
  name: string,
  display: SubtitleDisplay,
  options: FlawOptions & DrawingOptions,
): Promise<DisplaySet[]> {
  if (cues.length > MAX_CUES) throw new DataError(`${name} has more than the limit of ${MAX_CUES} cues for bitmaps`);
  const texts = cues.map(({ lines }) => lines);
  const warn = (message: string): void => options.warn(`${name}: ${message}`);
  const bitmaps = await drawTexts(texts, display, { ...options, warn }).catch((error) => {
    if (error instanceof MissingFfmpeg) throw new MissingFfmpeg(`${name} has to be drawn, but ${error.message}`);
    throw error instanceof DataError ? new DataError(`${name}: ffmpeg cannot draw it: ${error.message}`) : error;
  });
  const flaws = new Flaws();
  for (const [index, { line }] of cues.entries())
    if (bitmaps[index]?.isCut) flaws.add(line ?? 1, "a cue takes more than five lines", "the rest is left out");
  const sets = displaySetsOf(cues, bitmaps, display, flaws);
  flaws.report(name, options);
  return sets;
}
