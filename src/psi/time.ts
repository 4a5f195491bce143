/** DVB's 40-bit UTC_time: 16 bits of Modified Julian Date, then hour, minute and second in BCD. EN 300 468, annex C. */

export const UTC_TIME_SIZE = 5;
const MJD_OF_UNIX_EPOCH = 40587;
const SECONDS_PER_DAY = 86400;

export function toBcd(value: number): number {
  return (Math.floor(value / 10) << 4) | (value % 10);
}

export function modifiedJulianDate(unixSeconds: number): number {
  return MJD_OF_UNIX_EPOCH + Math.floor(unixSeconds / SECONDS_PER_DAY);
}

/** The date wraps to 0 on 23 April 2038. */
export function writeUtcTime(bytes: Uint8Array, at: number, unixSeconds: number): void {
  const days = Math.floor(unixSeconds / SECONDS_PER_DAY);
  const second = Math.floor(unixSeconds - days * SECONDS_PER_DAY);
  const date = (MJD_OF_UNIX_EPOCH + days) % 0x10000;
  bytes[at] = date >> 8;
  bytes[at + 1] = date;
  bytes[at + 2] = toBcd(Math.floor(second / 3600));
  bytes[at + 3] = toBcd(Math.floor(second / 60) % 60);
  bytes[at + 4] = toBcd(second % 60);
}

/** The first day that a date can stand for, 5 August 1948. Smaller numbers have wrapped, and lie after April 2038. */
const FIRST_MJD = 0x8000;
/** The span of Unix times, in seconds, that read back as they were written. */
export const FIRST_TIME: number = (FIRST_MJD - MJD_OF_UNIX_EPOCH) * SECONDS_PER_DAY;
export const LAST_TIME: number = FIRST_TIME + 0x10000 * SECONDS_PER_DAY - 1;

function fromBcd(byte: number): number {
  return (byte >> 4) * 10 + (byte & 15);
}

/** Unix time in seconds, from August 1948 to January 2128. */
export function readUtcTime(bytes: Uint8Array, at: number): number {
  const date = (bytes[at] << 8) | bytes[at + 1];
  const days = (date < FIRST_MJD ? date + 0x10000 : date) - MJD_OF_UNIX_EPOCH;
  return days * SECONDS_PER_DAY + fromBcd(bytes[at + 2]) * 3600 + fromBcd(bytes[at + 3]) * 60 + fromBcd(bytes[at + 4]);
}

const ISO_TIME = /^(\d{4}-\d\d-(\d\d))(?:[T ](\d\d:\d\d)(:\d\d(?:\.\d+)?)? ?(Z|[+-]\d\d:?\d\d)?)?$/i;

/** Reads ISO 8601 as Unix seconds, or gives NaN. A time with no zone is UTC, wherever the machine stands. */
export function parseIsoTime(text: string): number {
  const match = ISO_TIME.exec(text);
  if (!match) return Number.NaN;
  const [, date, day, time = "00:00", seconds = "", zone = "Z"] = match;
  // Date would take 31 February as a day in March.
  if (Number(day) > 28 && new Date(date).getUTCDate() !== Number(day)) return Number.NaN;
  return Date.parse(`${date}T${time}${seconds}${zone.toUpperCase()}`) / 1000;
}
