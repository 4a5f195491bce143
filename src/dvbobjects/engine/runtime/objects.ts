/** Python's values. What they can do is in `types/`, as methods of their types. */

import { HashTable, hashText } from "./hash-table.js";
import { refuse } from "./refusal.js";

/** `None`, `bool`, `int`, `float`, `str` (one byte to a character), and everything else. */
export type Value = null | boolean | bigint | number | string | PyObject | Type;
export type Keywords = ReadonlyMap<string, Value>;

export const NO_KEYWORDS: Keywords = new Map();

/** A table whose keys are mostly names: the attributes of an object, a class or a module. */
export class Table extends HashTable<Value> {
  get(name: string): Value | undefined {
    return this.findName(name)?.value;
  }

  set(name: string, value: Value): void {
    const entry = this.findName(name);
    if (entry) entry.value = value;
    else this.add({ key: name, value, hash: hashText(name), name });
  }

  /** Returns whether the name was there. */
  delete(name: string): boolean {
    const entry = this.findName(name);
    if (entry) this.remove(entry);
    return entry !== undefined;
  }
}

/** For names among which Python has some of its own, so that our order is not its order. */
export function unorderedTable(): Table {
  const table = new Table();
  table.hasKnownOrder = false;
  return table;
}

export class Type {
  members: Table = unorderedTable();
  /** The type and its ancestors, in the order in which they are searched. */
  lineage: Type[];
  /**
   * The attributes that it has in Python and not here, besides those named `__x__`. With "unlisted", any attribute that
   * is not found may be one.
   */
  lacks: readonly string[] | "unlisted" = [];
  /** Whether it belongs to the library, where Python's class may be made in another way. */
  isImitation = false;

  /** @param style "classic" is a Python 2 class that does not derive from `object` */
  constructor(
    readonly name: string,
    readonly bases: readonly Type[],
    readonly style: "native" | "new" | "classic" = "native",
  ) {
    this.lineage = [this, ...new Set(bases.flatMap((base) => base.lineage))];
  }

  lookUp(name: string): Value | undefined {
    for (const type of this.lineage) {
      const member = type.members.get(name);
      if (member !== undefined) return member;
    }
    return undefined;
  }

  derivesFrom(other: Type): boolean {
    return this.lineage.includes(other);
  }
}

export const OBJECT = new Type("object", []);

/** @param lacks names with spaces between them; leave it out if they are not all known */
export function nativeType(name: string, lacks?: string, base: Type = OBJECT): Type {
  const type = new Type(name, [base]);
  type.lacks = lacks?.split(" ") ?? "unlisted";
  return type;
}

export const TYPE = nativeType("type");
const CLASSIC_CLASS = nativeType("classobj");
export const CLASSIC_INSTANCE = nativeType("instance");
export const NONE_TYPE = nativeType("NoneType", "");
export const INT = nativeType("int", "");
export const BOOL = nativeType("bool", "", INT);
export const LONG = nativeType("long", "");
export const FLOAT = nativeType("float", "as_integer_ratio fromhex hex");
export const BASESTRING = nativeType("basestring", "");
export const STR = nativeType("str", "_formatter_field_name_split _formatter_parser", BASESTRING);
export const UNICODE = nativeType(
  "unicode",
  "_formatter_field_name_split _formatter_parser isdecimal isnumeric",
  BASESTRING,
);
export const BYTEARRAY = nativeType("bytearray");
export const TUPLE = nativeType("tuple", "");
export const LIST = nativeType("list", "");
export const DICT = nativeType("dict", "viewitems viewkeys viewvalues");
export const SLICE = nativeType("slice");
export const ITERATOR = nativeType("iterator");
export const GENERATOR = nativeType("generator", undefined, ITERATOR);
export const FUNCTION = nativeType("function");
export const BUILTIN = nativeType("builtin_function_or_method");
export const METHOD = nativeType("instancemethod");
export const STATIC_METHOD = nativeType("staticmethod");
export const CLASS_METHOD = nativeType("classmethod");
export const PROPERTY = nativeType("property");
const MODULE = nativeType("module");

export class PyObject {
  attributes: Table | undefined;

  constructor(readonly type: Type) {
    if (type.style !== "native") this.attributes = new Table();
  }
}

export const NOT_IMPLEMENTED = new PyObject(nativeType("NotImplementedType"));

export class Long extends PyObject {
  constructor(readonly value: bigint) {
    super(LONG);
  }
}

/**
 * An `int`, `float` or `str` that is an object of its own: one of a subclass, or a literal that `is` must recognize.
 * Its operators are looked up in its type, which may have changed them.
 */
export class Boxed extends PyObject {
  constructor(
    readonly value: bigint | number | string,
    type: Type,
  ) {
    super(type);
  }
}

export type Text = string | Unicode | (Boxed & { value: string });

export function unboxed<T extends Value | undefined>(value: T): Exclude<T, Boxed> | Boxed["value"] {
  return value instanceof Boxed ? value.value : (value as Exclude<T, Boxed>);
}

