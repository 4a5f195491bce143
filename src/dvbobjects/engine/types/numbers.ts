/** `int`, `long`, `float` and `bool`. Their arithmetic is in `runtime/operators.ts`. */

import { callSpecial } from "../runtime/access.js";
import { raise, raiseReworded, refuse, refuseValue } from "../runtime/errors.js";
import { bitLength } from "../runtime/floats.js";
import { asCount, asFloat, asInteger, defineGetters, defineMethods } from "../runtime/natives.js";
import {
  BOOL,
  boxedAs,
  FLOAT,
  INT,
  integerIn,
  isString,
  LONG,
  Long,
  makeInteger,
  numberIn,
  plainText,
  type Text,
  type Type,
  typeOf,
  type Unicode,
  unboxed,
  type Value,
} from "../runtime/objects.js";
import { arithmeticMethods } from "../runtime/operators.js";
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

function digitsOf(text: Text, typeName: string): string | Unicode {
  const converts = typeOf(text).lookUp(`__${typeName}__`) ?? typeOf(text).lookUp("__trunc__");
  return converts ? refuse(`a string with __${typeName}__`) : plainText(text);
}

function toInteger(typeName: "int" | "long", value: Value = 0n, base?: Value): bigint {
  if (isString(value))
    return parseInteger(digitsOf(value, typeName), base === undefined ? 10 : asCount(base), typeName);
  if (base !== undefined) refuseValue(value, "a string");
  const number = numberIn(value);
  if (typeof number === "number") return truncate(number);
  return integerIn(value) ?? asInteger(converted(value, typeName));
}

function toFloat(value: Value = 0): number {
  if (isString(value)) return parseFloatText(digitsOf(value, "float"));
  return asFloat(numberIn(value) === undefined ? converted(value, "float") : value);
}

function showBool(self: boolean): string {
  return self ? "True" : "False";
}

export function defineNumbers(): void {
  const bits = { "bit_length(self)": (self: Value) => BigInt(bitLength(asInteger(self))) };
  for (const type of [INT, LONG, FLOAT]) {
    const plain = (self: Value): Value => (type === INT ? asInteger(self) : unboxed(self));
    defineMethods(type, {
      ...arithmeticMethods(type),
      "__nonzero__(self)": (self: Value) => isSet(unboxed(self)),
      "__float__(self)": asFloat,
      "conjugate(self)": plain,
    });
    const like = (integer: bigint): Value => (type === LONG ? new Long(integer) : integer);
    defineGetters(type, { real: plain, imag: () => (type === FLOAT ? 0 : like(0n)) });
    if (type !== FLOAT) defineGetters(type, { numerator: plain, denominator: () => like(1n) });
  }
  defineMethods(INT, {
    ...bits,
    "__new__(type, x=, base=)": (type: Type, value?: Value, base?: Value) => {
      if (unboxed(value) === -(2 ** 63)) refuse("the lowest int as a float");
      const integer = makeInteger(toInteger("int", value, base));
      if (!(integer instanceof Long)) return boxedAs(type, integer);
      return type === INT ? integer : raise("OverflowError", "Python int too large to convert to C long");
    },
    "__int__(self)": asInteger,
    "__repr__(self)": (self: Value) => String(asInteger(self)),
    "__str__(self)": (self: Value) => String(asInteger(self)),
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
    "__repr__(self)": showBool,
    "__str__(self)": showBool,
  });
  defineMethods(FLOAT, {
    "__new__(type, x?)": (type: Type, value?: Value) => boxedAs(type, toFloat(value)),
    "__repr__(self)": (self: Value) => floatText(asFloat(self)),
    "__str__(self)": (self: Value) => floatText(asFloat(self), STR_DIGITS),
    "is_integer(self)": (self: Value) => Number.isInteger(asFloat(self)),
  });
}
