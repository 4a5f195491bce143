/** Reads files and folders of pages into plain data. */
import { createHash } from "node:crypto";
import { readdirSync, realpathSync, statSync } from "node:fs";
import { basename, join } from "node:path";
import { DataError, UsageError, UserError, type Warn } from "../../core/errors.js";
import { Flaws } from "../../core/flaws.js";
import { readWholeFile } from "../../io/input.js";
import { reasonOf } from "../../io/system-error.js";
import { decodeText } from "../../io/text-file.js";
import { formatPageNumber, NO_PAGE } from "./packets.js";
import {
  groupByPage,
  MAX_SUBPAGES,
  type Page,
  parsePageNumber,
  type ReadOptions,
  type Subpage,
  settleSubcodes,
} from "./page.js";
import { readPlainPage } from "./plain-text.js";
import { readTti } from "./tti.js";

const MAX_PAGE_FILE = 1 << 20;
const MAX_FOLDER_DEPTH = 8;
const TTI_NAME = /\.ttix?$/i;

/** `100.txt`, `P100.txt` or `100-news.txt`. */
function pageNumberIn(path: string): number | undefined {
  const number = parsePageNumber(/^p?(\w{3})(?:[-_ .].*)?\.txt$/i.exec(basename(path))?.[1] ?? "");
  return number !== undefined && (number & 255) !== NO_PAGE ? number : undefined;
}

/**
 * What is wrong with a path that was asked for is an error; what is wrong inside a folder costs only that entry.
 * @param listed the real paths of the folders so far, since links can lead to one again, or in a circle
 */
function listFiles(path: string, depth: number, listed: Set<string>, say: Warn): string[] {
  try {
    const status = statSync(path, { throwIfNoEntry: depth === 0 });
    if (!status?.isDirectory()) {
      return depth === 0 || (status?.isFile() && (TTI_NAME.test(path) || pageNumberIn(path))) ? [path] : [];
    }
    const folder = realpathSync(path);
    if (listed.has(folder)) return [];
    listed.add(folder);
    const names = depth < MAX_FOLDER_DEPTH ? readdirSync(path).filter((name) => !name.startsWith(".")) : [];
    return names.sort().flatMap((name) => listFiles(join(path, name), depth + 1, listed, say));
  } catch (error) {
    if (error instanceof UserError) throw error;
    if (depth === 0) throw new UsageError(`cannot open ${path}: ${reasonOf(error)}`);
    say(`cannot open ${path}: ${reasonOf(error)}`);
    return [];
  }
}

export interface PageReadOptions extends Omit<ReadOptions, "name"> {
  /**
   * What is on air. A file that has gone bad, or that has a flaw under `strict`, keeps its pages from there, and what
   * was said then is not said again.
   */
  previous?: PageSet;
}

interface PageFile {
  digest: string;
  subpages: Subpage[];
  warnings: string[];
}

/** It survives `structuredClone`. Only `pages` is for others; the rest is for the next reading. */
export interface PageSet {
  pages: Page[];
  files: Map<string, PageFile>;
  said: Set<string>;
}

function parse(name: string, bytes: Uint8Array, options: PageReadOptions, flaws: Flaws): Subpage[] {
  if (bytes.length === 0) throw new DataError(`${name}:1: the file is empty`);
  if (!/\.txt$/i.test(name)) return readTti(bytes, { ...options, name }, flaws);
  const number = pageNumberIn(name);
  if (!number) throw new UsageError(`${name}: a text file must be named after its page, as 100.txt is`);
  const text = decodeText(bytes, name, { language: options.language ?? options.languageHint, flaws });
  return readPlainPage(text, number, options.language, flaws);
}

function readPageFile(name: string, options: PageReadOptions): PageFile {
  const { language, languageHint, strict, previous } = options;
  const bytes = readWholeFile(name, MAX_PAGE_FILE);
  const digest = createHash("sha1").update(`${language} ${languageHint} ${strict} `).update(bytes).digest("base64");
  const known = previous?.files.get(name);
  if (known?.digest === digest) return known;
  const flaws = new Flaws();
  const subpages = parse(name, bytes, options, flaws);
  if (strict) flaws.refuse(name);
  for (const [index, { page }] of subpages.entries()) page.edition = `${digest} ${index}`;
  return { digest, subpages, warnings: flaws.lines(name) };
}

