/** What the suites share: a scratch folder, timing beside a peer, and the table of results. */
import { spawnSync } from "node:child_process";
import { existsSync, mkdtempSync, readFileSync, rmSync, statSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";

export const scratch: string = mkdtempSync(join(tmpdir(), "tscaster-bench-"));
process.on("exit", () => rmSync(scratch, { recursive: true, force: true }));

export const environment: NodeJS.ProcessEnv = {
  ...process.env,
  // Where this is set, Node spends most of its start reading certificates, which would hide our own start-up time.
  NODE_EXTRA_CA_CERTS: undefined,
  PATH: `${resolve("bin")}:${process.env.PATH}`,
  FIXTURES: resolve("fixtures"),
  ROOT: resolve("."),
  XDG_CACHE_HOME: scratch,
  XDG_STATE_HOME: scratch,
};

/** Runs bash in the scratch folder and returns its standard output. Any failure in a pipeline stops the run. */
export function shell(command: string): string {
  const result = spawnSync("bash", ["-eo", "pipefail", "-c", command], {
    cwd: scratch,
    env: environment,
    encoding: "utf8",
    maxBuffer: 1 << 28,
    stdio: ["ignore", "pipe", "pipe"],
  });
  if (result.status !== 0) throw new Error(`${command}\nexited with ${result.status}: ${result.stderr}`);
  return result.stdout;
}

/** Makes an input once for all suites, from a command's standard output, and returns its size. */
export function makeOnce(name: string, command: string): number {
  if (!existsSync(join(scratch, name))) shell(`(${command}) > ${name}`);
  return statSync(join(scratch, name)).size;
}

export function percentile(values: readonly number[], share: number): number {
  return values.toSorted((a, b) => a - b)[Math.min(values.length - 1, Math.floor(values.length * share))];
}

export interface Timing {
  seconds: number;
  /** User and system time of all the command's processes. */
  cpuSeconds: number;
}

export function timeOnce(command: string): Timing {
  shell(`TIMEFORMAT='%3R %3U %3S'; { time { ${command}\n} 2>&3; } 3>&2 2> .timing`);
  const [seconds, user, system] = readFileSync(join(scratch, ".timing"), "utf8").split(" ").map(Number);
  return { seconds, cpuSeconds: user + system };
}

/** The median timing of each command. They take turns, so that a slow spell of the machine hits all alike. */
export function race(commands: readonly string[], rounds = 5): Timing[] {
  const runs = Array.from({ length: rounds }, () => commands.map(timeOnce));
  const median = (index: number, key: keyof Timing): number =>
    percentile(
      runs.map((round) => round[index][key]),
      0.5,
    );
  return commands.map((_, index) => ({ seconds: median(index, "seconds"), cpuSeconds: median(index, "cpuSeconds") }));
}

/** The peak resident size of the command's largest process, in MB. */
export function peakMegabytes(command: string): number {
  shell(`/usr/bin/time -f %M -o .memory bash -eo pipefail -c '${command.replaceAll("'", "'\\''")}'`);
  return (Number(readFileSync(join(scratch, ".memory"), "utf8")) * 1024) / 1e6;
}

/** Gives a command the consumer that every side of a race has: a pipe, where /dev/null would take bytes for nothing. */
export function consumed(command: string): string {
  return `${command} | cat > /dev/null`;
}

export function catOf(file: string): string {
  return consumed(`cat ${file}`);
}

export type Target = { atMost: number } | { atLeast: number };

/** Prints a row of the table. A missed target makes the run fail at its end. */
export function record(what: string, figure: number, target?: Target, detail = ""): void {
  const met = !target || ("atMost" in target ? figure <= target.atMost : figure >= target.atLeast);
  const goal = !target ? "" : "atMost" in target ? `at most ${target.atMost}` : `at least ${target.atLeast}`;
  console.log(`| ${what} | ${Number(figure.toPrecision(3))} | ${goal}${met ? "" : " **missed**"} | ${detail} |`);
  if (!met) process.exitCode = 1;
}

/** Records our time over the peer's. */
export function recordRatio(what: string, ours: Timing, peer: Timing, atMost?: number): void {
  const target = atMost === undefined ? undefined : { atMost };
  record(what, ours.seconds / peer.seconds, target, `${ours.seconds} s against ${peer.seconds} s`);
}

/** For a tool that writes no stream. The target's `cat` pays for a pipe, so the second row is the fairer one. */
export function recordReader(what: string, command: string, file: string, atMost: number): void {
  const [ours, cat, reading] = race([consumed(command), catOf(file), `cat ${file} > /dev/null`]);
  recordRatio(`${what}, time over cat`, ours, cat, atMost);
  recordRatio(`${what}, time over only reading the file`, ours, reading);
}

/** Numbers from 0 to 1, the same in every run. */
export function seeded(seed: number): () => number {
  let state = seed;
  return () => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return state / 2 ** 32;
  };
}
