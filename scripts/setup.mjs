// Installs and builds whatever is missing or out of date. It is plain JavaScript because it runs before either.
import { execFileSync } from "node:child_process";
import { existsSync, readdirSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";

/** @param {string[]} words */
function npm(...words) {
  // Standard output is kept clear for `npm pack`, whose callers read the tarball's name from it.
  execFileSync("npm", words, { stdio: ["ignore", 2, 2] });
}

/** @param {string} path @returns {number} when it, or anything under it, last changed */
function lastChange(path) {
  const inside = statSync(path).isDirectory() ? readdirSync(path, { recursive: true }) : [];
  return Math.max(statSync(path).mtimeMs, ...inside.map((name) => statSync(join(path, name)).mtimeMs));
}

// `npm install -g <git URL>` runs this without the development dependencies, and with its own flags inherited.
const { devDependencies } = JSON.parse(readFileSync("package.json", "utf8"));
if (!Object.keys(devDependencies).every((name) => existsSync(join("node_modules", name)))) {
  npm("ci", "--global=false", "--include=dev", "--ignore-scripts", "--dry-run=false", "--no-audit", "--no-fund");
}
const changed = Math.max(...["src", "scripts", "package.json"].map(lastChange));
if (!existsSync("dist/.built") || lastChange("dist/.built") < changed)
  npm("run", "--silent", "--global=false", "build");
