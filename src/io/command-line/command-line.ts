/** Turns a tool's declared arguments and options into a parser and a help page. */
import { readFileSync } from "node:fs";
import { Command, CommanderError, Option } from "commander";
import { UsageError } from "../../core/errors.js";
import { print } from "../output.js";
import { packageFile } from "../package-file.js";
import type { Value } from "./values.js";

export type Values = Record<string, Value<unknown>>;

export interface ToolInterface {
  /** One line, in the imperative, with no full stop. */
  summary: string;
  /** Paragraphs for `--help` and the reference page, wrapped by hand at 100 columns. */
  details?: string;
  /** Other names that the tool is installed under. */
  aliases?: string[];
  /** The synopsis after the tool's name, where the declared arguments do not tell it all. */
  usage?: string;
  /** One or more command lines. */
  example: string;
  arguments?: Values;
  /** `iqFormat` is `--iq-format`. Options are required unless `optional()`, `default()` or a flag. */
  options?: Values;
  /** Passes undeclared options on among the arguments, for a tool that has a flag syntax of its own. */
  keepsUnknownOptions?: boolean;
}

export class MissingArgument extends UsageError {
  constructor(
    readonly label: string,
    readonly usage: string,
  ) {
    super(`${label} is missing\n${usage}`);
  }
}

/** No real argument holds a NUL, so it can hide operands such as `-0` and `-0x100` from the option parser. */
const OPERAND_MARK = "\0";

function placeholderOf(key: string, value: Value<unknown>): string {
  return value.traits.placeholder ?? key.replace(/[A-Z]/g, "_$&").toUpperCase();
}

function optionName(key: string): string {
  return `--${key.replace(/[A-Z]/g, "-$&").toLowerCase()}`;
}

function helpOf({ traits }: Value<unknown>): string {
  const fallback = traits.fallback?.value;
  const shown = typeof fallback === "number" || (typeof fallback === "string" && fallback !== "");
  return shown ? `${traits.help} (default: ${fallback})` : traits.help;
}

function synopsis(tool: ToolInterface): string {
  if (tool.usage !== undefined) return tool.usage;
  const words = Object.entries(tool.arguments ?? {}).map(([key, value]) => {
    const word = placeholderOf(key, value) + (value.traits.repeats ? "..." : "");
    return value.traits.fallback ? `[${word}]` : word;
  });
  const options = Object.entries(tool.options ?? {});
  for (const [key, value] of options) {
    if (!value.traits.fallback) words.push(`${optionName(key)} ${placeholderOf(key, value)}`);
  }
  if (options.some(([, value]) => value.traits.fallback)) words.push("[OPTIONS]");
  return words.join(" ");
}

function commandFor(name: string, tool: ToolInterface): Command {
  const command = new Command(name)
    .description(tool.details ? `${tool.summary}.\n\n${tool.details}` : `${tool.summary}.`)
    .usage(synopsis(tool))
    .helpOption(false)
    .allowExcessArguments()
    .allowUnknownOption(tool.keepsUnknownOptions ?? false)
    .exitOverride()
    .configureOutput({ outputError() {}, getOutHelpWidth: () => 102, getOutHasColors: () => false });
  for (const [key, value] of Object.entries(tool.arguments ?? {})) {
    command.argument(`[${placeholderOf(key, value)}]`, helpOf(value));
  }
  for (const [key, value] of Object.entries(tool.options ?? {})) {
    const { letter, isFlag } = value.traits;
    const flags = `${letter ? `-${letter}, ` : ""}${optionName(key)}${isFlag ? "" : ` <${placeholderOf(key, value)}>`}`;
    const option = new Option(flags, helpOf(value));
    // Commander would take `--no-x` for the negation of an `--x`.
    option.negate = false;
    command.addOption(option.argParser((word: string | undefined, earlier: string[] = []) => [...earlier, word ?? ""]));
  }
  command.option("-h, --help", "show this help");
  return tool.options?.version ? command : command.option("--version", "show the version");
}

export function helpPage(name: string, tool: ToolInterface): string {
  const aliases = tool.aliases ? `\nAlso named: ${tool.aliases.join(", ")}\n` : "";
  return `${commandFor(name, tool).helpInformation()}${aliases}\nExample:\n${tool.example.replace(/^/gm, "  ")}\n`;
}

function packageVersion(): string {
  return JSON.parse(readFileSync(packageFile("package.json"), "utf8")).version;
}

/** The values of all arguments and options by key, or `undefined` if help or the version was asked for and shown. */
export function parseCommandLine(
  name: string,
  tool: ToolInterface,
  words: string[],
): Record<string, unknown> | undefined {
  const misuse = (problem: string): UsageError => new UsageError(`${problem}\nusage: ${name} ${synopsis(tool)}`);
  // A tool with a --version of its own still shows the package's when that is the only word.
  const command = commandFor(name, words.join(" ") === "--version" ? { ...tool, options: {} } : tool);
  try {
    command.parse(
      words.map((word) => (/^-\d/.test(word) ? OPERAND_MARK + word : word)),
      { from: "user" },
    );
  } catch (error) {
    throw error instanceof CommanderError ? misuse(error.message.replace(/^error: /, "")) : error;
  }
  const given = command.opts();
  if (given.help || given.version === true) {
    print(given.help ? helpPage(name, tool) : `${name} (tscaster) ${packageVersion()}\n`);
    return undefined;
  }

  const read = (value: Value<unknown>, label: string, found: string[]): unknown => {
    if (found.length === 0) {
      if (!value.traits.fallback) throw new MissingArgument(label, `usage: ${name} ${synopsis(tool)}`);
      return value.traits.fallback.value;
    }
    const parsed = found.map((word) => value.parse(word.replace(OPERAND_MARK, ""), label));
    return value.traits.repeats ? parsed.flat() : parsed.at(-1);
  };
  const values: Record<string, unknown> = {};
  const operands = [...command.args];
  for (const [key, value] of Object.entries(tool.arguments ?? {})) {
    values[key] = read(value, placeholderOf(key, value), operands.splice(0, value.traits.repeats ? Infinity : 1));
  }
  if (operands.length > 0) throw misuse(`unexpected argument "${operands[0].replace(OPERAND_MARK, "")}"`);
  for (const [key, value] of Object.entries(tool.options ?? {})) {
    values[key] = read(value, optionName(key), given[key] ?? []);
  }
  return values;
}
