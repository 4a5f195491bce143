/**
 * Gathers tags into the channels and programmes of an XMLTV file. Each of them starts afresh, whatever was left open
 * before it, so a flaw reaches no further than its own item.
 */
import { DataError } from "../../../core/errors.js";
import type { Flaws } from "../../../core/flaws.js";
import type { StartTag, XmlHandler } from "./scanner.js";

const MAX_DEPTH = 32;
const MAX_TAGS_BEFORE_ROOT = 1000;
/** Of the elements in an item. More are ignored. */
const MAX_DETAILS = 1000;
/** Of the stretches of text in one of them, between tags or flaws. */
const MAX_PARTS = 10_000;

const words = (text: string): Set<string> => new Set(text.split(/\s+/));
/** What xmltv.dtd puts directly in a channel or a programme, and nowhere else. */
const DETAILS = words(`display-name title sub-title desc credits date category keyword orig-language length country
  episode-num video audio previously-shown premiere last-chance new subtitles rating star-rating review`);
const KNOWN_NAMES = new Set([...DETAILS, ...words("tv channel programme icon url image language value actor")]);
/** HTML that starts a new line, and is seldom closed. */
const LINE_BREAKS = words("br p hr li");
const HTML_STYLES = words("a b i u em strong span font div img");

const STRAY_PROBLEMS = {
  "before root": "text before <tv>",
  "in root": "something is in no programme or channel",
  "after root": "text after </tv>",
};

/** An element directly in a channel or programme, with all the text inside it. */
export interface Detail {
  tag: StartTag;
  text: string;
}

export interface Item {
  tag: StartTag;
  details: Detail[];
  lastLine: number;
  /** Why it cannot be used. */
  fault?: string;
}

export interface ItemSink {
  item(item: Item): void;
  /** Something between the items has been skipped. */
  stray(line: number, problem: string): void;
  /** A stretch between items, or outside the root, has ended. */
  between(wasStray: boolean): void;
}

/** An element inside a detail, and the part of the text that is kept empty for it. */
interface Inner {
  tag: StartTag;
  part: number;
}

export class ItemGatherer implements XmlHandler {
  readonly knownNames: ReadonlySet<string> = KNOWN_NAMES;
  private place: keyof typeof STRAY_PROBLEMS = "before root";
  private firstTag: StartTag | undefined;
  private tagsBeforeRoot = 0;
  /** Whether something has been skipped since the last item, which the rest up to the next is then part of. */
  private isSkipping = false;
  private item: Item | undefined;
  /** Whether the item has had a flaw in its nesting, of which any further ones are likely to be echoes. */
  private isTangled = false;
  private detail: Detail | undefined;
  private parts: string[] = [];
  private readonly inner: Inner[] = [];
  /** The line of a `</tv>` inside an item, if it is the latest tag. It ends the guide only if it is the last. */
  private doubtfulEnd: number | undefined;

  constructor(
    private readonly name: string,
    private readonly sink: ItemSink,
    private readonly flaws: Flaws,
  ) {}

  get wantsSpaces(): boolean {
    return this.detail !== undefined;
  }

  open(tag: StartTag): void {
    this.dismissDoubtfulEnd();
    if (this.place !== "in root") this.openOutside(tag);
    else if (this.startsItem(tag)) this.openItem(tag);
    else if (this.item && tag.name === "tv") this.tangle(tag.line, "a tag is out of place", "dropped", tag.source);
    else if (this.item) this.openInItem(this.item, tag);
    else this.skip(tag.line);
  }

  close(name: string, line: number): void {
    this.dismissDoubtfulEnd();
    const { item, detail } = this;
    if (item) item.lastLine = line;
    const depth = this.inner.length > 0 ? this.inner.findLastIndex(({ tag }) => tag.name === name) : -1;
    if (depth >= 0) {
      this.closeInner(depth + 1);
      this.inner.pop();
    } else if (name === detail?.tag.name) {
      this.closeDetail();
    } else if (name === item?.tag.name) {
      this.closeItem();
    } else if (name === "tv" && item) {
      this.doubtfulEnd = line;
    } else if (name === "tv" && this.place === "in root") {
      this.closeRoot();
    } else if (!item) {
      this.skip(line);
    } else if (!LINE_BREAKS.has(name.toLowerCase())) {
      this.tangle(line, "an end tag has no start", "dropped", `</${name}>`);
    }
  }

  text(text: string, line: number): void {
    if (this.detail) {
      this.addPart(text);
      return;
    }
    const first = text.search(/\S/);
    if (first < 0) return;
    const place = line + text.slice(0, first).split("\n").length - 1;
    if (this.item) this.tangle(place, "text is in no element", "skipped", text.trim());
    else this.skip(place);
  }

  /** Throws unless the file is a whole guide. */
  end(line: number): void {
    if (this.place === "before root") throw this.notAGuide();
    if (this.doubtfulEnd !== undefined) this.closeRoot();
    if (this.place === "in root")
      throw new DataError(`${this.name}:${line}: it ends before </tv>: the file is cut short`);
    this.endStretch();
  }

