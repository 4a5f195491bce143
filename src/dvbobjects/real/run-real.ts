/** Runs a script in the machine's own Python. */
import { constants } from "node:os";
import { UsageError } from "../../core/errors.js";
import { isTerminal } from "../../io/output.js";
import { reasonOf } from "../../io/system-error.js";
import { PYTHON_FOLDERS } from "../module-files.js";

const PASSED_SIGNALS = ["SIGTERM", "SIGHUP", "SIGUSR1", "SIGUSR2"] as const;
const COMPILE = "import sys; compile(open(sys.argv[1], 'rb').read(), sys.argv[1], 'exec')";

/** Loaded on demand, because it would slow the start of every plain script. */
const processes = (): typeof import("node:child_process") => process.getBuiltinModule("node:child_process");

export interface RealRun {
  program: string;
  path: string;
  words: readonly Buffer[];
}

function commandOf({ program, path, words }: RealRun) {
  // Node can pass only UTF-8 to a program, so the launcher takes the exact bytes from a variable.
  const env = {
    ...process.env,
    TSCASTER_NODE: process.execPath,
    TSCASTER_WORDS: words.map((word) => `${word.toString("hex")},`).join(""),
  };
  return [program, [PYTHON_FOLDERS.launcher, path, ...words.map(String)], { stdio: "inherit", env }] as const;
}

function statusOf(code: number | null, signal: NodeJS.Signals | null): number {
  return signal ? 128 + constants.signals[signal] : (code ?? 1);
}

function cannotStart({ program }: RealRun, error: Error): UsageError {
  return new UsageError(`cannot start ${program}: ${reasonOf(error)}`, { cause: error });
}

/** Gives the exit status. Whoever stops this process stops the script. */
export function runReal(run: RealRun): Promise<number> {
  const [program, words, options] = commandOf(run);
  const child = processes().spawn(program, words, options);
  for (const signal of PASSED_SIGNALS) process.on(signal, () => child.kill(signal));
  // A terminal sends Ctrl-C to the script itself.
  process.on("SIGINT", () => isTerminal(0) || child.kill("SIGINT"));
  return new Promise((resolve, reject) => {
    child.on("error", (error) => reject(cannotStart(run, error)));
    child.on("exit", (code, signal) => resolve(statusOf(code, signal)));
  });
}

/** For a caller that cannot wait for a promise. */
export function runRealAndWait(run: RealRun): number {
  const [program, words, options] = commandOf(run);
  const { error, status, signal } = processes().spawnSync(program, words, options);
  if (error) throw cannotStart(run, error);
  return statusOf(status, signal);
}

export function compilesIn(program: string, path: string): boolean {
  return processes().spawnSync(program, ["-c", COMPILE, path], { stdio: "ignore" }).status === 0;
}

export function canImport(program: string, module: string): boolean {
  return processes().spawnSync(program, ["-c", `import ${module}`], { stdio: "ignore" }).status === 0;
}
