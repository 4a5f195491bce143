/** Python's `struct`. Native formats are those of 64-bit little-endian Linux. */
import {
  asBytes,
  asNumber,
  asText,
  Float,
  type NativeModule,
  PythonError,
  type Result,
  Tuple,
  type Value,
} from "../native.js";

const SIZES: Record<string, number> = { x: 1, c: 1, s: 1, "?": 1, b: 1, h: 2, i: 4, l: 4, q: 8, f: 4, d: 8 };
const MAX_SIZE = 1 << 24;

interface Slot {
  letter: string;
  at: number;
  size: number;
}

function refusal(problem: string): PythonError {
  return new PythonError("ValueError", `struct: ${problem}`);
}

function layOut(value: Value): { slots: Slot[]; size: number; little: boolean } {
  const format = asText(value, "the format");
  const isNative = !/^[!<>=]/.test(format);
  const slots: Slot[] = [];
  let at = 0;
  for (const [, digits, letter] of format.replace(/^[!<>=@]|\s/g, "").matchAll(/(\d*)(\D|$(?<=\d))/g)) {
    if (!/^[xcs?bBhHiIlLqQfd]$/.test(letter)) throw refusal(`bad character in the format "${format}"`);
    const count = digits ? Number(digits) : 1;
    const size = isNative && /l/i.test(letter) ? 8 : SIZES[letter.toLowerCase()];
    if (isNative) at = Math.ceil(at / size) * size;
    if (at + count * size > MAX_SIZE) throw refusal(`the format is above the limit of ${MAX_SIZE} bytes`);
    if (letter === "s") slots.push({ letter, at, size: count });
    else if (letter !== "x") for (let i = 0; i < count; i++) slots.push({ letter, at: at + i * size, size });
    at += count * size;
  }
  return { slots, size: at, little: !/^[!>]/.test(format) };
}

/** Big-endian. */
function encode({ letter, size }: Slot, value: Value): Uint8Array {
  const bytes = Buffer.alloc(size);
  if (letter === "s" || letter === "c") return Buffer.concat([asBytes(value, `the argument for '${letter}'`)], size);
  const number = asNumber(value, `the argument for '${letter}'`);
  if (letter === "f") bytes.writeFloatBE(number);
  else if (letter === "d") bytes.writeDoubleBE(number);
  else if (letter === "?") bytes[0] = Number(number !== 0);
  else {
    const span = Math.min(256 ** size, 2 ** 54);
    const [min, max] = letter < "a" ? [0, Math.min(span - 1, Number.MAX_SAFE_INTEGER)] : [-span / 2, span / 2 - 1];
    const whole = Math.trunc(number);
    if (!(whole >= min && whole <= max)) throw refusal(`'${letter}' takes ${min} to ${max}, not ${number}`);
    for (let i = 0; i < size; i++) bytes[size - 1 - i] = Math.floor(whole / 256 ** i) % 256;
  }
  return bytes;
}

function decode({ letter, size }: Slot, bytes: Buffer): Result {
  if (letter === "s" || letter === "c") return bytes;
  if (letter === "f" || letter === "d") return new Float(letter === "f" ? bytes.readFloatBE() : bytes.readDoubleBE());
  if (letter === "?") return bytes[0] !== 0;
  if (size < 8) return letter < "a" ? bytes.readUIntBE(0, size) : bytes.readIntBE(0, size);
  const number = Number(letter < "a" ? bytes.readBigUInt64BE() : bytes.readBigInt64BE());
  if (!Number.isSafeInteger(number)) throw refusal("numbers above 53 bits are not supported");
  return number;
}

export const struct: NativeModule = {
  functions: {
    calcsize: ({ values }) => layOut(values[0]).size,
    pack({ values: [format, ...values] }) {
      const { slots, size, little } = layOut(format);
      if (values.length !== slots.length)
        throw refusal(`the format takes ${slots.length} values, not ${values.length}`);
      const result = new Uint8Array(size);
      slots.forEach((slot, index) => {
        const bytes = encode(slot, values[index]);
        result.set(little && slot.letter !== "s" ? bytes.reverse() : bytes, slot.at);
      });
      return result;
    },
    unpack({ values: [format, data] }) {
      const { slots, size, little } = layOut(format);
      const bytes = asBytes(data, "the data");
      if (bytes.length !== size) throw refusal(`the format takes ${size} bytes, not ${bytes.length}`);
      return new Tuple(
        slots.map((slot) => {
          const part = Buffer.from(bytes.subarray(slot.at, slot.at + slot.size));
          return decode(slot, little && slot.letter !== "s" ? part.reverse() : part);
        }),
      );
    },
  },
};
