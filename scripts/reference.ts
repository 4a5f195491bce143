/** The reference pages and man pages, which say what `--help` says. */
import { helpPage } from "../src/io/command-line/command-line.js";
import type { Tool } from "../src/io/command-line/define-tool.js";
import { JOBS } from "../src/tools/jobs.js";
import type { ListedTool } from "./tool-list.js";

const GENERATED = "<!-- Made by `npm run generate` from src/tools. -->";

export function referencePage(name: string, tool: Tool): string {
  return `${GENERATED}\n# ${name}\n\n\`\`\`text\n${helpPage(name, tool)}\`\`\`\n\n[All tools](README.md)\n`;
}

export function referenceIndex(tools: ListedTool[]): string {
  const groups = Object.entries(JOBS).flatMap(([folder, title]) => {
    const rows = tools
      .filter(({ job }) => job === folder)
      .map(
        ({ name, tool }) => `| ${[`[${name}](${name}.md)`, ...(tool.aliases ?? [])].join(", ")} | ${tool.summary} |\n`,
      );
    return rows.length > 0 ? [`## ${title}\n\n| Tool | Job |\n| --- | --- |\n${rows.join("")}`] : [];
  });
  const opening = "[tscaster](tscaster.md) lists these, and `tscaster TOOL ARGS` runs one.";
  return `${GENERATED}\n# Tools\n\n${opening}\n\n${groups.join("\n")}`;
}

export function manPage(name: string, tool: Tool): string {
  const roff = (text: string): string => text.replace(/\\/g, "\\e").replace(/-/g, "\\-").replace(/^[.']/gm, "\\&$&");
  const body = roff(helpPage(name, tool))
    .replace(/^Usage: (.*)\n\n/, ".SH SYNOPSIS\n$1\n.SH DESCRIPTION\n.nf\n")
    .replace(/\n\n(Arguments|Options|Example):\n/g, (_, title: string) => `\n.SH ${title.toUpperCase()}\n.nf\n`);
  const head = `.TH ${name.toUpperCase()} 1 "" tscaster "tscaster manual"\n.SH NAME\n${roff(`${name} - ${tool.summary}`)}`;
  return `${head}\n${body}.SH SEE ALSO\ntscaster(1)\n`;
}
