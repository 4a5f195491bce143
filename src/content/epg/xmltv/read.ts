/** XMLTV to a guide. */
import { DataError } from "../../../core/errors.js";
import { Flaws } from "../../../core/flaws.js";
import type { Source } from "../../../core/stage.js";
import type { Guide, GuideEvent } from "../guide.js";
import { MAX_OPEN_DURATION, mendEvents, type Origin } from "../mend.js";
import type { Steps } from "../steps.js";
import type { TimeZone } from "../time-zone.js";
import { xmlText } from "./decode.js";
import { type Item, ItemGatherer, type ItemSink } from "./items.js";
import { eventOf, joinClump, MAX_ITEMS, tidy } from "./programme.js";
import { XmlScanner } from "./scanner.js";
import { TimeReader } from "./values.js";

const MAX_EVENTS = 2_000_000;
const MAX_CHANNELS = 100_000;

export interface ReadOptions {
  /** For times with no offset. */
  zone: TimeZone;
  /** Receives what was mended or skipped, for the caller to report. */
  mends: Flaws;
  /** Makes any of that a `DataError`. */
  strict?: boolean;
  /** Chooses the code page of text that is not UTF-8 and names no language. */
  language?: string;
  /** The channels whose events are wanted; by default, all. */
  channels?: ReadonlySet<string>;
  /** Makes each event smaller as soon as it is read. */
  pack?: (event: GuideEvent) => GuideEvent;
}

/** Programmes that share a slot. */
interface Clump {
  /** Its place in the channel's events. */
  index: number;
  /** By the first number of `clumpidx`. */
  members: Map<number, GuideEvent>;
}

/** A channel as it is read: its events are in the file's order. */
interface Listing {
  name: string;
  events: GuideEvent[];
  origins: Origin[];
  /** By start. */
  clumps: Map<number, Clump>;
  /** The reader's count of losses at its latest event. */
  losses: number;
}

class GuideBuilder implements ItemSink {
  private readonly listings = new Map<string, Listing>();
  private readonly times: TimeReader;
  private zoneName: string | undefined;
  private eventCount = 0;
  private hasUnwanted = false;
  /** Of programmes, and of stray stretches that may have been one. */
  private losses = 0;
  private hasLostProgramme = false;

  /** @param pending the flaws since the last item, which are of no interest if theirs is skipped */
  constructor(
    private readonly name: string,
    private readonly options: ReadOptions,
    private readonly pending: Flaws,
  ) {
    this.times = new TimeReader(options.zone);
  }

  item(item: Item): void {
    if (item.tag.name === "programme") this.addProgramme(item);
    else this.addChannel(item);
    this.options.mends.take(this.pending);
    this.options.mends.tie(item.tag.line, item.lastLine);
  }

  stray(line: number, problem: string): void {
    this.losses++;
    this.options.mends.add(line, problem, "skipped");
  }

  between(wasStray: boolean): void {
    if (wasStray) this.pending.clear();
    this.options.mends.take(this.pending);
  }

  /** Throws if programmes were skipped and none is left. */
  *finish(): Steps<Guide> {
    const { mends, pack = (event) => event } = this.options;
    if (this.eventCount === 0 && (this.hasLostProgramme || (this.losses > 0 && !this.hasUnwanted)))
      throw mends.nothingUsable(this.name, "has no usable programme");
    const guide: Guide = new Map();
    for (const [id, { name, events, origins, clumps }] of this.listings) {
      for (const { index, members } of clumps.values()) {
        const inOrder = [...members].sort(([a], [b]) => a - b).map(([, event]) => event);
        events[index] = pack(joinClump(inOrder));
        if (members.size > 1) mends.add(origins[index].line, "programmes share a slot (clumpidx)", "sent as one event");
      }
      guide.set(id, { name: name || id, events: mendEvents(events, id, mends, origins) });
      if (events.length > 0) yield;
    }
    return guide;
  }

  private listingOf(id: string, line: number): Listing {
    let listing = this.listings.get(id);
    if (!listing) {
      if (this.listings.size === MAX_CHANNELS)
        throw new DataError(`${this.name}:${line}: more channels than the limit of ${MAX_CHANNELS}`);
      listing = { name: "", events: [], origins: [], clumps: new Map(), losses: 0 };
      this.listings.set(id, listing);
    }
    return listing;
  }

