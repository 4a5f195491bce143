/** The segments of DVB bitmap subtitles, and their PES packets. ETSI EN 300 743, clause 7. */
import { PRIVATE_STREAM_1, writeStamps } from "../../core/pes.js";
import { pesPayload } from "../../media/unwrap.js";

export const SEGMENT = {
  page: 0x10,
  region: 0x11,
  colours: 0x12,
  object: 0x13,
  display: 0x14,
  end: 0x80,
  stuffing: 0xff,
} as const;
/** Each language has a PID to itself, so one page does for all. */
export const PAGE_ID = 1;
const SEGMENT_HEADER_SIZE = 6;
/** data_identifier and subtitle_stream_id. */
const DATA_START = [0x20, 0x00];
const PES_HEADER = [0, 0, 1, PRIVATE_STREAM_1, 0, 0, 0x85, 0x80, 5, 0, 0, 0, 0, 0];
const [SYNC, END_MARKER] = [0x0f, 0xff];
/** What a PES packet has besides its segments. */
export const PES_OVERHEAD: number = PES_HEADER.length + DATA_START.length + 1;
/** A display set goes in one PES packet, and may yet be given a display definition. */
export const MAX_SET_BYTES = 65_000;
/** That of a display set that states none. */
export const STANDARD_DISPLAY: Size = { width: 720, height: 576 };
/** The page_state that starts an epoch: the display set needs nothing that came before it. */
const MODE_CHANGE = 2;
const [TWO_BIT_PIXELS, END_OF_LINE] = [0x10, 0xf0];
/** region_depth, and the level of compatibility with it. */
const TWO_BIT_DEPTH = 1;
/** A 2-bit entry, in full range. */
const COLOUR_FLAGS = 0x9f;
const WHITE = 7;
/** The transparency of the box behind the text, of 255. */
const BOX_TRANSPARENCY = 40;
/** By BT.601. */
const LUMA = { red: 0.299, green: 0.587, blue: 0.114 };

export interface Size {
  width: number;
  height: number;
}

/** Text in its box, as the coded lines of its two fields. Its pixels run from 0, the box, to 3, the text. */
export interface Bitmap extends Size {
  left: number;
  fields: [top: Uint8Array, bottom: Uint8Array];
}

export interface Region {
  bitmap: Bitmap;
  top: number;
  /** A teletext colour code. */
  colour: number | undefined;
}

function word(value: number): number[] {
  return [value >> 8, value & 0xff];
}

export function segment(type: number, ...parts: ArrayLike<number>[]): Uint8Array {
  const body = Buffer.concat(parts.map((part) => Uint8Array.from(part)));
  return Buffer.concat([Uint8Array.of(SYNC, type, ...word(PAGE_ID), ...word(body.length)), body]);
}

/** The whole segments at the start of those bytes, as views of them. */
export function splitSegments(bytes: Uint8Array): Uint8Array[] {
  const segments: Uint8Array[] = [];
  for (let at = 0; at + SEGMENT_HEADER_SIZE <= bytes.length && bytes[at] === SYNC; ) {
    const end = at + SEGMENT_HEADER_SIZE + ((bytes[at + 4] << 8) | bytes[at + 5]);
    if (end > bytes.length) break;
    segments.push(bytes.subarray(at, end));
    at = end;
  }
  return segments;
}

export function segmentsOfPes(pes: Uint8Array): Uint8Array[] {
  const data = pesPayload(pes);
  return data[0] === DATA_START[0] ? splitSegments(data.subarray(DATA_START.length)) : [];
}

/** @param pageVersion it differs from one display set to the next, whichever clip they are from */
export function subtitlePes(segments: Uint8Array, stamp: number, pageVersion: number): Uint8Array {
  const pes = Buffer.concat([Uint8Array.of(...PES_HEADER, ...DATA_START), segments, Uint8Array.of(END_MARKER)]);
  pes.writeUInt16BE(pes.length - 6, 4);
  writeStamps(pes, 0, Math.round(stamp));
  for (const each of segmentsOfPes(pes)) {
    const at = SEGMENT_HEADER_SIZE + 1;
    if (each[1] === SEGMENT.page && each.length > at) each[at] = ((pageVersion & 15) << 4) | (each[at] & 15);
  }
  return pes;
}

