import { encodeSection } from "../../../psi/encode.js";
import { DAY } from "../guide.js";
import type { TimeZone } from "../time-zone.js";

export function timeDateSection(now: number): Uint8Array {
  return encodeSection({ table: "time_date_section", UTC_time: new Date(1000 * Math.floor(now)) });
}

/** A zone with no summer time announces a change to the same offset, a year on. */
export function timeOffsetSection(now: number, zone: TimeZone, country: string, region = 0): Uint8Array {
  const change = zone.nextChange(now) ?? (Math.floor(now / DAY) + 365) * DAY;
  const [offset, nextOffset] = [zone.offsetAt(now), zone.offsetAt(change)];
  const entry = {
    country_code: country,
    country_region_id: region,
    // One sign serves both offsets.
    local_time_offset_polarity: offset < 0 || nextOffset < 0 ? 1 : 0,
    local_time_offset: Math.abs(offset),
    time_of_change: new Date(1000 * change),
    next_time_offset: Math.abs(nextOffset),
  };
  return encodeSection({
    table: "time_offset_section",
    UTC_time: new Date(1000 * Math.floor(now)),
    descriptor_loop: [{ descriptor: "local_time_offset_descriptor", local_time_offset_loop: [entry] }],
  });
}
