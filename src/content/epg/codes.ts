/** The three-letter country codes that DVB uses. */
import { codePairs } from "../../core/languages.js";

/** ISO 3166, alpha-2 to alpha-3. */
const COUNTRIES =
  codePairs(`ADAND AEARE AFAFG ALALB AMARM AOAGO ARARG ATAUT AUAUS AZAZE BABIH BDBGD BEBEL BGBGR BHBHR BRBRA
  BYBLR CACAN CHCHE CLCHL CMCMR CNCHN COCOL CYCYP CZCZE DEDEU DKDNK DZDZA EEEST EGEGY ESESP ETETH FIFIN FOFRO FRFRA
  GBGBR GEGEO GHGHA GLGRL GRGRC HKHKG HRHRV HUHUN IDIDN IEIRL ILISR ININD IQIRQ IRIRN ISISL ITITA JOJOR JPJPN KEKEN
  KGKGZ KRKOR KWKWT KZKAZ LBLBN LILIE LKLKA LTLTU LULUX LVLVA LYLBY MAMAR MCMCO MDMDA MEMNE MKMKD MMMMR MNMNG MTMLT
  MXMEX MYMYS NANAM NGNGA NLNLD NONOR NPNPL NZNZL OMOMN PAPAN PHPHL PKPAK PLPOL PTPRT QAQAT ROROU RSSRB RURUS SASAU
  SESWE SGSGP SISVN SKSVK SMSMR SNSEN SYSYR THTHA TNTUN TRTUR TWTWN TZTZA UAUKR UGUGA USUSA UZUZB VAVAT VNVNM ZAZAF
  ZMZMB ZWZWE`);

/** For a zone with no country. EN 300 468, 6.2.20 keeps 900 to 999 for groups of countries. */
export const NO_COUNTRY = "902";

const ALPHA_3 = new Set(COUNTRIES.values());

/** From a known code of two or three letters. */
export function countryCode(code: string): string | undefined {
  const capitals = code.toUpperCase();
  return ALPHA_3.has(capitals) ? capitals : COUNTRIES.get(capitals);
}

/** @param region ISO 3166 alpha-2 */
function zonesOfRegion(region: string): string[] {
  // Newer versions of Node have a method in place of the property.
  const locale = new Intl.Locale(`und-${region}`) as { timeZones?: string[]; getTimeZones?(): string[] };
  return locale.getTimeZones?.() ?? locale.timeZones ?? [];
}

export function zonesOfCountry(country: string): string[] {
  return [...COUNTRIES].flatMap(([region, each]) => (each === country ? zonesOfRegion(region) : []));
}

export function countryOfZone(zone: string): string | undefined {
  const canonical = new Intl.DateTimeFormat("en-US", { timeZone: zone }).resolvedOptions().timeZone;
  return [...COUNTRIES].find(([region]) => zonesOfRegion(region).includes(canonical))?.[1];
}
