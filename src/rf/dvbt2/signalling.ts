/** The L1 signalling of one PLP, as version 1.1.1 has it, which every receiver reads. EN 302 755, clause 7. */
import { crc32 } from "../../core/crc.js";
import { BlockCode, GROUP } from "../baseband/block-code.js";
import { type CodeChoice, codeSizes } from "../baseband/codes.js";
import { bitsIn, interlacedPoints } from "../constellations.js";
import type { Kernel } from "../kernel.js";
import { L1_CONSTELLATIONS, T2_CODE_RATES, T2_CONSTELLATIONS, T2_GUARDS, type Terrestrial2 } from "../modulation.js";
import { bitsOf, inverseOf, numbersIn, packBits } from "../sequences.js";
import { signallingBitOrder } from "./bit-order.js";
import { L1_PRE_CELLS, l1PostCells, MODES, PLP_ID } from "./modes.js";

export const FRAMES_PER_SUPERFRAME = 2;
const CRC_BITS = 32;

type Fields = Record<string, [value: number | boolean, width: number]>;

/** Table 19(a): the mode, and for some whether the guard interval is one that DVB-T lacks. */
export function s2Field1({ mode, guard }: Terrestrial2): number {
  const isNewGuard = guard === "1/128" || guard === "19/128" || guard === "19/256";
  return { "1k": 3, "2k": 0, "4k": 2, "8k": isNewGuard ? 6 : 1, "16k": 4, "32k": isNewGuard ? 7 : 5 }[mode];
}

/** Figure 25. */
function preFields(settings: Terrestrial2, postInfoSize: number): Fields {
  return {
    TYPE: [0, 8],
    BWT_EXT: [settings.extendedCarriers, 1],
    S1: [0, 3],
    S2: [s2Field1(settings) << 1, 4],
    L1_REPETITION_FLAG: [0, 1],
    GUARD_INTERVAL: [T2_GUARDS.indexOf(settings.guard), 3],
    PAPR: [0, 4],
    L1_MOD: [L1_CONSTELLATIONS.indexOf(settings.l1Constellation), 4],
    L1_COD: [0, 2],
    L1_FEC_TYPE: [0, 2],
    L1_POST_SIZE: [l1PostCells(settings), 18],
    L1_POST_INFO_SIZE: [postInfoSize, 18],
    PILOT_PATTERN: [settings.pilotPattern - 1, 4],
    TX_ID_AVAILABILITY: [0, 8],
    CELL_ID: [settings.cellId, 16],
    NETWORK_ID: [settings.networkId, 16],
    T2_SYSTEM_ID: [settings.systemId, 16],
    NUM_T2_FRAMES: [FRAMES_PER_SUPERFRAME, 8],
    NUM_DATA_SYMBOLS: [settings.dataSymbols, 12],
    REGEN_FLAG: [0, 3],
    L1_POST_EXTENSION: [0, 1],
    NUM_RF: [1, 3],
    CURRENT_RF_IDX: [0, 3],
    T2_VERSION: [0, 4],
    RESERVED: [0, 6],
  };
}

/** Figure 27. The fields of later versions count as reserved. */
function configurableFields(settings: Terrestrial2): Fields {
  return {
    SUB_SLICES_PER_FRAME: [1, 15],
    NUM_PLP: [1, 8],
    NUM_AUX: [0, 4],
    AUX_CONFIG_RFU: [0, 8],
    RF_IDX: [0, 3],
    FREQUENCY: [settings.frequency, 32],
    PLP_ID: [PLP_ID, 8],
    PLP_TYPE: [1, 3], // Data, of type 1.
    PLP_PAYLOAD_TYPE: [3, 5], // A transport stream.
    FF_FLAG: [0, 1],
    FIRST_RF_IDX: [0, 3],
    FIRST_FRAME_IDX: [0, 8],
    PLP_GROUP_ID: [1, 8],
    PLP_COD: [T2_CODE_RATES.indexOf(settings.codeRate), 3],
    PLP_MOD: [T2_CONSTELLATIONS.indexOf(settings.constellation), 3],
    PLP_ROTATION: [settings.rotation, 1],
    PLP_FEC_TYPE: [settings.shortFrames ? 0 : 1, 2],
    PLP_NUM_BLOCKS_MAX: [settings.fecBlocks, 10],
    FRAME_INTERVAL: [1, 8],
    TIME_IL_LENGTH: [settings.tiBlocks, 8],
    TIME_IL_TYPE: [0, 1],
    IN_BAND_A_FLAG: [0, 1],
    RESERVED_1: [0, 16],
    RESERVED_2: [0, 32],
  };
}

