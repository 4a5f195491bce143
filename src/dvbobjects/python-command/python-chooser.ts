/**
 * The first half of the `python` that `tscaster compat` makes. Given that command's name and words, it prints the
 * machine's own Python, or nothing for a table script.
 */
import { basename, dirname } from "node:path";
import { UserError } from "../../core/errors.js";
import { setSpeaker, warn } from "../../io/messages.js";
import { print } from "../../io/output.js";
import { findPython, howToInstall, probe, programsNamed } from "../real/find-python.js";
import { interpreterNamedBy, usesDvbobjects } from "../script-kind.js";
import { scriptCallIn } from "./words.js";

/** As a shell's for a command that it cannot find. */
const NOT_FOUND = 127;

function machinePython(name: string): string | undefined {
  for (const path of programsNamed(name)) {
    // A version manager's stand-in may have no such version, or look for it on the PATH and find ours.
    const program = basename(dirname(path)) === "shims" ? probe(path)?.program : path;
    if (program) return program;
  }
  return findPython("2") ?? (name === "python" ? findPython("3") : undefined);
}

/** The machine's `python` may be Python 3, in which a script for Python 2 can give other bytes. */
function realPythonFor(script: string): string {
  const named = interpreterNamedBy(script);
  const version = /python3[\d.]*$/.test(named ?? "") ? "3" : "2";
  const program = findPython(version, named);
  if (!program) throw new UserError(`these options need a real Python: ${howToInstall(version)}`);
  return program;
}

function choose(name: string, words: string[]): string {
  const call = scriptCallIn(words);
  if (call && usesDvbobjects(words[call.position]))
    return call.needsRealPython ? realPythonFor(words[call.position]) : "";
  const program = machinePython(name);
  // With no other Python here, the built-in one may yet do.
  if (program || (call && !call.needsRealPython)) return program ?? "";
  throw new UserError(
    `this is not a table script, so it needs a real Python: ${howToInstall(name === "python" ? "3" : "2")}`,
  );
}

const [name, ...words] = process.argv.slice(2);
setSpeaker(name);
try {
  print(choose(name, words));
} catch (error) {
  if (!(error instanceof UserError)) throw error;
  warn(error.message);
  process.exit(NOT_FOUND);
}
