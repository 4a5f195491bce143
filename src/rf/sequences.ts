/** The bit sequences and address generators that the DVB systems share. Here a bit takes a byte of its own. */

/** The lowest `width` bits of a number of up to 32, highest first. */
export function bitsOf(value: number, width: number): number[] {
  return Array.from({ length: width }, (_, at) => (value >>> (width - 1 - at)) & 1);
}

export function bitsOfHex(digits: string): number[] {
  return [...digits.replace(/\s/g, "")].flatMap((digit) => bitsOf(Number.parseInt(digit, 16), 4));
}

/** Eight bits to a byte, highest first. Zeros fill the last byte. */
export function packBits(bits: ArrayLike<number>): Uint8Array {
  const bytes = new Uint8Array(Math.ceil(bits.length / 8));
  for (let at = 0; at < bits.length; at++) bytes[at >> 3] |= bits[at] << (7 - (at & 7));
  return bytes;
}

/** The numbers in a table's text. */
export function numbersIn(text: string): number[] {
  return (text.match(/\d+/g) ?? []).map(Number);
}

/** The sequence of 1 + x^14 + x^15 that disperses energy. @param start the register, from its first stage on */
export function scramblingBits(count: number, start = "100101010000000"): Uint8Array {
  const bits = new Uint8Array(count);
  let register = Number.parseInt([...start].reverse().join(""), 2);
  for (let at = 0; at < count; at++) {
    bits[at] = ((register >> 13) ^ (register >> 14)) & 1;
    register = ((register << 1) | bits[at]) & 0x7fff;
  }
  return bits;
}

/** The sequence of 1 + x^2 + x^11 that gives each OFDM carrier's pilots their sign. */
export function pilotSigns(count: number): Uint8Array {
  const bits = new Uint8Array(count).fill(1);
  for (let at = 11; at < count; at++) bits[at] = bits[at - 11] ^ bits[at - 9];
  return bits;
}

export function reverseBits(value: number, width: number): number {
  let reversed = 0;
  for (let bit = 0; bit < width; bit++) reversed = (reversed << 1) | ((value >> bit) & 1);
  return reversed;
}

export function inverseOf(permutation: Uint16Array): Uint16Array {
  const inverse = new Uint16Array(permutation.length);
  for (let at = 0; at < permutation.length; at++) inverse[permutation[at]] = at;
  return inverse;
}

/** The address generator's feedback taps, by the length of its register. */
const ADDRESS_TAPS: Record<number, number[]> = {
  9: [0, 4],
  10: [0, 3],
  11: [0, 2],
  12: [0, 1, 4, 6],
  13: [0, 1, 4, 5, 9, 11],
  14: [0, 1, 2, 12],
};

/**
 * The permutation of DVB-T's symbol interleaver, and of DVB-T2's cell and frequency interleavers.
 * @param wiring where each bit of the register goes, from its highest down, as the standards list them
 */
export function interleaverAddresses(count: number, wiring: readonly number[]): Uint16Array {
  const width = wiring.length;
  const taps = ADDRESS_TAPS[width];
  const addresses = new Uint16Array(count);
  for (let step = 0, found = 0, register = 0; found < count; step++) {
    let feedback = 0;
    for (let tap = 0; tap < taps.length; tap++) feedback ^= register >> taps[tap];
    register = step === 2 ? 1 : (register >> 1) | ((feedback & 1) << (width - 1));
    let address = (step & 1) << width;
    for (let bit = 0; bit < width; bit++) address |= ((register >> bit) & 1) << wiring[width - 1 - bit];
    if (address < count) addresses[found++] = address;
  }
  return addresses;
}
