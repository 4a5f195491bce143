/** The G0 character sets of EN 300 706, clause 15. A set's code is its region times 8, plus the header's option. */
import { UsageError } from "../../core/errors.js";
import type { Flaws } from "../../core/flaws.js";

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
const [DOT, OPENING_BRACKET] = Buffer.from(".(");
const INVISIBLE = /\p{Cf}|\ufe0f/u;

/** A row as it is built. */
export interface Row {
  codes: number[];
  /** Where one character became several codes: the places of all of them but one. */
  spare: number[];
}

/** How a character is sent. */
interface Form {
  codes: number[];
  /** What is said of it, if it is not sent as itself. */
  change?: { problem: string; remedy: string; isLost: boolean };
}

/** Beyond so many different characters that a set lacks, they share one warning. */
const MAX_NAMED_CHANGES = 12;

/** Turns one file's text into the codes of a set, and counts each character that the set lacks. */
export class TextCoder {
  private readonly forms = new Map<string, Form>();
  private changes = 0;

  constructor(
    readonly set: CharacterSet,
    private readonly flaws: Flaws,
  ) {}

  encode(text: string, line: number): number[] {
    const row: Row = { codes: [], spare: [] };
    this.append(row, text, line);
    return row.codes;
  }

  append(row: Row, text: string, line: number): void {
    for (const character of text) {
      const { codes, change } = this.forms.get(character) ?? this.learn(character);
      // A near form is the best that teletext can do, and no fault of the file.
      if (change?.isLost) this.flaws.add(line, change.problem, change.remedy);
      else if (change) this.flaws.remark(line, change.problem, change.remedy);
      // Of "(c)", the letter stays longest.
      const kept = codes.length === 3 && codes[0] === OPENING_BRACKET ? 1 : 0;
      for (let index = 0; index < codes.length; index++) {
        if (index !== kept) row.spare.push(row.codes.length);
        row.codes.push(codes[index]);
      }
    }
  }

  private learn(character: string): Form {
    const { characters, name } = this.set;
    const has = (text: string): boolean => [...text].every((each) => characters.includes(each));
    let text = INVISIBLE.test(character) ? "" : /\s/.test(character) ? " " : character;
    let change: Form["change"];
    if (!has(text)) {
      const listed =
        Object.entries(NEAREST)
          .find(([from]) => from.includes(character))?.[1]
          .split(" ") ?? [];
      const bare = character.normalize("NFKD").replace(/\p{M}/gu, "").replace("⁄", "/");
      const near = [...listed, bare].find(has);
      text = near ?? "?";
      const isLost = near === undefined;
      change =
        ++this.changes <= MAX_NAMED_CHANGES
          ? { problem: `the ${name} character set has no "${character}"`, remedy: `sending "${text}"`, isLost }
          : {
              problem: `the ${name} character set ${isLost ? "has nothing like" : "lacks"} more characters`,
              remedy: isLost ? 'sending "?"' : "sending their nearest forms",
              isLost,
            };
    }
    const form = { codes: [...text].map((each) => 0x20 + characters.indexOf(each)), change };
    this.forms.set(character, form);
    return form;
  }
}

/** Gives up spare codes, dots first, until the row fits that width or there are none left. */
export function squeeze({ codes, spare }: Row, width: number): number[] {
  if (codes.length <= width) return codes;
  const dotsFirst = spare.toSorted((a, b) => Number(codes[b] === DOT) - Number(codes[a] === DOT) || b - a);
  const dropped = new Set(dotsFirst.slice(0, codes.length - width));
  return codes.filter((_, index) => !dropped.has(index));
}
