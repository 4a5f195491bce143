/** Where Python's modules are on the disk. */
import { existsSync, realpathSync, statSync } from "node:fs";
import { delimiter, dirname, join, resolve } from "node:path";
import { packageFile } from "../io/package-file.js";

const root = packageFile("dist/assets/python");

/** What the build makes of `python/` and of the declarations in `classes/`. */
export const PYTHON_FOLDERS = {
  /** Holds `dvbobjects`, for every Python. */
  package: `${root}/package/`,
  /** Our own small parts of Python's library, for the built-in one. */
  standIns: `${root}/library/`,
  /** Modules of Python 2.7's real library, for the built-in one. */
  borrowed: `${root}/borrowed/`,
  /** For any Python that has no better. */
  fallbacks: `${root}/fallbacks/`,
  /** Starts a script in the machine's own Python. */
  launcher: `${root}/launcher.py`,
};

function isFile(path: string): boolean {
  return existsSync(path) && statSync(path).isFile();
}

/** The file of a module, or the `__init__.py` of a package. */
export function findModuleFile(name: string, folders: readonly string[]): string | undefined {
  return folders.flatMap((folder) => [join(folder, name, "__init__.py"), join(folder, `${name}.py`)]).find(isFile);
}

/** The user's part of `sys.path`: the script's own folder, and then PYTHONPATH. */
export function searchPathOf(script: string): string[] {
  const listed = process.env.PYTHONPATH ? process.env.PYTHONPATH.split(delimiter) : [];
  return [isFile(script) ? dirname(realpathSync(script)) : "", ...listed.map((folder) => resolve(folder))];
}
