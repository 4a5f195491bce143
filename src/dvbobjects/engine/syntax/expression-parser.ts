/** Parses the expressions of Python 2.7. */
import { readNumber, readStrings } from "./literals.js";
import type { Tokens } from "./tokens.js";
import { type CallNode, type Comprehension, type Expression, type FunctionNode, NONE } from "./tree.js";

/** From the loosest binding to the tightest. */
const BINARY_LEVELS = [["|"], ["^"], ["&"], ["<<", ">>"], ["+", "-"], ["*", "/", "%", "//"]];
const COMPARISONS = ["<", ">", "==", ">=", "<=", "<>", "!=", "in", "not", "is"];
const OPENERS = ["(", "[", "{", "`", "-", "+", "~", "not", "lambda"];

export class ExpressionParser {
  /** What the program imports from `__future__`. */
  readonly features = new Set<string>();
  /** Of the class being parsed, for its private names. */
  className = "";
  private isInBackquotes = false;

  constructor(private readonly tokens: Tokens) {}

  get seesExpression(): boolean {
    const { kind, text } = this.tokens.current;
    if (text === "`") return !this.isInBackquotes;
    return kind === "name" || kind === "number" || kind === "string" || OPENERS.includes(text);
  }

  /** In a class `A`, the name `__x` means `_A__x`. */
  mangled(name: string): string {
    const owner = this.className.replace(/^_+/, "");
    return owner && name.startsWith("__") && !name.endsWith("__") ? `_${owner}${name}` : name;
  }

  name(): string {
    return this.mangled(this.tokens.expectKind("name"));
  }

  /** One expression or, with commas, a tuple. */
  list(item: () => Expression = () => this.expression()): Expression {
    const first = item();
    return this.tokens.sees(",") ? { kind: "tuple", items: this.itemsAfter(first, item) } : first;
  }

  listOrYield(): Expression {
    const { line } = this.tokens.current;
    if (!this.tokens.accept("yield")) return this.list();
    return { kind: "yield", value: this.seesExpression ? this.list() : NONE, line };
  }

  /** What a `for` or `del` acts on. */
  targets(): Expression {
    return this.assignable(this.list(() => this.binary()));
  }

  assignable(target: Expression): Expression {
    if (target.kind === "tuple" || target.kind === "list") {
      for (const item of target.items) this.assignable(item);
    } else if (!["name", "attribute", "subscript"].includes(target.kind)) {
      this.tokens.fail("cannot assign to this");
    }
    return target;
  }

  expression(): Expression {
    if (this.tokens.sees("lambda")) return this.lambda();
    const ifTrue = this.or();
    if (!this.tokens.accept("if")) return ifTrue;
    const test = this.or();
    this.tokens.expect("else");
    return { kind: "conditional", test, ifTrue, ifFalse: this.expression() };
  }

  /** Parses parameters up to and including `closer`. The function's body is left empty. */
  signature(name: string, closer: string): FunctionNode {
    const { tokens } = this;
    const node: FunctionNode = { kind: "function", name, parameters: [], body: [] };
    while (!tokens.sees(closer) && !node.moreKeywords) {
      if (tokens.accept("**")) node.moreKeywords = this.name();
      else if (node.morePositional) tokens.unexpected();
      else if (tokens.accept("*")) node.morePositional = this.name();
      else this.addParameter(node);
      if (!tokens.accept(",")) break;
    }
    tokens.expect(closer);
    return node;
  }

  private addParameter(node: FunctionNode): void {
    const { tokens } = this;
    const { line } = tokens.current;
    let name = `.${node.parameters.length}`;
    if (tokens.sees("(")) {
      // A parameter that is unpacked gets a hidden name, and an assignment at the top of the function.
      const targets = [this.assignable(this.atom())];
      node.body.push({ kind: "assign", targets, value: { kind: "name", name, line }, line });
    } else {
      name = this.name();
    }
    const fallback = tokens.accept("=") ? this.expression() : undefined;
    if (node.parameters.some((other) => other.name === name)) tokens.fail(`the parameter ${name} is repeated`);
    if (!fallback && node.parameters.at(-1)?.fallback) tokens.fail(`${name} needs a default, as those before it have`);
    node.parameters.push({ name, fallback });
  }

  private lambda(): Expression {
    const { line } = this.tokens.next();
    const node = this.signature("<lambda>", ":");
    node.body.push({ kind: "return", value: this.expression(), line });
    return node;
  }

  private itemsAfter(first: Expression, item: () => Expression = () => this.expression()): Expression[] {
    const items = [first];
    while (this.tokens.accept(",") && this.seesExpression) items.push(item());
    return items;
  }

  private or(): Expression {
    const left = this.and();
    return this.tokens.accept("or") ? { kind: "or", left, right: this.or() } : left;
  }

  private and(): Expression {
    const left = this.not();
    return this.tokens.accept("and") ? { kind: "and", left, right: this.and() } : left;
  }

  private not(): Expression {
    return this.tokens.accept("not") ? { kind: "not", operand: this.not() } : this.comparison();
  }

  private comparison(): Expression {
    const operands = [this.binary()];
    const operators: string[] = [];
    while (this.tokens.sees(...COMPARISONS)) {
      operators.push(this.comparisonOperator());
      operands.push(this.binary());
    }
    return operators.length > 0 ? { kind: "comparison", operators, operands } : operands[0];
  }

  private comparisonOperator(): string {
    const { text } = this.tokens.next();
    if (text === "is" && this.tokens.accept("not")) return "is not";
    if (text !== "not") return text === "<>" ? "!=" : text;
    this.tokens.expect("in");
    return "not in";
  }

