/** Runs an OpenCaster table script. */
import { existsSync, realpathSync } from "node:fs";
import { dirname } from "node:path";
import { DataError } from "../core/errors.js";
import { readWholeFile } from "../io/input.js";
import { report } from "../io/messages.js";
import { ReaderGone, textOutput } from "../io/output.js";
import { DVBobject } from "./classes/bases.js";
import { Host } from "./host.js";
import { MODULES } from "./modules.js";
import { Bridge } from "./python/bridge.js";
import { installByteStrings } from "./python/byte-strings.js";
import { DIALECT, libraryFile, loadEngine, type Py } from "./python/engine.js";
import { MAX_SCRIPT_BYTES, prepareSource } from "./python/source.js";

/** Folders that exist only on the engine's search path. */
const NATIVE = "src/native";
const LIBRARY = "src/lib";

function fromBytes(characters: string): string {
  return Buffer.from(characters, "latin1").toString();
}

/** The file that the engine asks for, if it is a module of ours: a stub that fetches its names, or its Python source. */
function nativeFile(path: string): string | undefined {
  const [, stem, isPackage, extension] = /^src\/native\/(.+?)(\/__init__)?\.(js|py)$/.exec(path) ?? [];
  const name = stem?.replaceAll("/", ".");
  if (!name || Object.keys(MODULES).some((other) => other.startsWith(`${name}.`)) !== Boolean(isPackage))
    return undefined;
  const module = Object.hasOwn(MODULES, name) ? MODULES[name] : undefined;
  if (typeof module === "string") return extension === "py" ? module : undefined;
  if (extension !== "js" || !(module || isPackage)) return undefined;
  return `var $builtinmodule = () => ({ ...Sk.nativeNames(${JSON.stringify(name)}) });`;
}

class ScriptRun {
  private readonly Sk = loadEngine();
  private readonly host = new Host();
  private readonly bridge = new Bridge(this.Sk, MODULES, DVBobject, this.host);
  /** The user's files, by the names that the engine knows them under. */
  private readonly sources = new Map<string, string>();

  constructor(private readonly onRead: (path: string) => void) {}

  run(path: string, words: readonly string[]): number {
    const { Sk } = this;
    const { compile } = Sk;
    // The engine pastes a file's name into the code that it makes, so the user's files go by numbers there.
    Sk.compile = (source: string, name: string, ...rest: unknown[]): Py => {
      if (name.startsWith(`${NATIVE}/`)) return compile(source, name, ...rest);
      const file = name === "__main__.py" ? path : fromBytes(name);
      const alias = `script${this.sources.size}`;
      this.sources.set(alias, file);
      this.onRead(file);
      const compiled = compile(prepareSource(readWholeFile(file, MAX_SCRIPT_BYTES), file), alias, ...rest);
      const literal = JSON.stringify(Buffer.from(file).toString("latin1"));
      return {
        ...compiled,
        code: compiled.code.replaceAll(
          `$loc.__file__=new Sk.builtins.str('${alias}')`,
          () => `$loc.__file__=new Sk.builtins.str(${literal})`,
        ),
      };
    };
    let status: number | undefined;
    try {
      this.configure(path, words);
      Sk.importModuleInternal_("__main__", false, "__main__", "", undefined, false, false);
      status = 0;
    } catch (error) {
      if (!(error instanceof Sk.builtin.SystemExit)) throw this.explained(error, path);
      status = this.exitStatus((error as Py).args.v[0]);
    } finally {
      Sk.compile = compile;
      this.host.closeAll(status !== undefined);
    }
    return status;
  }

  private configure(path: string, words: readonly string[]): void {
    const { Sk, bridge } = this;
    Sk.configure({
      __future__: { ...Sk.python2, ...DIALECT },
      sysargv: [path, ...words].map((word) => bridge.toPython(word).v),
      read: (file: string) => this.read(file),
      output: (characters: string) => textOutput.write(Buffer.from(characters, "latin1")),
    });
    Sk.nativeNames = (name: string): Py => bridge.namespace(name);
    Sk.sysmodules = new Sk.builtin.dict([]);
    Sk.realsyspath = bridge.toPython([NATIVE, LIBRARY, existsSync(path) ? dirname(realpathSync(path)) : "."]);
    installByteStrings(bridge);
    const prelude = Sk.importModule("_prelude", false, false).$d;
    for (const { $mangled } of prelude.__all__.v) Sk.builtins[$mangled] = prelude[$mangled];
  }

  /** `undefined` sends the engine on to the next folder. A user's file is read later, when it is compiled. */
  private read(file: string): string | undefined {
    if (file.startsWith(`${NATIVE}/`)) return nativeFile(file);
    if (file.startsWith(`${LIBRARY}/`)) return libraryFile(file.slice(LIBRARY.length + 1));
    // A copy of OpenCaster's library on the script's path must not hide ours.
    const isScript = file.endsWith(".py") && !file.endsWith("/dvbobjects/__init__.py");
    return isScript && existsSync(fromBytes(file)) ? "" : undefined;
  }

  private exitStatus(value: Py): number {
    if (value === undefined || value === this.Sk.builtin.none.none$) return 0;
    if (value instanceof this.Sk.builtin.int_) return Number(value.v) & 255;
    report(fromBytes(new this.Sk.builtin.str(value).v));
    return 1;
  }

  /** A Python exception as one line, with the innermost place in the user's own files. */
  private explained(error: Py, path: string): unknown {
    const cause = error?.nativeError ?? error;
    if (cause instanceof DataError || cause instanceof ReaderGone) return cause;
    const tooDeep = cause instanceof RangeError;
    if (!(error instanceof this.Sk.builtin.BaseException) && !tooDeep) return error;
    const frame = error.traceback?.find(({ filename }: Py) => this.sources.has(filename));
    const place = frame ? `${this.sources.get(frame.filename)}:${frame.lineno}` : path;
    if (tooDeep) return new DataError(`${place}: RuntimeError: maximum recursion depth exceeded`);
    const message = error.args.v.length > 0 ? fromBytes(new this.Sk.builtin.str(error.args.v[0]).v) : "";
    return new DataError(`${place}: ${error.tp$name}${message && `: ${message}`}`);
  }
}

/**
 * Runs a script as `python2 path words...` would, and returns its exit status. An uncaught exception is a `DataError`.
 * @param onRead told of the script, and of each module of the user's that it imports
 */
export function runScript(path: string, words: readonly string[], onRead: (path: string) => void = () => {}): number {
  return new ScriptRun(onRead).run(path, words);
}
