/** Skulpt and its library, which the build puts in dist/assets. */
import { existsSync, readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { packageFile } from "../../io/package-file.js";

/** Skulpt itself, or one of its objects. */
// biome-ignore lint/suspicious/noExplicitAny: Skulpt has no types
export type Py = any;

/** Where we depart from Skulpt's own settings for Python 2. */
export const DIALECT = { inherit_from_object: true };

export function loadEngine(): Py {
  createRequire(import.meta.url)(packageFile("dist/assets/skulpt.cjs"));
  return (globalThis as Py).Sk;
}

/** The JavaScript of a library module, by a file name such as `datetime.js`. */
export function libraryFile(name: string): string | undefined {
  const path = packageFile(`dist/assets/python/${name}`);
  return existsSync(path) ? readFileSync(path, "utf8") : undefined;
}
