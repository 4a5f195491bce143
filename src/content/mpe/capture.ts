import { spawn } from "node:child_process";
import { UsageError } from "../../core/errors.js";
import type { Sink } from "../../core/stage.js";
import { reasonOf } from "../../io/system-error.js";

const MAX_LOG_LENGTH = 4096;

/**
 * Runs a program that captures packets, as Node cannot, until a signal asks us to stop. If the program ends by
 * itself, that is a `UsageError` with its last words.
 * @param onLog is given all of its recent messages, each time there are more
 */
export function capture(program: string, words: string[], sink: Sink, onLog?: (log: string) => void): Promise<void> {
  const child = spawn(program, words, { stdio: ["ignore", "pipe", "pipe"] });
  process.on("exit", () => child.kill());
  let log = "";
  child.stdout.on("data", (bytes: Buffer) => sink.write(bytes));
  child.stderr.on("data", (text: Buffer) => {
    log = `${log}${text}`.slice(-MAX_LOG_LENGTH);
    onLog?.(log);
  });
  return new Promise((resolve, reject) => {
    for (const signal of ["SIGINT", "SIGQUIT", "SIGTERM"]) process.on(signal, () => resolve());
    child.on("error", (error) => reject(new UsageError(`cannot run ${program}: ${reasonOf(error)}; install it`)));
    child.on("close", () => {
      // socat marks its notices with N.
      const complaints = log.split("\n").filter((line) => line !== "" && !/\] N /.test(line));
      reject(new UsageError(`${program} has stopped: ${complaints.slice(-2).join(" ")}`));
    });
  });
}
