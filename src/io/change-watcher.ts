import { readdirSync, statSync } from "node:fs";
import { join } from "node:path";
import { errorCode } from "./system-error.js";

/** Deeper than any real site, and the end of the walk in a loop of links. */
const MAX_DEPTH = 64;

function describe(path: string, depth: number, visited: Set<string>): string {
  try {
    const status = statSync(path);
    const identity = `${status.dev}:${status.ino}`;
    if (!status.isDirectory()) return `${identity}:${status.size}:${status.mtimeMs}:${status.ctimeMs}`;
    if (depth === MAX_DEPTH || visited.has(identity)) return identity;
    visited.add(identity);
    return readdirSync(path)
      .map((name) => `${name}/${describe(join(path, name), depth + 1, visited)}\n`)
      .join("");
  } catch (error) {
    return errorCode(error) ?? "";
  }
}

/**
 * Notices changes to files and whole folders by polling, which works in a synchronous loop, through symbolic links
 * and editors that save by renaming, and on network file systems.
 */
export class ChangeWatcher {
  private reported: string;
  private latest: string;

  /** Make it before reading the files, so that no change falls between the two. */
  constructor(private readonly paths: readonly string[]) {
    this.reported = this.latest = this.look();
  }

  /** True once for each change, when two calls in a row have seen the same state: a save in progress is waited out. */
  changed(): boolean {
    const previous = this.latest;
    this.latest = this.look();
    if (this.latest !== previous || this.latest === this.reported) return false;
    this.reported = this.latest;
    return true;
  }

  private look(): string {
    return this.paths.map((path) => describe(path, 0, new Set())).join("\0");
  }
}
