/** Reads a stretch of a clip's file: at once, or ahead and in the background for a thread that must never wait. */
import { close, closeSync, constants, fstat, fstatSync, open, openSync, read, readSync, type Stats } from "node:fs";
import { DataError, UsageError } from "../../core/errors.js";
import { PACKET_SIZE } from "../../core/packet.js";
import { reasonOf } from "../../io/system-error.js";
import { now } from "../../io/timer.js";
import { fingerprintOf } from "./media.js";

/** Given in place of data that the disk has not delivered yet. */
export const WAITING = "waiting";
export type Waiting = typeof WAITING;

/** The file is no longer the one that was surveyed. */
export class FileChanged extends DataError {}

export interface Stretch {
  path: string;
  from: number;
  to: number;
  /** What the file must still look like, if that is known. */
  fingerprint?: string;
  /** The most that a background reader should fetch at a time. */
  pieceSize?: number;
}

export interface FileReader {
  /** The next bytes, lent until the next call; undefined at the end. Throws a `UserError`. */
  read(): Uint8Array | Waiting | undefined;
  /** Whether the system is slow to answer a call, even though it may be closed. */
  readonly isBusy: boolean;
  close(): void;
}

/** Whole packets, so that a framer has nothing to hold over. */
const SMALLEST_PIECE = 87 * PACKET_SIZE;
const LARGEST_PIECE = 32 * SMALLEST_PIECE;
const DIRECT_PIECE = 4 * SMALLEST_PIECE;
/** Enough for a hundred services whose clips all end at once. There are never more than have been in use. */
const MAX_SPARES = 400;
/** A disk that answers within this keeps up with any clip, so it is not to blame when the stream is late. */
const PROMPT_MS = 50;
/** A FIFO that has taken a clip's place must not be waited for. */
const FLAGS = constants.O_RDONLY | constants.O_NONBLOCK;

/** Buffers are handed on from clip to clip, by size, so that short clips make no garbage. */
const spareBuffers = new Map<number, Uint8Array[]>();

function borrow(wanted: number): Uint8Array {
  let size = SMALLEST_PIECE;
  while (2 * size <= wanted && size < LARGEST_PIECE) size *= 2;
  return spareBuffers.get(size)?.pop() ?? new Uint8Array(size);
}

function giveBack(buffer: Uint8Array): void {
  const spares = spareBuffers.get(buffer.length) ?? [];
  if (spares.length < MAX_SPARES) spares.push(buffer);
  spareBuffers.set(buffer.length, spares);
}

function cannot(what: "open" | "read", path: string, error: unknown): UsageError {
  return new UsageError(`cannot ${what} ${path}: ${reasonOf(error)}`, { cause: error });
}

function changeIn({ path, fingerprint }: Stretch, status: Stats): FileChanged | undefined {
  const isSame = status.isFile() && (fingerprint === undefined || fingerprint === fingerprintOf(status));
  return isSame ? undefined : new FileChanged(`${path} has changed`);
}

export class DirectReader implements FileReader {
  readonly isBusy = false;
  private descriptor: number | undefined;
  private buffer: Uint8Array | undefined = borrow(DIRECT_PIECE);
  private position: number;

  constructor(private readonly stretch: Stretch) {
    this.position = stretch.from;
  }

  read(): Uint8Array | undefined {
    const { buffer, stretch } = this;
    if (!buffer) return undefined;
    const descriptor = this.descriptor ?? this.open();
    const wanted = Math.min(buffer.length, stretch.to - this.position);
    try {
      const count = wanted > 0 ? readSync(descriptor, buffer, 0, wanted, this.position) : 0;
      this.position += count;
      return count > 0 ? buffer.subarray(0, count) : undefined;
    } catch (error) {
      throw cannot("read", stretch.path, error);
    }
  }

  close(): void {
    if (this.descriptor !== undefined) closeSync(this.descriptor);
    if (this.buffer) giveBack(this.buffer);
    this.descriptor = undefined;
    this.buffer = undefined;
  }

  private open(): number {
    try {
      this.descriptor = openSync(this.stretch.path, FLAGS);
    } catch (error) {
      throw cannot("open", this.stretch.path, error);
    }
    const change = changeIn(this.stretch, fstatSync(this.descriptor));
    if (change) throw change;
    return this.descriptor;
  }
}

/** While one of its two buffers is lent, Node's thread pool fills the other. */
export class BackgroundReader implements FileReader {
  private state: "fetching" | "fetched" | "ended" | "failed" = "fetching";
  private isClosed = false;
  private failure: Error | undefined;
  private descriptor: number | undefined;
  private position: number;
  private lent: Uint8Array;
  private filling: Uint8Array;
  private filled = 0;
  private askedAt = now();

  constructor(private readonly stretch: Stretch) {
    this.position = stretch.from;
    this.lent = borrow(stretch.pieceSize ?? 0);
    this.filling = borrow(stretch.pieceSize ?? 0);
    open(stretch.path, FLAGS, (error, descriptor) => {
      if (error) return this.settle("failed", cannot("open", stretch.path, error));
      this.descriptor = descriptor;
      this.askedAt = now();
      fstat(descriptor, (error, status) => {
        const failure = error ? cannot("read", stretch.path, error) : changeIn(stretch, status);
        if (failure) this.settle("failed", failure);
        else this.fetch();
      });
    });
  }

  get isBusy(): boolean {
    return this.state === "fetching" && now() - this.askedAt > PROMPT_MS;
  }

  read(): Uint8Array | Waiting | undefined {
    if (this.isClosed || this.state === "ended") return undefined;
    if (this.state === "failed") throw this.failure;
    if (this.state === "fetching") return WAITING;
    const fetched = this.filling;
    const bytes = fetched.subarray(0, this.filled);
    this.filling = this.lent;
    this.lent = fetched;
    this.fetch();
    return bytes;
  }

  close(): void {
    if (this.isClosed) return;
    this.isClosed = true;
    if (this.state !== "fetching") this.release();
  }

  private fetch(): void {
    const wanted = Math.min(this.filling.length, this.stretch.to - this.position);
    if (wanted <= 0) {
      this.settle("ended");
      return;
    }
    this.state = "fetching";
    this.askedAt = now();
    read(this.descriptor as number, this.filling, 0, wanted, this.position, (error, count) => {
      if (error) return this.settle("failed", cannot("read", this.stretch.path, error));
      this.position += count;
      this.filled = count;
      this.settle(count > 0 ? "fetched" : "ended");
    });
  }

  private settle(state: "fetched" | "ended" | "failed", failure?: Error): void {
    this.state = state;
    this.failure = failure;
    if (this.isClosed) this.release();
  }

  private release(): void {
    if (this.descriptor !== undefined) close(this.descriptor, () => {});
    giveBack(this.lent);
    giveBack(this.filling);
  }
}
