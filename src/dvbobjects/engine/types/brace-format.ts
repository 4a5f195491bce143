/** `"{0:x}".format(value)` and `format(value, "x")`. A faulty format is refused. */
import { callSpecial, getAttribute } from "../runtime/access.js";
import { raise, raiseReworded, refuse, refuseValue } from "../runtime/errors.js";
import { isNegative } from "../runtime/floats.js";
import { asCharacters, asFloat, asStr, asUnicodeText } from "../runtime/natives.js";
import {
  integerIn,
  isAscii,
  isString,
  type Keywords,
  numberIn,
  plainText,
  typeOf,
  Unicode,
  unboxed,
  type Value,
} from "../runtime/objects.js";
import { getItem, repr, toStr, toUnicode } from "../runtime/protocols.js";
import { floatDigits, integerDigits, plainFloatDigits } from "./number-text.js";

const SPECIFICATION =
  /^(?:(?<fill>.)?(?<align>[<>=^]))?(?<sign>[-+ ])?(?<alternate>#)?(?<zero>0)?(?<width>\d+)?(?<comma>,)?(?:\.(?<precision>\d+))?(?<letter>.)?$/s;
const FIELD = /\{\{|\}\}|\{([^{}!:]*)(?:!(.))?(?::((?:[^{}]|\{[^{}]*\})*))?\}|[{}]/gs;

type Specification = Partial<Record<string, string>>;

function aligned(lead: string, body: string, usual: string, specification: Specification): string {
  const { zero, fill = zero ?? " ", align = zero ? "=" : usual, width = 0 } = specification;
  const room = Math.max(Number(width) - lead.length - body.length, 0);
  if (align === "=") return lead + fill.repeat(room) + body;
  const before = { "<": 0, "^": room >> 1 }[align] ?? room;
  return fill.repeat(before) + lead + body + fill.repeat(room - before);
}

function signed(negative: boolean, prefix: string, digits: string, specification: Specification): string {
  const { sign = "-", comma, zero, fill } = specification;
  if (comma && (zero || fill === "0")) refuse("commas together with leading zeros");
  const body = comma ? digits.replace(/^\d+/, (whole) => whole.replace(/\B(?=(\d{3})+$)/g, ",")) : digits;
  return aligned((negative ? "-" : sign.replace("-", "")) + prefix, body, ">", specification);
}

function showText(text: string, specification: Specification): string | undefined {
  const { letter = "s", precision, sign, alternate, comma, zero, align = zero && "=" } = specification;
  if (letter !== "s" || sign || alternate || comma || align === "=") return undefined;
  return aligned("", precision === undefined ? text : text.slice(0, Number(precision)), "<", specification);
}

function showFloat(float: number, specification: Specification): string | undefined {
  const { letter, precision, alternate } = specification;
  if (alternate || (letter && !"eEfFgG%".includes(letter))) return undefined;
  const count = Number(precision ?? (letter ? 6 : 12));
  let digits: string;
  if (letter === "%") digits = `${floatDigits(float * 100, "f", count)}%`;
  else digits = letter ? floatDigits(float, letter, count) : plainFloatDigits(float, count);
  return signed(isNegative(float), "", digits, specification);
}

function showInteger(integer: bigint, specification: Specification): string | undefined {
  const { letter = "d", precision, alternate, comma } = specification;
  const isBare = !precision && !alternate && !comma && !specification.sign;
  if (letter === "c" && isBare && integer >= 0n && integer < 128n)
    return aligned("", String.fromCharCode(Number(integer)), ">", specification);
  if (precision || !"bdoxX".includes(letter) || (comma && letter !== "d")) return undefined;
  const prefix = alternate && letter !== "d" ? `0${letter}` : "";
  return signed(integer < 0n, prefix, integerDigits(integer, letter), specification);
}

function showPlainly(value: Value, written: string): string | undefined {
  const specification: Specification | undefined = SPECIFICATION.exec(written)?.groups;
  if (!specification) return undefined;
  if (isString(value)) return showText(asCharacters(value), specification);
  const integer = integerIn(value);
  if (integer === undefined) return showFloat(asFloat(value), specification);
  return /[eEfFgG%]$/.test(written) ? showFloat(asFloat(value), specification) : showInteger(integer, specification);
}

export function formatValue(value: Value, specification: string | Unicode): string | Unicode {
  let shown = callSpecial(value, "__format__", specification);
  if (shown === undefined) {
    const written = asCharacters(specification);
    const isNumber = numberIn(value) !== undefined;
    const isShownAsItIs = written === "" ? value instanceof Unicode : isNumber || isString(value);
    const subject = isShownAsItIs ? unboxed(value) : textOf(value, specification);
    if (!isAscii(written) && typeOf(subject) !== typeOf(specification)) refuse("such a fill character");
    const text = showPlainly(subject, written) ?? refuse(`the format "${written}" for a ${typeOf(value).name}`);
    shown = subject instanceof Unicode ? new Unicode(text) : text;
  }
  if (!isString(shown)) return refuseValue(shown, "the string of __format__");
  return specification instanceof Unicode ? toUnicode(shown) : plainText(shown);
}

function textOf(value: Value, specification: string | Unicode): string | Unicode {
  return specification instanceof Unicode ? toUnicode(value) : toStr(value);
}

class Formatter {
  private numbering: "undecided" | "automatic" | "manual" = "undecided";
  private nextIndex = 0;

  constructor(
    private readonly isUnicode: boolean,
    private readonly values: readonly Value[],
    private readonly keywords: Keywords,
  ) {}

  fill(template: string): string {
    return template.replace(FIELD, (whole, name?: string, conversion?: string, specification = "") => {
      if (whole === "{{" || whole === "}}") return whole[0];
      if (name === undefined) refuse(`a lone ${whole} in a format`);
      const value = this.converted(this.valueNamed(name), conversion);
      const shown = formatValue(value, this.string(this.fill(specification)));
      return this.isUnicode ? asUnicodeText(shown) : asStr(shown);
    });
  }

  string(text: string): string | Unicode {
    return this.isUnicode ? new Unicode(text) : text;
  }

  private converted(value: Value, conversion: string | undefined): Value {
    if (conversion === undefined) return value;
    if (conversion === "r") return repr(value);
    return conversion === "s" ? textOf(value, this.string("")) : refuse(`!${conversion} in a format`);
  }

  private valueNamed(name: string): Value {
    const [, first, path] = /^([^.[]*)((?:\.\w+|\[[^\]]+\])*)$/.exec(name) ?? refuse(`the field {${name}}`);
    let value = /^\d*$/.test(first) ? this.byPosition(first) : this.keywords.get(first);
    if (value === undefined) raise("KeyError", this.string(first));
    for (const [, attribute, key] of path.matchAll(/\.(\w+)|\[([^\]]+)\]/g)) {
      if (attribute) value = getAttribute(value, attribute);
      else value = getItem(value, /^\d+$/.test(key) ? BigInt(key) : this.string(key));
    }
    return value;
  }

  private byPosition(digits: string): Value {
    const numbering = digits === "" ? "automatic" : "manual";
    if (this.numbering !== "undecided" && this.numbering !== numbering) {
      raiseReworded("ValueError", "cannot mix numbered and unnumbered fields");
    }
    this.numbering = numbering;
    const index = digits === "" ? this.nextIndex++ : Number(digits);
    return index < this.values.length ? this.values[index] : raise("IndexError", "tuple index out of range");
  }
}

export function braceFormat(template: string | Unicode, values: readonly Value[], keywords: Keywords): Value {
  const formatter = new Formatter(template instanceof Unicode, values, keywords);
  return formatter.string(formatter.fill(asCharacters(template)));
}
