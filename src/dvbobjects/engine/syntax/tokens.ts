/** Splits Python 2 into tokens, and hands them to the parser one by one. */
import { PythonSyntaxError, type Source } from "./source.js";

const MAX_NESTING = 100;
const TAB_WIDTH = 8;

export interface Token {
  kind: "name" | "keyword" | "number" | "string" | "operator" | "newline" | "indent" | "dedent" | "end";
  /** As written: a string has its prefix and quotes. */
  text: string;
  line: number;
}

const KEYWORDS = new Set(
  `and as assert break class continue def del elif else except exec finally for from global if import in is lambda
  not or pass print raise return try while with yield`.split(/\s+/),
);

const BLANK_LINE = /[ \t\f]*(?:#[^\n]*)?\n/y;
const MARGIN = /[ \t\f]*/y;
const GAP = /[ \t\f]+|#[^\n]*|\\\n/y;
const STRING_START = /[ub]?r?(?:"""|'''|"|')/iy;
const NUMBER = /0x[\da-f]+l?|0o[0-7]+l?|0b[01]+l?|(?:\d+\.\d*|\.\d+)(?:e[-+]?\d+)?j?|\d+(?:e[-+]?\d+j?|[lj])?/iy;
const NAME = /[A-Za-z_]\w*/y;
const OPERATOR = /(?:\*\*|\/\/|<<|>>)=?|<>|!=|[-+*/%&|^<>=]=?|[~()[\]{},:.;@`]/y;

function widthOf(margin: string): number {
  let width = 0;
  for (const character of margin) {
    if (character === " ") width++;
    else if (character === "\t") width += TAB_WIDTH - (width % TAB_WIDTH);
    else width = 0;
  }
  return width;
}

class Scanner {
  private readonly tokens: Token[] = [];
  private readonly text: string;
  private readonly margins = [0];
  /** The line of each bracket that is open. */
  private readonly brackets: number[] = [];
  private at = 0;
  private line = 1;

  constructor(private readonly source: Source) {
    this.text = `${source.text}\n`;
  }

  scan(): Token[] {
    this.startLine();
    while (this.at < this.text.length) this.scanToken();
    const unclosed = this.brackets.at(-1);
    if (unclosed !== undefined) this.fail("this bracket is never closed", unclosed);
    this.add("end", "");
    return this.tokens;
  }

  private scanToken(): void {
    if (this.take(GAP)) return;
    if (this.text[this.at] === "\n") {
      this.endLine();
      return;
    }
    const opening = this.peek(STRING_START);
    if (opening) {
      this.add("string", this.wholeString(opening));
      return;
    }
    const name = this.peek(NAME);
    const number = this.peek(NUMBER);
    if (name) this.add(KEYWORDS.has(name) ? "keyword" : "name", name);
    else if (number) this.add("number", number);
    else this.scanOperator();
  }

  private scanOperator(): void {
    const operator = this.peek(OPERATOR);
    if (!operator) this.fail(`${JSON.stringify(this.text[this.at])} has no meaning here`);
    if ("([{".includes(operator)) this.brackets.push(this.line);
    if (")]}".includes(operator) && this.brackets.pop() === undefined) this.fail(`this ${operator} closes nothing`);
    if (this.brackets.length > MAX_NESTING) this.fail(`brackets nest deeper than the limit of ${MAX_NESTING}`);
    this.add("operator", operator);
  }

  private wholeString(opening: string): string {
    const quote = opening.replace(/^\w*/, "");
    let end = this.at + opening.length;
    while (!this.text.startsWith(quote, end)) {
      if (end >= this.text.length || (quote.length === 1 && this.text[end] === "\n"))
        this.fail("this string has no end");
      end += this.text[end] === "\\" ? 2 : 1;
    }
    return this.text.slice(this.at, end + quote.length);
  }

  private endLine(): void {
    if (this.brackets.length > 0) {
      this.pass("\n");
      return;
    }
    this.add("newline", "\n");
    this.startLine();
  }

  private startLine(): void {
    while (this.take(BLANK_LINE));
    const width = widthOf(this.take(MARGIN));
    if (width > this.margin) {
      this.margins.push(width);
      this.add("indent", "");
    }
    if (this.margins.length > MAX_NESTING) this.fail(`blocks nest deeper than the limit of ${MAX_NESTING}`);
    while (width < this.margin) {
      this.margins.pop();
      this.add("dedent", "");
    }
    if (width !== this.margin) this.fail("this line's indentation matches no outer block; a tab counts as 8 spaces");
  }

  private get margin(): number {
    return this.margins[this.margins.length - 1];
  }

  private peek(pattern: RegExp): string {
    pattern.lastIndex = this.at;
    return pattern.exec(this.text)?.[0] ?? "";
  }

  private take(pattern: RegExp): string {
    const found = this.peek(pattern);
    this.pass(found);
    return found;
  }

  private pass(text: string): void {
    this.at += text.length;
    for (let end = text.indexOf("\n"); end >= 0; end = text.indexOf("\n", end + 1)) this.line++;
  }

  private add(kind: Token["kind"], text: string): void {
    this.tokens.push({ kind, text, line: this.line });
    this.pass(text);
  }

  private fail(problem: string, line = this.line): never {
    throw new PythonSyntaxError(this.source.path, line, problem);
  }
}

export class Tokens {
  private readonly tokens: Token[];
  private at = 0;

  constructor(readonly source: Source) {
    this.tokens = new Scanner(source).scan();
  }

  get current(): Token {
    return this.tokens[this.at];
  }

  get following(): Token | undefined {
    return this.tokens[this.at + 1];
  }

  next(): Token {
    if (this.current.kind === "end") this.unexpected();
    return this.tokens[this.at++];
  }

  /** Whether one of these keywords or operators comes next. */
  sees(...texts: string[]): boolean {
    return texts.includes(this.current.text);
  }

  /** Takes a keyword or operator if it comes next. */
  accept(text: string): boolean {
    if (!this.sees(text)) return false;
    this.next();
    return true;
  }

  expect(text: string): void {
    if (!this.accept(text)) this.unexpected();
  }

  expectKind(kind: Token["kind"]): string {
    if (this.current.kind !== kind) this.unexpected();
    return this.next().text;
  }

  /** Makes a keyword an ordinary name from here on. */
  release(keyword: string): void {
    for (const token of this.tokens.slice(this.at)) {
      if (token.text === keyword) token.kind = "name";
    }
  }

  unexpected(): never {
    const { kind, text } = this.current;
    const layout: Record<string, string> = { newline: "end of line", end: "end of file", dedent: "end of block" };
    this.fail(`unexpected ${layout[kind] ?? (text.slice(0, 40) || "indentation")}`);
  }

  fail(problem: string, line: number = this.current.line): never {
    throw new PythonSyntaxError(this.source.path, line, problem);
  }
}
