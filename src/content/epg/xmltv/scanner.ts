/**
 * Splits XML into tags and text, and never gives up: what cannot be markup is text. A DOCTYPE is passed over, so nothing
 * is fetched, and no entity that it declares is expanded.
 */
import { DataError } from "../../../core/errors.js";
import { Flaws } from "../../../core/flaws.js";
import { decodeCharacters, needsDecoding, withoutControlCodes } from "./characters.js";
import { MAX_TAG_DISTANCE } from "./decode.js";

export type Attributes = Record<string, string | undefined>;

export interface StartTag {
  name: string;
  attributes: Attributes;
  line: number;
  /** Whether it ends with `/>`. */
  isEmpty: boolean;
  /** As it was written. */
  source: string;
}

export interface XmlHandler {
  /** The names for which even a broken tag is a tag. */
  readonly knownNames: ReadonlySet<string>;
  /** Whether text that is nothing but spaces matters just now. */
  readonly wantsSpaces: boolean;
  open(tag: StartTag): void;
  close(name: string, line: number): void;
  text(text: string, line: number): void;
}

/** The longest broken tag. So much text is held back until more has come. */
const LOOK_AHEAD = 2048;
const MAX_TEXT_LENGTH = 1 << 20;
const MAX_KNOWN_TAGS = 256;
const MAX_KNOWN_TAG_LENGTH = 48;
const NAME = "[A-Za-z_:\\xc0-\\ufffd][\\w.:\\xb7-\\ufffd-]{0,200}";
const startTag = (excluded: string): string =>
  `<(${NAME})((?:\\s+${NAME}\\s*=\\s*(?:"[^"${excluded}]*"|'[^'${excluded}]*')){0,100})\\s*(/?)>`;
const START_TAG = new RegExp(startTag("<"), "y");
const START_TAG_WITH_LESS_THAN = new RegExp(`^${startTag("\\n")}`);
const BROKEN_TAG = /^<(\/?)([\w-]{1,40})(?![\w-])([^<>]*)>?/;
const END_TAG = new RegExp(`</(${NAME})\\s*>`, "y");
const INSTRUCTION = /<\?[A-Za-z][^<]*?\?>/y;
const DOCTYPE = /<!DOCTYPE\s[^<>[]*[>[]/iy;
const [SLASH, BANG, QUERY, SPACE, NEWLINE, TAB] = Buffer.from("/!? \n\t");
const CDATA_START = "<![CDATA[";
const ENDINGS = { comment: /-->/g, cdata: /\]\]>/g, doctype: /\]\s{0,100}>/g };
type Section = keyof typeof ENDINGS;

interface Ending {
  from: number;
  to: number;
  /**
   * A section whose own end is damaged would run on to the end of the next. It shows by an end tag and then a new
   * start in between, so this ending is only for sections that start behind that tag.
   */
  earliestStart: number;
}

/** @param list known to be well-formed */
function attributesOf(list: string): Attributes {
  const attributes: Attributes = {};
  for (let at = 0; at < list.length; ) {
    const equals = list.indexOf("=", at);
    let quote = equals + 1;
    while (list[quote] !== '"' && list[quote] !== "'") quote++;
    const end = list.indexOf(list[quote], quote + 1);
    attributes[list.slice(at, equals).trim()] = list.slice(quote + 1, end);
    at = end + 1;
  }
  return attributes;
}

function isIndentation(text: string, from: number, to: number): boolean {
  for (let at = from; at < to; at++) {
    const code = text.charCodeAt(at);
    if (code !== SPACE && code !== NEWLINE && code !== TAB) return false;
  }
  return true;
}

/** Tells most tags apart, by their length, name and last value. To hash a whole string takes several times as long. */
function tagKey(text: string, from: number, to: number): number {
  const start = text.charCodeAt(from + 1) ^ (text.charCodeAt(from + 2) << 5);
  const end = text.charCodeAt(to - 3) ^ (text.charCodeAt(Math.max(from, to - 4)) << 5);
  return ((to - from) ^ (start << 6) ^ (end << 18)) & 0x3fffffff;
}

function tagOf(match: RegExpExecArray, line: number): StartTag {
  return {
    name: match[1],
    attributes: attributesOf(match[2] ?? ""),
    line,
    isEmpty: match[3] === "/",
    source: match[0],
  };
}

