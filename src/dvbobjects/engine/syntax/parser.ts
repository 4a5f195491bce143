/** Parses the statements of Python 2.7. */
import { ExpressionParser } from "./expression-parser.js";
import type { Source } from "./source.js";
import { Tokens } from "./tokens.js";
import {
  type Action,
  type ClassNode,
  type Expression,
  type FunctionNode,
  type Handler,
  type ImportedName,
  NONE,
  type Program,
  type Statement,
} from "./tree.js";

const UPDATES = ["+=", "-=", "*=", "/=", "//=", "%=", "&=", "|=", "^=", "<<=", ">>=", "**="];
const FUTURE_FEATURES =
  "nested_scopes generators division absolute_import with_statement print_function unicode_literals".split(" ");

/** What surrounds a statement, and so whether it may be a `return` or a `break`. */
interface Surroundings {
  /** What the function around it does, if there is one. */
  function: { yields: boolean; returnsValue: boolean } | undefined;
  isLoop: boolean;
}

class Parser {
  private readonly expressions: ExpressionParser;
  private around: Surroundings = { function: undefined, isLoop: false };
  private mayImportFuture = true;

  constructor(private readonly tokens: Tokens) {
    this.expressions = new ExpressionParser(tokens);
  }

  program(): Program {
    const body: Statement[] = [];
    while (this.tokens.current.kind !== "end") body.push(...this.statements());
    return { body, features: this.expressions.features };
  }

  /** One compound statement, or one line of simple ones. */
  private statements(): Statement[] {
    const { line } = this.tokens.current;
    this.noteStatement();
    const compound = this.compound();
    return compound ? [{ ...compound, line }] : this.simpleLine();
  }

  private noteStatement(): void {
    const { current, following } = this.tokens;
    if (current.kind !== "string" && following?.text !== "__future__") this.mayImportFuture = false;
  }

  private simpleLine(): Statement[] {
    const { tokens } = this;
    const statements: Statement[] = [];
    do {
      const { line } = tokens.current;
      this.noteStatement();
      statements.push({ ...this.simple(), line });
    } while (tokens.accept(";") && tokens.current.kind !== "newline");
    tokens.expectKind("newline");
    return statements;
  }

  private block(around: Surroundings = this.around): Statement[] {
    const { tokens } = this;
    const outer = this.around;
    this.around = around;
    tokens.expect(":");
    const body: Statement[] = [];
    if (tokens.accept("\n")) {
      if (tokens.current.kind !== "indent") tokens.fail("expected an indented block");
      tokens.next();
      while (this.tokens.current.kind !== "dedent") body.push(...this.statements());
      tokens.next();
    } else {
      body.push(...this.simpleLine());
    }
    this.around = outer;
    return body;
  }

  private otherwise(): Statement[] {
    return this.tokens.accept("else") ? this.block() : [];
  }

  private compound(): Action | undefined {
    const { tokens, expressions } = this;
    if (tokens.accept("if")) return this.ifStatement();
    if (tokens.accept("try")) return this.tryStatement();
    if (tokens.accept("with")) return this.withStatement();
    if (tokens.sees("@", "def", "class")) return this.definition();
    const inLoop = { ...this.around, isLoop: true };
    if (tokens.accept("while")) {
      return { kind: "while", test: expressions.expression(), body: this.block(inLoop), otherwise: this.otherwise() };
    }
    if (!tokens.accept("for")) return undefined;
    const target = expressions.targets();
    tokens.expect("in");
    return { kind: "for", target, source: expressions.list(), body: this.block(inLoop), otherwise: this.otherwise() };
  }

  private ifStatement(): Action {
    const test = this.expressions.expression();
    const body = this.block();
    const { line } = this.tokens.current;
    const otherwise = this.tokens.accept("elif") ? [{ ...this.ifStatement(), line }] : this.otherwise();
    return { kind: "if", test, body, otherwise };
  }

  private tryStatement(): Action {
    const { tokens, expressions } = this;
    const { line } = tokens.current;
    const body = this.block();
    const handlers: Handler[] = [];
    while (tokens.accept("except")) {
      const type = tokens.sees(":") ? undefined : expressions.expression();
      const isNamed = tokens.accept("as") || tokens.accept(",");
      const target = isNamed ? expressions.assignable(expressions.expression()) : undefined;
      handlers.push({ type, target, body: this.block() });
    }
    if (handlers.length === 0) {
      tokens.expect("finally");
      return { kind: "finally", body, cleanUp: this.block() };
    }
    const guarded: Statement = { kind: "try", body, handlers, otherwise: this.otherwise(), line };
    return tokens.accept("finally") ? { kind: "finally", body: [guarded], cleanUp: this.block() } : guarded;
  }

  private withStatement(): Action {
    const { tokens, expressions } = this;
    const manager = expressions.expression();
    const target = tokens.accept("as") ? expressions.assignable(expressions.binary()) : undefined;
    const { line } = tokens.current;
    const body = tokens.accept(",") ? [{ ...this.withStatement(), line }] : this.block();
    return { kind: "with", manager, target, body };
  }

  private definition(): Action {
    const { tokens, expressions } = this;
    const decorators: Expression[] = [];
    while (tokens.accept("@")) {
      decorators.push(expressions.expression());
      tokens.expectKind("newline");
    }
    const isClass = tokens.accept("class");
    if (!isClass) tokens.expect("def");
    const name = tokens.expectKind("name");
    const definition = isClass ? this.classNode(name) : this.functionNode(name);
    return { kind: "define", name: expressions.mangled(name), definition, decorators };
  }

