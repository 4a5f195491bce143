/** MPEG-1 and MPEG-2 video. ISO/IEC 13818-2, 6.2. Offsets are those of the byte behind `00 00 01`. */
import { BitReader, unlessMalformed } from "../bit-reader.js";
import { STANDARD_RATES } from "./frame-rate.js";
import {
  CHROMA_FORMATS,
  orderFromLowBits,
  type Picture,
  type UnitRole,
  unknownPicture,
  type VideoFormat,
  type VideoSyntax,
} from "./syntax.js";

export const PICTURE_CODE = 0x00;
export const SEQUENCE_CODE = 0xb3;
export const EXTENSION_CODE = 0xb5;
export const END_CODE = 0xb7;
export const GROUP_CODE = 0xb8;
const LAST_SLICE_CODE = 0xaf;
export const VBV_UNIT_BITS = 16384;
const VARIABLE_BIT_RATE = 0x3ffff;

const PROFILES = [undefined, "High", "Spatially Scalable", "SNR Scalable", "Main", "Simple"];
/** By aspect_ratio_information. */
const ASPECT_RATIOS: Record<number, number> = { 2: 4 / 3, 3: 16 / 9, 4: 2.21 };
const SQUARE_SAMPLES = 1;
const LEVELS: Record<number, string> = { 4: "High", 6: "High 1440", 8: "Main", 10: "Low" };
const ESCAPED: Record<number, [profile: string, level: string]> = {
  130: ["4:2:2", "High"],
  133: ["4:2:2", "Main"],
  138: ["Multi-view", "High"],
  139: ["Multi-view", "High 1440"],
  141: ["Multi-view", "Main"],
  142: ["Multi-view", "Low"],
};

function readFields<Name extends string>(reader: BitReader, widths: Record<Name, number>): Record<Name, number> {
  const entries = Object.entries<number>(widths).map(([name, width]) => [name, reader.bits(width)]);
  return Object.fromEntries(entries);
}

const SEQUENCE_FIELDS = {
  width: 12,
  height: 12,
  aspect: 4,
  rateCode: 4,
  bitRate: 18,
  marker: 1,
  vbv: 10,
  constrained: 1,
};
const EXTENSION_FIELDS = {
  id: 4,
  indication: 8,
  progressive: 1,
  chroma: 2,
  width: 2,
  height: 2,
  bitRate: 12,
  marker: 1,
  vbv: 8,
  lowDelay: 1,
  rateAbove: 2,
  rateBelow: 5,
};
const GROUP_FIELDS = { drop: 1, hours: 5, minutes: 6, marker: 1, seconds: 6, pictures: 6, closed: 1, broken: 1 };

export type SequenceHeader = Record<keyof typeof SEQUENCE_FIELDS, number>;
export type SequenceExtension = Record<keyof typeof EXTENSION_FIELDS, number>;
export type GroupHeader = Record<keyof typeof GROUP_FIELDS, number>;

export function readSequenceHeader(bytes: Uint8Array, at: number): SequenceHeader | undefined {
  return unlessMalformed(() => readFields(new BitReader(bytes, at + 1), SEQUENCE_FIELDS));
}

/** Undefined for an extension of another kind. */
export function readSequenceExtension(bytes: Uint8Array, at: number): SequenceExtension | undefined {
  if (bytes[at + 1] >> 4 !== 1) return undefined;
  return unlessMalformed(() => readFields(new BitReader(bytes, at + 1), EXTENSION_FIELDS));
}

export function readGroupHeader(bytes: Uint8Array, at: number): GroupHeader | undefined {
  return unlessMalformed(() => readFields(new BitReader(bytes, at + 1), GROUP_FIELDS));
}

export function temporalReferenceOf(bytes: Uint8Array, at: number): number {
  return (bytes[at + 1] << 2) | (bytes[at + 2] >> 6);
}

export function pictureTypeOf(bytes: Uint8Array, at: number): Picture["type"] {
  return (["?", "I", "P", "B"] as const)[(bytes[at + 2] >> 3) & 7] ?? "?";
}

export function vbvDelayOf(bytes: Uint8Array, at: number): number {
  return ((bytes[at + 2] & 7) << 13) | (bytes[at + 3] << 5) | (bytes[at + 4] >> 3);
}

export function profileAndLevel(indication: number): [profile: string, level: string] {
  if (indication & 0x80) return ESCAPED[indication] ?? ["reserved", "reserved"];
  return [PROFILES[indication >> 4] ?? "reserved", LEVELS[indication & 15] ?? "reserved"];
}

