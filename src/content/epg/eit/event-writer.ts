/**
 * Events as the items of an EIT's loop. EN 300 468, 5.2.4. They are written straight to bytes, not through the table
 * declarations, because a guide has tens of thousands; the tests read them back through those declarations.
 */

import { languageCode } from "../../../core/languages.js";
import { MAX_SECTION_SIZE } from "../../../core/section.js";
import { EIT_HEADER_SIZE, EVENT_HEADER_SIZE } from "../../../psi/live/eit-bytes.js";
import type { TablePreference } from "../../../psi/text/table-choice.js";
import { toBcd, writeUtcTime } from "../../../psi/time.js";
import { genreOf } from "../genres.js";
import type { EventText, GuideEvent } from "../guide.js";
import { boundary, EventTextEncoder, NO_TEXT, selectorSize } from "./event-text.js";

/** What a section holds, between its header and its CRC. */
export const EVENT_ROOM: number = MAX_SECTION_SIZE - EIT_HEADER_SIZE - 4;

const SHORT_EVENT = 0x4d;
const EXTENDED_EVENT = 0x4e;
const CONTENT = 0x54;
const PARENTAL_RATING = 0x55;
/** For the name and the text together. */
const SHORT_ROOM = 250;
const EXTENDED_ROOM = 249;
const EXTENDED_HEADER_SIZE = 8;
const MAX_EXTENDED = 16;
/** So many of each always fit in a section. */
const MAX_LANGUAGES = 12;
const MAX_LIST = 16;
const SLAB_SIZE = 1 << 18;
const NO_TEXTS: EventText[] = [];

export interface Locale extends TablePreference {
  /** ISO 639-2, for text that names no language. */
  language: string;
  /** ISO 3166 alpha-3, for ratings that name no country. */
  country(): string;
}

export class EventWriter {
  private bytes = Buffer.allocUnsafeSlow(SLAB_SIZE);
  private at = 0;
  private readonly texts: EventTextEncoder;

  constructor(
    private readonly locale: Locale,
    private readonly onShortened: (title: string) => void,
  ) {
    this.texts = new EventTextEncoder(locale);
  }

  /** The event with its descriptors in place of its text. */
  pack(event: GuideEvent): GuideEvent {
    if (event.descriptors) return event;
    if (this.at + EVENT_ROOM > SLAB_SIZE) [this.bytes, this.at] = [Buffer.allocUnsafeSlow(SLAB_SIZE), 0];
    const first = this.at;
    this.writeDescriptors(event, first + EVENT_ROOM - EVENT_HEADER_SIZE);
    const descriptors = new Uint8Array(this.bytes.buffer, first, this.at - first);
    return { start: event.start, stop: event.stop, texts: NO_TEXTS, descriptors };
  }

  /** Event `i` lies from `offsets[i]` to `offsets[i + 1]`. Its running_status is 0. */
  write(events: readonly GuideEvent[], ids: Uint16Array): { bytes: Uint8Array; offsets: Uint32Array } {
    const loops = events.map((event) => this.pack(event).descriptors as Uint8Array);
    const offsets = new Uint32Array(events.length + 1);
    for (let i = 0; i < loops.length; i++) offsets[i + 1] = offsets[i] + EVENT_HEADER_SIZE + loops[i].length;
    const bytes = new Uint8Array(offsets[loops.length]);
    for (let i = 0; i < loops.length; i++) writeEvent(bytes, offsets[i], ids[i], events[i], loops[i]);
    return { bytes, offsets };
  }

  private writeDescriptors(event: GuideEvent, limit: number): void {
    this.texts.release();
    const languages: string[] = [];
    const longTexts: Uint8Array[] = [];
    let isWhole = event.texts.length <= MAX_LANGUAGES;
    for (const { language: tag, title, subtitle, description } of event.texts) {
      const language = (tag && languageCode(tag)) || this.locale.language;
      if (languages.includes(language) || languages.length === MAX_LANGUAGES) continue;
      languages.push(language);
      const name = this.texts.encode(title);
      const nameSize = boundary(name, SHORT_ROOM);
      const summary = this.texts.encode(subtitle || description);
      const fits = nameSize + summary.length <= SHORT_ROOM;
      this.writeShortEvent(language, name, nameSize, fits ? summary : NO_TEXT);
      isWhole &&= nameSize === name.length;
      if (subtitle && description)
        longTexts.push(this.texts.encode(fits ? description : `${subtitle}\n${description}`));
      else longTexts.push(fits ? NO_TEXT : summary);
    }
    if (event.categories) this.writeGenres(event.categories);
    if (event.ratings) this.writeRatings(event);

    // Each language may take what the later ones leave, and at least an equal share.
    let wanted = longTexts.reduce((sum, text) => sum + extendedSize(text), 0);
    for (let i = 0; i < longTexts.length; i++) {
      const room = limit - this.at;
      wanted -= extendedSize(longTexts[i]);
      const share = Math.max(room - wanted, Math.floor(room / (longTexts.length - i)));
      if (!this.writeExtendedEvents(languages[i], longTexts[i], this.at + share)) isWhole = false;
    }
    if (!isWhole) this.onShortened(event.texts[0].title);
  }

