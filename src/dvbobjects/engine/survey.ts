/** Reads a script and the modules that it imports, to find what the built-in Python lacks before any of it runs. */

import { dirname, join } from "node:path";
import { findModuleFile, PYTHON_FOLDERS, searchPathOf } from "../module-files.js";
import { ownFilesOf } from "../script-kind.js";
import type { Engine } from "./engine.js";
import { ABSENT_BUILTINS } from "./interpreter/frame.js";
import { Refusal } from "./runtime/errors.js";
import { DICT, FLOAT, INT, Module, UNICODE } from "./runtime/objects.js";
import { describeStop } from "./stops.js";
import { Reach } from "./syntax/reach.js";
import { namesBoundBy } from "./syntax/scope.js";
import { allNodes, type Expression, type Node, type Statement, walk, yieldOf } from "./syntax/tree.js";
import { UNSUPPORTED_MEMBERS } from "./types/classes.js";

const ABSENT_METHODS = [DICT, FLOAT, INT, UNICODE].flatMap(({ lacks }) => lacks).filter((name) => name !== "hex");

/** In Python 2 this gives text such as "[5]", which no table wants. It is the mark of a script for Python 3. */
export const BYTES_OF_LIST = "bytes() of a list";

class MissingModule extends Refusal {
  constructor(readonly name: string) {
    super(`the module ${name}`);
  }
}

/** Every name that a file gives a meaning to in some place, other than by importing it. */
function namesDefinedIn(nodes: readonly Node[]): Set<string> {
  const names = nodes.flatMap((node) => {
    if (node.kind === "import" || node.kind === "from") return [];
    if (node.kind === "function") return node.parameters.map(({ name }) => name);
    if (node.kind === "call") return node.keywords.map(({ name }) => name);
    if (node.kind === "comprehension") return namesBoundBy({ ...node, makes: "list" });
    const attributes =
      node.kind === "assign" ? node.targets.flatMap((target) => (target.kind === "attribute" ? target.name : [])) : [];
    return [...namesBoundBy(node), ...attributes];
  });
  return new Set(names);
}

function isBytesOfList(node: Node): boolean {
  const isBytes = node.kind === "call" && node.callee.kind === "name" && node.callee.name === "bytes";
  return isBytes && ["list", "comprehension"].includes(node.positional[0]?.kind);
}

function pausesIn(body: readonly Statement[]): boolean {
  let pauses = false;
  walk(body, (node) => {
    pauses ||= node.kind === "yield";
    return node.kind !== "function";
  });
  return pauses;
}

/** What the built-in Python runs in most cases, and so is left to it only if there is no other. */
function doubtAbout(node: Node): string | undefined {
  if (node.kind === "from" && node.module === "os" && node.names === "*") return "from os import *";
  const mayBeAbandoned = (node.kind === "with" || node.kind === "finally") && pausesIn(node.body);
  return mayBeAbandoned ? "yield inside with, or before finally" : undefined;
}

export interface Lack {
  /** With its place. */
  description: string;
  /** Whether the script may well run without it. */
  isAvoidable: boolean;
}

class Survey {
  private readonly seen = new Set<string>();
  private readonly folders: string[];
  private readonly reach = new Reach();
  private readonly found: { refusal: Refusal; node: Node; isDoubt: boolean }[] = [];
  /** Once a script changes `sys.path`, a module that we cannot find may still be its own. */
  private changesSearchPath = false;

  constructor(private readonly engine: Engine) {
    this.folders = searchPathOf(engine.path);
  }

  script(): Lack[] {
    this.file(this.engine.path);
    if (this.changesSearchPath) for (const { path } of ownFilesOf(this.engine.path)) this.file(path);
    return this.found.map(({ refusal, node, isDoubt }) => ({
      description: describeStop(refusal),
      isAvoidable: isDoubt || this.reach.maySkip(node),
    }));
  }

  private file(path: string): void {
    if (this.seen.has(path)) return;
    this.seen.add(path);
    const { body } = this.engine.importer.program(path);
    this.reach.add(body, path === this.engine.path);
    const nodes = allNodes(body);
    const defined = namesDefinedIn(nodes);
    const imported = new Map<string, Module | undefined>();
    const runnableYields = new Set<Node | undefined>(nodes.map(yieldOf));
    this.changesSearchPath ||= nodes.some(
      (node) =>
        node.kind === "attribute" && node.name === "path" && node.object.kind === "name" && node.object.name === "sys",
    );
    let line = 1;
    const note = (refusal: Refusal, node: Node, isDoubt: boolean): void => {
      refusal.place ??= `${path}:${line}`;
      this.found.push({ refusal, node, isDoubt });
    };
    for (const node of nodes) {
      if ("line" in node) line = node.line;
      const doubt = doubtAbout(node);
      if (doubt) note(new Refusal(doubt), node, true);
      try {
        if (node.kind === "yield" && !runnableYields.has(node)) throw new Refusal("yield inside a larger expression");
        this.checkImport(node, path, imported, this.changesSearchPath && body.includes(node as Statement));
        this.checkUse(node, defined, imported);
      } catch (error) {
        if (!(error instanceof Refusal)) throw error;
        const isOptional = error instanceof MissingModule && this.reach.isOptionalImport(node);
        if (isOptional) this.engine.importer.optional.add(error.name);
        note(error, node, isOptional);
      }
    }
  }

