/** Runs statements. */

import { call, getAttribute, isInstance, setAttribute } from "../runtime/access.js";
import { type Exception, Raised, Refusal, raise, refuse } from "../runtime/errors.js";
import { asStr, NativeFunction } from "../runtime/natives.js";
import { type Module, nativeType, PyObject, Tuple, Type, unorderedTable, type Value } from "../runtime/objects.js";
import { inPlace } from "../runtime/operators.js";
import { getItem, isTrue, itemsOf, iterate, setItem } from "../runtime/protocols.js";
import { scopeOf } from "../syntax/scope.js";
import {
  type ClassNode,
  type Expression,
  type Handler,
  type Statement,
  type StatementOf,
  yieldOf,
} from "../syntax/tree.js";
import { makeClass } from "../types/classes.js";
import { exceptionFrom } from "../types/exceptions.js";
import { PyFile } from "../types/files.js";
import { assign, evaluate, makeFunction, remove } from "./expressions.js";
import { currentException, type Execution, type Frame, type Jump } from "./frame.js";
import { documentationOf } from "./functions.js";
import { endLine, printItem } from "./printing.js";

/** Scripts may pass it on, but not look into it. */
const TRACEBACK = new PyObject(nativeType("traceback"));

/** As `sys.exc_info()` gives it. */
export function exceptionInfo(raised: Raised | undefined): Value[] {
  return raised ? [raised.exception.type, raised.exception, TRACEBACK] : [null, null, null];
}

function update({ target, operator, value }: StatementOf<"update">, frame: Frame): void {
  const updated = (old: Value): Value => inPlace(operator, old, evaluate(value, frame));
  if (target.kind === "attribute") {
    const object = evaluate(target.object, frame);
    setAttribute(object, target.name, updated(getAttribute(object, target.name)));
  } else if (target.kind === "subscript") {
    const object = evaluate(target.object, frame);
    const index = evaluate(target.index, frame);
    setItem(object, index, updated(getItem(object, index)));
  } else {
    assign(target, updated(evaluate(target, frame)), frame);
  }
}

function print({ file, items, endsLine }: StatementOf<"print">, frame: Frame): void {
  const chosen = file ? evaluate(file, frame) : null;
  const destination = (): Value => chosen ?? frame.interpreter.standardOutput();
  for (const item of items) {
    const value = evaluate(item, frame);
    printItem(destination(), value);
  }
  if (endsLine) endLine(destination());
}

function raiseGiven(statement: StatementOf<"raise">, frame: Frame): never {
  if (!statement.exception)
    throw currentException(frame.interpreter) ?? new Refusal("raise with nothing to raise again");
  const exception = evaluate(statement.exception, frame);
  throw new Raised(exceptionFrom(exception, statement.argument ? evaluate(statement.argument, frame) : null));
}

function runClassBody(node: ClassNode, frame: Frame): Type {
  const bases = node.bases.map((base) => evaluate(base, frame));
  if (frame.module.attributes.findName("__metaclass__")) refuse("__metaclass__");
  const members = unorderedTable();
  members.set("__module__", frame.module.attributes.get("__name__") ?? null);
  members.set("__doc__", documentationOf(node.body));
  frame.inner("class", scopeOf(node), members).run(node.body);
  const type = makeClass(node.name, bases, members);
  type.isImitation = frame.module.isImitation;
  if (frame.module.origin === "stand-in") type.lacks = "unlisted";
  return type;
}

function define({ name, definition, decorators }: StatementOf<"define">, frame: Frame): void {
  const wrappers = decorators.map((decorator) => evaluate(decorator, frame));
  const made = definition.kind === "class" ? runClassBody(definition, frame) : makeFunction(definition, frame);
  frame.set(
    name,
    wrappers.reduceRight<Value>((inner, wrapper) => call(wrapper, [inner]), made),
  );
}