  private writeShortEvent(language: string, name: Uint8Array, nameSize: number, text: Uint8Array): void {
    const start = this.open(SHORT_EVENT);
    this.writeCode(language);
    this.bytes[this.at++] = nameSize;
    this.copy(name, 0, nameSize);
    this.bytes[this.at++] = text.length;
    this.copy(text, 0, text.length);
    this.close(start);
  }

  /** Each piece repeats the selector of the character table. Returns whether all of the text fitted before `limit`. */
  private writeExtendedEvents(language: string, text: Uint8Array, limit: number): boolean {
    const { bytes, at: first } = this;
    const selector = selectorSize(text);
    let done = selector;
    let count = 0;
    for (; done < text.length && count < MAX_EXTENDED; count++) {
      const room = Math.min(EXTENDED_ROOM, limit - this.at - EXTENDED_HEADER_SIZE) - selector;
      const end = room > 0 ? boundary(text, done + room) : done;
      if (end <= done) break;
      const start = this.open(EXTENDED_EVENT);
      bytes[this.at++] = count << 4;
      this.writeCode(language);
      bytes[this.at++] = 0;
      bytes[this.at++] = selector + end - done;
      this.copy(text, 0, selector);
      this.copy(text, done, end);
      this.close(start);
      done = end;
    }
    for (let at = first; at < this.at; at += 2 + bytes[at + 1]) bytes[at + 2] |= count - 1;
    return done === text.length;
  }

  private writeGenres(categories: readonly string[]): void {
    const start = this.open(CONTENT);
    const genres: number[] = [];
    for (const category of categories) {
      const genre = genreOf(category);
      if (!genre || genres.includes(genre) || genres.push(genre) > MAX_LIST) continue;
      this.bytes[this.at++] = genre;
      this.bytes[this.at++] = 0;
    }
    this.close(start);
  }

  /** EN 300 468, 6.2.28 has ages from 4 to 18. */
  private writeRatings({ ratings = [] }: GuideEvent): void {
    const start = this.open(PARENTAL_RATING);
    for (let i = 0; i < Math.min(ratings.length, MAX_LIST); i++) {
      if (ratings[i].age < 4) continue;
      this.writeCode(ratings[i].country ?? this.locale.country());
      this.bytes[this.at++] = Math.min(ratings[i].age, 18) - 3;
    }
    this.close(start);
  }

  private open(tag: number): number {
    this.bytes[this.at] = tag;
    this.at += 2;
    return this.at;
  }

  /** A descriptor with nothing in it is taken back. */
  private close(start: number): void {
    if (this.at === start) this.at -= 2;
    else this.bytes[start - 1] = this.at - start;
  }

  private writeCode(code: string): void {
    for (let i = 0; i < 3; i++) this.bytes[this.at++] = code.charCodeAt(i);
  }

  private copy(from: Uint8Array, start: number, end: number): void {
    const { bytes } = this;
    if (end - start > 32) bytes.set(end - start === from.length ? from : from.subarray(start, end), this.at);
    else for (let i = start, to = this.at; i < end; i++) bytes[to++] = from[i];
    this.at += end - start;
  }
}

function writeEvent(bytes: Uint8Array, at: number, id: number, { start, stop }: GuideEvent, loop: Uint8Array): void {
  const duration = stop - start;
  bytes[at] = id >> 8;
  bytes[at + 1] = id;
  writeUtcTime(bytes, at + 2, start);
  bytes[at + 7] = toBcd(Math.floor(duration / 3600));
  bytes[at + 8] = toBcd(Math.floor(duration / 60) % 60);
  bytes[at + 9] = toBcd(duration % 60);
  bytes[at + 10] = loop.length >> 8;
  bytes[at + 11] = loop.length;
  bytes.set(loop, at + EVENT_HEADER_SIZE);
}

/** At most what `writeExtendedEvents` takes for the whole text. */
function extendedSize(text: Uint8Array): number {
  return text.length + Math.ceil(text.length / (EXTENDED_ROOM - 6)) * (EXTENDED_HEADER_SIZE + 3);
}
