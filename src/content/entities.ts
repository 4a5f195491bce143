/** Character references such as `&eacute;` and `&#146;`, as guides and subtitles take them over from web pages. */
import { characterIn } from "../io/code-pages.js";

/** All that XML has. */
export const XML_ENTITIES: ReadonlyMap<string, string> = new Map(
  Object.entries({ amp: "&", lt: "<", gt: ">", quot: '"', apos: "'" }),
);

/** Captures what lies between `&` and `;`, or nothing if the `&` is bare. */
export const REFERENCE: RegExp = /&(?:(#\d{1,8}|#[xX][\da-fA-F]{1,8}|[A-Za-z]\w{0,31});)?/g;

/** HTML's names for signs, and for letters that are no plain letter with an accent. Each is followed by its character. */
const NAMED = `AMP& LT< GT> QUOT" iexcl¡ cent¢ pound£ curren¤ yen¥ brvbar¦ sect§ uml¨ copy© ordfª laquo« not¬ reg® macr¯
  deg° plusmn± sup2² sup3³ acute´ microµ para¶ middot· cedil¸ sup1¹ ordmº raquo» frac14¼ frac12½ frac34¾ iquest¿ AEligÆ
  ETHÐ times× OslashØ THORNÞ szligß aeligæ ethð divide÷ oslashø thornþ OEligŒ oeligœ LstrokŁ lstrokł DstrokĐ dstrokđ
  imathı inodotı fnofƒ circˆ tilde˜ ndash– mdash— horbar― hyphen‐ dash‐ lsquo‘ rsquo’ sbquo‚ ldquo“ rdquo” bdquo„ dagger†
  Dagger‡ bull• hellip… permil‰ prime′ Prime″ lsaquo‹ rsaquo› oline‾ frasl⁄ euro€ numero№ trade™ larr← uarr↑ rarr→ darr↓
  harr↔ minus− infin∞ asymp≈ ne≠ le≤ ge≥ loz◊ spades♠ clubs♣ hearts♥ diams♦ star☆ starf★ sung♪ sigmafς excl! num# dollar$
  percnt% lpar( rpar) ast* plus+ comma, period. sol/ colon: semi; equals= quest? commat@ lsqb[ rsqb] lowbar_ vert|
  nbsp\xa0 shy\xad ensp\u2002 emsp\u2003 thinsp\u2009 zwnj\u200c zwj\u200d lrm\u200e rlm\u200f`;
const GREEK = `alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi omicron pi rho - sigma tau
  upsilon phi chi psi omega`;
/** A letter and one of these name that letter with the accent. */
const ACCENTS = {
  ...{ grave: "\u0300", acute: "\u0301", circ: "\u0302", tilde: "\u0303", macr: "\u0304", breve: "\u0306" },
  ...{
    dot: "\u0307",
    uml: "\u0308",
    ring: "\u030a",
    dblac: "\u030b",
    caron: "\u030c",
    cedil: "\u0327",
    ogon: "\u0328",
  },
};

function listEntities(): Map<string, string> {
  const entities = new Map(XML_ENTITIES);
  for (const word of NAMED.split(/[ \n]+/)) entities.set(word.slice(0, -1), word.slice(-1));
  for (const [index, name] of GREEK.split(/\s+/).entries()) {
    const letter = String.fromCharCode("α".charCodeAt(0) + index);
    entities.set(name, letter);
    entities.set(name[0].toUpperCase() + name.slice(1), letter.toUpperCase());
  }
  for (const [accent, mark] of Object.entries(ACCENTS)) {
    for (const letter of accent === "dot" ? "CEGIZcegz" : "ACDEGHIJKLNORSTUWYZacdeghijklnorstuwyz") {
      const accented = (letter + mark).normalize();
      if (accented.length === 1) entities.set(letter + accent, accented);
    }
  }
  return entities;
}

let htmlEntities: Map<string, string> | undefined;

export function htmlEntity(name: string): string | undefined {
  htmlEntities ??= listEntities();
  return htmlEntities.get(name);
}

/** @param reference such as `#233` or `#xE9` */
export function numberOf(reference: string): number {
  return Number(`0${reference.slice(1)}`);
}

/** Unicode has only control codes from 128 to 159, so text that uses these numbers means Windows-1252's signs. */
export function isWindowsNumber(number: number): boolean {
  return number >= 0x80 && number < 0xa0;
}

/** Empty if there is none. */
export function characterNumbered(number: number): string {
  if (isWindowsNumber(number)) return characterIn("Windows-1252", number).replace("\ufffd", "");
  return number > 0 && number <= 0x10ffff ? String.fromCodePoint(number) : "";
}
