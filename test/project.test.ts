import { readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { root, succeed } from "./support/shell.js";

const sources = readdirSync(join(root, "src"), { recursive: true }).filter((path) => /\.tsx?$/.test(path));
const catalog = JSON.parse(readFileSync(join(root, "dist/catalog.json"), "utf8"));

/** From the top down. A folder may import from those on later lines alone. */
const LAYERS = [
  ["tools"],
  ["playout"],
  ["dvbobjects"],
  ["multiplexer"],
  ["analysis", "rf", "scrambling"],
  ["content"],
  ["stages"],
  ["media"],
  ["psi"],
  ["io"],
  ["core"],
];

const withoutExtension = (path) => path.replace(/\.(tsx?|js)$/, "");
const imports = sources.flatMap((file) =>
  [...readFileSync(join(root, "src", file), "utf8").matchAll(/(?:from |import\()"(\.[^"]+)"/g)]
    .map(([, target]) => ({ from: withoutExtension(file), to: withoutExtension(join(dirname(file), target)) }))
    .filter(({ to }) => !to.startsWith("..")),
);

test("imports point down the layers, and no tool imports another", () => {
  const folderOf = (path) => path.split("/")[0];
  const layerOf = (path) => LAYERS.findIndex((folders) => folders.includes(folderOf(path)));
  expect(sources.filter((path) => path.includes("/") && layerOf(path) < 0)).toEqual([]);
  const upward = imports.filter(({ from, to }) => folderOf(from) !== folderOf(to) && layerOf(to) <= layerOf(from));
  expect(upward).toEqual([]);
  expect(imports.filter(({ to }) => /^tools\/(?!arguments\/).+\//.test(to))).toEqual([]);
});

test("no files import each other in a circle, not even for types", () => {
  const targetsOf = new Map();
  for (const { from, to } of imports) targetsOf.set(from, [...(targetsOf.get(from) ?? []), to]);
  const cleared = new Set();
  const circles = [];
  const visit = (file, trail) => {
    if (trail.includes(file)) circles.push([...trail.slice(trail.indexOf(file)), file].join(" > "));
    if (trail.includes(file) || cleared.has(file)) return;
    for (const target of targetsOf.get(file) ?? []) visit(target, [...trail, file]);
    cleared.add(file);
  };
  for (const file of targetsOf.keys()) visit(file, []);
  expect(circles).toEqual([]);
});

test("the core does no I/O", () => {
  const usesNode = (path) => readFileSync(join(root, "src", path), "utf8").includes('from "node:');
  expect(sources.filter((path) => path.startsWith("core/") && usesNode(path))).toEqual([]);
});

test("the generated files are up to date", () => {
  expect(succeed("cd $ROOT && node_modules/.bin/tsx scripts/generate.ts --check").stderr).toBe("");
});

test("every tool is listed, and has help with an example, and a version", () => {
  const listing = succeed("tscaster").text;
  for (const { name, aliases } of catalog) {
    expect(listing).toContain(`  ${name} `);
    for (const command of [name, ...aliases])
      expect(succeed(`${command} --help`).text).toMatch(/^Usage: .*\nExample:\n {2}\S/s);
  }
  expect(succeed("tscaster tsloop --version").text).toMatch(/^tsloop \(tscaster\) \d+\.\d+\.\d+\n$/);
});

test("the lock file names no registry", () => {
  expect(readFileSync(join(root, "package-lock.json"), "utf8")).not.toContain('"resolved"');
});
