import { HOUR } from "../../content/epg/guide.js";
import type { FeedSettings } from "../settings/feed-settings.js";
import type { Ending } from "./airings.js";
import type { Item, Lineup, Slot, Turn } from "./lineup.js";

const EVER = Number.POSITIVE_INFINITY;
/** A turn that is chosen this close to a slot's time, in seconds, is the slot's. */
const SLOT_TOLERANCE = 0.5;

/** What an operator can put on air. */
export type Choice<I> = { clip: I } | { feed: FeedSettings };

/** A service's line-up, and what an operator has put before it. Times are Unix seconds. */
export class RunningOrder<I extends Item> {
  /** The latest that `next` gave. */
  turn: Turn<I> | undefined;
  /** Whose turn that is. */
  source: "line-up" | "operator" | "announcement" = "line-up";
  /** What is to follow it. */
  cued: Choice<I> | undefined;
  /** The operator's feed. The line-up stands in while it is silent. */
  feed: FeedSettings | undefined;
  /** Goes up whenever it has been steered. */
  revision = 0;
  private announcement: { clip: I; since: number } | undefined;
  /** A clip that is to be played at once. */
  private urgent: I | undefined;
  /** Why the turn must end at once, if it must. */
  private cut: Ending | undefined;
  /** Those that have been asked for since the turn began. */
  private skips = 0;
  /** When the slot that was on at the turn's start ends. */
  private slotEnd = EVER;

  constructor(readonly lineup: Lineup<I>) {}

  /** When the turn must be cut short. */
  get cutAt(): number {
    if (this.cut) return -EVER;
    if (this.source === "line-up") return this.lineup.cutAt;
    return this.source === "operator" ? this.slotEnd : EVER;
  }

  get cutCause(): Ending {
    return this.cut ?? (Number.isFinite(this.cutAt) ? "slot" : "edit");
  }

  /** Whether a clip has the air, or is about to, that comes before any feed. */
  get displacesFeeds(): boolean {
    return this.source !== "line-up" || this.announcement !== undefined || this.urgent !== undefined;
  }

  get isAnnouncing(): boolean {
    return this.announcement !== undefined;
  }

  /** Whether `resume` would change anything. */
  get isSteered(): boolean {
    return this.source === "operator" || Boolean(this.urgent ?? this.cued ?? this.feed);
  }

  /** As the line-up's. A slot that has been added or moved cuts an operator's clip short at its own time. */
  edit(slots: readonly Slot<I>[], now: number): void {
    this.lineup.edit(slots, now);
    this.findSlotEnd(now);
  }

  /** As the line-up's. */
  moveClock(seconds: number, now: number): void {
    this.lineup.moveClock(seconds);
    if (this.turn && this.source !== "line-up") {
      this.turn.start += seconds;
      this.turn.end += seconds;
    }
    this.findSlotEnd(now);
  }

  skip(): void {
    this.skips++;
    this.cutBecause("skipped");
  }

  play(choice: Choice<I>, when: "now" | "next"): void {
    this.revision++;
    if (when === "next") {
      this.cued = choice;
    } else if ("clip" in choice) {
      this.feed = undefined;
      this.urgent = choice.clip;
      this.cutBecause("operator");
    } else {
      this.feed = choice.feed;
      this.dropOperatorsClip();
    }
  }

  /** Goes back to the line-up. An announcement stays. */
  resume(): void {
    this.revision++;
    this.cued = undefined;
    this.feed = undefined;
    this.dropOperatorsClip();
  }

  /** Loops that clip, whatever else is planned, until it is called with none. @param ending why, then */
  announce(clip: I | undefined, now: number, ending: "lifted" | "failed"): void {
    if (clip === this.announcement?.clip) return;
    this.announcement = clip && { clip, since: now };
    if (clip) this.cutBecause("announcement");
    else if (this.source === "announcement") this.cutBecause(ending);
    else this.withdrawCut("announcement");
  }

  /** Says that a feed has taken the air. */
  giveWay(now: number): void {
    if (this.source === "line-up") this.lineup.interrupt(now);
  }

  next(now: number): Turn<I> {
    const { cued, announcement } = this;
    const isSlotStart = now >= this.slotEnd - SLOT_TOLERANCE;
    if (cued && !announcement && !this.urgent && !isSlotStart) {
      this.cued = undefined;
      // An edit may have taken the clip away since it was cued.
      if ("feed" in cued) this.feed = cued.feed;
      else if (cued.clip.seconds !== undefined) this.urgent = cued.clip;
    }
    const clip = announcement?.clip ?? this.urgent;
    this.slotEnd = this.lineup.slotEndAt(now);
    this.turn = clip ? this.insert(clip, now) : this.followLineup(now);
    this.cut = undefined;
    this.skips = 0;
    return this.turn;
  }

  /** A copy whose `next` tells what would follow, once any announcement has been lifted. */
  copy(): RunningOrder<I> {
    const copy = new RunningOrder(this.lineup.copy());
    copy.source = this.source;
    copy.cued = this.cued;
    copy.urgent = this.urgent;
    copy.slotEnd = this.slotEnd;
    return copy;
  }

  /** The turns that would follow the current one. Those that the guide bills as one count as one. */
  foresee(count: number): Turn<I>[] {
    const copy = this.copy();
    const turns: Turn<I>[] = [];
    let time = this.turn ? endOf(this.turn) : EVER;
    while (turns.length < count && Number.isFinite(time)) {
      const turn = copy.next(time);
      turns.push(turn);
      time = endOf(turn);
    }
    return turns;
  }

  private cutBecause(cause: Ending): void {
    this.revision++;
    this.cut = cause;
  }

  private dropOperatorsClip(): void {
    this.urgent = undefined;
    if (this.source === "operator") this.cutBecause("operator");
    else this.withdrawCut("operator");
  }

  /** For a command that is undone before it has been acted on. Any other that is waiting still ends the turn. */
  private withdrawCut(cause: Ending): void {
    if (this.cut !== cause) return;
    if (this.announcement && this.source !== "announcement") this.cut = "announcement";
    else if (this.urgent) this.cut = "operator";
    else this.cut = this.skips > 0 ? "skipped" : undefined;
    this.revision++;
  }

  private findSlotEnd(now: number): void {
    if (this.turn) this.slotEnd = this.lineup.slotEndAt(Math.max(now, this.turn.start));
  }

  private followLineup(now: number): Turn<I> {
    this.source = "line-up";
    for (let left = this.skips - 1; left > 0; left--) this.lineup.next(now);
    return this.lineup.next(now);
  }

  private insert(item: I, now: number): Turn<I> {
    const { announcement } = this;
    if (this.source === "line-up") for (let left = this.skips; left > 0; left--) this.lineup.next(now);
    this.giveWay(now);
    this.source = announcement ? "announcement" : "operator";
    const turn: Turn<I> = { kind: "clip", item, offset: 0, start: now, end: now + (item.seconds ?? 0) };
    if (!announcement) {
      this.urgent = undefined;
      return { ...turn, end: Math.min(turn.end, this.slotEnd) };
    }
    // No one knows when it will end, so the guide gives it an hour at a time.
    const start = announcement.since + HOUR * Math.floor(Math.max(0, now - announcement.since) / HOUR);
    return { ...turn, billing: { title: item.title, description: item.description, start, end: start + HOUR } };
  }
}

/** As the guide has it. */
function endOf(turn: Turn<Item>): number {
  return turn.billing?.end ?? turn.end;
}