export class XmlScanner {
  private line = 1;
  private nextLineEnd = -1;
  private buffer = "";
  private arrived = "";
  private nextTagEnd = -1;
  /** Most tags of a guide recur letter for letter, and are parsed only once. */
  private readonly knownTags = new Map<number, StartTag>();
  private isFinal = false;
  private readonly tagFlaws = new Flaws();
  /** Where each kind of section next ends, so that many starts with no end cost one search. */
  private readonly endings = new Map<Section, Ending | null>();

  constructor(
    private readonly name: string,
    private readonly handler: XmlHandler,
    private readonly flaws: Flaws,
  ) {}

  write(piece: string): void {
    this.arrived += piece;
    // What was held back is searched again only once it has doubled, which keeps the time linear.
    if (this.arrived.length >= this.buffer.length) this.scan();
  }

  /** Returns the last line's number. */
  end(): number {
    this.isFinal = true;
    this.scan();
    return this.line;
  }

  private scan(): void {
    const buffer = [this.buffer, this.arrived].join("");
    this.buffer = buffer;
    this.arrived = "";
    this.endings.clear();
    this.nextTagEnd = -1;
    this.nextLineEnd = buffer.indexOf("\n");
    const limit = this.isFinal ? buffer.length : buffer.lastIndexOf("<", buffer.length - LOOK_AHEAD);
    let at = 0;
    while (at < limit) {
      let start = buffer.indexOf("<", at);
      if (start < 0) start = buffer.length;
      if (start > at) {
        const line = this.lineAt(at);
        if (this.handler.wantsSpaces || !isIndentation(buffer, at, start))
          this.handler.text(decodeCharacters(this.textBetween(at, start, line), line, this.flaws), line);
        at = start;
        continue;
      }
      const end = this.markup(at);
      if (end === undefined) break;
      at = end;
    }
    this.lineAt(at);
    this.buffer = buffer.slice(at);
    if (this.buffer.length > 2 * MAX_TAG_DISTANCE)
      throw new DataError(`${this.name} has no tag for ${MAX_TAG_DISTANCE} bytes, which is the limit`);
  }

  /** @param at never less than the time before */
  private lineAt(at: number): number {
    while (this.nextLineEnd >= 0 && this.nextLineEnd < at) {
      this.line++;
      this.nextLineEnd = this.buffer.indexOf("\n", this.nextLineEnd + 1);
    }
    return this.line;
  }

  private textBetween(from: number, to: number, line: number): string {
    if (to - from > MAX_TEXT_LENGTH)
      this.flaws.add(line, `text is above the limit of ${MAX_TEXT_LENGTH} characters`, "cut");
    return this.buffer.slice(from, Math.min(to, from + MAX_TEXT_LENGTH));
  }

  private matchAt(pattern: RegExp, at: number): RegExpExecArray | null {
    pattern.lastIndex = at;
    return pattern.exec(this.buffer);
  }

  /** Reads what starts with `<`. Returns where it ends, or nothing if that is still to come. */
  private markup(at: number): number | undefined {
    const line = this.lineAt(at);
    const second = this.buffer.charCodeAt(at + 1);
    if (second === BANG) return this.section(at, line);
    const known = this.knownTagAt(at);
    if (known) {
      const { name, attributes, isEmpty, source } = known;
      if (second === SLASH) this.handler.close(name, line);
      else this.handler.open({ name, attributes, line, isEmpty, source });
      return at + source.length;
    }
    const match = this.matchAt(second === SLASH ? END_TAG : second === QUERY ? INSTRUCTION : START_TAG, at);
    if (!match) return this.brokenMarkup(at, line);
    if (second === QUERY) return at + match[0].length;
    const tag = tagOf(match, line);
    this.remember(tag);
    if (second === SLASH) this.handler.close(tag.name, line);
    else this.deliver(tag);
    return at + tag.source.length;
  }

