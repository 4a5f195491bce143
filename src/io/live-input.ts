import { closeSync, constants, openSync } from "node:fs";
import { once, UsageError, type Warn } from "../core/errors.js";
import type { Feed } from "../core/feed.js";
import { PacketFramer } from "../core/framer.js";
import type { Sink } from "../core/stage.js";
import { readReady } from "./blocking.js";
import { BATCH_SIZE, Input, isStandardInput } from "./input.js";
import { warn as warnOnStderr } from "./messages.js";
import { reasonOf } from "./system-error.js";

const NOTHING = new Uint8Array(0);

/** Opens the same pipe or device again, so as not to make it non-blocking for whoever else holds it. */
function openNonBlocking(path: string): number {
  try {
    return openSync(isStandardInput(path) ? "/dev/fd/0" : path, constants.O_RDONLY | constants.O_NONBLOCK);
  } catch (error) {
    if (!isStandardInput(path)) throw new UsageError(`cannot open ${path}: ${reasonOf(error)}`, { cause: error });
    // A socket cannot be opened by name. Wrapping it is Node's only way to make it non-blocking.
    new (process.getBuiltinModule("node:net").Socket)({ fd: 0, readable: false, writable: false }).unref();
    return 0;
  }
}

/**
 * A FIFO, device or file that is never waited for: with no whole packet ready it gives an empty batch. When a
 * FIFO's writer goes, any fragment is dropped and the next writer is picked up.
 */
export class LiveInput implements Feed {
  /** Whether the latest read found the end of the file, or no writer. */
  atEnd = false;
  private readonly descriptor: number;
  private readonly buffer = new Uint8Array(BATCH_SIZE);
  private readonly framer: PacketFramer;
  private readonly ready: Uint8Array[] = [];
  private readonly collector: Sink = { write: (batch) => this.ready.push(batch) };
  private readonly warnOfError: Warn;
  private readonly opened: Input | undefined;

  constructor(
    path: string,
    { waitForWriter = true, warn = warnOnStderr }: { waitForWriter?: boolean; warn?: Warn } = {},
  ) {
    this.opened = waitForWriter ? new Input(path, NOTHING) : undefined;
    this.descriptor = this.opened?.size === undefined ? openNonBlocking(path) : this.opened.descriptor;
    if (this.opened?.size === undefined) this.opened?.close();
    this.framer = new PacketFramer((message) => warn(`${path}: ${message}`));
    this.warnOfError = once((reason) => warn(`cannot read ${path}: ${reason}; carrying on`));
  }

  read(): Uint8Array {
    while (this.ready.length === 0) {
      const count = this.readNow();
      if (count > 0) this.framer.push(this.buffer.subarray(0, count), this.collector);
      else if (count === 0) this.framer.end(this.collector);
      this.atEnd = count === 0 && this.ready.length === 0;
      if (count <= 0) break;
    }
    return this.ready.shift() ?? NOTHING;
  }

  isFileAt(path: string): boolean {
    return this.opened?.isFileAt(path) ?? false;
  }

  close(): void {
    if (this.descriptor !== 0) closeSync(this.descriptor);
  }

  /** The bytes read: 0 at the end, and -1 if none are ready. */
  private readNow(): number {
    try {
      return readReady(this.descriptor, this.buffer) ?? -1;
    } catch (error) {
      // A tuner reports EOVERFLOW once after an overrun, and then goes on.
      this.warnOfError(reasonOf(error));
      return -1;
    }
  }
}
