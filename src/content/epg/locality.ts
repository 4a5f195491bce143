/** What follows from the country that a multiplex is for, and from the settings that overrule it. */
import { UsageError } from "../../core/errors.js";
import { nationalRules } from "../../psi/countries.js";
import type { TablePreference } from "../../psi/text/table-choice.js";
import type { TextEncoding } from "../../psi/text/text.js";
import { countryCode, zonesOfCountry } from "./codes.js";
import { TimeZone } from "./time-zone.js";

export interface LocalityWishes {
  /** ISO 3166 alpha-3. */
  country?: string;
  originalNetworkId?: number;
  channelNumberSpecifier?: number;
  encoding?: TextEncoding;
  timeZone?: string;
}

export interface Locality extends TablePreference {
  country: string | undefined;
  originalNetworkId: number | undefined;
  channelNumberSpecifier: number;
  /** Undefined for the machine's. */
  timeZone: string | undefined;
}

/** Two times of a year, of which one is in summer wherever it is. */
const SEASONS = [Date.UTC(2026, 0, 15) / 1000, Date.UTC(2026, 6, 15) / 1000];

/** From an ISO 3166 code of two or three letters. */
export function parseCountry(word: string): string {
  const code = countryCode(word.toUpperCase() === "UK" ? "GB" : word);
  if (!code) throw new UsageError(`"${word}" is not the ISO 3166 code of a country that we know, such as GBR or ITA`);
  return code;
}

/** A server is often kept on UTC, which is not what viewers' clocks should show. */
function zoneFor(country: string): string | undefined {
  const zones = zonesOfCountry(country);
  if (zones.includes(new TimeZone().name)) return undefined;
  const inEurope = zones.filter((zone) => zone.startsWith("Europe/"));
  const candidates = inEurope.length > 0 ? inEurope : zones;
  const clocks = new Set(candidates.map((zone) => SEASONS.map((time) => new TimeZone(zone).offsetAt(time)).join()));
  return clocks.size === 1 ? candidates[0] : undefined;
}

export function localityOf(wishes: LocalityWishes): Locality {
  const { country } = wishes;
  const rules = nationalRules(country);
  return {
    country,
    originalNetworkId: wishes.originalNetworkId ?? rules.originalNetworkId,
    channelNumberSpecifier: wishes.channelNumberSpecifier ?? rules.channelNumberSpecifier,
    encoding: wishes.encoding,
    nationalEncoding: rules.characterTable,
    timeZone: wishes.timeZone ?? (country && zoneFor(country)),
  };
}
