/** The error protection of EN 300 706, clause 8. Bit 0 of a byte is the first to be sent. */

function hasOddParity(bits: number): boolean {
  let odd = false;
  for (let rest = bits; rest !== 0; rest &= rest - 1) odd = !odd;
  return odd;
}

function byteTable(entry: (byte: number) => number): Uint8Array {
  return Uint8Array.from({ length: 256 }, (_, byte) => entry(byte));
}

/** A byte's low seven bits, with the eighth set where that makes their parity odd. */
export const WITH_PARITY: Uint8Array = byteTable((byte) => (byte & 127) | (hasOddParity(byte & 127) ? 0 : 128));

export const REVERSED: Uint8Array = byteTable((byte) =>
  [0, 1, 2, 3, 4, 5, 6, 7].reduce((sum, bit) => (sum << 1) | ((byte >> bit) & 1), 0),
);

export const HAMMING_8_4: Uint8Array = Buffer.from("1502495e6473382fd0c78c9ba1b6fdea", "hex");

/** The nibble in a byte with at most one wrong bit, or -1. */
export const FROM_HAMMING_8_4: Int8Array = Int8Array.from({ length: 256 }, (_, byte) =>
  HAMMING_8_4.findIndex((code) => ((code ^ byte) & ((code ^ byte) - 1)) === 0),
);

/** The bits that each of the five tests covers. The first of each is its protection bit. */
const TRIPLET_TESTS = [0x555555, 0x666666, 0x787878, 0x007f80, 0x7f8000];

/** Protects 18 bits with Hamming 24/18. */
export function encodeTriplet(data: number): number[] {
  let bits = ((data & 1) << 2) | ((data & 0xe) << 3) | ((data & 0x7f0) << 4) | ((data & 0x3f800) << 5);
  for (const test of TRIPLET_TESTS) if (!hasOddParity(bits & test)) bits |= test & -test;
  if (!hasOddParity(bits)) bits |= 0x800000;
  return [bits & 255, (bits >> 8) & 255, bits >> 16];
}

/** The 18 bits of a triplet with at most one wrong bit, or -1. */
export function decodeTriplet(bytes: Uint8Array, at: number): number {
  let bits = bytes[at] | (bytes[at + 1] << 8) | (bytes[at + 2] << 16);
  const wrong = TRIPLET_TESTS.reduce((place, test, i) => place | (hasOddParity(bits & test) ? 0 : 1 << i), 0);
  if (wrong > 23 || (wrong > 0 && hasOddParity(bits))) return -1;
  if (wrong > 0) bits ^= 1 << (wrong - 1);
  return ((bits >> 2) & 1) | ((bits >> 3) & 0xe) | ((bits >> 4) & 0x7f0) | ((bits >> 5) & 0x3f800);
}
