/** A stream from the network or from another program, connected again whenever it breaks. */
import { type Condition, type Conditions, explain } from "../core/condition.js";
import { Retry } from "../core/retry.js";
import type { Sink, Stage } from "../core/stage.js";
import { now } from "./timer.js";

/** A reader with little room is given this much at a time. */
const SLICE_SIZE = 16 << 10;
/** Why a link has ended, when nothing went wrong with it. */
export const END_OF_STREAM = "the stream has ended";

/** One connection. */
export interface Link {
  /** Makes the sender wait, or lets it go on. */
  hold?(isHeld: boolean): void;
  close(): void;
}

export interface LinkEvents {
  /** Is lent the bytes, unless the link can be held. */
  data(bytes: Uint8Array): void;
  ended(why: string): void;
  warn(message: string): void;
  /** The stream goes on, but a part of it is of no use. */
  unfit(why: string): void;
}

/** How to reach one address. */
export interface Connector {
  name: string;
  /** Whether its sender can be made to wait. */
  canWait: boolean;
  /** Whether it waits for its peer, so that silence before the first byte is no failure of the link. */
  listens: boolean;
  /** After so many seconds of silence, the link is taken for dead. */
  patience: number;
  connect(events: LinkEvents): Promise<Link>;
}

export class ReconnectingSource {
  readonly canWait: boolean;
  private state: "new" | "connecting" | "connected" | "ending" | "waiting" | "closed" = "new";
  private link: Link | undefined;
  /** Counts the links, so that what an old one still says is ignored. */
  private attempt = 0;
  /** In seconds; undefined while a listener waits for its peer. */
  private heardAt: number | undefined;
  /** Whether the present link has brought any bytes. */
  private hasBrought = false;
  /** Whether the link before it brought a stream to its end. */
  private isLooping = false;
  private readonly waiting: Uint8Array[] = [];
  private hasRoom = (): boolean => true;
  private readonly retry = new Retry(0.5, 4);
  private readonly condition: Condition;
  private readonly unfitness: Condition;

  /** @param framer is ended between one link and the next */
  constructor(
    private readonly connector: Connector,
    private readonly framer: Stage,
    private readonly sink: Sink,
    private readonly conditions: Conditions,
  ) {
    this.canWait = connector.canWait;
    this.condition = conditions.open("feed", connector.name);
    this.unfitness = conditions.open("feed", connector.name);
  }

  /** Only an address of this machine that cannot be listened on is an error: a peer may yet come. */
  async open(): Promise<void> {
    if (this.connector.listens) await this.connect();
    else this.poll(this.hasRoom);
  }

  poll(hasRoom: () => boolean): void {
    const seconds = now() / 1000;
    this.hasRoom = hasRoom;
    this.deliver();
    if (this.waiting.length > 0) {
      this.heardAt = seconds;
    } else if (this.state === "ending") {
      this.framer.end?.(this.sink);
      this.state = "waiting";
    } else if (this.state === "new" || (this.state === "waiting" && this.retry.isDue(seconds))) {
      const attempt = this.attempt;
      this.connect().catch((error) => attempt === this.attempt && this.lose(explain(error)));
    } else if (this.isLinked && seconds - (this.heardAt ?? seconds) > this.connector.patience) {
      this.lose(`${this.connector.name}: nothing came for ${this.connector.patience} s`);
    }
  }

  close(): void {
    this.disconnect();
    this.state = "closed";
    this.waiting.length = 0;
    this.condition.recover();
  }

  private get isLinked(): boolean {
    return this.state === "connecting" || this.state === "connected";
  }

  private async connect(): Promise<void> {
    const { attempt, connector } = this;
    const isCurrent = (): boolean => attempt === this.attempt;
    this.state = "connecting";
    this.hasBrought = false;
    this.heardAt = connector.listens ? undefined : now() / 1000;
    const link = await connector.connect({
      data: (bytes) => isCurrent() && this.take(bytes),
      ended: (why) => isCurrent() && this.noteEnd(why),
      warn: (message) => this.conditions.say("feed", `${connector.name}: ${message}`),
      unfit: (why) => isCurrent() && this.unfitness.fail(`${connector.name}: ${why}`),
    });
    if (!isCurrent()) return link.close();
    this.link = link;
    this.state = "connected";
    if (!connector.canWait) this.condition.recover();
  }

  private take(bytes: Uint8Array): void {
    if (!this.canWait) {
      this.framer.push(bytes, this.sink);
      return;
    }
    this.heardAt = now() / 1000;
    this.hasBrought = true;
    this.retry.reset();
    this.condition.recover();
    for (let at = 0; at < bytes.length; at += SLICE_SIZE) this.waiting.push(bytes.subarray(at, at + SLICE_SIZE));
    this.deliver();
  }

  private deliver(): void {
    const { waiting } = this;
    if (waiting.length === 0) return;
    while (waiting.length > 0 && this.hasRoom()) this.framer.push(waiting.shift() as Uint8Array, this.sink);
    this.link?.hold?.(waiting.length > 0);
  }

  /** A file on a web server ends at every pass, which is news only at the first. */
  private noteEnd(why: string): void {
    const isWholePass = why === END_OF_STREAM && this.hasBrought;
    if (isWholePass && this.isLooping) this.reopenSoon();
    else this.lose(`${this.connector.name}: ${why}`);
    this.isLooping = isWholePass;
  }

  private lose(why: string): void {
    this.reopenSoon();
    this.isLooping = false;
    this.condition.fail(`${why}; it is tried again until it opens`);
  }

  private reopenSoon(): void {
    this.disconnect();
    this.state = "ending";
    this.retry.failed(now() / 1000);
  }

  private disconnect(): void {
    this.attempt++;
    this.unfitness.recover();
    this.link?.close();
    this.link = undefined;
  }
}