/** Codes lines of 2-bit pixels by their runs. 7.2.5.2. */
export function codeLines(lines: readonly Uint8Array[]): Uint8Array {
  const bytes: number[] = [];
  let held = 0;
  let heldBits = 0;
  const put = (value: number, bits: number): void => {
    held = (held << bits) | value;
    for (heldBits += bits; heldBits >= 8; heldBits -= 8) bytes.push((held >> (heldBits - 8)) & 0xff);
    held &= 0xff;
  };
  /** Returns how many of them it has coded. */
  const putRun = (pixel: number, length: number): number => {
    if (length >= 29) {
      const run = Math.min(length, 284);
      put((0b000011 << 10) | ((run - 29) << 2) | pixel, 16);
      return run;
    }
    if (length >= 12) {
      const run = Math.min(length, 27);
      put((0b000010 << 6) | ((run - 12) << 2) | pixel, 12);
      return run;
    }
    if (length >= (pixel === 0 ? 3 : 5)) {
      const run = Math.min(length, 10);
      put((0b001 << 5) | ((run - 3) << 2) | pixel, 8);
      return run;
    }
    if (pixel !== 0) put(pixel, 2);
    else put(1, length === 2 ? 6 : 4);
    return pixel === 0 ? length : 1;
  };
  for (const line of lines) {
    put(TWO_BIT_PIXELS, 8);
    for (let at = 0; at < line.length; ) {
      let end = at + 1;
      while (end < line.length && line[end] === line[at]) end++;
      at += putRun(line[at], end - at);
    }
    put(0, 6);
    put(0, (8 - heldBits) % 8);
    put(END_OF_LINE, 8);
  }
  return Uint8Array.from(bytes);
}

/** From the box to the text's colour, each as Y, Cr, Cb and transparency. */
function colourEntries(colour: number): number[] {
  return [0, 1, 2, 3].flatMap((entry) => {
    const [red, green, blue] = [1, 2, 4].map((bit) => (colour & bit ? entry / 3 : 0));
    const luma = LUMA.red * red + LUMA.green * green + LUMA.blue * blue;
    const cr = (red - luma) / (1 - LUMA.red);
    const cb = (blue - luma) / (1 - LUMA.blue);
    const levels = [16 + 219 * luma, 128 + 112 * cr, 128 + 112 * cb, BOX_TRANSPARENCY * (1 - entry / 3)];
    return [entry, COLOUR_FLAGS, ...levels.map(Math.round)];
  });
}

/** Its version follows from its size, so that it changes when that does. */
export function displayDefinition({ width, height }: Size): Uint8Array {
  const version = ((width + height) >> 3) & 15;
  return segment(SEGMENT.display, [(version << 4) | 0x07, ...word(width - 1), ...word(height - 1)]);
}

/**
 * All that is on screen, from the top down; with no regions, it clears the screen.
 * @param seconds after which a decoder clears it by itself, should the next set be lost
 */
export function displaySet(regions: readonly Region[], seconds: number, version: number, display?: Size): Uint8Array {
  const versionBits = (version & 15) << 4;
  const places = regions.flatMap(({ bitmap, top }, id) => [id, 0xff, ...word(bitmap.left), ...word(top)]);
  const regionOf = ({ bitmap: { width, height } }: Region, id: number): Uint8Array => {
    const depth = (TWO_BIT_DEPTH << 5) | (TWO_BIT_DEPTH << 2) | 0x03;
    // Its one object covers it, so it needs no filling.
    const object = [...word(id), ...word(0), ...word(0xf000)];
    return segment(
      SEGMENT.region,
      [id, versionBits | 0x07, ...word(width), ...word(height), depth, id, 0, 0x03],
      object,
    );
  };
  const objectOf = ({ bitmap: { fields } }: Region, id: number): Uint8Array => {
    const [top, bottom] = fields;
    const alignment = (top.length + bottom.length) % 2 === 0 ? [0] : [];
    const head = [...word(id), versionBits | 0x01, ...word(top.length), ...word(bottom.length)];
    return segment(SEGMENT.object, head, top, bottom, alignment);
  };
  return Buffer.concat([
    ...(display ? [displayDefinition(display)] : []),
    segment(SEGMENT.page, [Math.min(255, seconds), versionBits | (MODE_CHANGE << 2) | 0x03], places),
    ...regions.map(regionOf),
    ...regions.map(({ colour = WHITE }, id) =>
      segment(SEGMENT.colours, [id, versionBits | 0x0f], colourEntries(colour)),
    ),
    ...regions.map(objectOf),
    segment(SEGMENT.end),
  ]);
}

/** How many bits of a decoder's pixel buffer the regions of a display set take. */
export function pixelBitsOf(segments: Uint8Array): number {
  return splitSegments(segments)
    .filter((each) => each[1] === SEGMENT.region && each.length >= SEGMENT_HEADER_SIZE + 7)
    .map((each) => Buffer.from(each.subarray(SEGMENT_HEADER_SIZE, SEGMENT_HEADER_SIZE + 7)))
    .reduce((sum, body) => sum + body.readUInt16BE(2) * body.readUInt16BE(4) * 2 ** ((body[6] >> 2) & 3), 0);
}
