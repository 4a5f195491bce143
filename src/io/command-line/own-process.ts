/** This process, as the system shows it. */
import { readFileSync, writeFileSync } from "node:fs";

/** What Node makes of bytes that are not UTF-8. */
const UNKNOWN = "\ufffd";
/** The kernel keeps this much of a process's name. */
const MAX_NAME_LENGTH = 15;

/** Lets `ps`, `pidof`, `pkill` and `killall` find this process by a tool's name, where they would see "node". */
export function nameProcess(name: string, words: readonly string[]): void {
  // killall looks for a long name in the command line, as a word of its own. `exactBytes` needs the original too.
  const keepsCommandLine = name.length >= MAX_NAME_LENGTH || words.some((word) => word.includes(UNKNOWN));
  if (!keepsCommandLine) process.title = [name, ...words].join(" ");
  try {
    writeFileSync("/proc/self/comm", name);
  } catch {
    // Only Linux has it, and the tool works as well without.
  }
}

/** The bytes that some of this process's arguments really have, such as a name in Latin-1. */
export function exactBytes(words: readonly string[]): Buffer[] {
  if (!words.some((word) => word.includes(UNKNOWN))) return words.map((word) => Buffer.from(word));
  const originals = readFileSync("/proc/self/cmdline", "latin1")
    .split("\0")
    .slice(0, -1)
    .map((word) => Buffer.from(word, "latin1"));
  let end = originals.length;
  const found: Buffer[] = [];
  for (const word of words.toReversed()) {
    end = originals.slice(0, end).findLastIndex((original) => original.toString() === word);
    found.unshift(originals[end]);
  }
  return found;
}
