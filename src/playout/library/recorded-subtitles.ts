/** The subtitles that a recording has of its own. Each function reads the file through. */
import type { Cue } from "../../content/subtitles/cues.js";
import type { DisplaySet } from "../../content/subtitles/dvb-screens.js";
import { PAGE_ID, SEGMENT, segmentsOfPes } from "../../content/subtitles/dvb-segments.js";
import { PageDecoder } from "../../content/teletext/decoder.js";
import { unitsOf } from "../../content/teletext/pes.js";
import { textLines } from "../../content/teletext/render.js";
import { STAMP_HZ, stampDifference } from "../../core/clock.js";
import { DataError } from "../../core/errors.js";
import { hasPts, PTS_OFFSET, readStamp } from "../../core/pes.js";
import { formatOfKeyFrame } from "../../media/video/key-frame.js";
import type { TrackAddress } from "./media.js";
import { readFrames } from "./track-reader.js";

const KEY_FRAME_SEARCH_BYTES = 16 << 20;
/** A three-hour HD film has about 30 MB. */
const MAX_BITMAP_BYTES = 64 << 20;
const MAX_CUES = 100_000;
/** For a subtitle that is still on screen when the recording ends. */
const LAST_CUE_MS = 5000;
const TICKS_PER_MS = STAMP_HZ / 1000;

/** The time stamp of the first picture that can be decoded, with which a clip starts whether or not it is encoded. */
export function firstPictureStamp(video: TrackAddress): number | undefined {
  let first: number | undefined;
  let firstKey: number | undefined;
  readFrames(video, KEY_FRAME_SEARCH_BYTES, (pes) => {
    if (firstKey !== undefined || !hasPts(pes, 0)) return;
    first ??= readStamp(pes, PTS_OFFSET);
    if (formatOfKeyFrame(pes)) firstKey = readStamp(pes, PTS_OFFSET);
  });
  return firstKey ?? first;
}

/** @param take is given each PES packet of the PID, with its time in the clip */
function readTimed(path: string, pid: number, origin: number, take: (pes: Uint8Array, time: number) => void): void {
  let time = 0;
  readFrames({ path, kind: "subtitles", pid }, Number.POSITIVE_INFINITY, (pes) => {
    if (hasPts(pes, 0)) time = stampDifference(readStamp(pes, PTS_OFFSET), origin);
    take(pes, time);
  });
}

/** @param page as three hex digits */
export function readTeletextCues(path: string, pid: number, page: number, origin: number): Cue[] {
  const cues: Cue[] = [];
  let shown: Cue | undefined;
  const decoder = new PageDecoder((received) => {
    if (received.number !== page) return;
    const lines = textLines(received);
    const start = Math.round(received.time / TICKS_PER_MS);
    if (lines.join("\n") === shown?.lines.join("\n")) return;
    if (shown) shown.end = start;
    shown = lines.length > 0 ? { start, end: start + LAST_CUE_MS, lines } : undefined;
    if (shown && cues.length < MAX_CUES) cues.push(shown);
  });
  readTimed(path, pid, origin, (pes, time) => {
    const units = unitsOf(pes);
    if (units) decoder.push(units, time);
  });
  decoder.end();
  return cues.filter(({ start, end }) => end > start);
}

/** The segments of those pages, as they were broadcast but for their page id. */
export function readDisplaySets(path: string, pid: number, pageIds: readonly number[], origin: number): DisplaySet[] {
  const sets: DisplaySet[] = [];
  let size = 0;
  readTimed(path, pid, origin, (pes, time) => {
    const own = segmentsOfPes(pes).filter(
      (each) => each[1] !== SEGMENT.stuffing && pageIds.includes((each[2] << 8) | each[3]),
    );
    for (const each of own) each.set([PAGE_ID >> 8, PAGE_ID & 0xff], 2);
    const segments = Buffer.concat(own);
    const latest = sets.at(-1);
    size += segments.length;
    if (size > MAX_BITMAP_BYTES) throw new DataError(`${path} has more than ${MAX_BITMAP_BYTES} bytes of subtitles`);
    if (own.length === 0 || time < (latest?.time ?? time)) return;
    // A display set may come in several packets.
    if (latest?.time === time) latest.segments = Buffer.concat([latest.segments, segments]);
    else sets.push({ time, segments });
  });
  return sets;
}
