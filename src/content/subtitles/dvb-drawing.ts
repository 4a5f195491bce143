/** Has ffmpeg's libass draw text, in any script, with the system's fonts. */

import { DataError, type Warn } from "../../core/errors.js";
import { runFfmpeg } from "../../io/ffmpeg.js";
import { type Bitmap, codeLines, type Size } from "./dvb-segments.js";
import { assText, MissingGlyphs } from "./libass.js";

/** As shares of the display's height: the text, the box around it, five lines, and a strip that shows a sixth's top. */
const SHARES = { font: 0.058, padding: 0.012, shown: 0.32, strip: 0.35 };
/** The share of the width that stays clear at each side. */
const SIDE_MARGIN = 0.1;
/** Below this grey, a pixel is part of the box. */
const FAINTEST = 43;

export interface DrawingOptions {
  /** Is told of characters that no font has. */
  warn: Warn;
  /** Whether a stream is on air, which comes first. */
  isBackground?: boolean;
}

export interface DrawnText extends Bitmap {
  /** Whether it had more lines than are shown. */
  isCut?: boolean;
}

/** Text number N is alone on screen in second N. An `Encoding` of -1 has each line take its direction from its text. */
function scriptOf(texts: readonly (readonly string[])[], canvas: Size, lines: number): string {
  const time = (seconds: number): string =>
    `${Math.floor(seconds / 3600)}:${new Date(1000 * seconds).toISOString().slice(14, 22)}`;
  const side = Math.round(SIDE_MARGIN * canvas.width);
  const top = Math.round(2 * SHARES.padding * lines);
  return [
    `[Script Info]\nScriptType: v4.00+\nPlayResX: ${canvas.width}\nPlayResY: ${canvas.height}\nYCbCr Matrix: None\n`,
    "[V4+ Styles]\nFormat: Name, Fontname, Fontsize, PrimaryColour, Outline, Shadow, Alignment, MarginL, MarginR, MarginV, Encoding",
    `Style: Default,sans-serif,${Math.round(SHARES.font * lines)},&H00FFFFFF,0,0,8,${side},${side},${top},-1\n`,
    "[Events]\nFormat: Layer, Start, End, Style, Name, MarginL, MarginR, MarginV, Effect, Text",
    ...texts.map((text, index) => `Dialogue: 0,${time(index)},${time(index + 0.5)},Default,,0,0,0,,${assText(text)}`),
    "",
  ].join("\n");
}

function evenShare(share: number, { height }: Size): number {
  return 2 * Math.round((share * height) / 2);
}

/** The text of a grey picture in its box, or nothing if the picture is black. */
function bitmapOf(grey: Buffer, display: Size, blackLine: Buffer): DrawnText | undefined {
  const { width } = display;
  const height = evenShare(SHARES.shown, display);
  const padding = Math.round(SHARES.padding * display.height);
  const ink = { left: width, right: -1, top: height, bottom: -1 };
  for (let y = 0; y < height; y++) {
    const line = grey.subarray(y * width, (y + 1) * width);
    if (line.equals(blackLine)) continue;
    let first = 0;
    while (first < width && line[first] < FAINTEST) first++;
    if (first === width) continue;
    let last = width - 1;
    while (line[last] < FAINTEST) last--;
    ink.left = Math.min(ink.left, first);
    ink.right = Math.max(ink.right, last);
    ink.top = Math.min(ink.top, y);
    ink.bottom = y;
  }
  if (ink.bottom < 0) return undefined;
  // Even numbers, since each field has half of the lines.
  const left = Math.max(0, ink.left - padding) & ~1;
  const right = Math.min(width, (ink.right + padding + 2) & ~1);
  const top = Math.max(0, ink.top - padding) & ~1;
  const bottom = Math.min(height, (ink.bottom + padding + 2) & ~1);
  const fields: Uint8Array[][] = [[], []];
  for (let y = top; y < bottom; y++) {
    const pixels = new Uint8Array(right - left);
    for (let x = 0; x < pixels.length; x++) pixels[x] = (grey[y * width + left + x] + FAINTEST - 1) / 85;
    fields[y % 2].push(pixels);
  }
  const isCut = grey.subarray(height * width).some((level) => level >= FAINTEST);
  return {
    left,
    width: right - left,
    height: bottom - top,
    fields: [codeLines(fields[0]), codeLines(fields[1])],
    isCut,
  };
}

/** Draws each text for a 16:9 display of that size. Throws as `runFfmpeg` does. */
export async function drawTexts(
  texts: readonly (readonly string[])[],
  display: Size,
  { warn, isBackground }: DrawingOptions,
): Promise<(DrawnText | undefined)[]> {
  if (texts.length === 0) return [];
  const strip = { width: display.width, height: evenShare(SHARES.strip, display) };
  const canvas = { width: 2 * Math.round((display.height * 8) / 9), height: strip.height };
  const filters = [
    `color=black:s=${canvas.width}x${canvas.height}:r=1:d=${texts.length},format=gray`,
    "subtitles=f=pipe\\\\:0",
    `scale=${strip.width}:${strip.height}:flags=area,format=gray`,
  ];
  const blackLine = Buffer.alloc(strip.width);
  const frame = Buffer.alloc(strip.width * strip.height);
  const bitmaps: (DrawnText | undefined)[] = [];
  const glyphs = new MissingGlyphs();
  let filled = 0;
  await runFfmpeg(["-f", "lavfi", "-i", filters.join(","), "-f", "rawvideo", "-"], {
    isBackground,
    input: scriptOf(texts, canvas, display.height),
    onLine: glyphs.take,
    onOutput(bytes) {
      for (let at = 0; at < bytes.length; ) {
        const count = bytes.copy(frame, filled, at);
        at += count;
        filled = (filled + count) % frame.length;
        if (filled === 0) bitmaps.push(bitmapOf(frame, display, blackLine));
      }
    },
  });
  if (bitmaps.length !== texts.length) throw new DataError(`it drew ${bitmaps.length} of ${texts.length} subtitles`);
  if (!bitmaps.some(Boolean)) throw new DataError("it finds no font; install one, such as DejaVu Sans or Noto Sans");
  glyphs.report(warn);
  return bitmaps;
}