  private functionNode(name: string): FunctionNode {
    this.tokens.expect("(");
    const node = this.expressions.signature(name, ")");
    const does = { yields: false, returnsValue: false };
    node.body.push(...this.block({ function: does, isLoop: false }));
    if (does.yields && does.returnsValue) this.tokens.fail("a generator cannot return a value", node.body[0].line);
    return node;
  }

  private classNode(name: string): ClassNode {
    const { tokens, expressions } = this;
    let bases: Expression[] = [];
    if (tokens.accept("(")) {
      bases = this.separated(() => expressions.expression());
      tokens.expect(")");
    }
    const outer = expressions.className;
    expressions.className = name;
    const body = this.block({ function: undefined, isLoop: false });
    expressions.className = outer;
    return { kind: "class", name, bases, body };
  }

  /** Any number of items, with commas between them and perhaps after them. */
  private separated<T>(item: () => T): T[] {
    const items: T[] = [];
    while (this.expressions.seesExpression) {
      items.push(item());
      if (!this.tokens.accept(",")) break;
    }
    return items;
  }

  private simple(): Action {
    const { tokens, expressions } = this;
    const { kind, text, line } = tokens.current;
    if (text === "yield") this.enclosingFunction(text).yields = true;
    if (kind !== "keyword" || tokens.sees("not", "lambda", "yield")) return this.assignment();
    const afterComma = (): Expression | undefined => (tokens.accept(",") ? expressions.expression() : undefined);
    tokens.next();
    switch (text) {
      case "pass":
        return { kind: text };
      case "break":
      case "continue":
        if (!this.around.isLoop) tokens.fail(`${text} is outside a loop`);
        return { kind: text };
      case "return":
        this.enclosingFunction(text).returnsValue ||= expressions.seesExpression;
        return { kind: text, value: expressions.seesExpression ? expressions.list() : NONE };
      case "print":
        return this.print();
      case "del":
        return { kind: "delete", target: expressions.targets() };
      case "global":
        return { kind: text, names: this.separated(() => expressions.name()) };
      case "assert":
        return { kind: text, test: expressions.expression(), message: afterComma() };
      case "raise": {
        const [exception, argument] = this.separated(() => expressions.expression());
        return { kind: text, exception, argument };
      }
      case "import":
        return { kind: text, modules: this.importedNames() };
      case "from":
        return this.fromImport();
      case "exec":
        expressions.list();
        return { kind: "expression", value: { kind: "unsupported", what: "exec", line } };
      default:
        return tokens.fail(`unexpected ${text}`, line);
    }
  }

  private enclosingFunction(keyword: string): NonNullable<Surroundings["function"]> {
    return this.around.function ?? this.tokens.fail(`${keyword} is outside a function`);
  }

  private assignment(): Action {
    const { tokens, expressions } = this;
    let value = expressions.listOrYield();
    if (tokens.sees(...UPDATES)) {
      if (value.kind === "tuple" || value.kind === "list") tokens.fail("cannot update several things at once");
      const target = expressions.assignable(value);
      const operator = expressions.operator(tokens.next().text.slice(0, -1));
      return { kind: "update", target, operator, value: expressions.listOrYield() };
    }
    const targets: Expression[] = [];
    while (tokens.accept("=")) {
      targets.push(expressions.assignable(value));
      value = expressions.listOrYield();
    }
    return targets.length > 0 ? { kind: "assign", targets, value } : { kind: "expression", value };
  }

  private print(): Action {
    const { tokens, expressions } = this;
    const file = tokens.accept(">>") ? expressions.expression() : undefined;
    const items: Expression[] = [];
    let endsLine = true;
    if (file && !tokens.accept(",")) return { kind: "print", file, items, endsLine };
    while (expressions.seesExpression) {
      items.push(expressions.expression());
      endsLine = !tokens.accept(",");
      if (endsLine) break;
    }
    return { kind: "print", file, items, endsLine };
  }

  private dottedName(): string {
    const parts = [this.tokens.expectKind("name")];
    while (this.tokens.accept(".")) parts.push(this.tokens.expectKind("name"));
    return parts.join(".");
  }

  private importedNames(): ImportedName[] {
    const names = this.separated(() => {
      const name = this.dottedName();
      return { name, alias: this.tokens.accept("as") ? this.expressions.name() : undefined };
    });
    if (names.length === 0) this.tokens.unexpected();
    return names;
  }

  private fromImport(): Action {
    const { tokens } = this;
    let dots = 0;
    while (tokens.accept(".")) dots++;
    const module = dots > 0 && tokens.sees("import") ? "" : this.dottedName();
    tokens.expect("import");
    if (tokens.accept("*")) return { kind: "from", module, dots, names: "*" };
    const isBracketed = tokens.accept("(");
    const names = this.importedNames();
    if (isBracketed) tokens.expect(")");
    if (module !== "__future__") return { kind: "from", module, dots, names };
    for (const { name } of names) this.enable(name);
    return { kind: "pass" };
  }

  private enable(feature: string): void {
    if (!this.mayImportFuture) this.tokens.fail("imports from __future__ must come first");
    if (!FUTURE_FEATURES.includes(feature)) this.tokens.fail(`__future__ has no ${feature}`);
    if (feature === "print_function") this.tokens.release("print");
    this.expressions.features.add(feature);
  }
}

/** Throws a `PythonSyntaxError` for what is not Python 2. */
export function parse(source: Source): Program {
  const tokens = new Tokens(source);
  try {
    return new Parser(tokens).program();
  } catch (error) {
    if (!(error instanceof RangeError)) throw error;
    return tokens.fail("this is nested too deeply");
  }
}
