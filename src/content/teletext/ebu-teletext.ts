/** OpenCaster's teletext classes, under its names, for those who lay out each packet themselves. */
import { DataError } from "../../core/errors.js";
import { FROM_HAMMING_8_4, HAMMING_8_4, REVERSED } from "./coding.js";
import {
  COLUMNS,
  HEADER_COLUMNS,
  headerPacket,
  linkNibbles,
  linksPacket,
  type PageAddress,
  ROW,
  rowPacket,
  stuffingUnits,
  UNIT_ID,
  writeUnit,
} from "./packets.js";

type Flag = boolean | number;

export interface EBUTeletextLinkFields {
  magazine: number;
  /** Two hex digits. */
  page: number;
  /** A dense 13-bit number: S1 in bits 0 to 3, S2 in 4 to 6, S3 in 7 to 10, S4 in 11 and 12. */
  subpage: number;
}

/** A stuffing unit needs only its id. A header's flags, subpage and country code are 0 if left out. */
export interface EBUTeletextFields extends Partial<EBUTeletextLinkFields> {
  /** 2 for teletext, 3 for subtitles, 0xFF for stuffing. */
  data_unit_id: number;
  field_parity?: Flag;
  line_offset?: number;
  row?: number;
  erase_page?: Flag;
  newsflash?: Flag;
  subtitle?: Flag;
  suppress_header?: Flag;
  update_indicator?: Flag;
  interrupted_sequence?: Flag;
  inhibit_display?: Flag;
  magazine_serial?: Flag;
  country_code?: number;
  /** Teletext codes: 32 for a header, 40 for a row. */
  chars?: string | Uint8Array;
  designation_code?: number;
  link1?: Packable;
  link2?: Packable;
  link3?: Packable;
  link4?: Packable;
  link5?: Packable;
  link6?: Packable;
}

export interface Packable {
  pack(): Uint8Array;
}

/** In the order of their control bits. */
export const HEADER_FLAGS = [
  "erase_page",
  "newsflash",
  "subtitle",
  "suppress_header",
  "update_indicator",
  "interrupted_sequence",
  "inhibit_display",
  "magazine_serial",
] as const;
export const LINK_NAMES = ["link1", "link2", "link3", "link4", "link5", "link6"] as const;
/** A link that is packed alone assumes it. */
const ASSUMED_MAGAZINE = 1;
const LINK_CONTROL = 0xe;

function checked(value: Flag | undefined, name: string, max: number): number {
  if (value === undefined) throw new DataError(`${name} is missing`);
  const number = Number(value);
  if (Number.isInteger(number) && number >= 0 && number <= max) return number;
  throw new DataError(`${name}: ${value} is not a whole number from 0 to ${max}`);
}

function addressOf({ magazine, page, subpage = 0 }: Partial<EBUTeletextLinkFields>, owner: string): PageAddress {
  const dense = checked(subpage, `${owner}.subpage`, 0x1fff);
  const number = (checked(magazine, `${owner}.magazine`, 8) << 8) | checked(page, `${owner}.page`, 255);
  return { number, subcode: (dense & 0x7f) | ((dense >> 7) << 8) };
}

export class EBUTeletextLink implements Packable {
  constructor(readonly fields: EBUTeletextLinkFields) {}

  pack(): Uint8Array {
    const nibbles = linkNibbles(addressOf(this.fields, "EBUTeletextLink"), ASSUMED_MAGAZINE);
    return Uint8Array.from(nibbles, (nibble) => REVERSED[HAMMING_8_4[nibble]]);
  }
}

/** One data unit of 46 bytes. */
export class EBUTeletext implements Packable {
  constructor(readonly fields: EBUTeletextFields) {}

  pack(): Uint8Array {
    const unit = stuffingUnits(1);
    const id = this.number("data_unit_id", 255);
    if (id === UNIT_ID.stuffing) return unit;
    writeUnit(unit, 0, id, this.number("field_parity", 1) === 1, this.number("line_offset", 31), this.packet());
    return unit;
  }

  private packet(): Uint8Array {
    const [magazine, row] = [this.number("magazine", 8), this.number("row", 31)];
    if (row === ROW.links) {
      const links = LINK_NAMES.flatMap((name) => this.link(name, magazine));
      return linksPacket(magazine, [this.number("designation_code", 15), ...links, LINK_CONTROL]);
    }
    if (row !== ROW.header) return rowPacket(magazine, row, this.codes(COLUMNS));
    const control = HEADER_FLAGS.reduce((sum, name, bit) => sum | (this.number(name, 1, 0) << bit), 0);
    const address = addressOf(this.fields, "EBUTeletext");
    return headerPacket(address, control, this.number("country_code", 7, 0), this.codes(HEADER_COLUMNS));
  }

  /** The link's own bytes, with its magazine made relative to this one. */
  private link(name: (typeof LINK_NAMES)[number], magazine: number): number[] {
    const nibbles = Array.from(this.fields[name]?.pack() ?? [], (byte) => FROM_HAMMING_8_4[REVERSED[byte]]);
    if (nibbles.length !== 6 || nibbles.includes(-1))
      throw new DataError(`EBUTeletext.${name} must be an EBUTeletextLink`);
    const change = linkNibbles({ number: ASSUMED_MAGAZINE << 8, subcode: 0 }, magazine);
    return nibbles.map((nibble, i) => nibble ^ change[i]);
  }

  private number(name: keyof EBUTeletextFields, max: number, fallback?: number): number {
    return checked((this.fields[name] as Flag | undefined) ?? fallback, `EBUTeletext.${name}`, max);
  }

  private codes(length: number): Uint8Array {
    const { chars = "" } = this.fields;
    if (chars.length !== length) throw new DataError(`EBUTeletext.chars has ${chars.length} characters, not ${length}`);
    return typeof chars === "string" ? Buffer.from(chars, "latin1") : chars;
  }
}

/** What txt2pes reads. */
export class EBUTeletextUnits implements Packable {
  constructor(readonly fields: { unit_loop: readonly Packable[] }) {}

  pack(): Uint8Array {
    return Buffer.concat(this.fields.unit_loop.map((unit) => unit.pack()));
  }
}
