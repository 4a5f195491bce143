/** Which parts of a script's files may never run. */
import { allNodes, type Expression, type Node, type Statement, type StatementOf, walk } from "./tree.js";

function mentions(expression: Expression | undefined, name: string): boolean {
  return allNodes(expression ? [expression] : []).some((node) => node.kind === "name" && node.name === name);
}

function isImport(node: Node): boolean {
  return node.kind === "import" || node.kind === "from";
}

function expectsImportError({ body, handlers }: StatementOf<"try">): boolean {
  return handlers.some(({ type }) => mentions(type, "ImportError") || (!type && body.every(isImport)));
}

export class Reach {
  private readonly inBranches = new Set<Node>();
  private readonly optionalImports = new Set<Node>();
  /** The name of the module's own function that a node is in. */
  private readonly functionOf = new Map<Node, string>();
  private readonly usedNames = new Set<string>();

  /** @param isMain whether `if __name__ == "__main__"` holds in this file */
  add(body: readonly Statement[], isMain: boolean): void {
    for (const statement of body) {
      if (statement.kind !== "define" || statement.definition.kind !== "function") continue;
      if (statement.decorators.length > 0) continue;
      for (const node of allNodes(statement.definition.body)) this.functionOf.set(node, statement.name);
    }
    walk(body, (node) => {
      if (node.kind === "name" || node.kind === "attribute") this.usedNames.add(node.name);
      if (node.kind === "from" && node.names !== "*") for (const { name } of node.names) this.usedNames.add(name);
      if (node.kind === "if" && !(isMain && mentions(node.test, "__name__")))
        this.addBranch([...node.body, ...node.otherwise]);
      if (node.kind === "try") this.addTry(node);
      return true;
    });
  }

  maySkip(node: Node): boolean {
    const owner = this.functionOf.get(node);
    return this.inBranches.has(node) || (owner !== undefined && !this.usedNames.has(owner));
  }

  isOptionalImport(node: Node): boolean {
    return this.optionalImports.has(node);
  }

  private addTry(statement: StatementOf<"try">): void {
    for (const { body } of statement.handlers) this.addBranch(body);
    if (!expectsImportError(statement)) return;
    for (const node of statement.body.filter(isImport)) this.optionalImports.add(node);
  }

  private addBranch(body: readonly Statement[]): void {
    walk(body, (node) => {
      const isNew = !this.inBranches.has(node);
      this.inBranches.add(node);
      return isNew;
    });
  }
}
