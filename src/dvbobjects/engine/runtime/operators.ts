/** Arithmetic, and the operators that objects define. */

import { answerOf, callSpecial, checkUndelegated } from "./access.js";
import { raise, raiseReworded, refuse } from "./errors.js";
import { absolute, isNegative, nearestFloat, ratioOf } from "./floats.js";
import { asFloat, NativeFunction, type Natives } from "./natives.js";
import {
  Boxed,
  FLOAT,
  FUNCTION,
  INT,
  integerIn,
  isString,
  List,
  LONG,
  Long,
  makeInteger,
  NOT_IMPLEMENTED,
  numberIn,
  STR,
  type Type,
  typeOf,
  unboxed,
  type Value,
} from "./objects.js";
import { isFullyKnown } from "./protocols.js";
import { power } from "./transcendental.js";

interface Operator {
  /** As in `__add__`, `__radd__` and `__iadd__`. */
  method: string;
  onIntegers(left: bigint, right: bigint, isLong: boolean): bigint | number;
  onFloats?(left: number, right: number): number;
}

/** Larger powers of a float take too long to work out exactly. */
const MAX_EXACT_EXPONENT = 1100;

function integerModulo(left: bigint, right: bigint, isLong: boolean): bigint {
  if (right === 0n) raise("ZeroDivisionError", `${isLong ? "long" : "integer"} division or modulo by zero`);
  const rest = left % right;
  return rest !== 0n && rest < 0n !== right < 0n ? rest + right : rest;
}

function floorDivide(left: bigint, right: bigint, isLong: boolean): bigint {
  return (left - integerModulo(left, right, isLong)) / right;
}

function trueDivide(left: bigint, right: bigint): number {
  if (right === 0n) raise("ZeroDivisionError", "division by zero");
  const size = nearestFloat({ above: absolute(left), below: absolute(right) });
  return left < 0n === right < 0n ? size : -size;
}

function floatDivide(left: number, right: number): number {
  return right === 0 ? raise("ZeroDivisionError", "float division by zero") : left / right;
}

function floatModulo(left: number, right: number): number {
  if (right === 0) raise("ZeroDivisionError", "float modulo");
  const rest = left % right;
  if (rest === 0) return right < 0 ? -0 : 0;
  return rest < 0 === right < 0 ? rest : rest + right;
}

function floatFloorDivide(left: number, right: number): number {
  if (right === 0) raise("ZeroDivisionError", "float divmod()");
  const rest = left % right;
  const quotient = (left - rest) / right - (rest !== 0 && rest < 0 !== right < 0 ? 1 : 0);
  if (quotient === 0) return isNegative(left / right) ? -0 : 0;
  return Math.floor(quotient) + (quotient - Math.floor(quotient) > 0.5 ? 1 : 0);
}

export function floatPower(base: number, exponent: number): number {
  if (base === 0 && exponent < 0) raise("ZeroDivisionError", "0.0 cannot be raised to a negative power");
  if (exponent === 0.5 && base > 0) return Math.sqrt(base);
  if (!Number.isInteger(exponent) && base > 0 && Number.isFinite(base)) return power(base, exponent);
  if (!Number.isInteger(exponent) || Math.abs(exponent) > MAX_EXACT_EXPONENT || !Number.isFinite(base)) {
    refuse("this power");
  }
  const { above, below } = ratioOf(base);
  const times = BigInt(Math.abs(exponent));
  const [top, bottom] = exponent < 0 ? [below, above] : [above, below];
  const size = nearestFloat({ above: top ** times, below: bottom ** times });
  if (size === Number.POSITIVE_INFINITY) refuse("so large a power");
  return isNegative(base) && exponent % 2 !== 0 ? -size : size;
}

function integerPower(base: bigint, exponent: bigint): bigint | number {
  return exponent < 0n ? floatPower(asFloat(makeInteger(base)), Number(exponent)) : base ** exponent;
}

