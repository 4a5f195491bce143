/** Runs an OpenCaster table script in the Python that it needs. The choice is made before the script has any effect. */
import { DataError } from "../core/errors.js";
import { Engine, Unsupported } from "./engine/engine.js";
import { BYTES_OF_LIST, findLack, type Lack } from "./engine/survey.js";
import { PythonSyntaxError } from "./engine/syntax/source.js";
import { findPython, howToInstall, PYTHON_NAMES, type PythonVersion, probe } from "./real/find-python.js";
import { canImport, compilesIn, type RealRun, runReal, runRealAndWait } from "./real/run-real.js";
import { interpreterNamedBy, ownFilesOf } from "./script-kind.js";

/** Modules of Python 3's standard library, which Python 2 has only if they were added. */
const PYTHON_3_MODULES =
  /^(asyncio|concurrent|configparser|dataclasses|enum|html|http|pathlib|queue|typing|urllib\.\w+|zoneinfo)\b/;

export interface Script {
  path: string;
  /** `sys.argv` after the path. */
  words: readonly Buffer[];
  /** The user's choice, if there is one. */
  python?: "builtin" | PythonVersion;
}

type OnRead = (path: string) => void;

/** @param reason why the script needs it, with the place */
function realRun(script: Script, version: PythonVersion, reason: string): RealRun {
  const named = interpreterNamedBy(script.path);
  const program = findPython(version, named);
  if (program) return { ...script, program };
  const otherwise =
    version === "2" && !script.python ? "; if the script is Python 3, start it with #!/usr/bin/env python3" : "";
  throw new DataError(`${reason}: ${howToInstall(version)}${otherwise}`);
}

/** What our parser rejects may be Python 3, or some rare form of Python 2. */
function findParser(script: Script, error: PythonSyntaxError): RealRun {
  const files = ownFilesOf(script.path);
  for (const version of ["2", "3"] as const) {
    const program = findPython(version);
    if (program && files.every(({ path }) => compilesIn(program, path))) return { ...script, program };
    if (!program && version === "3")
      throw new DataError(`${error.message}; if the script is Python 3, ${howToInstall("3")}`);
  }
  throw error;
}

/**
 * The version that a script's `#!` line asks for. A bare `python`, or the system's, meant 2 when OpenCaster was new.
 */
function versionNamedBy(path: string): PythonVersion | undefined {
  const named = interpreterNamedBy(path) ?? "";
  const isOwnInstallation = named.includes("/") && !/^(\/usr(\/local)?)?\/bin\//.test(named);
  const version = /python([23])[\d.]*$/.exec(named)?.[1] ?? (isOwnInstallation ? probe(named)?.version[0] : undefined);
  return version as PythonVersion | undefined;
}

/** @param lack why the built-in Python cannot run it */
function handOver(script: Script, lack: string): RealRun {
  if (versionNamedBy(script.path) === "2") return realRun(script, "2", lack);
  if (lack.endsWith(BYTES_OF_LIST)) {
    throw new DataError(
      `${lack}, which Python 2 and 3 read differently: start the script with #!/usr/bin/env python3, or python2`,
    );
  }
  const missing = /the module ([\w.]+)$/.exec(lack)?.[1] ?? "";
  if (!PYTHON_3_MODULES.test(missing)) return realRun(script, "2", lack);
  const python2 = findPython("2");
  if (python2 && canImport(python2, missing)) return { ...script, program: python2 };
  const run = realRun(script, "3", lack);
  return compilesIn(run.program, script.path) ? run : realRun(script, "2", lack);
}

/** Whether the built-in Python is the only one here that could run a script. */
function isOnlyChoice(script: Script, { description }: Lack): boolean {
  const mayBePython3 = description.endsWith(BYTES_OF_LIST);
  return !mayBePython3 && !findPython("2", interpreterNamedBy(script.path));
}

/** Runs the script in the built-in Python and returns its exit status, or else says how a real one must run it. */
function runOrHandOver(script: Script, onRead: OnRead): number | RealRun {
  const { path, words, python } = script;
  if (python === "2" || python === "3") return realRun(script, python, `${PYTHON_NAMES[python]} is not here`);
  if (!python && versionNamedBy(path) === "3") return realRun(script, "3", `${path}:1: this script is for Python 3`);
  const engine = new Engine(path, words, onRead);
  if (python === "builtin") return engine.run();
  let lack: Lack | undefined;
  try {
    lack = findLack(engine);
  } catch (error) {
    if (error instanceof PythonSyntaxError) return findParser(script, error);
    throw error;
  }
  if (lack && !(lack.isAvoidable && isOnlyChoice(script, lack))) return handOver(script, lack.description);
  const folder = process.cwd();
  try {
    return engine.run();
  } catch (error) {
    if (!(error instanceof Unsupported)) throw error;
    if (error.hasActed) {
      throw new DataError(`${error.message}, and the script has had effects already; run it with tables2ts --python 2`);
    }
    process.chdir(folder);
    return handOver(script, error.message);
  }
}

/**
 * Runs a script as Python would, and gives its exit status. An uncaught exception of the built-in one is a `DataError`.
 */
export function runScript(script: Script): number | Promise<number> {
  const outcome = runOrHandOver(script, () => {});
  return typeof outcome === "number" ? outcome : runReal(outcome);
}

/**
 * `runScript` for a caller that runs it again and again.
 * @param onRead told of each of the user's files
 */
export function runWatchedScript(script: Script, onRead: OnRead): number {
  for (const { path } of ownFilesOf(script.path)) onRead(path);
  const outcome = runOrHandOver(script, onRead);
  return typeof outcome === "number" ? outcome : runRealAndWait(outcome);
}
