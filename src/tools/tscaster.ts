import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { UsageError } from "../core/errors.js";
import { writeCompatFolder } from "../dvbobjects/compat.js";
import { defineTool, type Tool } from "../io/command-line/define-tool.js";
import { text } from "../io/command-line/values.js";
import { warn } from "../io/messages.js";
import { print } from "../io/output.js";
import { packageFile } from "../io/package-file.js";
import { writeExample } from "../playout/settings/example.js";
import { type CatalogEntry, JOBS } from "./jobs.js";

function readCatalog(): CatalogEntry[] {
  return JSON.parse(readFileSync(packageFile("dist/catalog.json"), "utf8"));
}

function listing(catalog: CatalogEntry[]): string {
  const width = Math.max(...catalog.map(({ name }) => name.length));
  const groups = Object.entries(JOBS).flatMap(([folder, title]) => {
    const lines = catalog.filter(({ job }) => job === folder).map((t) => `  ${t.name.padEnd(width)}  ${t.summary}\n`);
    return lines.length > 0 ? [`${title}\n${lines.join("")}`] : [];
  });
  return `Usage: tscaster TOOL [ARGS...]\n       tscaster init [FOLDER]    write a working example for tscast\n       tscaster compat FOLDER    make an OpenCaster project run unchanged\n\n${groups.join("\n")}\nExample:\n  tscaster tscbrmuxer --help\n`;
}

function init([folder = ".", ...rest]: string[]): void {
  if (rest.length > 0 || folder.startsWith("-")) throw new UsageError("init takes at most one word, a folder");
  const file = writeExample(folder, new Date());
  print(
    `Wrote ${file} and what it plays. Put it on air, and watch it, with:\n  tscast ${file}\n  ffplay udp://127.0.0.1:7001\n`,
  );
}

function compat([folder, ...rest]: string[]): void {
  if (!folder || rest.length > 0 || folder.startsWith("-")) {
    throw new UsageError('compat takes one word, a folder to fill; use it as eval "$(tscaster compat FOLDER)"');
  }
  print(writeCompatFolder(folder, warn));
}

const COMMANDS = new Map([
  ["init", init],
  ["compat", compat],
]);

const lister = defineTool({
  summary: "List the tools by job, run one, write an example, or stand in for OpenCaster",
  usage: "[TOOL [ARGS...] | init [FOLDER] | compat FOLDER]",
  details: `init writes a working multiplex for tscast, with its clips, guide, pages and application.

compat fills FOLDER with python, python2, every tool and the package dvbobjects, and prints the
shell lines that put them to use: eval "$(tscaster compat FOLDER)". It replaces no file that it
did not make.`,
  arguments: { tool: text.about("the tool to run").optional(), args: text.about("its arguments").many().default([]) },
  keepsUnknownOptions: true,
  example: "tscaster tscbrmuxer --help",
  run({ tool, args }) {
    const command = COMMANDS.get(tool ?? "");
    if (command) return command(args);
    if (tool !== undefined) throw new UsageError(`there is no tool called "${tool}"; run tscaster alone for the list`);
    print(listing(readCatalog()));
  },
});

const tscaster: Tool = {
  ...lister,
  main(name, words = process.argv.slice(2)) {
    const [first, ...rest] = words;
    const entry = readCatalog().find((tool) => tool.name === first || tool.aliases.includes(first));
    if (!entry)
      return lister.main(
        name,
        ["--help", "-h", "help"].includes(first) ? [] : words.slice(0, COMMANDS.has(first) ? undefined : 1),
      );
    const tool: Tool = createRequire(import.meta.url)(packageFile(`dist/tools/${entry.name}.cjs`)).default;
    return tool.main(first, rest);
  },
};

export default tscaster;
