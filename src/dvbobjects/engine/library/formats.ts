/** `binascii`, and a fast reader for `json`, whose own is written in Python. */
import { isUtf8 } from "node:buffer";
import { putEntry } from "../runtime/keys.js";
import { asBuffer, makeUnicode, nativeFunctions } from "../runtime/natives.js";
import { Dict, List, makeInteger, NOT_IMPLEMENTED, Unicode, type Value } from "../runtime/objects.js";
import { fromBase64, fromHex, toBase64, toHex } from "../types/codecs.js";
import type { NativeModule } from "./context.js";

const hexlify = (data: Value): string => toHex(asBuffer(data));
const unhexlify = (digits: Value): string => fromHex(asBuffer(digits));

export const binascii: NativeModule = () =>
  nativeFunctions({
    "hexlify(data)": hexlify,
    "b2a_hex(data)": hexlify,
    "unhexlify(digits)": unhexlify,
    "a2b_hex(digits)": unhexlify,
    "b2a_base64(data)": (data: Value) => `${toBase64(asBuffer(data))}\n`,
    "a2b_base64(text)": (text: Value) => fromBase64(asBuffer(text)),
  });

export const base64: NativeModule = () =>
  nativeFunctions({
    "b64encode(data)": (data: Value) => toBase64(asBuffer(data)),
    "b64decode(text)": (text: Value) => fromBase64(asBuffer(text)),
  });

/** `JSON.parse` would round long integers, and lose the order of keys and the point of `1.0`. */
function readValue(tokens: Iterator<RegExpExecArray>, token: string = tokens.next().value[0]): Value {
  if (token.startsWith('"')) return makeUnicode(JSON.parse(token));
  if (/^-?\d+$/.test(token)) return makeInteger(BigInt(token));
  if (token !== "[" && token !== "{") return JSON.parse(token);
  const items: Value[] = [];
  for (let next = tokens.next().value[0]; next !== "]" && next !== "}"; next = tokens.next().value[0])
    items.push(readValue(tokens, next));
  if (token === "[") return new List(items);
  const dict = new Dict();
  for (let at = 0; at < items.length; at += 2) putEntry(dict.table, items[at], items[at + 1]);
  return dict;
}

/** Gives `NotImplemented` for anything but sound JSON, which leaves the errors to `json` itself. */
function readJson(source: Value): Value {
  const bytes = source instanceof Unicode ? Buffer.from(source.whole) : Buffer.from(asBuffer(source), "latin1");
  const text = bytes.toString();
  try {
    JSON.parse(text);
  } catch {
    return NOT_IMPLEMENTED;
  }
  return isUtf8(bytes) ? readValue(text.matchAll(/"[^"\\]*(?:\\.[^"\\]*)*"|[[\]{}]|[^\s,:[\]{}]+/g)) : NOT_IMPLEMENTED;
}

export const jsonReader: NativeModule = () => nativeFunctions({ "read(text)": readJson });
