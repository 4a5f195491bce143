/** Works out expressions, and assigns to them. */
import { call, callMethod, deleteAttribute, setAttribute } from "../runtime/access.js";
import { type Comparison, compare, contains, isSame } from "../runtime/compare.js";
import { raise, raiseReworded, refuse, refuseValue } from "../runtime/errors.js";
import { mergeEntries, putEntry } from "../runtime/keys.js";
import {
  Dict,
  type Keywords,
  List,
  Long,
  Method,
  NO_KEYWORDS,
  Slice,
  Table,
  Tuple,
  Unicode,
  type Value,
} from "../runtime/objects.js";
import { binary, unary } from "../runtime/operators.js";
import { deleteItem, getItem, isTrue, itemsOf, iterate, repr, setItem } from "../runtime/protocols.js";
import { scopeOf } from "../syntax/scope.js";
import type { CallNode, Comprehension, Expression, FunctionNode } from "../syntax/tree.js";
import { readAttribute } from "../types/classes.js";
import { DictKeywords } from "../types/dicts.js";
import { PySet, SET } from "../types/sets.js";
import type { Frame } from "./frame.js";
import { PyFunction } from "./functions.js";
import { PyGenerator } from "./generators.js";

/** A dict display with more entries than this starts with a larger table. */
const SMALL_DICT = 5;

function evaluateAll(nodes: readonly Expression[], frame: Frame): Value[] {
  return nodes.map((node) => evaluate(node, frame));
}

export function makeFunction(node: FunctionNode, frame: Frame): PyFunction {
  const defaults = node.parameters.map(({ fallback }) => fallback && evaluate(fallback, frame));
  return new PyFunction(node, defaults, frame);
}

function makeDict(keys: Expression[], values: Expression[], frame: Frame): Dict {
  const table = new Table();
  if (keys.length > SMALL_DICT) table.resize(keys.length);
  for (const [at, key] of keys.entries()) {
    const value = evaluate(values[at], frame);
    putEntry(table, evaluate(key, frame), value);
  }
  return new Dict(table);
}

function makeSet(items: Iterable<Value>): PySet {
  const set = new PySet(SET);
  for (const item of items) set.add(item);
  return set;
}

function test(operator: string, left: Value, right: Value): Value {
  if (operator === "in" || operator === "not in") return contains(right, left) === (operator === "in");
  if (operator === "is" || operator === "is not") return isSame(left, right) === (operator === "is");
  return compare(operator as Comparison, left, right);
}

function compareChain(operators: string[], operands: Expression[], frame: Frame): Value {
  let left = evaluate(operands[0], frame);
  for (let at = 0; ; at++) {
    const right = evaluate(operands[at + 1], frame);
    const result = test(operators[at], left, right);
    if (at === operators.length - 1 || !isTrue(result)) return result;
    left = right;
  }
}

function* comprehend(node: Comprehension, depth: number, items: Iterable<Value>, frame: Frame): Generator<Value> {
  const { target, conditions } = node.loops[depth];
  const inner = node.loops[depth + 1];
  for (const item of items) {
    assign(target, item, frame);
    if (!conditions.every((condition) => isTrue(evaluate(condition, frame)))) continue;
    if (inner) yield* comprehend(node, depth + 1, iterate(evaluate(inner.source, frame)), frame);
    else yield evaluate(node.item, frame);
  }
}

function evaluateComprehension(node: Comprehension, frame: Frame): Value {
  const outermost = iterate(evaluate(node.loops[0].source, frame));
  if (node.makes === "list") return new List([...comprehend(node, 0, outermost, frame)]);
  const inner = frame.inner("function", scopeOf(node), new Map());
  inner.line = frame.line;
  const items = comprehend(node, 0, outermost, inner);
  if (node.makes === "generator") return new PyGenerator(inner, items);
  if (node.makes === "set") return inner.enter(() => makeSet(items));
  const dict = new Dict();
  for (const pair of inner.enter(() => [...items])) {
    const [value, key] = (pair as Tuple).items;
    putEntry(dict.table, key, value);
  }
  return dict;
}

/** Except in a plain call of a function, CPython passes keywords through a dict, whose order `**keywords` inherits. */
function throughDict(written: Keywords, more: Value | undefined): Keywords {
  const given = more === undefined ? new Dict() : more;
  if (!(given instanceof Dict)) return refuseValue(given, "a dict after **");
  let { table } = given;
  if (written.size > 0) {
    table = new Table();
    mergeEntries(table, given.table);
  }
  for (const [name, value] of [...written].reverse()) {
    if (table.findName(name)) raiseReworded("TypeError", `got multiple values for keyword argument '${name}'`);
    table.set(name, value);
  }
  return new DictKeywords(table);
}

