/** Which modes DVB-T2 has, and what their frames hold. EN 302 755, 8.3 and clause 9. */
import { codeSizes } from "../baseband/codes.js";
import { bitsIn } from "../constellations.js";
import type { T2Guard, T2Mode, Terrestrial2 } from "../modulation.js";

/** Table 58: the pilot patterns of each guard interval that a mode has. */
export const PILOT_PATTERNS: Record<T2Mode, Partial<Record<T2Guard, number[]>>> = {
  "1k": { "1/16": [4, 5], "1/8": [2, 3], "1/4": [1] },
  "2k": { "1/32": [4, 7], "1/16": [4, 5], "1/8": [2, 3], "1/4": [1] },
  "4k": { "1/32": [4, 7], "1/16": [4, 5], "1/8": [2, 3], "1/4": [1] },
  "8k": {
    "1/128": [7],
    "1/32": [4, 7],
    "1/16": [4, 5, 8],
    "19/256": [4, 5, 8],
    "1/8": [2, 3, 8],
    "19/128": [2, 3, 8],
    "1/4": [1, 8],
  },
  "16k": {
    "1/128": [7],
    "1/32": [4, 6, 7],
    "1/16": [2, 4, 5, 8],
    "19/256": [2, 4, 5, 8],
    "1/8": [2, 3, 8],
    "19/128": [2, 3, 8],
    "1/4": [1, 8],
  },
  "32k": { "1/128": [7], "1/32": [4, 6], "1/16": [2, 4, 8], "19/256": [2, 4, 8], "1/8": [2, 8], "19/128": [2, 8] },
};

/** Tables 57 and 60: the carriers from one that bears scattered pilots to the next, their period, and their boost. */
export const SCATTERED_PILOTS: Record<number, { spacing: number; symbols: number; amplitude: number }> = {
  1: { spacing: 3, symbols: 4, amplitude: 4 / 3 },
  2: { spacing: 6, symbols: 2, amplitude: 4 / 3 },
  3: { spacing: 6, symbols: 4, amplitude: 7 / 4 },
  4: { spacing: 12, symbols: 2, amplitude: 7 / 4 },
  5: { spacing: 12, symbols: 4, amplitude: 7 / 3 },
  6: { spacing: 24, symbols: 2, amplitude: 7 / 3 },
  7: { spacing: 24, symbols: 4, amplitude: 7 / 3 },
  8: { spacing: 6, symbols: 16, amplitude: 7 / 3 },
};

/** Tables 51, 47 and 66: the P2 symbols, the cells of each, and the carriers that extension adds to either side. */
export const MODES: Record<T2Mode, { p2Symbols: number; p2Cells: number; extension: number }> = {
  "1k": { p2Symbols: 16, p2Cells: 558, extension: 0 },
  "2k": { p2Symbols: 8, p2Cells: 1118, extension: 0 },
  "4k": { p2Symbols: 4, p2Cells: 2236, extension: 0 },
  "8k": { p2Symbols: 2, p2Cells: 4472, extension: 48 },
  "16k": { p2Symbols: 1, p2Cells: 8944, extension: 144 },
  "32k": { p2Symbols: 1, p2Cells: 22432, extension: 288 },
};

/** Table 48: the cells of a data symbol, for pilot patterns 1 to 8. */
const DATA_CELLS: Record<string, number[]> = {
  "1k": [764, 768, 798, 804, 818],
  "2k": [1522, 1532, 1596, 1602, 1632, 0, 1646],
  "4k": [3084, 3092, 3228, 3234, 3298, 0, 3328],
  "8k": [6208, 6214, 6494, 6498, 6634, 0, 6698, 6698],
  "8k extended": [6296, 6298, 6584, 6588, 6728, 0, 6788, 6788],
  "16k": [12418, 12436, 12988, 13002, 13272, 13288, 13416, 13406],
  "16k extended": [12678, 12698, 13262, 13276, 13552, 13568, 13698, 13688],
  "32k": [0, 24886, 0, 26022, 0, 26592, 26836, 26812],
  "32k extended": [0, 25412, 0, 26572, 0, 27152, 27404, 27376],
};

/** Table 50: the active cells of a frame closing symbol, likewise. */
const CLOSING_CELLS: Record<string, number[]> = {
  "1k": [402, 654, 490, 707, 544],
  "2k": [804, 1309, 980, 1415, 1088, 0, 1396],
  "4k": [1609, 2619, 1961, 2831, 2177, 0, 2792],
  "8k": [3218, 5238, 3922, 5662, 4354, 0, 5585],
  "8k extended": [3264, 5312, 3978, 5742, 4416, 0, 5664],
  "16k": [6437, 10476, 7845, 11324, 8709, 11801, 11170],
  "16k extended": [6573, 10697, 8011, 11563, 8893, 12051, 11406],
  "32k": [0, 20952, 0, 22649, 0, 23603],
  "32k extended": [0, 21395, 0, 23127, 0, 24102],
};

export const PLP_ID = 0;
export const P1_SAMPLES = 2048;
export const L1_PRE_CELLS = 1840;
/** What the L1-post signalling of one PLP on one frequency comes to, coded, before it is rounded up. 7.3.1.2. */
const L1_POST_BITS = 1500;

export function l1PostCells({ mode, l1Constellation }: Terrestrial2): number {
  const multiple = Math.max(MODES[mode].p2Symbols, 2);
  return multiple * Math.ceil(L1_POST_BITS / (multiple * bitsIn(l1Constellation)));
}

/** Table 64, by the rule in note 4 to table 59. */
export function hasClosingSymbol({ pilotPattern, guard }: Terrestrial2): boolean {
  const { spacing, symbols } = SCATTERED_PILOTS[pilotPattern];
  const [share, whole] = guard.split("/").map(Number);
  return pilotPattern !== 8 && spacing * symbols * share >= whole;
}

/** The active cells of each kind of symbol. */
export function symbolCells(settings: Terrestrial2): { p2: number; data: number; last: number } {
  const row = settings.extendedCarriers ? `${settings.mode} extended` : settings.mode;
  const data = DATA_CELLS[row][settings.pilotPattern - 1];
  const last = hasClosingSymbol(settings) ? CLOSING_CELLS[row][settings.pilotPattern - 1] : data;
  return { p2: MODES[settings.mode].p2Cells, data, last };
}

/** The active cells of a frame, and those that the signalling leaves for the PLP and dummy cells. */
export function frameCells(settings: Terrestrial2): { total: number; free: number } {
  const { p2, data, last } = symbolCells(settings);
  const total = MODES[settings.mode].p2Symbols * p2 + (settings.dataSymbols - 1) * data + last;
  return { total, free: total - L1_PRE_CELLS - l1PostCells(settings) };
}

export function cellsPerBlock(settings: Terrestrial2): number {
  return codeSizes(settings).codedBits / bitsIn(settings.constellation);
}
