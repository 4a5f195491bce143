import type { Screen } from "../../content/teletext/subtitles.js";

/** Far more than the second or two that a player works ahead. */
const MAX_WAITING = 256;

export interface Caption {
  /** When it appears, in the multiplex's 90 kHz ticks. */
  time: number;
  screen: Pick<Screen, "rows" | "atTop">;
  characterSet: number;
}

/** Takes a service's subtitles from its programme, which knows their times, to its teletext, which sends them. */
export class Captions {
  private waiting: Caption[] = [];

  /** In order of time. */
  add(caption: Caption): void {
    this.waiting.push(caption);
    if (this.waiting.length > MAX_WAITING) this.waiting.shift();
  }

  /** Drops what is waiting, and clears the screen at that time. */
  blank(time: number): void {
    this.waiting = this.waiting.filter((caption) => caption.time < time);
    this.add({ time, screen: { rows: [], atTop: false }, characterSet: 0 });
  }

  /** The latest that is due. Those before it have missed their time. */
  take(isDue: (caption: Caption) => boolean): Caption | undefined {
    let latest: Caption | undefined;
    while (this.waiting.length > 0 && isDue(this.waiting[0])) latest = this.waiting.shift();
    return latest;
  }
}
