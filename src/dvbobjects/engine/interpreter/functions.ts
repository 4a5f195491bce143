/** Functions that are written in Python. */

import { raiseReworded, refuse } from "../runtime/errors.js";
import { NativeFunction } from "../runtime/natives.js";
import {
  Callable,
  Dict,
  FUNCTION,
  type Keywords,
  Property,
  Table,
  Tuple,
  Unicode,
  type Value,
} from "../runtime/objects.js";
import { scopeOf } from "../syntax/scope.js";
import type { FunctionNode, Statement } from "../syntax/tree.js";
import { addKeywords } from "../types/dicts.js";
import type { Frame } from "./frame.js";
import { PyGenerator } from "./generators.js";

export function documentationOf([first]: readonly Statement[]): Value {
  const value = first?.kind === "expression" ? first.value : undefined;
  if (value?.kind === "unicode") return new Unicode(value.text);
  return value?.kind === "constant" && typeof value.value === "string" ? value.value : null;
}

export class PyFunction extends Callable {
  readonly isMethod = true;
  readonly name: string;
  /** `__name__`, `__doc__` or `__module__`. A script may change them, but they are not in its `__dict__`. */
  readonly details = new Map<string, Value>();

  /** @param defaults one for each parameter, or `undefined` where it has none */
  constructor(
    private readonly node: FunctionNode,
    private readonly defaults: readonly (Value | undefined)[],
    private readonly home: Frame,
  ) {
    super(FUNCTION);
    this.name = node.name;
    this.attributes = new Table();
  }

  call(values: readonly Value[], keywords: Keywords): Value {
    const scope = scopeOf(this.node);
    const frame = this.home.inner("function", scope, this.variablesFor(values, keywords));
    if (scope.isGenerator) return new PyGenerator(frame, frame.interpreter.execute(this.node.body, frame));
    const jump = frame.run(this.node.body);
    return jump?.kind === "return" ? jump.value : null;
  }

  private variablesFor(values: readonly Value[], keywords: Keywords): Map<string, Value> {
    const { parameters, morePositional, moreKeywords } = this.node;
    const variables = new Map<string, Value>();
    for (let at = 0; at < Math.min(values.length, parameters.length); at++)
      variables.set(parameters[at].name, values[at]);
    if (morePositional) variables.set(morePositional, new Tuple(values.slice(parameters.length)));
    else if (values.length > parameters.length)
      this.fail(`takes at most ${parameters.length} arguments (${values.length} given)`);

    const names = parameters.map(({ name }) => name);
    for (const [name, value] of keywords) {
      if (!names.includes(name)) {
        if (!moreKeywords) this.fail(`got an unexpected keyword argument '${name}'`);
      } else if (variables.has(name)) {
        this.fail(`got multiple values for keyword argument '${name}'`);
      } else {
        variables.set(name, value);
      }
    }
    if (moreKeywords) {
      const others = new Dict();
      addKeywords(others.table, keywords, names);
      variables.set(moreKeywords, others);
    }

    for (const [at, { name }] of parameters.entries()) {
      if (variables.has(name)) continue;
      const fallback = this.defaults[at];
      variables.set(name, fallback === undefined ? this.fail(`needs the argument '${name}'`) : fallback);
    }
    return variables;
  }

  private fail(problem: string): never {
    const { module } = this.home;
    if (module.isImitation) refuse(`this call: ${module.name}'s ${this.name}() ${problem}`);
    return raiseReworded("TypeError", `${this.name}() ${problem}`);
  }

  detail(name: string): Value {
    const changed = this.details.get(name);
    if (changed !== undefined) return changed;
    if (name === "__doc__") return documentationOf(this.node.body);
    return name === "__name__" ? this.name : this.home.module.name;
  }
}

export function defineFunctions(): void {
  for (const name of ["__name__", "__doc__", "__module__"]) {
    const getter = new NativeFunction(`${name}(self)`, (self: PyFunction) => self.detail(name));
    const setter = new NativeFunction(
      `${name}(self, value)`,
      (self: PyFunction, value: Value) => void self.details.set(name, value),
    );
    FUNCTION.members.set(name, new Property(getter, setter));
  }
}
