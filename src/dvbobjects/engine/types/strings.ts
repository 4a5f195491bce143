/** `str` and `unicode`. They share their methods; where the two meet, the `str` is read as ASCII. */
import { compare, comparisonMethods } from "../runtime/compare.js";
import { raise, raiseReworded, refuse, refuseValue, unless } from "../runtime/errors.js";
import {
  asCharacters,
  asCount,
  asStr,
  asUnicodeText,
  asWholeText,
  defineMethods,
  makeUnicode,
  type Natives,
} from "../runtime/natives.js";
import {
  BASESTRING,
  ByteArray,
  boxedAs,
  integerIn,
  isString,
  type Keywords,
  List,
  NOT_IMPLEMENTED,
  plainText,
  Slice,
  STR,
  type Text,
  Tuple,
  type Type,
  typeOf,
  UNICODE,
  Unicode,
  type Value,
} from "../runtime/objects.js";
import {
  boundsOf,
  getItem,
  indexInto,
  isFullyKnown,
  isSet,
  isTrue,
  itemsOf,
  positionsOf,
  toStr,
  toUnicode,
} from "../runtime/protocols.js";
import { type Alphabet, ASCII, CASE_CHANGES, KIND_TESTS, UNICODE_ALPHABET } from "./alphabets.js";
import { braceFormat } from "./brace-format.js";
import { decode, encode, escapeOf } from "./codecs.js";
import { percentFormat } from "./percent-format.js";

/** Some strings, brought to one type. */
interface Operands {
  texts: string[];
  alphabet: Alphabet;
  /** Makes a string of that type. */
  make(text: string): Text;
}

/** @param read `asWholeText` where characters are not counted */
function operands(values: readonly Value[], read = asUnicodeText): Operands {
  if (!values.some((value) => value instanceof Unicode)) {
    return { texts: values.map(asCharacters), alphabet: ASCII, make: (text) => text };
  }
  return { texts: values.map(read), alphabet: UNICODE_ALPHABET, make: (text) => new Unicode(text) };
}

/** A string of the same type as another. */
export function stringLike(model: Value, text: string): Text {
  return model instanceof Unicode ? new Unicode(text) : text;
}

