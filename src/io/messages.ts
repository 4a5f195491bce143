import { writeAll } from "./blocking.js";

let speaker = "tscaster";

export function setSpeaker(toolName: string): void {
  speaker = toolName;
}

/** Makes text from a file name or a stream safe for a terminal: control codes become `\x1b` and the like. */
export function printable(text: string): string {
  return text.replace(/\p{Cc}/gu, (code) => `\\x${code.charCodeAt(0).toString(16).padStart(2, "0")}`);
}

export function writeStandardError(text: string): void {
  try {
    writeAll(2, Buffer.from(text));
  } catch {
    // A closed or full log must not take a stream off air.
  }
}

/** Writes lines to standard error as they stand, for the wording that scripts search for. */
export function report(lines: string): void {
  writeStandardError(`${lines.split("\n").map(printable).join("\n")}\n`);
}

/** Writes a warning, note or error to standard error, behind the tool's name. */
export function warn(message: string): void {
  report(`${speaker}: ${message}`);
}
