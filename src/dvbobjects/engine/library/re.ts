/** `re`. */
import { call, isCallable } from "../runtime/access.js";
import { raise, refuse } from "../runtime/errors.js";
import { putEntry } from "../runtime/keys.js";
import { asCharacters, asCount, defineGetters, defineMethods, nativeFunctions } from "../runtime/natives.js";
import {
  Dict,
  isString,
  List,
  nativeType,
  PyIterator,
  PyObject,
  Tuple,
  Unicode,
  type Value,
} from "../runtime/objects.js";
import { CONTROL_ESCAPES } from "../syntax/literals.js";
import { joinStrings, stringLike } from "../types/strings.js";
import { errorType, type NativeModule } from "./context.js";
import { FLAGS, type Translation, translatePattern } from "./regex-syntax.js";

const PATTERN = nativeType("_sre.SRE_Pattern");
const MATCH = nativeType("_sre.SRE_Match");
const ERROR = errorType("sre_constants");
const TEMPLATE_PART = /\\(?:g<(\w+)>|(0[0-7]{0,2}|[0-3][0-7]{2})|(\d\d?)|(.?))|[^\\]+/gs;

type Span = [number, number];

class Match extends PyObject {
  /**
   * @param spans of the whole match and then of each group
   * @param written the pattern
   */
  constructor(
    readonly subject: Value,
    readonly spans: readonly (Span | undefined)[],
    readonly groupNames: ReadonlyMap<string, number>,
    readonly written: Value,
  ) {
    super(MATCH);
  }

  span(group: Value = 0n): Span {
    const index = isString(group) ? this.groupNames.get(asCharacters(group)) : asCount(group);
    if (index === undefined || index < 0 || index >= this.spans.length) raise("IndexError", "no such group");
    return this.spans[index] ?? [-1, -1];
  }

  group(group: Value = 0n, fallback: Value = null): Value {
    const [start, end] = this.span(group);
    return start < 0 ? fallback : sliceOf(this.subject, start, end);
  }

  groups(fallback: Value = null): Value[] {
    return this.spans.slice(1).map((_, index) => this.group(BigInt(index + 1), fallback));
  }

  /** The pieces that a replacement such as `\1-\g<name>` makes of this match. */
  expand(template: Value): Value[] {
    return [...asCharacters(template).matchAll(TEMPLATE_PART)].map(([whole, name, octal, number, escaped]) => {
      const group = name ?? number;
      if (octal) return stringLike(template, String.fromCharCode(Number.parseInt(octal, 8)));
      if (escaped === "" || escaped === "g") refuse("this faulty replacement");
      if (group === undefined) return stringLike(template, CONTROL_ESCAPES[escaped] ?? whole);
      const index = /^\d+$/.test(group) ? Number(group) : this.groupNames.get(group);
      if (index === undefined || index >= this.spans.length) refuse("a replacement with a group that does not exist");
      return this.group(BigInt(index)) ?? raise(ERROR, "unmatched group");
    });
  }
}

function sliceOf(subject: Value, start: number, end?: number): Value {
  return stringLike(subject, asCharacters(subject).slice(start, end));
}

class Pattern extends PyObject {
  readonly translation: Translation;
  private readonly anchored: RegExp;
  private readonly searching: RegExp;

  constructor(
    readonly written: Value,
    flags: number,
  ) {
    super(PATTERN);
    if (flags & ~126) refuse("these flags of a regular expression");
    this.translation = translatePattern(asCharacters(written), flags);
    this.anchored = new RegExp(this.translation.source, "dy");
    this.searching = new RegExp(this.translation.source, "dg");
  }

  /** `start` and `end` are Python's `pos` and `endpos`. */
  *matches(how: "anchored" | "searching", subject: Value, start: Value = 0n, end?: Value): Generator<Match> {
    const whole = asCharacters(subject);
    const text = end === undefined ? whole : whole.slice(0, Math.max(asCount(end), 0));
    if (this.translation.flags & FLAGS.U && /[^\t-\r -~]/.test(text + asCharacters(this.written)))
      refuse("re.UNICODE beyond ASCII");
    let at = Math.min(Math.max(asCount(start), 0), whole.length);
    if (at > text.length || (at > 0 && this.translation.source.includes("(?<")))
      refuse("this pattern from this position");
    for (const expression = this[how]; at <= text.length; ) {
      expression.lastIndex = at;
      const spans = expression.exec(text)?.indices;
      if (!spans) return;
      yield new Match(subject, spans, this.translation.groupNames, this.written);
      at = Math.max(spans[0][1], spans[0][0] + 1);
    }
  }

