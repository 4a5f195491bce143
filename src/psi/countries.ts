/** What the television sets of each country expect of the signalling. Countries are ISO 3166 alpha-3 codes. */
import type { TextEncoding } from "./text/text.js";

/** The private_data_specifiers under which channel numbers are sent. */
export const SPECIFIERS = { eacem: 0x28, nordig: 0x29, dtg: 0x233a };
/** In the range that ETSI TS 101 162 leaves for temporary private use. */
export const PRIVATE_NETWORK_ID = 0xff01;

export interface NationalRules {
  /** That of its terrestrial network, whose channel numbers its sets obey. */
  originalNetworkId: number | undefined;
  channelNumberSpecifier: number;
  /** For text that the default table cannot hold. */
  characterTable: TextEncoding | undefined;
}

/** From DVB's register. Each is 0x2000 plus the country's ISO 3166 number, but for Portugal's and Sweden's. */
// biome-ignore format: a table
const ORIGINAL_NETWORK_IDS: Record<string, number> = {
  AUS: 0x2024, BEL: 0x2038, CHE: 0x22f4, CZE: 0x20cb, DEU: 0x2114, DNK: 0x20d0, ESP: 0x22d4, EST: 0x20e9, FIN: 0x20f6,
  FRA: 0x20fa, GBR: 0x233a, IRL: 0x2174, ISR: 0x2178, ITA: 0x217c, NLD: 0x2210, NOR: 0x2242, PRT: 0x22c8, SGP: 0x22be,
  SWE: 0x22f1,
};

const NORDIG_COUNTRIES = ["DNK", "FIN", "FRO", "GRL", "IRL", "ISL", "NOR", "SWE"];

/** The table made for the country's alphabet. */
const COUNTRIES_BY_TABLE: Partial<Record<TextEncoding, string>> = {
  "ISO-6937": "AUS GBR IRL NZL",
  "ISO-8859-15": "AND AUT BEL CHE DEU ESP FIN FRA FRO ISL ITA LIE LUX MCO NLD PRT SMR",
  "ISO-8859-9": "DNK NOR SWE TUR",
  "ISO-8859-2": "BIH CZE HRV HUN POL ROU SVK SVN",
  "ISO-8859-13": "EST LTU LVA",
  "ISO-8859-5": "BGR BLR MKD RUS SRB UKR",
  "ISO-8859-7": "CYP GRC",
  "ISO-8859-8": "ISR",
  "ISO-8859-6": "ARE BHR DZA EGY IRQ JOR KWT LBN LBY MAR OMN QAT SAU SYR TUN",
  "ISO-8859-11": "THA",
};

/** Regions count from 1, in the east. EN 300 468, 6.2.20. */
const REGIONS: Record<string, number> = { "ESP Atlantic/Canary": 2, "PRT Atlantic/Azores": 2 };

export function nationalRules(country = ""): NationalRules {
  const tables = Object.entries(COUNTRIES_BY_TABLE) as [TextEncoding, string][];
  const inNordig = NORDIG_COUNTRIES.includes(country);
  return {
    originalNetworkId: ORIGINAL_NETWORK_IDS[country],
    channelNumberSpecifier: country === "GBR" ? SPECIFIERS.dtg : inNordig ? SPECIFIERS.nordig : SPECIFIERS.eacem,
    characterTable: tables.find(([, countries]) => countries.split(" ").includes(country))?.[0],
  };
}

/** The TOT's country_region_id for a time zone: 0, which is the whole country, unless it is an outlying one. */
export function regionOf(country: string, zone: string): number {
  return REGIONS[`${country} ${zone}`] ?? 0;
}
