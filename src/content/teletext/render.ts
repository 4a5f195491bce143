/** What a received page looks like: level 1 attributes, and the accented letters of level 1.5. EN 300 706, clause 12. */
import { characterSetOf } from "./character-sets.js";
import type { ReceivedPage } from "./decoder.js";
import { COLUMNS, CONTROL, formatPageNumber, ROW } from "./packets.js";
import { ATTRIBUTE } from "./page.js";

export interface Cell {
  character: string;
  foreground: number;
  background: number;
  boxed: boolean;
  flashing: boolean;
  tall: boolean;
}

/** The Latin G2 set, from 0x20. */
const SUPPLEMENTARY =
  " ¡¢£$¥#§¤‘“«←↑→↓°±²³×µ¶·÷’”»¼½¾¿ ˋˊˆ˜ˉ˘˙¨.˚¸_˝˛ˇ―¹®©™♪₠‰α   ⅛⅜⅝⅞ΩÆĐªĦ ĲĿŁØŒºÞŦŊŉĸæđðħıĳŀłøœßþŧŋ■";
const ACCENTS = ["", ..."\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u0323\u030a\u0327\u0332\u030b\u0328\u030c"];
const MODE = { setPosition: 4, fullRowColour: 1, topRow: 7, supplementary: 15, firstAccent: 16, end: 31 };

/** Unicode's sextants leave out the four shapes that it had already. */
function mosaicOf(code: number): string {
  const shape = (code & 0x1f) | ((code & 0x40) >> 1);
  if (shape % 21 === 0) return " ▌▐█"[shape / 21];
  return String.fromCodePoint(0x1fb00 + shape - 1 - Math.floor(shape / 21));
}

function cellsOf(codes: Uint8Array, characters: string): Cell[] {
  const state = { foreground: 7, background: 0, boxed: false, flashing: false, tall: false };
  let [mosaics, holding, held] = [false, false, " "];
  return Array.from(codes, (code, column) => {
    // These act on their own cell; the rest act from the next.
    if (code === ATTRIBUTE.steady) state.flashing = false;
    if (code === ATTRIBUTE.normalSize && state.tall) [state.tall, held] = [false, " "];
    if (code === ATTRIBUTE.blackBackground) state.background = 0;
    if (code === ATTRIBUTE.newBackground) state.background = state.foreground;
    if (code === ATTRIBUTE.hold) holding = true;
    const isMosaic = mosaics && (code & 0x20) !== 0;
    if (isMosaic) held = mosaicOf(code);
    const character = isMosaic || (code < 0x20 && holding && mosaics) ? held : (characters[code - 0x20] ?? " ");
    const cell = { character, ...state };
    if ((code & ~0x17) === 0) {
      if (mosaics !== code >= ATTRIBUTE.mosaics) held = " ";
      [state.foreground, mosaics] = [code & 7, code >= ATTRIBUTE.mosaics];
    }
    if (code === ATTRIBUTE.flash) state.flashing = true;
    if (code === ATTRIBUTE.startBox && codes[column + 1] === code) state.boxed = true;
    if (code === ATTRIBUTE.endBox) state.boxed = false;
    if ((code === ATTRIBUTE.doubleHeight || code === ATTRIBUTE.doubleSize) && !state.tall)
      [state.tall, held] = [true, " "];
    if (code === ATTRIBUTE.release) holding = false;
    return cell;
  });
}

function applyEnhancements(grid: Cell[][], triplets: number[]): void {
  let row = 0;
  for (const triplet of triplets) {
    if (triplet < 0) continue;
    const [address, mode, data] = [triplet & 63, (triplet >> 6) & 31, triplet >> 11];
    if (address >= COLUMNS) {
      if (mode === MODE.end) return;
      if (mode === MODE.setPosition || mode === MODE.fullRowColour) row = address - COLUMNS || ROW.prompts;
      if (mode === MODE.topRow) row = 0;
    } else if (data >= 0x20 && mode >= MODE.supplementary) {
      const letter = mode === MODE.firstAccent && data === 0x2a ? "@" : data === 0x7f ? "■" : String.fromCharCode(data);
      grid[row][address].character =
        mode === MODE.supplementary
          ? SUPPLEMENTARY[data - 0x20]
          : (letter + ACCENTS[mode - MODE.firstAccent]).normalize();
    }
  }
}

/** 25 rows of 40 cells. Concealed text is shown. */
export function layOut(page: ReceivedPage): Cell[][] {
  const { characters } = characterSetOf(page.characterSet);
  const blank = new Uint8Array(COLUMNS).fill(0x20);
  const grid = Array.from({ length: ROW.prompts + 1 }, (_, row) => cellsOf(page.rows[row] ?? blank, characters));
  for (const [column, character] of [...`P${formatPageNumber(page.number)}`].entries())
    grid[0][column + 1].character = character;
  applyEnhancements(grid, page.enhancements.flat().filter(Number.isInteger));
  for (let row = 1; row < ROW.prompts - 1; row++) {
    // The row under one of double height shows only its lower half.
    if (grid[row].some(({ tall }) => tall)) grid[row + 1] = grid[row++].map((cell) => ({ ...cell, character: " " }));
  }
  return grid;
}

/** The rows below the header that hold text. On a subtitle page, only boxed text is seen. */
export function textLines(page: ReceivedPage): string[] {
  const onlyBoxed = page.control & (CONTROL.subtitle | CONTROL.newsflash);
  const textOf = (cells: Cell[]): string =>
    cells.map(({ character, boxed }) => (boxed || !onlyBoxed ? character : " ")).join("");
  return layOut(page)
    .slice(1)
    .map((cells) =>
      textOf(cells)
        .replace(/[\s▌▐█\u{1fb00}-\u{1fb3b}]+/gu, " ")
        .trim(),
    )
    .filter((line) => line !== "");
}

/** The corners of the 256-colour cube, which no terminal theme changes. */
function terminalColour(colour: number): number {
  return 16 + 5 * (36 * (colour & 1) + 6 * ((colour >> 1) & 1) + (colour >> 2));
}

export function draw(page: ReceivedPage, inColour: boolean): string {
  const rows = layOut(page).map((cells) => {
    if (!inColour)
      return cells
        .map(({ character }) => character)
        .join("")
        .trimEnd();
    const styles = cells.map(
      ({ foreground, background, flashing, tall }) =>
        `\x1b[0;38;5;${terminalColour(foreground)};48;5;${terminalColour(background)}${tall ? ";1" : ""}${flashing ? ";5" : ""}m`,
    );
    return `${cells.map(({ character }, i) => (styles[i] === styles[i - 1] ? "" : styles[i]) + character).join("")}\x1b[0m`;
  });
  return `${rows.join("\n")}\n`;
}
