import { type Stats, statSync } from "node:fs";
import { once, UserError, type Warn } from "../core/errors.js";
import type { Feed } from "../core/feed.js";
import { BATCH_SIZE, Input, isStandardInput, PacketReader } from "./input.js";
import { warn as warnOnStderr } from "./messages.js";

const NOTHING = new Uint8Array(0);
/** Two changes this close together can leave a file with the same time, on the coarsest file systems. */
const CLOCK_GRAIN_MS = 2000;

/**
 * Plays a file or FIFO for ever, opening it again by name for each pass, which is how tables are updated on air.
 * While the file is empty, missing or unreadable it gives empty batches. A file that fits in one batch is read in
 * one go, so a rewrite cannot tear a pass, and is replayed from memory until `expire` is called.
 */
export class LoopedFile implements Feed {
  pass = 0;
  mayWait: boolean;
  replaying = false;
  /** The status of the file behind `replay`, if any later change is sure to show in it. */
  private settled: Stats | undefined;
  private openedAt = 0;
  private checkedAt = 0;
  private readonly buffer = new Uint8Array(BATCH_SIZE);
  private reader: PacketReader | undefined;
  private replay: Uint8Array | undefined;
  private readonly warnOfSync: Warn;
  private failing = false;

  /**
   * The first open must succeed.
   * @param liveReadSize the most bytes to read at a time from a FIFO
   */
  constructor(
    private readonly path: string,
    private readonly warn: Warn = warnOnStderr,
    private readonly liveReadSize: number = BATCH_SIZE,
  ) {
    this.warnOfSync = once(warn);
    this.reader = this.open();
    this.mayWait = this.reader.mayWait;
  }

  read(): Uint8Array {
    if (this.replay && (this.replaying || this.isUntouched())) {
      this.replaying = true;
      this.pass++;
      return this.replay;
    }
    this.replay = undefined;
    try {
      return this.readFile();
    } catch (error) {
      if (!(error instanceof UserError)) throw error;
      if (!this.failing) this.warn(`${error.message}; sending null packets in its place until it is back`);
      this.failing = true;
      return this.finishPass(NOTHING);
    }
  }

  expire(): void {
    this.replaying = false;
  }

  /** One system call, where reading the file again takes four; at full speed, only one in each millisecond. */
  private isUntouched(): boolean {
    if (!this.settled) return false;
    const now = Date.now();
    if (now === this.checkedAt) return true;
    this.checkedAt = now;
    try {
      const status = statSync(this.path);
      return (
        status.ino === this.settled.ino && status.dev === this.settled.dev && status.ctimeMs === this.settled.ctimeMs
      );
    } catch {
      return false;
    }
  }

  private readFile(): Uint8Array {
    let batch = this.reader?.read();
    if (!batch) {
      // Standard input has no name to come back by, unless it is redirected from a file.
      if (isStandardInput(this.path) && this.mayWait) return this.finishPass(NOTHING);
      this.pass++;
      this.reader = undefined;
      this.reader = this.open();
      this.mayWait = this.reader.mayWait;
      batch = this.reader.read();
    }
    if (!batch) return this.finishPass(NOTHING);
    this.failing = false;
    return batch.length === this.reader?.input.size ? this.finishPass(batch) : batch;
  }

  private open(): PacketReader {
    this.openedAt = Date.now();
    const path = this.pass > 0 && isStandardInput(this.path) ? "/dev/fd/0" : this.path;
    const input = new Input(path, this.buffer);
    input.liveReadSize = this.liveReadSize;
    return new PacketReader(input, this.warnOfSync);
  }

  private finishPass(content: Uint8Array): Uint8Array {
    const input = this.reader?.input;
    this.settled =
      input && content.length > 0 && input.status.ctimeMs < this.openedAt - CLOCK_GRAIN_MS ? input.status : undefined;
    input?.close();
    this.reader = undefined;
    this.replay = content;
    this.replaying = true;
    return content;
  }
}
