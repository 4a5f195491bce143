/**
 * The one rule for reading a collection (a guide, pages, subtitles, a list): mend what has one plain meaning, skip
 * what has none, keep the rest, and say each kind of flaw once, with its first place and its count.
 */
import { DataError, type Warn } from "./errors.js";

export interface FlawOptions {
  warn: Warn;
  /** Makes anything that would be mended or skipped a `DataError`. */
  strict?: boolean;
}

/** A line number; or, where there are no lines, words such as "block 7", which are asked for only if they are said. */
export type Place = number | (() => string);

/** The place of a flaw that is in no single line. */
export const WHOLE_FILE = 0;

const MAX_EXAMPLE_LENGTH = 40;

interface Kind {
  /** Of the first of its kind, as is `example`. */
  place: number | string;
  /** The first line of the item that has that place, if it is known. */
  item?: number;
  problem: string;
  example: string | undefined;
  remedy: string;
  count: number;
  /** A remark changes nothing in the file's meaning, so it is no error even to a strict reader. */
  isRemark: boolean;
}

function heading(file: string | undefined, place: number | string): string {
  if (typeof place === "string") return file === undefined ? `${place}: ` : `${file}: ${place}: `;
  if (place === WHOLE_FILE) return file === undefined ? "" : `${file}: `;
  return file === undefined ? `line ${place}: ` : `${file}:${place}: `;
}

function problemOf({ problem, example }: Kind): string {
  if (example === undefined) return problem;
  return `${problem}: "${example.length > MAX_EXAMPLE_LENGTH ? `${example.slice(0, MAX_EXAMPLE_LENGTH)}...` : example}"`;
}

function countOf({ count }: Kind): string {
  return count > 1 ? ` (the first of ${count})` : "";
}

/** What was wrong with one file. It takes the same room however many flaws there are. */
export class Flaws {
  private readonly kinds = new Map<string, Kind>();

  /**
   * Counts something that was mended or skipped.
   * @param problem what is wrong, in the same words each time: they tell the kinds apart
   * @param remedy what was done about it
   * @param example the text at fault
   */
  add(place: Place, problem: string, remedy: string, example?: string): void {
    this.count(place, problem, remedy, example, false);
  }

  /** Counts something that is allowed, but that the user may not have meant. */
  remark(place: Place, problem: string, remedy: string, example?: string): void {
    this.count(place, problem, remedy, example, true);
  }

  /** Moves another's flaws here. A reader holds back those of an item until it knows that it will keep the item. */
  take(other: Flaws): void {
    if (other.kinds.size === 0) return;
    for (const [problem, kind] of other.kinds) {
      const known = this.kinds.get(problem);
      if (known) known.count += kind.count;
      else this.kinds.set(problem, kind);
    }
    other.clear();
  }

  /** Says that these lines are one item, so that whatever is wrong with it takes one warning. */
  tie(firstLine: number, lastLine: number): void {
    if (this.kinds.size === 0) return;
    for (const kind of this.kinds.values()) {
      if (typeof kind.place === "number" && kind.place >= firstLine && kind.place <= lastLine) kind.item ??= firstLine;
    }
  }

  clear(): void {
    if (this.kinds.size > 0) this.kinds.clear();
  }

  /** The first thing that was mended or skipped, as an error's message. */
  first(file?: string): string | undefined {
    const kind = this.inOrder().find(({ isRemark }) => !isRemark);
    return kind && heading(file, kind.place) + problemOf(kind) + countOf(kind);
  }

  /** The warnings, in the file's order. Kinds that begin in one item share a warning. */
  lines(file?: string): string[] {
    const warnings: string[] = [];
    let before: Kind | undefined;
    for (const kind of this.inOrder()) {
      const sentence = `${problemOf(kind)}; ${kind.remedy}${countOf(kind)}`;
      if (kind.place === before?.place) warnings[warnings.length - 1] += `; also ${sentence}`;
      else if (kind.item && kind.item === before?.item)
        warnings[warnings.length - 1] += `; also on line ${kind.place}, ${sentence}`;
      else warnings.push(heading(file, kind.place) + sentence);
      before = kind;
    }
    return warnings;
  }

  /** Throws the first flaw, if there is one. */
  refuse(file: string): void {
    const first = this.first(file);
    if (first) throw new DataError(first);
  }

  /** Ends the reading of a file: gives the warnings, or throws to a strict reader. */
  report(file: string, { warn, strict }: FlawOptions): void {
    if (strict) this.refuse(file);
    for (const line of this.lines(file)) warn(line);
  }

  /** The error for a file with nothing usable. @param lack such as "has no subtitles" */
  nothingUsable(file: string, lack: string): DataError {
    const first = this.first(file);
    return new DataError(first ? `${first}; the file ${lack}` : `${file} ${lack}`);
  }

  private count(place: Place, problem: string, remedy: string, example: string | undefined, isRemark: boolean): void {
    const known = this.kinds.get(problem);
    if (!known) {
      const first = typeof place === "number" ? place : place();
      this.kinds.set(problem, { place: first, problem, example, remedy, count: 1, isRemark });
      return;
    }
    known.count++;
    // Not every reader meets its flaws in the file's order.
    if (typeof place === "number" && typeof known.place === "number" && place < known.place) {
      Object.assign(known, { place, example, remedy, item: undefined });
    }
  }

  private inOrder(): Kind[] {
    const rank = ({ place }: Kind): number => (typeof place === "number" ? place : Number.MAX_SAFE_INTEGER);
    return [...this.kinds.values()].sort((a, b) => rank(a) - rank(b));
  }
}
