/** Runs the built tools as users do: from bash, in a scratch folder that holds a copy of the fixtures. */
import { spawn, spawnSync } from "node:child_process";
import { createSocket } from "node:dgram";
import { cpSync, existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { setTimeout } from "node:timers/promises";

export const root = resolve(import.meta.dirname, "../..");
/** Extra certificates would triple the time that each tool takes to start. */
export const environment = {
  ...process.env,
  NODE_EXTRA_CA_CERTS: undefined,
  PATH: `${root}/bin:${process.env.PATH}`,
  ROOT: root,
};

/** A prefix that runs a command in a network namespace of its own, with loopback alone and no way out. */
const ISOLATED = [
  ...["unshare", "--map-root-user", "--net", "bash", "-c"],
  'ip link set lo up multicast on && ip route add 224.0.0.0/4 dev lo src 127.0.0.1 && exec "$@"',
  "bash",
];

let folder: string | undefined;
const processGroups = [];

/** A path in this test's scratch folder. */
export function scratch(name = "") {
  if (!folder) {
    folder = mkdtempSync(join(tmpdir(), "tscaster-test-"));
    cpSync(join(root, "fixtures"), folder, { recursive: true });
  }
  return join(folder, name);
}

/** Encoded clips and tscast's state are kept in the scratch folder too. */
const environmentOfTest = () => ({ ...environment, XDG_CACHE_HOME: scratch(), XDG_STATE_HOME: scratch("state") });

export const fixture = (name) => readFileSync(join(root, "fixtures", name));
export const readScratch = (name) => readFileSync(scratch(name));
export const writeScratch = (name, content) => writeFileSync(scratch(name), content);

/** A file of the reference material beside the checkout. For interop tests only; it is an error if it is missing. */
export function shared(path) {
  const full = resolve(process.env.TSCASTER_SHARED ?? join(root, "../shared"), path);
  if (!existsSync(full)) throw new Error(`${full} is missing: set TSCASTER_SHARED to the reference material's folder`);
  return full;
}

/** Runs bash to its end. Whatever it leaves in the background is ended with the test. */
export function run(command, { input = undefined, isolated = false, seconds = 100 } = {}) {
  const [program, ...words] = [
    ...(isolated ? ISOLATED : []),
    "timeout",
    "-k",
    "2",
    `${seconds}`,
    "bash",
    "-c",
    command,
  ];
  const result = spawnSync(program, words, { cwd: scratch(), env: environmentOfTest(), input, maxBuffer: 1 << 30 });
  if (result.error && result.error.code !== "EPIPE") throw result.error;
  // timeout leads a process group of its own.
  processGroups.push(result.pid);
  return {
    status: result.status,
    stdout: result.stdout,
    stderr: result.stderr.toString(),
    get text() {
      return result.stdout.toString();
    },
  };
}

/** Like `run`, but any failing command is an error. */
export function succeed(command, options = {}) {
  const result = run(`set -eo pipefail\n${command}`, options);
  if (result.status !== 0) throw new Error(`${command}\nexited with ${result.status}: ${result.stderr}`);
  return result;
}

/** Starts bash in the background, until it ends or the test does. */
export function start(command, { isolated = false } = {}) {
  const [program, ...words] = [...(isolated ? ISOLATED : []), "bash", "-c", command];
  const child = spawn(program, words, { cwd: scratch(), env: environmentOfTest(), detached: true });
  processGroups.push(child.pid);
  const job = {
    child,
    stderr: "",
    exited: new Promise((done) => child.on("close", (code, signal) => done(code ?? signal))),
  };
  child.stderr.on("data", (text) => {
    job.stderr += text;
  });
  child.stdin.on("error", () => {});
  return job;
}

/** Gathers a started job's standard output; call the result for the bytes so far. */
export function collect(job) {
  const pieces = [];
  job.child.stdout.on("data", (piece) => pieces.push(piece));
  return () => Buffer.concat(pieces);
}

export async function until(condition, seconds = 30) {
  for (const deadline = Date.now() + seconds * 1000; !(await condition()); await setTimeout(10)) {
    if (Date.now() > deadline) throw new Error(`still not true after ${seconds} s: ${condition}`);
  }
}

export async function freePort() {
  const socket = createSocket("udp4");
  await new Promise((done) => socket.bind(0, "127.0.0.1", done));
  const { port } = socket.address();
  await new Promise((done) => socket.close(done));
  return port;
}

/** Whether something has bound that UDP port. */
export function isListening(port) {
  const local = new RegExp(`^ *\\d+: \\w+:${port.toString(16).toUpperCase().padStart(4, "0")} `, "m");
  return ["udp", "udp6"].some(
    (table) => existsSync(`/proc/net/${table}`) && local.test(readFileSync(`/proc/net/${table}`, "utf8")),
  );
}

export function cleanUp() {
  for (const group of processGroups.splice(0)) {
    try {
      process.kill(-group, "SIGKILL");
    } catch {
      // It has ended by itself.
    }
  }
  if (folder) rmSync(folder, { recursive: true, force: true, maxRetries: 3 });
  folder = undefined;
}