function importModules({ modules }: StatementOf<"import">, frame: Frame): void {
  for (const { name, alias } of modules) {
    const chain = frame.interpreter.importChain(name, 0, frame.module);
    frame.set(alias ?? name.split(".")[0], chain[alias ? chain.length - 1 : 0]);
  }
}

function publicNames({ attributes }: Module): string[] {
  const listed = attributes.get("__all__");
  if (listed !== undefined) return itemsOf(listed).map(asStr);
  return [...attributes.entries()].map(({ key }) => asStr(key)).filter((name) => !name.startsWith("_"));
}

function importNames({ module: name, dots, names }: StatementOf<"from">, frame: Frame): void {
  const { interpreter } = frame;
  const module = interpreter.importChain(name, dots, frame.module).at(-1) as Module;
  if (names !== "*") {
    for (const { name, alias } of names) frame.set(alias ?? name, interpreter.importName(module, name));
    return;
  }
  if (frame.locals) refuse("import * inside a function or class");
  // The library's modules list some names that we have left out.
  const wanted = publicNames(module).filter((name) => !module.isImitation || module.attributes.findName(name));
  for (const name of wanted) frame.set(name, interpreter.importName(module, name));
  if (module.name === "os") frame.set("open", new NativeFunction("open(*values, **keywords)", () => refuse("os.open")));
  frame.module.partialImport ??= module.isImitation ? module.name : module.partialImport;
}

function* loop(statement: StatementOf<"for" | "while">, turns: Iterable<unknown>, frame: Frame): Execution {
  for (const _ of turns) {
    const jump = yield* execute(statement.body, frame);
    if (jump?.kind === "break") return undefined;
    if (jump?.kind === "return") return jump;
    frame.line = statement.line;
  }
  return yield* execute(statement.otherwise, frame);
}

function* turnsOf(statement: StatementOf<"for" | "while">, frame: Frame): Generator<void> {
  if (statement.kind === "for") {
    for (const item of iterate(evaluate(statement.source, frame))) yield assign(statement.target, item, frame);
  } else {
    while (isTrue(evaluate(statement.test, frame))) yield;
  }
}

function matches(exception: Exception, wanted: Value): boolean {
  if (wanted instanceof Tuple) return wanted.items.some((item) => matches(exception, item));
  return wanted instanceof Type && isInstance(exception, wanted);
}

/** Passes on whatever a script may not catch. */
function asRaised(error: unknown, frame: Frame): Raised {
  const located = frame.located(error);
  if (located instanceof Raised) return located;
  throw located;
}

function* tryExcept({ body, handlers, otherwise }: StatementOf<"try">, frame: Frame): Execution {
  const { openBlocks } = frame.interpreter;
  let jump: Jump;
  try {
    jump = yield* execute(body, frame);
  } catch (error) {
    const raised = asRaised(error, frame);
    checkBlocksClosed(openBlocks, frame);
    const catches = ({ type }: Handler): boolean => !type || matches(raised.exception, evaluate(type, frame));
    const handler = handlers.find(catches);
    if (!handler) throw raised;
    frame.caught = raised;
    if (handler.target) assign(handler.target, raised.exception, frame);
    return yield* execute(handler.body, frame);
  }
  return jump ?? (yield* execute(otherwise, frame));
}

/** Runs the body of a `finally` or `with` statement, in which a generator may pause and never be resumed. */
function* runGuarded(body: readonly Statement[], frame: Frame): Execution {
  frame.interpreter.openBlocks++;
  try {
    return yield* execute(body, frame);
  } finally {
    frame.interpreter.openBlocks--;
  }
}

/**
 * Python cleans up after an abandoned generator when it collects it, which we cannot know the time of. So a statement
 * must finish the blocks that generators began in it. A generator's own statements span others', and are not checked.
 */
function checkBlocksClosed(openBefore: number, frame: Frame): void {
  if (frame.interpreter.openBlocks > openBefore && !frame.locals?.scope.isGenerator)
    refuse("a generator that is left waiting inside with, or before finally");
}

