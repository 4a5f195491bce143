/** `math`, with each result rounded to the nearest float. */
import { raise, refuse } from "../runtime/errors.js";
import { bitLength, isNegative, nearestFloat, ratioOf, scaled } from "../runtime/floats.js";
import { asFloat, asInteger, nativeFunctions } from "../runtime/natives.js";
import { integerIn, Long, makeInteger, Tuple, type Value } from "../runtime/objects.js";
import { binary, floatPower } from "../runtime/operators.js";
import { itemsOf } from "../runtime/protocols.js";
import { acos, asin, atan2, cos, exp, hypot, log, sin, tan } from "../runtime/transcendental.js";
import { truncate } from "../types/numbers.js";
import type { NativeModule } from "./context.js";

function onFloats(compute: (...floats: number[]) => number): (...values: Value[]) => number {
  return (...values) => {
    const floats = values.map(asFloat);
    const result = compute(...floats);
    if (Number.isNaN(result) && floats.every(Number.isFinite)) raise("ValueError", "math domain error");
    return Number.isFinite(result) ? result : refuse("a result of math that is not finite");
  };
}

function withSignOf(size: number, model: number): number {
  return isNegative(model) ? -Math.abs(size) : Math.abs(size);
}

/** The power of two that leaves a fraction from 0.5 to below 1. */
function exponentOf(float: number): number {
  if (!Number.isFinite(float)) refuse("math on a float that is not finite");
  const { above, below } = ratioOf(float);
  return bitLength(above) - bitLength(below) + 1;
}

function timesPowerOfTwo(float: number, exponent: number): number {
  if (!Number.isFinite(float) || Math.abs(exponent) > 2000) refuse("math on so large or so small a float");
  return withSignOf(nearestFloat(scaled(ratioOf(float), 2n, exponent)), float);
}

/** By the C library's steps and constants, because its result is often not the nearest float. */
function log10(x: number): number {
  if (x <= 0) return Number.NaN;
  const twos = exponentOf(x) - (x < 1 ? 0 : 1);
  const low = twos * 3.694239077158931e-13 + Math.LOG10E * log(timesPowerOfTwo(x, -twos));
  return low + twos * 0.30102999566361177;
}

function exactSum(...floats: number[]): number {
  if (!floats.every(Number.isFinite)) return Number.NaN;
  // Every float is a whole number of these parts.
  const parts = 1n << 1074n;
  let sum = 0n;
  for (const float of floats) {
    const { above, below } = ratioOf(float);
    sum += BigInt(Math.sign(float)) * above * (parts / below);
  }
  return sum < 0n ? -nearestFloat({ above: -sum, below: parts }) : nearestFloat({ above: sum, below: parts });
}

function factorial(value: Value): Value {
  const count = asFloat(value);
  if (count < 0 || !Number.isInteger(count)) refuse("factorial() of this");
  let product = 1n;
  for (let factor = 2n; factor <= count; factor++) product *= factor;
  return makeInteger(product);
}

export const math: NativeModule = () => ({
  pi: Math.PI,
  e: Math.E,
  ...nativeFunctions({
    "floor(x)": onFloats(Math.floor),
    "ceil(x)": onFloats(Math.ceil),
    "fabs(x)": onFloats(Math.abs),
    "sqrt(x)": onFloats(Math.sqrt),
    "fmod(x, y)": onFloats((left, right) => left % right),
    "copysign(x, y)": onFloats(withSignOf),
    "pow(x, y)": onFloats((base, exponent) => (base === 0 && exponent < 0 ? Number.NaN : floatPower(base, exponent))),
    "exp(x)": onFloats(exp),
    "log(x, base?)": (x: Value, base?: Value) =>
      base === undefined ? onFloats(log)(x) : binary("/", onFloats(log)(x), onFloats(log)(base)),
    "log10(x)": onFloats(log10),
    "sin(x)": onFloats(sin),
    "cos(x)": onFloats(cos),
    "tan(x)": onFloats(tan),
    "asin(x)": onFloats(asin),
    "acos(x)": onFloats(acos),
    "atan(x)": onFloats((x) => atan2(x, 1)),
    "atan2(y, x)": onFloats(atan2),
    "hypot(x, y)": onFloats(hypot),
    "degrees(x)": onFloats((x) => x * (180 / Math.PI)),
    "radians(x)": onFloats((x) => x * (Math.PI / 180)),
    "factorial(x)": factorial,
    "fsum(values)": (values: Value) => onFloats(exactSum)(...itemsOf(values)),
    "ldexp(x, exponent)": (x: Value, exponent: Value) =>
      onFloats((float) => timesPowerOfTwo(float, Number(asInteger(exponent))))(x),
    "frexp(x)"(value: Value) {
      const exponent = exponentOf(asFloat(value));
      return new Tuple([timesPowerOfTwo(asFloat(value), -exponent), BigInt(exponent)]);
    },
    "modf(x)": (value: Value) => new Tuple([onFloats((float) => float % 1)(value), Math.trunc(asFloat(value))]),
    "trunc(x)"(value: Value) {
      if (value instanceof Long) return value;
      return integerIn(value) ?? makeInteger(truncate(asFloat(value)));
    },
    "isnan(x)": (value: Value) => Number.isNaN(asFloat(value)),
    "isinf(x)": (value: Value) => Math.abs(asFloat(value)) === Number.POSITIVE_INFINITY,
  }),
});