  private knownTagAt(at: number): StartTag | undefined {
    if (this.nextTagEnd <= at) this.nextTagEnd = this.buffer.indexOf(">", at) + 1 || this.buffer.length;
    if (this.nextTagEnd - at > MAX_KNOWN_TAG_LENGTH) return undefined;
    const known = this.knownTags.get(tagKey(this.buffer, at, this.nextTagEnd));
    return known?.source === this.buffer.slice(at, this.nextTagEnd) ? known : undefined;
  }

  private remember(tag: StartTag): void {
    if (tag.source.length > MAX_KNOWN_TAG_LENGTH || needsDecoding(tag.source)) return;
    if (this.knownTags.size === MAX_KNOWN_TAGS) this.knownTags.clear();
    this.knownTags.set(tagKey(tag.source, 0, tag.source.length), tag);
  }

  /** A tag may end the item before it, so its flaws are counted only once the handler has seen it. */
  private deliver(tag: StartTag): void {
    if (needsDecoding(tag.source)) {
      for (const [name, value = ""] of Object.entries(tag.attributes))
        tag.attributes[name] = decodeCharacters(value, tag.line, this.tagFlaws);
    }
    this.handler.open(tag);
    this.flaws.take(this.tagFlaws);
  }

  private brokenMarkup(at: number, line: number): number {
    const ahead = this.buffer.slice(at, at + LOOK_AHEAD);
    const [source, slash, name = "", rest] = BROKEN_TAG.exec(ahead) ?? [""];
    if (!this.handler.knownNames.has(name)) return this.bareLessThan(at, line);
    const whole = START_TAG_WITH_LESS_THAN.exec(ahead);
    if (whole) {
      this.deliver(tagOf(whole, line));
      this.flaws.add(line, "a bare <", "read as text");
      return at + whole[0].length;
    }
    if (slash) {
      this.flaws.add(line, "a malformed tag", "read as far as it is plain", source.trim());
      this.handler.close(name, line);
      return at + source.length;
    }
    // Quotation marks may be missing, so each value runs up to the next name.
    const [, ...words] = rest.replace(/\/$/, "").split(/[\s"']([\w:-]{1,40}) ?=/);
    const attributes: Attributes = {};
    for (let i = 0; i < words.length; i += 2) attributes[words[i]] = words[i + 1].trim().replace(/^["'“]|["'”]$/g, "");
    // Its "/>" may be all that is left of a later tag.
    this.deliver({ name, attributes, line, isEmpty: false, source });
    this.flaws.add(line, "a malformed tag", "read as far as it is plain", source.trim());
    return at + source.length;
  }

  private bareLessThan(at: number, line: number): number {
    this.handler.text("<", line);
    this.flaws.add(line, "a bare <", "read as text");
    return at + 1;
  }

  /** A comment, a CDATA section or a DOCTYPE. */
  private section(at: number, line: number): number | undefined {
    const { buffer } = this;
    const doctype = this.matchAt(DOCTYPE, at)?.[0];
    if (doctype?.endsWith(">")) return at + doctype.length;
    const opening = doctype ?? ["<!--", CDATA_START].find((text) => buffer.startsWith(text, at));
    if (!opening) return this.bareLessThan(at, line);
    const kind = doctype ? "doctype" : opening === CDATA_START ? "cdata" : "comment";
    const from = at + opening.length;
    const ending = this.endingOf(kind, opening, from);
    if (!ending && !this.isFinal && buffer.length - at < MAX_TAG_DISTANCE) return undefined;
    if (!ending || from <= ending.earliestStart) {
      this.flaws.add(line, "a comment or CDATA section has no end", "its start is dropped");
      return from;
    }
    if (kind === "cdata")
      this.handler.text(withoutControlCodes(this.textBetween(from, ending.from, line), line, this.flaws), line);
    return ending.to;
  }

  private endingOf(kind: Section, opening: string, from: number): Ending | null {
    const known = this.endings.get(kind);
    if (known === null || (known && known.from >= from)) return known;
    const match = this.matchAt(ENDINGS[kind], from);
    const content = this.buffer.slice(from, match?.index ?? from);
    const lastOpening = content.lastIndexOf(opening);
    const endTag = lastOpening < 0 ? -1 : content.lastIndexOf("</", lastOpening);
    const ending = match && { from: match.index, to: match.index + match[0].length, earliestStart: from + endTag };
    this.endings.set(kind, ending);
    return ending;
  }
}
