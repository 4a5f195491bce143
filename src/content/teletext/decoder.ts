/** Gathers data units into pages, as a receiver does. */
import { decodeTriplet, FROM_HAMMING_8_4, REVERSED, WITH_PARITY } from "./coding.js";
import {
  COLUMNS,
  CONTROL,
  FRAMING_CODE,
  mirrorOption,
  NO_PAGE,
  type PageAddress,
  ROW,
  UNIT_ID,
  UNIT_SIZE,
} from "./packets.js";

export interface ReceivedPage extends PageAddress {
  control: number;
  /** The header's option, and the region from row 28 or 29. */
  characterSet: number;
  /** Codes by row, from 0 to 24. */
  rows: (Uint8Array | undefined)[];
  /** The triplets of row 26, by designation code. */
  enhancements: number[][];
  links: number[];
  /** The time given with its header. */
  time: number;
}

/** A byte of wrong parity is shown as a space. */
function codesOf(bytes: Uint8Array): Uint8Array {
  return bytes.map((byte) => (WITH_PARITY[byte] === byte ? byte & 127 : 0x20));
}

function nibblesOf(packet: Uint8Array, at: number, count: number): number[] | undefined {
  const nibbles = Array.from(packet.subarray(at, at + count), (byte) => FROM_HAMMING_8_4[byte]);
  return nibbles.includes(-1) ? undefined : nibbles;
}

/** The three bits that share nibbles with a subcode. */
function spareBits(nibbles: number[]): number {
  return (nibbles[3] >> 3) | ((nibbles[5] >> 2) << 1);
}

export class PageDecoder {
  private readonly open: (ReceivedPage | undefined)[] = [];
  /** The latest version of each page number, which a transmission without the erase flag adds to. */
  private readonly latest = new Map<number, ReceivedPage>();
  private readonly regions: number[] = [];

  /** @param take given each page when the next header ends it */
  constructor(private readonly take: (page: ReceivedPage) => void) {}

  push(units: Uint8Array, time: number): void {
    for (let at = 0; at + UNIT_SIZE <= units.length; at += 2 + units[at + 1]) {
      const isTeletext = units[at] === UNIT_ID.page || units[at] === UNIT_ID.subtitle;
      if (isTeletext && units[at + 3] === FRAMING_CODE) {
        this.read(
          Uint8Array.from(units.subarray(at + 4, at + UNIT_SIZE), (byte) => REVERSED[byte]),
          time,
        );
      }
    }
  }

  end(): void {
    for (const magazine of this.open.keys()) this.close(magazine);
  }

  private close(magazine: number): void {
    const page = this.open[magazine];
    this.open[magazine] = undefined;
    if (page) this.take(page);
  }

  private read(packet: Uint8Array, time: number): void {
    const address = nibblesOf(packet, 0, 2);
    if (!address) return;
    const magazine = address[0] & 7 || 8;
    const row = (address[0] >> 3) | (address[1] << 1);
    const page = this.open[magazine];
    const designation = FROM_HAMMING_8_4[packet[2]];
    if (row === ROW.header) this.readHeader(packet, magazine, time);
    else if ((row === ROW.format || row === ROW.magazineFormat) && designation === 0) {
      const triplet = decodeTriplet(packet, 3);
      if (triplet < 0) return;
      const region = (triplet >> 7) & 0x78;
      if (row === ROW.magazineFormat) this.regions[magazine] = region;
      else if (page) page.characterSet = region | (page.characterSet & 7);
    } else if (page && row <= ROW.prompts) page.rows[row] = codesOf(packet.subarray(2));
    else if (page && row === ROW.enhancements && designation >= 0) {
      page.enhancements[designation] = Array.from({ length: 13 }, (_, i) => decodeTriplet(packet, 3 + 3 * i));
    } else if (page && row === ROW.links && designation === 0) {
      page.links = [0, 1, 2, 3].map((i) => {
        const link = nibblesOf(packet, 3 + 6 * i, 6);
        return link ? (((spareBits(link) ^ magazine) & 7 || 8) << 8) | (link[1] << 4) | link[0] : NO_PAGE;
      });
    }
  }

  private readHeader(packet: Uint8Array, magazine: number, time: number): void {
    const nibbles = nibblesOf(packet, 2, 8);
    const control = nibbles ? spareBits(nibbles) | (nibbles[6] << 3) | ((nibbles[7] & 1) << 7) : 0;
    if (control & CONTROL.serial) this.end();
    else this.close(magazine);
    if (!nibbles || nibbles[0] + 16 * nibbles[1] === NO_PAGE) return;
    const number = (magazine << 8) | (nibbles[1] << 4) | nibbles[0];
    const subcode = nibbles[2] | ((nibbles[3] & 7) << 4) | (nibbles[4] << 8) | ((nibbles[5] & 3) << 12);
    const before = this.latest.get(number);
    const kept = before?.subcode === subcode && !(control & CONTROL.erase) ? before : undefined;
    const characterSet = ((kept?.characterSet ?? this.regions[magazine] ?? 0) & 0x78) | mirrorOption(nibbles[7] >> 1);
    const [rows, enhancements] = [[...(kept?.rows ?? [])], [...(kept?.enhancements ?? [])]];
    rows[ROW.header] = new Uint8Array(COLUMNS).fill(0x20);
    rows[ROW.header]?.set(codesOf(packet.subarray(10)), 8);
    const page = { number, subcode, control, characterSet, rows, enhancements, links: kept?.links ?? [], time };
    this.open[magazine] = page;
    this.latest.set(number, page);
  }
}
