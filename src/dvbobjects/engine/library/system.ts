/** `sys`, `open`, and the system calls behind `os`. */
import { chmodSync, mkdirSync, opendirSync, realpathSync, renameSync, rmdirSync, statSync, unlinkSync } from "node:fs";
import { runCommand } from "../../shell.js";
import { exit } from "../interpreter/builtins.js";
import { currentException, type Interpreter } from "../interpreter/frame.js";
import { exceptionInfo } from "../interpreter/statements.js";
import { raise, refuse } from "../runtime/errors.js";
import {
  asCount,
  asStr,
  defineMethods,
  makeUnicode,
  type Natives,
  nativeFunctions,
  utf8Str,
} from "../runtime/natives.js";
import { Dict, List, nativeType, PyObject, type Table, Tuple, Unicode, type Value } from "../runtime/objects.js";
import { asSystemText, PyFile, systemCall } from "../types/files.js";
import { type Context, type NativeModule, recordType } from "./context.js";

const VERSION_INFO = recordType("sys.version_info", ["major", "minor", "micro", "releaselevel", "serial"]);
const MAX_INT = 2n ** 63n - 1n;

/** `sys.modules`, for the script's own modules. Python has others in it than we do. */
function moduleTable(loadedModule: Context["loadedModule"]): PyObject {
  const type = nativeType("sys.modules");
  const find = (_: Value, name: Value): Value => loadedModule(asStr(name)) ?? refuse(`${asStr(name)} in sys.modules`);
  defineMethods(type, { "__getitem__(self, name)": find, "get(self, name)": find, "__contains__(self, name)": find });
  return new PyObject(type);
}

export const sys: NativeModule = ({ host, interpreter, argv, searchPath, loadedModule }) => ({
  modules: moduleTable(loadedModule),
  version: "2.7.18 (built into tscaster)",
  hexversion: 0x020712f0n,
  argv,
  path: searchPath,
  stdin: new PyFile(host.standardInput, "<stdin>", "r"),
  stdout: new PyFile(host.standardOutput, "<stdout>", "w", host.standardOutput.isTerminal),
  stderr: new PyFile(host.standardError, "<stderr>", "w"),
  maxint: MAX_INT,
  maxsize: MAX_INT,
  byteorder: "little",
  platform: "linux2",
  version_info: new Tuple([2n, 7n, 18n, "final", 0n], VERSION_INFO),
  ...nativeFunctions({
    "exit(status?)": exit,
    "exc_info()": () => new Tuple(exceptionInfo(currentException(interpreter))),
    "getdefaultencoding()": () => "ascii",
  }),
});

function valuesIn(variables: Table | Map<string, Value>): Value[] {
  return variables instanceof Map ? [...variables.values()] : [...variables.entries()].map(({ value }) => value);
}

/** What the running code's variables hold, and what those things hold. */
function nearbyValues({ stack }: Interpreter): Value[] {
  const variables = stack.flatMap(({ module, locals }) =>
    valuesIn((locals?.variables as Table | undefined) ?? module.attributes),
  );
  return variables.flatMap((value) => {
    if (value instanceof List || value instanceof Tuple) return value.items;
    if (value instanceof Dict) return valuesIn(value.table);
    return value instanceof PyObject && value.attributes ? [value, ...valuesIn(value.attributes)] : [];
  });
}

/** The built-in functions that touch the machine. */
export function fileBuiltins({ host, interpreter }: Context, standardInput: () => PyFile): Natives {
  return {
    "open(name, mode=, buffering=)"(name: Value, mode: Value = "r") {
      const written = asStr(mode);
      if (!/^([rwa](b?\+?|\+b|t)|rb?U|rUb|U)$/.test(written)) refuse(`the mode "${written}"`);
      const isInUse = (stream: unknown): boolean =>
        nearbyValues(interpreter).some((value) => value instanceof PyFile && value.stream === stream);
      const stream = systemCall("IOError", name, () =>
        host.open(asSystemText(name), written.replace(/[btU]/g, "") || "r", isInUse),
      );
      return new PyFile(stream, name, written);
    },
    "raw_input(prompt?)"(prompt: Value = "") {
      host.standardOutput.write(Buffer.from(asStr(prompt), "latin1"));
      host.standardOutput.flush();
      return (standardInput().readLine() || raise("EOFError", "EOF when reading a line")).replace(/\n$/, "");
    },
  };
}

/** `readdirSync` would sort the names, and Python does not. */
function listFolder(path: string): string[] {
  const folder = opendirSync(path);
  const names: string[] = [];
  for (let entry = folder.readSync(); entry; entry = folder.readSync()) names.push(entry.name);
  folder.closeSync();
  return names.some((name) => name.includes("\ufffd")) ? refuse("a file name that is not UTF-8") : names;
}

function likePath(model: Value, text: string): Value {
  return model instanceof Unicode ? makeUnicode(text) : utf8Str(text);
}

export const posix: NativeModule = ({ host, environment }) => {
  const reading = (path: Value, action: (path: string) => Value): Value =>
    systemCall("OSError", path, () => {
      host.flushPath(asSystemText(path));
      return action(asSystemText(path));
    });
  const changing = (path: Value | undefined, action: () => unknown): void =>
    void systemCall("OSError", path, () => {
      host.beforeActing();
      action();
    });
  const system = (command: Value): bigint => {
    const variables = [...environment.table.entries()].map(({ key, value }) => [
      asSystemText(key),
      asSystemText(value),
    ]);
    return BigInt(runCommand(asSystemText(command), host, Object.fromEntries(variables)));
  };
  return {
    environ: environment,
    ...nativeFunctions({
      "system(command)": system,
      "getcwd()": () => utf8Str(process.cwd()),
      "getpid()": () => BigInt(process.pid),
      "urandom(count)": (count: Value) =>
        process.getBuiltinModule("node:crypto").randomBytes(asCount(count)).toString("latin1"),
      "chdir(path)": (path: Value) => systemCall("OSError", path, () => process.chdir(asSystemText(path))),
      "mkdir(path, mode?)": (path: Value, mode: Value = 0o777n) =>
        changing(path, () => mkdirSync(asSystemText(path), asCount(mode))),
      "rmdir(path)": (path: Value) => changing(path, () => rmdirSync(asSystemText(path))),
      "unlink(path)": (path: Value) => changing(path, () => unlinkSync(asSystemText(path))),
      "chmod(path, mode)": (path: Value, mode: Value) =>
        changing(path, () => chmodSync(asSystemText(path), asCount(mode))),
      "rename(old, new)": (old: Value, path: Value) =>
        changing(undefined, () => renameSync(asSystemText(old), asSystemText(path))),
      "listdir(path)"(path: Value) {
        host.flush();
        return reading(path, (folder) => new List(listFolder(folder).map((name) => likePath(path, name))));
      },
      "realpath(path)": (path: Value) => reading(path, (name) => likePath(path, realpathSync.native(name))),
      "status(path)": (path: Value) =>
        reading(path, (name) => {
          const { mode, size, mtimeNs } = statSync(name, { bigint: true });
          return new Tuple([mode, size, Number(mtimeNs / 1_000_000_000n) + 1e-9 * Number(mtimeNs % 1_000_000_000n)]);
        }),
    }),
  };
};
