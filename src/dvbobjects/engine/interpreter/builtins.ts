/** The built-in functions. */
import {
  call,
  callSpecial,
  deleteAttribute,
  getAttribute,
  isCallable,
  isInstance,
  isWrittenOut,
  NAMES_OF_OBJECT,
  setAttribute,
} from "../runtime/access.js";
import { compare, equals, isLess } from "../runtime/compare.js";
import { EXCEPTION_TYPES, raise, refuse, refuseValue, unless } from "../runtime/errors.js";
import { absolute, isNegative, ratioOf, scaled } from "../runtime/floats.js";
import { hashOf } from "../runtime/keys.js";
import {
  asCharacters,
  asCount,
  asFloat,
  asInteger,
  asStr,
  makeUnicode,
  type Natives,
  nativeFunctions,
} from "../runtime/natives.js";
import * as objects from "../runtime/objects.js";
import {
  ByteArray,
  Dict,
  isString,
  List,
  Long,
  PyIterator,
  type Table,
  Tuple,
  Type,
  Unicode,
  unorderedTable,
  type Value,
} from "../runtime/objects.js";
import { binary, unary } from "../runtime/operators.js";
import { getItem, isTrue, itemsOf, iterate, iteratorOf, lengthOf, nextOf, repr } from "../runtime/protocols.js";
import { formatValue } from "../types/brace-format.js";
import { readAttribute, SUPER } from "../types/classes.js";
import { checkedLength, Range, sortedItems, XRANGE } from "../types/sequences.js";
import { FROZENSET, PySet, SET } from "../types/sets.js";
import { stringLike } from "../types/strings.js";
import type { Frame, Interpreter } from "./frame.js";
import { writeItem } from "./printing.js";

const TYPES: readonly Type[] = [
  ...[objects.OBJECT, objects.TYPE, objects.BOOL, objects.INT, objects.LONG, objects.FLOAT],
  ...[objects.BASESTRING, objects.STR, objects.UNICODE, objects.BYTEARRAY],
  ...[objects.TUPLE, objects.LIST, objects.DICT, SET, FROZENSET, XRANGE, objects.SLICE],
  ...[objects.PROPERTY, objects.STATIC_METHOD, objects.CLASS_METHOD, SUPER],
  ...EXCEPTION_TYPES.values(),
];

function inBase(prefix: string, base: number) {
  return (value: Value): string => {
    const integer = asInteger(value);
    const digits = absolute(integer).toString(base);
    const suffix = value instanceof Long && base !== 2 ? "L" : "";
    return (integer < 0n ? "-" : "") + (base === 8 && integer === 0n ? "" : prefix) + digits + suffix;
  };
}

/** Python 2 rounds a half away from zero. */
function round(value: Value, places: Value = 0n): number {
  const float = asFloat(value);
  const count = asCount(places);
  if (Math.abs(count) > 300) refuse("rounding to so many places");
  if (!Number.isFinite(float)) return float;
  const { above, below } = scaled(ratioOf(float), 10n, count);
  return Number(`${isNegative(float) ? "-" : ""}${(2n * above + below) / (2n * below)}e${-count}`);
}

function power(base: Value, exponent: Value, modulus?: Value): Value {
  const result = binary("**", base, exponent);
  if (modulus === undefined) return result;
  if (!isTrue(modulus)) refuse("pow() modulo zero");
  // Python's result is an int even where the power itself is not.
  const rest = asInteger(binary("%", result, modulus));
  return [base, exponent, modulus].some((value) => value instanceof Long) ? new Long(rest) : rest;
}

function ord(value: Value): bigint {
  if (objects.numberIn(value) !== undefined)
    raise("TypeError", `ord() expected string of length 1, but ${objects.typeOf(value).name} found`);
  const text = value instanceof ByteArray ? value.text : asCharacters(value);
  if (text.length !== 1) raise("TypeError", `ord() expected a character, but string of length ${text.length} found`);
  return BigInt(text.charCodeAt(0));
}

