/**
 * Translates Python's regular expressions into JavaScript's. The two match alike except where a repeated part can be
 * empty, or holds a group that may be skipped; those are refused, and so is any faulty pattern.
 */
import { refuse } from "../runtime/errors.js";

export const FLAGS = { I: 2, L: 4, M: 8, S: 16, U: 32, X: 64 };

export interface Translation {
  source: string;
  flags: number;
  groupCount: number;
  groupNames: Map<string, number>;
}

/** A part of a pattern, translated. */
interface Part {
  source: string;
  minLength: number;
  maxLength: number;
  /** Its groups that take part in each of its matches, and those that may not. */
  sureGroups: number[];
  unsureGroups: number[];
}

const CLASSES: Record<string, string> = {
  d: "0-9",
  D: "\\0-/:-\\uffff",
  s: "\\t-\\r ",
  S: "\\0-\\x08\\x0e-\\x1f!-\\uffff",
  w: "\\w",
  W: "\\W",
};
const ANCHORS: Record<string, string> = { A: "^", Z: "$", b: "\\b", B: "(?!^$)\\B" };
const CONTROLS: Record<string, number> = { a: 7, b: 8, t: 9, n: 10, v: 11, f: 12, r: 13 };

function plain(source: string, length: number): Part {
  return { source, minLength: length, maxLength: length, sureGroups: [], unsureGroups: [] };
}

function optional(part: Part): Part {
  return { ...part, sureGroups: [], unsureGroups: [...part.sureGroups, ...part.unsureGroups] };
}

function escaped(code: number): string {
  return `\\u${code.toString(16).padStart(4, "0")}`;
}

class Translator {
  private at = 0;
  private groupCount = 0;
  private readonly groupNames = new Map<string, number>();
  /** Groups that have surely matched by the place being read. */
  private matched: number[] = [];

  private readonly pattern: string;

  constructor(
    written: string,
    private flags: number,
  ) {
    const inline = /^\(\?([iLmsux]+)\)|(?<=\\Z|\$)\(\?([iLms]+)\)$/.exec(written);
    for (const letter of inline?.[1] ?? inline?.[2] ?? "") this.flags |= FLAGS[letter.toUpperCase() as "I"];
    this.pattern = inline ? written.slice(0, inline.index) + written.slice(inline.index + inline[0].length) : written;
  }

  translate(): Translation {
    const { source } = this.alternatives();
    if (this.at < this.pattern.length || this.groupCount > 99) this.refuse();
    return { source, flags: this.flags, groupCount: this.groupCount, groupNames: this.groupNames };
  }

  private take(token: RegExp): RegExpExecArray | undefined {
    token.lastIndex = this.at;
    const found = token.exec(this.pattern) ?? undefined;
    this.at += found?.[0].length ?? 0;
    return found;
  }

  private refuse(): never {
    refuse(`the regular expression ${JSON.stringify(this.pattern)}`);
  }

  private alternatives(): Part {
    const choices = [this.sequence()];
    while (this.take(/\|/y)) choices.push(this.sequence());
    if (choices.length === 1) return choices[0];
    return {
      source: choices.map(({ source }) => source).join("|"),
      minLength: Math.min(...choices.map(({ minLength }) => minLength)),
      maxLength: Math.max(...choices.map(({ maxLength }) => maxLength)),
      sureGroups: [],
      unsureGroups: choices.flatMap((choice) => optional(choice).unsureGroups),
    };
  }

  private sequence(): Part {
    const whole = plain("", 0);
    const before = this.matched;
    for (
      this.skipRemarks();
      this.at < this.pattern.length && !"|)".includes(this.pattern[this.at]);
      this.skipRemarks()
    ) {
      const part = this.repeated(this.atom());
      whole.source += part.source;
      whole.minLength += part.minLength;
      whole.maxLength += part.maxLength;
      whole.sureGroups.push(...part.sureGroups);
      whole.unsureGroups.push(...part.unsureGroups);
      this.matched = [...before, ...whole.sureGroups];
    }
    this.matched = before;
    return whole;
  }

