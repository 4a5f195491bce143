/** The commands that scripts give to `os.system`. */
import { appendFileSync, readdirSync } from "node:fs";
import { constants } from "node:os";
import { basename, delimiter, dirname } from "node:path";
import { UserError } from "../core/errors.js";
import { MemorySink } from "../core/stage.js";
import { pid } from "../io/command-line/values.js";
import { warn } from "../io/messages.js";
import { packageFile } from "../io/package-file.js";
import { errorCode, reasonOf } from "../io/system-error.js";
import { SectionFilePacketizer } from "../stages/mux/section-file.js";
import { type Files, saveInPlace } from "./files.js";

const PLAIN_WORD = "[\\w./+,:@%=\\x80-\\uffff-]+";
const PLAIN_SEC2TS = new RegExp(
  `^\\s*(?:(?:${PLAIN_WORD})?/)?sec2ts[ \\t]+(\\w+)[ \\t]+<[ \\t]*(${PLAIN_WORD})[ \\t]*(>>?)[ \\t]*(?!/dev/)(${PLAIN_WORD})\\s*$`,
);

/** A redirection, something that a new command follows, or a word with its quotes. */
const TOKEN =
  /(?<redirection>\d*[<>][<>&|]?)|(?<separator>\$\(|[;&|()`\n])|(?:'[^']*'|"(?:\\.|[^"\\])*"|\\.|\$(?!\()|[^\s;&|()`<>'"\\$])+/gs;
const KEYWORDS = "! { do elif else if then until while".split(" ");
/** Programs that run the one which their arguments name. */
const RUNNERS =
  "chrt command env exec flock ionice nice nohup setsid stdbuf strace sudo taskset time timeout watch xargs".split(" ");
const SHELLS = ["sh", "bash", "dash", "eval"];

/** What the next word of a command may be. */
type Expecting = "program" | "runner's argument" | "user's name" | "shell's argument" | "argument";

let toolNames: string[] | undefined;

function programName(word: string): string {
  return basename(word.replace(/['"]/g, ""));
}

/** The bare name of a tool of ours that a path leads to, or the word as it is. */
function ourTool(word: string): string {
  toolNames ??= readdirSync(packageFile("bin"));
  const isPath = word.includes("/") && !/\/['"]*$/.test(word);
  return isPath && toolNames.includes(programName(word)) ? programName(word) : word;
}

function expectingAfter(word: string, expecting: Expecting): Expecting {
  if (word === "-exec") return "program";
  if (expecting === "argument" || expecting === "shell's argument") return expecting;
  if (SHELLS.includes(programName(word))) return "shell's argument";
  if (expecting === "user's name" || RUNNERS.includes(programName(word))) return "runner's argument";
  if (expecting === "runner's argument") {
    if (word === "-u" || word === "-g") return "user's name";
    // Options, numbers, variables and lock files come before the program.
    return /^[A-Za-z][\w.-]*$|bin\//.test(word) ? "argument" : expecting;
  }
  return KEYWORDS.includes(word) || /^\w+=/.test(word) ? "program" : "argument";
}

function withOurToolsInWord(word: string, expecting: Expecting): string {
  const substituted = word.replace(/'[^']*'|"(?:\\.|[^"\\])*"/gs, (quoted) =>
    quoted[0] === "'" ? quoted : quoted.replace(/(?<=\$\(|`)[^\s"`)]+/g, ourTool),
  );
  if (expecting === "argument") return substituted;
  if (expecting === "shell's argument")
    return word.replace(/^(['"])(.*)\1$/s, (_, quote, inner) => quote + withOurTools(inner) + quote);
  const [, variable = "", value] = /^(\w+=)?(.*)$/s.exec(substituted) as RegExpExecArray;
  // A variable may as well hold the name of a file or folder that is called like a tool.
  return variable && !/bin\/[^/]*$/.test(value) ? substituted : variable + ourTool(value);
}

/** Drops the folder from each of our tools that a command runs, so that the shell finds it on the PATH. */
export function withOurTools(command: string): string {
  let expecting: Expecting = "program";
  let isRedirected = false;
  return command.replace(TOKEN, (token, redirection?: string, separator?: string) => {
    const isWord = !redirection && !separator && !isRedirected;
    isRedirected = redirection !== undefined;
    if (separator) expecting = "program";
    if (!isWord) return token;
    const rewritten = withOurToolsInWord(token, expecting);
    expecting = expectingAfter(token, expecting);
    return rewritten;
  });
}

/** Node's own folder comes last, for cron's short PATH. */
export function pathWithOurTools(path = "/usr/bin:/bin"): string {
  return [packageFile("bin"), path, dirname(process.execPath)].join(delimiter);
}

/**
 * Runs a plain `sec2ts PID < IN > OUT`, and returns its exit code; for any other command, `undefined`. It saves
 * starting a process for each table, and replaces the output atomically, as a shell's `>` does not.
 */
export function runPlainSec2ts(command: string, files: Files): number | undefined {
  const [, number, input, redirection, output] = PLAIN_SEC2TS.exec(command) ?? [];
  if (!number || input.startsWith("/dev/")) return undefined;
  try {
    const packetizer = new SectionFilePacketizer(input, pid.parse(number, "PID"));
    const packets = new MemorySink();
    const sections = files.readFile(input);
    if (sections.length > 0) packetizer.push(sections, packets);
    packetizer.end(packets);
    (redirection === ">" ? saveInPlace : appendFileSync)(output, packets.bytes());
    return 0;
  } catch (error) {
    if (!(error instanceof UserError) && !errorCode(error)) throw error;
    warn(`sec2ts: ${error instanceof UserError ? error.message : `cannot write ${output}: ${reasonOf(error)}`}`);
    return 2;
  }
}

/** Runs a shell command, and returns its status as `wait` gives it. */
export function runCommand(command: string, files: Files, environment: NodeJS.ProcessEnv): number {
  files.beforeActing();
  const code = runPlainSec2ts(command, files);
  if (code !== undefined) return code << 8;
  const { spawnSync } = process.getBuiltinModule("node:child_process");
  const env = { ...environment, PATH: pathWithOurTools(environment.PATH) };
  const { status, signal } = spawnSync("/bin/sh", ["-c", withOurTools(command)], { stdio: "inherit", env });
  return signal ? constants.signals[signal] : (status ?? 127) << 8;
}
