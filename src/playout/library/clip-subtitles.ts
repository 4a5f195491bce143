/** Finds a clip's subtitles in a language: beside it, or else in it. It reads files and runs ffmpeg, in the background. */
import type { Cue } from "../../content/subtitles/cues.js";
import type { SubtitleDisplay } from "../../content/subtitles/dvb-display.js";
import { type DisplaySet, drawSubtitles } from "../../content/subtitles/dvb-screens.js";
import { displayDefinition, MAX_SET_BYTES, SEGMENT, STANDARD_DISPLAY } from "../../content/subtitles/dvb-segments.js";
import { MAX_SUBTITLE_FILE, parseCues, readCues } from "../../content/subtitles/read.js";
import { STAMP_HZ } from "../../core/clock.js";
import { DataError, type Warn } from "../../core/errors.js";
import { inputWords, OutputText, runFfmpeg } from "../../io/ffmpeg.js";
import { Input } from "../../io/input.js";
import { statesOf } from "./assess.js";
import { recall, remember } from "./cache.js";
import { isExcerpt } from "./media.js";
import { type PlaylistEntry, subtitlesOf } from "./playlist.js";
import { probeFile } from "./probe.js";
import { firstPictureStamp, readDisplaySets, readTeletextCues } from "./recorded-subtitles.js";
import { type StreamTracks, tracksOf } from "./stream-tracks.js";
import { chooseSubtitles } from "./track-choice.js";

/** Matroska and WebM; MP4 and QuickTime. Other containers hardly ever hold text. */
const MAY_HOLD_TEXT = /^(.E\xdf\xa3|.{4}(ftyp|moov|mdat|free|wide))/s;

export interface SubtitleSearch {
  entry: PlaylistEntry;
  language: string;
  /** Whether it is the service's own language, which subtitles in no stated language are taken to be in. */
  isMain: boolean;
  cacheFolder: string;
  /** Whether a stream is on air, which comes first. */
  isBackground: boolean;
  strict?: boolean;
  warn: Warn;
}

/** In Unix milliseconds, and the same in every thread. */
const RUN_START = Date.now() - 1000 * process.uptime();

/**
 * Makes something once for a key. What was said while it was made is said again each time. It is then made anew by
 * the next run, since the cause may have been cured: by a font that has been installed, say.
 */
async function cached<Value>(
  { cacheFolder, warn }: SubtitleSearch,
  key: unknown,
  make: (warn: Warn) => Promise<Value>,
): Promise<Value> {
  const name = `subtitles ${JSON.stringify(key)}`;
  let known = recall<{ value: Value; warnings: string[]; made: number }>(cacheFolder, name);
  if (!known || (known.warnings.length > 0 && known.made < RUN_START)) {
    const warnings: string[] = [];
    known = { value: await make((warning) => warnings.push(warning)), warnings, made: Date.now() };
    remember(cacheFolder, name, known);
  }
  for (const warning of known.warnings) warn(warning);
  return known.value;
}

async function cachedSets(
  search: SubtitleSearch,
  key: unknown,
  make: (warn: Warn) => Promise<DisplaySet[]>,
): Promise<DisplaySet[]> {
  const stored = await cached(search, key, async (warn) =>
    (await make(warn)).map(({ time, segments }): [number, string] => [time, Buffer.from(segments).toString("base64")]),
  );
  // Each has memory of its own, or a whole pool of it would be copied to the thread that asked.
  return stored.map(([time, text]) => ({ time, segments: new Uint8Array(Buffer.from(text, "base64")) }));
}

/** The time stamp in a recording that the clip's times count from. An in point counts from its very start. */
async function originOf({ entry, isBackground }: SubtitleSearch, { video }: StreamTracks): Promise<number> {
  if (isExcerpt(entry)) return Math.round((await probeFile(entry.file, { isBackground })).start * STAMP_HZ);
  return (video && firstPictureStamp(video)) ?? 0;
}

function mayHoldText(path: string): boolean {
  const input = new Input(path, new Uint8Array(8));
  try {
    return MAY_HOLD_TEXT.test(Buffer.from(input.read() ?? []).toString("latin1"));
  } finally {
    input.close();
  }
}

