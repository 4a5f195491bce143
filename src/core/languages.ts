/** The three-letter language codes that DVB uses. */

/** Reads words that are each a code of two letters, and then its longer form. */
export function codePairs(words: string): Map<string, string> {
  return new Map(words.split(/\s+/).map((word) => [word.slice(0, 2), word.slice(2)]));
}

/** ISO 639-1 to ISO 639-2/T, which EN 300 468 allows as well as /B. */
const LANGUAGES = codePairs(`afafr amamh arara azaze bebel bgbul bnben brbre bsbos cacat csces cycym dadan dedeu elell
  eneng eoepo esspa etest eueus fafas fifin fofao frfra fyfry gagle gdgla glglg guguj hahau heheb hihin hrhrv huhun
  hyhye idind igibo isisl itita jajpn kakat kkkaz klkal kmkhm knkan kokor kukur kykir lalat lbltz lolao ltlit lvlav
  mimri mkmkd mlmal mnmon mrmar msmsa mtmlt mymya nbnob nenep nlnld nnnno nonor papan plpol pspus ptpor rmroh roron
  rurus sesme sisin skslk slslv sosom sqsqi srsrp svswe swswa tatam tetel tgtgk ththa tktuk tltgl trtur ukukr ururd
  uzuzb vivie xhxho yoyor zhzho zuzul`);

/** From a tag such as `it`, `pt_BR` or `ita`. */
export function languageCode(tag: string): string | undefined {
  const known = LANGUAGES.get(tag);
  if (known) return known;
  const letters = /^[a-z]{2,3}(?![a-z])/.exec(tag.toLowerCase())?.[0] ?? "";
  return letters.length === 3 ? letters : LANGUAGES.get(letters);
}

const SHORT_LANGUAGES = new Map(Array.from(LANGUAGES, ([short, long]) => [long, short]));

/** The two letters that XMLTV prefers, if the language has them. */
export function shortLanguageCode(code: string): string {
  return SHORT_LANGUAGES.get(code) ?? code;
}
