import type { Source } from "../core/stage.js";
import { printable, writeStandardError } from "./messages.js";
import { isTerminal } from "./output.js";
import { now } from "./timer.js";

const QUIET_START_MS = 1000;
const REDRAW_MS = 200;

/** One self-erasing line on standard error, shown only in a terminal and only once a job has proved long. */
export class Progress {
  private nextDraw = isTerminal(2) ? now() + QUIET_START_MS : Number.POSITIVE_INFINITY;
  private drawn = false;

  constructor(private readonly label: string) {}

  /** @param share from 0 to 1 */
  update(share: number): void {
    if (now() < this.nextDraw) return;
    this.nextDraw = now() + REDRAW_MS;
    this.drawn = true;
    writeStandardError(`\r\x1b[K${printable(this.label)} ${Math.floor(100 * Math.min(share, 1))}%\r`);
  }

  finish(): void {
    if (this.drawn) writeStandardError("\x1b[K");
    this.drawn = false;
  }
}

/** Shows how much of a file has been read, if its size is known. */
export function withProgress(source: Source, file: { name: string; size: number | undefined }): Source {
  const { size } = file;
  if (!size || !isTerminal(2)) return source;
  const progress = new Progress(file.name);
  let done = 0;
  return {
    read() {
      const bytes = source.read();
      done += bytes?.length ?? 0;
      if (bytes) progress.update(done / size);
      else progress.finish();
      return bytes;
    },
  };
}
