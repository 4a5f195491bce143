/** `int`, `long`, `float` and `bool`. Their arithmetic is in `runtime/operators.ts`. */
import { callSpecial } from "../runtime/access.js";
import { raise, raiseReworded, refuse, refuseValue } from "../runtime/errors.js";
import { bitLength } from "../runtime/floats.js";
import { asCount, asFloat, asInteger, defineMethods } from "../runtime/natives.js";
import {
  BOOL,
  FLOAT,
  INT,
  integerIn,
  isString,
  LONG,
  Long,
  makeInteger,
  numberIn,
  type Type,
  typeOf,
  type Value,
} from "../runtime/objects.js";
import { isFullyKnown, isSet } from "../runtime/protocols.js";
import { floatText, parseFloatText, parseInteger } from "./number-text.js";

const STR_DIGITS = 12;

export function truncate(float: number): bigint {
  if (Number.isNaN(float)) raise("ValueError", "cannot convert float NaN to integer");
  if (!Number.isFinite(float)) raise("OverflowError", "cannot convert float infinity to integer");
  return BigInt(Math.trunc(float));
}

function converted(value: Value, typeName: string): Value {
  const result = callSpecial(value, `__${typeName}__`);
  if (result !== undefined) return result;
  const mayConvert = !isFullyKnown(value) || (typeOf(value).lookUp("__trunc__") ?? typeOf(value).lookUp("__int__"));
  if (mayConvert) refuseValue(value, "a number");
  return raiseReworded("TypeError", `${typeName}() argument must be a string or a number, not '${typeOf(value).name}'`);
}

function toInteger(typeName: "int" | "long", value: Value = 0n, base?: Value): bigint {
  if (isString(value)) return parseInteger(value, base === undefined ? 10 : asCount(base), typeName);
  if (base !== undefined) refuseValue(value, "a string");
  if (typeof value === "number") return truncate(value);
  return integerIn(value) ?? asInteger(converted(value, typeName));
}

function toFloat(value: Value = 0): number {
  if (isString(value)) return parseFloatText(value);
  return asFloat(numberIn(value) === undefined ? converted(value, "float") : value);
}

export function defineNumbers(): void {
  const bits = { "bit_length(self)": (self: Value) => BigInt(bitLength(asInteger(self))) };
  defineMethods(INT, {
    ...bits,
    "__new__(type, x=, base=)": (_: Type, value?: Value, base?: Value) => {
      if (value === -(2 ** 63)) refuse("the lowest int as a float");
      return makeInteger(toInteger("int", value, base));
    },
    "__int__(self)": asInteger,
    "__repr__(self)": (self: bigint) => String(self),
  });
  defineMethods(LONG, {
    ...bits,
    "__new__(type, x=, base=)": (_: Type, value?: Value, base?: Value) => new Long(toInteger("long", value, base)),
    "__int__(self)": (self: Long) => makeInteger(self.value),
    "__repr__(self)": (self: Long) => `${self.value}L`,
    "__str__(self)": (self: Long) => String(self.value),
  });
  defineMethods(BOOL, {
    "__new__(type, x?)": (_: Type, value?: Value) => isSet(value),
    "__repr__(self)": (self: boolean) => (self ? "True" : "False"),
  });
  defineMethods(FLOAT, {
    "__new__(type, x?)": (_: Type, value?: Value) => toFloat(value),
    "__repr__(self)": (self: number) => floatText(self),
    "__str__(self)": (self: number) => floatText(self, STR_DIGITS),
    "is_integer(self)": (self: number) => Number.isInteger(self),
  });
}
