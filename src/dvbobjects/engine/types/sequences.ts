/** `list`, `tuple`, `xrange`, `slice` and iterators. */
import { call } from "../runtime/access.js";
import { compareItems, comparisonMethods, equals, isLess } from "../runtime/compare.js";
import { raise, raiseReworded, refuse, refuseValue } from "../runtime/errors.js";
import { asCount, asInteger, defineGetters, defineMethods, type Natives } from "../runtime/natives.js";
import {
  ITERATOR,
  integerIn,
  LIST,
  List,
  Long,
  NOT_IMPLEMENTED,
  nativeType,
  PyIterator,
  PyObject,
  SLICE,
  Slice,
  TUPLE,
  Tuple,
  type Type,
  type Value,
} from "../runtime/objects.js";
import { boundsOf, indexInto, isSet, itemsOf, iterate, nextOf, positionsOf, repr } from "../runtime/protocols.js";

type Sequence = List | Tuple;

export const XRANGE = nativeType("xrange");

/** Refuses a list so long that Node would run out of memory. */
const MAX_ITEMS = 1 << 26;

export function checkedLength(length: number): number {
  return length > MAX_ITEMS ? refuse(`a list of more than ${MAX_ITEMS} items`) : Math.max(length, 0);
}

export class Range extends PyObject {
  readonly start: bigint;
  readonly step: bigint;
  readonly length: number;

  constructor(first: Value, second?: Value, step: Value = 1n) {
    super(XRANGE);
    const stop = asInteger(second === undefined ? first : second);
    this.start = second === undefined ? 0n : asInteger(first);
    this.step = asInteger(step);
    if (this.step === 0n) raiseReworded("ValueError", "the step of a range must not be zero");
    // Beyond an int, Python's items are longs.
    for (const bound of [first, second ?? 0n, step]) if (bound instanceof Long) asCount(bound);
    const span = stop - this.start + this.step + (this.step > 0n ? -1n : 1n);
    this.length = Math.max(Number(span / this.step), 0);
  }

  at(index: number): bigint {
    return this.start + BigInt(index) * this.step;
  }

  *items(): Generator<Value> {
    for (let index = 0; index < this.length; index++) yield this.at(index);
  }
}

const beingShown = new Set<Value>();

/** Shows a container, or `instead` where it is inside itself. */
export function showOnce(container: Value, instead: string, show: () => string): string {
  if (beingShown.has(container)) return instead;
  beingShown.add(container);
  try {
    return show();
  } finally {
    beingShown.delete(container);
  }
}

export function sortedItems(items: Value[], order: Value = null, key: Value = null, reverse?: Value): Value[] {
  const keyed = items.map((item) => ({ item, key: key === null ? item : call(key, [item]) }));
  if (keyed.some((entry) => Number.isNaN(entry.key))) refuse("sorting a NaN");
  const precedes = (left: Value, right: Value): boolean => {
    if (order === null) return isLess(left, right);
    const answer = call(order, [left, right]);
    return answer instanceof Long ? refuseValue(answer, "an int") : asInteger(answer) < 0n;
  };
  if (isSet(reverse)) keyed.reverse();
  keyed.sort((left, right) => (precedes(left.key, right.key) ? -1 : Number(precedes(right.key, left.key))));
  if (isSet(reverse)) keyed.reverse();
  return keyed.map(({ item }) => item);
}

/** A list may grow or shrink while a loop goes through it. */
function* liveItems(sequence: Sequence): Generator<Value> {
  for (let at = 0; at < sequence.items.length; at++) yield sequence.items[at];
}

function repeated(items: readonly Value[], times: Value): Value[] {
  const length = checkedLength(items.length * asCount(times));
  return Array.from({ length }, (_, at) => items[at % items.length]);
}

function sharedMethods(kind: typeof List | typeof Tuple, name: string): Natives {
  const repeat = (self: Sequence, times: Value): Value =>
    integerIn(times) === undefined ? NOT_IMPLEMENTED : new kind(repeated(self.items, times));
  return {
    ...comparisonMethods<Sequence>((operator, self, other) =>
      other instanceof kind ? compareItems(operator, self.items, other.items) : NOT_IMPLEMENTED,
    ),
    "__len__(self)": (self: Sequence) => BigInt(self.items.length),
    "__iter__(self)": (self: Sequence) => new PyIterator(liveItems(self)),
    "__contains__(self, item)": (self: Sequence, item: Value) => self.items.some((other) => equals(item, other)),
    "__getitem__(self, index)"({ items }: Sequence, index: Value) {
      if (index instanceof Slice) return new kind(positionsOf(index, items.length).map((at) => items[at]));
      return items[indexInto(items.length, index, `${name} index out of range`)];
    },
    "__add__(self, other)": (self: Sequence, other: Value) =>
      other instanceof kind ? new kind([...self.items, ...other.items]) : NOT_IMPLEMENTED,
    "__mul__(self, times)": repeat,
    "__rmul__(self, times)": repeat,
    "count(self, item)": (self: Sequence, item: Value) =>
      BigInt(self.items.filter((other) => equals(other, item)).length),
    "index(self, item, start?, stop?)"({ items }: Sequence, item: Value, start: Value = null, stop: Value = null) {
      const bounds = boundsOf(new Slice(start, stop, null), items.length);
      const at = items.findIndex((other, index) => index >= bounds.start && index < bounds.stop && equals(other, item));
      if (at >= 0) return BigInt(at);
      if (name === "tuple") raise("ValueError", "tuple.index(x): x not in tuple");
      const canBeShown = !(item instanceof PyObject) || item instanceof Tuple;
      return canBeShown
        ? raise("ValueError", `${repr(item)} is not in list`)
        : raiseReworded("ValueError", "not in list");
    },
  };
}

