/** The G0 character sets of EN 300 706, clause 15. A set's code is its region times 8, plus the header's option. */
import { UsageError, type Warn } from "../../core/errors.js";

export interface CharacterSet {
  name: string;
  code: number;
  /** The characters of codes 0x20 to 0x7F. */
  characters: string;
  /** ISO 639 codes. */
  languages: string[];
}

const ASCII = `${String.fromCharCode(...Array.from({ length: 95 }, (_, i) => 0x20 + i))}■`;
const NATIONAL_PLACES = "#$@[\\]^_`{|}~";

function latin(name: string, code: number, national: string, languages: string): CharacterSet {
  const characters = [...ASCII].map((plain) => national[NATIONAL_PLACES.indexOf(plain)] ?? plain).join("");
  return { name, code, characters, languages: languages.split(" ") };
}

function cyrillic(name: string, code: number, own: string, languages: string): CharacterSet {
  const capitals = `ЮАБЦДЕФГХИЙКЛМНОПЯРСТУЖВЬ${own[0]}ЗШ${own[1]}ЩЧ`;
  const signs = ASCII.slice(0, 32).replace("&", own[2].toLowerCase());
  return {
    name,
    code,
    characters: `${signs}${capitals}${own[2]}${capitals.toLowerCase()}■`,
    languages: languages.split(" "),
  };
}

const GREEK = "ΐΑΒΓΔΕΖΗΘΙΚΛΜΝΞΟΠΡʹΣΤΥΦΧΨΩΪΫάέήίΰαβγδεζηθικλμνξοπρςστυφχψωϊϋόύώ■";

/** In order of preference, when several suit a text equally. */
export const CHARACTER_SETS: readonly CharacterSet[] = [
  latin("English", 0, "£$@←½→↑#—¼‖¾÷", "en eng"),
  latin("German", 1, "#$§ÄÖÜ^_°äöüß", "de deu ger"),
  latin("Swedish, Finnish and Hungarian", 2, "#¤ÉÄÖÅÜ_éäöåü", "sv swe fi fin hu hun da dan no nor"),
  latin("French", 4, "éïàëêùî#èâôûç", "fr fra fre nl nld dut"),
  latin("Italian", 3, "£$é°ç→↑#ùàòèì", "it ita"),
  latin("Portuguese and Spanish", 5, "ç$¡áéíóú¿üñèà", "es spa pt por ca cat"),
  latin("Czech and Slovak", 6, "#ůčťžýířéáěúš", "cs ces cze sk slk slo"),
  latin("Polish", 8, "#ńąŻŚŁćóężśłź", "pl pol"),
  latin("Turkish", 22, "₺ğİŞÖÇÜĞışöçü", "tr tur"),
  latin("Serbian, Croatian and Slovenian", 29, "#ËČĆŽĐŠëčćžđš", "hr hrv sl slv sr srp bs bos"),
  latin("Romanian", 31, "#¤ŢÂŞĂÎıţâşăî", "ro ron rum"),
  latin("Estonian", 34, "#õŠÄÖŽÜÕšäöžü", "et est"),
  latin("Latvian and Lithuanian", 35, "#$ŠėęŽčūšąųžį", "lv lav lt lit"),
  cyrillic("Russian and Bulgarian", 36, "ЪЭЫ", "ru rus bg bul"),
  cyrillic("Ukrainian", 37, "ІЄЇ", "uk ukr"),
  {
    name: "Greek",
    code: 55,
    characters: ASCII.slice(0, 32).replace("<", "«").replace(">", "»") + GREEK,
    languages: ["el", "ell", "gre"],
  },
];

export const ENGLISH: CharacterSet = CHARACTER_SETS[0];
const TURKISH_IN_GREECE = 54;

/** Where a region does not define an option anew, it means what it does in western Europe. */
export function characterSetOf(code: number): CharacterSet {
  const find = (wanted: number): CharacterSet | undefined => CHARACTER_SETS.find((set) => set.code === wanted);
  return find(code === TURKISH_IN_GREECE ? 22 : code) ?? find(code & 7) ?? ENGLISH;
}