function shiftCount(count: bigint): bigint {
  return count < 0n ? raise("ValueError", "negative shift count") : count;
}

const OPERATORS: Record<string, Operator> = {
  "+": { method: "add", onIntegers: (left, right) => left + right, onFloats: (left, right) => left + right },
  "-": { method: "sub", onIntegers: (left, right) => left - right, onFloats: (left, right) => left - right },
  "*": { method: "mul", onIntegers: (left, right) => left * right, onFloats: (left, right) => left * right },
  "/": { method: "div", onIntegers: floorDivide, onFloats: floatDivide },
  "true /": { method: "truediv", onIntegers: trueDivide, onFloats: floatDivide },
  "//": { method: "floordiv", onIntegers: floorDivide, onFloats: floatFloorDivide },
  "%": { method: "mod", onIntegers: integerModulo, onFloats: floatModulo },
  "**": { method: "pow", onIntegers: integerPower, onFloats: floatPower },
  "<<": { method: "lshift", onIntegers: (left, right) => left << shiftCount(right) },
  ">>": { method: "rshift", onIntegers: (left, right) => left >> shiftCount(right) },
  "&": { method: "and", onIntegers: (left, right) => left & right },
  "|": { method: "or", onIntegers: (left, right) => left | right },
  "^": { method: "xor", onIntegers: (left, right) => left ^ right },
};

function onNumbers(symbol: string, left: Value, right: Value): Value | undefined {
  const leftInteger = integerIn(left);
  const rightInteger = integerIn(right);
  if (leftInteger !== undefined && rightInteger !== undefined) {
    const isLong = left instanceof Long || right instanceof Long;
    const result = OPERATORS[symbol].onIntegers(leftInteger, rightInteger, isLong);
    if (typeof result === "number") return result;
    if (typeof left === "boolean" && typeof right === "boolean" && "&|^".includes(symbol)) return result === 1n;
    // The quotient of these two is too large for an int, and Python gives the remainder the same type.
    const overflows = symbol === "%" && rightInteger === -1n && leftInteger === -(2n ** 63n);
    return isLong || overflows ? new Long(result) : makeInteger(result);
  }
  if (numberIn(left) === undefined || numberIn(right) === undefined) return undefined;
  return OPERATORS[symbol].onFloats?.(asFloat(left), asFloat(right));
}

/** An `int` leaves a `long` or a `float` to the other operand's method, and a `long` a `float`. */
function widthOf(number: Value): number {
  return [INT, LONG, FLOAT].findIndex((type) => typeOf(number).derivesFrom(type));
}

/** `__add__`, `__neg__` and the rest, for a type of number. Plain numbers take a shorter way. */
export function arithmeticMethods(type: Type): Natives {
  const methods: Natives = {};
  for (const [symbol, { method, onFloats }] of Object.entries(OPERATORS)) {
    if (type === FLOAT && !onFloats) continue;
    const apply = (self: Value, other: Value, isReflected: boolean): Value | undefined => {
      if (numberIn(other) === undefined || widthOf(other) > widthOf(self)) return NOT_IMPLEMENTED;
      return isReflected ? onNumbers(symbol, other, self) : onNumbers(symbol, self, other);
    };
    methods[`__${method}__(self, other)`] = (self: Value, other: Value) => apply(self, other, false);
    methods[`__r${method}__(self, other)`] = (self: Value, other: Value) => apply(self, other, true);
  }
  for (const [symbol, { method, onFloat }] of Object.entries(UNARY)) {
    if (type !== FLOAT || onFloat) methods[`${method}(self)`] = (self: Value) => unary(symbol, unboxed(self));
  }
  return methods;
}

