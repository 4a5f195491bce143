/** `struct`. Native formats are those of 64-bit little-endian Linux. */
import { callSpecial } from "../runtime/access.js";
import { raise, raiseReworded, refuse, refuseValue } from "../runtime/errors.js";
import { asBuffer, asCount, asFloat, asInteger, asStr, nativeFunctions } from "../runtime/natives.js";
import { integerIn, isString, makeInteger, Tuple, unboxed, type Value } from "../runtime/objects.js";
import { isTrue } from "../runtime/protocols.js";
import { truncate } from "../types/numbers.js";
import { errorType, type NativeModule } from "./context.js";

const ERROR = errorType("struct");
const SIZES: Record<string, number> = { x: 1, c: 1, s: 1, "?": 1, b: 1, h: 2, i: 4, l: 4, q: 8, f: 4, d: 8 };
const MAX_SIZE = 1 << 28;

interface Slot {
  letter: string;
  at: number;
  size: number;
}

interface Layout {
  slots: Slot[];
  size: number;
  isLittleEndian: boolean;
}

function layOut(value: Value): Layout {
  const format = asStr(value);
  const isNative = !/^[!<>=]/.test(format);
  const fields = format.replace(/^[!<>=@]/, "");
  if (/[pP\0]|\d\s*$/.test(fields)) refuse(`the format "${format}"`);
  if (!/^(\s|\d*[xcs?bBhHiIlLqQfd])*$/.test(fields)) raise(ERROR, "bad char in struct format");
  const slots: Slot[] = [];
  let at = 0;
  for (const [, digits, letter] of fields.matchAll(/(\d*)([^\d\s])/g)) {
    const count = digits ? Number(digits) : 1;
    const size = isNative && /l/i.test(letter) ? 8 : SIZES[letter.toLowerCase()];
    if (isNative) at = Math.ceil(at / size) * size;
    if (at + count * size > MAX_SIZE) refuse(`a format of more than ${MAX_SIZE} bytes`);
    if (letter === "s") slots.push({ letter, at, size: count });
    else if (letter !== "x")
      for (let index = 0; index < count; index++) slots.push({ letter, at: at + index * size, size });
    at += count * size;
  }
  return { slots, size: at, isLittleEndian: !/^[!>]/.test(format) };
}

function integerFor(value: Value): bigint {
  if (typeof value === "number") return truncate(value);
  if (value === null || isString(value)) raise(ERROR, "cannot convert argument to integer");
  return integerIn(value) ?? asInteger(callSpecial(value, "__int__") ?? value);
}

function isSigned(letter: string): boolean {
  return letter === letter.toLowerCase();
}

/** Big-endian. */
function encodeNumber({ letter, size }: Slot, value: Value): Buffer {
  const bytes = Buffer.alloc(size);
  if (letter === "?") {
    bytes[0] = Number(isTrue(value));
  } else if (letter === "f" || letter === "d") {
    const float = asFloat(value);
    if (!Number.isFinite(letter === "f" ? Math.fround(float) : float)) refuse(`packing ${float}`);
    bytes[letter === "f" ? "writeFloatBE" : "writeDoubleBE"](float);
  } else {
    const integer = integerFor(value);
    const span = 1n << BigInt(8 * size);
    const [min, max] = isSigned(letter) ? [-span / 2n, span / 2n - 1n] : [0n, span - 1n];
    if (integer < min || integer > max)
      raiseReworded(ERROR, `'${letter}' format requires ${min} <= number <= ${max}, not ${integer}`);
    bytes.write(
      BigInt.asUintN(8 * size, integer)
        .toString(16)
        .padStart(2 * size, "0"),
      "hex",
    );
  }
  return bytes;
}

function decodeNumber({ letter, size }: Slot, bytes: Buffer): Value {
  if (letter === "?") return bytes[0] !== 0;
  if (letter === "f" || letter === "d") return letter === "f" ? bytes.readFloatBE() : bytes.readDoubleBE();
  const integer = BigInt(`0x${bytes.toString("hex")}`);
  return makeInteger(isSigned(letter) ? BigInt.asIntN(8 * size, integer) : integer);
}

function pack(format: Value, values: Value[]): string {
  const { slots, size, isLittleEndian } = layOut(format);
  if (values.length !== slots.length)
    raise(ERROR, `pack expected ${slots.length} items for packing (got ${values.length})`);
  const result = Buffer.alloc(size);
  for (const [index, slot] of slots.entries()) {
    const value = unboxed(values[index]);
    if (slot.letter === "s" || slot.letter === "c") {
      if (typeof value !== "string" || (slot.letter === "c" && value.length !== 1))
        refuseValue(value, `a str for '${slot.letter}'`);
      result.write(value, slot.at, slot.size, "latin1");
    } else {
      const bytes = encodeNumber(slot, value);
      result.set(isLittleEndian ? bytes.reverse() : bytes, slot.at);
    }
  }
  return result.toString("latin1");
}

function unpack(format: Value, data: string): Tuple {
  const { slots, size, isLittleEndian } = layOut(format);
  if (data.length !== size) raise(ERROR, `unpack requires a string argument of length ${size}`);
  const values = slots.map((slot) => {
    const part = data.slice(slot.at, slot.at + slot.size);
    if (slot.letter === "s" || slot.letter === "c") return part;
    const bytes = Buffer.from(part, "latin1");
    return decodeNumber(slot, isLittleEndian ? bytes.reverse() : bytes);
  });
  return new Tuple(values);
}

export const struct: NativeModule = () => ({
  error: ERROR,
  ...nativeFunctions({
    "calcsize(format)": (format: Value) => BigInt(layOut(format).size),
    "pack(format, *values)": pack,
    "unpack(format, data)": (format: Value, data: Value) => unpack(format, asBuffer(data)),
    "unpack_from(format, buffer, offset=)"(format: Value, data: Value, offset: Value = 0n) {
      const { size } = layOut(format);
      const rest = asBuffer(data).slice(asCount(offset));
      return rest.length < size
        ? raiseReworded(ERROR, `unpack_from requires at least ${size} bytes`)
        : unpack(format, rest.slice(0, size));
    },
  }),
});
