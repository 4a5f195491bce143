/** How to write a Python module in TypeScript. Nothing here knows the engine; `modules.ts` lists the modules. */
import { DataError } from "../core/errors.js";
import type { Host } from "./host.js";

/** A Python value: a `str` is bytes, lists and tuples are arrays, `None` is null, and a bool is 0 or 1. */
export type Value = number | Uint8Array | null | Value[] | Instance;

/** What may be handed to Python. A string goes as UTF-8, and `undefined` as `None`. */
export type Result = Value | string | boolean | undefined | readonly Result[] | Tuple | Float | Map<string, Result>;

export class Tuple {
  constructor(readonly items: readonly Result[]) {}
}

/** A number that stays a float when it is whole. */
export class Float {
  constructor(readonly value: number) {}
}

/** Raises a given built-in exception. Any other `UserError` is a `ValueError`, and a failed system call an `OSError`. */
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
  throw new PythonError("TypeError", `${name} must be a string`);
}

/** For a path or a command, which the system takes as UTF-8. */
export function asText(value: Value | undefined, name: string): string {
  return Buffer.from(asBytes(value, name)).toString();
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
  abstract call(method: string, ...values: Result[]): Value;
  /** Appends to the list in an attribute, in place. */
  abstract append(name: string, value: Result): void;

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
  host: Host;
}

// biome-ignore lint/suspicious/noConfusingVoidType: a function that returns nothing has the type void
export type NativeFunction = (call: Call) => Result | void;
export type NativeMethod = (self: Instance, call: Call) => ReturnType<NativeFunction>;

export interface NativeClass {
  /** By default `DVBobject`, whose constructor and `set()` store their keywords as attributes. */
  base?: NativeClass;
  /** Attributes of the class. */
  defaults?: Record<string, Result>;
  /** If given, the constructor takes these, by position or keyword, and no others. Those in `defaults` are optional. */
  parameters?: readonly string[];
  /** Runs before the constructor stores its arguments: the place to give each object lists of its own. */
  initialize?(self: Instance): void;
  methods?: Record<string, NativeMethod>;
}

export interface NativeModule {
  /** Modules whose names this one passes on. Its own names win, and then those of later modules. */
  includes?: readonly string[];
  /** Modules that it has imported, and so passes on by name. */
  imports?: readonly string[];
  classes?: Record<string, NativeClass>;
  functions?: Record<string, NativeFunction>;
  constants?: Record<string, Result>;
}

/** Modules by their dotted names. A string is Python source. Packages above them exist by themselves. */
export type ModuleSet = Record<string, NativeModule | string>;
