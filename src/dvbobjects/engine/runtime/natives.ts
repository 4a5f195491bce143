/** How to write Python's functions and methods in TypeScript. */
import { raise, raiseReworded, refuse, refuseValue } from "./errors.js";
import {
  BUILTIN,
  ByteArray,
  Callable,
  CLASS_METHOD,
  integerIn,
  isAscii,
  type Keywords,
  numberIn,
  Property,
  type Type,
  Unicode,
  unboxed,
  type Value,
  WrappedFunction,
} from "./objects.js";

// biome-ignore lint/suspicious/noConfusingVoidType: a function that returns nothing has the type void
type Body = (...values: never[]) => Value | undefined | void;

/**
 * Functions by their signatures, such as `"split(self, sep?, count?)"`. A parameter with `?` is optional, and one with
 * `=` may also be given by keyword; both are `undefined` when left out. `*x` is an array and `**x` a map.
 */
export type Natives = Record<string, Body>;

export class NativeFunction extends Callable {
  readonly name: string;
  private readonly parameters: string[];

  constructor(
    signature: string,
    private readonly body: Body,
  ) {
    super(BUILTIN);
    const [name, ...parameters] = signature.split(/[(), ]+/).filter(Boolean);
    this.name = name;
    this.parameters = parameters;
  }

  get isMethod(): boolean {
    return this.parameters[0] === "self";
  }

  call(values: readonly Value[], keywords: Keywords): Value {
    let valuesLeft = values.length;
    let keywordsLeft = keywords.size;
    const given = this.parameters.map((parameter, index) => {
      if (parameter.startsWith("**")) {
        keywordsLeft = 0;
        return keywords;
      }
      if (parameter.startsWith("*")) {
        valuesLeft = 0;
        return values.slice(index);
      }
      if (valuesLeft > 0) {
        valuesLeft--;
        return values[index];
      }
      if (!/[?=]$/.test(parameter)) refuse(`${this.name}() without its argument ${parameter} by position`);
      const named = parameter.endsWith("=") ? keywords.get(parameter.slice(0, -1)) : undefined;
      if (named !== undefined) keywordsLeft--;
      return named;
    });
    if (valuesLeft > 0 || keywordsLeft > 0) refuse(`${this.name}() with these arguments`);
    return this.body(...(given as never[])) ?? null;
  }
}

export function nativeFunctions(natives: Natives): Record<string, Value> {
  const functions = Object.entries(natives).map(([signature, body]) => new NativeFunction(signature, body));
  return Object.fromEntries(functions.map((made) => [made.name, made]));
}

export function defineMethods(type: Type, natives: Natives): void {
  for (const [name, method] of Object.entries(nativeFunctions(natives))) type.members.set(name, method);
}

export function defineClassMethod(type: Type, signature: string, body: Body): void {
  const method = new NativeFunction(signature, body);
  type.members.set(method.name, new WrappedFunction(CLASS_METHOD, method));
}

/** Attributes that can only be read. */
export function defineGetters(type: Type, getters: Record<string, (self: never) => Value>): void {
  for (const [name, getter] of Object.entries(getters)) {
    type.members.set(name, new Property(new NativeFunction(`${name}(self)`, getter), null));
  }
}

export function asInteger(value: Value | undefined): bigint {
  return integerIn(value) ?? refuseValue(value, "an integer");
}

/** An integer that counts or indexes something. */
export function asCount(value: Value | undefined): number {
  const integer = asInteger(value);
  return BigInt.asIntN(64, integer) === integer ? Number(integer) : refuse("so large a count or index");
}

export function asFloat(value: Value | undefined): number {
  const float = Number(numberIn(value) ?? refuseValue(value, "a number"));
  if (integerIn(value) !== undefined && !Number.isFinite(float))
    raise("OverflowError", "long int too large to convert to float");
  return float;
}

/** The characters of a `str` or `unicode`, with no conversion. */
export function asCharacters(value: Value | undefined): string {
  const plain = unboxed(value);
  if (typeof plain === "string") return plain;
  return value instanceof Unicode ? value.text : refuseValue(value, "a string");
}

/** Where Python wants a `str`, it takes a `unicode` that is ASCII. */
export function asStr(value: Value | undefined): string {
  if (value instanceof Unicode && !isAscii(value.whole)) {
    raiseReworded("UnicodeEncodeError", "'ascii' codec can't encode this unicode string; encode() it first");
  }
  return asCharacters(value);
}

export function asBuffer(value: Value | undefined): string {
  return value instanceof ByteArray ? value.text : asStr(value);
}

/** Where Python wants a `unicode`, it takes a `str` that is ASCII. */
export function asUnicodeText(value: Value | undefined): string {
  const text = asCharacters(value);
  const at = value instanceof Unicode ? -1 : text.search(/[\x80-\xff]/);
  if (at < 0) return text;
  const byte = text.charCodeAt(at).toString(16);
  return raiseReworded(
    "UnicodeDecodeError",
    `'ascii' codec can't decode byte 0x${byte} in position ${at}; decode() it first`,
  );
}

/** `asUnicodeText`, for a use that does not count characters. */
export function asWholeText(value: Value | undefined): string {
  return value instanceof Unicode ? value.whole : asUnicodeText(value);
}

export function makeUnicode(text: string): Unicode {
  return /\p{Surrogate}/u.test(text) ? refuse("half of a surrogate pair") : new Unicode(text);
}

/** The `str` that holds some text as UTF-8. */
export function utf8Str(text: string): string {
  return Buffer.from(text).toString("latin1");
}