  private closeRoot(): void {
    this.abandonItem();
    this.endStretch();
    this.place = "after root";
  }

  private dismissDoubtfulEnd(): void {
    if (this.doubtfulEnd !== undefined) this.tangle(this.doubtfulEnd, "an end tag has no start", "dropped", "</tv>");
    this.doubtfulEnd = undefined;
  }

  private addPart(text: string): void {
    if (this.parts.length < MAX_PARTS) this.parts.push(text);
  }

  private notAGuide(): DataError {
    const { firstTag, name } = this;
    if (firstTag) {
      const start = firstTag.name.slice(0, 50);
      return new DataError(`${name}:${firstTag.line}: not an XMLTV guide: it starts with <${start}>, not <tv>`);
    }
    return new DataError(this.isSkipping ? `${name}:1: not an XMLTV guide: it has no <tv>` : `${name} is empty`);
  }

  private openOutside(tag: StartTag): void {
    if (tag.name === "tv") {
      this.endStretch();
      if (this.place === "after root") this.flaws.add(tag.line, "a second <tv>", "read as more of the guide");
      this.place = tag.isEmpty ? "after root" : "in root";
      return;
    }
    this.firstTag ??= tag;
    if (this.place === "before root" && ++this.tagsBeforeRoot > MAX_TAGS_BEFORE_ROOT) throw this.notAGuide();
    this.skip(tag.line);
  }

  private skip(line: number): void {
    if (!this.isSkipping) this.sink.stray(line, STRAY_PROBLEMS[this.place]);
    this.isSkipping = true;
  }

  private endStretch(): void {
    this.sink.between(this.isSkipping);
    this.isSkipping = false;
  }

  private tangle(line: number, problem: string, remedy: string, example: string): void {
    if (!this.isTangled) this.flaws.add(line, problem, remedy, example);
    this.isTangled = true;
  }

  private startsItem({ name, attributes }: StartTag): boolean {
    if (name !== "programme" && name !== "channel") return false;
    // Some guides have elements of their own by these names inside a programme.
    return !this.item || (name === "channel" ? attributes.id : (attributes.start ?? attributes.channel)) !== undefined;
  }

  private openItem(tag: StartTag): void {
    if (this.item) this.item.lastLine = Math.max(this.item.lastLine, tag.line - 1);
    this.abandonItem();
    this.endStretch();
    this.item = { tag, details: [], lastLine: tag.line };
    this.isTangled = false;
    if (!tag.isEmpty) return;
    this.closeItem();
    // A programme with no title is reported, and what follows is likely to be the rest of it.
    this.isSkipping = tag.name === "programme";
  }

  private openInItem(item: Item, tag: StartTag): void {
    const { detail } = this;
    item.lastLine = tag.line;
    // Of a guide's own extensions nothing is known, so they may hold a title of their own.
    const endsDetail = DETAILS.has(tag.name) && KNOWN_NAMES.has(detail?.tag.name ?? "");
    if (detail && !endsDetail) {
      this.openInner(item, tag);
      return;
    }
    this.abandonDetail();
    this.detail = { tag, text: "" };
    if (item.details.length < MAX_DETAILS) item.details.push(this.detail);
    if (tag.isEmpty) this.closeDetail();
  }

  private openInner(item: Item, tag: StartTag): void {
    if (LINE_BREAKS.has(tag.name.toLowerCase())) {
      this.addPart("\n");
      if (!tag.isEmpty) this.flaws.add(tag.line, "HTML in the text", "read as a line break", tag.source);
    } else if (this.inner.length + 3 >= MAX_DEPTH) {
      item.fault = `elements are nested deeper than the limit of ${MAX_DEPTH}`;
    } else if (!tag.isEmpty) {
      this.inner.push({ tag, part: this.parts.length });
      this.addPart("");
    }
  }

  /** What looked like a tag but was never closed, as in `<Live> Football`, is text after all. */
  private closeInner(depth: number): void {
    while (this.inner.length > depth) {
      const { tag, part } = this.inner.pop() as Inner;
      if (KNOWN_NAMES.has(tag.name) || HTML_STYLES.has(tag.name.toLowerCase()) || tag.source.includes("=")) {
        this.notClosed(tag);
      } else {
        if (part < MAX_PARTS) this.parts[part] = tag.source;
        this.tangle(tag.line, "a bare <", "read as text", tag.source);
      }
    }
  }

  private notClosed({ name, line }: StartTag): void {
    this.tangle(line, "an element is not closed", "it ends where the next begins", `<${name}>`);
  }

  private closeDetail(): void {
    if (!this.detail) return;
    this.closeInner(0);
    this.detail.text = this.parts.length === 1 ? this.parts[0] : this.parts.join("");
    this.parts = [];
    this.detail = undefined;
  }

  private abandonDetail(): void {
    if (this.detail) this.notClosed(this.detail.tag);
    this.closeDetail();
  }

  private closeItem(): void {
    this.abandonDetail();
    if (this.item) this.sink.item(this.item);
    this.item = undefined;
  }

  private abandonItem(): void {
    this.abandonDetail();
    if (this.item) this.notClosed(this.item.tag);
    this.closeItem();
  }
}