const NUMBERS_AND_TEXT: Natives = {
  "abs(x)": (value: Value) => unary("abs()", value),
  "bin(x)": inBase("0b", 2),
  "oct(x)": inBase("0", 8),
  "hex(x)": inBase("0x", 16),
  "round(number, ndigits=)": round,
  "pow(x, y, z?)": power,
  "divmod(x, y)"(left: Value, right: Value) {
    const [dividend, divisor] = [left, right].map(objects.unboxed);
    const areNumbers = [left, right].every((value) => objects.numberIn(value) !== undefined);
    if (!areNumbers || !isTrue(divisor)) refuse("divmod() of these values");
    return new Tuple([binary("//", dividend, divisor), binary("%", dividend, divisor)]);
  },
  "ord(c)": ord,
  "chr(i)"(value: Value) {
    const code = asCount(value);
    return code >= 0 && code < 256 ? String.fromCharCode(code) : raise("ValueError", "chr() arg not in range(256)");
  },
  "unichr(i)": (value: Value) => makeUnicode(String.fromCodePoint(asCount(value))),
  "repr(object)": repr,
  "format(value, specification?)": (value: Value, specification: Value = "") =>
    formatValue(
      value,
      isString(specification) ? objects.plainText(specification) : refuseValue(specification, "a format"),
    ),
};

function extreme(name: string, operator: "<" | ">") {
  return (values: Value[], key?: Value): Value => {
    if (values.length === 0) refuse(`${name}() of nothing`);
    let best: { item: Value; key: Value } | undefined;
    for (const item of values.length === 1 ? iterate(values[0]) : values) {
      const candidate = { item, key: key === undefined ? item : call(key, [item]) };
      if (!best || isTrue(compare(operator, candidate.key, best.key))) best = candidate;
    }
    return best ? best.item : raise("ValueError", `${name}() arg is an empty sequence`);
  };
}

function sorted(source: Value, order?: Value, key?: Value, reverse?: Value): List {
  const table =
    source instanceof PySet || (source instanceof Dict && source.type.style === "native") ? source.table : undefined;
  // Distinct keys sort the same from any order.
  const isOrderFree = table && order === undefined && key === undefined;
  const items = isOrderFree ? [...table.entries()].map((entry) => entry.key) : itemsOf(source);
  return new List(sortedItems(items, order, key, reverse));
}

/** Rows of one item from each source. They end with the shortest or, padded with `None`, with the longest. */
function* rowsOf(sources: Value[], until: "shortest" | "longest"): Generator<Value[]> {
  const iterators = sources.map((source) => iteratorOf(source));
  while (iterators.length > 0) {
    const row: (Value | undefined)[] = [];
    for (const iterator of iterators) {
      row.push(nextOf(iterator));
      if (until === "shortest" && row.at(-1) === undefined) return;
    }
    if (row.every((item) => item === undefined)) return;
    yield row.map((item) => item ?? null);
  }
}

function map(mapper: Value, sources: Value[]): List {
  const mapped = (row: Value[]): Value => {
    if (mapper !== null) return call(mapper, row);
    return row.length === 1 ? row[0] : new Tuple(row);
  };
  return new List(Array.from(rowsOf(sources, "longest"), mapped));
}

function filter(test: Value, source: Value): Value {
  const kept: Value[] = [];
  for (const item of iterate(source)) if (isTrue(test === null ? item : call(test, [item]))) kept.push(item);
  if (isString(source)) return stringLike(source, kept.map(asCharacters).join(""));
  return source instanceof Tuple ? new Tuple(kept) : new List(kept);
}

function reduce(combine: Value, source: Value, initial?: Value): Value {
  let result = initial;
  for (const item of iterate(source)) result = result === undefined ? item : call(combine, [result, item]);
  return result === undefined ? raise("TypeError", "reduce() of empty sequence with no initial value") : result;
}