/** One page, from the files that have given subpages of it so far. */
interface Gathering {
  firstFile: string;
  subpages: Subpage[];
  positions: Set<number | undefined>;
  isSpread: boolean;
}

/** Subpages of a page that is in an earlier file join it if they fill other places. A text page has all of its own. */
function gather(pages: Map<number, Gathering>, name: string, file: PageFile, flaws: Flaws): void {
  for (const [number, subpages] of groupByPage(file.subpages)) {
    const positions = subpages.map(({ position }) => position);
    const earlier = pages.get(number);
    if (!earlier) {
      pages.set(number, { firstFile: name, subpages, positions: new Set(positions), isSpread: false });
      continue;
    }
    const { line } = subpages[0];
    const page = `page ${formatPageNumber(number)}`;
    const clashes =
      earlier.positions.has(undefined) ||
      positions.some((place) => place === undefined || earlier.positions.has(place));
    if (clashes || earlier.subpages.length + subpages.length > MAX_SUBPAGES) {
      flaws.add(line, `${page} is also in ${earlier.firstFile}`, "skipped here");
      continue;
    }
    flaws.add(line, `${page} has more subpages in ${earlier.firstFile}`, "they are joined");
    earlier.subpages.push(...subpages);
    for (const position of positions) earlier.positions.add(position);
    earlier.isSpread = true;
  }
}

function pagesOf({ subpages, isSpread }: Gathering): Page[] {
  if (!isSpread) return subpages.map(({ page }) => page);
  // Copies, because each file's own pages are kept for the next reading.
  const joined = subpages.map((subpage) => ({ ...subpage, page: { ...subpage.page } }));
  joined.sort((a, b) => (a.position ?? 0) - (b.position ?? 0));
  settleSubcodes(joined, new Flaws());
  return joined.map(({ page }) => ({ ...page, edition: `${page.edition} ${page.subcode}` }));
}

/** A flawed file costs only its own pages. Throws a `UserError` if no file is usable. */
export function readPages(paths: readonly string[], options: PageReadOptions): PageSet {
  const { previous, strict, warn } = options;
  const said = new Set<string>();
  /** With nothing on air yet, a strict reader stops here. */
  const complain = (problem: string, remedy: string): void => {
    if (strict && !previous) throw new DataError(problem);
    said.add(`${problem}; ${remedy}`);
  };
  const listed = new Set<string>();
  const names = new Set(paths.flatMap((path) => listFiles(path, 0, listed, (problem) => complain(problem, "skipped"))));
  if (names.size === 0) throw new DataError(`no page files in ${paths.join(", ")}: expected NAME.tti or 100.txt`);

  const files = new Map<string, PageFile>();
  const pages = new Map<number, Gathering>();
  let firstError: UserError | undefined;
  // Files keep their order from one reading to the next, so that a stray copy cannot take a page that is on air.
  const ordered = new Set([...(previous?.files.keys() ?? []), ...names]);
  for (const name of [...ordered].filter((name) => names.has(name))) {
    let file = previous?.files.get(name);
    try {
      file = readPageFile(name, options);
    } catch (error) {
      if (!(error instanceof UserError)) throw error;
      firstError ??= error;
      complain(error.message, file ? "the last good version stays on air" : "the file is skipped");
    }
    if (!file) continue;
    files.set(name, file);
    const clashes = new Flaws();
    gather(pages, name, file, clashes);
    if (strict && !previous) clashes.refuse(name);
    for (const warning of [...file.warnings, ...clashes.lines(name)]) said.add(warning);
  }
  if (files.size === 0) throw firstError;
  for (const warning of said) if (!previous?.said.has(warning)) warn(warning);
  return { pages: [...pages.values()].flatMap(pagesOf), files, said };
}
