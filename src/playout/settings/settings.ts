/** Declares the settings of a file once, for reading them and for the JSON Schema. */
import { UserError } from "../../core/errors.js";
import type { Value } from "../../io/command-line/values.js";
import { quoted, TableError, unknownName, within } from "../../psi/syntax/error.js";
import { isRecord } from "../../psi/syntax/field.js";

export interface Setting<T> {
  /** @param folder what paths are relative to */
  read(given: unknown, folder: string): T;
  schema: Record<string, unknown>;
  /** Absent on a required setting. */
  fallback?: { value: unknown };
}

export type Read<S> = S extends Setting<infer T> ? T : never;

function at<T>(step: string | number, read: () => T): T {
  try {
    return read();
  } catch (error) {
    throw within(
      error instanceof UserError && !(error instanceof TableError) ? new TableError(error.message) : error,
      step,
    );
  }
}

/** A word or number, read as it would be on a command line. */
export function scalar<T>(value: Value<T>, schema: Record<string, unknown> = { type: "string" }): Setting<T> {
  return {
    schema,
    read(given) {
      if (typeof given !== "string" && typeof given !== "number")
        throw new TableError(`${quoted(given)} is not a single value`);
      return value.read(String(given));
    },
  };
}

export const yesOrNo: Setting<boolean> = {
  schema: { type: "boolean" },
  read(given) {
    if (!/^(true|false|yes|no)$/i.test(String(given))) throw new TableError(`${quoted(given)} is not true or false`);
    return /^(true|yes)$/i.test(String(given));
  },
};

export function mapped<T, U>(setting: Setting<T>, map: (value: T, folder: string) => U): Setting<U> {
  return { schema: setting.schema, read: (given, folder) => map(setting.read(given, folder), folder) };
}

export function required<T>(setting: Setting<T>, description: string): Setting<T> {
  return { ...setting, schema: { ...setting.schema, description } };
}

export function optional<T>(setting: Setting<T>, description: string): Setting<T | undefined> {
  return { ...required(setting, description), fallback: { value: undefined } };
}

/** @param given the default, as it would be written in the file */
export function defaulted<T>(setting: Setting<T>, given: unknown, description: string): Setting<T> {
  return { ...setting, schema: { ...setting.schema, description, default: given }, fallback: { value: given } };
}

/** One item stands for a list of one. */
export function listOf<T>(item: Setting<T>): Setting<T[]> {
  return {
    schema: { anyOf: [{ type: "array", items: item.schema }, item.schema] },
    read: (given, folder) =>
      Array.isArray(given)
        ? given.map((each, index) => at(index, () => item.read(each, folder)))
        : [item.read(given, folder)],
  };
}

/** @param shorthand the field that a single value stands for */
export function group<F extends Record<string, Setting<unknown>>>(
  fields: F,
  shorthand?: (word: string) => keyof F,
): Setting<{ [Key in keyof F]: Read<F[Key]> }> {
  const entries = Object.entries(fields);
  const object = {
    type: "object",
    properties: Object.fromEntries(entries.map(([name, { schema }]) => [name, schema])),
    required: entries.filter(([, { fallback }]) => !fallback).map(([name]) => name),
    additionalProperties: false,
  };
  return {
    schema: shorthand ? { anyOf: [object, { type: ["string", "number"] }] } : object,
    read(given, folder) {
      const isWord = typeof given === "string" || typeof given === "number";
      const written = shorthand && isWord ? { [shorthand(String(given))]: given } : given;
      if (!isRecord(written)) throw new TableError(`${quoted(given)} is not a set of fields`);
      const values = new Map(Object.entries(written).map(([name, value]) => [name.toLowerCase(), value]));
      for (const name of Object.keys(written)) {
        if (!Object.hasOwn(fields, name.toLowerCase()))
          throw within(unknownName("setting", name, Object.keys(fields)), name);
      }
      const read = ([name, field]: [string, Setting<unknown>]): [string, unknown] => {
        const value = values.get(name) ?? field.fallback?.value;
        if (value === undefined && !field.fallback) throw new TableError(`${name} is missing`);
        return [name, value === undefined ? undefined : at(name, () => field.read(value, folder))];
      };
      return Object.fromEntries(entries.map(read)) as { [Key in keyof F]: Read<F[Key]> };
    },
  };
}
