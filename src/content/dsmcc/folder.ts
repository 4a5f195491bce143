/** Reads a folder into the tree that a carousel is built from. */
import { readdirSync, readFileSync, type Stats, statSync } from "node:fs";
import { DataError, UsageError, type UserError, type Warn } from "../../core/errors.js";
import { errorCode, reasonOf } from "../../io/system-error.js";
import {
  type Directory,
  type Entry,
  MAX_CAROUSEL_BYTES,
  MAX_DEPTH,
  MAX_OBJECTS,
  pathOf,
  shown,
  toByteString,
} from "./tree.js";

/** With its NUL, a name must fit behind a length of 8 bits. */
const MAX_NAME_BYTES = 254;
const MAX_BINDINGS = 65535;
/** The most that the DVB profile has receivers take in one directory. */
const PORTABLE_BINDINGS = 512;
const MAX_EVENT_PART_BYTES = 65000;

class FolderReader {
  private objects = 0;
  private bytes = 0;
  /** The paths of the folders that are being read, by their identity. */
  private readonly ancestors = new Map<string, string>();

  constructor(private readonly warn: Warn) {}

  directory(path: string, status: Stats): Directory {
    const identity = `${status.dev}:${status.ino}`;
    const ancestor = this.ancestors.get(identity);
    if (ancestor !== undefined)
      throw failure(path, `a loop of links leads back to ${shown(ancestor)}; remove the link`);
    if (this.ancestors.size > MAX_DEPTH) throw failure(path, `folders are nested more than ${MAX_DEPTH} deep`);
    this.ancestors.set(identity, path);
    const names = attempt(path, (bytes) => readdirSync(bytes, "latin1"));
    if (names.length > MAX_BINDINGS) throw failure(path, `a directory holds at most ${MAX_BINDINGS} entries`);
    if (names.length > PORTABLE_BINDINGS) {
      this.warn(`${shown(path)} has ${names.length} entries; receivers need not take more than ${PORTABLE_BINDINGS}`);
    }
    const entries = new Map<string, Entry>();
    for (const name of names) {
      if (name.length > MAX_NAME_BYTES) throw failure(`${path}/${name}`, `the name is over ${MAX_NAME_BYTES} bytes`);
      const entry = this.entry(`${path}/${name}`);
      if (entry) entries.set(name, entry);
    }
    this.ancestors.delete(identity);
    return { kind: "dir", entries };
  }

  private entry(path: string): Entry | undefined {
    if (++this.objects > MAX_OBJECTS) throw failure(path, `a carousel holds at most ${MAX_OBJECTS} files and folders`);
    const status = attempt(path, (bytes) => statSync(bytes, { throwIfNoEntry: false }));
    if (status?.isFile()) return { kind: "fil", content: this.content(path, status) };
    if (status?.isDirectory()) return path.endsWith(".event") ? this.event(path) : this.directory(path, status);
    this.warn(`skipped ${shown(path)}: ${status ? "it is neither a file nor a folder" : "it leads nowhere"}`);
    return undefined;
  }

  private content(path: string, { size }: Stats): Uint8Array {
    this.bytes += size;
    if (this.bytes > MAX_CAROUSEL_BYTES) throw failure(path, `a carousel holds at most ${MAX_CAROUSEL_BYTES} bytes`);
    return attempt(path, (bytes) => readFileSync(bytes));
  }

  private event(folder: string): Entry {
    const [taps, ids, names] = [".tap", ".eid", ".ename"].map((name) => {
      const path = `${folder}/${name}`;
      const status = attempt(path, (bytes) => statSync(bytes, { throwIfNoEntry: false }));
      if (!status?.isFile()) throw failure(path, "missing; a *.event folder needs .tap, .eid and .ename");
      if (status.size === 0) throw failure(path, "it is empty, and must start with a count");
      if (status.size > MAX_EVENT_PART_BYTES) throw failure(path, `it is over ${MAX_EVENT_PART_BYTES} bytes`);
      return this.content(path, status);
    });
    return { kind: "ste", parts: { taps, ids, names } };
  }
}

function failure(path: string, problem: string): UserError {
  return new DataError(`${shown(path)}: ${problem}`);
}

function attempt<T>(path: string, action: (path: Buffer) => T): T {
  try {
    return action(pathOf(path));
  } catch (error) {
    if (errorCode(error) === "ELOOP") throw failure(path, "a loop of links; remove the link");
    throw new UsageError(`cannot read ${shown(path)}: ${reasonOf(error)}`, { cause: error });
  }
}

/** Follows links, and makes a stream event object of each `*.event` folder. Throws a `UserError`. */
export function readFolder(folder: string, warn: Warn): Directory {
  const path = toByteString(folder);
  const status = attempt(path, (bytes) => statSync(bytes));
  if (!status.isDirectory()) throw new UsageError(`${folder} is not a folder`);
  return new FolderReader(warn).directory(path, status);
}
