/** `set` and `frozenset`. Each operation adds its items in the order that CPython does, which decides the result's. */
import { type Comparison, comparisonMethods } from "../runtime/compare.js";
import { raise, refuse } from "../runtime/errors.js";
import { entriesInOrder, findEntry, mergeEntries, popEntry, putEntry } from "../runtime/keys.js";
import { defineMethods, type Natives } from "../runtime/natives.js";
import {
  Dict,
  NOT_IMPLEMENTED,
  nativeType,
  PyIterator,
  PyObject,
  Table,
  type Type,
  type Value,
} from "../runtime/objects.js";
import { iterate, repr } from "../runtime/protocols.js";

export const SET = nativeType("set");
export const FROZENSET = nativeType("frozenset");

export class PySet extends PyObject {
  table = new Table();

  has(item: Value): boolean {
    return findEntry(this.table, item) !== undefined;
  }

  add(item: Value): void {
    putEntry(this.table, item, null);
  }

  /** Returns whether the item was there. */
  discard(item: Value): boolean {
    const entry = findEntry(this.table, item);
    if (entry) this.table.remove(entry);
    return entry !== undefined;
  }

  /** For a use in which their order does not show. */
  get items(): Value[] {
    return [...this.table.entries()].map(({ key }) => key);
  }
}

function addAll(set: PySet, source: Value): PySet {
  if (source instanceof PySet) {
    mergeEntries(set.table, source.table);
    return set;
  }
  if (source instanceof Dict && source.type.style === "native") set.table.makeRoom(source.table.size);
  for (const item of iterate(source)) set.add(item);
  return set;
}

function setOf(type: Type, source: Value): PySet {
  return addAll(new PySet(type), source);
}

function asSet(value: Value): PySet {
  return value instanceof PySet ? value : setOf(SET, value);
}

/** The items of `source` that pass a test, in a new set. */
function filtered(type: Type, source: Value, test: (item: Value) => boolean): PySet {
  const result = new PySet(type);
  if (source instanceof PySet) result.table.hasKnownOrder = source.table.hasKnownOrder;
  for (const item of source instanceof PySet ? source.items : iterate(source)) if (test(item)) result.add(item);
  return result;
}

function intersection(self: PySet, other: Value): PySet {
  if (other === self) return setOf(self.type, self);
  if (other instanceof PySet && other.table.size > self.table.size)
    return filtered(self.type, self, (item) => other.has(item));
  return filtered(self.type, other, (item) => self.has(item));
}

function removeAll(set: PySet, unwanted: Value): PySet {
  if (unwanted === set) set.table.clear();
  for (const item of asSet(unwanted).items) set.discard(item);
  set.table.tidy();
  return set;
}

function difference(self: PySet, other: Value): PySet {
  if (!(other instanceof PySet || other instanceof Dict)) return removeAll(setOf(self.type, self), other);
  return filtered(self.type, self, (item) => findEntry(other.table, item) === undefined);
}

function keepShared(set: PySet, other: Value): PySet {
  set.table = intersection(set, other).table;
  return set;
}

function toggleAll(set: PySet, other: Value): PySet {
  if (other === set) return removeAll(set, set);
  const { table } = other instanceof Dict && other.type.style === "native" ? other : asSet(other);
  set.table.hasKnownOrder &&= table.hasKnownOrder;
  for (const { key } of table.entries()) if (!set.discard(key)) set.add(key);
  return set;
}

function symmetricDifference(self: PySet, other: Value): PySet {
  return toggleAll(setOf(self.type, other), self);
}

function union(self: PySet, ...others: Value[]): PySet {
  return others.reduce<PySet>(addAll, setOf(self.type, self));
}

function isSubset(inner: PySet, outer: PySet): boolean {
  return inner.items.every((item) => outer.has(item));
}

