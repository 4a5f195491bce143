/** The files and the terminal of a script that the built-in Python runs. */

import {
  accessSync,
  appendFileSync,
  closeSync,
  constants,
  fstatSync,
  ftruncateSync,
  openSync,
  statSync,
  writeSync,
} from "node:fs";
import { dirname, resolve } from "node:path";
import { readSome, writeAll } from "../io/blocking.js";
import { isTerminal, textOutput } from "../io/output.js";
import { refuse } from "./engine/runtime/refusal.js";
import { type Files, readForScript, saveInPlace } from "./files.js";

/** Beyond this, a file is written as the script goes, and so no longer in one atomic step. */
const MAX_HELD_BYTES = 32 << 20;
/** C's library holds this much of standard output, unless that is a terminal. */
const OUTPUT_BUFFER_BYTES = 4096;
const STANDARD_DESCRIPTORS: Record<string, number> = { "/dev/stdin": 0, "/dev/stdout": 1, "/dev/stderr": 2 };

export interface Stream {
  /** Up to `count` bytes; none at the end. */
  read(count: number): Uint8Array;
  write(bytes: Uint8Array): void;
  flush(): void;
  /** @param keep false after a failure, to drop what is still held */
  close(keep: boolean): void;
}

/** A FIFO, a device or a standard stream. */
class Pipe implements Stream {
  constructor(
    private readonly host: Host,
    private readonly descriptor: number,
  ) {}

  read(count: number): Uint8Array {
    this.host.beforeActing();
    const bytes = Buffer.allocUnsafe(count);
    return bytes.subarray(0, readSome(this.descriptor, bytes, 0, count));
  }

  write(bytes: Uint8Array): void {
    this.host.hasActed = true;
    writeAll(this.descriptor, bytes);
  }

  flush(): void {}

  close(): void {
    if (this.descriptor > 2) closeSync(this.descriptor);
  }
}

class StandardOutput implements Stream {
  readonly isTerminal = isTerminal(1);
  private held: Uint8Array[] = [];
  private heldBytes = 0;

  constructor(private readonly host: Host) {}

  read(): Uint8Array {
    return new Uint8Array();
  }

  write(bytes: Uint8Array): void {
    this.held.push(bytes);
    this.heldBytes += bytes.length;
    if (this.isTerminal || this.heldBytes > OUTPUT_BUFFER_BYTES) this.flush();
  }

  flush(): void {
    if (this.heldBytes === 0) return;
    const bytes = Buffer.concat(this.held);
    this.held = [];
    this.heldBytes = 0;
    this.host.hasActed = true;
    textOutput.write(bytes);
  }

  close(): void {
    this.flush();
  }
}

/** Tells a file from another that later takes its name. */
function identityOf(path: string): string | undefined {
  const status = statSync(path, { bigint: true, throwIfNoEntry: false });
  return status && `${status.dev} ${status.ino}`;
}

/**
 * A regular file. What a script writes to it is held until something could read it, and then replaces the file
 * atomically. So a muxer never sees half a table, and a script that fails leaves the file as it was.
 */
export class DiskFile implements Stream {
  position = 0;
  /** In Python, some of what was written would still be in this handle's buffer. */
  hasBufferedData = false;
  /** Whether opening it empties the file even if nothing is written: see `Host.open`. */
  empties = true;
  /** `undefined` once writes go straight to the disk. */
  private held: Uint8Array[] | undefined;
  private heldBytes = 0;
  private descriptor: number | undefined;
  /** Which file the held bytes went to. */
  private stored: string | undefined;

  /** @param mode `r`, `w` or `a`, perhaps with `+` */
  constructor(
    private readonly host: Host,
    readonly path: string,
    private readonly mode: string,
  ) {
    if (mode[0] === "r") this.descriptor = openSync(path, mode);
    else this.held = [];
    if (mode === "a") this.position = statSync(path, { throwIfNoEntry: false })?.size ?? 0;
  }

  get size(): number {
    return fstatSync(this.opened()).size;
  }

  read(count: number): Uint8Array {
    const descriptor = this.opened();
    const bytes = Buffer.allocUnsafe(count);
    const length = readSome(descriptor, bytes, 0, count, this.position);
    this.position += length;
    return bytes.subarray(0, length);
  }

