import type { Host } from "../../host.js";
import type { Interpreter } from "../interpreter/frame.js";
import { exceptionType } from "../runtime/errors.js";
import { defineGetters, defineMethods } from "../runtime/natives.js";
import {
  type Dict,
  type List,
  type Module,
  nativeType,
  type Table,
  TUPLE,
  type Tuple,
  Type,
  type Value,
} from "../runtime/objects.js";
import { repr } from "../runtime/protocols.js";

/** What the native modules of one run share. */
export interface Context {
  host: Host;
  interpreter: Interpreter;
  argv: List;
  searchPath: List;
  environment: Dict;
  /** One of the user's modules, once it has been imported. */
  loadedModule(name: string): Module | undefined;
  /** Runs one of the user's files with these global variables. */
  runFile(path: string, globals: Table): void;
}

/** Makes the names of a module that is written in TypeScript. */
export type NativeModule = (context: Context) => Record<string, Value>;

/** A tuple whose items have names, such as `time.struct_time`. */
export function recordType(name: string, fields: readonly string[]): Type {
  const type = nativeType(name, undefined, TUPLE);
  defineGetters(type, Object.fromEntries(fields.map((field, at) => [field, (self: Tuple) => self.items[at]])));
  defineMethods(type, {
    "__repr__(self)": (self: Tuple) =>
      `${name}(${fields.map((field, at) => `${field}=${repr(self.items[at])}`).join(", ")})`,
  });
  return type;
}

/** An exception that belongs to a module, such as `struct.error`. */
export function errorType(module: string): Type {
  const type = new Type("error", [exceptionType("Exception")], "new");
  type.members.set("__module__", module);
  return type;
}