function failOperation(symbol: string, written: string, left: Value, right: Value): never {
  const [leftType, rightType] = [typeOf(left), typeOf(right)];
  if (!isFullyKnown(left) || !isFullyKnown(right)) refuse(`${leftType.name} ${written} ${rightType.name}`);
  if (leftType === STR && symbol === "+" && rightType.style === "native") {
    raise("TypeError", `cannot concatenate 'str' and '${rightType.name}' objects`);
  }
  // Python has other words for a sequence that cannot be added to or repeated, and for a power.
  const isAboutSequence =
    (numberIn(left) === undefined && leftType.lookUp("__mul__") !== undefined) || symbol.startsWith("*");
  const isPlain = !isAboutSequence && leftType.style === "native" && rightType.style === "native";
  const message = `unsupported operand type(s) for ${written}: '${leftType.name}' and '${rightType.name}'`;
  return (isPlain ? raise : raiseReworded)("TypeError", message);
}

/** @param suffix what follows the symbol in the script, for errors */
export function binary(symbol: string, left: Value, right: Value, suffix = ""): Value {
  const number = left instanceof Boxed || right instanceof Boxed ? undefined : onNumbers(symbol, left, right);
  if (number !== undefined) return number;
  const [leftType, rightType] = [typeOf(left), typeOf(right)];
  for (const operand of [left, right]) checkUndelegated(operand, "__coerce__");
  const [forward, reflected] = [`__${OPERATORS[symbol].method}__`, `__r${OPERATORS[symbol].method}__`];
  const attempts = [() => answerOf(left, forward, right)];
  const askRight = (): Value | undefined => answerOf(right, reflected, left);
  const isOverriding = rightType.derivesFrom(leftType) && rightType.lookUp(reflected) !== leftType.lookUp(reflected);
  // A sequence's + and * are tried only after the other operand's methods.
  const isSequenceOperator =
    "+*".includes(symbol) &&
    leftType.lookUp(forward) instanceof NativeFunction &&
    leftType.lookUp("__len__") !== undefined;
  const goesFirst = isSequenceOperator ? rightType.style !== "native" : isOverriding && rightType.style === "new";
  if (goesFirst && leftType !== rightType) attempts.unshift(askRight);
  else if (leftType !== rightType || leftType.style === "classic") attempts.push(askRight);
  for (const attempt of attempts) {
    const answer = attempt();
    if (answer !== undefined) return answer;
  }
  return failOperation(symbol, symbol.replace("true ", "") + suffix, left, right);
}

/** `left += right`, and the like. */
export function inPlace(symbol: string, left: Value, right: Value): Value {
  const isImmutable = !(left instanceof Boxed) && (numberIn(left) !== undefined || isString(left));
  const { method } = OPERATORS[symbol];
  if (left instanceof List && typeOf(typeOf(right).lookUp(`__r${method}__`) ?? null) === FUNCTION)
    refuse(`${symbol}= of a list and an object with __r${method}__`);
  const answer = isImmutable ? undefined : answerOf(left, `__i${method}__`, right);
  return answer === undefined ? binary(symbol, left, right, "=") : answer;
}

const UNARY: Record<string, { method: string; onInteger(value: bigint): bigint; onFloat?(value: number): number }> = {
  "-": { method: "__neg__", onInteger: (value) => -value, onFloat: (value) => -value },
  "+": { method: "__pos__", onInteger: (value) => value, onFloat: (value) => value },
  "~": { method: "__invert__", onInteger: (value) => ~value },
  "abs()": { method: "__abs__", onInteger: absolute, onFloat: Math.abs },
};

export function unary(symbol: string, operand: Value): Value {
  const { method, onInteger, onFloat } = UNARY[symbol];
  const integer = operand instanceof Boxed ? undefined : integerIn(operand);
  if (operand instanceof Long) return new Long(onInteger(operand.value));
  if (integer !== undefined) return makeInteger(onInteger(integer));
  const result = typeof operand === "number" ? onFloat?.(operand) : callSpecial(operand, method);
  if (result !== undefined) return result;
  if (!isFullyKnown(operand)) refuse(`${symbol} of a ${typeOf(operand).name}`);
  return raiseReworded("TypeError", `bad operand type for ${symbol}: '${typeOf(operand).name}'`);
}
