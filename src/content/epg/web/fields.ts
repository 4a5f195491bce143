/** Checks what the API is sent. Each error names the field. */
import { UsageError } from "../../../core/errors.js";
import { languageCode } from "../../../core/languages.js";
import { countryCode } from "../codes.js";
import type { ChannelEvent, ServiceFields } from "../database/rows.js";
import { type AgeRating, type EventText, MAX_DURATION } from "../guide.js";
import { parseLocalTime } from "../iso-time.js";
import type { TimeZone } from "../time-zone.js";
import { MAX_ITEMS, tidy } from "../xmltv/programme.js";

const MAX_LINE = 1000;
const MAX_DESCRIPTION = 20_000;

export type Fields = Record<string, unknown>;

export function fieldsOf(value: unknown, name: string, known: readonly string[]): Fields {
  if (typeof value !== "object" || value === null || Array.isArray(value))
    throw new UsageError(`${name} must be a JSON object`);
  const unknown = Object.keys(value).find((key) => !known.includes(key));
  if (unknown !== undefined)
    throw new UsageError(`${name} has no field "${unknown.slice(0, 50)}"; it has ${known.join(", ")}`);
  return value as Fields;
}

export function wholeNumber(value: unknown, name: string, min: number, max: number): number {
  if (typeof value === "number" && Number.isInteger(value) && value >= min && value <= max) return value;
  throw new UsageError(`${name} must be a whole number from ${min} to ${max}`);
}

export function revisionOf(value: unknown): number {
  if (typeof value === "number" && Number.isSafeInteger(value)) return value;
  throw new UsageError("revision must be the one that you read, so that no one's change is overwritten");
}

export function timeOf(value: unknown, name: string, zone: TimeZone): number {
  const time = typeof value === "string" ? parseLocalTime(value, zone) : Number.NaN;
  if (Number.isNaN(time)) throw new UsageError(`${name} must be a time from 1949 to 2127, such as 2027-03-01T20:30`);
  return time;
}

function optionalText(value: unknown, name: string, isLong = false): string | undefined {
  const limit = isLong ? MAX_DESCRIPTION : MAX_LINE;
  if (value === undefined || value === null) return undefined;
  if (typeof value !== "string" || value.length > limit)
    throw new UsageError(`${name} must be text of at most ${limit} characters`);
  // The round trip replaces halves of surrogate pairs, which the database cannot hold.
  return tidy(Buffer.from(value).toString(), isLong) || undefined;
}

function requiredText(value: unknown, name: string): string {
  const text = optionalText(value, name);
  if (!text) throw new UsageError(`${name} must not be empty`);
  return text;
}

function listOf<Item>(value: unknown, name: string, read: (item: unknown, name: string) => Item): Item[] {
  if (value === undefined) return [];
  if (!Array.isArray(value) || value.length > MAX_ITEMS)
    throw new UsageError(`${name} must be a list of at most ${MAX_ITEMS}`);
  return value.map((item, index) => read(item, `${name}[${index}]`));
}

function codeOf(
  value: unknown,
  name: string,
  find: (word: string) => string | undefined,
  example: string,
): string | undefined {
  const word = optionalText(value, name);
  if (word && !find(word)) throw new UsageError(`${name} must be a code such as ${example}`);
  return word && find(word);
}

function textOf(value: unknown, name: string): EventText {
  const { language, title, subtitle, description } = fieldsOf(value, name, [
    "language",
    "title",
    "subtitle",
    "description",
  ]);
  return {
    language: codeOf(language, `${name}.language`, languageCode, "it or ita"),
    title: requiredText(title, `${name}.title`),
    subtitle: optionalText(subtitle, `${name}.subtitle`),
    description: optionalText(description, `${name}.description`, true),
  };
}

function ratingOf(value: unknown, name: string): AgeRating {
  const { country, age } = fieldsOf(value, name, ["country", "age"]);
  return {
    country: codeOf(country, `${name}.country`, countryCode, "IT or ITA"),
    age: wholeNumber(age, `${name}.age`, 0, 21),
  };
}

/** With those that the API only gives out, so that what was read can be sent back. */
export const EVENT_FIELDS = [
  "channel",
  "start",
  "stop",
  "texts",
  "categories",
  "ratings",
  "id",
  "revision",
  "overlaps",
];
export const SERVICE_FIELDS = ["channel", "name", "serviceId", "revision"];

export function eventFrom(fields: Fields, zone: TimeZone): ChannelEvent {
  const [start, stop] = [timeOf(fields.start, "start", zone), timeOf(fields.stop, "stop", zone)];
  if (stop <= start || stop - start > MAX_DURATION)
    throw new UsageError("stop must be after start, by less than 100 hours");
  const texts = listOf(fields.texts, "texts", textOf);
  if (texts.length === 0) throw new UsageError('texts must hold a title, as in [{"title": "News"}]');
  if (new Set(texts.map(({ language }) => language)).size < texts.length)
    throw new UsageError("each of the texts needs a different language");
  return {
    channel: requiredText(fields.channel, "channel"),
    start,
    stop,
    texts,
    categories: listOf(fields.categories, "categories", requiredText),
    ratings: listOf(fields.ratings, "ratings", ratingOf),
  };
}

export function serviceFrom({ channel, name, serviceId = null }: Fields): ServiceFields {
  return {
    channel: requiredText(channel, "channel"),
    name: requiredText(name, "name"),
    serviceId: serviceId === null ? null : wholeNumber(serviceId, "serviceId", 1, 0xffff),
  };
}
