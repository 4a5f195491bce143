/** The syntax tree of Python 2.7. */

export type Expression =
  | { kind: "name"; name: string; line: number }
  | { kind: "constant"; value: null | bigint | number | string }
  | { kind: "long"; value: bigint }
  | { kind: "unicode"; text: string }
  | { kind: "tuple" | "list" | "set"; items: Expression[] }
  | { kind: "dict"; keys: Expression[]; values: Expression[] }
  | { kind: "unary"; operator: string; operand: Expression }
  | { kind: "not" | "repr"; operand: Expression }
  | { kind: "binary"; operator: string; left: Expression; right: Expression }
  | { kind: "and" | "or"; left: Expression; right: Expression }
  | { kind: "comparison"; operators: string[]; operands: Expression[] }
  | { kind: "conditional"; test: Expression; ifTrue: Expression; ifFalse: Expression }
  | { kind: "attribute"; object: Expression; name: string; line: number }
  | { kind: "subscript"; object: Expression; index: Expression }
  | { kind: "slice"; start: Expression; stop: Expression; step: Expression }
  | { kind: "yield"; value: Expression; line: number }
  | CallNode
  | Comprehension
  | FunctionNode
  | Unsupported;

export interface CallNode {
  kind: "call";
  callee: Expression;
  positional: Expression[];
  keywords: { name: string; value: Expression }[];
  /** What follows `*`, and what follows `**`. */
  morePositional?: Expression;
  moreKeywords?: Expression;
  line: number;
}

export interface Comprehension {
  kind: "comprehension";
  makes: "list" | "generator" | "set" | "dict";
  /** For a dict, a tuple of the value and the key: Python works them out in that order. */
  item: Expression;
  loops: { target: Expression; source: Expression; conditions: Expression[] }[];
}

export interface Parameter {
  name: string;
  fallback?: Expression;
}

/** A `lambda`, or the function of a `def`. */
export interface FunctionNode {
  kind: "function";
  name: string;
  parameters: Parameter[];
  morePositional?: string;
  moreKeywords?: string;
  body: Statement[];
}

export interface ClassNode {
  kind: "class";
  name: string;
  bases: Expression[];
  body: Statement[];
}

/** Valid Python that the engine does not run. */
export interface Unsupported {
  kind: "unsupported";
  what: string;
  line: number;
}

export interface Handler {
  type?: Expression;
  target?: Expression;
  body: Statement[];
}

export interface ImportedName {
  name: string;
  alias?: string;
}

export type Action =
  | { kind: "expression" | "return"; value: Expression }
  | { kind: "pass" | "break" | "continue" }
  | { kind: "assign"; targets: Expression[]; value: Expression }
  | { kind: "update"; target: Expression; operator: string; value: Expression }
  | { kind: "delete"; target: Expression }
  | { kind: "print"; file?: Expression; items: Expression[]; endsLine: boolean }
  | { kind: "if"; test: Expression; body: Statement[]; otherwise: Statement[] }
  | { kind: "while"; test: Expression; body: Statement[]; otherwise: Statement[] }
  | { kind: "for"; target: Expression; source: Expression; body: Statement[]; otherwise: Statement[] }
  | { kind: "try"; body: Statement[]; handlers: Handler[]; otherwise: Statement[] }
  | { kind: "finally"; body: Statement[]; cleanUp: Statement[] }
  | { kind: "with"; manager: Expression; target?: Expression; body: Statement[] }
  | { kind: "raise"; exception?: Expression; argument?: Expression }
  | { kind: "assert"; test: Expression; message?: Expression }
  | { kind: "global"; names: string[] }
  | { kind: "define"; name: string; definition: FunctionNode | ClassNode; decorators: Expression[] }
  | { kind: "import"; modules: ImportedName[] }
  /** `dots` counts those of a relative import. */
  | { kind: "from"; module: string; dots: number; names: ImportedName[] | "*" };

export type Statement = Action & { line: number };
export type StatementOf<Kind extends Action["kind"]> = Statement & { kind: Kind };
export type Node = Expression | Statement | ClassNode;

export interface Program {
  body: Statement[];
  /** What it imports from `__future__`. */
  features: ReadonlySet<string>;
}

export const NONE: Expression = { kind: "constant", value: null };

/** The `yield` of a statement `yield x`, `target = yield x` or `name += yield x`: the forms that the engine runs. */
export function yieldOf(node: Node): (Expression & { kind: "yield" }) | undefined {
  const mayPause =
    node.kind === "expression" || node.kind === "assign" || (node.kind === "update" && node.target.kind === "name");
  return mayPause && node.value.kind === "yield" ? node.value : undefined;
}

function nodesIn(part: unknown): Node[] {
  if (typeof part !== "object" || part === null) return [];
  return "kind" in part ? [part as Node] : Object.values(part).flatMap(nodesIn);
}

/** The nodes directly inside a node. */
function childrenOf(node: Node): Node[] {
  return Object.values(node).flatMap(nodesIn);
}

/** Visits nodes and all that is inside them, except inside one for which `visit` returns false. */
export function walk(nodes: readonly Node[], visit: (node: Node) => boolean): void {
  for (const node of nodes) {
    if (visit(node)) walk(childrenOf(node), visit);
  }
}

export function allNodes(roots: readonly Node[]): Node[] {
  const nodes: Node[] = [];
  walk(roots, (node) => nodes.push(node) > 0);
  return nodes;
}