  first(how: "anchored" | "searching", subject: Value, start?: Value, end?: Value): Value {
    return this.matches(how, subject, start, end).next().value ?? null;
  }

  findAll(subject: Value, start?: Value, end?: Value): List {
    const found = Array.from(this.matches("searching", subject, start, end), (match) => {
      const groups = match.groups(stringLike(subject, ""));
      return groups.length > 1 ? new Tuple(groups) : (groups[0] ?? match.group());
    });
    return new List(found);
  }

  /** The first matches that pass a test, which is told of the last one to pass. A limit of 0 means all. */
  private chosenMatches(subject: Value, limit: Value, passes: (span: Span, previous?: Span) => boolean): Match[] {
    const chosen: Match[] = [];
    for (const match of this.matches("searching", subject)) {
      if (asCount(limit) !== 0 && chosen.length >= asCount(limit)) break;
      if (passes(match.span(), chosen.at(-1)?.span())) chosen.push(match);
    }
    return chosen;
  }

  split(subject: Value, limit: Value = 0n): List {
    const matches = this.chosenMatches(subject, limit, ([start, end]) => start < end);
    return new List(gapsAround(subject, matches).flatMap((gap, at) => [gap, ...(matches[at]?.groups() ?? [])]));
  }

  substitute(replacement: Value, subject: Value, limit: Value = 0n): [Value, bigint] {
    // Python 2 passes over an empty match right after another match.
    const matches = this.chosenMatches(subject, limit, ([, end], previous) => end !== previous?.[1]);
    const pieces = gapsAround(subject, matches).flatMap((gap, at) => [
      asCharacters(gap) === "" ? null : gap,
      matches[at] ? replacementFor(matches[at], replacement) : null,
    ]);
    const text = joinStrings(stringLike(subject, ""), new List(pieces.filter((piece) => piece !== null)));
    return [text, BigInt(matches.length)];
  }
}

/** The text before each match, and that after the last. */
function gapsAround(subject: Value, matches: readonly Match[]): Value[] {
  const starts = [0, ...matches.map((match) => match.span()[1])];
  return starts.map((start, at) => sliceOf(subject, start, matches[at]?.span()[0]));
}

function replacementFor(match: Match, replacement: Value): Value {
  if (isCallable(replacement)) return call(replacement, [match]);
  if (!asCharacters(replacement).includes("\\")) return replacement;
  return joinStrings(stringLike(match.subject, ""), new List(match.expand(replacement)));
}

defineMethods(MATCH, {
  "group(self, *groups)": (self: Match, groups: Value[]) =>
    groups.length > 1 ? new Tuple(groups.map((group) => self.group(group))) : self.group(groups[0]),
  "groups(self, default=)": (self: Match, fallback?: Value) => new Tuple(self.groups(fallback)),
  "groupdict(self, default=)"(self: Match, fallback?: Value) {
    // Python goes through the names in the order of a dict that holds them.
    const names = new Dict();
    for (const name of self.groupNames.keys()) names.table.set(name, null);
    const groups = new Dict();
    for (const { key } of names.table.entries())
      putEntry(groups.table, stringLike(self.written, key as string), self.group(key, fallback));
    return groups;
  },
  "start(self, group?)": (self: Match, group?: Value) => BigInt(self.span(group)[0]),
  "end(self, group?)": (self: Match, group?: Value) => BigInt(self.span(group)[1]),
  "span(self, group?)": (self: Match, group?: Value) => new Tuple(self.span(group).map(BigInt)),
  "expand(self, template)": (self: Match, template: Value) =>
    joinStrings(stringLike(self.subject, ""), new List(self.expand(template))),
});
defineGetters(MATCH, { string: (self: Match) => self.subject });

