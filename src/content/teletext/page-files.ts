import { readdirSync, statSync } from "node:fs";
import { basename, join } from "node:path";
import { DataError, UsageError, UserError, type Warn } from "../../core/errors.js";
import { ChangeWatcher } from "../../io/change-watcher.js";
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

/** The pages in some files and folders, kept up to date. A file that goes bad keeps its last good pages. */
export class PageFiles {
  private readonly watcher: ChangeWatcher;
  private files = new Map<string, { bytes: Uint8Array; pages: Page[] }>();
  private complaints = new Set<string>();

  constructor(
    private readonly paths: readonly string[],
    private readonly language: string | undefined,
    private readonly warn: Warn,
  ) {
    this.watcher = new ChangeWatcher(paths);
  }

  /** Any fault is an error. */
  read(): Page[] {
    return this.gather((error) => {
      throw error;
    });
  }

  /** All the pages, if a file has changed. Call it a few times a second. Those that are unchanged are the same objects. */
  readChanges(): Page[] | undefined {
    if (!this.watcher.changed()) return undefined;
    const said = this.complaints;
    this.complaints = new Set();
    const complain = (error: unknown): void => {
      if (!(error instanceof UserError)) throw error;
      if (!said.has(error.message)) this.warn(`${error.message}; the last good version stays on air`);
      this.complaints.add(error.message);
    };
    try {
      return this.gather(complain);
    } catch (error) {
      complain(error);
      return undefined;
    }
  }

  private gather(complain: (error: unknown) => void): Page[] {
    const paths = new Set(this.paths.flatMap((path) => listFiles(path, 0)));
    if (paths.size === 0)
      throw new DataError(`no page files in ${this.paths.join(", ")}: expected NAME.tti or 100.txt`);
    const previous = this.files;
    this.files = new Map();
    const owners = new Map<number, string>();
    // Files that are on air come first, so that a stray copy cannot take their pages.
    for (const path of [...paths].sort((a, b) => Number(previous.has(b)) - Number(previous.has(a)))) {
      let file = previous.get(path);
      try {
        const bytes = readWholeFile(path, MAX_PAGE_FILE);
        const pages = file && Buffer.compare(file.bytes, bytes) === 0 ? file.pages : this.parse(path, bytes);
        const taken = pages.find(({ number }) => owners.has(number));
        if (taken)
          throw new DataError(`${path}: page ${formatPageNumber(taken.number)} is also in ${owners.get(taken.number)}`);
        file = { bytes, pages };
      } catch (error) {
        complain(error);
      }
      if (!file || file.pages.some(({ number }) => owners.has(number))) continue;
      this.files.set(path, file);
      for (const { number } of file.pages) owners.set(number, path);
    }
    return [...this.files.values()].flatMap(({ pages }) => pages);
  }

  private parse(name: string, bytes: Uint8Array): Page[] {
    const options = { name, language: this.language, warn: this.warn };
    if (bytes.length === 0) throw new DataError(`${name}:1: the file is empty`);
    if (!/\.txt$/i.test(name)) return parseTti(bytes, options);
    const number = pageNumberIn(name);
    if (!number) throw new UsageError(`${name}: a text file must be named after its page, as 100.txt is`);
    return parsePlainPage(decodeText(bytes, name, { warn: this.warn }), number, options);
  }
}