/** In `open(path).read()` nothing keeps the file, so Python closes it at once. */
function usesFileOnce({ callee }: CallNode, frame: Frame): boolean {
  if (callee.kind !== "attribute" || !/^(read|write)/.test(callee.name) || callee.object.kind !== "call") return false;
  const opener = callee.object.callee;
  if (opener.kind !== "name" || (opener.name !== "open" && opener.name !== "file")) return false;
  return frame.get(opener.name) === frame.interpreter.builtins.get(opener.name);
}

function evaluateCall(node: CallNode, frame: Frame): Value {
  const callee = evaluate(node.callee, frame);
  let values = evaluateAll(node.positional, frame);
  let keywords = NO_KEYWORDS;
  if (node.keywords.length > 0)
    keywords = new Map(node.keywords.map(({ name, value }) => [name, evaluate(value, frame)]));
  if (node.morePositional) values = [...values, ...itemsOf(evaluate(node.morePositional, frame))];
  const isPlainCall = !node.morePositional && (callee instanceof Method ? callee.callee : callee) instanceof PyFunction;
  if (node.moreKeywords || (keywords.size > 1 && !isPlainCall)) {
    keywords = throughDict(keywords, node.moreKeywords && evaluate(node.moreKeywords, frame));
  }
  frame.line = node.line;
  const result = call(callee, values, keywords);
  if (callee instanceof Method && usesFileOnce(node, frame)) callMethod(callee.self as Value, "close");
  return result;
}

export function evaluate(node: Expression, frame: Frame): Value {
  switch (node.kind) {
    case "name":
      frame.line = node.line;
      return frame.get(node.name);
    case "constant":
      return frame.interpreter.literals.evaluate(node.value, frame.module, frame.locals?.scope);
    case "long":
      return new Long(node.value);
    case "unicode":
      return new Unicode(node.text);
    case "attribute":
      return readAttribute(evaluate(node.object, frame), node.name);
    case "call":
      return evaluateCall(node, frame);
    case "binary":
      return binary(node.operator, evaluate(node.left, frame), evaluate(node.right, frame));
    case "unary":
      return unary(node.operator, evaluate(node.operand, frame));
    case "comparison":
      return compareChain(node.operators, node.operands, frame);
    case "not":
      return !isTrue(evaluate(node.operand, frame));
    case "and":
    case "or": {
      const left = evaluate(node.left, frame);
      return isTrue(left) === (node.kind === "or") ? left : evaluate(node.right, frame);
    }
    case "conditional":
      return evaluate(isTrue(evaluate(node.test, frame)) ? node.ifTrue : node.ifFalse, frame);
    case "subscript":
      return getItem(evaluate(node.object, frame), evaluate(node.index, frame));
    case "slice":
      return new Slice(evaluate(node.start, frame), evaluate(node.stop, frame), evaluate(node.step, frame));
    case "tuple":
      return new Tuple(evaluateAll(node.items, frame));
    case "list":
      return new List(evaluateAll(node.items, frame));
    case "set":
      return makeSet(evaluateAll(node.items, frame));
    case "dict":
      return makeDict(node.keys, node.values, frame);
    case "comprehension":
      return evaluateComprehension(node, frame);
    case "function":
      return makeFunction(node, frame);
    case "repr":
      return repr(evaluate(node.operand, frame));
    case "yield":
      frame.line = node.line;
      return refuse("yield inside a larger expression");
    case "unsupported":
      frame.line = node.line;
      return refuse(node.what);
  }
}

function unpack(value: Value, count: number): Value[] {
  const items: Value[] = [];
  for (const item of iterate(value)) {
    if (items.length === count) raise("ValueError", "too many values to unpack");
    items.push(item);
  }
  const { length } = items;
  return length < count
    ? raise("ValueError", `need more than ${length} value${length === 1 ? "" : "s"} to unpack`)
    : items;
}

export function assign(target: Expression, value: Value, frame: Frame): void {
  if (target.kind === "name") {
    frame.set(target.name, value);
  } else if (target.kind === "attribute") {
    setAttribute(evaluate(target.object, frame), target.name, value);
  } else if (target.kind === "subscript") {
    setItem(evaluate(target.object, frame), evaluate(target.index, frame), value);
  } else if (target.kind === "tuple" || target.kind === "list") {
    for (const [at, item] of unpack(value, target.items.length).entries()) assign(target.items[at], item, frame);
  }
}

export function remove(target: Expression, frame: Frame): void {
  if (target.kind === "name") {
    frame.delete(target.name);
  } else if (target.kind === "attribute") {
    deleteAttribute(evaluate(target.object, frame), target.name);
  } else if (target.kind === "subscript") {
    deleteItem(evaluate(target.object, frame), evaluate(target.index, frame));
  } else if (target.kind === "tuple" || target.kind === "list") {
    for (const item of target.items) remove(item, frame);
  }
}
