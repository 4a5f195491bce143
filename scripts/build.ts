/** Builds dist/. With `--tools`, it leaves out the library and its types, which take most of the time. */
import { execFileSync } from "node:child_process";
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { build } from "tsup";
import type { CatalogEntry } from "../src/tools/jobs.js";
import { bundleForNode, common } from "./bundle.js";
import { manPage } from "./reference.js";
import { listTools } from "./tool-list.js";

/** Each file in scripts/assets makes something in dist/assets, such as a WebAssembly kernel or a web page. */
async function buildAssets(): Promise<void> {
  mkdirSync("dist/assets", { recursive: true });
  for (const step of existsSync("scripts/assets") ? readdirSync("scripts/assets") : []) {
    await import(pathToFileURL(resolve("scripts/assets", step)).href);
  }
}

async function buildTools(): Promise<void> {
  const tools = await listTools();
  await bundleForNode(Object.fromEntries(tools.map(({ name, source }) => [name, source])), "dist/tools");
  const catalog: CatalogEntry[] = tools
    .filter(({ job }) => job)
    .map(({ name, job, tool }) => ({ name, job, summary: tool.summary, aliases: tool.aliases ?? [] }));
  writeFileSync("dist/catalog.json", JSON.stringify(catalog));
  mkdirSync("dist/man", { recursive: true });
  for (const { name, tool } of tools) {
    for (const page of [name, ...(tool.aliases ?? [])]) writeFileSync(`dist/man/${page}.1`, manPage(page, tool));
  }
}

/** The entry points are the exports of package.json: `./dist/types/X.d.ts` comes from `src/X.ts`. */
async function buildLibrary(): Promise<void> {
  const exported: { types?: string }[] = Object.values(JSON.parse(readFileSync("package.json", "utf8")).exports);
  const names = exported.flatMap(({ types }) => /^\.\/dist\/types\/(.*)\.d\.ts$/.exec(types ?? "")?.[1] ?? []);
  const entry = Object.fromEntries(names.map((name) => [name, `src/${name}.ts`]));
  await build({ ...common, entry, outDir: "dist/lib", format: "esm", splitting: true });
  const flags =
    "--declaration --emitDeclarationOnly --stripInternal --rootDir src --outDir dist/types --strict --skipLibCheck";
  const target = "--target es2023 --module nodenext --types node";
  const compiler = ["node_modules/typescript/bin/tsc", ...`${flags} ${target}`.split(" "), ...Object.values(entry)];
  execFileSync(process.execPath, compiler, { stdio: "inherit" });
}

/** The development dependencies whose code ends up in dist/ have their licences carried with it. */
function writeNotices(): void {
  const notices = ["commander", "dgram-as-promised", "yargs-parser", "preact", "uplot"].map((name) => {
    const file = readdirSync(`node_modules/${name}`).find((entry) => /^licen[cs]e/i.test(entry));
    return `==== ${name} ====\n\n${readFileSync(`node_modules/${name}/${file}`, "utf8")}`;
  });
  notices.push(`==== Python's library, from pypyjs ====\n\n${readFileSync("scripts/python-licence.txt", "utf8")}`);
  writeFileSync("dist/THIRD-PARTY-NOTICES.txt", notices.join("\n"));
}

const toolsOnly = process.argv.includes("--tools");
if (!toolsOnly) rmSync("dist", { recursive: true, force: true });
await buildAssets();
await buildTools();
if (!toolsOnly) {
  await buildLibrary();
  writeNotices();
  writeFileSync("dist/.built", "");
}