function sum(source: Value, start: Value = 0n): Value {
  if (isString(start)) raise("TypeError", "sum() can't sum strings [use ''.join(seq) instead]");
  let total: Value = start;
  for (const item of iterate(source)) total = binary("+", total, item);
  return total;
}

function hasItemThatIs(truth: boolean, source: Value): boolean {
  for (const item of iterate(source)) if (isTrue(item) === truth) return true;
  return false;
}

function* numbered(items: Iterable<Value>, start: bigint): Generator<Value> {
  let index = start;
  for (const item of items) yield new Tuple([objects.makeInteger(index++), item]);
}

function* backwards(sequence: Value, length: number): Generator<Value> {
  for (let at = length - 1; at >= 0 && at < lengthOf(sequence); at--) yield getItem(sequence, BigInt(at));
}

function* untilSentinel(source: Value, sentinel: Value): Generator<Value> {
  for (let item = call(source, []); !equals(sentinel, item); item = call(source, [])) yield item;
}

const COLLECTIONS: Natives = {
  "len(object)": (value: Value) => BigInt(lengthOf(value)),
  "range(first, second?, step?)"(first: Value, second?: Value, step?: Value) {
    const range = new Range(first, second, step);
    return new List(Array.from({ length: checkedLength(range.length) }, (_, index) => range.at(index)));
  },
  "min(*values, key=)": extreme("min", "<"),
  "max(*values, key=)": extreme("max", ">"),
  "sorted(iterable, cmp=, key=, reverse=)": sorted,
  "reversed(sequence)"(sequence: Value) {
    const own = callSpecial(sequence, "__reversed__");
    if (own !== undefined) return own;
    if (sequence instanceof Dict || sequence instanceof PySet) refuseValue(sequence, "a sequence");
    return new PyIterator(backwards(sequence, lengthOf(sequence)));
  },
  "enumerate(sequence, start=)": (source: Value, start: Value = 0n) =>
    new PyIterator(numbered(iterate(source), asInteger(start))),
  "zip(*sources)": (sources: Value[]) => new List(Array.from(rowsOf(sources, "shortest"), (row) => new Tuple(row))),
  "map(function, *sources)": map,
  "filter(function, source)": filter,
  "reduce(function, source, initial?)": reduce,
  "sum(source, start?)": sum,
  "any(source)": (source: Value) => hasItemThatIs(true, source),
  "all(source)": (source: Value) => !hasItemThatIs(false, source),
  "iter(source, sentinel?)": (source: Value, sentinel?: Value) =>
    sentinel === undefined ? iteratorOf(source) : new PyIterator(untilSentinel(source, sentinel)),
  "next(iterator, default?)"(iterator: Value, fallback?: Value) {
    const item = nextOf(iterator);
    if (item !== undefined) return item;
    return fallback === undefined ? raise("StopIteration") : fallback;
  },
};

function isAmong(types: Value, test: (type: Type) => boolean): boolean {
  if (types instanceof Tuple) return types.items.some((type) => isAmong(type, test));
  return types instanceof Type ? test(types) : refuseValue(types, "a class");
}

function cmp(left: Value, right: Value): bigint {
  if (left instanceof PySet) refuse("cmp() of sets");
  if (equals(left, right)) return 0n;
  return isLess(left, right) ? -1n : 1n;
}

const identities = new WeakMap<object, bigint>();
let lastIdentity = 0n;

function identityOf(value: Value): bigint {
  if (typeof value !== "object" || value === null || value instanceof Unicode || value instanceof Long)
    refuseValue(value, "an object");
  if (!identities.has(value)) identities.set(value, ++lastIdentity);
  return identities.get(value) as bigint;
}

