/** Row and column parity for RTP: SMPTE 2022-1, which is Pro-MPEG Code of Practice 3. */
import { viewOf } from "../../core/bytes.js";
import { UsageError } from "../../core/errors.js";
import { RTP_HEADER_SIZE, SEQUENCE_RANGE, writeRtpHeader } from "./rtp.js";

export const COLUMN_PORT_OFFSET = 2;
export const ROW_PORT_OFFSET = 4;
export const MAX_MATRIX_SIZE = 100;
const FEC_PAYLOAD_TYPE = 96;
const BODY_START = RTP_HEADER_SIZE + 16;
/** Offsets in an FEC datagram. */
const [FIRST_SEQUENCE, LENGTH, TYPE, TIME, DIRECTION, STRIDE, COUNT] = [12, 14, 16, 20, 24, 25, 26];

export interface FecMatrix {
  columns: number;
  rows: number;
}

/** Reads `LxD`: L columns by D rows. */
export function parseFecMatrix(word: string): FecMatrix {
  const [columns, rows] = (/^(\d+)x(\d+)$/i.exec(word) ?? []).slice(1).map(Number);
  if (!(columns >= 1 && columns <= 20 && rows >= 4 && rows <= 20 && columns * rows <= MAX_MATRIX_SIZE)) {
    throw new UsageError(`"${word}" is not LxD with L from 1 to 20, D from 4 to 20, and L times D at most 100`);
  }
  return { columns, rows };
}

export function xorInto(target: Uint8Array, at: number, bytes: Uint8Array): void {
  const [to, from] = [viewOf(target), viewOf(bytes)];
  let i = 0;
  for (; i + 4 <= bytes.length; i += 4) to.setInt32(at + i, to.getInt32(at + i, true) ^ from.getInt32(i, true), true);
  for (; i < bytes.length; i++) target[at + i] ^= bytes[i];
}

/** The parity of `count` media datagrams, `stride` sequence numbers apart. */
export interface Parity {
  firstSequence: number;
  stride: number;
  count: number;
  length: number;
  body: Uint8Array;
}

export function parseParity(datagram: Buffer): Parity | undefined {
  if (datagram.length <= BODY_START || datagram[0] >> 6 !== 2 || !(datagram[TYPE] & 0x80)) return undefined;
  const [stride, count] = [datagram[STRIDE], datagram[COUNT]];
  const isXor = (datagram[DIRECTION] & 0xb8) === 0;
  if (!isXor || stride === 0 || count === 0 || stride * count > 4 * MAX_MATRIX_SIZE) return undefined;
  const [firstSequence, length] = [datagram.readUInt16BE(FIRST_SEQUENCE), datagram.readUInt16BE(LENGTH)];
  return { firstSequence, stride, count, length, body: datagram.subarray(BODY_START) };
}

function parityOf(media: Buffer[], stride: number, isRow: boolean): Buffer {
  const datagram = Buffer.alloc(BODY_START + Math.max(...media.map(({ length }) => length)) - RTP_HEADER_SIZE);
  for (const member of media) {
    datagram.writeUInt16BE(datagram.readUInt16BE(LENGTH) ^ (member.length - RTP_HEADER_SIZE), LENGTH);
    datagram[TYPE] ^= member[1];
    xorInto(datagram, TIME, member.subarray(4, 8));
    xorInto(datagram, BODY_START, member.subarray(RTP_HEADER_SIZE));
  }
  datagram.writeUInt16BE(media[0].readUInt16BE(2), FIRST_SEQUENCE);
  datagram[TYPE] |= 0x80;
  datagram.set([isRow ? 0x40 : 0, stride, media.length], DIRECTION);
  return datagram;
}

/** Makes the two parity streams of a media stream. */
export class FecEncoder {
  private matrix: Buffer[] = [];
  /** The previous matrix's columns. They are spread over this one, so that a burst cannot take media and parity both. */
  private readonly waiting: Buffer[] = [];
  private readonly sequences = { column: 0, row: 0 };
  private time = 0;

  constructor(
    private readonly shape: FecMatrix,
    private readonly send: (direction: "column" | "row", datagram: Buffer) => void,
  ) {}

  /** Takes, and keeps, a media datagram that has just been sent. */
  add(media: Buffer): void {
    const { columns, rows } = this.shape;
    const count = this.matrix.push(media);
    this.time = media.readUInt32BE(4);
    // The standard allows row parity only from four columns up.
    if (count % columns === 0 && columns >= 4) this.emit("row", parityOf(this.matrix.slice(-columns), 1, true));
    if (count % rows === 0) this.emit("column", this.waiting.shift());
    if (count === columns * rows) this.closeMatrix();
  }

  /** Protects the last, partial matrix with shorter columns. */
  end(): void {
    this.closeMatrix();
    for (const datagram of this.waiting.splice(0)) this.emit("column", datagram);
  }

  private closeMatrix(): void {
    const { columns } = this.shape;
    for (let column = 0; column < Math.min(columns, this.matrix.length); column++) {
      this.waiting.push(
        parityOf(
          this.matrix.filter((_, index) => index % columns === column),
          columns,
          false,
        ),
      );
    }
    this.matrix = [];
  }

  private emit(direction: "column" | "row", datagram: Buffer | undefined): void {
    if (!datagram) return;
    writeRtpHeader(datagram, FEC_PAYLOAD_TYPE, this.sequences[direction], this.time, 0);
    this.sequences[direction] = (this.sequences[direction] + 1) % SEQUENCE_RANGE;
    this.send(direction, datagram);
  }
}
