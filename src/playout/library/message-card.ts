/** Has ffmpeg's libass draw a typed message, as a picture in the cache. It runs in the background. */
import { createHash, randomUUID } from "node:crypto";
import { existsSync, readdirSync, renameSync, rmSync, statSync, utimesSync } from "node:fs";
import { join } from "node:path";
import { assText, MissingGlyphs } from "../../content/subtitles/libass.js";
import { DataError, type Warn } from "../../core/errors.js";
import { MissingFfmpeg, runFfmpeg } from "../../io/ffmpeg.js";
import { makeCacheFolder } from "./cache.js";

const CARD = { width: 1280, height: 720, colour: "0x12305a" };
/** The share of the card that stays clear at each side, since televisions crop. */
const MARGIN = 0.1;
const LARGEST_FONT = 84;
/** A character's width, as a share of the font's size, with room for the ends of lines that wrapping leaves empty. */
const CHARACTER_WIDTH = { narrow: 0.6, wide: 1 };
const WIDE = /[\p{Script=Han}\p{Script=Hiragana}\p{Script=Katakana}\p{Script=Hangul}]/u;
const CARDS_KEPT = 100;

/** The largest at which all of it fits. */
function fontSizeFor(lines: readonly string[]): number {
  const width = (1 - 2 * MARGIN) * CARD.width;
  const height = (1 - 2 * MARGIN) * CARD.height;
  const rowsAt = (size: number, line: string): number =>
    Math.max(1, Math.ceil((line.length * size * CHARACTER_WIDTH[WIDE.test(line) ? "wide" : "narrow"]) / width));
  let size = LARGEST_FONT;
  while (size * lines.reduce((rows, line) => rows + rowsAt(size, line), 0) > height) size--;
  return size;
}

function scriptOf(lines: readonly string[]): string {
  const side = MARGIN * CARD.width;
  return [
    `[Script Info]\nScriptType: v4.00+\nPlayResX: ${CARD.width}\nPlayResY: ${CARD.height}\nYCbCr Matrix: None\n`,
    "[V4+ Styles]\nFormat: Name, Fontname, Fontsize, PrimaryColour, Outline, Shadow, Alignment, MarginL, MarginR, Encoding",
    `Style: Default,sans-serif,${fontSizeFor(lines)},&H00FFFFFF,0,0,5,${side},${side},-1\n`,
    "[Events]\nFormat: Layer, Start, End, Style, Name, MarginL, MarginR, MarginV, Effect, Text",
    `Dialogue: 0,0:00:00.00,0:00:01.00,Default,,0,0,0,,${assText(lines)}\n`,
  ].join("\n");
}

function dropOldCards(folder: string): void {
  const cards = readdirSync(folder).map((name) => ({ name, made: statSync(join(folder, name)).ctimeMs }));
  for (const { name } of cards.sort((a, b) => b.made - a.made).slice(CARDS_KEPT)) rmSync(join(folder, name));
}

/** Returns the picture's path. */
export async function drawMessage(
  { text, cacheFolder }: { text: string; cacheFolder: string },
  warn: Warn,
): Promise<string> {
  const script = scriptOf(text.trim().split(/\r\n?|\n/));
  const folder = join(cacheFolder, "messages");
  const path = join(folder, `${createHash("sha256").update(script).digest("hex").slice(0, 32)}.png`);
  if (existsSync(path)) return path;
  makeCacheFolder(folder);
  const partial = join(folder, `${randomUUID()}.part`);
  const glyphs = new MissingGlyphs();
  const source = `color=${CARD.colour}:s=${CARD.width}x${CARD.height}:r=1:d=1,format=rgb24,subtitles=f=pipe\\\\:0`;
  try {
    const output = ["-c:v", "png", "-compression_level", "1", "-f", "image2pipe", `file:${partial}`];
    await runFfmpeg(["-f", "lavfi", "-i", source, ...output], { input: script, onLine: glyphs.take });
    // An old time says that it is whole, so it is not watched to see whether it grows.
    utimesSync(partial, 1, 1);
    renameSync(partial, path);
  } catch (error) {
    rmSync(partial, { force: true });
    if (error instanceof MissingFfmpeg) throw new DataError(`a typed message needs ffmpeg, but ${error.message}`);
    throw error instanceof DataError ? new DataError(`ffmpeg cannot draw the message: ${error.message}`) : error;
  }
  glyphs.report(warn);
  dropOldCards(folder);
  return path;
}
