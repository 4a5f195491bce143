/** A running module, class body or function, and its variables. */

import { Raised, Refusal, raise, refuse, Stop } from "../runtime/errors.js";
import type { Module, Table, Value } from "../runtime/objects.js";
import type { Scope } from "../syntax/scope.js";
import type { Statement } from "../syntax/tree.js";
import type { Literals } from "./literals.js";

/** Python's own limit. */
const MAX_DEPTH = 1000;

/** Built-in names of Python 2.7 that the engine does not have. */
export const ABSENT_BUILTINS: readonly string[] =
  `BufferError BytesWarning Ellipsis FutureWarning ImportWarning IndentationError PendingDeprecationWarning
  ReferenceError SyntaxWarning TabError UnicodeTranslateError UnicodeWarning __builtins__ __import__ buffer coerce
  compile complex copyright credits eval execfile help input intern license memoryview reload`.split(/\s+/);

/** How a block ended, if not by reaching its end. */
export type Jump = { kind: "break" | "continue" } | { kind: "return"; value: Value } | undefined;
/** A block being run. It pauses at each `yield`, and goes on with the value that is sent. */
export type Execution = Generator<Value, Jump, Value | undefined>;

export interface Variables {
  get(name: string): Value | undefined;
  set(name: string, value: Value): void;
  delete(name: string): boolean;
}

/** What all the frames of one run share. */
export interface Interpreter {
  readonly builtins: Table;
  readonly stack: Frame[];
  readonly literals: Literals;
  /** How many `finally` and `with` statements have begun and not ended. */
  openBlocks: number;
  execute(body: readonly Statement[], frame: Frame): Execution;
  /** Imports a module as `importer` would, and returns the packages on the way to it, and then itself. */
  importChain(name: string, dots: number, importer: Module): Module[];
  /** What `from module import name` gives. */
  importName(module: Module, name: string): Value;
  /** `sys.stdout`. */
  standardOutput(): Value;
}

export interface Locals {
  kind: "function" | "class";
  scope: Scope;
  variables: Variables;
  /** The function around it, whose variables it sees. */
  enclosing: Frame | undefined;
}

export class Frame {
  line = 0;
  /** The last exception that it caught. */
  caught: Raised | undefined;

  /** @param locals none for a module's own code */
  constructor(
    readonly interpreter: Interpreter,
    readonly module: Module,
    readonly locals?: Locals,
  ) {}

  /** A frame for a function or class that is defined in this one. */
  inner(kind: Locals["kind"], scope: Scope, variables: Variables): Frame {
    const enclosing = this.locals?.kind === "function" ? this : this.locals?.enclosing;
    return new Frame(this.interpreter, this.module, { kind, scope, variables, enclosing });
  }

  get(name: string): Value {
    for (let locals = this.locals; locals && !locals.scope.globals.has(name); locals = locals.enclosing?.locals) {
      const value = locals.variables.get(name);
      if (value !== undefined) return value;
      if (!locals.scope.locals.has(name)) continue;
      if (locals.kind === "class") break;
      if (locals === this.locals) raise("UnboundLocalError", `local variable '${name}' referenced before assignment`);
      raise("NameError", `free variable '${name}' referenced before assignment in enclosing scope`);
    }
    return this.getGlobal(name);
  }

  private getGlobal(name: string): Value {
    const global = this.module.attributes.get(name);
    const value = global === undefined ? this.interpreter.builtins.get(name) : global;
    if (value !== undefined) return value;
    if (ABSENT_BUILTINS.includes(name) || name === "__package__") refuse(name);
    if (this.module.partialImport) refuse(`${name}, if that is meant to come from ${this.module.partialImport}`);
    return raise("NameError", `${this.locals?.kind === "function" ? "global " : ""}name '${name}' is not defined`);
  }

  set(name: string, value: Value): void {
    this.homeOf(name).set(name, value);
  }

  delete(name: string): void {
    this.get(name);
    if (!this.homeOf(name).delete(name)) refuse(`deleting ${name} here`);
  }

  private homeOf(name: string): Variables {
    return this.locals && !this.locals.scope.globals.has(name) ? this.locals.variables : this.module.attributes;
  }

  /** Does something with this frame on the stack. */
  enter<T>(action: () => T): T {
    const { stack } = this.interpreter;
    if (stack.length >= MAX_DEPTH) raise("RuntimeError", "maximum recursion depth exceeded");
    stack.push(this);
    try {
      return action();
    } catch (error) {
      throw this.located(error);
    } finally {
      stack.pop();
    }
  }

  /** Runs a block that has no `yield`. */
  run(body: readonly Statement[]): Jump {
    return this.enter(() => this.interpreter.execute(body, this).next().value as Jump);
  }

  /** Notes where in the user's files an exception or a refusal arose. */
  located(error: unknown): unknown {
    const stop = error instanceof RangeError ? new Refusal("so large a value, or so deep a recursion") : error;
    if (!(stop instanceof Stop) || stop.place !== undefined) return stop;
    if (this.module.origin === "user") stop.place = `${this.module.path}:${this.line}`;
    // Of the library, only _strptime raises just what Python's does.
    const wordsOwnErrors = this.module.isImitation && this.module.name !== "_strptime";
    if (stop instanceof Raised && wordsOwnErrors) stop.exception.hasPythonsWording = false;
    return stop;
  }
}

/** The exception being handled: a function sees its callers' too. */
export function currentException({ stack }: Interpreter): Raised | undefined {
  return stack.findLast((frame) => frame.caught)?.caught;
}
