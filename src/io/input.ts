import { closeSync, existsSync, fstatSync, openSync, type Stats, statSync } from "node:fs";
import { DataError, UsageError, type Warn } from "../core/errors.js";
import { PacketFramer } from "../core/framer.js";
import { PACKET_SIZE } from "../core/packet.js";
import { BATCH_PACKETS, MemorySink, type Sink, type Source } from "../core/stage.js";
import { readSome } from "./blocking.js";
import { warn as warnOnStderr } from "./messages.js";
import { reasonOf } from "./system-error.js";

export const BATCH_SIZE = BATCH_PACKETS * PACKET_SIZE;

/** `/dev/stdin` is not opened by name, because that fails when standard input is a socket. */
export function isStandardInput(path: string): boolean {
  return path === "-" || path === "/dev/stdin";
}

/** A file, FIFO or device, or `-` for standard input, as a source of bytes. Opening a FIFO waits for a writer. */
export class Input implements Source {
  /** What messages call it. */
  readonly name: string;
  readonly descriptor: number;
  readonly status: Stats;
  /** Its size when opened, if it is a regular file. */
  readonly size: number | undefined;
  /** The most to read at a time from a FIFO or device. What is read early waits here, adding to a live feed's delay. */
  liveReadSize = Number.POSITIVE_INFINITY;
  private closed = false;
  private position: number | null = null;

  /** @param buffer where reads land; give one to reuse it across files or to read more at a time */
  constructor(
    path: string,
    private readonly buffer: Uint8Array = new Uint8Array(BATCH_SIZE),
  ) {
    this.name = isStandardInput(path) ? "standard input" : path;
    try {
      this.descriptor = isStandardInput(path) ? 0 : openSync(path, "r");
    } catch (error) {
      throw new UsageError(`cannot open ${path}: ${reasonOf(error)}`, { cause: error });
    }
    this.status = fstatSync(this.descriptor);
    this.size = this.status.isFile() ? this.status.size : undefined;
    if (this.status.isDirectory()) {
      this.close();
      throw new UsageError(`cannot open ${this.name}: it is a directory`);
    }
  }

  read(): Uint8Array | undefined {
    try {
      const wanted = this.size === undefined ? Math.min(this.liveReadSize, this.buffer.length) : this.buffer.length;
      const count = readSome(this.descriptor, this.buffer, 0, wanted, this.position);
      if (this.position !== null) this.position += count;
      return count === 0 ? undefined : this.buffer.subarray(0, count);
    } catch (error) {
      throw new DataError(`cannot read ${this.name}: ${reasonOf(error)}`, { cause: error });
    }
  }

  /** For a regular file. */
  seek(position: number): void {
    this.position = position;
  }

  /** Whether `path` names this very file, and it is a regular one. */
  isFileAt(path: string): boolean {
    if (this.size === undefined || !existsSync(path)) return false;
    const other = statSync(path);
    return this.status.dev === other.dev && this.status.ino === other.ino;
  }

  close(): void {
    if (this.descriptor !== 0 && !this.closed) closeSync(this.descriptor);
    this.closed = true;
  }
}

/** Reads a whole file of bounded size, such as a table or a key. */
export function readWholeFile(path: string, maxBytes: number): Uint8Array {
  const input = new Input(path);
  try {
    const content = new MemorySink();
    let size = 0;
    for (let piece = input.read(); piece; piece = input.read()) {
      size += piece.length;
      if (Math.max(size, input.size ?? 0) > maxBytes) {
        throw new DataError(`${input.name} is larger than the limit of ${maxBytes} bytes`);
      }
      content.write(piece);
    }
    return content.bytes();
  } finally {
    input.close();
  }
}

/** An input as a source of batches of whole packets. */
export class PacketReader implements Source {
  private readonly framer: PacketFramer;
  private readonly ready: Uint8Array[] = [];
  private readonly collector: Sink = { write: (batch) => this.ready.push(batch) };
  private sawPacket = false;
  private ended = false;

  constructor(
    readonly input: Input,
    warn: Warn = warnOnStderr,
  ) {
    this.framer = new PacketFramer((message) => warn(`${input.name}: ${message}`));
  }

  get mayWait(): boolean {
    return this.input.size === undefined;
  }

  get lostSync(): boolean {
    return this.framer.skippedBytes > 0;
  }

  read(): Uint8Array | undefined {
    while (this.ready.length === 0 && !this.ended) {
      const bytes = this.input.read();
      if (bytes) {
        this.framer.push(bytes, this.collector);
      } else {
        this.ended = true;
        this.input.close();
        this.framer.end(this.collector);
      }
    }
    this.sawPacket ||= this.ready.length > 0;
    if (!this.sawPacket && this.lostSync) {
      throw new DataError(`${this.input.name} is not a transport stream of 188-byte packets`);
    }
    return this.ready.shift();
  }
}

/** Opens a file, a FIFO or `-` as a source of batches of whole packets. It closes itself at the end. */
export function openPackets(path: string, warn?: Warn): PacketReader {
  return new PacketReader(new Input(path), warn);
}
