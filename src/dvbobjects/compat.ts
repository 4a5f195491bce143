/** The folder of `tscaster compat`, through which an OpenCaster project runs unchanged. */
import {
  chmodSync,
  closeSync,
  lstatSync,
  mkdirSync,
  openSync,
  readdirSync,
  readFileSync,
  readlinkSync,
  readSync,
  rmSync,
  symlinkSync,
} from "node:fs";
import { join, resolve } from "node:path";
import { UsageError, type Warn } from "../core/errors.js";
import { replaceFile } from "../io/output.js";
import { packageFile } from "../io/package-file.js";
import { errorCode, reasonOf } from "../io/system-error.js";
import { PYTHON_FOLDERS } from "./module-files.js";

const HEADING = "#!/bin/sh\n# Made by tscaster compat, which may replace it.\n";
const PYTHON_COMMANDS = ["python", "python2", "python2.7"];
const PACKAGE_ENDING = "/dist/assets/python/package/dvbobjects";

export function isOurWrapper(path: string): boolean {
  const start = Buffer.alloc(HEADING.length);
  let descriptor: number | undefined;
  try {
    descriptor = openSync(path, "r");
    readSync(descriptor, start);
  } catch {
    // What cannot be read is not ours.
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
  return start.toString() === HEADING;
}

function quoted(text: string): string {
  return `'${text.replaceAll("'", "'\\''")}'`;
}

/** Node is named by its path, so that the wrappers work with cron's short PATH. */
function nodeCommand(file: string): string {
  return `${quoted(process.execPath)} ${quoted(packageFile(file))}`;
}

/** The shell itself starts the machine's Python, so that it has this process's id, signals and descriptors. */
function pythonWrapper(name: string): string {
  const command = nodeCommand("dist/assets/python-command.cjs");
  const chooser = nodeCommand("dist/assets/python-chooser.cjs");
  return `${HEADING}# Node would spend most of its start on reading extra certificates.
program=$(unset NODE_EXTRA_CA_CERTS; exec ${chooser} ${name} "$@") || exit
[ -z "$program" ] || exec "$program" "$@"
exec ${command} "$@"
`;
}

function wrappers(): Map<string, string> {
  const tools = readdirSync(packageFile("bin")).filter((name) => name !== "package.json");
  return new Map([
    ...tools.map((name): [string, string] => [name, `${HEADING}exec ${nodeCommand(`bin/${name}`)} "$@"\n`]),
    ...PYTHON_COMMANDS.map((name): [string, string] => [name, pythonWrapper(name)]),
  ]);
}

/** Returns false if something of the user's is in the way. */
function putWrapper(path: string, text: string): boolean {
  const existing = lstatSync(path, { throwIfNoEntry: false });
  if (existing && !(existing.isFile() && isOurWrapper(path))) return false;
  if (!existing || readFileSync(path, "utf8") !== text) replaceFile(path, text, { durable: false });
  if (!existing || (existing.mode & 0o100) === 0) chmodSync(path, 0o755);
  return true;
}

/** A link, so that the package always matches the codec beside it. */
function putPackage(path: string): boolean {
  const target = join(PYTHON_FOLDERS.package, "dvbobjects");
  const existing = lstatSync(path, { throwIfNoEntry: false });
  if (existing && !(existing.isSymbolicLink() && readlinkSync(path).endsWith(PACKAGE_ENDING))) return false;
  if (existing && readlinkSync(path) === target) return true;
  rmSync(path, { force: true });
  symlinkSync(target, path);
  return true;
}

/** Puts a folder first in a variable, unless it is first already. */
function prependLine(variable: string, folder: string): string {
  const value = `${quoted(folder)}"\${${variable}:+:$${variable}}"`;
  return `case "\${${variable}-}:" in ${quoted(`${folder}:`)}*) ;; *) ${variable}=${value} ;; esac; export ${variable};\n`;
}

/** Fills the folder, and returns the shell lines that put it to use. */
export function writeCompatFolder(name: string, warn: Warn): string {
  const bin = resolve(name, "bin");
  const library = resolve(name, "lib/python");
  if (bin.includes(":"))
    throw new UsageError(`${bin} cannot go in PATH, because it has a colon; choose another folder`);
  const leaveAlone = (path: string): void => warn(`${path} was not made by tscaster compat, and stays as it is`);
  try {
    mkdirSync(bin, { recursive: true });
    mkdirSync(library, { recursive: true });
    for (const [command, text] of wrappers()) {
      if (!putWrapper(join(bin, command), text)) leaveAlone(join(bin, command));
    }
    if (!putPackage(join(library, "dvbobjects"))) leaveAlone(join(library, "dvbobjects"));
  } catch (error) {
    if (!errorCode(error)) throw error;
    throw new UsageError(`cannot fill ${name}: ${reasonOf(error)}`, { cause: error });
  }
  return `${prependLine("PATH", bin)}${prependLine("PYTHONPATH", library)}export TSCASTER_NODE=${quoted(process.execPath)};\n`;
}