  binary(level = 0): Expression {
    if (level === BINARY_LEVELS.length) return this.unary();
    let left = this.binary(level + 1);
    while (BINARY_LEVELS[level].includes(this.tokens.current.text)) {
      const operator = this.operator(this.tokens.next().text);
      left = { kind: "binary", operator, left, right: this.binary(level + 1) };
    }
    return left;
  }

  operator(written: string): string {
    return written === "/" && this.features.has("division") ? "true /" : written;
  }

  private unary(): Expression {
    const { tokens } = this;
    if (!tokens.sees("-", "+", "~")) return this.power();
    const operator = tokens.next().text;
    const isBareNumber =
      tokens.current.kind === "number" && !["**", ".", "(", "["].includes(tokens.following?.text ?? "");
    if (operator === "-" && isBareNumber) return readNumber(tokens, true);
    return { kind: "unary", operator, operand: this.unary() };
  }

  private power(): Expression {
    const { tokens } = this;
    let object = this.atom();
    while (tokens.sees("(", "[", ".")) {
      const { text, line } = tokens.next();
      if (text === "(") object = this.call(object, line);
      else if (text === "[") object = { kind: "subscript", object, index: this.index() };
      else object = { kind: "attribute", object, name: this.name(), line };
    }
    return tokens.accept("**") ? { kind: "binary", operator: "**", left: object, right: this.unary() } : object;
  }

  private call(callee: Expression, line: number): Expression {
    const { tokens } = this;
    const node: CallNode = { kind: "call", callee, positional: [], keywords: [], line };
    while (!tokens.sees(")") && !node.moreKeywords) {
      if (tokens.accept("**")) {
        node.moreKeywords = this.expression();
      } else if (!node.morePositional && tokens.accept("*")) {
        node.morePositional = this.expression();
      } else if (tokens.following?.text === "=") {
        const name = tokens.expectKind("name");
        if (node.keywords.some((other) => other.name === name)) tokens.fail(`the keyword ${name} is repeated`);
        tokens.expect("=");
        node.keywords.push({ name, value: this.expression() });
      } else {
        if (node.keywords.length > 0 || node.morePositional) tokens.fail("an argument here needs a keyword");
        const value = this.expression();
        node.positional.push(tokens.sees("for") ? this.comprehension("generator", value) : value);
      }
      if (!tokens.accept(",")) break;
    }
    tokens.expect(")");
    return node;
  }

  private index(): Expression {
    const { tokens } = this;
    const items = [this.slice()];
    const isTuple = tokens.sees(",");
    while (tokens.accept(",") && !tokens.sees("]")) items.push(this.slice());
    tokens.expect("]");
    return isTuple ? { kind: "tuple", items } : items[0];
  }

  private slice(): Expression {
    const bound = (): Expression => (this.seesExpression ? this.expression() : NONE);
    const start = this.tokens.sees(":") ? NONE : this.expression();
    if (!this.tokens.accept(":")) return start;
    const stop = bound();
    return { kind: "slice", start, stop, step: this.tokens.accept(":") ? bound() : NONE };
  }

  private atom(): Expression {
    const { tokens } = this;
    const { kind, line } = tokens.current;
    if (kind === "number") return readNumber(tokens);
    if (kind === "string") return readStrings(tokens, this.features.has("unicode_literals"));
    if (tokens.accept("None")) return NONE;
    if (kind === "name") return { kind: "name", name: this.name(), line };
    if (tokens.accept("(")) return this.closedBy(")", this.inParentheses());
    if (tokens.accept("[")) return this.closedBy("]", this.inBrackets());
    if (tokens.accept("{")) return this.closedBy("}", this.inBraces());
    tokens.expect("`");
    this.isInBackquotes = true;
    const operand = this.list();
    this.isInBackquotes = false;
    return this.closedBy("`", { kind: "repr", operand });
  }

  private closedBy(closer: string, content: Expression): Expression {
    this.tokens.expect(closer);
    return content;
  }

  private inParentheses(): Expression {
    if (this.tokens.sees(")")) return { kind: "tuple", items: [] };
    const content = this.listOrYield();
    return this.tokens.sees("for") ? this.comprehension("generator", content) : content;
  }

  private inBrackets(): Expression {
    if (this.tokens.sees("]")) return { kind: "list", items: [] };
    const first = this.expression();
    return this.tokens.sees("for")
      ? this.comprehension("list", first)
      : { kind: "list", items: this.itemsAfter(first) };
  }

  private inBraces(): Expression {
    const { tokens } = this;
    if (tokens.sees("}")) return { kind: "dict", keys: [], values: [] };
    const first = this.expression();
    if (tokens.sees("for")) return this.comprehension("set", first);
    if (!tokens.accept(":")) return { kind: "set", items: this.itemsAfter(first) };
    const keys = [first];
    const values = [this.expression()];
    if (tokens.sees("for")) return this.comprehension("dict", { kind: "tuple", items: [values[0], first] });
    while (tokens.accept(",") && this.seesExpression) {
      keys.push(this.expression());
      tokens.expect(":");
      values.push(this.expression());
    }
    return { kind: "dict", keys, values };
  }

  private comprehension(makes: Comprehension["makes"], item: Expression): Expression {
    const { tokens } = this;
    const loops: Comprehension["loops"] = [];
    while (tokens.accept("for")) {
      const target = this.targets();
      tokens.expect("in");
      const source = makes === "list" ? this.list(() => this.or()) : this.or();
      const conditions: Expression[] = [];
      while (tokens.accept("if")) conditions.push(this.or());
      loops.push({ target, source, conditions });
    }
    return { kind: "comprehension", makes, item, loops };
  }
}
