/** Reads YAML or JSON into plain values, and remembers where each came from. */
import { Composer, type Document, isAlias, isMap, isScalar, isSeq, Lexer, LineCounter, type Node, Parser } from "yaml";
import { DataError } from "../../core/errors.js";
import { type Path, TableError } from "../syntax/error.js";
import { isRecord, type Values } from "../syntax/field.js";
import { findOddSpace } from "./odd-spaces.js";

const MAX_NESTING = 64;
/** With aliases expanded. A full table file with none holds fewer. */
const MAX_VALUES = 4_000_000;

export class SourceDocument {
  readonly value: unknown;
  private readonly lines = new LineCounter();
  private readonly document: Document.Parsed;
  private readonly anchors = new Map<string, { value: unknown; count: number }>();
  private count = 0;

  /** @param name what errors call it */
  constructor(
    private readonly text: string,
    private readonly name: string,
  ) {
    // The library's own check for repeated keys takes quadratic time.
    const [document, second] = new Composer({ uniqueKeys: false, schema: "core" }).compose(
      this.tokens(text),
      true,
      text.length,
    );
    this.document = document;
    const [error] = document.errors;
    if (error) throw this.errorAt(error.pos[0], error.message);
    if (second?.contents && !(isScalar(second.contents) && second.contents.value === null)) {
      throw this.errorAt(second.range[0], "a second document starts here; a file holds one");
    }
    this.value = this.plain(document.contents as Node | null);
  }

  /** Runs a job on `value`, and gives the file and line of any `TableError`, by its path. */
  locating<T>(job: () => T): T {
    try {
      return job();
    } catch (error) {
      throw error instanceof TableError ? this.errorAt(this.offsetOf(error.path), error.message) : error;
    }
  }

  private *tokens(text: string): ReturnType<Parser["parse"]> {
    const parser = new Parser(this.lines.addNewLine);
    this.lines.addNewLine(0);
    for (const lexeme of new Lexer().lex(text)) {
      yield* parser.next(lexeme);
      if (parser.stack.length > MAX_NESTING)
        throw this.errorAt(parser.offset, `nests deeper than the limit of ${MAX_NESTING}`);
    }
    yield* parser.end();
  }

  private plain(node: Node | null): unknown {
    if (!node) return null;
    const before = this.count++;
    let value: unknown;
    if (isAlias(node)) {
      const anchor = this.anchors.get(node.source);
      if (!anchor) throw this.errorAt(node.range?.[0], `no anchor &${node.source} comes before this`);
      this.count += anchor.count;
      value = anchor.value;
    } else if (isSeq(node)) {
      value = node.items.map((item) => this.plain(item as Node));
    } else if (isMap(node)) {
      const own: Values = Object.create(null);
      for (const pair of node.items) {
        const key = String(isScalar(pair.key) ? pair.key.value : pair.key);
        if (key in own) throw this.errorAt((pair.key as Node | null)?.range?.[0], `${key} is given twice`);
        own[key] = this.plain(pair.value as Node | null);
      }
      const { "<<": merged = [], ...rest } = own;
      const bases = [merged].flat().reverse();
      if (!bases.every(isRecord)) throw this.errorAt(node.range?.[0], "<< takes a set of fields, or a list of them");
      value = bases.length > 0 ? Object.assign(Object.create(null), ...bases, rest) : rest;
    } else {
      value = node.value;
    }
    if (this.count > MAX_VALUES)
      throw this.errorAt(node.range?.[0], `expands to more than the limit of ${MAX_VALUES} values`);
    if (node.anchor) this.anchors.set(node.anchor, { value, count: this.count - before });
    return value;
  }

  /** Of the last step of the path that the text has. */
  private offsetOf(path: Path): number {
    let node: unknown = this.document.contents;
    let offset = this.document.contents?.range[0] ?? 0;
    for (const step of path) {
      if (isAlias(node)) node = node.resolve(this.document);
      const pair = isMap(node) ? node.items.find(({ key }) => isScalar(key) && String(key.value) === step) : undefined;
      node = isSeq(node) ? node.items[step as number] : pair?.value;
      offset = ((pair?.key ?? node) as Node | undefined)?.range?.[0] ?? offset;
    }
    return offset;
  }

  private errorAt(offset: number | undefined, problem: string): DataError {
    const { line } = this.lines.linePos(offset ?? 0);
    const odd = findOddSpace(this.text, line);
    if (!odd) return new DataError(`${this.name}:${line}: ${problem}`);
    const effect = odd.line === line ? problem : `line ${line}: ${problem}`;
    return new DataError(`${this.name}:${odd.line}: ${odd.name} is no space to YAML; type plain spaces (${effect})`);
  }
}
