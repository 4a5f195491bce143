import { fstatSync } from "node:fs";
import { setTimeout } from "node:timers/promises";
import type { Warn } from "../../core/errors.js";
import { BackgroundWriter, standardChannel } from "../../io/background-writer.js";
import { printable } from "../../io/messages.js";
import { now } from "../../io/timer.js";

const CHUNK_SIZE = 16 << 10;
const MAX_BACKLOG = 256 << 10;

/** systemd says which file is its journal, which adds the time by itself. */
function isJournal(): boolean {
  const { dev, ino } = fstatSync(2);
  return process.env.JOURNAL_STREAM === `${dev}:${ino}`;
}

/** Standard error, for a program that is on air: lines have a time, and a reader that stalls costs only lines. */
export class Log {
  private readonly writer = new BackgroundWriter(standardChannel(2), CHUNK_SIZE);
  private readonly hasTime = !isJournal();
  private lostLines = 0;

  constructor(private readonly speaker: string) {}

  readonly warn: Warn = (message) => {
    if (this.writer.backlog > MAX_BACKLOG) {
      this.lostLines++;
    } else {
      if (this.lostLines > 0) this.write(`${this.lostLines} lines were lost, because the log was not being read`);
      this.lostLines = 0;
      this.write(message);
    }
    this.writer.flush();
  };

  /** Waits, for at most so long, until every line has been written. */
  async drain(milliseconds: number): Promise<void> {
    const deadline = now() + milliseconds;
    while (this.writer.backlog > 0 && !this.writer.failure && now() < deadline) await setTimeout(1);
  }

  private write(message: string): void {
    const time = this.hasTime ? `${new Date(Date.now()).toISOString()} ` : "";
    const lines = `${time}${this.speaker}: ${message}`.split("\n").map(printable);
    this.writer.write(Buffer.from(`${lines.join("\n")}\n`));
  }
}
