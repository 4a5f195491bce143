/** Equality, order and membership. */
import { answerOf, callSpecial, checkUndelegated } from "./access.js";
import { refuse } from "./errors.js";
import { asInteger, asUnicodeText, asWholeText } from "./natives.js";
import {
  Boxed,
  FUNCTION,
  isAscii,
  isString,
  List,
  numberIn,
  PyObject,
  plainText,
  TUPLE,
  Tuple,
  typeOf,
  type Unicode,
  unboxed,
  type Value,
} from "./objects.js";
import { isTrue, iterate } from "./protocols.js";

export type Comparison = "==" | "!=" | "<" | "<=" | ">" | ">=";
type Comparable = bigint | number | string;

interface Rule {
  method: string;
  mirror: Comparison;
  holds(left: Comparable, right: Comparable): boolean;
}

// JavaScript orders a bigint and a number exactly, but `===` never finds them equal.
const RULES: Record<Comparison, Rule> = {
  "==": { method: "__eq__", mirror: "==", holds: (left, right) => left <= right && left >= right },
  "!=": { method: "__ne__", mirror: "!=", holds: (left, right) => !RULES["=="].holds(left, right) },
  "<": { method: "__lt__", mirror: ">", holds: (left, right) => left < right },
  "<=": { method: "__le__", mirror: ">=", holds: (left, right) => left <= right },
  ">": { method: "__gt__", mirror: "<", holds: (left, right) => left > right },
  ">=": { method: "__ge__", mirror: "<=", holds: (left, right) => left >= right },
};

export function isEquality(operator: Comparison): boolean {
  return operator === "==" || operator === "!=";
}

/**
 * The six methods of comparison, for a native type.
 * @param decide gives `NOT_IMPLEMENTED` for a foreign operand
 */
export function comparisonMethods<T>(
  decide: (operator: Comparison, self: T, other: Value) => Value,
): Record<string, (self: T, other: Value) => Value> {
  const operators = Object.keys(RULES) as Comparison[];
  return Object.fromEntries(
    operators.map((operator) => [
      `${RULES[operator].method}(self, other)`,
      (self, other) => decide(operator, self, other),
    ]),
  );
}

function compareStrings(operator: Comparison, left: string | Unicode, right: string | Unicode): boolean {
  if (typeof left === "string" && typeof right === "string") return RULES[operator].holds(left, right);
  const hasHighBytes = [left, right].some((side) => typeof side === "string" && !isAscii(side));
  if (hasHighBytes && isEquality(operator)) return operator === "!=";
  const read = isEquality(operator) ? asWholeText : asUnicodeText;
  return RULES[operator].holds(read(left), read(right));
}

export function compareItems(operator: Comparison, left: readonly Value[], right: readonly Value[]): Value {
  if (isEquality(operator) && left.length !== right.length) return operator === "!=";
  const at = left.findIndex((item, index) => index < right.length && !equals(item, right[index]));
  if (at < 0) return RULES[operator].holds(left.length, right.length);
  return isEquality(operator) ? operator === "!=" : compare(operator, left[at], right[at]);
}

/** With nothing else to go by: `None`, then numbers, then the rest by the names of their types. */
function rankOf(value: Value): string {
  if (value === null) return "";
  if (numberIn(value) !== undefined) return " ";
  return typeOf(value).style === "native" ? typeOf(value).name : "~";
}

function compareByDefault(operator: Comparison, left: Value, right: Value): boolean {
  if (left === right) return RULES[operator].holds(0, 0);
  const areAlike = [left, right].every(isString) || [left, right].every((side) => numberIn(side) !== undefined);
  if (areAlike) return isTrue(compare(operator, unboxed(left), unboxed(right)));
  if (isEquality(operator)) return operator === "!=";
  const [low, high] = [rankOf(left), rankOf(right)].sort();
  const isCertain =
    low !== high &&
    (low <= " " || [left, right].every((side) => isString(side) || side instanceof List || side instanceof Tuple));
  if (!isCertain || high === "~") refuse(`ordering a ${typeOf(left).name} and a ${typeOf(right).name}`);
  return RULES[operator].holds(rankOf(left), rankOf(right));
}

