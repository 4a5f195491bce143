/** Fills the declarations of `psi` from the attributes of a script's objects. */
import { DataError } from "../../core/errors.js";
import { BitWriter } from "../../psi/syntax/bits.js";
import { TableError } from "../../psi/syntax/error.js";
import type { AnyField, Fields, Values } from "../../psi/syntax/field.js";
import { applies, structureOf } from "../../psi/syntax/structure.js";
import { asBytes, asList, asNumber, type Instance, packed, type Value } from "../native.js";

/**
 * Where fields come from, if not from the attribute of their own name: another attribute; a function; `null` for the
 * field's default; or, for a loop of which OpenCaster has one entry only, the sources of that entry.
 */
export interface Sources {
  [field: string]: string | null | ((self: Instance) => unknown) | Sources;
}

/** The fields of a group, or of the items of a loop. */
export function fieldsWithin({ shape }: AnyField): Fields {
  if (shape.kind === "loop") return fieldsWithin(shape.item);
  if (shape.kind === "group") return shape.fields;
  throw new Error(`a ${shape.kind} has no fields`);
}

function converted(field: AnyField, value: Value, name: string): unknown {
  const { shape } = field;
  switch (shape.kind) {
    case "integer":
    case "flag":
      return Math.trunc(asNumber(value, name));
    case "bcd":
      return { raw: Math.trunc(asNumber(value, name)) };
    case "loop":
      return asList(value, name).map((item, index) => converted(shape.item, item, `${name}[${index}]`));
    case "group":
    case "descriptor":
      return packed(value, name);
    default:
      return asBytes(value, name);
  }
}

export function valuesOf(self: Instance, fields: Fields, sources: Sources): Values {
  const values: Values = {};
  for (const [name, field] of Object.entries(fields)) {
    const source = name in sources ? sources[name] : name;
    if (source === null || field.traits.presence === "hidden" || !applies(field, fields, values)) continue;
    if (typeof source === "function") {
      values[name] = source(self);
    } else if (typeof source !== "string") {
      const entry = valuesOf(self, fieldsWithin(field), source);
      values[name] = field.shape.kind === "loop" ? [entry] : entry;
    } else if (!field.traits.quiet || self.find(source) !== undefined) {
      values[name] = converted(field, self.get(source), self.place(source));
    }
  }
  if (typeof sources.reserved_bits === "function") values.reserved_bits = sources.reserved_bits(self);
  return values;
}

/** Runs an encoder, and rewords its errors in the script's own names. */
export function inScriptTerms(self: Instance, sources: Sources, encode: () => Uint8Array): Uint8Array {
  try {
    return encode();
  } catch (error) {
    if (!(error instanceof TableError)) throw error;
    let place = self.className;
    let scope = sources;
    for (const step of error.path) {
      if (typeof step === "number") continue;
      const source = scope[step];
      place = self.place(typeof source === "string" ? source : step);
      scope = typeof source === "object" && source !== null ? source : {};
    }
    throw new DataError(`${place}: ${error.problem}`);
  }
}

export function encodeFields(self: Instance, fields: Fields, sources: Sources = {}): Uint8Array {
  return inScriptTerms(self, sources, () => {
    const writer = new BitWriter({});
    structureOf(fields, "descriptor").write(writer, valuesOf(self, fields, sources));
    return writer.written;
  });
}

/** EN 300 468, annex C. The year counts from 1900. */
export function modifiedJulianDate(year: number, month: number, day: number): number {
  const leap = month <= 2 ? 1 : 0;
  return 14956 + day + Math.trunc((year - leap) * 365.25) + Math.trunc((month + 1 + 12 * leap) * 30.6001);
}

/** A duration from attributes of one byte each, which the script has made BCD. */
export function clockFrom(...names: string[]): (self: Instance) => { raw: number } {
  return (self) => ({ raw: names.reduce((sum, name) => 256 * sum + self.uint(name, 8), 0) });
}

/** A time from six attributes, whose names have the unit in place of `*`. `plural` ends those of the time of day. */
export function timeFrom(pattern: string, plural = ""): (self: Instance) => { raw: number } {
  const named = (unit: string): string => pattern.replace("*", unit);
  const clock = clockFrom(...["hour", "minute", "second"].map((unit) => named(unit + plural)));
  return (self) => {
    const [year, month, day] = ["year", "month", "day"].map((unit) => self.uint(named(unit), 8));
    return { raw: (modifiedJulianDate(year, month, day) % 0x10000) * 2 ** 24 + clock(self).raw };
  };
}

/** Some bits of an attribute that holds several fields. */
export function bitsOf(name: string, width: number, shift: number, bits: number): (self: Instance) => number {
  return (self) => (self.uint(name, width) >> shift) & ((1 << bits) - 1);
}

/** An attribute that has two spellings. */
export function either(name: string, synonym: string): (self: Instance) => Value {
  return (self) => self.find(name) ?? self.find(synonym) ?? self.get(name);
}

/** A string attribute as the ready-made content of a loop. */
export function verbatimLoop(name: string): (self: Instance) => Uint8Array[] {
  return (self) => [self.bytes(name)];
}

/** A string attribute as a loop of items that each have this size. */
export function chunksOf(name: string, size: number): (self: Instance) => Uint8Array[] {
  return (self) => {
    const bytes = self.bytes(name);
    return Array.from({ length: Math.ceil(bytes.length / size) }, (_, index) =>
      bytes.subarray(index * size, (index + 1) * size),
    );
  };
}
