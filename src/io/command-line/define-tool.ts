import { DataError, UserError } from "../../core/errors.js";
import { setSpeaker, warn } from "../messages.js";
import { print, ReaderGone } from "../output.js";
import { MissingArgument, parseCommandLine, type ToolInterface, type Values } from "./command-line.js";
import { nameProcess } from "./own-process.js";
import type { Value } from "./values.js";

type Parsed<V extends Values> = { [Key in keyof V]: V[Key] extends Value<infer T> ? T : never };

/** What `run` gives back: nothing for success, or an exit code. */
// biome-ignore lint/suspicious/noConfusingVoidType: a function that returns nothing has the type void
type Outcome = number | void;

export interface ToolDefinition<Arguments extends Values, Options extends Values> extends ToolInterface {
  arguments?: Arguments;
  options?: Options;
  /** For a UsageError and a DataError. Both are 2 unless the tool's OpenCaster namesake has others. */
  exitCodes?: {
    usage?: number;
    data?: number;
    /** For too few arguments. With it, the usage goes to standard output, as a shell script's does. */
    missing?: number;
  };
  /** The process ends when this returns or settles; a tool that runs for ever never settles. */
  run(values: Parsed<Arguments> & Parsed<Options>): Outcome | Promise<Outcome>;
}

export interface Tool extends ToolInterface {
  /** Runs the tool as this process, under the given name. */
  main(name: string, words?: string[]): Promise<never>;
}

/** EX_SOFTWARE of sysexits.h. */
const INTERNAL_ERROR = 70;

export function defineTool<Arguments extends Values, Options extends Values = Record<never, never>>(
  definition: ToolDefinition<Arguments, Options>,
): Tool {
  function fail(error: unknown): never {
    if (error instanceof ReaderGone) process.exit(0);
    if (!(error instanceof UserError)) {
      warn(`internal error, please report it: ${error instanceof Error ? error.stack : error}`);
      process.exit(INTERNAL_ERROR);
    }
    if (error instanceof MissingArgument && definition.exitCodes?.missing !== undefined) {
      warn(`${error.label} is missing`);
      print(`${error.usage}\n`);
      process.exit(definition.exitCodes.missing);
    }
    warn(error.message);
    process.exit(definition.exitCodes?.[error instanceof DataError ? "data" : "usage"] ?? 2);
  }

  return {
    ...definition,
    async main(name, words = process.argv.slice(2)) {
      setSpeaker(name);
      nameProcess(name, words);
      process.on("uncaughtException", fail);
      try {
        const values = parseCommandLine(name, definition, words) as (Parsed<Arguments> & Parsed<Options>) | undefined;
        return process.exit((values && (await definition.run(values))) ?? 0);
      } catch (error) {
        return fail(error);
      }
    },
  };
}
