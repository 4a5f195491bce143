/** How DVB-T2 deals a codeword's bits out to cells. EN 302 755, 6.1.3 and 6.2.1. */
import type { BlockCode } from "../baseband/block-code.js";
import { codeSizes } from "../baseband/codes.js";
import type { Terrestrial2 } from "../modulation.js";
import { numbersIn } from "../sequences.js";

/** Table 10: the row at which each column starts. There are as many columns as sub-streams. */
const TWISTS: Record<string, string> = {
  "QAM16 normal": "0 0 2 4 4 5 7 7",
  "QAM16 short": "0 0 0 1 7 20 20 21",
  "QAM64 normal": "0 0 2 2 3 4 4 5 5 7 8 9",
  "QAM64 short": "0 0 0 2 2 2 3 3 3 6 7 7",
  "QAM256 normal": "0 2 2 2 2 3 7 15 16 20 22 22 27 27 28 32",
  "QAM256 short": "0 0 0 1 7 20 20 21",
};

/** Table 13: the sub-stream of each column. The most specific entry holds. */
const SUBSTREAMS: Record<string, string> = {
  QAM16: "7 1 4 2 5 3 6 0",
  "QAM16 normal 3/5": "0 5 1 2 4 7 3 6",
  QAM64: "11 7 3 10 6 2 9 5 1 8 4 0",
  "QAM64 normal 3/5": "2 7 6 9 0 3 1 8 4 11 5 10",
  QAM256: "15 1 13 3 8 11 9 5 10 6 4 7 12 2 14 0",
  "QAM256 short": "7 3 1 5 2 6 4 0",
  "QAM256 normal 3/5": "2 11 3 4 0 9 1 8 10 13 7 14 6 15 5 12",
  "QAM256 normal 2/3": "7 2 9 0 4 6 13 3 14 10 15 5 8 12 11 1",
};

/** For each bit of the cells in turn, which bit went into a block interleaver and the demultiplexer after it. */
function columnInterleaving(length: number, substreams: number[], twists?: number[]): (sent: number) => number {
  const rows = length / substreams.length;
  const columns = substreams.map((_, substream) => substreams.indexOf(substream));
  return (sent) => {
    const column = columns[sent % columns.length];
    const row = Math.floor(sent / columns.length);
    return column * rows + ((row - (twists?.[column] ?? 0) + rows) % rows);
  };
}

/** For each bit of a FEC block's cells in turn, its place in the code's `bits`. */
export function dataBitOrder(settings: Terrestrial2, code: BlockCode): (sent: number) => number {
  const { constellation, shortFrames, codeRate } = settings;
  if (constellation === "QPSK") return (sent) => code.placeOf(sent);
  const sized = `${constellation} ${shortFrames ? "short" : "normal"}`;
  const substreams = SUBSTREAMS[`${sized} ${codeRate}`] ?? SUBSTREAMS[sized] ?? SUBSTREAMS[constellation];
  return columnInterleaving(codeSizes(settings).codedBits, numbersIn(substreams), numbersIn(TWISTS[sized]));
}

/** For each bit of the L1 signalling's cells in turn, its place among the coded bits. 7.3.2.7 and 7.3.3.1. */
export function signallingBitOrder(constellation: string, length: number): (sent: number) => number {
  const substreams = SUBSTREAMS[constellation];
  return substreams ? columnInterleaving(length, numbersIn(substreams)) : (sent) => sent;
}