  /**
   * Surveys a module of the user's, or returns one of the library's.
   * @param mayWait whether it may turn up later
   */
  private follow(name: string, importer: string, dots: number, mayWait: boolean): Module | undefined {
    const [first, ...rest] = name.split(".");
    if (first === "dvbobjects") {
      this.followAddition(rest);
      return undefined;
    }
    const beside = join(dirname(importer), ...new Array(Math.max(dots - 1, 0)).fill(".."));
    if (this.followOwn([first, ...rest], dots > 0 ? [beside] : [beside, ...this.folders]) || dots > 0) return undefined;
    let module = first.startsWith("_") ? undefined : this.engine.importer.libraryModule(first);
    for (const part of rest) module &&= this.engine.importer.child(module, part);
    if (!module && !mayWait) throw new MissingModule(name);
    return module;
  }

  /** Returns whether the first part was found. */
  private followOwn(parts: string[], folders: string[]): boolean {
    const path = parts.length > 0 ? findModuleFile(parts[0], folders) : undefined;
    if (path === undefined) return false;
    this.file(path);
    if (path.endsWith("/__init__.py")) this.followOwn(parts.slice(1), [dirname(path)]);
    return true;
  }

  /** A module that only the user's copy of dvbobjects has. */
  private followAddition(parts: string[]): void {
    const name = join("dvbobjects", ...parts);
    if (!findModuleFile(name, [PYTHON_FOLDERS.package])) this.followOwn([name], this.folders);
  }

  private checkImport(node: Node, path: string, imported: Map<string, Module | undefined>, mayWait: boolean): void {
    if (node.kind === "import") {
      for (const { name, alias } of node.modules) {
        const module = this.follow(name, path, 0, mayWait);
        const [first] = name.split(".");
        imported.set(alias ?? first, module && !alias ? this.engine.importer.libraryModule(first) : module);
      }
    } else if (node.kind === "from") {
      const module = this.follow(node.module, path, node.dots, mayWait);
      for (const { name, alias } of node.names === "*" ? [] : node.names) {
        const value = module && this.engine.importer.importName(module, name);
        // The name may be a module of one of the user's packages.
        if (!module) this.follow(node.module ? `${node.module}.${name}` : name, path, node.dots, true);
        imported.set(alias ?? name, value instanceof Module ? value : undefined);
      }
    }
  }

  private checkUse(node: Node, defined: Set<string>, imported: Map<string, Module | undefined>): void {
    const moduleOf = (expression: Expression): Module | undefined => {
      if (expression.kind === "name") return defined.has(expression.name) ? undefined : imported.get(expression.name);
      const held =
        expression.kind === "attribute" ? moduleOf(expression.object)?.attributes.get(expression.name) : undefined;
      return held instanceof Module ? held : undefined;
    };
    const isForeign = (name: string): boolean => !defined.has(name) && !imported.has(name);
    let lack: string | undefined;
    if (node.kind === "unsupported") lack = node.what;
    if (node.kind === "name" && ABSENT_BUILTINS.includes(node.name) && isForeign(node.name)) lack = node.name;
    if (node.kind === "class")
      lack = node.body.flatMap(namesBoundBy).find((name) => UNSUPPORTED_MEMBERS.includes(name));
    if (isBytesOfList(node) && isForeign("bytes")) lack = BYTES_OF_LIST;
    if (node.kind === "attribute") {
      const module = moduleOf(node.object);
      if (module && !module.attributes.findName(node.name)) lack = `${module.name}.${node.name}`;
      if (ABSENT_METHODS.includes(node.name) && isForeign(node.name)) lack = node.name;
    }
    if (lack) throw new Refusal(lack);
  }
}

/** What the script needs and the built-in Python lacks. Faulty syntax throws a `PythonSyntaxError`. */
export function findLack(engine: Engine): Lack | undefined {
  try {
    const lacks = new Survey(engine).script();
    return lacks.find(({ isAvoidable }) => !isAvoidable) ?? lacks[0];
  } catch (error) {
    if (!(error instanceof RangeError)) throw error;
    return { description: `${engine.path}: ${describeStop(new Refusal("so long an expression"))}`, isAvoidable: false };
  }
}
