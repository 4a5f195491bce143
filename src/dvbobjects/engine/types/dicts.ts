/** `dict`. */
import { call, callMethod, callSpecial } from "../runtime/access.js";
import { comparisonMethods, equals, isEquality } from "../runtime/compare.js";
import { raise, raiseReworded, refuse } from "../runtime/errors.js";
import type { Entry } from "../runtime/hash-table.js";
import { entriesInOrder, findEntry, mergeEntries, popEntry, putEntry } from "../runtime/keys.js";
import { asStr, defineClassMethod, defineMethods, type Natives } from "../runtime/natives.js";
import {
  DICT,
  Dict,
  type Keywords,
  List,
  NOT_IMPLEMENTED,
  PyIterator,
  Table,
  Tuple,
  type Type,
  typeOf,
  type Value,
} from "../runtime/objects.js";
import { getItem, itemsOf, iterate, repr, setItem } from "../runtime/protocols.js";
import { showOnce } from "./sequences.js";
import { PySet } from "./sets.js";

/** Keywords that came out of a dict. They pass on its keys, which may be `unicode`, and any doubt about its order. */
export class DictKeywords extends Map<string, Value> {
  constructor(readonly source: Table) {
    super([...source.entries()].map(({ key, value }) => [asStr(key), value]));
  }
}

/** @param except names to leave out */
export function addKeywords(table: Table, keywords: Keywords, except: readonly string[] = []): void {
  const source = keywords instanceof DictKeywords ? keywords.source : undefined;
  table.hasKnownOrder &&= source?.hasKnownOrder ?? true;
  for (const [name, value] of keywords) {
    if (!except.includes(name)) putEntry(table, source?.findName(name)?.key ?? name, value);
  }
}

function addFrom(table: Table, source: Value): void {
  if (source instanceof Dict) {
    mergeEntries(table, source.table);
  } else if (typeOf(source).lookUp("keys") !== undefined) {
    for (const key of itemsOf(callMethod(source, "keys"))) putEntry(table, key, getItem(source, key));
  } else {
    for (const pair of iterate(source)) {
      const [key, value, ...rest] = itemsOf(pair);
      if (value === undefined || rest.length > 0) raiseReworded("ValueError", "each item must be a key and a value");
      putEntry(table, key, value);
    }
  }
}

function update({ table }: Dict, source: Value | undefined, keywords: Keywords): void {
  if (source !== undefined) addFrom(table, source);
  if (keywords.size > 0) table.makeRoom(keywords.size);
  addKeywords(table, keywords);
}

function hasSameEntries(left: Table, right: Table): boolean {
  const isInRight = ({ key, value }: Entry<Value>): boolean => {
    const other = findEntry(right, key);
    return other !== undefined && equals(value, other.value);
  };
  return left.size === right.size && [...left.entries()].every(isInRight);
}

function* mapped(entries: Iterable<Entry<Value>>, part: (entry: Entry<Value>) => Value): Generator<Value> {
  for (const entry of entries) yield part(entry);
}

function views(): Natives {
  const parts: Record<string, (entry: Entry<Value>) => Value> = {
    keys: ({ key }) => key,
    values: ({ value }) => value,
    items: ({ key, value }) => new Tuple([key, value]),
  };
  const methods: Natives = {};
  for (const [name, part] of Object.entries(parts)) {
    methods[`${name}(self)`] = (self: Dict) => new List([...entriesInOrder(self.table)].map(part));
    methods[`iter${name}(self)`] = (self: Dict) => new PyIterator(mapped(entriesInOrder(self.table), part));
  }
  return { ...methods, "__iter__(self)": methods["iterkeys(self)"] };
}

function pop({ table }: Dict, key: Value, fallback?: Value): Value {
  const entry = findEntry(table, key);
  if (!entry) return fallback === undefined ? raise("KeyError", key) : fallback;
  table.remove(entry);
  return entry.value;
}

function show({ table }: Dict): string {
  return `{${[...entriesInOrder(table)].map(({ key, value }) => `${repr(key)}: ${repr(value)}`).join(", ")}}`;
}

export function defineDict(): void {
  const has = (self: Dict, key: Value): boolean => findEntry(self.table, key) !== undefined;
  defineMethods(DICT, {
    ...views(),
    ...comparisonMethods<Dict>((operator, self, other) => {
      if (!(other instanceof Dict)) return NOT_IMPLEMENTED;
      return isEquality(operator)
        ? hasSameEntries(self.table, other.table) === (operator === "==")
        : refuse("ordering dicts");
    }),
    "__new__(type, *values, **keywords)": (type: Type) => new Dict(new Table(), type),
    "__init__(self, source?, **keywords)": update,
    "update(self, source?, **keywords)": update,
    "__repr__(self)": (self: Dict) => showOnce(self, "{...}", () => show(self)),
    "__len__(self)": (self: Dict) => BigInt(self.table.size),
    "__contains__(self, key)": has,
    "has_key(self, key)": has,
    "__getitem__(self, key)"(self: Dict, key: Value) {
      const entry = findEntry(self.table, key);
      const value = entry ? entry.value : callSpecial(self, "__missing__", key);
      return value === undefined ? raise("KeyError", key) : value;
    },
    "__setitem__(self, key, value)": (self: Dict, key: Value, value: Value) => putEntry(self.table, key, value),
    "__delitem__(self, key)": (self: Dict, key: Value) => void pop(self, key),
    "pop(self, key, fallback?)": pop,
    "popitem(self)"({ table }: Dict) {
      if (table.size === 0) raise("KeyError", "popitem(): dictionary is empty");
      const { key, value } = popEntry(table);
      return new Tuple([key, value]);
    },
    "get(self, key, fallback?)"(self: Dict, key: Value, fallback?: Value) {
      const entry = findEntry(self.table, key);
      return entry ? entry.value : fallback;
    },
    "setdefault(self, key, fallback?)"(self: Dict, key: Value, fallback: Value = null) {
      if (!has(self, key)) putEntry(self.table, key, fallback);
      return findEntry(self.table, key)?.value;
    },
    "clear(self)": (self: Dict) => self.table.clear(),
    "copy(self)": (self: Dict) => call(DICT, [self]),
  });
  defineClassMethod(DICT, "fromkeys(type, keys, value?)", (type: Type, keys: Value, value: Value = null) => {
    // Python makes room beforehand for a dict's or a set's keys, but not in every release.
    const made = call(type, []) as Dict;
    if (keys instanceof Dict || keys instanceof PySet) made.table.hasKnownOrder = false;
    for (const key of iterate(keys)) setItem(made, key, value);
    return made;
  });
  DICT.members.set("__hash__", null);
}