/** Assigns to a slice of a list's or a bytearray's items, and returns the new items. */
export function withSlice<T>(items: T[], slice: Slice, given: T[]): T[] {
  const { start, stop, step } = boundsOf(slice, items.length);
  if (step === 1) return [...items.slice(0, start), ...given, ...items.slice(Math.max(start, stop))];
  const positions = positionsOf(slice, items.length);
  if (positions.length !== given.length) refuse("assigning to an extended slice of another length");
  for (const [index, at] of positions.entries()) items[at] = given[index];
  return items;
}

function extend(self: List, more: Value): List {
  for (const item of more === self ? itemsOf(more) : iterate(more)) self.items.push(item);
  return self;
}

/** These serve a bytearray too. */
export const REMOVALS: Natives = {
  "__delitem__(self, index)"(self: List, index: Value) {
    if (index instanceof Slice) {
      const unwanted = new Set(positionsOf(index, self.items.length));
      self.items = self.items.filter((_, at) => !unwanted.has(at));
    } else {
      self.items.splice(
        indexInto(
          self.items.length,
          index,
          `${self.type === LIST ? "list assignment" : self.type.name} index out of range`,
        ),
        1,
      );
    }
  },
  "pop(self, index?)"(self: List, index: Value = -1n) {
    if (self.items.length === 0) raise("IndexError", `pop from empty ${self instanceof List ? "list" : "bytearray"}`);
    return self.items.splice(indexInto(self.items.length, index, "pop index out of range"), 1)[0];
  },
  "reverse(self)": (self: List) => void self.items.reverse(),
};

const LIST_METHODS: Natives = {
  ...sharedMethods(List, "list"),
  ...REMOVALS,
  "__new__(type, *values, **keywords)": (type: Type) => new List([], type),
  "__init__(self, items?)"(self: List, items?: Value) {
    self.items = items === undefined ? [] : itemsOf(items);
  },
  "__repr__(self)": (self: List) => showOnce(self, "[...]", () => `[${self.items.map(repr).join(", ")}]`),
  "__setitem__(self, index, value)"(self: List, index: Value, value: Value) {
    if (index instanceof Slice) self.items = withSlice(self.items, index, itemsOf(value));
    else self.items[indexInto(self.items.length, index, "list assignment index out of range")] = value;
  },
  "__iadd__(self, more)": extend,
  "__imul__(self, times)"(self: List, times: Value) {
    self.items = repeated(self.items, times);
    return self;
  },
  "append(self, item)": (self: List, item: Value) => void self.items.push(item),
  "extend(self, more)": (self: List, more: Value) => void extend(self, more),
  "insert(self, index, item)": (self: List, index: Value, item: Value) =>
    void self.items.splice(asCount(index), 0, item),
  "remove(self, item)"(self: List, item: Value) {
    const at = self.items.findIndex((other) => equals(other, item));
    if (at < 0) raise("ValueError", "list.remove(x): x not in list");
    self.items.splice(at, 1);
  },
  "sort(self, cmp=, key=, reverse=)"(self: List, order?: Value, key?: Value, reverse?: Value) {
    self.items = sortedItems(self.items, order, key, reverse);
  },
};

export function defineSequences(): void {
  defineMethods(LIST, LIST_METHODS);
  LIST.members.set("__hash__", null);
  defineMethods(TUPLE, {
    ...sharedMethods(Tuple, "tuple"),
    "__new__(type, items?)": (type: Type, items?: Value) => new Tuple(items === undefined ? [] : itemsOf(items), type),
    "__repr__(self)": ({ items }: Tuple) => `(${items.map(repr).join(", ")}${items.length === 1 ? "," : ""})`,
  });
  defineMethods(XRANGE, {
    "__new__(type, first, second?, step?)": (_: Type, first: Value, second?: Value, step?: Value) =>
      new Range(first, second, step),
    "__len__(self)": (self: Range) => BigInt(self.length),
    "__iter__(self)": (self: Range) => new PyIterator(self.items()),
    "__getitem__(self, index)": (self: Range, index: Value) =>
      self.at(indexInto(self.length, index, "xrange object index out of range")),
  });
  defineMethods(SLICE, {
    "__new__(type, first, second?, step?)": (_: Type, first: Value, second?: Value, step: Value = null) =>
      second === undefined ? new Slice(null, first, null) : new Slice(first, second, step),
    "indices(self, length)"(self: Slice, length: Value) {
      const { start, stop, step } = boundsOf(self, asCount(length) < 0 ? refuse("a negative length") : asCount(length));
      return new Tuple([start, stop, step].map(BigInt));
    },
    ...comparisonMethods(() => refuse("comparing slices")),
    "__hash__(self)": () => refuse("a slice as a key"),
  });
  defineGetters(SLICE, {
    start: (self: Slice) => self.start,
    stop: (self: Slice) => self.stop,
    step: (self: Slice) => self.step,
  });
  defineMethods(ITERATOR, {
    "__iter__(self)": (self: PyIterator) => self,
    "next(self)"(self: PyIterator) {
      const item = nextOf(self);
      return item === undefined ? raise("StopIteration") : item;
    },
  });
}