  private skipRemarks(): void {
    if (this.flags & FLAGS.X) this.take(/(?:[\t-\r ]|#[^\n]*)*/y);
  }

  private repeated(part: Part): Part {
    this.skipRemarks();
    const found = this.take(/(?:([*+?])|\{(?!\})(\d*)(,?)(\d*)\})(\??)/y);
    if (!found) return part;
    const [, sign, low, comma, high, lazy] = found;
    const min = sign ? Number(sign === "+") : Number(low);
    let max = Number.POSITIVE_INFINITY;
    if (sign === "?") max = 1;
    else if (!sign && (high || !comma)) max = Number(comma ? high : low);
    const isUnsafe = max > 1 && (part.minLength === 0 || part.unsureGroups.length > 0);
    if (isUnsafe || part.maxLength === 0 || min > max || max === 0) this.refuse();
    let source = `(?:${part.source}){${min},${Number.isFinite(max) ? max : ""}}${lazy}`;
    // JavaScript's ? never takes an empty match, and Python's does.
    if (min === 0 && max === 1) source = lazy ? `(?:|${part.source})` : `(?:${part.source}|)`;
    return {
      ...(min === 0 ? optional(part) : part),
      source,
      minLength: part.minLength * min,
      maxLength: part.maxLength * max,
    };
  }

  private atom(): Part {
    const isMultiline = this.flags & FLAGS.M;
    if (this.take(/[*+?]|\{(?!\})\d*,?\d*\}/y)) this.refuse();
    if (this.take(/\(/y)) return this.group();
    if (this.take(/\[/y)) return this.characterClass();
    if (this.take(/\./y)) return plain(this.flags & FLAGS.S ? "[^]" : "[^\\n]", 1);
    if (this.take(/\^/y)) return plain(isMultiline ? "(?<![^\\n])" : "^", 0);
    if (this.take(/\$/y)) return plain(isMultiline ? "(?![^\\n])" : "(?=\\n?$)", 0);
    const anchor = this.take(/\\([AZbB])/y);
    if (anchor) return plain(ANCHORS[anchor[1]], 0);
    const reference = this.take(/\\(?![0-7]{3})([1-9]\d?)/y);
    if (reference) return this.reference(Number(reference[1]));
    const shorthand = this.take(/\\([dsw])/iy);
    if (shorthand) return plain(`[${CLASSES[shorthand[1]]}]`, 1);
    const code = this.character();
    return plain(`[${this.range(code, code)}]`, 1);
  }

  private reference(group: number | undefined): Part {
    if (group === undefined || !this.matched.includes(group) || this.flags & FLAGS.I) this.refuse();
    return { ...plain(`(?:\\${group})`, 0), maxLength: Number.POSITIVE_INFINITY };
  }

  private group(): Part {
    const reference = this.take(/\?P=(\w+)\)/y);
    if (reference) return this.reference(this.groupNames.get(reference[1]));
    const [opener, name] = this.take(/\?(?::|<?[=!]|P<([A-Za-z_]\w*)>)|(?!\?)/y) ?? this.refuse();
    const captures = opener === "" || name !== undefined;
    const number = captures ? ++this.groupCount : 0;
    if (name && this.groupNames.has(name)) this.refuse();
    if (name) this.groupNames.set(name, number);
    const inner = this.alternatives();
    if (!this.take(/\)/y)) this.refuse();
    const source = `(${captures ? "" : opener}${inner.source})`;
    if (captures) return { ...inner, source, sureGroups: [number, ...inner.sureGroups] };
    if (opener === "?:") return { ...inner, source };
    const hasGroups = optional(inner).unsureGroups.length > 0;
    if ((hasGroups && opener !== "?=") || (opener.includes("<") && inner.minLength !== inner.maxLength)) this.refuse();
    return { ...inner, source, minLength: 0, maxLength: 0 };
  }

  private characterClass(): Part {
    let source = this.take(/\^/y) ? "[^" : "[";
    do {
      const shorthand = this.take(/\\([dsw])/iy);
      if (shorthand && this.take(/-(?!\])/y)) this.refuse();
      source += shorthand ? CLASSES[shorthand[1]] : this.classRange();
    } while (!this.take(/\]/y));
    return plain(`${source}]`, 1);
  }

  private classRange(): string {
    const low = this.character();
    const high = this.take(/-(?!\])/y) ? this.character() : low;
    return low <= high ? this.range(low, high) : this.refuse();
  }

  /** Only ASCII letters have two cases, so JavaScript's own flag would match too much. */
  private range(low: number, high: number): string {
    const ranges = [[low, high]];
    if (this.flags & FLAGS.I) {
      ranges.push(
        [Math.max(low, 65) + 32, Math.min(high, 90) + 32],
        [Math.max(low, 97) - 32, Math.min(high, 122) - 32],
      );
    }
    return ranges.map(([from, to]) => (from <= to ? `${escaped(from)}-${escaped(to)}` : "")).join("");
  }

  private character(): number {
    const [, hex, octal, control, itself] =
      this.take(/\\x([\da-fA-F]{2})|\\([0-3][0-7]{2}|0[0-7]?)|\\([abtnvfr])|(\\[^A-Za-z\d]|[^\\])/y) ?? this.refuse();
    if (hex) return Number.parseInt(hex, 16);
    if (octal) return Number.parseInt(octal, 8);
    return control ? CONTROLS[control] : itself.charCodeAt(itself.length - 1);
  }
}

export function translatePattern(pattern: string, flags: number): Translation {
  return new Translator(pattern, flags).translate();
}
