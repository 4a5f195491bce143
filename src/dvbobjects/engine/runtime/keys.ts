/** Values as the keys of dicts and sets. */
import { callSpecial, checkUndelegated } from "./access.js";
import { comparesItself, equals } from "./compare.js";
import { raise, refuse } from "./errors.js";
import { type Entry, finishHash, hashText } from "./hash-table.js";
import { asInteger } from "./natives.js";
import { Boxed, integerIn, isAscii, Method, type Table, Tuple, typeOf, Unicode, type Value } from "./objects.js";

const HASH_MODULUS = 2n ** 64n - 1n;

function hashInteger(integer: bigint): bigint {
  const size = integer < 0n ? -integer : integer;
  const folded = size === 0n ? 0n : ((size - 1n) % HASH_MODULUS) + 1n;
  return finishHash(integer < 0n ? -folded : folded);
}

function hashFloat(float: number): bigint | undefined {
  if (Number.isInteger(float)) return hashInteger(BigInt(float));
  if (!Number.isFinite(float)) return undefined;
  let exponent = 0;
  let fraction = float;
  for (; Math.abs(fraction) >= 1; exponent++) fraction /= 2;
  for (; Math.abs(fraction) < 0.5; exponent--) fraction *= 2;
  const high = Math.trunc(fraction * 2 ** 31);
  return finishHash(BigInt(high + Math.trunc((fraction * 2 ** 31 - high) * 2 ** 31) + exponent * 2 ** 15));
}

function hashTuple(items: readonly Value[]): bigint | undefined {
  let hash = 0x345678n;
  let multiplier = 1000003n;
  let isKnown = true;
  for (const [index, item] of items.entries()) {
    const itemHash = hashOf(item);
    isKnown &&= itemHash !== undefined;
    hash = BigInt.asIntN(64, (hash ^ (itemHash ?? 0n)) * multiplier);
    multiplier += BigInt(82520 + 2 * (items.length - 1 - index));
  }
  return isKnown ? finishHash(hash + 97531n) : undefined;
}

/** Python's hash, or `undefined` where that comes from an address. */
export function hashOf(value: Value): bigint | undefined {
  if (comparesItself(value)) refuse(`a ${typeOf(value).name} as a key`);
  if (value instanceof Boxed) return hashOf(value.value);
  if (typeof value === "string") return hashText(value);
  if (value instanceof Unicode) return hashText(value.text);
  if (typeof value === "number") return hashFloat(value);
  const integer = integerIn(value);
  if (integer !== undefined) return hashInteger(integer);
  const type = typeOf(value);
  const method = type.lookUp("__hash__");
  for (const name of ["__hash__", "__eq__", "__cmp__"]) checkUndelegated(value, name);
  if (method === null) raise("TypeError", `unhashable type: '${type.name}'`);
  if (method !== undefined) return hashInteger(asInteger(callSpecial(value, "__hash__")));
  if (value instanceof Tuple) return hashTuple(value.items);
  const hasOwnEquality = type.style !== "native" && (type.lookUp("__eq__") ?? type.lookUp("__cmp__")) !== undefined;
  if (hasOwnEquality || value instanceof Method) refuse(`a ${type.name} as a key`);
  return undefined;
}

function nameOf(key: Value): string | undefined {
  if (typeof key === "string") return key;
  if (key instanceof Boxed && !comparesItself(key)) return nameOf(key.value);
  return key instanceof Unicode && isAscii(key.text) ? key.text : undefined;
}

export function findEntry(table: Table, key: Value): Entry<Value> | undefined {
  const name = nameOf(key);
  return name === undefined ? table.find(hashOf(key) ?? 0n, (other) => equals(other, key)) : table.findName(name);
}

export function putEntry(table: Table, key: Value, value: Value): void {
  const entry = findEntry(table, key);
  if (entry) {
    entry.value = value;
    return;
  }
  const hash = hashOf(key);
  if (hash === undefined) table.hasKnownOrder = false;
  table.add({ key, value, hash: hash ?? 0n, name: nameOf(key) });
}

/** Copies entries as `dict.update` does with another dict. */
export function mergeEntries(table: Table, source: Table): void {
  if (source.size === 0 || source === table) return;
  table.hasKnownOrder &&= source.hasKnownOrder;
  table.makeRoom(source.size);
  for (const entry of source.entries()) {
    const existing = findEntry(table, entry.key);
    if (existing) existing.value = entry.value;
    else table.place({ ...entry });
  }
}

function* unchangedEntries(table: Table, size: number, kind: string): Generator<Entry<Value>> {
  const check = (): void => {
    if (table.size !== size) raise("RuntimeError", `${kind} changed size during iteration`);
  };
  check();
  for (const entry of table.entries()) {
    yield entry;
    check();
  }
}

function checkOrder(table: Table): void {
  if (table.size > 1 && !table.hasKnownOrder) refuse("the order of these keys, which depends on Python's memory");
}

/** The entries, for a use in which their order shows. */
export function entriesInOrder(table: Table, kind: "dictionary" | "Set" = "dictionary"): Generator<Entry<Value>> {
  checkOrder(table);
  return unchangedEntries(table, table.size, kind);
}

/** Takes out the entry that `dict.popitem` and `set.pop` choose. */
export function popEntry(table: Table): Entry<Value> {
  checkOrder(table);
  return table.pop();
}
