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
}

interface Running {
  child: ChildProcess;
  /** Settles at its end, with how it failed, or `undefined` if it did not. */
  failure: Promise<string | undefined>;
}

async function launch({ name, cure }: Program, words: string[], input: number | "ignore"): Promise<Running> {
  const child = spawn(name, words, { stdio: [input, 2, 2] });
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

/** Runs a program on our standard input, to its end. It does not stay on air when we are told to stop. */
export async function runProgram(program: Program, words: string[]): Promise<void> {
  let running: Running | undefined;
  for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"] as const) {
    process.once(signal, () => {
      running?.child.kill(signal);
      process.kill(process.pid, signal);
    });
  }
  running = await launch(program, words, 0);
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
      running = await launch(program, words(fifo), "ignore");
      writer = await openOnceRead(fifo, program, running);
    } else {
      writer = await openWriter(fifo, async (reader) => {
        running = await launch(program, words, reader);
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