/** Figure 28. */
function dynamicFields(settings: Terrestrial2, frame: number): Fields {
  return {
    FRAME_IDX: [frame, 8],
    SUB_SLICE_INTERVAL: [0, 22],
    TYPE_2_START: [0, 22],
    L1_CHANGE_COUNTER: [0, 8],
    START_RF_IDX: [0, 3],
    RESERVED_1: [0, 8],
    PLP_ID: [PLP_ID, 8],
    PLP_START: [0, 22],
    PLP_NUM_BLOCKS: [settings.fecBlocks, 10],
    RESERVED_2: [0, 8],
    RESERVED_3: [0, 8],
  };
}

function bitsOfFields(fields: Fields): number[] {
  return Object.values(fields).flatMap(([value, width]) => bitsOf(Number(value), width));
}

/** Annex F. To start from ones is to invert the first 32 bits; zeros can then go in front, to make whole bytes. */
function withCrc(bits: number[]): number[] {
  const padding = new Array<number>(-bits.length & 7).fill(0);
  const bytes = packBits([...padding, ...bits.map((bit, at) => (at < CRC_BITS ? 1 - bit : bit))]);
  return [...bits, ...bitsOf(crc32(bytes, 0, bytes.length, 0), CRC_BITS)];
}

/** Tables 42 and 43: the order in which groups of parity bits are punctured. */
const PRE_PUNCTURING =
  "27 13 29 32 5 0 11 21 33 20 25 28 18 35 8 3 9 31 22 24 7 14 17 4 2 26 16 34 19 10 12 23 1 6 30 15";
const PSK_PUNCTURING = "6 4 18 9 13 8 15 20 5 17 2 24 10 22 12 3 16 23 1 14 0 21 19 7 11";
const POST_PUNCTURING = {
  BPSK: PSK_PUNCTURING,
  QPSK: PSK_PUNCTURING,
  QAM16: "6 4 13 9 18 8 15 20 5 17 2 22 24 7 12 1 16 23 14 0 21 10 19 11 3",
  QAM64: "6 15 13 10 3 17 21 8 5 19 2 23 16 24 7 18 1 12 20 0 4 14 9 11 22",
};

/**
 * Shortens, codes and punctures a part of the signalling to `length` bits. 7.3.2. Each part fits in the first group
 * of information bits, which is the last to be padded, so shortening is simply zeros after it.
 */
function protect(
  kernel: Kernel,
  bits: number[],
  codeRate: CodeChoice["codeRate"],
  puncturing: string,
  length: number,
): number[] {
  const choice: CodeChoice = { system: "DVB-T2", codeRate, shortFrames: true };
  const { messageBits, protectedBits, codedBits } = codeSizes(choice);
  const code = new BlockCode(kernel, choice);
  kernel.bytes.set(packBits(bits), code.message);
  code.encode();
  const codeword = kernel.bytes.subarray(code.bits, code.bits + codedBits);
  const sent = [...bits, ...codeword.subarray(messageBits, protectedBits)];
  const punctured = sent.length + codedBits - protectedBits - length;
  const ranks = inverseOf(Uint16Array.from(numbersIn(puncturing)));
  for (let parity = 0; parity < codedBits - protectedBits; parity++) {
    const rank = GROUP * ranks[parity % code.parityGroups] + Math.floor(parity / code.parityGroups);
    if (rank >= punctured) sent.push(codeword[code.placeOf(protectedBits + parity)]);
  }
  return sent;
}

/** Each cell is its I and its Q. */
function cellsOf(bits: number[], constellation: Terrestrial2["l1Constellation"]): number[][] {
  const wordBits = bitsIn(constellation);
  const points = interlacedPoints(wordBits);
  const placeOf = signallingBitOrder(constellation, bits.length);
  return Array.from({ length: bits.length / wordBits }, (_, cell) => {
    let word = 0;
    for (let bit = 0; bit < wordBits; bit++) word = (word << 1) | bits[placeOf(cell * wordBits + bit)];
    return points.slice(2 * word, 2 * word + 2);
  });
}

/** For each P2 symbol of a frame of the superframe, the cells that it starts with, as I, Q, I, Q... 8.3.5. */
export function signallingCells(kernel: Kernel, settings: Terrestrial2, frame: number): number[][] {
  const { l1Constellation, mode } = settings;
  const post = [...bitsOfFields(configurableFields(settings)), ...bitsOfFields(dynamicFields(settings, frame))];
  const pre = bitsOfFields(preFields(settings, post.length));
  const postLength = l1PostCells(settings) * bitsIn(l1Constellation);
  const cells = [
    ...cellsOf(protect(kernel, withCrc(pre), "1/4", PRE_PUNCTURING, L1_PRE_CELLS), "BPSK"),
    ...cellsOf(protect(kernel, withCrc(post), "1/2", POST_PUNCTURING[l1Constellation], postLength), l1Constellation),
  ];
  const { p2Symbols } = MODES[mode];
  return Array.from({ length: p2Symbols }, (_, symbol) => cells.filter((_, at) => at % p2Symbols === symbol).flat());
}
