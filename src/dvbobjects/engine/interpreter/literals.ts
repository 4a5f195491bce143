/**
 * Which literals are one object, for `mode is "tv"`. Python has one object for each literal string that looks like a
 * name, and one for equal literals within a function, class or module.
 */

import { Boxed, type Module, typeOf, type Value } from "../runtime/objects.js";
import type { Scope } from "../syntax/scope.js";
import { type Expression, type Node, type Statement, walk } from "../syntax/tree.js";

type Literal = null | Boxed["value"];

function isSingular(operand: Expression): boolean {
  if (operand.kind === "name") return ["True", "False", "NotImplemented"].includes(operand.name);
  return operand.kind === "constant" && isAlwaysShared(operand.value);
}

function isAlwaysShared(literal: Literal): boolean {
  return literal === null || literal === "" || (typeof literal === "bigint" && literal >= -5n && literal <= 256n);
}

function asksIdentity(node: Node): boolean {
  if (node.kind !== "comparison") return false;
  const { operators, operands } = node;
  return operators.some((operator, at) => operator.startsWith("is") && !operands.slice(at, at + 2).some(isSingular));
}

export class Literals {
  /** Boxes are slower than plain values, so only a script that can tell the difference gets them. */
  private areBoxed = false;
  private readonly boxes = new Map<object, Map<Literal, Boxed>>();

  /** Call it with each of the user's files. */
  prepareFor(body: readonly Statement[]): void {
    walk(body, (node) => {
      this.areBoxed ||= asksIdentity(node);
      return !this.areBoxed;
    });
  }

  evaluate(literal: Literal, module: Module, scope: Scope | undefined): Value {
    if (!this.areBoxed || module.origin !== "user" || typeof literal === "number" || isAlwaysShared(literal))
      return literal;
    const isInterned = typeof literal === "string" && /^\w+$/.test(literal);
    const owner = isInterned ? this : (scope ?? module);
    const boxes = this.boxes.get(owner) ?? new Map<Literal, Boxed>();
    this.boxes.set(owner, boxes);
    const box = boxes.get(literal) ?? new Boxed(literal as bigint | string, typeOf(literal));
    boxes.set(literal, box);
    return box;
  }
}