export function plainText(text: Text): string | Unicode {
  return text instanceof Boxed ? text.value : text;
}

/** What `__new__` of `int`, `float` or `str` gives for a type that may be a subclass. */
export function boxedAs(type: Type, value: Boxed["value"]): Value {
  return type.style === "native" ? value : new Boxed(value, type);
}

export class Unicode extends PyObject {
  /** Worked out when first needed, so that adding to a long string does not read it all. */
  private split: string | string[] | undefined;

  /** @param whole for uses that do not count its characters: one above U+FFFF takes two places here, and one in Python */
  constructor(readonly whole: string) {
    super(UNICODE);
  }

  /** One place for each character. */
  get text(): string {
    return typeof this.characters === "string" ? this.whole : refuse("this use of characters above U+FFFF");
  }

  get characters(): string | string[] {
    this.split ??= /[\ud800-\udfff]/.test(this.whole) ? [...this.whole] : this.whole;
    return this.split;
  }
}

export class ByteArray extends PyObject {
  constructor(public items: bigint[]) {
    super(BYTEARRAY);
  }

  /** As a `str`. */
  get text(): string {
    return Buffer.from(this.items.map(Number)).toString("latin1");
  }
}

export class Tuple extends PyObject {
  constructor(
    readonly items: readonly Value[],
    type: Type = TUPLE,
  ) {
    super(type);
  }
}

export class List extends PyObject {
  constructor(
    public items: Value[],
    type: Type = LIST,
  ) {
    super(type);
  }
}

export class Dict extends PyObject {
  constructor(
    readonly table: Table = new Table(),
    type: Type = DICT,
  ) {
    super(type);
  }
}

export class Slice extends PyObject {
  constructor(
    readonly start: Value,
    readonly stop: Value,
    readonly step: Value,
  ) {
    super(SLICE);
  }
}

export class PyIterator extends PyObject {
  constructor(
    readonly source: Iterator<Value>,
    type: Type = ITERATOR,
  ) {
    super(type);
  }
}

export abstract class Callable extends PyObject {
  abstract readonly name: string;
  /** Whether, as a member of a class, it is given the object as its first argument. */
  abstract readonly isMethod: boolean;
  abstract call(values: readonly Value[], keywords: Keywords): Value;
}

/** A function, with the first argument that it will get. `self` is `undefined` for an unbound method. */
export class Method extends PyObject {
  constructor(
    readonly callee: Value,
    readonly self: Value | undefined,
    readonly owner: Type,
  ) {
    super(METHOD);
  }
}

/** A `staticmethod` or `classmethod`. */
export class WrappedFunction extends PyObject {
  constructor(
    type: Type,
    readonly callee: Value,
  ) {
    super(type);
  }
}

export class Property extends PyObject {
  constructor(
    readonly getter: Value,
    readonly setter: Value,
    readonly deleter: Value = null,
  ) {
    super(PROPERTY);
  }
}

/**
 * Where a module comes from: the user; `dvbobjects`; Python's own library, as PyPy has it; or ours, standing in for
 * part of one of Python's.
 */
export type Origin = "user" | "dvbobjects" | "borrowed" | "stand-in";

export class Module extends PyObject {
  override attributes: Table = unorderedTable();
  features: ReadonlySet<string> = new Set();
  /** A module that it took `*` from, and of whose names we have only some. */
  partialImport: string | undefined;

  constructor(
    readonly name: string,
    readonly origin: Origin,
    readonly path: string,
  ) {
    super(MODULE);
    this.attributes.set("__name__", name);
  }

  /** Whether Python's module of this name may have more than this one, or word its errors differently. */
  get isImitation(): boolean {
    return this.origin === "borrowed" || this.origin === "stand-in";
  }
}

export function typeOf(value: Value): Type {
  if (value instanceof PyObject) return value.type;
  if (typeof value === "string") return STR;
  if (typeof value === "bigint") return INT;
  if (typeof value === "number") return FLOAT;
  if (typeof value === "boolean") return BOOL;
  if (value === null) return NONE_TYPE;
  return value.style === "classic" ? CLASSIC_CLASS : TYPE;
}

/** An `int`, or a `long` if it needs more than 64 bits. */
export function makeInteger(value: bigint): bigint | Long {
  return BigInt.asIntN(64, value) === value ? value : new Long(value);
}

/** The value of a `bool`, `int` or `long`. */
export function integerIn(value: Value | undefined): bigint | undefined {
  if (typeof value === "bigint") return value;
  if (typeof value === "boolean") return BigInt(value);
  if (value instanceof Boxed) return integerIn(value.value);
  return value instanceof Long ? value.value : undefined;
}

/** The value of any number. */
export function numberIn(value: Value | undefined): bigint | number | undefined {
  const plain = unboxed(value);
  return typeof plain === "number" ? plain : integerIn(plain);
}

export function isString(value: Value | undefined): value is Text {
  return typeof unboxed(value) === "string" || value instanceof Unicode;
}

export function isAscii(text: string): boolean {
  return !/[^\0-\x7f]/.test(text);
}
