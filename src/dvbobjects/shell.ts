/** The commands that scripts give to `os.system`. */
import { appendFileSync, readdirSync } from "node:fs";
import { delimiter, dirname } from "node:path";
import { UserError } from "../core/errors.js";
import { MemorySink } from "../core/stage.js";
import { pid } from "../io/command-line/values.js";
import { warn } from "../io/messages.js";
import { replaceFile } from "../io/output.js";
import { packageFile } from "../io/package-file.js";
import { SectionFilePacketizer } from "../stages/mux/section-file.js";
import type { Host } from "./host.js";

const WORD = "[\\w./+,:@%=\\x80-\\uffff-]+";
const PLAIN_SEC2TS = new RegExp(
  `^\\s*(?:(?:${WORD})?/)?sec2ts[ \\t]+(\\w+)[ \\t]+<[ \\t]*(${WORD})[ \\t]*(>>?)[ \\t]*(${WORD})\\s*$`,
);
/** Quoted text, which is passed over, or a path where the shell expects a command. */
const COMMAND_PATH = /'[^']*'|"(?:\\.|[^"\\])*"|((?:^|[;&|(\n])\s*)[^\s;&|()<>'"=]*\/([\w.-]+)(?![^\s;&|()<>])/g;

/** Saves starting a process for each table, and replaces the output atomically, as a shell's `>` does not. */
function sec2ts([, number, input, redirection, output]: string[], host: Host): number {
  try {
    const packetizer = new SectionFilePacketizer(input, pid.parse(number, "PID"));
    const packets = new MemorySink();
    const sections = host.readFile(input);
    if (sections.length > 0) packetizer.push(sections, packets);
    packetizer.end(packets);
    (redirection === ">" ? replaceFile : appendFileSync)(output, packets.bytes());
    return 0;
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
    warn(`sec2ts: ${error.message}`);
    return 2;
  }
}

/** Runs a shell command and returns its exit code. Our tools are found by their base names, whatever path is given. */
export function runCommand(command: string, host: Host): number {
  host.flush();
  const plain = PLAIN_SEC2TS.exec(command);
  if (plain && !plain[4].startsWith("/dev/")) return sec2ts(plain, host);
  const bin = packageFile("bin");
  const tools = readdirSync(bin);
  const rewritten = command.replace(COMMAND_PATH, (whole, before, name) =>
    tools.includes(name) ? before + name : whole,
  );
  // Node's own folder comes last, for cron's short PATH.
  const PATH = [bin, process.env.PATH, dirname(process.execPath)].join(delimiter);
  const { spawnSync } = process.getBuiltinModule("node:child_process");
  return spawnSync("/bin/sh", ["-c", rewritten], { stdio: "inherit", env: { ...process.env, PATH } }).status ?? 1;
}
