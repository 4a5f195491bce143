/** XMLTV to a guide. A DOCTYPE is skipped: nothing is fetched, and no entity that it declares is expanded. */
import { SaxesParser, type SaxesTagPlain } from "saxes";
import { DataError } from "../../../core/errors.js";
import type { Source } from "../../../core/stage.js";
import { languageCode } from "../codes.js";
import type { Channel, EventText, Guide, GuideEvent } from "../guide.js";
import { type Mends, mendEvents } from "../mend.js";
import type { Steps } from "../steps.js";
import type { TimeZone } from "../time-zone.js";
import { xmlText } from "./decode.js";
import { readRating, TimeReader } from "./values.js";

const MAX_DEPTH = 32;
const MAX_EVENTS = 2_000_000;
const MAX_CHANNELS = 100_000;
/** Of languages, categories and ratings in a programme. More are ignored. */
export const MAX_ITEMS = 32;
const UNTIDY = /[^ -~\xa0-\uffff]| {2}/;

export interface ReadOptions {
  /** For times with no offset. */
  zone: TimeZone;
  mends: Mends;
  /** The channels whose events are wanted; by default, all. */
  channels?: ReadonlySet<string>;
  /** Makes each event smaller as soon as it is read. */
  pack?: (event: GuideEvent) => GuideEvent;
}

/** Joins lines that were only wrapped or indented, and drops control codes, which mean other things in DVB text. */
export function tidy(text: string, keepsLines = false): string {
  if (!UNTIDY.test(text)) return text.trim();
  const lines = text.split("\n").map((line) => line.replace(/[^!-~\xa0-\uffff]+/g, " ").trim());
  return lines.filter((line) => line !== "").join(keepsLines ? "\n" : " ");
}

class XmltvReader {
  readonly guide: Guide = new Map();
  private readonly parser = new SaxesParser();
  private readonly times: TimeReader;
  private depth = 0;
  private eventCount = 0;
  private text = "";
  private ratingSystem = "";
  private channel: Channel | undefined;
  private event: GuideEvent | undefined;
  private readonly place = (): string => `line ${this.parser.line}`;

  constructor(
    private readonly name: string,
    private readonly options: ReadOptions,
  ) {
    this.times = new TimeReader(options.zone);
    const addText = (text: string): void => {
      if (this.depth > 2) this.text += text;
    };
    this.parser.on("opentag", (tag) => this.open(tag));
    this.parser.on("closetag", (tag) => this.close(tag));
    this.parser.on("text", addText);
    this.parser.on("cdata", addText);
    this.parser.on("error", ({ message }) => {
      if (message.endsWith("undefined entity.")) options.mends.add("unknown entities left as written", this.place);
      else if (message.endsWith("disallowed character.")) options.mends.add("control codes dropped", this.place);
      else throw this.error(`not well-formed XML: ${message.replace(/^\d+:\d+: |\.$/g, "").slice(0, 200)}`);
    });
  }

  *read(pieces: Iterable<string>): Steps<void> {
    let hasBegun = false;
    for (const piece of pieces) {
      // Scripts often put a blank line before the declaration, which XML forbids.
      const text: string = hasBegun ? piece : piece.replace(/^\s+(?=<\?xml)/, "");
      hasBegun ||= text !== "";
      this.parser.write(text);
      yield;
    }
    if (!hasBegun) throw new DataError(`${this.name} is empty`);
    if (this.depth > 0) throw this.error("it ends before </tv>: the file is cut short, or an & should be &amp;");
    this.parser.close();
  }

  private error(problem: string): DataError {
    return new DataError(`${this.name}:${this.parser.line}: ${problem}`);
  }

  private open({ name, attributes }: SaxesTagPlain): void {
    const depth = ++this.depth;
    if (depth === 3) {
      this.text = "";
      if (name === "rating") this.ratingSystem = attributes.system ?? "";
    } else if (depth === 2) {
      if (name === "programme") this.openProgramme(attributes);
      else this.channel = name === "channel" && attributes.id ? this.channelCalled(attributes.id) : undefined;
    } else if (depth === 1 && name !== "tv") {
      throw this.error(`not an XMLTV guide: it starts with <${name.slice(0, 50)}>, not <tv>`);
    } else if (depth > MAX_DEPTH) {
      throw this.error(`elements are nested deeper than the limit of ${MAX_DEPTH}`);
    }
  }