export function quoted(text: string): string {
  const quote = text.includes("'") && !text.includes('"') ? '"' : "'";
  const named: Record<string, string> = { "\t": "\\t", "\n": "\\n", "\r": "\\r", "\\": "\\\\", [quote]: `\\${quote}` };
  return (
    quote + text.replace(/[^ -~]|['"\\]/g, (one) => named[one] ?? (`'"`.includes(one) ? one : escapeOf(one))) + quote
  );
}

function charactersOf(self: Text): string | string[] {
  return self instanceof Unicode ? self.characters : asCharacters(self);
}

function item(self: Text, index: Value): Text {
  const text = charactersOf(self);
  if (!(index instanceof Slice))
    return stringLike(self, text[indexInto(text.length, index, "string index out of range")]);
  const { start, stop, step } = boundsOf(index, text.length);
  if (step === 1 && typeof text === "string") return stringLike(self, text.slice(start, stop));
  return stringLike(
    self,
    positionsOf(index, text.length)
      .map((at) => text[at])
      .join(""),
  );
}

function concatenate(self: Text, other: Value): Value {
  if (!isString(other)) return NOT_IMPLEMENTED;
  const { texts, make } = operands([self, other], asWholeText);
  return make(texts[0] + texts[1]);
}

function repeat(self: Text, times: Value): Value {
  if (integerIn(times) === undefined) return NOT_IMPLEMENTED;
  return stringLike(self, asCharacters(self).repeat(Math.max(asCount(times), 0)));
}

export function joinStrings(self: Text, iterable: Value): Text {
  const items = itemsOf(iterable);
  const at = items.findIndex((one) => !isString(one));
  if (at >= 0) {
    if (!isFullyKnown(items[at])) refuseValue(items[at], "a string");
    const isPlain = typeOf(items[at]).style === "native" && ![self, ...items].some((one) => one instanceof Unicode);
    (isPlain ? raise : raiseReworded)(
      "TypeError",
      `sequence item ${at}: expected string, ${typeOf(items[at]).name} found`,
    );
  }
  if (items.length === 1 && !(self instanceof Unicode) && typeOf(items[0]).style === "native") return items[0] as Text;
  const { texts, make } = operands([self, ...items], asWholeText);
  return make(texts.slice(1).join(texts[0]));
}

/** The part of a text that `find` and its kin search, or `undefined` if it starts after its end. */
function region(self: Text, part: Value, start: Value = null, end: Value = null) {
  const [text, wanted] = operands([self, part]).texts;
  const bounds = boundsOf(new Slice(start, end, null), text.length);
  const startsBeyond = bounds.start > bounds.stop || (start !== null && asCount(start) > text.length);
  return startsBeyond ? undefined : { text: text.slice(bounds.start, bounds.stop), wanted, offset: bounds.start };
}

type Search = (self: Text, part: Value, start?: Value, end?: Value) => bigint;

function finder(direction: "indexOf" | "lastIndexOf"): Search {
  return (self, part, start, end) => {
    const searched = region(self, part, start, end);
    const at = searched?.text[direction](searched.wanted) ?? -1;
    return BigInt(searched && at >= 0 ? searched.offset + at : -1);
  };
}

function insisting(find: Search): Search {
  return (...values) => {
    const at = find(...values);
    return at < 0n ? raise("ValueError", "substring not found") : at;
  };
}

const count: Search = (self, part, start, end) => {
  const searched = region(self, part, start, end);
  if (!searched) return 0n;
  return BigInt(searched.wanted === "" ? searched.text.length + 1 : searched.text.split(searched.wanted).length - 1);
};

function edgeTest(edge: "startsWith" | "endsWith") {
  return (self: Text, parts: Value, start?: Value, end?: Value): boolean =>
    (parts instanceof Tuple ? parts.items : [parts]).some((part) => {
      const searched = region(self, part, start, end);
      if (!searched && asCharacters(part) === "") refuse("an empty string beyond the end of another");
      return searched?.text[edge](searched.wanted) ?? false;
    });
}

function stripper(...sides: ("start" | "end")[]) {
  return (self: Text, characters: Value = null): Text => {
    const { texts, alphabet, make } =
      characters === null ? operands([self], asWholeText) : operands([self, characters]);
    const [text, unwanted] = texts;
    const space = new RegExp(`[${alphabet.spaces}]`);
    const isUnwanted = (one: string): boolean => (unwanted === undefined ? space.test(one) : unwanted.includes(one));
    let start = 0;
    let end = text.length;
    while (sides.includes("start") && start < end && isUnwanted(text[start])) start++;
    while (sides.includes("end") && start < end && isUnwanted(text[end - 1])) end--;
    return make(text.slice(start, end));
  };
}

function limitOf(given: Value = -1n): number {
  return asCount(given) < 0 ? Number.POSITIVE_INFINITY : asCount(given);
}

function splitAt(text: string, separator: string, limit: number): string[] {
  if (separator === "") raise("ValueError", "empty separator");
  const parts = text.split(separator);
  return parts.length > limit + 1 ? [...parts.slice(0, limit), parts.slice(limit).join(separator)] : parts;
}

function splitWords(text: string, { spaces }: Alphabet, limit: number): string[] {
  const words = [...text.matchAll(new RegExp(`[^${spaces}]+`, "g"))];
  const parts = words.slice(0, limit).map(([word]) => word);
  return words.length > limit ? [...parts, text.slice(words[limit].index)] : parts;
}

function mirrored(text: string): string {
  return text.split("").reverse().join("");
}

function splitter(from: "start" | "end") {
  const turned = (text: string): string => (from === "end" ? mirrored(text) : text);
  return (self: Text, separator: Value = null, limit?: Value): List => {
    const { texts, alphabet, make } = operands(separator === null ? [self] : [self, separator], asWholeText);
    const [text, mark] = texts.map(turned);
    const parts = mark === undefined ? splitWords(text, alphabet, limitOf(limit)) : splitAt(text, mark, limitOf(limit));
    return new List((from === "end" ? parts.reverse() : parts).map((part) => make(turned(part))));
  };
}

function partitioner(direction: "indexOf" | "lastIndexOf") {
  return (self: Text, separator: Value): Tuple => {
    const { texts, make } = operands([self, separator]);
    const [text, mark] = texts;
    if (mark === "") raise("ValueError", "empty separator");
    const at = text[direction](mark);
    if (at < 0) return new Tuple((direction === "indexOf" ? [text, "", ""] : ["", "", text]).map(make));
    return new Tuple([text.slice(0, at), mark, text.slice(at + mark.length)].map(make));
  };
}

function splitLines(self: Text, keepsEnds?: Value): List {
  const { texts, alphabet, make } = operands([self]);
  const lines: string[] = [];
  let start = 0;
  for (const end of texts[0].matchAll(alphabet.lineEnd)) {
    lines.push(texts[0].slice(start, end.index) + (isSet(keepsEnds) ? end[0] : ""));
    start = end.index + end[0].length;
  }
  if (start < texts[0].length) lines.push(texts[0].slice(start));
  return new List(lines.map(make));
}

function replace(self: Text, old: Value, replacement: Value, limit?: Value): Text {
  const { texts, make } = operands([self, old, replacement], isTrue(old) ? asWholeText : asUnicodeText);
  if (texts[0] === "" && texts[1] === "") refuse("replacing nothing in an empty string");
  let left = limitOf(limit);
  return make(texts[0].replaceAll(texts[1], (found) => (left-- > 0 ? texts[2] : found)));
}

/** @param before how much of the spare room goes in front */
function padder(before: (room: number, width: number) => number) {
  return (self: Text, width: Value, fill: Value = " "): Text => {
    const { texts, make } = operands([self, fill]);
    if (texts[1].length !== 1 || (fill instanceof Unicode && !(self instanceof Unicode)))
      refuse("such a fill character");
    const room = Math.max(asCount(width) - texts[0].length, 0);
    const lead = before(room, asCount(width));
    return make(texts[1].repeat(lead) + texts[0] + texts[1].repeat(room - lead));
  };
}

function zeroFill(self: Text, width: Value): Text {
  const [, sign, digits] = /^([-+]?)(.*)$/s.exec(asCharacters(self)) as RegExpExecArray;
  return stringLike(self, sign + digits.padStart(asCount(width) - sign.length, "0"));
}

function expandTabs(self: Text, size: Value = 8n): Text {
  const width = asCount(size);
  const spaces = (column: number): string => (width > 0 ? " ".repeat(width - (column % width)) : "");
  const expand = (line: string): string => line.split("\t").reduce((done, part) => done + spaces(done.length) + part);
  return stringLike(self, asCharacters(self).replace(/[^\r\n]+/g, expand));
}

function translateBytes(self: Text, table: Value, unwanted: Value = ""): string {
  if (table instanceof Unicode || unwanted instanceof Unicode) refuse("translating a str by a unicode");
  if (table !== null && asStr(table).length !== 256)
    raise("ValueError", "translation table must be 256 characters long");
  const kept = asStr(self)
    .split("")
    .filter((byte) => !asStr(unwanted).includes(byte));
  return kept.map((byte) => (table === null ? byte : asStr(table)[byte.charCodeAt(0)])).join("");
}

function translateCharacters(self: Unicode, table: Value): Unicode {
  const translated = self.text.replace(/./gs, (character) => {
    const found = unless("LookupError", () => getItem(table, BigInt(character.charCodeAt(0))));
    if (found === undefined || found === null) return found === null ? "" : character;
    return found instanceof Unicode ? found.text : String.fromCodePoint(asCount(found));
  });
  return makeUnicode(translated);
}

function letterMethods(): Natives {
  const methods: Natives = {};
  for (const [name, change] of Object.entries(CASE_CHANGES)) {
    methods[`${name}(self)`] = (self: Text) => {
      const { texts, alphabet, make } = operands([self]);
      return make(texts[0].replace(/./gs, (_, at) => change(alphabet, texts[0], at)));
    };
  }
  for (const [name, test] of Object.entries(KIND_TESTS)) {
    methods[`${name}(self)`] = (self: Text) => {
      const { texts, alphabet } = operands([self]);
      return texts[0] !== "" && test(texts[0].split("").map(alphabet.kindOf));
    };
  }
  return methods;
}

const SHARED: Natives = {
  "__len__(self)": (self: Text) => BigInt(charactersOf(self).length),
  "__getitem__(self, index)": item,
  "__add__(self, other)": concatenate,
  "__mul__(self, times)": repeat,
  "__rmul__(self, times)": repeat,
  "__mod__(self, values)": (self: Text, values: Value) => percentFormat(plainText(self), values),
  ...comparisonMethods<Text>((operator, self, other) =>
    isString(other) ? compare(operator, plainText(self), plainText(other)) : NOT_IMPLEMENTED,
  ),
  "__contains__(self, part)": (self: Text, part: Value) => {
    const [text, wanted] = operands([self, part], asWholeText).texts;
    return text.includes(wanted);
  },
  "format(self, *values, **keywords)": (self: Text, values: Value[], keywords: Keywords) =>
    braceFormat(plainText(self), values, keywords),
  "encode(self, encoding=, errors=)": encode,
  "decode(self, encoding=, errors=)": decode,
  "join(self, items)": joinStrings,
  "find(self, part, start?, end?)": finder("indexOf"),
  "rfind(self, part, start?, end?)": finder("lastIndexOf"),
  "index(self, part, start?, end?)": insisting(finder("indexOf")),
  "rindex(self, part, start?, end?)": insisting(finder("lastIndexOf")),
  "count(self, part, start?, end?)": count,
  "startswith(self, part, start?, end?)": edgeTest("startsWith"),
  "endswith(self, part, start?, end?)": edgeTest("endsWith"),
  "strip(self, characters?)": stripper("start", "end"),
  "lstrip(self, characters?)": stripper("start"),
  "rstrip(self, characters?)": stripper("end"),
  "split(self, separator?, limit?)": splitter("start"),
  "rsplit(self, separator?, limit?)": splitter("end"),
  "partition(self, separator)": partitioner("indexOf"),
  "rpartition(self, separator)": partitioner("lastIndexOf"),
  "splitlines(self, keepends?)": splitLines,
  "replace(self, old, new, limit?)": replace,
  "ljust(self, width, fill?)": padder(() => 0),
  "rjust(self, width, fill?)": padder((room) => room),
  "center(self, width, fill?)": padder((room, width) => (room >> 1) + (room & width & 1)),
  "zfill(self, width)": zeroFill,
  "expandtabs(self, size?)": expandTabs,
  "isspace(self)": (self: Text) => new RegExp(`^[${operands([self]).alphabet.spaces}]+$`).test(asCharacters(self)),
  ...letterMethods(),
};

function newUnicode(_: Type, value: Value = "", encoding?: Value, errors?: Value): Value {
  if (encoding === undefined && errors === undefined) return toUnicode(value);
  if (value instanceof Unicode) raise("TypeError", "decoding Unicode is not supported");
  const text = decode(value instanceof ByteArray ? refuseValue(value, "a str") : asStr(value), encoding, errors);
  return text instanceof Unicode ? text : refuse("unicode() with this encoding");
}

export function defineStrings(): void {
  defineMethods(BASESTRING, { "__new__(type, *values)": () => refuse("making a basestring") });
  defineMethods(STR, {
    ...SHARED,
    "__new__(type, object=)": (type: Type, value: Value = "") => boxedAs(type, toStr(value)),
    "__str__(self)": asStr,
    "__repr__(self)": (self: Text) => quoted(asStr(self)),
    "translate(self, table, unwanted?)": translateBytes,
  });
  defineMethods(UNICODE, {
    ...SHARED,
    "__new__(type, string=, encoding=, errors=)": newUnicode,
    "__repr__(self)": (self: Unicode) => `u${quoted(self.text)}`,
    "translate(self, table)": translateCharacters,
  });
}
