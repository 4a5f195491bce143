/** Where DVB-T puts what. EN 300 744, 4.3.4.2 (symbol interleaver), 4.5 (pilots) and 4.6 (TPS). */
import { CODE_RATES, CONSTELLATIONS, GUARDS, type Terrestrial } from "../modulation.js";
import { FIRST_CELL } from "../ofdm.js";
import { symbolShape } from "../rates.js";
import { bitsOf, interleaverAddresses, inverseOf, pilotSigns } from "../sequences.js";

/** The carriers of the 2k mode. The 8k mode has the same pattern four times over. */
const PATTERN_LENGTH = 1704;
const CONTINUAL_PILOTS = new Set([
  0, 48, 54, 87, 141, 156, 192, 201, 255, 279, 282, 333, 432, 450, 483, 525, 531, 618, 636, 714, 759, 765, 780, 804,
  873, 888, 918, 939, 942, 969, 984, 1050, 1101, 1107, 1110, 1137, 1140, 1146, 1206, 1269, 1323, 1377, 1491, 1683,
]);
const TPS_CARRIERS = new Set([
  34, 50, 209, 346, 413, 569, 595, 688, 790, 901, 1073, 1219, 1262, 1286, 1469, 1594, 1687,
]);

/** Where each bit of the address generator goes. */
const WIRINGS = {
  "2k": [0, 7, 5, 1, 8, 2, 6, 9, 3, 4],
  "8k": [5, 11, 3, 0, 10, 8, 6, 9, 2, 4, 1, 7],
};

/** The reference cells. Each is followed by its opposite. */
export const PILOT = 0;
export const TPS = 2;

export function dataCells({ mode }: Terrestrial): number {
  return mode === "2k" ? 1512 : 6048;
}

/** For each data carrier of an even or odd symbol, the word that it takes. */
function symbolInterleaving(settings: Terrestrial, odd: boolean): Uint16Array {
  const addresses = interleaverAddresses(dataCells(settings), WIRINGS[settings.mode]);
  return odd ? addresses : inverseOf(addresses);
}

/** For each carrier of a symbol, the cell that it takes. It repeats after 4 symbols. */
export function carrierCells(settings: Terrestrial, symbol: number): Uint16Array {
  const sources = symbolInterleaving(settings, symbol % 2 === 1);
  let next = 0;
  return Uint16Array.from(pilotSigns(symbolShape(settings).carriers), (sign, carrier) => {
    const place = carrier % PATTERN_LENGTH;
    if (carrier % 12 === 3 * (symbol % 4) || CONTINUAL_PILOTS.has(place)) return PILOT + sign;
    return TPS_CARRIERS.has(place) ? TPS + sign : FIRST_CELL + sources[next++];
  });
}

/** x^14 + x^9 + x^8 + x^6 + x^5 + x^4 + x^2 + x + 1 */
const BCH_GENERATOR = 0b100_0011_0111_0111;

/** Bits s1 to s67 of a frame. */
function tpsBits(settings: Terrestrial, frame: number): number[] {
  const bits = [
    ...bitsOf(frame % 2 === 0 ? 0x35ee : 0xca11, 16),
    ...bitsOf(23, 6), // The bits in use when there is no cell identifier.
    ...bitsOf(frame, 2),
    ...bitsOf(CONSTELLATIONS.indexOf(settings.constellation), 2),
    ...bitsOf(0, 3), // Not hierarchical...
    ...bitsOf(CODE_RATES.indexOf(settings.codeRate), 3),
    ...bitsOf(0, 3), // ...so there is no second code rate.
    ...bitsOf(GUARDS.indexOf(settings.guard), 2),
    ...bitsOf(settings.mode === "2k" ? 0 : 1, 2),
    ...bitsOf(0, 14),
  ];
  const parity = bits.reduce((rest, bit) => ((rest << 1) ^ ((rest >> 13) ^ bit ? BCH_GENERATOR : 0)) & 0x3fff, 0);
  return [...bits, ...bitsOf(parity, 14)];
}

/** For each symbol of a superframe, 1 if its TPS carriers are opposite to their reference. */
export function tpsInversions(settings: Terrestrial): number[] {
  return [0, 1, 2, 3].flatMap((frame) => {
    const inversions = [0];
    for (const [symbol, bit] of tpsBits(settings, frame).entries()) inversions.push(inversions[symbol] ^ bit);
    return inversions;
  });
}