async function embeddedCues(search: SubtitleSearch, warn: Warn): Promise<Cue[]> {
  const { entry, language, isMain, isBackground } = search;
  const { file } = entry;
  const tracks = tracksOf(file);
  if (tracks) {
    const pages = tracks.subtitles.filter((each) => each.kind === "teletext");
    const chosen = chooseSubtitles(pages, language, isMain);
    return chosen ? readTeletextCues(file, chosen.pid, chosen.page, await originOf(search, tracks)) : [];
  }
  if (!mayHoldText(file)) return [];
  const script = new OutputText(MAX_SUBTITLE_FILE);
  try {
    const chosen = chooseSubtitles((await probeFile(file, { isBackground })).texts, language, isMain);
    if (!chosen) return [];
    const words = [...inputWords(file), "-map", `0:${chosen.index}`, "-f", chosen.isAss ? "ass" : "srt", "-"];
    await runFfmpeg(words, { isBackground, onOutput: script.take });
  } catch (error) {
    throw error instanceof DataError
      ? new DataError(`${file}: ffmpeg cannot read its subtitles: ${error.message}`)
      : error;
  }
  const text = script.text.replaceAll("\r", "");
  return text.trim() === "" ? [] : parseCues(text, `the subtitles in ${file}`, warn);
}

function keyOf({ entry, language, isMain }: SubtitleSearch): unknown[] {
  return [statesOf({ file: entry.file }), isExcerpt(entry), language, isMain];
}

/** In the file's own time, as if the clip had no in point. */
export async function findCues(search: SubtitleSearch): Promise<{ name: string; cues: Cue[] }> {
  const { entry, language, isMain, warn } = search;
  const beside = subtitlesOf(entry, language, isMain);
  if (beside !== undefined) return { name: beside, cues: readCues(beside, { strict: search.strict, language, warn }) };
  const cues = await cached(search, ["text", ...keyOf(search)], (say) => embeddedCues(search, say));
  return { name: entry.file, cues };
}

async function recordedSets(search: SubtitleSearch, display: SubtitleDisplay, warn: Warn): Promise<DisplaySet[]> {
  const { entry, language, isMain } = search;
  const tracks = tracksOf(entry.file);
  const chosen = chooseSubtitles(tracks?.subtitles.filter((each) => each.kind === "dvb") ?? [], language, isMain);
  if (!tracks || !chosen) return [];
  const sets = readDisplaySets(entry.file, chosen.pid, chosen.pageIds, await originOf(search, tracks));
  const statesSize = ({ segments }: DisplaySet): boolean => segments[1] === SEGMENT.display;
  if (!display.isHd && sets.some(statesSize)) {
    warn(`${entry.file} has subtitles for HD, which the decoders of an SD service cannot show`);
    return [];
  }
  const fitting = sets.filter(({ segments }) => segments.length <= Math.min(MAX_SET_BYTES, display.codedBufferBytes));
  if (fitting.length < sets.length) warn(`${entry.file} has subtitles too large for a decoder, which are left out`);
  // An HD decoder may keep the size that the clip before stated.
  const size = displayDefinition(STANDARD_DISPLAY);
  return fitting.map((set) =>
    display.isHd && !statesSize(set) ? { time: set.time, segments: Buffer.concat([size, set.segments]) } : set,
  );
}

/** A recording's own bitmaps, unless there is a file beside it; or else text, drawn. */
export async function findDisplaySets(search: SubtitleSearch, display: SubtitleDisplay): Promise<DisplaySet[]> {
  if (subtitlesOf(search.entry, search.language, search.isMain) === undefined) {
    const key = ["recorded", display.isHd, ...keyOf(search)];
    const recorded = await cachedSets(search, key, (warn) => recordedSets(search, display, warn));
    if (recorded.length > 0) return recorded;
  }
  const { name, cues } = await findCues(search);
  if (cues.length === 0) return [];
  return cachedSets(search, ["drawn", name, display, cues], (warn) =>
    drawSubtitles(cues, name, display, { warn, isBackground: search.isBackground }),
  );
}