const OBJECTS: Natives = {
  "isinstance(object, classes)": (value: Value, types: Value) => isAmong(types, (type) => isInstance(value, type)),
  "issubclass(class, classes)": (subclass: Value, types: Value) =>
    subclass instanceof Type ? isAmong(types, (type) => subclass.derivesFrom(type)) : refuseValue(subclass, "a class"),
  "callable(object)": isCallable,
  "getattr(object, name, default?)"(value: Value, name: Value, fallback?: Value) {
    const read = (): Value => readAttribute(value, asStr(name));
    const found = fallback === undefined ? read() : unless("AttributeError", read);
    return found === undefined ? fallback : found;
  },
  "hasattr(object, name)": (value: Value, name: Value) =>
    unless("Exception", () => readAttribute(value, asStr(name))) !== undefined,
  "setattr(object, name, value)": (object: Value, name: Value, value: Value) =>
    setAttribute(object, asStr(name), value),
  "delattr(object, name)": (object: Value, name: Value) => deleteAttribute(object, asStr(name)),
  "cmp(x, y)": cmp,
  "hash(object)": (value: Value) => hashOf(value) ?? refuse("a hash that comes from an address"),
  "id(object)": identityOf,
  "apply(function, values?)": (callee: Value, values: Value = "") => call(callee, itemsOf(values)),
};

export function exit(status: Value = null): never {
  return raise("SystemExit", ...(status === null ? [] : [status]));
}

function localsOf({ module, locals }: Frame): Dict {
  if (!locals) return new Dict(module.attributes);
  if (locals.kind === "class" || locals.enclosing) refuse("locals() in a class or an inner function");
  const table = unorderedTable();
  for (const [name, value] of locals.variables as Map<string, Value>) table.set(name, value);
  return new Dict(table);
}

function directoryOf(value: Value): List {
  const type = value instanceof Type ? value : objects.typeOf(value);
  const isUsersModule = value instanceof objects.Module && value.origin === "user";
  const isPlain = isWrittenOut(type) && !["__slots__", "__dir__", "__getattr__"].some((name) => type.lookUp(name));
  if (!isUsersModule && !isPlain) refuse(`dir() of a ${type.name}`);
  const tables = isPlain ? type.lineage.map(({ members }) => members) : [];
  if (value instanceof objects.PyObject && value.attributes) tables.push(value.attributes);
  const names = tables.flatMap((table) => [...table.entries()].map(({ key }) => asStr(key)));
  if (isUsersModule) names.push("__builtins__", "__package__");
  if (type.style === "new") names.push(...NAMES_OF_OBJECT);
  return new List([...new Set(names)].sort());
}

function ofInterpreter(interpreter: Interpreter): Natives {
  const caller = (): Frame => interpreter.stack[interpreter.stack.length - 1];
  return {
    "globals()": () => new Dict(caller().module.attributes),
    "locals()": () => localsOf(caller()),
    "vars(object?)": (object?: Value) => (object === undefined ? localsOf(caller()) : getAttribute(object, "__dict__")),
    "dir(object?)"(object?: Value) {
      if (object !== undefined) return directoryOf(object);
      return caller().locals ? sorted(localsOf(caller())) : directoryOf(caller().module);
    },
    "exit(code?)": exit,
    "quit(code?)": exit,
    "print(*items, sep=, end=, file=)"(items: Value[], separator?: Value, end?: Value, chosen?: Value) {
      for (const mark of [separator, end]) asCharacters(mark ?? "");
      const file = chosen ?? interpreter.standardOutput();
      for (const [at, item] of items.entries()) {
        if (at > 0) writeItem(file, separator ?? " ");
        writeItem(file, item);
      }
      writeItem(file, end ?? "\n");
    },
  };
}

/** @param more the names that touch the machine */
export function fillBuiltins(builtins: Table, interpreter: Interpreter, more: Record<string, Value>): void {
  const names = {
    ...Object.fromEntries(TYPES.map((type) => [type.name, type])),
    ...nativeFunctions({ ...NUMBERS_AND_TEXT, ...COLLECTIONS, ...OBJECTS, ...ofInterpreter(interpreter) }),
    ...{ True: true, False: false, NotImplemented: objects.NOT_IMPLEMENTED, __debug__: true, bytes: objects.STR },
    ...more,
  };
  for (const [name, value] of Object.entries(names)) builtins.set(name, value);
}
