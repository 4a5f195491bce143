/** `os` and the other modules that touch the machine. */
import { chmodSync, mkdirSync, readdirSync, renameSync, rmdirSync, statSync, unlinkSync } from "node:fs";
import { resolve } from "node:path";
import { writeAll } from "../../io/blocking.js";
import { textOutput } from "../../io/output.js";
import { sleep } from "../../io/timer.js";
import { asBytes, asNumber, asText, type Call, type ModuleSet, type NativeFunction, Tuple } from "../native.js";
import { runCommand } from "../shell.js";

/** A function of a path. What the script has written is put on disk first. */
function onPath(action: (path: string, call: Call) => ReturnType<NativeFunction>): NativeFunction {
  return (call) => {
    call.host.flush();
    return action(asText(call.values[0], "the path"), call);
  };
}

function onName(action: (path: string) => ReturnType<NativeFunction>): NativeFunction {
  return ({ values }) => action(asText(values[0], "the path"));
}

function split(path: string): [string, string] {
  const at = path.lastIndexOf("/") + 1;
  return [path.slice(0, at).replace(/(?<=[^/])\/+$/, ""), path.slice(at)];
}

const status = (path: string): ReturnType<typeof statSync> => statSync(path, { throwIfNoEntry: false });

export const systemModules: ModuleSet = {
  /** What the prelude's `file` is built on. */
  _host: {
    functions: {
      open: ({ values: [path, append], host }) => host.open(asText(path, "the file name"), Boolean(append)),
      read: ({ values: [path], host }) => host.readFile(asText(path, "the file name")),
      write: ({ values: [handle, data], host }) => host.write(handle as number, asBytes(data, "what is written")),
      close: ({ values: [handle, keep], host }) => host.close(handle as number, Boolean(keep)),
      flush: ({ host }) => host.flush(),
      show({ values: [descriptor, data] }) {
        if (descriptor === 1) textOutput.write(asBytes(data, "what is written"));
        else writeAll(2, asBytes(data, "what is written"));
      },
      sleep({ values: [seconds], host }) {
        host.flush();
        sleep(1000 * asNumber(seconds, "the time"));
      },
    },
  },
  os: {
    imports: ["os.path"],
    get constants() {
      return { sep: "/", linesep: "\n", name: "posix", environ: new Map(Object.entries(process.env)) };
    },
    functions: {
      system: ({ values, host }) => runCommand(asText(values[0], "the command"), host) << 8,
      getenv: ({ values }) => process.env[asText(values[0], "the name")] ?? values[1],
      getcwd: () => process.cwd(),
      getpid: () => process.pid,
      chdir: onPath((path) => process.chdir(path)),
      listdir: onPath((path) => readdirSync(path)),
      mkdir: onPath((path) => mkdirSync(path)),
      makedirs: onPath((path) => void mkdirSync(path, { recursive: true })),
      rmdir: onPath((path) => rmdirSync(path)),
      remove: onPath((path) => unlinkSync(path)),
      unlink: onPath((path) => unlinkSync(path)),
      rename: onPath((path, { values }) => renameSync(path, asText(values[1], "the new path"))),
      chmod: onPath((path, { values }) => chmodSync(path, asNumber(values[1], "the mode"))),
    },
  },
  "os.path": {
    functions: {
      exists: onPath((path) => status(path) !== undefined),
      isfile: onPath((path) => status(path)?.isFile() ?? false),
      isdir: onPath((path) => status(path)?.isDirectory() ?? false),
      getsize: onPath((path) => statSync(path).size),
      abspath: onName((path) => resolve(path)),
      split: onName((path) => new Tuple(split(path))),
      dirname: onName((path) => split(path)[0]),
      basename: onName((path) => split(path)[1]),
      splitext: onName((path) => new Tuple(/^(.*[^/.]\.*)(\.[^./]*)$/s.exec(path)?.slice(1) ?? [path, ""])),
      join: ({ values }) =>
        values
          .map((part) => asText(part, "the path"))
          .reduce((head, tail) => (tail.startsWith("/") ? tail : `${head}${/[^/]$/.test(head) ? "/" : ""}${tail}`)),
    },
  },
  // Scripts import these and never use them.
  pdb: {},
  inspect: {},
};
