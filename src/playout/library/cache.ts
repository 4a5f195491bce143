/** The folder of encoded clips and of surveys. All of it may block, so it runs in the background. */

import { createHash } from "node:crypto";
import { mkdirSync, readdirSync, readFileSync, rmSync, statfsSync, statSync, utimesSync } from "node:fs";
import { homedir } from "node:os";
import { basename, dirname, join } from "node:path";
import { UsageError } from "../../core/errors.js";
import { replaceFile } from "../../io/output.js";
import { errorCode, reasonOf } from "../../io/system-error.js";
import type { Tags } from "./probe.js";

/** Part of every name. Raise one when what is stored changes, and old entries are simply not found. */
const FORMATS = { ts: 3, json: 4 };
const OUR_NAME = /^[\da-f]{32}\.(ts|json)(?:\.(\d+)(?:\.[\da-f-]+)?\.part)?$/;
const DAY_MS = 86_400_000;
const SURVEY_LIFE_MS = 90 * DAY_MS;
/** A cache that had to drop wanted clips counts as full until it has shrunk to this share of its limit. */
const ROOMY_SHARE = 0.8;

export function defaultCacheFolder(): string {
  return join(process.env.XDG_CACHE_HOME || join(homedir(), ".cache"), "tscaster");
}

export function cachePath(folder: string, key: string, extension: keyof typeof FORMATS): string {
  const name = createHash("sha256").update(`${FORMATS[extension]} ${key}`).digest("hex").slice(0, 32);
  return join(folder, `${name}.${extension}`);
}

export function makeCacheFolder(folder: string): void {
  try {
    mkdirSync(folder, { recursive: true });
  } catch (error) {
    throw new UsageError(`cannot make the cache folder ${folder}: ${reasonOf(error)}`);
  }
}

/** An entry's time of change says when it was last wanted, to the day. */
export function markUsed(path: string): void {
  try {
    if (Date.now() - statSync(path).mtimeMs > DAY_MS) utimesSync(path, new Date(), new Date());
  } catch {
    // A cache that cannot be written can still be read.
  }
}

export function recall<Value>(folder: string, key: string): Value | undefined {
  const path = cachePath(folder, key, "json");
  try {
    const value = JSON.parse(readFileSync(path, "utf8"));
    markUsed(path);
    return value;
  } catch {
    return undefined;
  }
}

export function remember(folder: string, key: string, value: unknown): void {
  try {
    makeCacheFolder(folder);
    replaceFile(cachePath(folder, key, "json"), JSON.stringify(value), { durable: false });
  } catch {
    // Without a cache it is worked out again at the next start.
  }
}

/** Keeps the tags of the file that an encoded clip is made from. */
export function rememberTags({ target, tags }: { target: string; tags: Tags }): void {
  remember(dirname(target), `tags ${basename(target)}`, tags);
}

export function recallTags(target: string): Tags | undefined {
  return recall(dirname(target), `tags ${basename(target)}`);
}

function isRunning(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return errorCode(error) === "EPERM";
  }
}

export interface Trimming {
  folder: string;
  /** Bytes. By default, half of the disk. */
  limit: number | undefined;
  /** The encoded clips that a list names. */
  named: string[];
  /** Those of them that are on air or about to be, which are never dropped. */
  needed: string[];
  /** Whether to look for old surveys too, of which there may be very many. */
  isThorough: boolean;
}

export interface Trimmed {
  /** The named clips that had to go. */
  dropped: string[];
  hasRoom: boolean;
  limit: number;
}

/** Deletes what dead runs left half made, and lists the encoded clips. It touches no file that is not ours. */
function sweep(folder: string, isThorough: boolean): { path: string; size: number; used: number }[] {
  return readdirSync(folder).flatMap((name) => {
    const [isOurs, extension, maker] = OUR_NAME.exec(name) ?? [];
    if (!isOurs || (extension === "json" && !isThorough)) return [];
    const path = join(folder, name);
    const status = statSync(path, { throwIfNoEntry: false });
    if (!status) return [];
    const isAbandoned = maker !== undefined && !isRunning(Number(maker));
    const isForgotten = extension === "json" && Date.now() - status.mtimeMs > SURVEY_LIFE_MS;
    if (isAbandoned || isForgotten) rmSync(path, { force: true });
    return extension === "ts" && maker === undefined ? { path, size: status.size, used: status.mtimeMs } : [];
  });
}

/** Brings the cache within its limit. What no list names goes first, and within each kind the longest unused. */
export function trimCache({ folder, named, needed, isThorough, ...given }: Trimming): Trimmed {
  if (!statSync(folder, { throwIfNoEntry: false })) return { dropped: [], hasRoom: true, limit: 0 };
  const disk = statfsSync(folder);
  const limit = given.limit ?? Math.floor((disk.blocks * disk.bsize) / 2);
  const clips = sweep(folder, isThorough);
  const isNamed = new Set(named);
  const isNeeded = new Set(needed);
  const rank = (path: string): number => Number(isNamed.has(path));
  const sizeOf = (some: typeof clips): number => some.reduce((sum, { size }) => sum + size, 0);
  const namedSize = sizeOf(clips.filter(({ path }) => isNamed.has(path)));
  const dropped: string[] = [];
  let size = sizeOf(clips);
  for (const clip of clips.sort((a, b) => rank(a.path) - rank(b.path) || a.used - b.used)) {
    if (size <= limit) break;
    if (isNeeded.has(clip.path)) continue;
    rmSync(clip.path, { force: true });
    size -= clip.size;
    if (isNamed.has(clip.path)) dropped.push(clip.path);
  }
  return { dropped, hasRoom: namedSize <= ROOMY_SHARE * limit, limit };
}
