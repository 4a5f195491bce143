/**
 * DVB-S2's constellations and its physical layer frame. EN 302 307-1, 5.4 and 5.5.
 *
 * A word here says all about a symbol. Its lowest five bits are the data, and the next two count the quarter turns by
 * which the scrambler rotates it. With the top bit set, it starts from the pilots' point, whatever the constellation.
 */
import { type Ring, ringPoints } from "../constellations.js";
import type { Satellite2 } from "../modulation.js";
import { bitsOf, bitsOfHex } from "../sequences.js";
import { frameSymbols, HEADER_SYMBOLS, modcodOf, PILOT_SPACING, PILOT_SYMBOLS } from "./modes.js";

const QUARTER_TURN = 0x20;
const PILOT_POINT = 0x80;

/** Tables 9 and 10: the radii of the outer rings, as multiples of the inner one's. */
const RADII_16: Record<string, number> = {
  "2/3": 3.15,
  "3/4": 2.85,
  "4/5": 2.75,
  "5/6": 2.7,
  "8/9": 2.6,
  "9/10": 2.57,
};
const RADII_32: Record<string, number[]> = {
  "3/4": [2.84, 5.27],
  "4/5": [2.72, 4.87],
  "5/6": [2.64, 4.64],
  "8/9": [2.54, 4.33],
  "9/10": [2.53, 4.3],
};

/** Figures 9 to 12. */
function ringsOf({ constellation, codeRate }: Satellite2): Ring[] {
  switch (constellation) {
    case "QPSK":
      return [{ radius: 1, degrees: 45, words: [0, 2, 3, 1] }];
    case "8PSK":
      return [{ radius: 1, degrees: 0, words: [1, 0, 4, 6, 2, 3, 7, 5] }];
    case "16APSK":
      return [
        { radius: 1, degrees: 45, words: [12, 14, 15, 13] },
        { radius: RADII_16[codeRate], degrees: 15, words: [4, 0, 8, 10, 2, 6, 7, 3, 11, 9, 1, 5] },
      ];
    case "32APSK": {
      const [middle, outer] = RADII_32[codeRate];
      return [
        { radius: 1, degrees: 45, words: [17, 21, 23, 19] },
        { radius: middle, degrees: 15, words: [16, 0, 1, 5, 4, 20, 22, 6, 7, 3, 2, 18] },
        { radius: outer, degrees: 0, words: [24, 8, 25, 9, 13, 29, 12, 28, 30, 14, 31, 15, 11, 27, 10, 26] },
      ];
    }
  }
}

/** The point of every word, as I, Q, I, Q... */
export function framePoints(settings: Satellite2): number[] {
  const constellation = ringPoints(ringsOf(settings));
  return Array.from({ length: 256 }, (_, word) => {
    const at = (2 * word) % constellation.length;
    let [i, q] = word & PILOT_POINT ? [Math.SQRT1_2, Math.SQRT1_2] : constellation.slice(at, at + 2);
    for (let turns = (word / QUARTER_TURN) & 3; turns > 0; turns--) [i, q] = [-q, i];
    return [i, q];
  }).flat();
}

const START_OF_FRAME = 0x18d2e82;
/** Figure 13b. */
const SIGNALLING_GENERATOR = [0x55555555, 0x33333333, 0x0f0f0f0f, 0x00ff00ff, 0x0000ffff, 0xffffffff];
const SIGNALLING_SCRAMBLER = "719d83c953422dfa";

/** The 90 bits of the PLHEADER. */
function headerBits(settings: Satellite2): number[] {
  const signalled = [...bitsOf(modcodOf(settings), 5), Number(settings.shortFrames)];
  const coded = signalled.reduce((sum, bit, row) => (bit ? sum ^ SIGNALLING_GENERATOR[row] : sum), 0);
  const doubled = bitsOf(coded, 32).flatMap((bit) => [bit, bit ^ Number(settings.pilots)]);
  return [...bitsOf(START_OF_FRAME, 26), ...bitsOfHex(SIGNALLING_SCRAMBLER).map((bit, at) => bit ^ doubled[at])];
}

/** The quarter turns of each symbol after the header, for the Gold code 0 of broadcasting. 5.5.4. */
function scramblingTurns(count: number): Uint8Array {
  const secondHalf = 131072;
  const x = new Uint8Array(secondHalf + count).fill(1, 0, 1);
  const y = new Uint8Array(secondHalf + count).fill(1, 0, 18);
  for (let i = 0; i + 18 < x.length; i++) {
    x[i + 18] = x[i + 7] ^ x[i];
    y[i + 18] = y[i + 10] ^ y[i + 7] ^ y[i + 5] ^ y[i];
  }
  return new Uint8Array(count).map((_, i) => 2 * (x[i + secondHalf] ^ y[i + secondHalf]) + (x[i] ^ y[i]));
}

/** Which data symbol is at a place in the frame; `undefined` in the header and the pilots. */
export function dataSymbolAt({ pilots }: Satellite2, place: number): number | undefined {
  const afterHeader = place - HEADER_SYMBOLS;
  if (afterHeader < 0) return undefined;
  if (!pilots) return afterHeader;
  const period = PILOT_SPACING + PILOT_SYMBOLS;
  if (afterHeader % period >= PILOT_SPACING) return undefined;
  return afterHeader - PILOT_SYMBOLS * Math.floor(afterHeader / period);
}

/** The words of a frame whose data bits are all 0. */
export function emptyFrame(settings: Satellite2): Uint8Array {
  const header = headerBits(settings);
  const turns = scramblingTurns(frameSymbols(settings) - HEADER_SYMBOLS);
  return new Uint8Array(frameSymbols(settings)).map((_, place) => {
    // The header is in pi/2 BPSK: a 1 is half a turn, and every second symbol is a quarter turn on.
    if (place < HEADER_SYMBOLS) return PILOT_POINT + QUARTER_TURN * (2 * header[place] + (place % 2));
    return (
      (dataSymbolAt(settings, place) === undefined ? PILOT_POINT : 0) + QUARTER_TURN * turns[place - HEADER_SYMBOLS]
    );
  });
}
