/** The loops of DVB-S2's and DVB-T2's coding. ../baseband makes their tables. A code's bits take a byte each. */

let previousCrc: usize = 0;

/** Puts the CRC-8 of each packet in place of the next one's sync byte. */
export function replaceSyncBytes(packets: usize, count: usize, remainders: usize): void {
  let crc = previousCrc;
  for (const end = packets + 188 * count; packets < end; packets += 188) {
    store<u8>(packets, crc);
    crc = 0;
    for (let at: usize = 1; at < 188; at++) crc = load<u8>(remainders + (crc ^ load<u8>(packets + at)));
  }
  previousCrc = crc;
}

/** Adds a mask to bytes, modulo 2. It runs on to a multiple of 16. */
export function addMask(bytes: usize, length: usize, mask: usize): void {
  for (let at: usize = 0; at < length; at += 16) {
    v128.store(bytes + at, v128.xor(v128.load(bytes + at), v128.load(mask + at)));
  }
}

/** Follows a message with 24 bytes, which start with its BCH parity. `multiples` has 32 bytes for each byte's value. */
export function appendBch(message: usize, length: usize, multiples: usize): void {
  let front: u64 = 0;
  let middle: u64 = 0;
  let back: u64 = 0;
  const end = message + length;
  for (; message < end; message++) {
    const row = multiples + <usize>(((<u32>front ^ <u32>load<u8>(message)) & 255) << 5);
    front = ((front >> 8) | (middle << 56)) ^ load<u64>(row);
    middle = ((middle >> 8) | (back << 56)) ^ load<u64>(row, 8);
    back = (back >> 8) ^ load<u64>(row, 16);
  }
  store<u64>(end, front);
  store<u64>(end, middle, 8);
  store<u64>(end, back, 16);
}

/** Gives each bit a byte of its own, highest first. It runs on to an even length. */
export function unpackBits(bytes: usize, length: usize, out: usize): void {
  const places = i64x2.splat(0x0102040810204080);
  const ones = i8x16.splat(1);
  for (const end = bytes + length; bytes < end; bytes += 2, out += 16) {
    const pair = v128.load_splat<u16>(bytes);
    const spread = i8x16.shuffle(pair, pair, 0, 0, 0, 0, 0, 0, 0, 0, 1, 1, 1, 1, 1, 1, 1, 1);
    v128.store(out, i8x16.min_u(v128.and(spread, places), ones));
  }
}

/** The LDPC codes treat this many bits alike. */
const GROUP: usize = 360;
/** A group, rounded up to whole vectors. */
const ROW: usize = 368;
const MAX_ROWS: usize = 135;
const sums = memory.data(<i32>MAX_ROWS * <i32>ROW, 16);
const groupTwice = memory.data(2 * <i32>ROW, 16);
const carries = memory.data(<i32>ROW, 16);

/**
 * Follows `groups` x 360 bits with their LDPC parity, as `rows` rows of 360: parity bit `rows` x s + t is bit s of row
 * t. Laid out so, each address of the code adds a whole group, rotated, to one row. For each group, `code` has a count,
 * and then that many rows and rotations, all of 16 bits.
 */
export function appendLdpc(bits: usize, groups: usize, code: usize, rows: usize): void {
  memory.fill(sums, 0, rows * ROW);
  for (const end = bits + GROUP * groups; bits < end; bits += GROUP) {
    for (let at: usize = 0; at < ROW; at += 16) v128.store(groupTwice + at, v128.load(bits + at));
    for (let at: usize = 0; at < ROW; at += 16) v128.store(groupTwice + at, v128.load(bits + at), GROUP);
    let count = load<u16>(code);
    for (code += 2; count > 0; count--, code += 4) {
      addMask(sums + ROW * load<u16>(code), ROW, groupTwice + GROUP - load<u16>(code, 2));
    }
  }
  // Each parity bit is the sum of all before it: those above it in its column, and all of the earlier columns.
  for (let row: usize = 1; row < rows; row++) addMask(sums + ROW * row, ROW, sums + ROW * (row - 1));
  let carry: u8 = 0;
  for (let column: usize = 0; column < GROUP; column++) {
    store<u8>(carries + column, carry);
    carry ^= load<u8>(sums + ROW * (rows - 1) + column);
  }
  for (let row = sums; row < sums + ROW * rows; row += ROW, bits += GROUP) {
    for (let at: usize = 0; at < ROW; at += 16) {
      v128.store(bits + at, v128.xor(v128.load(row + at), v128.load(carries + at)));
    }
  }
}

/** The eight bits whose places are stored at `order`, one to a byte. */
@inline
function eightBits(bits: usize, order: usize): v128 {
  let lanes = i8x16.splat(0);
  lanes = v128.load_lane<u8>(bits + load<u16>(order), lanes, 0);
  lanes = v128.load_lane<u8>(bits + load<u16>(order, 2), lanes, 1);
  lanes = v128.load_lane<u8>(bits + load<u16>(order, 4), lanes, 2);
  lanes = v128.load_lane<u8>(bits + load<u16>(order, 6), lanes, 3);
  lanes = v128.load_lane<u8>(bits + load<u16>(order, 8), lanes, 4);
  lanes = v128.load_lane<u8>(bits + load<u16>(order, 10), lanes, 5);
  lanes = v128.load_lane<u8>(bits + load<u16>(order, 12), lanes, 6);
  return v128.load_lane<u8>(bits + load<u16>(order, 14), lanes, 7);
}

/** Makes words, eight at a time. `order` has the places of their eight highest bits, then of the next, and so on. */
export function gatherWords(bits: usize, order: usize, count: usize, wordBits: u32, out: usize): void {
  for (const end = out + count; out < end; out += 8) {
    let words = i8x16.splat(0);
    for (let bit: u32 = 0; bit < wordBits; bit++, order += 16) {
      words = v128.or(i8x16.add(words, words), eightBits(bits, order));
    }
    v128.store_lane<u64>(out, words, 0);
  }
}