defineMethods(PATTERN, {
  "match(self, string, pos=, endpos=)": (self: Pattern, subject: Value, start?: Value, end?: Value) =>
    self.first("anchored", subject, start, end),
  "search(self, string, pos=, endpos=)": (self: Pattern, subject: Value, start?: Value, end?: Value) =>
    self.first("searching", subject, start, end),
  "findall(self, string, pos=, endpos=)": (self: Pattern, subject: Value, start?: Value, end?: Value) =>
    self.findAll(subject, start, end),
  "finditer(self, string, pos?, endpos?)": (self: Pattern, subject: Value, start?: Value, end?: Value) =>
    new PyIterator(self.matches("searching", subject, start, end)),
  "split(self, string, maxsplit=)": (self: Pattern, subject: Value, limit?: Value) => self.split(subject, limit),
  "sub(self, repl, string, count=)": (self: Pattern, replacement: Value, subject: Value, limit?: Value) =>
    self.substitute(replacement, subject, limit)[0],
  "subn(self, repl, string, count=)": (self: Pattern, replacement: Value, subject: Value, limit?: Value) =>
    new Tuple(self.substitute(replacement, subject, limit)),
});
defineGetters(PATTERN, {
  pattern: (self: Pattern) => self.written,
  groups: (self: Pattern) => BigInt(self.translation.groupCount),
});

const MAX_REMEMBERED_PATTERNS = 1000;
const patterns = new Map<string, Pattern>();

function compile(written: Value, flags: Value = 0n): Pattern {
  if (written instanceof Pattern) return asCount(flags) === 0 ? written : refuse("flags for a compiled pattern");
  const key = `${asCount(flags)} ${written instanceof Unicode} ${asCharacters(written)}`;
  const pattern = patterns.get(key) ?? new Pattern(written, asCount(flags));
  if (patterns.size < MAX_REMEMBERED_PATTERNS) patterns.set(key, pattern);
  return pattern;
}

const FLAG_NAMES = {
  IGNORECASE: FLAGS.I,
  LOCALE: FLAGS.L,
  MULTILINE: FLAGS.M,
  DOTALL: FLAGS.S,
  UNICODE: FLAGS.U,
  VERBOSE: FLAGS.X,
};

export const re: NativeModule = () => ({
  error: ERROR,
  ...Object.fromEntries(Object.entries({ ...FLAGS, ...FLAG_NAMES }).map(([name, bit]) => [name, BigInt(bit)])),
  ...nativeFunctions({
    "compile(pattern, flags=)": compile,
    "purge()": () => patterns.clear(),
    "escape(pattern)": (text: Value) =>
      stringLike(
        text,
        asCharacters(text)
          .replace(/[^A-Za-z\d]/g, "\\$&")
          .replaceAll("\0", "000"),
      ),
    "match(pattern, string, flags=)": (pattern: Value, subject: Value, flags?: Value) =>
      compile(pattern, flags).first("anchored", subject),
    "search(pattern, string, flags=)": (pattern: Value, subject: Value, flags?: Value) =>
      compile(pattern, flags).first("searching", subject),
    "findall(pattern, string, flags=)": (pattern: Value, subject: Value, flags?: Value) =>
      compile(pattern, flags).findAll(subject),
    "finditer(pattern, string, flags=)": (pattern: Value, subject: Value, flags?: Value) =>
      new PyIterator(compile(pattern, flags).matches("searching", subject)),
    "split(pattern, string, maxsplit=, flags=)": (pattern: Value, subject: Value, limit?: Value, flags?: Value) =>
      compile(pattern, flags).split(subject, limit),
    "sub(pattern, repl, string, count=, flags=)": (
      pattern: Value,
      replacement: Value,
      subject: Value,
      limit?: Value,
      flags?: Value,
    ) => compile(pattern, flags).substitute(replacement, subject, limit)[0],
    "subn(pattern, repl, string, count=, flags=)": (
      pattern: Value,
      replacement: Value,
      subject: Value,
      limit?: Value,
      flags?: Value,
    ) => new Tuple(compile(pattern, flags).substitute(replacement, subject, limit)),
  }),
});
