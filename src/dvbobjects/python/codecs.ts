/** Python's names for encodings. */
import { createRequire } from "node:module";
import { PythonError } from "../native.js";

interface Codec {
  encode(text: string): Buffer;
  decode(bytes: Buffer): string;
}

const BUILT_IN: Record<string, BufferEncoding> = {
  utf8: "utf8",
  latin1: "latin1",
  iso88591: "latin1",
  iso885911987: "latin1",
};

export function codecNamed(name: string): Codec {
  const key = name.toLowerCase().replace(/[^a-z\d]/g, "");
  if (Object.hasOwn(BUILT_IN, key)) {
    return { encode: (text) => Buffer.from(text, BUILT_IN[key]), decode: (bytes) => bytes.toString(BUILT_IN[key]) };
  }
  const iconv: typeof import("iconv-lite") = createRequire(import.meta.url)("iconv-lite");
  if (!iconv.encodingExists(key as string)) throw new PythonError("LookupError", `unknown encoding: ${name}`);
  return { encode: (text) => iconv.encode(text, key), decode: (bytes) => iconv.decode(bytes, key) };
}

/**
 * `str.encode` and `str.decode`. The engine has one string type, so bytes are the characters U+0000 to U+00FF.
 * @param errors anything but "strict" lets through what the encoding lacks
 */
export function recode(direction: "encode" | "decode", text: string, encoding = "ascii", errors = "strict"): string {
  const bytes = Buffer.from(text, "latin1");
  if (encoding === "hex" || encoding === "base64") {
    if (direction === "encode") return bytes.toString(encoding) + (encoding === "base64" ? "\n" : "");
    if (encoding === "hex" && !/^([\da-f]{2})*$/i.test(text))
      throw new PythonError("TypeError", "not an even number of hex digits");
    return Buffer.from(text, encoding).toString("latin1");
  }
  const codec = codecNamed(encoding);
  const result = direction === "encode" ? codec.encode(text).toString("latin1") : codec.decode(bytes);
  const sound =
    direction === "encode" ? codec.decode(Buffer.from(result, "latin1")) === text : !result.includes("\ufffd");
  if (!sound && errors === "strict")
    throw new PythonError("ValueError", `'${encoding}' codec can't ${direction} this string`);
  if (errors !== "ignore" || sound) return result;
  if (direction === "decode") return result.replaceAll("\ufffd", "");
  return recode(direction, [...text].filter((one) => codec.decode(codec.encode(one)) === one).join(""), encoding);
}
