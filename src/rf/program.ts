/** Runs the outside programs that drive hardware. */
import { type ChildProcess, execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { closeSync, constants, mkdtempSync, openSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout } from "node:timers/promises";
import { DataError, UsageError } from "../core/errors.js";
import type { Sink } from "../core/stage.js";
import { writeAll } from "../io/blocking.js";
import { errorCode, reasonOf } from "../io/system-error.js";

export interface Program {
  name: string;
  /** What to do if it is not installed. */
  cure: string;
}

/** A sink with work to finish at the end. Always close it: after a failed write, that tells the cause. */
export interface ClosingSink extends Sink {
  close(): Promise<void>;
  /** In place of `close` after a failure, where there is an earlier result to keep. */
  abandon?(): void;
}

interface Running {
  child: ChildProcess;
  /** Settles at its end, with how it failed, or `undefined` if it did not. */
  failure: Promise<string | undefined>;
}

/** The name under which a program finds the file that `runProgram` passes it. */
export const PASSED_FILE = "/dev/fd/3";

/**
 * Unless it is given an `input`, a program's standard input stays open and silent for as long as we run. DtPlay takes
 * anything readable there, even the end of /dev/null, for the key that stops it.
 */
async function launch(
  { name, cure }: Program,
  words: string[],
  files: { input?: number; passed?: number } = {},
): Promise<Running> {
  const child = spawn(name, words, { stdio: [files.input ?? "pipe", 2, 2, files.passed ?? "ignore"] });
  const failure = new Promise<string | undefined>((settle) => {
    child.on("exit", (code, signal) => {
      settle(code === 0 ? undefined : `${name} ${signal ? `was killed by ${signal}` : `failed with status ${code}`}`);
    });
  });
  try {
    await once(child, "spawn");
  } catch (error) {
    const problem = errorCode(error) === "ENOENT" ? `it is not on the PATH; ${cure}` : reasonOf(error);
    throw new UsageError(`cannot run ${name}: ${problem}`, { cause: error });
  }
  return { child, failure };
}

/** When we are told to stop, does one last thing, and then dies of that signal. */
export function beforeStopping(act: (signal: NodeJS.Signals) => void): void {
  for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"] as const) {
    process.once(signal, () => {
      act(signal);
      process.kill(process.pid, signal);
    });
  }
}

/** Runs a program to its end. It does not stay on air when we are told to stop. @param passed a descriptor */
export async function runProgram(program: Program, words: string[], passed?: number): Promise<void> {
  let running: Running | undefined;
  beforeStopping((signal) => running?.child.kill(signal));
  running = await launch(program, words, { passed });
  const failure = await running.failure;
  if (failure) throw new DataError(failure);
}

/** Opens a FIFO for blocking writes without waiting for a reader, and gives `use` a blocking reader meanwhile. */
async function openWriter(fifo: string, use?: (reader: number) => Promise<void>): Promise<number> {
  const placeholder = openSync(fifo, constants.O_RDWR);
  const reader = openSync(fifo, "r");
  try {
    await use?.(reader);
    return openSync(fifo, "w");
  } finally {
    closeSync(placeholder);
    closeSync(reader);
  }
}

async function openOnceRead(fifo: string, { name }: Program, { child, failure }: Running): Promise<number> {
  for (; child.exitCode === null && child.signalCode === null; await setTimeout(5)) {
    let probe: number;
    try {
      probe = openSync(fifo, constants.O_WRONLY | constants.O_NONBLOCK);
    } catch (error) {
      if (errorCode(error) === "ENXIO") continue;
      throw error;
    }
    return openWriter(fifo).finally(() => closeSync(probe));
  }
  throw new DataError(`${(await failure) ?? `${name} ended`} before it read anything`);
}

/**
 * Starts a program and returns its input. That is a FIFO, because the sockets that Node gives to children take no
 * blocking writes. The program reads it as standard input or, if `words` is a function, opens it by name.
 */
export async function feedProgram(
  program: Program,
  words: string[] | ((fifo: string) => string[]),
): Promise<ClosingSink> {
  const folder = mkdtempSync(join(tmpdir(), "tscaster-"));
  const fifo = join(folder, "stream.ts");
  let running: Running;
  let writer: number;
  try {
    execFileSync("mkfifo", [fifo]);
    if (typeof words === "function") {
      running = await launch(program, words(fifo));
      writer = await openOnceRead(fifo, program, running);
    } else {
      writer = await openWriter(fifo, async (reader) => {
        running = await launch(program, words, { input: reader });
      });
    }
  } finally {
    rmSync(folder, { recursive: true });
  }
  let cutShort: DataError | undefined;
  return {
    write(bytes) {
      try {
        writeAll(writer, bytes);
      } catch (error) {
        cutShort = new DataError(`${program.name} stopped reading, so nothing is on air`, { cause: error });
        throw cutShort;
      }
    },
    async close() {
      closeSync(writer);
      const failure = await running.failure;
      if (failure) throw new DataError(cutShort ? `${failure}, so nothing is on air` : failure);
      if (cutShort) throw cutShort;
    },
  };
}
