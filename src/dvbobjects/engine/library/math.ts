/** The part of `math` that is exact. The last digit of a logarithm or a sine depends on the C library. */
import { refuse } from "../runtime/errors.js";
import { isNegative } from "../runtime/floats.js";
import { asFloat, nativeFunctions } from "../runtime/natives.js";
import { makeInteger, Tuple, type Value } from "../runtime/objects.js";
import { floatPower } from "../runtime/operators.js";
import { truncate } from "../types/numbers.js";
import type { NativeModule } from "./context.js";

function onFloats(compute: (...floats: number[]) => number): (...values: Value[]) => number {
  return (...values) => {
    const result = compute(...values.map(asFloat));
    return Number.isFinite(result) ? result : refuse("a result of math that is not finite");
  };
}

function withSignOf(size: number, model: number): number {
  return isNegative(model) ? -Math.abs(size) : Math.abs(size);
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
    "modf(x)": (value: Value) => new Tuple([onFloats((float) => float % 1)(value), Math.trunc(asFloat(value))]),
    "trunc(x)": (value: Value) =>
      typeof value === "bigint"
        ? value
        : makeInteger(truncate(typeof value === "number" ? value : refuse("trunc() of this"))),
    "isnan(x)": (value: Value) => Number.isNaN(asFloat(value)),
    "isinf(x)": (value: Value) => Math.abs(asFloat(value)) === Number.POSITIVE_INFINITY,
  }),
});
