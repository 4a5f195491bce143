/** ISO 8601 in a station's zone. */
import { FIRST_TIME, LAST_TIME, parseIsoTime } from "../../psi/time.js";
import type { TimeZone } from "./time-zone.js";

/** A time with no offset is local. NaN if it is no time, or one that DVB cannot carry. */
export function parseLocalTime(text: string, zone: TimeZone): number {
  const time = Math.floor(parseIsoTime(text));
  if (!(time >= FIRST_TIME && time <= LAST_TIME)) return Number.NaN;
  return /:.*[Z+-]/i.test(text) ? time : zone.fromWall(time);
}

/** As in 2027-03-28T03:00:00+02:00. */
export function formatLocalTime(time: number, zone: TimeZone): string {
  const offset = zone.offsetAt(time);
  const iso = (seconds: number): string => new Date(1000 * seconds).toISOString();
  return `${iso(time + offset).slice(0, 19)}${offset < 0 ? "-" : "+"}${iso(Math.abs(offset)).slice(11, 16)}`;
}
