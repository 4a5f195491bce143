/** Stream events from a file, and live from a FIFO. */

import { closeSync, constants, fstatSync, openSync } from "node:fs";
import { DataError, UsageError, type Warn } from "../../core/errors.js";
import { Flaws } from "../../core/flaws.js";
import { readReady } from "../../io/blocking.js";
import { reasonOf } from "../../io/system-error.js";
import { decodeText, readTextFile } from "../../io/text-file.js";
import { type EventList, meaningOf, parseEvent, parseEventList, type StreamEvent } from "./events.js";

const MAX_FILE_BYTES = 16 << 20;
const MAX_LINE_BYTES = 4096;
const NEWLINE = 10;

/** @param options `language` chooses the code page of a file that is not UTF-8 */
export function readEventList(
  path: string,
  warn: Warn,
  { strict, language }: { strict?: boolean; language?: string } = {},
): EventList {
  const flaws = new Flaws();
  const list = parseEventList(readTextFile(path, MAX_FILE_BYTES, { language, flaws }), path, flaws);
  flaws.report(path, { warn, strict });
  return list;
}

/** A FIFO that any number of writers send lines of `NAME [TEXT]` to. It is never waited for. */
export class EventFifo {
  private readonly descriptor: number;
  private readonly buffer = Buffer.alloc(MAX_LINE_BYTES);
  private filled = 0;
  private skipping = false;

  /** @param names the events that may be fired */
  constructor(
    private readonly path: string,
    private readonly names: readonly string[],
    private readonly warn: Warn,
  ) {
    try {
      this.descriptor = openSync(path, constants.O_RDONLY | constants.O_NONBLOCK);
    } catch (error) {
      throw new UsageError(`cannot open ${path}: ${reasonOf(error)}; make it with mkfifo`, { cause: error });
    }
    if (!fstatSync(this.descriptor).isFIFO()) {
      this.close();
      throw new UsageError(`${path} is not a FIFO; make it with mkfifo`);
    }
  }

  /** The events that have arrived. A bad line is reported and skipped. */
  poll(): StreamEvent[] {
    const count = readReady(this.descriptor, this.buffer, this.filled, MAX_LINE_BYTES);
    if (count === undefined || count + this.filled === 0) return [];
    // A writer that leaves ends its last line.
    if (count === 0) this.buffer[this.filled++] = NEWLINE;
    let rest = this.buffer.subarray(0, this.filled + count);
    const events: StreamEvent[] = [];
    for (let end = rest.indexOf(NEWLINE); end >= 0; end = rest.indexOf(NEWLINE)) {
      if (!this.skipping) events.push(...this.eventOf(rest.subarray(0, end)));
      this.skipping = false;
      rest = rest.subarray(end + 1);
    }
    if (rest.length === MAX_LINE_BYTES) {
      if (!this.skipping) this.warn(`${this.path}: ignored a line of over ${MAX_LINE_BYTES} bytes`);
      this.skipping = true;
      rest = rest.subarray(-1);
    }
    this.filled = rest.copy(this.buffer);
    return events;
  }

  close(): void {
    closeSync(this.descriptor);
  }

  private eventOf(line: Uint8Array): StreamEvent[] {
    try {
      const meaning = meaningOf(decodeText(line, this.path, { warn: this.warn }));
      if (meaning === undefined) return [];
      const event = parseEvent(meaning, this.path);
      if (this.names.includes(event.name)) return [event];
      throw new DataError(`${this.path}: there is no event "${event.name}"; the names are ${this.names.join(", ")}`);
    } catch (error) {
      if (!(error instanceof DataError)) throw error;
      this.warn(`${error.message}; the line is ignored`);
      return [];
    }
  }
}
