import { PCR_HZ } from "../../core/clock.js";

/** Why something left the air. */
export type Ending =
  | "finished"
  | "slot"
  | "skipped"
  | "operator"
  | "announcement"
  | "lifted"
  | "feed"
  | "edit"
  | "failed"
  | "stopped"
  | "killed";

/** One thing on air. */
export interface Airing {
  kind: "clip" | "filler" | "feed" | "announcement";
  title: string;
  /** Its file, or its feed's name. */
  source: string;
  /** The Unix time of its first picture. */
  start: number;
  /** The seconds of its file that were passed over. */
  offset: number;
}

export interface EndedAiring extends Airing {
  seconds: number;
  ending: Ending;
}

export interface OpenAiring extends Airing {
  /** When it starts, in the multiplex's 27 MHz ticks. */
  time: number;
  /** Of a clip: for how many seconds it should last, and how many of it had passed when it was joined. */
  plannedSeconds?: number;
  passedSeconds?: number;
  /** Of filler: whether the schedule means it to be there. */
  isPlanned?: boolean;
  /** Absent until its end has been decided. */
  ending?: Ending;
}

/** What a service has on air, and what it has chosen to follow, which it does a second or two ahead. */
export class Airings {
  private open: OpenAiring[] = [];

  /** The latest to have been chosen. */
  get latest(): OpenAiring | undefined {
    return this.open.at(-1);
  }

  /** Before the first has started, that one. */
  at(time: number): OpenAiring | undefined {
    return this.open.findLast((airing) => airing.time <= time) ?? this.open.at(0);
  }

  after(airing: OpenAiring): OpenAiring | undefined {
    return this.open.at(this.open.indexOf(airing) + 1);
  }

  begin(airing: OpenAiring): void {
    // A feed can take the air before what was chosen has had its turn.
    this.open = this.open.filter(({ time }) => time < airing.time);
    const { latest } = this;
    const isLooped = airing.kind === "filler" || airing.kind === "announcement";
    if (
      isLooped &&
      latest?.kind === airing.kind &&
      latest.source === airing.source &&
      latest.isPlanned === airing.isPlanned
    )
      latest.ending = undefined;
    else this.open.push(airing);
  }

  /** Says why the latest is ending. */
  end(ending: Ending): void {
    if (this.latest) this.latest.ending = ending;
  }

  /** Forgets those that are over by then, and returns them. Each has lasted until the next one's start. */
  takeEnded(time: number): EndedAiring[] {
    const ended: EndedAiring[] = [];
    while (this.open.length > 1 && this.open[1].time <= time) {
      const airing = this.open.shift() as OpenAiring;
      ended.push(endedAt(airing, this.open[0].time, airing.ending ?? "finished"));
    }
    return ended;
  }

  /** The one that is on, as it would be logged if it ended then. */
  cutOff(time: number, ending: Ending): EndedAiring[] {
    const airing = this.at(time);
    return airing && airing.time < time ? [endedAt(airing, time, ending)] : [];
  }
}

function endedAt({ kind, title, source, start, offset, time }: OpenAiring, end: number, ending: Ending): EndedAiring {
  return { kind, title, source, start, offset, seconds: (end - time) / PCR_HZ, ending };
}