function compareObjects(operator: Comparison, left: Value, right: Value): Value {
  const { method, mirror, holds } = RULES[operator];
  const askLeft = (): Value | undefined => answerOf(left, method, right);
  const askRight = (): Value | undefined => answerOf(right, RULES[mirror].method, left);
  const [leftType, rightType] = [typeOf(left), typeOf(right)];
  const subclassGoesFirst = rightType.style === "new" && rightType !== leftType && rightType.derivesFrom(leftType);
  // Python then chooses between the two types' own ways by rules that are not followed here.
  const hasOwnOrder = [left, right].some(
    (side) => side instanceof Boxed && typeOf(side.type.lookUp("__cmp__") ?? null) === FUNCTION,
  );
  if (hasOwnOrder && leftType !== rightType) refuse(`comparing a ${leftType.name} and a ${rightType.name}`);
  for (const ask of subclassGoesFirst ? [askRight, askLeft] : [askLeft, askRight]) {
    const answer = ask();
    if (answer !== undefined) return answer;
  }
  for (const operand of [left, right]) checkUndelegated(operand, "__coerce__");
  const order = answerOf(left, "__cmp__", right);
  if (order !== undefined) return holds(asInteger(order), 0);
  const reverseOrder = answerOf(right, "__cmp__", left);
  return reverseOrder === undefined ? compareByDefault(operator, left, right) : holds(0, asInteger(reverseOrder));
}

/** Whether a subclass of `int`, `float` or `str` has comparisons or a hash of its own. */
export function comparesItself(value: Value): boolean {
  const names = ["__cmp__", "__hash__", ...Object.values(RULES).map(({ method }) => method)];
  return value instanceof Boxed && names.some((name) => typeOf(value.type.lookUp(name) ?? null) === FUNCTION);
}

export function compare(operator: Comparison, left: Value, right: Value): Value {
  if (comparesItself(left) || comparesItself(right)) return compareObjects(operator, left, right);
  const leftNumber = numberIn(left);
  const rightNumber = numberIn(right);
  if (leftNumber !== undefined && rightNumber !== undefined) return RULES[operator].holds(leftNumber, rightNumber);
  if (isString(left) && isString(right)) return compareStrings(operator, plainText(left), plainText(right));
  return compareObjects(operator, left, right);
}

/** As containers compare their items: an object always equals itself. */
export function equals(left: Value, right: Value): boolean {
  if (Number.isNaN(left) && Number.isNaN(right)) refuse("looking for a NaN");
  return left === right || isTrue(compare("==", left, right));
}

export function isLess(left: Value, right: Value): boolean {
  return isTrue(compare("<", left, right));
}

/**
 * `is`. Whether two equal numbers, strings or tuples are one object is known only for those that Python keeps ready,
 * and for literals.
 */
export function isSame(left: Value, right: Value): boolean {
  if (typeOf(left) !== typeOf(right)) return false;
  if (left instanceof PyObject && left === right) return true;
  if (typeOf(left).style !== "native") return false;
  const isImmutable =
    (numberIn(left) !== undefined && typeof left !== "boolean") || isString(left) || typeOf(left) === TUPLE;
  if (!isImmutable) return left === right;
  if (!equals(left, right)) return false;
  const isShared = typeof left === "bigint" ? left >= -5n && left <= 256n : left === "";
  return isShared || refuse(`"is" between two equal values of type ${typeOf(left).name}; use ==`);
}

export function contains(container: Value, item: Value): boolean {
  const answer = callSpecial(container, "__contains__", item);
  if (answer !== undefined) return isTrue(answer);
  for (const candidate of iterate(container, "argument of type '%' is not iterable")) {
    if (equals(item, candidate)) return true;
  }
  return false;
}