/** Option 6 is Czech in some regions and Turkish in others, so only the first six are safe in the header alone. */
export function needsAnnouncing(code: number): boolean {
  return code > 5;
}

/** @param language ISO 639, in two or three letters, perhaps with a country behind it */
export function characterSetFor(language: string): CharacterSet {
  const set = CHARACTER_SETS.find(({ languages }) => languages.includes(language.toLowerCase().split(/[-_]/)[0]));
  if (set) return set;
  const known = CHARACTER_SETS.flatMap(({ languages }) => languages.filter((code) => code.length === 2));
  throw new UsageError(`teletext has no character set for "${language}"; choose from ${known.sort().join(", ")}`);
}

/** The set that lacks the fewest of the text's characters. A letter counts for more than a sign. */
export function bestCharacterSet(text: string): CharacterSet {
  const counts = new Map<string, number>();
  for (const [character] of text.matchAll(/[^\0- \p{Cc}]/gu)) counts.set(character, (counts.get(character) ?? 0) + 1);
  const weighted = [...counts].map(([character, count]) => ({
    character,
    cost: count * (/\p{L}/u.test(character) ? 4 : 1),
  }));
  const losses = CHARACTER_SETS.map(({ characters }) =>
    weighted.reduce((sum, { character, cost }) => sum + (characters.includes(character) ? 0 : cost), 0),
  );
  return CHARACTER_SETS[losses.indexOf(Math.min(...losses))];
}

/** Characters, and what stands for them in order of likeness. Others lose their accents. */
const NEAREST: Record<string, string> = {
  "‘’‚´`′": "'",
  "“”„«»″": '"',
  "–—‐‑−_~¬": "-",
  "[{": "(",
  "]}": ")",
  "\\": "/",
  "|¦‖": "‖ I !",
  "^": "↑ '",
  "@": "(at)",
  "•·": "*",
  "♪♫": "#",
  "×": "x",
  "÷": "/",
  "°º": "o",
  "€": "EUR",
  "£": "GBP",
  $: "USD",
  "©": "(c)",
  "®": "(R)",
  "←": "<",
  "→": ">",
  "¡": "!",
  "¿": "?",
  "§": "S",
  "⁄": "/",
  "█": "■",
  ß: "ss",
  æ: "ä ae",
  Æ: "Ä AE",
  ø: "ö o",
  Ø: "Ö O",
  œ: "oe",
  Œ: "OE",
  ł: "l",
  Ł: "L",
  đð: "d",
  ĐÐ: "D",
  þ: "th",
  Þ: "Th",
  ı: "i",
  ő: "ö o",
  Ő: "Ö O",
  ű: "ü u",
  Ű: "Ü U",
  ș: "ş s",
  Ș: "Ş S",
  ț: "ţ t",
  Ț: "Ţ T",
};
const INVISIBLE = /\p{Cf}|\ufe0f/u;

/** Turns one file's text into the codes of a set, and warns once of each character that the set lacks. */
export class TextCoder {
  private readonly codes = new Map<string, number[]>();

  constructor(
    readonly set: CharacterSet,
    private readonly name: string,
    private readonly warn: Warn,
  ) {}

  encode(text: string, line: number): number[] {
    const result: number[] = [];
    for (const character of text) {
      const codes = this.codes.get(character) ?? this.learn(character, line);
      for (const code of codes) result.push(code);
    }
    return result;
  }

  private learn(character: string, line: number): number[] {
    const { characters, name } = this.set;
    const has = (text: string): boolean => [...text].every((each) => characters.includes(each));
    let form = INVISIBLE.test(character) ? "" : /\s/.test(character) ? " " : character;
    if (!has(form)) {
      const listed =
        Object.entries(NEAREST)
          .find(([from]) => from.includes(character))?.[1]
          .split(" ") ?? [];
      const bare = character.normalize("NFKD").replace(/\p{M}/gu, "").replace("⁄", "/");
      form = [...listed, bare].find(has) ?? "?";
      this.warn(`${this.name}:${line}: the ${name} character set has no "${character}"; sending "${form}"`);
    }
    const codes = [...form].map((each) => 0x20 + characters.indexOf(each));
    this.codes.set(character, codes);
    return codes;
  }
}
