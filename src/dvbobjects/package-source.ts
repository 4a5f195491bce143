/** Writes the Python package `dvbobjects`. It has the names and the defaults; each method asks the codec. */
import { MODULES } from "./modules.js";
import type { Constant, NativeClass, NativeModule } from "./native.js";

/** In a form that Python 2 and 3 read alike. */
function literal(value: Constant): string {
  if (value === null) return "None";
  if (typeof value === "number") return String(value);
  if (Array.isArray(value)) return "[]";
  return `b"${Buffer.from(value).toString("hex").replace(/../g, "\\x$&")}"`;
}

function constructorLines({ parameters, lists = [] }: NativeClass): string[] {
  if (!parameters && lists.length === 0) return [];
  const fields = parameters?.map((name) => `${name}=${name}`).join(", ") ?? "**fields";
  return [
    `def __init__(self, ${parameters?.join(", ") ?? "**fields"}):`,
    ...lists.map((name) => `    self.${name} = []`),
    `    _object.DVBobject.__init__(self, ${fields})`,
  ];
}

function classLines(module: string, name: string, declaration: NativeClass): string[] {
  const { base, defaults = {}, adders = {}, methods = {} } = declaration;
  const body = [
    ...Object.entries(defaults).map(([key, value]) => `${key} = ${literal(value)}`),
    ...constructorLines(declaration),
    ...Object.entries(adders).map(([method, list]) => `def ${method}(self, item): self.${list}.append(item)`),
    ...Object.keys(methods).map((method) => `${method} = _object._in_codec("${module} ${name} ${method}")`),
  ];
  return ["", `class ${name}(${base ?? "_object.DVBobject"}):`, ...body.map((line) => `    ${line}`)];
}

function importLine(name: string): string {
  const [, parent, last] = /^(?:(.*)\.)?(\w+)$/.exec(name) as RegExpExecArray;
  return parent ? `from ${parent} import ${last}` : `import ${last}`;
}

function moduleSource(module: string, declaration: NativeModule): string {
  const { includes = [], imports = [], classes = {}, functions = {}, constants = {} } = declaration;
  return [
    "# Generated from tscaster's declarations.",
    "from dvbobjects import _copy, _object",
    "_copy.add_folder(globals())",
    ...includes.map((other) => `from ${other} import *`),
    ...imports.map(importLine),
    ...Object.entries(constants).map(([name, value]) => `${name} = ${literal(value)}`),
    ...Object.keys(functions).map((name) => `${name} = _object._in_codec("${module} ${name}")`),
    ...Object.entries(classes).flatMap(([name, made]) => classLines(module, name, made)),
    "",
    "_copy.add_names(globals())\n",
  ].join("\n");
}

/** The package's generated files, by their paths. */
export function packageSources(): Map<string, string> {
  const packages = new Set(Object.keys(MODULES).flatMap(packagesAbove));
  const names = new Set([...packages, ...Object.keys(MODULES)]);
  const pathOf = (name: string): string => name.replaceAll(".", "/") + (packages.has(name) ? "/__init__.py" : ".py");
  return new Map([...names].map((name) => [pathOf(name), moduleSource(name, MODULES[name] ?? {})]));
}

function packagesAbove(name: string): string[] {
  return [...name.matchAll(/\./g)].map(({ index }) => name.slice(0, index));
}
