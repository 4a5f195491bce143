/** What exceptions can do. */
import { call, getAttribute, isInstance } from "../runtime/access.js";
import { Exception, exceptionType, refuse, refuseValue } from "../runtime/errors.js";
import { defineGetters, defineMethods } from "../runtime/natives.js";
import { Tuple, Type, type Value } from "../runtime/objects.js";
import { getItem, repr, toStr, toText } from "../runtime/protocols.js";

/** The arguments of an exception, for a script to read. */
function valuesOf(exception: Exception): readonly Value[] {
  if (exception.hasPythonsWording) return exception.values;
  return refuse(`reading the message of this ${exception.type.name} (${toStr(exception.values[0] ?? "")})`);
}

function soleValue(exception: Exception, fallback: Value): Value {
  const values = valuesOf(exception);
  if (values.length === 0) return fallback;
  return values.length === 1 ? values[0] : new Tuple(values);
}

/** What `raise given, argument` raises. */
export function exceptionFrom(given: Value, argument: Value): Exception {
  let exception = given;
  if (given instanceof Type && given.derivesFrom(exceptionType("BaseException"))) {
    const values = argument instanceof Tuple ? argument.items : argument === null ? [] : [argument];
    exception = isInstance(argument, given) ? argument : call(given, values);
  }
  return exception instanceof Exception ? exception : refuseValue(exception, "an exception");
}

export function initializeSystemError(self: Exception, values: readonly Value[]): void {
  const hasNumber = values.length === 2 || values.length === 3;
  const [errno = null, strerror = null, filename = null] = hasNumber ? values : [];
  self.values = hasNumber ? values.slice(0, 2) : values;
  self.attributes.set("errno", errno);
  self.attributes.set("strerror", strerror);
  self.attributes.set("filename", filename);
}

function showSystemError(self: Exception): Value {
  const [errno, strerror, filename] = ["errno", "strerror", "filename"].map((name) => getAttribute(self, name));
  if (errno === null || strerror === null) return toText(soleValue(self, ""));
  return `[Errno ${toStr(errno)}] ${toStr(strerror)}${filename === null ? "" : `: ${repr(filename)}`}`;
}

export function defineExceptions(): void {
  const base = exceptionType("BaseException");
  defineMethods(base, {
    "__new__(type, *values, **keywords)": (type: Type) => new Exception(type, []),
    "__init__(self, *values)"(self: Exception, values: Value[]) {
      self.values = values;
    },
    "__str__(self)": (self: Exception) => toText(soleValue(self, "")),
    "__repr__(self)": (self: Exception) => self.type.name + repr(new Tuple(valuesOf(self))),
    "__getitem__(self, index)": (self: Exception, index: Value) => getItem(new Tuple(valuesOf(self)), index),
    // Scripts set `message` and `code` too, so these are not properties.
    "__getattr__(self, name)"(self: Exception, name: string) {
      if (name === "message") return valuesOf(self).length === 1 ? self.values[0] : "";
      if (name === "code" && self.type.derivesFrom(exceptionType("SystemExit"))) return soleValue(self, null);
      return refuse(`${self.type.name}.${name}`);
    },
  });
  defineGetters(base, { args: (self: Exception) => new Tuple(valuesOf(self)) });
  defineMethods(exceptionType("KeyError"), {
    "__str__(self)": (self: Exception) =>
      self.values.length === 1 ? repr(soleValue(self, "")) : toText(soleValue(self, "")),
  });
  defineMethods(exceptionType("EnvironmentError"), {
    "__init__(self, *values)": initializeSystemError,
    "__str__(self)": showSystemError,
  });
  for (const name of ["UnicodeDecodeError", "UnicodeEncodeError", "SyntaxError"]) {
    defineMethods(exceptionType(name), { "__init__(self, *values)": () => refuse(`making a ${name}`) });
  }
}