  write(bytes: Uint8Array): void {
    if (this.host.filesAt(this.path).some((other) => other !== this && other.hasBufferedData))
      refuse("writing to one file through two handles at once");
    this.hasBufferedData = true;
    if (this.held) {
      this.held.push(bytes);
      this.heldBytes += bytes.length;
      if (this.heldBytes > MAX_HELD_BYTES) this.store();
    } else {
      this.host.hasActed = true;
      for (let done = 0; done < bytes.length; )
        done += writeSync(this.opened(), bytes, done, bytes.length - done, this.position + done);
    }
    this.position = this.mode === "a+" ? this.size : this.position + bytes.length;
  }

  seek(position: number): void {
    this.flush();
    this.position = position;
  }

  truncate(size: number): void {
    this.host.hasActed = true;
    ftruncateSync(this.opened(), size);
  }

  flush(): void {
    this.store();
    this.hasBufferedData = false;
  }

  close(keep: boolean): void {
    if (keep) this.flush();
    this.host.forget(this);
    if (this.descriptor !== undefined) closeSync(this.descriptor);
  }

  /** Puts what is held on the disk. */
  store(): void {
    if (!this.held || (this.held.length === 0 && !this.empties)) return;
    const bytes = Buffer.concat(this.held);
    this.held = undefined;
    this.host.hasActed = true;
    if (this.mode[0] === "a") appendFileSync(this.path, bytes);
    else saveInPlace(this.path, bytes);
    this.stored = identityOf(this.path);
  }

  private opened(): number {
    this.host.flushPath(this.path);
    const hasMoved =
      this.descriptor === undefined && this.stored !== undefined && this.stored !== identityOf(this.path);
    if (hasMoved) refuse("using a file that was renamed or removed while open");
    this.descriptor ??= openSync(this.path, this.mode[0] === "a" ? "a+" : "r+");
    return this.descriptor;
  }
}

export class Host implements Files {
  /** Whether anything outside this process could tell that the script has run. */
  hasActed = false;
  readonly standardInput: Stream = new Pipe(this, 0);
  readonly standardOutput = new StandardOutput(this);
  readonly standardError: Stream = new Pipe(this, 2);
  /** The files that are open for writing, by path. */
  private readonly files = new Map<string, DiskFile[]>();

  /** @param isInUse whether the script still refers to a file that it opened earlier */
  open(name: string, mode: string, isInUse: (file: DiskFile) => boolean): Stream {
    if (Object.hasOwn(STANDARD_DESCRIPTORS, name)) return new Pipe(this, STANDARD_DESCRIPTORS[name]);
    const path = resolve(name);
    if (mode[0] === "r") this.flushPath(path);
    const status = statSync(name, { throwIfNoEntry: mode[0] === "r" });
    if (status?.isDirectory() || name.endsWith("/")) openSync(name, "r+");
    if (status && !status.isFile()) {
      this.beforeActing();
      return new Pipe(this, openSync(name, mode));
    }
    if (mode[0] !== "r") accessSync(status ? name : dirname(name), constants.W_OK);
    const file = new DiskFile(this, path, mode);
    for (const earlier of mode[0] === "r" ? [] : this.filesAt(path)) {
      // Scripts leave a file unclosed and open it again. In Python, the first handle's buffer outlives the truncation.
      if (earlier.hasBufferedData && isInUse(earlier)) file.empties = false;
      earlier.hasBufferedData = false;
      if (mode[0] === "w") earlier.empties = false;
      earlier.store();
    }
    if (mode !== "r") this.files.set(path, [...this.filesAt(path), file]);
    return file;
  }

  forget(file: DiskFile): void {
    const others = this.filesAt(file.path).filter((other) => other !== file);
    if (others.length > 0) this.files.set(file.path, others);
    else this.files.delete(file.path);
  }

  /** Puts what has been written to one file on the disk. Call it before looking at that file. */
  flushPath(name: string): void {
    for (const file of this.filesAt(resolve(name))) file.store();
  }

  /** Puts all that has been written on the disk. */
  flush(): void {
    for (const file of [...this.files.values()].flat()) file.store();
  }

  beforeActing(): void {
    this.hasActed = true;
    this.flush();
  }

  readFile(path: string): Uint8Array {
    this.flushPath(path);
    return readForScript(path);
  }

  /** @param keep false after a failure, to leave the files that are still open as they were */
  closeFiles(keep: boolean): void {
    for (const file of [...this.files.values()].flat()) file.close(keep);
  }

  filesAt(path: string): DiskFile[] {
    return this.files.get(path) ?? [];
  }
}
