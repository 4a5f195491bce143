import { existsSync, readdirSync } from "node:fs";
import { resolve } from "node:path";
import { pathToFileURL } from "node:url";
import type { Tool } from "../src/io/command-line/define-tool.js";
import { JOBS } from "../src/tools/jobs.js";

export interface ListedTool {
  name: string;
  /** Its folder in src/tools; empty for `tscaster` itself. */
  job: string;
  source: string;
  tool: Tool;
}

/** Every tool, by job and then by name. */
export async function listTools(): Promise<ListedTool[]> {
  const files = Object.keys(JOBS)
    .filter((job) => existsSync(`src/tools/${job}`))
    .flatMap((job) => readdirSync(`src/tools/${job}`).map((file) => ({ job, file })));
  return Promise.all(
    [{ job: "", file: "tscaster.ts" }, ...files].map(async ({ job, file }) => {
      const source = resolve("src/tools", job, file);
      return { name: file.replace(/\.ts$/, ""), job, source, tool: (await import(pathToFileURL(source).href)).default };
    }),
  );
}