  private channelCalled(id: string): Channel {
    let channel = this.guide.get(id);
    if (!channel) {
      if (this.guide.size === MAX_CHANNELS) throw this.error(`more channels than the limit of ${MAX_CHANNELS}`);
      channel = { name: "", events: [] };
      this.guide.set(id, channel);
    }
    return channel;
  }

  private openProgramme(attributes: Record<string, string>): void {
    const { mends, channels } = this.options;
    this.channel = attributes.channel ? this.channelCalled(attributes.channel) : undefined;
    if (this.channel && channels?.has(attributes.channel) === false) return;
    const start = this.times.read(attributes.start ?? "", (this.channel?.events.at(-1)?.start ?? 0) + 1);
    if (!this.channel || Number.isNaN(start)) {
      mends.add("programmes with no channel or no readable start dropped", this.place);
      return;
    }
    if (this.times.wasLocal)
      mends.add(
        "times with no offset read in the station's zone",
        () => `${this.place()}, as ${this.options.zone.name}`,
      );
    if (++this.eventCount > MAX_EVENTS) throw this.error(`more programmes than the limit of ${MAX_EVENTS}`);
    const stop = this.times.read(attributes.stop ?? "", start + 1);
    this.event = { start, stop, texts: [], categories: undefined, ratings: undefined };
  }

  private close({ name, attributes }: SaxesTagPlain): void {
    const depth = this.depth--;
    const { event, channel } = this;
    if (!event) {
      if (depth === 3 && channel && name === "display-name") channel.name ||= tidy(this.text);
    } else if (depth === 3) {
      this.closeDetail(event, name, attributes);
    } else if (depth === 2) {
      const title = event.texts.find((text) => text.title !== "")?.title;
      for (const text of event.texts) text.title ||= title ?? "";
      if (title) channel?.events.push(this.options.pack?.(event) ?? event);
      else this.options.mends.add("programmes with no title dropped", this.place);
      this.event = undefined;
    }
  }

  private closeDetail(event: GuideEvent, name: string, { lang }: Record<string, string>): void {
    if (name === "title") {
      this.textIn(event, lang, true).title ||= tidy(this.text);
    } else if (name === "desc") {
      this.textIn(event, lang, false).description ||= tidy(this.text, true);
    } else if (name === "sub-title") {
      this.textIn(event, lang, false).subtitle ||= tidy(this.text);
    } else if (name === "category") {
      const category = tidy(this.text);
      if (category) event.categories = withItem(event.categories, category);
    } else if (name === "rating") {
      const rating = readRating(this.ratingSystem, this.text);
      if (rating) event.ratings = withItem(event.ratings, rating);
      else this.options.mends.add("ratings that give no age dropped", this.place);
    }
  }

  /** A description belongs to the first title if either of the two names no language. */
  private textIn(event: GuideEvent, tag: string | undefined, isTitle: boolean): EventText {
    const { texts } = event;
    const language = tag ? languageCode(tag) : undefined;
    for (const text of texts) if (text.language === language) return text;
    if (!isTitle && texts.length > 0 && !(language && texts[0].language)) return texts[0];
    const text = { language, title: "", subtitle: undefined, description: undefined };
    event.texts = withItem(texts, text);
    return text;
  }
}

/** An array that is pushed to reserves room for many, and most of these lists hold one. */
function withItem<T>(list: T[] | undefined, item: T): T[] {
  if (!list?.length) return [item];
  if (list.length < MAX_ITEMS) list.push(item);
  return list;
}

/** Throws a DataError if the file is broken as a whole; what is wrong with single programmes is mended. */
export function* readXmltv(source: Source, name: string, options: ReadOptions): Steps<Guide> {
  const reader = new XmltvReader(name, options);
  yield* reader.read(xmlText(source, name, options.mends));
  for (const [id, channel] of reader.guide) {
    channel.name ||= id;
    channel.events = mendEvents(channel.events, id, options.mends);
  }
  return reader.guide;
}
