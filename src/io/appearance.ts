/**
 * How files look from outside: text that differs after any change to them. Polling it works in a synchronous loop,
 * through symbolic links and editors that save by renaming, and on network file systems.
 */
import { readdirSync, type Stats, statSync } from "node:fs";
import { join } from "node:path";
import { errorCode } from "./system-error.js";

/** Deeper than any real site, and the end of the walk in a loop of links. */
const MAX_DEPTH = 64;

/** Of a file; or of a folder's list of names, without what they hold. */
export function appearanceOfStatus(status: Stats): string {
  return `${status.dev}:${status.ino}:${status.size}:${status.mtimeMs}:${status.ctimeMs}`;
}

function walk(path: string, depth: number, visited: Set<string>): string {
  try {
    const status = statSync(path);
    if (!status.isDirectory()) return appearanceOfStatus(status);
    const identity = `${status.dev}:${status.ino}`;
    if (depth === MAX_DEPTH || visited.has(identity)) return identity;
    visited.add(identity);
    return readdirSync(path)
      .map((name) => `${name}/${walk(join(path, name), depth + 1, visited)}\n`)
      .join("");
  } catch (error) {
    return errorCode(error) ?? "";
  }
}

/** Of files, and of whole folders with all that is in them. */
export function appearanceOf(paths: readonly string[]): string {
  return paths.map((path) => walk(path, 0, new Set())).join("\0");
}
