/** What Python does with any value: test it, loop over it, index it and show it. */
import { call, callSpecial } from "./access.js";
import { Exception, raise, raiseReworded, refuse, refuseValue, unless } from "./errors.js";
import { asCount, asStr, asWholeText } from "./natives.js";
import {
  FUNCTION,
  integerIn,
  isString,
  List,
  Long,
  numberIn,
  PyIterator,
  plainText,
  Slice,
  Tuple,
  typeOf,
  Unicode,
  type Value,
} from "./objects.js";

/**
 * Whether a value's type has all the operations here that it has in Python, so that one which is missing is an error.
 */
export function isFullyKnown(value: Value): boolean {
  const type = typeOf(value);
  return (
    type.style !== "classic" && !(value instanceof Exception) && type.lineage.every(({ lacks }) => lacks !== "unlisted")
  );
}

/** @param message Python's, with `%` for the type's name */
function cannot(value: Value, message: string): never {
  const text = message.replace("%", typeOf(value).name);
  if (!isFullyKnown(value)) refuse(`this use of a ${typeOf(value).name}`);
  return typeOf(value).style === "native" ? raise("TypeError", text) : raiseReworded("TypeError", text);
}

export function isTrue(value: Value): boolean {
  if (typeof value === "boolean") return value;
  if (typeof value === "number") return value !== 0;
  if (typeof value !== "object" || value === null) return Boolean(value);
  if (value instanceof Long) return value.value !== 0n;
  const answer = callSpecial(value, "__nonzero__") ?? callSpecial(value, "__len__");
  return answer === undefined || asCount(answer) !== 0;
}

/** For a flag that may have been left out. */
export function isSet(flag: Value | undefined): boolean {
  return flag !== undefined && isTrue(flag);
}

export function lengthOf(value: Value): number {
  const length = callSpecial(value, "__len__");
  return length === undefined ? cannot(value, "object of type '%' has no len()") : asCount(length);
}

function* byIndex(sequence: Value): Generator<Value> {
  for (let index = 0n; ; index++) {
    const item = unless("StopIteration", () => unless("IndexError", () => getItem(sequence, index)));
    if (item === undefined) return;
    yield item;
  }
}

/** `iter(value)`. */
export function iteratorOf(value: Value, complaint = "'%' object is not iterable"): Value {
  const iterator = callSpecial(value, "__iter__");
  if (iterator !== undefined) return iterator;
  return typeOf(value).lookUp("__getitem__") ? new PyIterator(byIndex(value)) : cannot(value, complaint);
}

/** An iterator's next item, or `undefined` at its end. */
export function nextOf(iterator: Value): Value | undefined {
  if (iterator instanceof PyIterator) {
    const { done, value } = iterator.source.next();
    return done ? undefined : value;
  }
  const next = typeOf(iterator).lookUp("next") ?? refuseValue(iterator, "an iterator");
  return unless("StopIteration", () => call(next, [iterator]));
}

function* remainingItems(iterator: Value): Generator<Value> {
  for (let item = nextOf(iterator); item !== undefined; item = nextOf(iterator)) yield item;
}

/** Leaving the result early does not end the Python iterator, which the script may go on with. */
export function iterate(value: Value, complaint?: string): Generator<Value> {
  return remainingItems(iteratorOf(value, complaint));
}

export function itemsOf(value: Value): Value[] {
  const isPlain = (value instanceof List || value instanceof Tuple) && value.type.style === "native";
  return isPlain ? [...value.items] : [...iterate(value)];
}

function subscript(object: Value, method: string, key: Value, ...rest: Value[]): Value | undefined {
  const type = typeOf(object);
  // Such classes get their slices through __getslice__, or with other bounds.
  const slicesOldStyle =
    type.style === "classic" || object instanceof List || object instanceof Tuple || isString(object);
  if (key instanceof Slice && slicesOldStyle && typeOf(type.lookUp(method) ?? null) === FUNCTION) {
    refuse(`slices of a ${type.name}`);
  }
  return callSpecial(object, method, key, ...rest);
}

export function getItem(object: Value, key: Value): Value {
  const item = subscript(object, "__getitem__", key);
  return item === undefined ? cannot(object, "'%' object has no attribute '__getitem__'") : item;
}

export function setItem(object: Value, key: Value, value: Value): void {
  if (subscript(object, "__setitem__", key, value) === undefined)
    cannot(object, "'%' object does not support item assignment");
}

export function deleteItem(object: Value, key: Value): void {
  if (subscript(object, "__delitem__", key) === undefined) refuse(`deleting from a ${typeOf(object).name}`);
}

export function repr(value: Value): string {
  const text = callSpecial(value, "__repr__");
  return text === undefined ? refuse(`showing a ${typeOf(value).name}, whose text holds its address`) : asStr(text);
}

/** What `%s` makes of a value: a `unicode` stays one. */
export function toText(value: Value): string | Unicode {
  if (typeof value === "string" || value instanceof Unicode) return value;
  const text = callSpecial(value, "__str__");
  if (text === undefined) return repr(value);
  return isString(text) ? plainText(text) : refuseValue(text, "the string of __str__");
}

export function toStr(value: Value): string {
  return asStr(toText(value));
}

export function toUnicode(value: Value): Unicode {
  return new Unicode(asWholeText(callSpecial(value, "__unicode__") ?? toText(value)));
}

/**
 * An index into a sequence, counted from its start.
 * @param message of the `IndexError`
 */
export function indexInto(length: number, index: Value, message: string): number {
  if (integerIn(index) === undefined && (numberIn(index) !== undefined || isString(index) || index === null)) {
    raiseReworded("TypeError", `indices must be integers, not ${typeOf(index).name}`);
  }
  const given = asCount(index);
  const at = given < 0 ? given + length : given;
  return at >= 0 && at < length ? at : raise("IndexError", message);
}

export function boundsOf(slice: Slice, length: number): { start: number; stop: number; step: number } {
  const step = slice.step === null ? 1 : asCount(slice.step);
  if (step === 0) raise("ValueError", "slice step cannot be zero");
  const [lowest, highest] = step > 0 ? [0, length] : [-1, length - 1];
  const clamped = (bound: Value, fallback: number): number => {
    if (bound === null) return fallback;
    const given = asCount(bound);
    return given < 0 ? Math.max(given + length, lowest) : Math.min(given, highest);
  };
  return {
    start: clamped(slice.start, step > 0 ? lowest : highest),
    stop: clamped(slice.stop, step > 0 ? highest : lowest),
    step,
  };
}

export function positionsOf(slice: Slice, length: number): number[] {
  const { start, stop, step } = boundsOf(slice, length);
  return Array.from({ length: Math.ceil((stop - start) / step) }, (_, index) => start + index * step);
}
