/** Finds, loads and remembers modules. */

import { dirname } from "node:path";
import { readWholeFile } from "../../io/input.js";
import { warn } from "../../io/messages.js";
import { findModuleFile, PYTHON_FOLDERS } from "../module-files.js";
import { Frame } from "./interpreter/frame.js";
import { documentationOf } from "./interpreter/functions.js";
import type { Context } from "./library/context.js";
import { NATIVE_MODULES } from "./library/index.js";
import { findAttribute } from "./runtime/access.js";
import { raise, refuse } from "./runtime/errors.js";
import { utf8Str } from "./runtime/natives.js";
import { List, Module, type Origin, type Value } from "./runtime/objects.js";
import { itemsOf } from "./runtime/protocols.js";
import { parse } from "./syntax/parser.js";
import { decodeSource, MAX_SCRIPT_BYTES } from "./syntax/source.js";
import type { Program } from "./syntax/tree.js";
import { asSystemText } from "./types/files.js";

const LIBRARY = [PYTHON_FOLDERS.standIns, PYTHON_FOLDERS.borrowed, PYTHON_FOLDERS.fallbacks];
/** These are part of Python's program, so no file of the user's can hide them. */
const UNHIDEABLE = ["sys", "os"];

function originOf(path: string): Origin {
  if (path.startsWith(PYTHON_FOLDERS.package)) return "dvbobjects";
  if (path.startsWith(PYTHON_FOLDERS.borrowed)) return "borrowed";
  return LIBRARY.some((folder) => path.startsWith(folder)) ? "stand-in" : "user";
}

function foldersIn(list: Value | undefined): string[] {
  return list === undefined ? [] : itemsOf(list).map(asSystemText);
}

export class Importer {
  /** The library's modules are apart from the user's, so that a user's `calendar.py` does not reach `_strptime`. */
  private readonly library = new Map<string, Module>();
  private readonly own = new Map<string, Module>();
  /** Absent modules that the script is ready to do without. */
  readonly optional = new Set<string>();
  private readonly programs = new Map<string, Program>();

  /** @param onRead told of each of the user's files */
  constructor(
    private readonly context: Context,
    private readonly onRead: (path: string) => void,
  ) {}

  program(path: string): Program {
    const known = this.programs.get(path);
    if (known) return known;
    if (originOf(path) === "user") this.onRead(path);
    const program = parse(decodeSource(readWholeFile(path, MAX_SCRIPT_BYTES), path));
    if (originOf(path) === "user") this.context.interpreter.literals.prepareFor(program.body);
    this.programs.set(path, program);
    return program;
  }

  runMain(path: string): void {
    const module = new Module("__main__", "user", path);
    this.own.set(module.name, module);
    this.run(module);
  }

  loaded(name: string): Module | undefined {
    return this.own.get(name);
  }

  run(module: Module): void {
    const { host } = this.context;
    host.flushPath(module.path);
    // The script may have written this module since it was surveyed.
    if (host.hasActed) this.programs.delete(module.path);
    const { body, features } = this.program(module.path);
    module.features = features;
    module.attributes.set("__file__", utf8Str(module.path));
    module.attributes.set("__doc__", documentationOf(body));
    new Frame(this.context.interpreter, module).run(body);
  }

  chain(name: string, dots: number, importer: Module): Module[] {
    const parts = name === "" ? [] : name.split(".");
    const home = this.packageOf(importer, Math.max(dots, 1));
    if (dots > 0 && !home) refuse("a relative import outside a package");
    const looksBeside = importer.origin === "user" && !importer.features.has("absolute_import");
    let parent = dots > 0 || (home && looksBeside && this.child(home, parts[0])) ? home : undefined;
    const chain = parent && parts.length === 0 ? [parent] : [];
    for (const part of parts) {
      parent = (parent ? this.child(parent, part) : this.topModule(part, importer)) ?? this.missing(name, importer);
      chain.push(parent);
    }
    return chain;
  }

  importName(module: Module, name: string): Value {
    const value = module.attributes.get(name);
    if (value !== undefined) return value;
    return (
      this.child(module, name) ?? findAttribute(module, name) ?? raise("ImportError", `cannot import name ${name}`)
    );
  }

  libraryModule(name: string): Module | undefined {
    return this.library.get(name) ?? this.native(name) ?? this.load(name, findModuleFile(name, LIBRARY));
  }

  /** A module of a package. */
  child(parent: Module, name: string): Module | undefined {
    const fullName = `${parent.name}.${name}`;
    const known = this.library.get(fullName) ?? this.own.get(fullName);
    if (known) return known;
    const held = parent.attributes.get(name);
    if (fullName === "os.path" && held instanceof Module) return held;
    const module =
      this.native(fullName) ?? this.load(fullName, findModuleFile(name, foldersIn(parent.attributes.get("__path__"))));
    if (module) parent.attributes.set(name, module);
    return module;
  }

  private packageOf(module: Module, levels: number): Module | undefined {
    const parts = module.name.split(".");
    const name = parts.slice(0, parts.length - levels + (module.attributes.findName("__path__") ? 1 : 0)).join(".");
    return this.own.get(name) ?? this.library.get(name);
  }

  private topModule(name: string, importer: Module): Module | undefined {
    if (name === "dvbobjects")
      return this.library.get(name) ?? this.load(name, findModuleFile(name, [PYTHON_FOLDERS.package]));
    if (importer.origin !== "user" || UNHIDEABLE.includes(name)) return this.libraryModule(name);
    this.context.host.flushPath(`${name}.py`);
    const own = this.own.get(name) ?? this.load(name, findModuleFile(name, foldersIn(this.context.searchPath)));
    return own ?? (name.startsWith("_") ? undefined : this.libraryModule(name));
  }

  private missing(name: string, importer: Module): never {
    // The library asks for modules that it can do without, and nobody else has more of dvbobjects than we find.
    if (importer.isImitation || name.startsWith("dvbobjects.")) raise("ImportError", `No module named ${name}`);
    if (!this.optional.has(name)) refuse(`the module ${name}`);
    warn(`${importer.path}: the built-in Python has no module ${name}, so the script goes on without it`);
    return raise("ImportError", `No module named ${name}`);
  }

  private native(name: string): Module | undefined {
    const make = NATIVE_MODULES.get(name);
    if (!make) return undefined;
    const module = new Module(name, "stand-in", "");
    for (const [key, value] of Object.entries(make(this.context))) module.attributes.set(key, value);
    this.library.set(name, module);
    return module;
  }

  private load(name: string, path: string | undefined): Module | undefined {
    if (path === undefined) return undefined;
    const module = new Module(name, originOf(path), path);
    if (path.endsWith("/__init__.py")) module.attributes.set("__path__", new List([utf8Str(dirname(path))]));
    const loaded = module.origin === "user" ? this.own : this.library;
    loaded.set(name, module);
    try {
      this.run(module);
    } catch (error) {
      loaded.delete(name);
      throw error;
    }
    return module;
  }
}
