/** What can be told of a script without parsing it, and so for Python 2 and 3 alike. */
import { statSync } from "node:fs";
import { dirname, join } from "node:path";
import { Input } from "../io/input.js";
import { findModuleFile, searchPathOf } from "./module-files.js";

const MAX_SCANNED_BYTES = 4 << 20;

/** The start of a regular file. The zeros of UTF-16 are left out. */
function startOf(path: string, bytes: number): string {
  if (!statSync(path, { throwIfNoEntry: false })?.isFile() || path === "/dev/stdin") return "";
  const input = new Input(path, new Uint8Array(bytes));
  const start = Buffer.from(input.read() ?? []).toString("latin1");
  input.close();
  return start.replaceAll("\0", "").replace(/^(\xef\xbb\xbf|\xff\xfe|\xfe\xff)/, "");
}

/** Whether a file is Python: by its name or, for a name that says nothing, by its `#!` line. */
export function isScript(path: string): boolean {
  if (/\.(py|ya?ml|json)$/i.test(path)) return /\.py$/i.test(path);
  return /^#!.*(python|tables2ts)/.test(startOf(path, 256));
}

/** The Python that a script's `#!` line names, such as `python3` or `/opt/venv/bin/python`. */
export function interpreterNamedBy(path: string): string | undefined {
  return /^#!.*?([^\s!]*python[\d.]*)(?=\s|$)/.exec(startOf(path, 256))?.[1];
}

function namesImportedIn(text: string): string[] {
  const statements = text.matchAll(
    /(?:^|[;:])[ \t]*(?:from[ \t]+([\w.]+)[ \t]+)?import\b[ \t]*(\([^)]*\)|[^\r\n;#]*)/gm,
  );
  return [...statements].flatMap(([, parent, names]) => {
    const listed = names.match(/[\w.]+/g) ?? [];
    return parent ? [parent, ...listed.map((name) => `${parent}.${name}`)] : listed;
  });
}

/** The strings in lines that change `sys.path`, as a guess at the folders that they add. */
function foldersAddedIn(text: string): string[] {
  const lines = text.match(/\bsys\.path\b.*/g) ?? [];
  return lines
    .map((line) => join(".", ...Array.from(line.matchAll(/(["'])(.*?)\1/g), (quoted) => quoted[2])))
    .flatMap((folder) => [folder, `/${folder}`]);
}

export interface OwnFile {
  path: string;
  imports: string[];
}

/** A script and the modules of the user's that it seems to import, directly or not. */
export function ownFilesOf(script: string): OwnFile[] {
  const folders = searchPathOf(script);
  const paths = new Set([script]);
  const files: OwnFile[] = [];
  for (const path of paths) {
    const text = startOf(path, MAX_SCANNED_BYTES);
    const imports = namesImportedIn(text);
    folders.push(...foldersAddedIn(text).flatMap((folder) => [folder, join(dirname(path), folder)]));
    files.push({ path, imports });
    for (const name of imports.filter((name) => !name.startsWith("dvbobjects"))) {
      const found = findModuleFile(join(".", ...name.split(".")), [dirname(path), ...folders]);
      if (found) paths.add(found);
    }
  }
  return files;
}

export function usesDvbobjects(script: string): boolean {
  return ownFilesOf(script).some(({ imports }) => imports.some((name) => name.split(".")[0] === "dvbobjects"));
}
