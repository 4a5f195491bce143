/** The loops of DVB-T's, DVB-C's and DVB-S's coding. ../convolutional-coder.ts makes their tables. */

let packetInGroup: usize = 0;

/** Energy dispersal and Reed-Solomon parity: 188 bytes in, 204 out. */
export function protect(packets: usize, count: usize, dispersal: usize, products: usize, out: usize): void {
  for (let packet: usize = 0; packet < count; packet++) {
    const mask = dispersal + 188 * packetInGroup;
    packetInGroup = (packetInGroup + 1) & 7;
    let front: u64 = 0;
    let back: u64 = 0;
    for (let i: usize = 0; i < 188; i++) {
      const byte = <u32>load<u8>(packets + i) ^ <u32>load<u8>(mask + i);
      store<u8>(out + i, byte);
      const row = products + <usize>(((<u32>front ^ byte) & 255) << 4);
      front = ((front >> 8) | (back << 56)) ^ load<u64>(row);
      back = (back >> 8) ^ load<u64>(row, 8);
    }
    store<u64>(out, front, 188);
    store<u64>(out, back, 196);
    packets += 188;
    out += 204;
  }
}

/** Forney's interleaver: branch j of 12 is j packets late. The 11 packets before `coded` are the history. */
export function interleaveBytes(coded: usize, length: usize, out: usize): void {
  for (let at: usize = 0; at < length; at += 12) {
    for (let branch: usize = 0; branch < 12; branch++) {
      store<u8>(out + at + branch, load<u8>(coded + at - 203 * branch));
    }
  }
  memory.copy(coded - 11 * 204, coded + length - 11 * 204, 11 * 204);
}

let phase: usize = 0;
let previousByte: usize = 0;
let pending: u32 = 0;
let pendingBits: u32 = 0;

/**
 * Codes and punctures a byte at a time, and cuts the result into words. For each phase of the puncturing, `code` has
 * 512 entries: what a byte adds to its own output, with that output's length above bit 16, and what it adds to the
 * next byte's. Returns the end of the words.
 */
export function encode(bytes: usize, length: usize, code: usize, phases: usize, wordBits: u32, out: usize): usize {
  const mask: u32 = (1 << wordBits) - 1;
  let row = phase;
  let previous = previousByte;
  let bits = pending;
  let count = pendingBits;
  for (const end = bytes + length; bytes < end; bytes++) {
    const byte = <usize>load<u8>(bytes);
    const table = code + (row << 11);
    const entry = load<u32>(table + (byte << 2)) ^ load<u32>(table + (previous << 2), 1024);
    previous = byte;
    row = select<usize>(0, row + 1, row + 1 === phases);
    bits = (bits << (entry >> 16)) | (entry & 0xffff);
    count += entry >> 16;
    while (count >= wordBits) {
      count -= wordBits;
      store<u8>(out++, (bits >> count) & mask);
    }
  }
  phase = row;
  previousByte = previous;
  pending = bits;
  pendingBits = count;
  return out;
}

let lastQuadrant: u32 = 0;

/** Turns each word's top two bits from a change of quadrant into the quadrant, counted anticlockwise. */
export function accumulateQuadrants(words: usize, count: usize, wordBits: u32): void {
  const shift = wordBits - 2;
  let quadrant = lastQuadrant;
  for (const end = words + count; words < end; words++) {
    const word = <u32>load<u8>(words);
    // 00, 01, 10 and 11 turn by 0, 3, 1 and 2 quarters.
    quadrant = (quadrant + (0b10_01_11_00 >> ((word >> shift) << 1))) & 3;
    store<u8>(words, (quadrant << shift) | (word & ((1 << shift) - 1)));
  }
  lastQuadrant = quadrant;
}

const twice = memory.data(272, 16);

/** DVB-T's bit interleaver: in each block of 126 words, bit b is rotated by `rotations[b]`. Writes 2 bytes over. */
export function interleaveBits(words: usize, count: usize, wordBits: u32, rotations: usize, out: usize): void {
  for (let block: usize = 0; block < count; block += 126) {
    for (let at: usize = 0; at < 128; at += 16) v128.store(twice + at, v128.load(words + block + at));
    for (let at: usize = 0; at < 128; at += 16) v128.store(twice + at, v128.load(words + block + at), 126);
    for (let at: usize = 0; at < 128; at += 16) {
      let merged = i8x16.splat(0);
      for (let bit: u32 = 0; bit < wordBits; bit++) {
        const rotated = v128.load(twice + at + <usize>load<u8>(rotations + bit));
        merged = v128.or(merged, v128.and(rotated, i8x16.splat(<i8>((<u32>1) << bit))));
      }
      v128.store(out + block + at, merged);
    }
  }
}