function* tryFinally({ body, cleanUp }: StatementOf<"finally">, frame: Frame): Execution {
  let jump: Jump;
  try {
    jump = yield* runGuarded(body, frame);
  } catch (error) {
    const raised = asRaised(error, frame);
    const escaping = yield* execute(cleanUp, frame);
    if (escaping) return escaping;
    throw raised;
  }
  return (yield* execute(cleanUp, frame)) ?? jump;
}

function* runWith({ manager, target, body }: StatementOf<"with">, frame: Frame): Execution {
  const object = evaluate(manager, frame);
  const exit = getAttribute(object, "__exit__");
  const entered = call(getAttribute(object, "__enter__"), []);
  let jump: Jump;
  try {
    if (target) assign(target, entered, frame);
    // It makes no difference when a file that is only read gets closed.
    const isOnlyRead = object instanceof PyFile && !/[wa+]/.test(object.mode);
    jump = yield* (isOnlyRead ? execute : runGuarded)(body, frame);
  } catch (error) {
    const raised = asRaised(error, frame);
    if (isTrue(call(exit, exceptionInfo(raised)))) return undefined;
    throw raised;
  }
  call(exit, exceptionInfo(undefined));
  return jump;
}

/** Runs a statement for which `yieldOf` finds a `yield`. */
function* pause(statement: Statement, frame: Frame): Execution {
  const old = statement.kind === "update" ? evaluate(statement.target, frame) : null;
  const sent = (yield evaluate(yieldOf(statement)?.value as Expression, frame)) ?? null;
  if (statement.kind === "assign") for (const target of statement.targets) assign(target, sent, frame);
  if (statement.kind === "update") assign(statement.target, inPlace(statement.operator, old, sent), frame);
  return undefined;
}

/** Runs a statement that cannot pause. */
function perform(statement: Statement, frame: Frame): Jump {
  switch (statement.kind) {
    case "assign": {
      const value = evaluate(statement.value, frame);
      for (const target of statement.targets) assign(target, value, frame);
      break;
    }
    case "expression":
      evaluate(statement.value, frame);
      break;
    case "update":
      update(statement, frame);
      break;
    case "delete":
      remove(statement.target, frame);
      break;
    case "print":
      print(statement, frame);
      break;
    case "define":
      define(statement, frame);
      break;
    case "import":
      importModules(statement, frame);
      break;
    case "from":
      importNames(statement, frame);
      break;
    case "assert":
      if (isTrue(evaluate(statement.test, frame))) break;
      return raise("AssertionError", ...(statement.message ? [evaluate(statement.message, frame)] : []));
    case "raise":
      return raiseGiven(statement, frame);
    case "return":
      return { kind: "return", value: evaluate(statement.value, frame) };
    case "break":
    case "continue":
      return { kind: statement.kind };
  }
  return undefined;
}

export function* execute(body: readonly Statement[], frame: Frame): Execution {
  for (const statement of body) {
    frame.line = statement.line;
    const { openBlocks } = frame.interpreter;
    let jump: Jump;
    if (statement.kind === "if") {
      jump = yield* execute(isTrue(evaluate(statement.test, frame)) ? statement.body : statement.otherwise, frame);
    } else if (statement.kind === "for" || statement.kind === "while") {
      jump = yield* loop(statement, turnsOf(statement, frame), frame);
    } else if (statement.kind === "try") {
      jump = yield* tryExcept(statement, frame);
    } else if (statement.kind === "finally") {
      jump = yield* tryFinally(statement, frame);
    } else if (statement.kind === "with") {
      jump = yield* runWith(statement, frame);
    } else if (yieldOf(statement)) {
      yield* pause(statement, frame);
    } else {
      jump = perform(statement, frame);
    }
    checkBlocksClosed(openBlocks, frame);
    if (jump) return jump;
  }
  return undefined;
}
