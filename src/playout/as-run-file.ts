/** The as-run log's lines, and their file. Writing blocks, so it is a job. */
import { closeSync, fstatSync, ftruncateSync, mkdirSync, openSync, readSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import { formatLocalTime } from "../content/epg/iso-time.js";
import type { TimeZone } from "../content/epg/time-zone.js";
import { DataError, UserError } from "../core/errors.js";
import { reasonOf } from "../io/system-error.js";
import type { EndedAiring } from "./services/airings.js";

/** This is format 1. A later one may add columns, at the end. */
const HEADER = "start,service_id,service,seconds,ended,kind,title,source,offset";
/** How much of the file's end is searched for what a killed run has logged already. */
const TAIL_BYTES = 1 << 20;

/** A spreadsheet takes a cell that starts so for a formula, and in some countries a semicolon starts a cell. */
const FORMULA_START = /(^|;)(?=[\s"]*[=+\-@＝＋－＠])/g;

function cell(text: string): string {
  const harmless = text.replace(/[\p{Cc}\u2028\u2029]/gu, " ").replace(FORMULA_START, "$1'");
  return /[",;]/.test(harmless) ? `"${harmless.replaceAll('"', '""')}"` : harmless;
}

export function asRunLine(service: { id: number; name: string }, airing: EndedAiring, zone: TimeZone): string {
  const { seconds, ending, kind, title, source, offset } = airing;
  const milliseconds = Math.round(1000 * airing.start);
  const whole = formatLocalTime(Math.floor(milliseconds / 1000), zone);
  const start = `${whole.slice(0, 19)}.${String(milliseconds % 1000).padStart(3, "0")}${whole.slice(19)}`;
  const texts = [title, source].map(cell);
  return [start, service.id, cell(service.name), seconds.toFixed(3), ending, kind, ...texts, offset.toFixed(3)].join();
}

function textAt(descriptor: number, position: number, length: number): string {
  const bytes = Buffer.alloc(length);
  return bytes.toString("utf8", 0, readSync(descriptor, bytes, 0, length, position));
}

/** A line's start and service id. */
function identityOf(line: string): string {
  return `\n${line.split(",", 2).join()},`;
}

/** What a full disk took of the text is taken back, since all of it will be written again. */
function appendWhole(descriptor: number, size: number, text: string): void {
  try {
    writeFileSync(descriptor, text);
  } catch (error) {
    if (fstatSync(descriptor).size > size) ftruncateSync(descriptor, size);
    throw error;
  }
}

export interface AsRunOrder {
  path: string;
  lines: string[];
  /** What a run that was killed had on air. It may have logged some of them since. */
  unfinished: string[];
}

/** The file is opened afresh each time, so it can be renamed, deleted or emptied at any moment. */
export function appendAsRun({ path, lines, unfinished }: AsRunOrder): void {
  let descriptor: number | undefined;
  try {
    mkdirSync(dirname(path), { recursive: true });
    descriptor = openSync(path, "a+");
    const { size } = fstatSync(descriptor);
    if (size > 0 && !/^\ufeff?"?(start"?[,;]"?service_id|\d{4}-\d\d-\d\dT)/.test(textAt(descriptor, 0, 40)))
      throw new DataError(`${path} is not an as-run log; name another file`);
    const tailSize = Math.min(size, unfinished.length > 0 ? TAIL_BYTES : 1);
    const tail = size > 0 ? textAt(descriptor, size - tailSize, tailSize) : "";
    const all = [...unfinished.filter((line) => !tail.includes(identityOf(line))), ...lines];
    // A power cut can leave half a line.
    const opening = size === 0 ? `${HEADER}\n` : tail.endsWith("\n") ? "" : "\n";
    appendWhole(descriptor, size, opening + all.map((line) => `${line}\n`).join(""));
  } catch (error) {
    throw error instanceof UserError ? error : new DataError(`cannot write to ${path}: ${reasonOf(error)}`);
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
}
