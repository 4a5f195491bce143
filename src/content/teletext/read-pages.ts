/** Reads files and folders of pages into plain data. */
import { createHash } from "node:crypto";
import { readdirSync, statSync } from "node:fs";
import { basename, join } from "node:path";
import { DataError, UsageError, UserError } from "../../core/errors.js";
import type { FlawOptions } from "../../core/flaws.js";
import { readWholeFile } from "../../io/input.js";
import { reasonOf } from "../../io/system-error.js";
import { decodeText } from "../../io/text-file.js";
import { formatPageNumber, NO_PAGE } from "./packets.js";
import { type Page, parsePageNumber } from "./page.js";
import { parsePlainPage } from "./plain-text.js";
import { parseTti } from "./tti.js";

const MAX_PAGE_FILE = 1 << 20;
const MAX_FOLDER_DEPTH = 8;
const TTI_NAME = /\.ttix?$/i;

/** `100.txt`, `P100.txt` or `100-news.txt`. */
function pageNumberIn(path: string): number | undefined {
  const number = parsePageNumber(/^p?(\w{3})(?:[-_ .].*)?\.txt$/i.exec(basename(path))?.[1] ?? "");
  return number !== undefined && (number & 255) !== NO_PAGE ? number : undefined;
}

function listFiles(path: string, depth: number): string[] {
  try {
    const status = statSync(path, { throwIfNoEntry: depth === 0 });
    if (!status?.isDirectory()) {
      return depth === 0 || (status?.isFile() && (TTI_NAME.test(path) || pageNumberIn(path))) ? [path] : [];
    }
    const names = depth < MAX_FOLDER_DEPTH ? readdirSync(path).filter((name) => !name.startsWith(".")) : [];
    return names.sort().flatMap((name) => listFiles(join(path, name), depth + 1));
  } catch (error) {
    throw error instanceof UserError ? error : new UsageError(`cannot open ${path}: ${reasonOf(error)}`);
  }
}

export interface PageReadOptions extends FlawOptions {
  /** An ISO 639 code: the character set of pages that name none. */
  language?: string;
  /** What is on air. A file that has gone bad keeps its pages from there, and what was said is not said again. */
  previous?: PageSet;
}

interface PageFile {
  digest: string;
  pages: Page[];
}

/** It survives `structuredClone`. Only `pages` is for others; the rest is for the next reading. */
export interface PageSet {
  pages: Page[];
  files: Map<string, PageFile>;
  complaints: Set<string>;
}

function readPageFile(name: string, options: PageReadOptions): PageFile {
  const bytes = readWholeFile(name, MAX_PAGE_FILE);
  const digest = createHash("sha1").update(`${options.language}:`).update(bytes).digest("base64");
  const known = options.previous?.files.get(name);
  if (known?.digest === digest) return known;
  if (bytes.length === 0) throw new DataError(`${name}:1: the file is empty`);
  const number = pageNumberIn(name);
  if (/\.txt$/i.test(name) && !number)
    throw new UsageError(`${name}: a text file must be named after its page, as 100.txt is`);
  const pages = number
    ? parsePlainPage(decodeText(bytes, name, options), number, { ...options, name })
    : parseTti(bytes, { ...options, name });
  for (const [index, page] of pages.entries()) page.edition = `${digest} ${index}`;
  return { digest, pages };
}

/** Throws a `UserError` if there is nothing usable. */
export function readPages(paths: readonly string[], options: PageReadOptions): PageSet {
  const { previous, warn } = options;
  const names = new Set(paths.flatMap((path) => listFiles(path, 0)));
  if (names.size === 0) throw new DataError(`no page files in ${paths.join(", ")}: expected NAME.tti or 100.txt`);
  const files = new Map<string, PageFile>();
  const complaints = new Set<string>();
  const owners = new Map<number, string>();
  const isOnAir = (name: string): number => Number(previous?.files.has(name) ?? false);
  // Files that are on air come first, so that a stray copy cannot take their pages.
  for (const name of [...names].sort((a, b) => isOnAir(b) - isOnAir(a))) {
    let file = previous?.files.get(name);
    try {
      const fresh = readPageFile(name, options);
      const taken = fresh.pages.find(({ number }) => owners.has(number));
      if (taken)
        throw new DataError(`${name}: page ${formatPageNumber(taken.number)} is also in ${owners.get(taken.number)}`);
      file = fresh;
    } catch (error) {
      if (!(error instanceof UserError) || !previous) throw error;
      if (!previous.complaints.has(error.message)) warn(`${error.message}; the last good version stays on air`);
      complaints.add(error.message);
    }
    if (!file || file.pages.some(({ number }) => owners.has(number))) continue;
    files.set(name, file);
    for (const { number } of file.pages) owners.set(number, name);
  }
  return { pages: [...files.values()].flatMap(({ pages }) => pages), files, complaints };
}
