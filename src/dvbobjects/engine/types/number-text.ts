/** Numbers as text, and text as numbers. */
import { raise, raiseReworded, refuse } from "../runtime/errors.js";
import { absolute, isNegative, ratioOf, roundHalfEven, scaled, significantDigits } from "../runtime/floats.js";
import { asStr } from "../runtime/natives.js";
import { isAscii, Unicode } from "../runtime/objects.js";
import { repr } from "../runtime/protocols.js";

const BASES: Record<string, number> = { b: 2, o: 8, x: 16, X: 16 };

/**
 * The digits of an integer's size.
 * @param letter of a format, such as `x`
 */
export function integerDigits(integer: bigint, letter: string): string {
  const digits = absolute(integer).toString(BASES[letter] ?? 10);
  return letter === "X" ? digits.toUpperCase() : digits;
}

function withPoint(digits: string, decimals: number): string {
  const padded = digits.padStart(decimals + 1, "0");
  return `${padded.slice(0, padded.length - decimals)}.${padded.slice(padded.length - decimals)}`;
}

function exponentText(exponent: number): string {
  return `e${exponent < 0 ? "-" : "+"}${String(Math.abs(exponent)).padStart(2, "0")}`;
}

/** Some digits, as a plain number if the exponent is from -4 to below `limit`. It always has a point. */
function general(digits: string, exponent: number, limit: number): string {
  if (exponent < -4 || exponent >= limit) return withPoint(digits, digits.length - 1) + exponentText(exponent);
  const whole = digits.padEnd(exponent + 1, "0");
  return withPoint(whole, whole.length - 1 - exponent);
}

function withoutLastZeros(text: string): string {
  return text.replace(/(\.\d*?)0*(?=e|$)/, "$1");
}

function withoutBarePoint(text: string): string {
  return text.replace(/\.(?=e|$)/, "");
}

function nameOfNonFinite(float: number): string {
  return Number.isNaN(float) ? "nan" : "inf";
}

/**
 * A float's size as C's printf shows it.
 * @param letter one of `eEfFgG`
 * @param isAlternate the `#` flag
 */
export function floatDigits(float: number, letter: string, precision: number, isAlternate = false): string {
  const style = letter.toLowerCase();
  let text: string;
  if (!Number.isFinite(float)) {
    text = nameOfNonFinite(float);
  } else if (style === "f") {
    text = withPoint(String(roundHalfEven(scaled(ratioOf(float), 10n, precision))), precision);
  } else if (style === "e") {
    const { digits, exponent } = significantDigits(float, precision + 1);
    text = withPoint(digits, precision) + exponentText(exponent);
  } else {
    const { digits, exponent } = significantDigits(float, precision || 1);
    text = general(digits, exponent, digits.length);
    if (!isAlternate) text = withoutLastZeros(text);
  }
  if (!isAlternate) text = withoutBarePoint(text);
  return letter === style ? text : text.toUpperCase();
}

/** A float's size as `str` shows it, or as `repr` does if no precision is given. */
export function plainFloatDigits(float: number, precision?: number): string {
  if (!Number.isFinite(float)) return nameOfNonFinite(float);
  const [shortest, power] = Math.abs(float).toExponential().replace(".", "").split("e");
  const { digits, exponent } =
    precision === undefined ? { digits: shortest, exponent: Number(power) } : significantDigits(float, precision || 1);
  const limit = precision === undefined ? 16 : digits.length - 1;
  return withoutLastZeros(general(digits, exponent, limit))
    .replace(/\.$/, ".0")
    .replace(".e", "e");
}

export function floatText(float: number, precision?: number): string {
  return (isNegative(float) ? "-" : "") + plainFloatDigits(float, precision);
}

function trimmed(value: string | Unicode): string {
  // Python would also read the digits and spaces of other scripts.
  if (value instanceof Unicode && !(isAscii(value.text) && /^[\t-\r -~]*$/.test(value.text))) refuse("such digits");
  return asStr(value).replace(/^[\t-\r ]+|[\t-\r ]+$/g, "");
}

export function parseInteger(value: string | Unicode, givenBase: number, typeName: "int" | "long"): bigint {
  if (givenBase !== 0 && (givenBase < 2 || givenBase > 36)) refuse(`the base ${givenBase}`);
  const [, sign, gap, rest] = /^([-+]?)([\t-\r ]*)(.*)$/s.exec(trimmed(value).toLowerCase()) as RegExpExecArray;
  if (gap || /^[-+]/.test(rest) || rest.includes("\0")) refuse("a number written like this");
  const prefixBase = BASES[/^0([box])/.exec(rest)?.[1] ?? ""];
  const base = givenBase || prefixBase || (rest.startsWith("0") ? 8 : 10);
  let digits = base === prefixBase ? rest.slice(2) : rest;
  if (base < 22 && /.l$/.test(digits)) {
    if (typeName === "int" && digits.length > 12) refuse("a number written like this");
    if (typeName === "long") digits = digits.slice(0, -1);
  }
  const values = [...digits].map((digit) => Number.parseInt(digit, base));
  if (values.length === 0 || values.some(Number.isNaN)) {
    const text = asStr(value);
    const isPlain = typeName === "int" && givenBase !== 0 && !/^\s/.test(text) && text.length < 19;
    const message = `invalid literal for ${typeName}() with base ${givenBase}: ${repr(text)}`;
    (isPlain ? raise : raiseReworded)("ValueError", message);
  }
  const size = values.reduce((sum, digit) => sum * BigInt(base) + BigInt(digit), 0n);
  return sign === "-" ? -size : size;
}

export function parseFloatText(value: string | Unicode): number {
  const text = trimmed(value).toLowerCase();
  if (/^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/.test(text)) return Number(text);
  if (/^[-+]?inf(inity)?$/.test(text)) return Number(text.replace(/i.*/, "Infinity"));
  if (/^[-+]?nan$/.test(text)) return Number.NaN;
  const isPlain = /^[a-hj-mo-z]\w{0,100}$/.test(text) && asStr(value).length === text.length;
  return (isPlain ? raise : raiseReworded)("ValueError", `could not convert string to float: ${asStr(value)}`);
}
