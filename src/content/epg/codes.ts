/** The three-letter language and country codes that DVB uses. */

/** ISO 639-1 to ISO 639-2/T, which EN 300 468 allows as well as /B. */
const LANGUAGES = pairs(`afafr amamh arara azaze bebel bgbul bnben brbre bsbos cacat csces cycym dadan dedeu elell
  eneng eoepo esspa etest eueus fafas fifin fofao frfra fyfry gagle gdgla glglg guguj hahau heheb hihin hrhrv huhun
  hyhye idind igibo isisl itita jajpn kakat kkkaz klkal kmkhm knkan kokor kukur kykir lalat lbltz lolao ltlit lvlav
  mimri mkmkd mlmal mnmon mrmar msmsa mtmlt mymya nbnob nenep nlnld nnnno nonor papan plpol pspus ptpor rmroh roron
  rurus sesme sisin skslk slslv sosom sqsqi srsrp svswe swswa tatam tetel tgtgk ththa tktuk tltgl trtur ukukr ururd
  uzuzb vivie xhxho yoyor zhzho zuzul`);

/** ISO 3166, alpha-2 to alpha-3. */
const COUNTRIES = pairs(`ADAND AEARE AFAFG ALALB AMARM AOAGO ARARG ATAUT AUAUS AZAZE BABIH BDBGD BEBEL BGBGR BHBHR BRBRA
  BYBLR CACAN CHCHE CLCHL CMCMR CNCHN COCOL CYCYP CZCZE DEDEU DKDNK DZDZA EEEST EGEGY ESESP ETETH FIFIN FOFRO FRFRA
  GBGBR GEGEO GHGHA GLGRL GRGRC HKHKG HRHRV HUHUN IDIDN IEIRL ILISR ININD IQIRQ IRIRN ISISL ITITA JOJOR JPJPN KEKEN
  KGKGZ KRKOR KWKWT KZKAZ LBLBN LILIE LKLKA LTLTU LULUX LVLVA LYLBY MAMAR MCMCO MDMDA MEMNE MKMKD MMMMR MNMNG MTMLT
  MXMEX MYMYS NANAM NGNGA NLNLD NONOR NPNPL NZNZL OMOMN PAPAN PHPHL PKPAK PLPOL PTPRT QAQAT ROROU RSSRB RURUS SASAU
  SESWE SGSGP SISVN SKSVK SMSMR SNSEN SYSYR THTHA TNTUN TRTUR TWTWN TZTZA UAUKR UGUGA USUSA UZUZB VAVAT VNVNM ZAZAF
  ZMZMB ZWZWE`);

/** For a zone with no country. EN 300 468, 6.2.20 keeps 900 to 999 for groups of countries. */
export const NO_COUNTRY = "902";

function pairs(words: string): Map<string, string> {
  return new Map(words.split(/\s+/).map((word) => [word.slice(0, 2), word.slice(2)]));
}

/** From a tag such as `it`, `pt_BR` or `ita`. */
export function languageCode(tag: string): string | undefined {
  const known = LANGUAGES.get(tag);
  if (known) return known;
  const letters = /^[a-z]{2,3}(?![a-z])/.exec(tag.toLowerCase())?.[0] ?? "";
  return letters.length === 3 ? letters : LANGUAGES.get(letters);
}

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

const SHORT_LANGUAGES = new Map(Array.from(LANGUAGES, ([short, long]) => [long, short]));

/** The two letters that XMLTV prefers, if the language has them. */
export function shortLanguageCode(code: string): string {
  return SHORT_LANGUAGES.get(code) ?? code;
}
