/** Runs an outside program that must not outlive us, even if we are killed. */

import { type ChildProcess, spawn } from "node:child_process";
import { writeFile } from "node:fs";
import { constants, setPriority } from "node:os";
import type { Duplex, Readable, Writable } from "node:stream";
import { reasonOf } from "./system-error.js";

/**
 * The shell becomes the program. It leaves behind a second one, which waits on descriptor 3: told nothing before that
 * closes, it knows that we have died. The program and its words stay arguments, and are never read as commands.
 */
const GUARDED = '(exec < /dev/null > /dev/null 2>&1; read -r _ <&3 || kill -9 -$$) & exec "$@" 3<&-';
/** The shell's exit codes for a program that it cannot run, and cannot find. */
const [CANNOT_RUN, NOT_FOUND] = [126, 127];
const MAX_LINE_LENGTH = 4096;

export interface ChildOptions {
  /** Is given each line of its standard error. */
  onLine(line: string): void;
  /** Ends it. */
  signal?: AbortSignal;
  /** Gives it the lowest priority, so that what is on air comes first. */
  isBackground?: boolean;
  /** It is ended as hung if it writes nothing to standard error for this long. */
  silenceSeconds?: number;
  /** Whether to give it a pipe as standard input, and as standard output. */
  pipes?: { input?: boolean; output?: boolean };
}

export type Ending = { kind: "finished" } | { kind: "failed" | "missing"; why: string };

export class ChildProgram {
  /** Never rejects. */
  readonly ended: Promise<Ending>;
  private readonly child: ChildProcess;
  private stoppedBecause: string | undefined;

  constructor(
    readonly name: string,
    words: readonly string[],
    options: ChildOptions,
  ) {
    const { signal, silenceSeconds, pipes } = options;
    // In a process group of its own, so that a wrapper script's children end with it.
    const child = spawn("/bin/sh", ["-c", GUARDED, "sh", name, ...words], {
      stdio: [pipes?.input ? "pipe" : "ignore", pipes?.output ? "pipe" : "ignore", "pipe", "pipe"],
      detached: true,
    });
    this.child = child;
    const cancel = (): void => this.stop();
    signal?.addEventListener("abort", cancel);
    if (signal?.aborted) cancel();
    const silence = silenceSeconds
      ? setTimeout(() => this.stop(`it said nothing for ${silenceSeconds} s`), 1000 * silenceSeconds)
      : undefined;
    this.ended = new Promise<Ending>((resolve) => {
      child.on("error", (error) => resolve({ kind: "failed", why: `${name} does not start: ${reasonOf(error)}` }));
      child.on("close", (code, killer) => resolve(this.endingOf(code, killer)));
    }).finally(() => {
      clearTimeout(silence);
      signal?.removeEventListener("abort", cancel);
    });
    if (child.pid === undefined) return;

    const lifeline = child.stdio[3] as Duplex;
    lifeline.on("error", () => {}).resume();
    child.on("exit", () => lifeline.end("\n"));
    let rest = "";
    child.stderr?.setEncoding("utf8").on("data", (text: string) => {
      silence?.refresh();
      const lines = (rest + text).split(/[\r\n]+/);
      rest = (lines.pop() ?? "").slice(0, MAX_LINE_LENGTH);
      for (const line of lines) options.onLine(line);
    });
    child.stderr?.on("end", () => rest && options.onLine(rest));
    if (options.isBackground) lowerPriority(child.pid);
  }

  get input(): Writable | null {
    return this.child.stdin;
  }

  get output(): Readable | null {
    return this.child.stdout;
  }

  stop(why = "it was stopped"): void {
    const { pid, exitCode, signalCode } = this.child;
    if (pid === undefined || exitCode !== null || signalCode !== null) return;
    this.stoppedBecause = why;
    process.kill(-pid, "SIGKILL");
  }

  private endingOf(code: number | null, killer: string | null): Ending {
    if (code === 0) return { kind: "finished" };
    if (code === NOT_FOUND) return { kind: "missing", why: `${this.name} is not installed` };
    if (code === CANNOT_RUN) return { kind: "missing", why: `${this.name} cannot be run` };
    return { kind: "failed", why: this.stoppedBecause ?? `it ended with ${code ?? killer}` };
  }
}

function lowerPriority(pid: number): void {
  // Where Linux shares the processor out by session first, a priority counts only within the child's own session.
  writeFile(`/proc/${pid}/autogroup`, `${constants.priority.PRIORITY_LOW}`, () => {});
  try {
    setPriority(pid, constants.priority.PRIORITY_LOW);
  } catch {
    // It has ended already.
  }
}
