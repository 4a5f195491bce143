/** Constellations as I, Q, I, Q... in the order of their words, with a mean power of 1. */

type Point = [i: number, q: number];

/** The bits of a cell in a constellation with a name such as QPSK, 8PSK or QAM64. */
export function bitsIn(constellation: string): number {
  if (constellation === "BPSK") return 1;
  return constellation === "QPSK" ? 2 : Math.log2(Number(constellation.replace(/\D/g, "")));
}

function normalized(points: Point[]): number[] {
  const rms = Math.sqrt(points.reduce((sum, [i, q]) => sum + i * i + q * q, 0) / points.length);
  return points.flat().map((part) => part / rms);
}

/** The place of a Gray code in its sequence. */
function grayRank(code: number): number {
  return code === 0 ? 0 : code ^ grayRank(code >> 1);
}

/** Bits 0, 2, 4 and 6, closed up. */
function evenBits(bits: number): number {
  return (bits & 1) | ((bits >> 1) & 2) | ((bits >> 2) & 4) | ((bits >> 3) & 8);
}

/** DVB-T's and DVB-S's: a word's first half is I and its second Q, each Gray-coded from the most positive level. */
export function squarePoints(wordBits: number): number[] {
  const side = 1 << (wordBits / 2);
  const level = (code: number): number => side - 1 - 2 * grayRank(code);
  return normalized(
    Array.from({ length: side * side }, (_, word) => [level(Math.floor(word / side)), level(word % side)]),
  );
}

/** DVB-T2's (EN 302 755, 6.2.2): as DVB-T's, but with the bits of I and Q taking turns. One bit is BPSK. */
export function interlacedPoints(wordBits: number, degrees = 0): number[] {
  if (wordBits === 1) return [1, 0, -1, 0];
  const square = squarePoints(wordBits);
  const [cos, sin] = [Math.cos((degrees * Math.PI) / 180), Math.sin((degrees * Math.PI) / 180)];
  return Array.from({ length: 1 << wordBits }, (_, word) => {
    const at = 2 * ((evenBits(word >> 1) << (wordBits / 2)) | evenBits(word));
    return [square[at] * cos - square[at + 1] * sin, square[at] * sin + square[at + 1] * cos];
  }).flat();
}

export interface Ring {
  radius: number;
  /** The angle of the first point. */
  degrees: number;
  /** The words of its evenly spaced points, anticlockwise. */
  words: number[];
}

/** DVB-S2's. */
export function ringPoints(rings: Ring[]): number[] {
  const points: Point[] = [];
  for (const { radius, degrees, words } of rings) {
    for (const [place, word] of words.entries()) {
      const angle = 2 * Math.PI * (degrees / 360 + place / words.length);
      points[word] = [radius * Math.cos(angle), radius * Math.sin(angle)];
    }
  }
  return normalized(points);
}

/** The labels in the first quadrant of 32-QAM and 128-QAM, row by row from the I axis. */
const CROSS_QUADRANTS: Record<number, number[][]> = {
  5: [
    [0, 1, 3],
    [4, 5, 7],
    [6, 2],
  ],
  7: [
    [0, 1, 5, 4, 12, 13],
    [2, 3, 7, 6, 14, 15],
    [18, 19, 23, 22, 30, 31],
    [16, 17, 21, 20, 28, 29],
    [24, 25, 9, 8],
    [26, 27, 11, 10],
  ],
};

function inFirstQuadrant(label: number, wordBits: number): Point {
  const rows = CROSS_QUADRANTS[wordBits];
  if (rows) {
    const row = rows.findIndex((labels) => labels.includes(label));
    return [2 * rows[row].indexOf(label) + 1, 2 * row + 1];
  }
  // In the square ones, the even bits are I's Gray code and the odd bits Q's.
  const level = (bits: number): number => 2 * grayRank(evenBits(bits)) + 1;
  return [level(label), level(label >> 1)];
}

/** DVB-C's (EN 300 429, clause 9), for words whose top two bits count quarter turns of the first quadrant. */
export function cablePoints(wordBits: number): number[] {
  const turned = (points: Point[]): Point[] => points.map(([i, q]) => [-q, i]);
  const first = Array.from({ length: 1 << (wordBits - 2) }, (_, label) => inFirstQuadrant(label, wordBits));
  return normalized([...first, ...turned(first), ...turned(turned(first)), ...turned(turned(turned(first)))]);
}
