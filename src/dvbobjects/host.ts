/** The files and the terminal of a running script. */
import { appendFileSync, existsSync, statSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { readWholeFile } from "../io/input.js";
import { type Output, openOutput, replaceFile } from "../io/output.js";
import { PythonError } from "./native.js";

const MAX_READ_BYTES = 256 << 20;
/** Beyond this, a file is written as the script goes, and so no longer in one atomic step. */
const MAX_HELD_BYTES = 32 << 20;

interface Handle {
  path: string;
  held: Uint8Array[];
  heldBytes: number;
  /** The next commit replaces the file; after that, commits append. */
  replaces: boolean;
  written: boolean;
  /** It must leave the file alone unless it writes: see `open`. */
  spares: boolean;
  /** A FIFO or device, which gets each write at once. */
  stream?: Output;
}

/**
 * Holds what a script writes until something could read it, and then replaces the file atomically. So a muxer never
 * sees half a table, and a script that fails leaves the file that it was writing as it was.
 */
export class Host {
  private readonly handles = new Map<number, Handle>();
  private nextHandle = 1;

  open(name: string, append: boolean): number {
    const path = resolve(name);
    const status = statSync(path, { throwIfNoEntry: false });
    if (!existsSync(dirname(path))) throw new PythonError("IOError", `cannot write ${name}: no such folder`);
    const handle: Handle = { path, held: [], heldBytes: 0, replaces: !append, written: false, spares: false };
    if (name === "/dev/stdout" || (status && !status.isFile())) handle.stream = openOutput(name);
    // Scripts leave a file unclosed and open it again. In Python, the first handle's buffer then outlives the truncation.
    for (const earlier of this.handles.values()) {
      if (earlier.path !== path) continue;
      handle.spares ||= earlier.written;
      earlier.spares = true;
      this.commit(earlier);
    }
    this.handles.set(this.nextHandle, handle);
    return this.nextHandle++;
  }

  write(number: number, bytes: Uint8Array): void {
    const handle = this.handles.get(number);
    if (!handle) throw new PythonError("ValueError", "I/O operation on closed file");
    handle.written = true;
    if (handle.stream) {
      handle.stream.write(bytes);
      return;
    }
    handle.held.push(bytes);
    handle.heldBytes += bytes.length;
    if (handle.heldBytes > MAX_HELD_BYTES) this.commit(handle);
  }

  /** @param keep false after a failure, to drop what is still held */
  close(number: number, keep = true): void {
    const handle = this.handles.get(number);
    if (!handle) return;
    this.handles.delete(number);
    if (handle.stream) handle.stream.close();
    else if (keep && !handle.written && !handle.spares) this.store(handle);
    else if (keep) this.commit(handle);
  }

  closeAll(keep: boolean): void {
    for (const number of [...this.handles.keys()]) this.close(number, keep);
  }

  /** Puts all that has been written on disk. Call it before anything else may look at the files. */
  flush(): void {
    for (const handle of this.handles.values()) this.commit(handle);
  }

  readFile(path: string): Uint8Array {
    this.flush();
    try {
      return readWholeFile(path, MAX_READ_BYTES);
    } catch (error) {
      throw new PythonError("IOError", (error as Error).message);
    }
  }

  private commit(handle: Handle): void {
    if (handle.held.length > 0) this.store(handle);
  }

  private store(handle: Handle): void {
    const bytes = Buffer.concat(handle.held);
    if (handle.replaces) replaceFile(handle.path, bytes);
    else appendFileSync(handle.path, bytes);
    Object.assign(handle, { held: [], heldBytes: 0, replaces: false });
  }
}
