/** `"%d" % value`. */
import { callSpecial } from "../runtime/access.js";
import { raise, raiseReworded, refuse, refuseValue } from "../runtime/errors.js";
import { isNegative } from "../runtime/floats.js";
import { asCharacters, asCount, asFloat, asInteger, asWholeText, makeUnicode } from "../runtime/natives.js";
import {
  integerIn,
  isString,
  numberIn,
  plainText,
  TUPLE,
  Tuple,
  typeOf,
  Unicode,
  type Value,
} from "../runtime/objects.js";
import { getItem, isFullyKnown, repr, toText, toUnicode } from "../runtime/protocols.js";
import { floatDigits, integerDigits } from "./number-text.js";
import { truncate } from "./numbers.js";

const CONVERSION = /%(?:\(([^()]*)\))?([-+ #0]*)(\*|\d*)(?:\.(\*|\d*))?[hlL]?(.?)/gs;

interface Conversion {
  flags: string;
  width: number;
  precision: number | undefined;
  letter: string;
}

function padded(text: string, { flags, width }: Conversion): string {
  return flags.includes("-") ? text.padEnd(width) : text.padStart(width);
}

function signedNumber(negative: boolean, prefix: string, digits: string, conversion: Conversion): string {
  const { flags, width } = conversion;
  const sign = negative ? "-" : (["+", " "].find((flag) => flags.includes(flag)) ?? "");
  const fillsWithZeros = flags.includes("0") && !flags.includes("-");
  const lead = sign + prefix;
  return padded(lead + (fillsWithZeros ? digits.padStart(width - lead.length, "0") : digits), conversion);
}

function integerFor(value: Value, letter: string): bigint {
  const number = numberIn(value);
  if (typeof number === "number") return Number.isFinite(number) ? truncate(number) : refuse(`%${letter} of ${number}`);
  const integer = integerIn(value) ?? callSpecial(value, "__int__");
  if (integer !== undefined) return asInteger(integer);
  if (!isFullyKnown(value) || typeOf(value).style !== "native") refuseValue(value, "a number");
  return raise(
    "TypeError",
    `%${letter === "i" ? "d" : letter} format: a number is required, not ${typeOf(value).name}`,
  );
}

function showInteger(value: Value, conversion: Conversion): string {
  const { flags, precision, letter } = conversion;
  const integer = integerFor(value, letter);
  if (integer === 0n && precision === 0) refuse("zero with no digits");
  let digits = integerDigits(integer, letter).padStart(precision ?? 0, "0");
  if (flags.includes("#") && letter === "o" && !digits.startsWith("0")) digits = `0${digits}`;
  const prefix = flags.includes("#") && /x/i.test(letter) ? `0${letter}` : "";
  return signedNumber(integer < 0n, prefix, digits, conversion);
}

function showFloat(value: Value, conversion: Conversion): string {
  const float = asFloat(value);
  const digits = floatDigits(float, conversion.letter, conversion.precision ?? 6, conversion.flags.includes("#"));
  return signedNumber(isNegative(float), "", digits, conversion);
}

/** Records such as `time.struct_time` are tuples here, but not in Python 2. */
function isTuple(value: Value): value is Tuple {
  return value instanceof Tuple && (value.type === TUPLE || value.type.style !== "native");
}

class Formatter {
  private readonly queue: Value[];
  /** Once one value is a `unicode`, so is the result. */
  private isUnicode: boolean;
  private readonly pieces: (string | Unicode)[] = [];

  constructor(
    private readonly template: string | Unicode,
    private readonly given: Value,
  ) {
    this.queue = isTuple(given) ? [...given.items] : [given];
    this.isUnicode = template instanceof Unicode;
  }

  format(): Value {
    const text = asCharacters(this.template);
    let done = 0;
    for (const match of text.matchAll(CONVERSION)) {
      this.pieces.push(this.likeTemplate(text.slice(done, match.index)), this.convert(match));
      done = match.index + match[0].length;
    }
    this.pieces.push(this.likeTemplate(text.slice(done)));
    const isMapping =
      !(this.given instanceof Tuple || isString(this.given)) && typeOf(this.given).lookUp("__getitem__");
    if (this.queue.length > 0 && !isMapping) {
      if (!isFullyKnown(this.given)) refuseValue(this.given, "the values of a format");
      raise("TypeError", "not all arguments converted during string formatting");
    }
    return this.isUnicode ? makeUnicode(this.pieces.map(asWholeText).join("")) : this.pieces.join("");
  }

  private likeTemplate(text: string): string | Unicode {
    return this.template instanceof Unicode ? new Unicode(text) : text;
  }

  private take(): Value {
    const value = this.queue.shift();
    return value === undefined ? raise("TypeError", "not enough arguments for format string") : value;
  }

  private convert([, key, flags, width, precision, letter]: RegExpExecArray): string | Unicode {
    if (key !== undefined) {
      if (this.given instanceof Tuple || isString(this.given)) raise("TypeError", "format requires a mapping");
      if (!typeOf(this.given).lookUp("__getitem__")) refuseValue(this.given, "a mapping");
      this.queue.splice(0, this.queue.length, getItem(this.given, this.likeTemplate(key)));
    }
    const size = (written: string): number => (written === "*" ? asCount(this.take()) : Number(written));
    const givenWidth = size(width);
    const conversion: Conversion = {
      flags: givenWidth < 0 ? `${flags}-` : flags,
      width: Math.abs(givenWidth),
      precision: precision === undefined ? undefined : Math.max(size(precision), 0),
      letter,
    };
    if (letter === "") raise("ValueError", "incomplete format");
    if (letter === "%") return padded("%", conversion);
    const value = this.take();
    if ("diuoxX".includes(letter)) return showInteger(value, conversion);
    if ("eEfFgG".includes(letter)) return showFloat(value, conversion);
    const text = this.textOf(value, letter);
    if (text instanceof Unicode) this.isUnicode = true;
    if (letter === "s" && conversion.width === 0 && conversion.precision === undefined) return text;
    const shown = padded(asCharacters(text).slice(0, letter === "c" ? 1 : conversion.precision), conversion);
    return text instanceof Unicode ? new Unicode(shown) : shown;
  }

  private textOf(value: Value, letter: string): string | Unicode {
    if (letter === "s") {
      const text = this.isUnicode ? undefined : toText(value);
      return typeof text === "string" ? text : toUnicode(value);
    }
    if (letter === "r") return repr(value);
    if (letter === "(") refuse("brackets in the key of a format");
    if (letter !== "c") raiseReworded("ValueError", `unsupported format character '${letter}'`);
    if (isString(value)) return asCharacters(value).length === 1 ? plainText(value) : refuse("%c of a longer string");
    const code = asCount(value);
    if (code < 0 || code > (this.isUnicode ? 0xffff : 0xff)) refuse(`%c of ${code}`);
    return this.isUnicode ? makeUnicode(String.fromCharCode(code)) : String.fromCharCode(code);
  }
}

export function percentFormat(template: string | Unicode, values: Value): Value {
  return new Formatter(template, values).format();
}