export function mpeg2Format(header: SequenceHeader, extension?: SequenceExtension): VideoFormat {
  const [profile, level] = extension ? profileAndLevel(extension.indication) : ["MPEG-1", "none"];
  const { width = 0, height = 0, bitRate = 0, vbv = 0, rateAbove = 0, rateBelow = 0 } = extension ?? {};
  const rate = STANDARD_RATES[header.rateCode - 1];
  const units = bitRate * 2 ** 18 + header.bitRate;
  const size = { width: width * 4096 + header.width, height: height * 4096 + header.height };
  return {
    codec: "MPEG-2",
    ...size,
    profile,
    level,
    chroma: CHROMA_FORMATS[extension?.chroma ?? 1],
    bitDepth: 8,
    aspectRatio:
      header.aspect === SQUARE_SAMPLES ? size.width / size.height : extension && ASPECT_RATIOS[header.aspect],
    frameRate: rate && { frames: rate.frames * (rateAbove + 1), seconds: rate.seconds * (rateBelow + 1) },
    bitRate: units === 0 || units === VARIABLE_BIT_RATE ? undefined : 400 * units,
    bufferBits: (vbv * 1024 + header.vbv) * VBV_UNIT_BITS,
    reorderFrames: 1,
  };
}

export class Mpeg2Syntax implements VideoSyntax {
  private header: SequenceHeader | undefined;
  private extension: SequenceExtension | undefined;
  private format: VideoFormat | undefined;
  private picture = unknownPicture();
  private frames = 0;
  private framesBeforeGroup = 0;
  private groupStarts = false;
  private sequenceStarts = false;
  private lastRow = 0;

  read(bytes: Uint8Array, at: number, end: number): UnitRole {
    const code = bytes[at];
    if (code === PICTURE_CODE) return end - at > 4 ? this.readPicture(bytes, at) : "part";
    if (code <= LAST_SLICE_CODE) this.lastRow = code;
    else if (code === EXTENSION_CODE) this.readExtension(bytes, at);
    else if (code === GROUP_CODE) {
      this.framesBeforeGroup = this.frames;
      this.groupStarts = true;
      return "prefix";
    } else if (code === SEQUENCE_CODE) {
      this.header = readSequenceHeader(bytes, at) ?? this.header;
      this.extension = undefined;
      this.format = this.header && mpeg2Format(this.header);
      this.sequenceStarts = true;
      return "prefix";
    }
    return "part";
  }

  /** In MPEG-2, unlike MPEG-1, every row of macroblocks starts a slice. */
  isCutOff(): boolean {
    const height = (this.format?.height ?? 0) / (this.picture.fields === 1 || this.picture.isSecondField ? 2 : 1);
    return this.lastRow === 0 || (this.extension !== undefined && this.lastRow < Math.min(height / 16, 128));
  }

  private readPicture(bytes: Uint8Array, at: number): Picture {
    const previous = this.picture;
    const isSecondField = previous.fields === 1 && !previous.isSecondField && !this.groupStarts;
    // The reference counts modulo 1024 in a stream with no group headers.
    const place = orderFromLowBits(temporalReferenceOf(bytes, at), this.frames - this.framesBeforeGroup, 1024);
    const type = pictureTypeOf(bytes, at);
    const key = type === "I" && this.sequenceStarts;
    if (key && this.frames === 0 && !this.groupStarts) this.framesBeforeGroup = -place;
    const order = this.framesBeforeGroup + place;
    const { format, groupStarts: startsGroup } = this;
    this.picture = { format, type, key, startsGroup, order, resetsOrder: false, fields: 2, isSecondField };
    if (!isSecondField && (key || this.frames > 0)) this.frames++;
    this.groupStarts = this.sequenceStarts = false;
    this.lastRow = 0;
    return this.picture;
  }

  private readExtension(bytes: Uint8Array, at: number): void {
    const id = bytes[at + 1] >> 4;
    if (id === 1 && this.header) {
      this.extension = readSequenceExtension(bytes, at);
      this.format = mpeg2Format(this.header, this.extension);
    } else if (id === 8) {
      const topFirst = bytes[at + 4] & 0x80;
      const repeated = this.extension?.progressive ? (topFirst ? 6 : 4) : 3;
      this.picture.fields = (bytes[at + 3] & 3) !== 3 ? 1 : bytes[at + 4] & 2 ? repeated : 2;
    }
  }
}
