/** What a programme's elements say, as an event. */
import type { Flaws } from "../../../core/flaws.js";
import { languageCode } from "../../../core/languages.js";
import type { EventText, GuideEvent } from "../guide.js";
import type { Detail } from "./items.js";
import { readRating } from "./values.js";

/** Of languages, categories and ratings in a programme, and of programmes in a clump. More are ignored. */
export const MAX_ITEMS = 32;
const UNTIDY = /[^ -~\xa0-\uffff]| {2}/;

/** Joins lines that were only wrapped or indented, and drops control codes, which mean other things in DVB text. */
export function tidy(text: string, keepsLines = false): string {
  if (!UNTIDY.test(text)) return text.trim();
  const lines = text.split("\n").map((line) => line.replace(/[^!-~\xa0-\uffff]+/g, " ").trim());
  return lines.filter((line) => line !== "").join(keepsLines ? "\n" : " ");
}

/** An array that is pushed to reserves room for many, and most of these lists hold one. */
function withItem<T>(list: T[] | undefined, item: T): T[] {
  if (!list?.length) return [item];
  if (list.length < MAX_ITEMS) list.push(item);
  return list;
}

/** A description belongs to the first title if either of the two names no language. */
function textIn(event: GuideEvent, tag: string | undefined, isTitle: boolean): EventText {
  const { texts } = event;
  const language = tag ? languageCode(tag) : undefined;
  for (const text of texts) if (text.language === language) return text;
  if (!isTitle && texts.length > 0 && !(language && texts[0].language)) return texts[0];
  const text = { language, title: "", subtitle: undefined, description: undefined };
  event.texts = withItem(texts, text);
  return text;
}

function addDetail(event: GuideEvent, { tag: { name, attributes, line }, text }: Detail, flaws: Flaws): void {
  if (name === "title") {
    textIn(event, attributes.lang, true).title ||= tidy(text);
  } else if (name === "desc") {
    textIn(event, attributes.lang, false).description ||= tidy(text, true);
  } else if (name === "sub-title") {
    textIn(event, attributes.lang, false).subtitle ||= tidy(text);
  } else if (name === "category") {
    const category = tidy(text);
    if (category) event.categories = withItem(event.categories, category);
  } else if (name === "rating") {
    const rating = readRating(attributes.system ?? "", text);
    if (rating) event.ratings = withItem(event.ratings, rating);
    else flaws.remark(line, "a rating gives no age", "not sent", tidy(text));
  }
}

/** Nothing, if it has no title. */
export function eventOf(start: number, stop: number, details: readonly Detail[], flaws: Flaws): GuideEvent | undefined {
  const event: GuideEvent = { start, stop, texts: [], categories: undefined, ratings: undefined };
  for (const detail of details) addDetail(event, detail, flaws);
  const title = event.texts.find((text) => text.title !== "")?.title;
  if (!title) return undefined;
  for (const text of event.texts) text.title ||= title;
  return event;
}

/** Programmes that share a slot, such as "News" and "Weather", as one event. The guide does not say where each ends. */
export function joinClump(members: readonly GuideEvent[]): GuideEvent {
  const languages = new Set(members.flatMap(({ texts }) => texts.map(({ language }) => language)));
  const texts = [...languages].slice(0, MAX_ITEMS).map((language) => {
    const parts = members.map(({ texts }) => texts.find((text) => text.language === language) ?? texts[0]);
    const joined = (field: keyof EventText, separator: string): string =>
      [...new Set(parts.flatMap((part) => part[field] || []))].join(separator);
    const subtitle = joined("subtitle", " / ") || undefined;
    return { language, title: joined("title", " / "), subtitle, description: joined("description", "\n") || undefined };
  });
  const categories = [...new Set(members.flatMap((member) => member.categories ?? []))].slice(0, MAX_ITEMS);
  // The strictest comes first, and so holds for its country.
  const ratings = members.flatMap((member) => member.ratings ?? []).sort((a, b) => b.age - a.age);
  const strictest = ratings.filter(
    ({ country }, index) => index === ratings.findIndex((other) => other.country === country),
  );
  const stops = members.map(({ stop }) => stop).filter((stop) => !Number.isNaN(stop));
  return {
    start: members[0].start,
    stop: stops.length > 0 ? Math.max(...stops) : Number.NaN,
    texts,
    categories: categories.length > 0 ? categories : undefined,
    ratings: strictest.length > 0 ? strictest.slice(0, MAX_ITEMS) : undefined,
  };
}
