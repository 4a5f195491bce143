import { timeOffsetSection } from "../content/epg/eit/time-tables.js";
import type { Locality } from "../content/epg/locality.js";
import { TimeZone } from "../content/epg/time-zone.js";
import { regionOf } from "../psi/countries.js";
import { decodeSectionAs } from "../psi/index.js";

/**
 * What to send in place of each TDT and TOT of an input. For a country, the input's TOT gives way to one with that
 * country's offset, which follows each TDT and has its time.
 */
export function nationalTimeOffset(
  locality: Locality | undefined,
  region: number | undefined,
): (section: Uint8Array) => Uint8Array[] {
  const country = locality?.country;
  if (country === undefined) return (section) => [section];
  const zone = new TimeZone(locality?.timeZone);
  return (section) => {
    const time = decodeSectionAs("time_date_section", section)?.UTC_time;
    if (!time) return [];
    return [section, timeOffsetSection(time.getTime() / 1000, zone, country, region ?? regionOf(country, zone.name))];
  };
}