function compareSets(operator: Comparison, self: PySet, other: Value): Value {
  if (!(other instanceof PySet))
    return operator === "==" || operator === "!=" ? operator === "!=" : refuse("ordering a set");
  const isWithin = isSubset(self, other);
  const isAround = isSubset(other, self);
  const isEqual = isWithin && isAround;
  return {
    "==": isEqual,
    "!=": !isEqual,
    "<=": isWithin,
    "<": isWithin && !isEqual,
    ">=": isAround,
    ">": isAround && !isEqual,
  }[operator];
}

function operator(apply: (self: PySet, other: PySet) => PySet): (self: PySet, other: Value) => Value {
  return (self, other) => (other instanceof PySet ? apply(self, other) : NOT_IMPLEMENTED);
}

function* orderedItems({ table }: PySet): Generator<Value> {
  for (const { key } of entriesInOrder(table, "Set")) yield key;
}

const SHARED: Natives = {
  ...comparisonMethods(compareSets),
  "__repr__(self)": (self: PySet) => `${self.type.name}([${[...orderedItems(self)].map(repr).join(", ")}])`,
  "__len__(self)": (self: PySet) => BigInt(self.table.size),
  "__iter__(self)": (self: PySet) => new PyIterator(orderedItems(self)),
  "__contains__(self, item)": (self: PySet, item: Value) =>
    item instanceof PySet ? refuse("sets of sets") : self.has(item),
  "__or__(self, other)": operator(union),
  "__and__(self, other)": operator(intersection),
  "__sub__(self, other)": operator(difference),
  "__xor__(self, other)": operator(symmetricDifference),
  "union(self, *others)": (self: PySet, others: Value[]) => union(self, ...others),
  "intersection(self, other)": intersection,
  "difference(self, other)": difference,
  "symmetric_difference(self, other)": symmetricDifference,
  "issubset(self, other)": (self: PySet, other: Value) => isSubset(self, asSet(other)),
  "issuperset(self, other)": (self: PySet, other: Value) => isSubset(asSet(other), self),
  "isdisjoint(self, other)": (self: PySet, other: Value) => !asSet(other).items.some((item) => self.has(item)),
};

export function defineSets(): void {
  defineMethods(FROZENSET, {
    ...SHARED,
    "__new__(type, items?)": (_: Type, items: Value = "") =>
      items instanceof PySet && items.type === FROZENSET ? items : setOf(FROZENSET, items),
    "__hash__(self)": () => refuse("a frozenset as a key"),
  });
  defineMethods(SET, {
    ...SHARED,
    "__new__(type, *values, **keywords)": (type: Type) => new PySet(type),
    "__init__(self, items?)"(self: PySet, items: Value = "") {
      self.table.clear();
      addAll(self, items);
    },
    "copy(self)": (self: PySet) => setOf(self.type, self),
    "pop(self)": ({ table }: PySet) =>
      table.size > 0 ? popEntry(table).key : raise("KeyError", "pop from an empty set"),
    "intersection_update(self, other)": (self: PySet, other: Value) => void keepShared(self, other),
    "symmetric_difference_update(self, other)": (self: PySet, other: Value) => void toggleAll(self, other),
    "add(self, item)": (self: PySet, item: Value) => self.add(item),
    "discard(self, item)": (self: PySet, item: Value) => void self.discard(item),
    "remove(self, item)": (self: PySet, item: Value) => (self.discard(item) ? null : raise("KeyError", item)),
    "update(self, *others)": (self: PySet, others: Value[]) => void others.reduce<PySet>(addAll, self),
    "difference_update(self, other)": (self: PySet, other: Value) => void removeAll(self, other),
    "clear(self)": (self: PySet) => self.table.clear(),
    "__ior__(self, other)": operator(addAll),
    "__isub__(self, other)": operator(removeAll),
    "__iand__(self, other)": operator(keepShared),
    "__ixor__(self, other)": operator(toggleAll),
  });
  SET.members.set("__hash__", null);
}
