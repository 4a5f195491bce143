/** Accessors for the transport packet at offset `at` of a batch. ISO/IEC 13818-1, 2.4.3.2 to 2.4.3.5. */
import { wrapPcr } from "./clock.js";

export const PACKET_SIZE = 188;
export const PACKET_BITS = 1504;
export const PAYLOAD_SIZE = 184;
export const SYNC_BYTE = 0x47;
export const NULL_PID = 0x1fff;
export const PID_COUNT = 0x2000;
/** A PCR is the arrival time of this byte of its packet, which holds the last bit of the base. */
export const PCR_BYTE = 10;

export function pidOf(batch: Uint8Array, at: number): number {
  return ((batch[at + 1] & 0x1f) << 8) | batch[at + 2];
}

export function writePid(batch: Uint8Array, at: number, pid: number): void {
  batch[at + 1] = (batch[at + 1] & 0xe0) | (pid >> 8);
  batch[at + 2] = pid;
}

export function hasTransportError(batch: Uint8Array, at: number): boolean {
  return (batch[at + 1] & 0x80) !== 0;
}

export function startsUnit(batch: Uint8Array, at: number): boolean {
  return (batch[at + 1] & 0x40) !== 0;
}

export function isScrambled(batch: Uint8Array, at: number): boolean {
  return (batch[at + 3] & 0xc0) !== 0;
}

export function hasPayload(batch: Uint8Array, at: number): boolean {
  return (batch[at + 3] & 0x10) !== 0;
}

export function counterOf(batch: Uint8Array, at: number): number {
  return batch[at + 3] & 0x0f;
}

/** Writes the continuity counter, modulo 16. */
export function writeCounter(batch: Uint8Array, at: number, counter: number): void {
  batch[at + 3] = (batch[at + 3] & 0xf0) | (counter & 0x0f);
}

/** Where in the batch the payload starts: the end of the packet if it has none, or an impossible adaptation field. */
export function payloadStart(batch: Uint8Array, at: number): number {
  if (!hasPayload(batch, at)) return at + PACKET_SIZE;
  return at + (batch[at + 3] & 0x20 ? Math.min(5 + batch[at + 4], PACKET_SIZE) : 4);
}

/** The adaptation field's flag byte, or 0 if it has none. */
function adaptationFlags(batch: Uint8Array, at: number): number {
  return batch[at + 3] & 0x20 && batch[at + 4] > 0 ? batch[at + 5] : 0;
}

export function hasDiscontinuity(batch: Uint8Array, at: number): boolean {
  return (adaptationFlags(batch, at) & 0x80) !== 0;
}

/** Sets or clears discontinuity_indicator, if the packet has room for one. */
export function writeDiscontinuity(batch: Uint8Array, at: number, on: boolean): void {
  if (batch[at + 3] & 0x20 && batch[at + 4] > 0) batch[at + 5] = (batch[at + 5] & 0x7f) | (on ? 0x80 : 0);
}

/** A field too short for the PCR that it flags has none: those bytes are payload. */
export function hasPcr(batch: Uint8Array, at: number): boolean {
  return (batch[at + 3] & 0x20) !== 0 && batch[at + 4] >= 7 && (batch[at + 5] & 0x10) !== 0;
}

/** The PCR in 27 MHz ticks. */
export function pcrOf(batch: Uint8Array, at: number): number {
  const baseLow = (batch[at + 7] << 17) | (batch[at + 8] << 9) | (batch[at + 9] << 1) | (batch[at + 10] >> 7);
  return (batch[at + 6] * 2 ** 25 + baseLow) * 300 + (((batch[at + 10] & 1) << 8) | batch[at + 11]);
}

/** Writes any whole number of ticks, modulo the PCR's range. */
export function writePcr(batch: Uint8Array, at: number, ticks: number): void {
  const wrapped = wrapPcr(ticks);
  const base = Math.floor(wrapped / 300);
  const extension = wrapped - base * 300;
  batch[at + 6] = base / 2 ** 25;
  batch[at + 7] = base >>> 17;
  batch[at + 8] = base >>> 9;
  batch[at + 9] = base >>> 1;
  batch[at + 10] = ((base & 1) << 7) | 0x7e | (extension >> 8);
  batch[at + 11] = extension;
}

/** Writes the header of an unscrambled packet that has a payload and no adaptation field. */
export function writeHeader(batch: Uint8Array, at: number, pid: number, counter: number, unitStart: boolean): void {
  batch[at] = SYNC_BYTE;
  batch[at + 1] = (unitStart ? 0x40 : 0) | (pid >> 8);
  batch[at + 2] = pid;
  batch[at + 3] = 0x10 | (counter & 0x0f);
}

/** Never change it. */
export const NULL_PACKET: Uint8Array = new Uint8Array(PACKET_SIZE);
writeHeader(NULL_PACKET, 0, NULL_PID, 0, false);

export function writeNullPacket(batch: Uint8Array, at: number): void {
  batch.set(NULL_PACKET, at);
}

/** Writes a packet that holds only a PCR. Having no payload, it must repeat the PID's latest counter. */
export function writePcrPacket(batch: Uint8Array, at: number, pid: number, counter: number, ticks: number): void {
  writeHeader(batch, at, pid, counter, false);
  batch[at + 3] ^= 0x30;
  batch[at + 4] = PAYLOAD_SIZE - 1;
  batch[at + 5] = 0x10;
  writePcr(batch, at, ticks);
  batch.fill(0xff, at + 12, at + PACKET_SIZE);
}

/** What a packet that starts a key frame has room for, behind its flags and PCR. */
export const RANDOM_ACCESS_PAYLOAD = PAYLOAD_SIZE - 8;

/** Writes the first packet of a key frame, with random_access_indicator and a PCR. ETSI TS 101 154, 4.1.5.1. */
export function writeRandomAccessPacket(batch: Uint8Array, at: number, pid: number, payload: Uint8Array): void {
  writePcrPacket(batch, at, pid, 0, 0);
  batch[at + 1] |= 0x40;
  batch[at + 3] |= 0x10;
  batch[at + 4] = PAYLOAD_SIZE - 1 - payload.length;
  batch[at + 5] |= 0x40;
  batch.set(payload, at + PACKET_SIZE - payload.length);
}

export function isRandomAccess(batch: Uint8Array, at: number): boolean {
  return (adaptationFlags(batch, at) & 0x40) !== 0;
}

/** Whether two packets are identical, apart from their counters and PCR values. */
export function sameContent(batch: Uint8Array, at: number, other: Uint8Array, otherAt: number): boolean {
  if ((batch[at + 3] ^ other[otherAt + 3]) & 0xf0) return false;
  const afterPcr = hasPcr(batch, at) ? 12 : 6;
  for (let i = 1; i < PACKET_SIZE; i++) {
    if (batch[at + i] !== other[otherAt + i] && i !== 3 && (i < 6 || i >= afterPcr)) return false;
  }
  return true;
}

/** Takes the PCR out of a packet that has one. The rest of its adaptation field moves up, and stuffing follows. */
export function removePcr(batch: Uint8Array, at: number): void {
  const end = Math.min(at + PACKET_SIZE, at + 5 + batch[at + 4]);
  batch[at + 5] &= ~0x10;
  batch.copyWithin(at + 6, at + 12, end);
  batch.fill(0xff, end - 6, end);
}
