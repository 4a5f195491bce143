/** How the classes of `dvbobjects` are declared. Nothing here knows which Python runs the script. */
import { DataError } from "../core/errors.js";
import type { Files } from "./files.js";

/**
 * A Python value: a byte string is bytes, lists and tuples are arrays, `None` is null, and a bool is 0 or 1. Unicode
 * text is bytes too if it is ASCII, and otherwise a string, which is good only as a path.
 */
export type Value = number | Uint8Array | string | null | Value[] | Instance;

/** What may be handed to Python. `undefined` goes as `None`. */
export type Result = number | Float | Uint8Array | undefined;

/** A class's attribute or a module's constant. A string goes as bytes. */
export type Constant = number | string | Uint8Array | null | [];

/** Deeper than any table, and the end of a list that holds itself. */
export const MAX_LIST_DEPTH = 100;

/** A number that stays a float when it is whole. */
export class Float {
  constructor(readonly value: number) {}
}

/**
 * Raises a given built-in exception. Any other `UserError` is a `ValueError`, or an `IOError` if it is about a file.
 */
export class PythonError extends DataError {
  constructor(
    readonly type: string,
    message: string,
  ) {
    super(message);
  }
}

export function asNumber(value: Value | undefined, name: string): number {
  if (typeof value === "number") return value;
  throw new PythonError("TypeError", `${name} must be a number`);
}

export function asBytes(value: Value | undefined, name: string): Uint8Array {
  if (value instanceof Uint8Array) return value;
  if (typeof value === "string") throw new PythonError("ValueError", `${name} is Unicode; encode() it first`);
  throw new PythonError("TypeError", `${name} must be a string`);
}

/** For a path or a command, which the system takes as UTF-8. */
export function asText(value: Value | undefined, name: string): string {
  return typeof value === "string" ? value : Buffer.from(asBytes(value, name)).toString();
}

export function asList(value: Value | undefined, name: string): Value[] {
  if (Array.isArray(value)) return value;
  throw new PythonError("TypeError", `${name} must be a list`);
}

/** A Python object. Attributes are read when they are asked for, so they are always current. */
export abstract class Instance {
  abstract readonly className: string;

  /** An attribute of the object or its class, or `undefined`. */
  abstract find(name: string): Value | undefined;
  abstract set(name: string, value: Result): void;
  abstract call(method: string): Value;

  get(name: string): Value {
    const value = this.find(name);
    if (value === undefined) throw new PythonError("AttributeError", `${this.place(name)} is missing`);
    return value;
  }

  /** An unsigned integer that must fit its field. */
  uint(name: string, bits: number): number {
    const value = Math.trunc(asNumber(this.get(name), this.place(name)));
    if (value >= 0 && value < 2 ** bits) return value;
    throw new DataError(`${this.place(name)}: ${value} is not a whole number from 0 to ${2 ** bits - 1}`);
  }

  bytes(name: string): Uint8Array {
    return asBytes(this.get(name), this.place(name));
  }

  list(name: string): Value[] {
    return asList(this.get(name), this.place(name));
  }

  /** The `pack()` of each object in a list. */
  packEach(name: string): Uint8Array[] {
    return this.list(name).map((item, index) => packed(item, `${this.place(name)}[${index}]`));
  }

  /** What errors call an attribute. */
  place(name: string): string {
    return `${this.className}.${name}`;
  }
}

export function packed(item: Value, name: string): Uint8Array {
  if (item instanceof Instance) return asBytes(item.call("pack"), `${item.className}.pack()`);
  throw new PythonError("TypeError", `${name} must be an object with a pack() method`);
}

export interface Call {
  values: Value[];
  keywords: Record<string, Value>;
  files: Files;
}

export type NativeFunction = (call: Call) => Result;
export type NativeMethod = (self: Instance, call: Call) => Result;

export interface NativeClass {
  /** By default `DVBobject`, whose constructor and `set()` store their keywords as attributes. */
  base?: "Descriptor" | "Section";
  /** Attributes of the class. */
  defaults?: Record<string, Constant>;
  /** If given, the constructor takes these, by position or keyword, and no others. */
  parameters?: readonly string[];
  /** Attributes that start as an empty list of each object's own. */
  lists?: readonly string[];
  /** Methods that append their argument to a list, and the name of that list. */
  adders?: Record<string, string>;
  methods?: Record<string, NativeMethod>;
}

export interface NativeModule {
  /** Modules whose names this one passes on. Its own names win, and then those of later modules. */
  includes?: readonly string[];
  /** Modules that it imports, and so passes on by name. */
  imports?: readonly string[];
  classes?: Record<string, NativeClass>;
  functions?: Record<string, NativeFunction>;
  constants?: Record<string, Constant>;
}

/** Modules by their dotted names. Packages above them exist by themselves. */
export type ModuleSet = Record<string, NativeModule>;
