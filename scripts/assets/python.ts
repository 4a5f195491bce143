/**
 * What table scripts need at run time: the package dvbobjects, the built-in Python's library, and three small programs.
 */
import { cpSync, mkdirSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { PYTHON_FOLDERS } from "../../src/dvbobjects/module-files.js";
import { packageSources } from "../../src/dvbobjects/package-source.js";
import { borrowedSources } from "../borrowed-python.js";
import { bundleForNode } from "../bundle.js";

const SOURCE = "src/dvbobjects";

function writeAll(folder: string, sources: Map<string, string>): void {
  for (const [path, source] of sources) {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    writeFileSync(join(folder, path), source);
  }
}

rmSync(dirname(PYTHON_FOLDERS.launcher), { recursive: true, force: true });
cpSync(`${SOURCE}/python/dvbobjects`, join(PYTHON_FOLDERS.package, "dvbobjects"), { recursive: true });
cpSync(`${SOURCE}/python/library`, PYTHON_FOLDERS.standIns, { recursive: true });
cpSync(`${SOURCE}/python/fallbacks`, PYTHON_FOLDERS.fallbacks, { recursive: true });
cpSync(`${SOURCE}/python/launcher.py`, PYTHON_FOLDERS.launcher);
writeAll(PYTHON_FOLDERS.package, packageSources());
writeAll(PYTHON_FOLDERS.borrowed, borrowedSources());

await bundleForNode(
  {
    "codec-server": `${SOURCE}/real/codec-server.ts`,
    "python-chooser": `${SOURCE}/python-command/python-chooser.ts`,
    "python-command": `${SOURCE}/python-command/python-command.ts`,
  },
  "dist/assets",
);
