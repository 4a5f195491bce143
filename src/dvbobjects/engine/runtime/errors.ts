/**
 * The two ways in which a script stops. An exception is raised only where Python raises the same one. Everything else
 * that the engine cannot do is a refusal, which a script cannot catch.
 */

import { OBJECT, PyObject, Table, Type, typeOf, type Value } from "./objects.js";
import { Refusal, refuse, Stop } from "./refusal.js";

export { Refusal, refuse, Stop };

export class Exception extends PyObject {
  override attributes: Table = new Table();
  /** False if Python words this one differently. A script may then catch it, but not read it. */
  hasPythonsWording = true;

  constructor(
    type: Type,
    public values: readonly Value[],
  ) {
    super(type);
  }
}

export class Raised extends Stop {
  constructor(readonly exception: Exception) {
    super();
  }

  is(name: string): boolean {
    return this.exception.type.derivesFrom(exceptionType(name));
  }
}

const SUBCLASSES: Record<string, string> = {
  BaseException: "SystemExit KeyboardInterrupt GeneratorExit Exception",
  Exception: "StopIteration StandardError Warning",
  StandardError: `ArithmeticError AssertionError AttributeError EnvironmentError EOFError ImportError LookupError
    MemoryError NameError RuntimeError SyntaxError SystemError TypeError ValueError`,
  ArithmeticError: "FloatingPointError OverflowError ZeroDivisionError",
  EnvironmentError: "IOError OSError",
  LookupError: "IndexError KeyError",
  NameError: "UnboundLocalError",
  RuntimeError: "NotImplementedError",
  ValueError: "UnicodeError",
  UnicodeError: "UnicodeDecodeError UnicodeEncodeError",
  Warning: "DeprecationWarning RuntimeWarning UserWarning",
};

export const EXCEPTION_TYPES = new Map<string, Type>([["BaseException", new Type("BaseException", [OBJECT])]]);

export function exceptionType(name: string): Type {
  return EXCEPTION_TYPES.get(name) as Type;
}

for (const [base, names] of Object.entries(SUBCLASSES)) {
  for (const name of names.split(/\s+/)) EXCEPTION_TYPES.set(name, new Type(name, [exceptionType(base)]));
}

/** Python may take such a value or raise a `TypeError`. Not knowing which, we do neither. */
export function refuseValue(value: Value | undefined, wanted: string): never {
  refuse(`${value === undefined ? "nothing" : `a value of type ${typeOf(value).name}`} in place of ${wanted}`);
}

/** Raises what Python raises, word for word. */
export function raise(type: string | Type, ...values: Value[]): never {
  throw new Raised(new Exception(typeof type === "string" ? exceptionType(type) : type, values));
}

/** Raises the type of exception that Python raises, with a message of our own. */
export function raiseReworded(type: string | Type, message: string): never {
  const exception = new Exception(typeof type === "string" ? exceptionType(type) : type, [message]);
  exception.hasPythonsWording = false;
  throw new Raised(exception);
}

/** The result of an action, or `undefined` if it raises that exception. */
export function unless<T>(name: string, action: () => T): T | undefined {
  try {
    return action();
  } catch (error) {
    if (error instanceof Raised && error.is(name)) return undefined;
    throw error;
  }
}