  private addChannel({ tag: { attributes, line }, details }: Item): void {
    if (!attributes.id) {
      this.pending.add(line, "a channel has no id", "skipped");
      return;
    }
    const listing = this.listingOf(attributes.id, line);
    for (const { tag, text } of details) if (tag.name === "display-name") listing.name ||= tidy(text);
  }

  private addProgramme({ tag: { attributes, line }, details, fault }: Item): void {
    const { channel, start: startText = "", stop: stopText, clumpidx } = attributes;
    if (!channel) {
      this.lose(line, "a programme has no channel");
      return;
    }
    const listing = this.listingOf(channel, line);
    if (this.options.channels?.has(channel) === false) {
      this.hasUnwanted = true;
      return;
    }
    const latest = listing.events.at(-1);
    const start = this.times.read(startText, (latest?.start ?? 0) + (clumpidx ? 0 : 1));
    if (Number.isNaN(start)) {
      this.lose(line, "a programme has no readable start", startText);
      return;
    }
    this.sayBasis(line, startText);
    const hasOddStart = this.times.isOdd;
    const stop = stopText ? this.times.read(stopText, start + 1) : Number.NaN;
    if (hasOddStart || (this.times.isOdd && !Number.isNaN(stop)))
      this.pending.add(line, "a time is oddly written", "read as it plainly means", hasOddStart ? startText : stopText);
    // A stop that cannot be read is mended like one that is impossible.
    const event = fault
      ? undefined
      : eventOf(start, stopText && Number.isNaN(stop) ? start : stop, details, this.pending);
    if (!event) {
      this.lose(line, fault ?? "a programme has no title");
      // Its start still tells when the one before it ends.
      if (latest && Number.isNaN(latest.stop) && start > latest.start && start - latest.start <= MAX_OPEN_DURATION)
        latest.stop = start;
      return;
    }
    if (++this.eventCount > MAX_EVENTS)
      throw new DataError(`${this.name}:${line}: more programmes than the limit of ${MAX_EVENTS}`);
    this.keep(listing, event, line, clumpidx);
  }

  private sayBasis(line: number, time: string): void {
    const { basis } = this.times;
    if (basis === "station's zone") this.pending.remark(line, "a time has no offset", this.zoneRemedy());
    if (basis === "American name")
      this.pending.add(line, "a zone has a name for its offset", "read as in North America", time);
  }

  private zoneRemedy(): string {
    this.zoneName ??= this.options.zone.name;
    return `read in the station's zone, ${this.zoneName}`;
  }

  private keep(listing: Listing, event: GuideEvent, line: number, clumpidx: string | undefined): void {
    const share = clumpidx ? /^\s*(\d+)\s*\/\s*(\d+)/.exec(clumpidx) : null;
    const isInClump = share !== null && Number(share[2]) > 1;
    if (isInClump) {
      const clump = listing.clumps.get(event.start) ?? { index: listing.events.length, members: new Map() };
      listing.clumps.set(event.start, clump);
      if (clump.members.size < MAX_ITEMS) clump.members.set(Number(share[1]), event);
      if (clump.index < listing.events.length) return;
    }
    listing.events.push(isInClump ? event : (this.options.pack?.(event) ?? event));
    listing.origins.push({ line, followsLoss: listing.losses !== this.losses });
    listing.losses = this.losses;
  }

  private lose(line: number, problem: string, example?: string): void {
    this.losses++;
    this.hasLostProgramme = true;
    this.pending.clear();
    this.options.mends.add(line, problem, "skipped", example);
  }
}

/** Throws a DataError if the file is no guide, is cut short or has nothing usable; anything less is mended or skipped. */
export function* readXmltv(source: Source, name: string, options: ReadOptions): Steps<Guide> {
  const pending = new Flaws();
  const builder = new GuideBuilder(name, options, pending);
  const gatherer = new ItemGatherer(name, builder, pending);
  const scanner = new XmlScanner(name, gatherer, pending);
  for (const piece of xmlText(source, name, options.mends, options.language)) {
    scanner.write(piece);
    yield;
  }
  gatherer.end(scanner.end());
  const guide = yield* builder.finish();
  if (options.strict) options.mends.refuse(name);
  return guide;
}
