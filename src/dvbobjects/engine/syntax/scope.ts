/** Which names belong to a function, class or comprehension. */
import { type ClassNode, type Comprehension, type Expression, type FunctionNode, type Node, walk } from "./tree.js";

export interface Scope {
  locals: ReadonlySet<string>;
  /** Declared `global`. */
  globals: ReadonlySet<string>;
  isGenerator: boolean;
}

function namesIn(target: Expression | undefined): string[] {
  if (target?.kind === "name") return [target.name];
  return target?.kind === "tuple" || target?.kind === "list" ? target.items.flatMap(namesIn) : [];
}

function loopVariables({ loops }: Comprehension): string[] {
  return loops.flatMap(({ target }) => namesIn(target));
}

/** The names that a node binds in the scope around it. */
export function namesBoundBy(node: Node): string[] {
  switch (node.kind) {
    case "assign":
      return node.targets.flatMap(namesIn);
    case "update":
    case "delete":
    case "for":
    case "with":
      return namesIn(node.target);
    case "try":
      return node.handlers.flatMap(({ target }) => namesIn(target));
    case "define":
      return [node.name];
    case "import":
      return node.modules.map(({ name, alias }) => alias ?? name.split(".")[0]);
    case "from":
      return node.names === "*" ? [] : node.names.map(({ name, alias }) => alias ?? name);
    case "comprehension":
      // Only a list's variables outlive it.
      return node.makes === "list" ? loopVariables(node) : [];
    default:
      return [];
  }
}

function parametersOf({ parameters, morePositional, moreKeywords }: FunctionNode): string[] {
  return [...parameters.map(({ name }) => name), morePositional ?? [], moreKeywords ?? []].flat();
}

function opensScope(node: Node): boolean {
  return node.kind === "function" || node.kind === "class" || (node.kind === "comprehension" && node.makes !== "list");
}

function findScope(owner: FunctionNode | ClassNode | Comprehension): Scope {
  const locals = new Set<string>();
  const globals = new Set<string>();
  let isGenerator = false;
  const bind = (names: string[]): void => {
    for (const name of names) locals.add(name);
  };
  if (owner.kind === "function") bind(parametersOf(owner));
  if (owner.kind === "comprehension") bind(loopVariables(owner));
  walk(owner.kind === "comprehension" ? [owner.item] : owner.body, (node) => {
    bind(namesBoundBy(node));
    if (node.kind === "global") for (const name of node.names) globals.add(name);
    if (node.kind === "yield") isGenerator = true;
    return !opensScope(node);
  });
  for (const name of globals) locals.delete(name);
  return { locals, globals, isGenerator };
}

const scopes = new WeakMap<Node, Scope>();

export function scopeOf(owner: FunctionNode | ClassNode | Comprehension): Scope {
  const scope = scopes.get(owner) ?? findScope(owner);
  scopes.set(owner, scope);
  return scope;
}
