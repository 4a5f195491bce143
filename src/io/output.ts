import { closeSync, fstatSync, lstatSync, openSync, readlinkSync, realpathSync, rmSync, statSync } from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import { DataError, UsageError } from "../core/errors.js";
import type { Sink } from "../core/stage.js";
import { writeAll } from "./blocking.js";
import { type Draft, type SwapOptions, swapIn } from "./file-swap.js";
import { errorCode, reasonOf } from "./system-error.js";

/** The reader of an output has gone. A tool stops at once and says nothing, as one that dies of SIGPIPE does. */
export class ReaderGone extends Error {}

function writeTo(descriptor: number, name: string, bytes: Uint8Array): void {
  try {
    writeAll(descriptor, bytes);
  } catch (error) {
    const code = errorCode(error);
    if (code === "EPIPE" || code === "ECONNRESET") throw new ReaderGone(`the reader of ${name} has gone`);
    throw new DataError(`cannot write to ${name}: ${reasonOf(error)}`, { cause: error });
  }
}

/** Loading `node:tty` is slow, so it is asked only about character devices. */
export function isTerminal(descriptor: number): boolean {
  return fstatSync(descriptor).isCharacterDevice() && process.getBuiltinModule("node:tty").isatty(descriptor);
}

export function refuseTerminal(): void {
  if (isTerminal(1)) throw new UsageError("refusing to write binary data to a terminal: add > FILE or | COMMAND");
}

let checkedForTerminal = false;

/** Standard output, for binary data. Never touch `process.stdout`: that buffers without bound. */
export const standardOutput: Sink = {
  write(bytes) {
    if (!checkedForTerminal) refuseTerminal();
    checkedForTerminal = true;
    writeTo(1, "standard output", bytes);
  },
};

/** Standard output, for a stage that writes text. */
export const textOutput: Sink = { write: (bytes) => writeTo(1, "standard output", bytes) };

/** No newline is added. */
export function print(text: string): void {
  textOutput.write(Buffer.from(text));
}

export interface Output extends Sink {
  close(): void;
}

/** Opens a FIFO or device, or creates or truncates a file, for a stream that is read as it is written. */
export function openOutput(path: string): Output {
  if (path === "-" || path === "/dev/stdout") return { write: standardOutput.write, close() {} };
  try {
    const descriptor = openSync(path, "w");
    return { write: (bytes) => writeTo(descriptor, path, bytes), close: () => closeSync(descriptor) };
  } catch (error) {
    throw new UsageError(`cannot open ${path} for writing: ${reasonOf(error)}`, { cause: error });
  }
}

/** Opens outputs in order, refusing to truncate the file that is being read. */
export function openOutputs(paths: readonly string[], input: { isFileAt(path: string): boolean }): Output[] {
  const clash = paths.find((path) => input.isFileAt(path));
  if (clash !== undefined) throw new UsageError(`${clash} is the input too, and would be emptied`);
  return paths.map(openOutput);
}

export interface Replacement extends Sink {
  /** Of the new file; absent for a FIFO or device. */
  descriptor: number | undefined;
  /** Puts the new content in the file's place. */
  commit(options?: SwapOptions): void;
  /** Leaves the old file as it was. It does nothing after `commit`. */
  abandon(): void;
}

/** Where a path leads, even if no file is there yet. */
function followLinks(path: string): string {
  if (!lstatSync(path, { throwIfNoEntry: false })?.isSymbolicLink()) return path;
  return followLinks(resolve(realpathSync(dirname(path)), readlinkSync(path)));
}

/** @param exists whether the target does, and so can be rewritten even in a folder that takes no new file */
function openDraft(target: string, exists: boolean): Draft {
  const name = `.${basename(target).slice(0, 50)}.${process.pid}-${Math.random().toString(36).slice(2)}.tmp`;
  const openIn = (folder: string): Draft => {
    const path = join(folder, name);
    return { path, descriptor: openSync(path, "wx+", exists ? 0o600 : 0o666), isBeside: folder === dirname(target) };
  };
  try {
    return openIn(dirname(target));
  } catch (error) {
    if (!exists || errorCode(error) !== "EACCES") throw error;
    closeSync(openSync(target, "r+"));
    return openIn(process.getBuiltinModule("node:os").tmpdir());
  }
}

/**
 * Starts to replace a file atomically: a reader sees the old content or the new, and a failure leaves the old. The file
 * keeps its owner, mode and links, and a watcher of `close_write` fires. A FIFO or device is simply written to.
 */
export function openReplacement(path: string): Replacement {
  function attempt<T>(step: () => T): T {
    try {
      return step();
    } catch (error) {
      throw new UsageError(`cannot write ${path}: ${reasonOf(error)}`, { cause: error });
    }
  }
  const existing = attempt(() => statSync(path, { throwIfNoEntry: false }));
  const isSpecial = existing !== undefined && !existing.isFile();
  const target = isSpecial ? path : attempt(() => followLinks(path));
  const draft = isSpecial ? undefined : attempt(() => openDraft(target, existing !== undefined));
  const descriptor = draft?.descriptor ?? attempt(() => openSync(path, "w"));
  let isOpen = true;
  const close = (): void => {
    if (isOpen) closeSync(descriptor);
    isOpen = false;
    if (draft) rmSync(draft.path, { force: true });
  };
  return {
    descriptor: draft?.descriptor,
    write: (bytes) => writeTo(descriptor, path, bytes),
    commit: (options = {}) =>
      attempt(() => {
        if (draft) swapIn(draft, target, existing, options);
        close();
      }),
    abandon: close,
  };
}

/** `openReplacement` in one step. */
export function replaceFile(
  path: string,
  content: Uint8Array | string | ((sink: Sink) => void),
  options: SwapOptions = {},
): void {
  const file = openReplacement(path);
  try {
    if (typeof content === "function") content(file);
    else file.write(typeof content === "string" ? Buffer.from(content) : content);
    file.commit(options);
  } finally {
    file.abandon();
  }
}
