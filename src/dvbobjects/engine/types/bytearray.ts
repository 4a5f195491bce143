/** `bytearray`. */
import { call, getAttribute } from "../runtime/access.js";
import { compare, comparisonMethods } from "../runtime/compare.js";
import { raise, refuse, refuseValue } from "../runtime/errors.js";
import { asCharacters, asCount, asInteger, defineMethods, type Natives } from "../runtime/natives.js";
import {
  BYTEARRAY,
  ByteArray,
  integerIn,
  isString,
  NOT_IMPLEMENTED,
  PyIterator,
  Slice,
  type Type,
  Unicode,
  unboxed,
  type Value,
} from "../runtime/objects.js";
import { indexInto, itemsOf, positionsOf } from "../runtime/protocols.js";
import { encode, fromHex } from "./codecs.js";
import { checkedLength, REMOVALS, withSlice } from "./sequences.js";
import { quoted } from "./strings.js";

function fromStr(text: string): ByteArray {
  return new ByteArray(Array.from(text, (byte) => BigInt(byte.charCodeAt(0))));
}

function byteOf(value: Value): bigint {
  const plain = unboxed(value);
  const byte = typeof plain === "string" && plain.length === 1 ? BigInt(plain.charCodeAt(0)) : asInteger(value);
  return byte >= 0n && byte < 256n ? byte : raise("ValueError", "byte must be in range(0, 256)");
}

function bytesOf(source: Value): bigint[] {
  return source instanceof Unicode || integerIn(source) !== undefined
    ? refuseValue(source, "bytes")
    : itemsOf(source).map(byteOf);
}

function textOf(value: Value): string {
  if (value instanceof ByteArray) return value.text;
  const plain = unboxed(value);
  return typeof plain === "string" ? plain : refuseValue(value, "a str or bytearray");
}

function make(_: Type, source: Value = 0n, encoding?: Value): ByteArray {
  if (encoding !== undefined)
    return fromStr(encode(source instanceof Unicode ? source : refuseValue(source, "a unicode"), encoding));
  if (integerIn(source) === undefined) return new ByteArray(bytesOf(source));
  if (asCount(source) < 0) raise("ValueError", "negative count");
  return new ByteArray(new Array(checkedLength(asCount(source))).fill(0n));
}

function extend(self: ByteArray, more: Value): ByteArray {
  for (const byte of bytesOf(more)) self.items.push(byte);
  return self;
}

function* liveBytes(self: ByteArray): Generator<Value> {
  for (let at = 0; at < self.items.length; at++) yield self.items[at];
}

/** Methods that give the same as a `str`'s. */
function borrowedFromStr(): Natives {
  const names = ["decode", "find", "rfind", "count", "startswith", "endswith"];
  const borrow = (name: string) => (self: ByteArray, values: Value[]) =>
    call(
      getAttribute(self.text, name),
      values.map((value) => (integerIn(value) === undefined ? textOf(value) : value)),
    );
  return Object.fromEntries(names.map((name) => [`${name}(self, *values)`, borrow(name)]));
}

export function defineByteArray(): void {
  const repeat = (self: ByteArray, times: Value): Value => fromStr(self.text.repeat(Math.max(asCount(times), 0)));
  defineMethods(BYTEARRAY, {
    ...REMOVALS,
    ...borrowedFromStr(),
    ...comparisonMethods<ByteArray>((operator, self, other) =>
      isString(other) || other instanceof ByteArray ? compare(operator, self.text, textOf(other)) : NOT_IMPLEMENTED,
    ),
    "__new__(type, source?, encoding?)": make,
    "fromhex(digits)"(digits: Value) {
      const text = asCharacters(digits);
      return /^( *[\da-f]{2})* *$/i.test(text)
        ? fromStr(fromHex(text.replaceAll(" ", "")))
        : refuse("faulty hex digits");
    },
    "__str__(self)": (self: ByteArray) => self.text,
    "__repr__(self)": ({ text }: ByteArray) =>
      text.includes("'") ? refuse("showing this bytearray") : `bytearray(b${quoted(text)})`,
    "__len__(self)": (self: ByteArray) => BigInt(self.items.length),
    "__iter__(self)": (self: ByteArray) => new PyIterator(liveBytes(self)),
    "__contains__(self, part)": (self: ByteArray, part: Value) =>
      integerIn(part) === undefined ? self.text.includes(textOf(part)) : self.items.includes(byteOf(part)),
    "__getitem__(self, index)"({ items }: ByteArray, index: Value) {
      if (index instanceof Slice) return new ByteArray(positionsOf(index, items.length).map((at) => items[at]));
      return items[indexInto(items.length, index, "bytearray index out of range")];
    },
    "__setitem__(self, index, value)"(self: ByteArray, index: Value, value: Value) {
      if (index instanceof Slice) self.items = withSlice(self.items, index, bytesOf(value));
      else self.items[indexInto(self.items.length, index, "bytearray index out of range")] = byteOf(value);
    },
    "__add__(self, other)": (self: ByteArray, other: Value) => fromStr(self.text + textOf(other)),
    "__radd__(self, other)": (self: ByteArray, other: Value) => fromStr(textOf(other) + self.text),
    "__iadd__(self, other)": (self: ByteArray, other: Value) => extend(self, textOf(other)),
    "__mul__(self, times)": repeat,
    "__rmul__(self, times)": repeat,
    "__imul__(self, times)": () => refuse("*= of a bytearray"),
    "append(self, byte)": (self: ByteArray, byte: Value) => void self.items.push(byteOf(byte)),
    "extend(self, more)": (self: ByteArray, more: Value) => void extend(self, more),
    "insert(self, index, byte)": (self: ByteArray, index: Value, byte: Value) =>
      void self.items.splice(asCount(index), 0, byteOf(byte)),
    "join(self, parts)": (self: ByteArray, parts: Value) => fromStr(itemsOf(parts).map(textOf).join(self.text)),
  });
  BYTEARRAY.members.set("__hash__", null);
}
