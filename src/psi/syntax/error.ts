import { DataError } from "../../core/errors.js";

export type Path = (string | number)[];

/** A value that cannot be written, or bytes that cannot be read. */
export class TableError extends DataError {
  /** Field names and list indexes, from the table down to the fault. */
  readonly path: Path = [];

  constructor(readonly problem: string) {
    super(problem);
  }
}

/** Adds the outer steps of a path to an error on its way up. */
export function within(error: unknown, ...steps: Path): unknown {
  if (!(error instanceof DataError)) return error;
  const placed = error instanceof TableError ? error : new TableError(error.message);
  placed.path.unshift(...steps);
  const place = placed.path.map((step) => (typeof step === "number" ? `[${step}]` : `.${step}`)).join("");
  placed.message = `${place.replace(/^\./, "")}: ${placed.problem}`;
  return placed;
}

/** A user's value as a message quotes it. */
export function quoted(value: unknown): string {
  if (Array.isArray(value)) return "a list";
  if (typeof value === "string") return JSON.stringify(value.length > 60 ? `${value.slice(0, 60)}...` : value);
  return typeof value === "object" && value !== null && !(value instanceof Date) ? "a set of fields" : String(value);
}

const MAX_SLIPS = 3;
/** Many names end so, which makes them no more alike. */
const COMMON_ENDING = /_?(descriptor|section|loop)$/;

/** How many letters are added, left out, changed or swapped with the next. */
function editDistance(a: string, b: string): number {
  const rows = [Array.from({ length: b.length + 1 }, (_, index) => index)];
  for (let i = 0; i < a.length; i++) {
    const above = rows[i];
    const row = [i + 1];
    for (let j = 0; j < b.length; j++) {
      const isSwap = i > 0 && j > 0 && a[i] === b[j - 1] && a[i - 1] === b[j];
      const changed = isSwap ? rows[i - 1][j - 1] + 1 : above[j] + Number(a[i] !== b[j]);
      row.push(Math.min(row[j] + 1, above[j + 1] + 1, changed));
    }
    rows.push(row);
  }
  return rows[a.length][b.length];
}

/** The known name that a slip of the hand, or leaving out some of its words, would turn into this one. */
function nearName(name: string, known: Iterable<string>): string | undefined {
  const wanted = name.slice(0, 100).toLowerCase().replace(/[- ]/g, "_");
  const stem = wanted.replace(COMMON_ENDING, "");
  const allowed = Math.min(MAX_SLIPS, Math.floor(stem.length / 3));
  const near = [...known].flatMap((text) => {
    const candidate = text.toLowerCase();
    const distance = editDistance(wanted, candidate);
    const isShortened = stem.length > 1 && `_${candidate}_`.includes(`_${stem}_`);
    if (isShortened) return { text, distance: distance / 10 };
    return distance <= allowed ? { text, distance } : [];
  });
  return near.sort((a, b) => a.distance - b.distance)[0]?.text;
}

/** An error for a name that is not among the known ones, which suggests one if it is near. */
export function unknownName(kind: string, name: unknown, known: Iterable<string>): TableError {
  const near = nearName(String(name), known);
  return new TableError(`unknown ${kind} ${quoted(name)}${near ? `; did you mean ${near}?` : ""}`);
}
