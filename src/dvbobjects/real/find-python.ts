/** Finds the machine's own Python. */
import { accessSync, constants, existsSync, readdirSync } from "node:fs";
import { homedir } from "node:os";
import { delimiter, join } from "node:path";
import { UsageError } from "../../core/errors.js";
import { isOurWrapper } from "../compat.js";

export type PythonVersion = "2" | "3";

export const PYTHON_NAMES: Record<PythonVersion, string> = { 2: "Python 2.7", 3: "Python 3" };
const COMMANDS: Record<PythonVersion, string[]> = { 2: ["python2.7", "python2", "python"], 3: ["python3", "python"] };
const PROBE = "import sys; sys.stdout.write('%d.%d ' % sys.version_info[:2] + sys.executable)";
const PROBE_TIMEOUT_MS = 20_000;

function isProgram(path: string): boolean {
  try {
    accessSync(path, constants.X_OK);
    return true;
  } catch {
    return false;
  }
}

function pathFolders(): string[] {
  return (process.env.PATH ?? "").split(delimiter).filter(Boolean);
}

/** Without the folders of `tscaster compat`, whose `python` would lead back here. */
function machineFolders(): string[] {
  return pathFolders().filter((folder) => !COMMANDS[2].some((name) => isOurWrapper(join(folder, name))));
}

export function programsNamed(name: string): string[] {
  return pathFolders()
    .map((folder) => join(folder, name))
    .filter((path) => isProgram(path) && !isOurWrapper(path));
}

/** The interpreter behind a command. A version manager's stand-in may lead to any version, or to none. */
export function probe(command: string): { version: string; program: string } | undefined {
  const { spawnSync } = process.getBuiltinModule("node:child_process");
  const env = { ...process.env, PATH: machineFolders().join(delimiter) };
  const { stdout } = spawnSync(command, ["-c", PROBE], {
    env,
    timeout: PROBE_TIMEOUT_MS,
    encoding: "utf8",
    stdio: ["ignore", "pipe", "ignore"],
  });
  const [, version, program] = /^(\d\.\d+) (.+)$/.exec(stdout ?? "") ?? [];
  return program ? { version, program } : undefined;
}

/** pyenv puts only the chosen version on the PATH. The others are in its folder; the newest comes first. */
function installedByPyenv(version: PythonVersion): string[] {
  const folder = join(process.env.PYENV_ROOT ?? join(homedir(), ".pyenv"), "versions");
  const releases = existsSync(folder) ? readdirSync(folder).filter((name) => name.startsWith(`${version}.`)) : [];
  releases.sort((one, other) => other.localeCompare(one, "en", { numeric: true }));
  return releases.map((release) => join(folder, release, "bin/python"));
}

function interpreterOf(command: string, version: PythonVersion): string | undefined {
  const found = probe(command);
  return found?.version.startsWith(version === "2" ? "2.7" : "3.") ? found.program : undefined;
}

/** @param preferred the command that a script's `#!` line names */
export function findPython(version: PythonVersion, preferred?: string): string | undefined {
  const variable = `TSCASTER_PYTHON${version}`;
  const chosen = process.env[variable];
  if (chosen) {
    const program = interpreterOf(chosen, version);
    if (!program) throw new UsageError(`${variable} is ${chosen}, which is not ${PYTHON_NAMES[version]}`);
    return program;
  }
  const commands = [...(preferred ? [preferred] : []), ...COMMANDS[version]];
  const onPath = commands.flatMap((command) => (command.includes("/") ? [command] : programsNamed(command)));
  for (const command of new Set([...onPath, ...installedByPyenv(version)])) {
    const program = isOurWrapper(command) ? undefined : interpreterOf(command, version);
    if (program) return program;
  }
  return undefined;
}

export function howToInstall(version: PythonVersion): string {
  const ways = version === "2" ? "the package python2.7, or pyenv install 2.7" : "the package python3";
  return `install ${PYTHON_NAMES[version]} (${ways}), or set TSCASTER_PYTHON${version} to its path`;
}
