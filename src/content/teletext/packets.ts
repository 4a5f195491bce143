/** Teletext packets of 42 bytes (EN 300 706, clause 9), and the data units that carry them (EN 300 472, 4.4). */
import { encodeTriplet, HAMMING_8_4, REVERSED, WITH_PARITY } from "./coding.js";

export const UNIT_SIZE = 46;
export const COLUMNS = 40;
export const HEADER_COLUMNS = 32;
export const UNIT_ID = { page: 2, subtitle: 3, stuffing: 0xff };
export const FRAMING_CODE = 0xe4;
export const FIRST_LINE = 7;
export const ANY_SUBCODE = 0x3f7f;
/** Page FF of any magazine is no page. As a header it ends the page before; as a link it leads nowhere. */
export const NO_PAGE = 0xff;
export const ROW = { header: 0, prompts: 24, enhancements: 26, links: 27, format: 28, magazineFormat: 29 };

/** C4 to C11. */
export const CONTROL = {
  erase: 1,
  newsflash: 2,
  subtitle: 4,
  suppressHeader: 8,
  update: 16,
  interrupted: 32,
  inhibitDisplay: 64,
  serial: 128,
};

export interface PageAddress {
  /** Three hex digits, from 0x100 to 0x8FF. */
  number: number;
  /** Four hex digits. */
  subcode: number;
}

export function formatPageNumber(number: number): string {
  return number.toString(16).toUpperCase();
}

/** Headers send the national option with C12, its top bit, first. */
export function mirrorOption(option: number): number {
  return REVERSED[option & 7] >> 5;
}

export function newPacket(magazine: number, row: number, nibbles: readonly number[] = []): Uint8Array {
  const packet = new Uint8Array(2 + COLUMNS);
  packet[0] = HAMMING_8_4[(magazine & 7) | ((row & 1) << 3)];
  packet[1] = HAMMING_8_4[row >> 1];
  for (let i = 0; i < nibbles.length; i++) packet[2 + i] = HAMMING_8_4[nibbles[i]];
  return packet;
}

export function withText(packet: Uint8Array, at: number, text: ArrayLike<number>): Uint8Array {
  for (let i = 0; at + i < packet.length; i++) packet[at + i] = WITH_PARITY[i < text.length ? text[i] : 0x20];
  return packet;
}

/** @param spare the three bits that share nibbles with the subcode */
export function addressNibbles({ number, subcode }: PageAddress, spare: number): number[] {
  const [second, fourth] = [((subcode >> 4) & 7) | ((spare & 1) << 3), ((subcode >> 12) & 3) | ((spare & 6) << 1)];
  return [number & 15, (number >> 4) & 15, subcode & 15, second, (subcode >> 8) & 15, fourth];
}

export function headerPacket(
  page: PageAddress,
  control: number,
  characterSet: number,
  text: ArrayLike<number>,
): Uint8Array {
  const flags = [(control >> 3) & 15, (control >> 7) | (mirrorOption(characterSet) << 1)];
  return withText(newPacket(page.number >> 8, ROW.header, [...addressNibbles(page, control), ...flags]), 10, text);
}

export function rowPacket(magazine: number, row: number, text: ArrayLike<number>): Uint8Array {
  return withText(newPacket(magazine, row), 2, text);
}

/** A link's magazine is sent relative to that of the page which carries it. */
export function linkNibbles(link: PageAddress, magazine: number): number[] {
  return addressNibbles(link, (link.number >> 8) ^ magazine);
}

/** @param nibbles the designation code, six links and the link control. The page's check word is left at zero. */
export function linksPacket(magazine: number, nibbles: readonly number[]): Uint8Array {
  return newPacket(magazine, ROW.links, nibbles);
}

export function tripletPacket(
  magazine: number,
  row: number,
  designation: number,
  triplets: readonly number[],
): Uint8Array {
  const packet = newPacket(magazine, row, [designation]);
  packet.set(triplets.flatMap(encodeTriplet), 3);
  return packet;
}

/** The default colours 16 to 31, as red, green and blue digits, which X/28/0 has to repeat. */
const DEFAULT_COLOURS = "f05f700f7ffb0ca500652c77333f777f7ff777ff7f7ffddd";

/** X/28/0 format 1, which names a character set that the header's three bits cannot. */
export function characterSetPacket(magazine: number, characterSet: number): Uint8Array {
  const fields = [
    [0, 7],
    [characterSet, 7],
    [characterSet, 7],
    [0, 7],
    ...[...DEFAULT_COLOURS].map((digit) => [Number.parseInt(digit, 16), 4]),
  ];
  const bits = fields.flatMap(([value, width]) => Array.from({ length: width }, (_, bit) => (value >> bit) & 1));
  const triplets = Array.from({ length: 13 }, (_, i) =>
    bits.slice(18 * i, 18 * i + 18).reduce((sum, bit, place) => sum | (bit << place), 0),
  );
  return tripletPacket(magazine, ROW.format, 0, triplets);
}

/** @param line where a receiver puts the packet in the analogue picture: 7 to 22, or 0 for anywhere */
export function writeUnit(
  units: Uint8Array,
  at: number,
  id: number,
  firstField: boolean,
  line: number,
  packet: Uint8Array,
): void {
  units[at] = id;
  units[at + 1] = UNIT_SIZE - 2;
  units[at + 2] = (firstField ? 0xe0 : 0xc0) | line;
  units[at + 3] = FRAMING_CODE;
  for (let i = 0; i < packet.length; i++) units[at + 4 + i] = REVERSED[packet[i]];
}

export function stuffingUnits(count: number): Uint8Array {
  const units = new Uint8Array(count * UNIT_SIZE).fill(0xff);
  for (let at = 1; at < units.length; at += UNIT_SIZE) units[at] = UNIT_SIZE - 2;
  return units;
}
