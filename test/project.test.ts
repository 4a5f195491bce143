import { readdirSync, readFileSync } from "node:fs";
import { dirname, join, relative } from "node:path";
import { expect, test } from "vitest";
import { root, succeed } from "./support/shell.js";

const sources = readdirSync(join(root, "src"), { recursive: true }).filter((path) => /\.tsx?$/.test(path));
const catalog = JSON.parse(readFileSync(join(root, "dist/catalog.json"), "utf8"));

test("imports point one way: tools, domains, psi, core; and no two domains need each other", () => {
  const area = (path) => path.split("/")[0];
  const rank = (path) => ({ core: 0, io: 0.5, psi: 1, tools: 3 })[area(path)] ?? (path.includes("/") ? 2 : 3);
  const imports = sources.flatMap((from) =>
    [...readFileSync(join(root, "src", from), "utf8").matchAll(/(?:from |import\()"(\.[^"]+)"/g)].map(([, target]) => ({
      from,
      to: relative(".", join(dirname(from), target)),
    })),
  );
  expect(imports.filter(({ from, to }) => rank(to) > rank(from) || /^tools\/(?!arguments\/).+\//.test(to))).toEqual([]);
  const edges = new Set(
    imports.filter(({ from, to }) => area(from) !== area(to)).map(({ from, to }) => `${area(from)} ${area(to)}`),
  );
  expect([...edges].filter((edge) => edges.has(edge.split(" ").reverse().join(" ")))).toEqual([]);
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
