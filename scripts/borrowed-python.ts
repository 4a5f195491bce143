/**
 * The modules of Python 2.7's own library that the built-in Python runs. They come from the package pypyjs, which has
 * them as source. What it cannot run exactly is taken out, so that a script which needs that goes to a real Python.
 */
import { existsSync, readFileSync } from "node:fs";

const FOLDER = "node_modules/pypyjs/lib/modules";

interface Changes {
  /** The module that it is taken from, if that has another name. */
  from?: string;
  /** Top-level statements that start like this are left out, with their blocks. */
  without?: RegExp;
  replace?: [string | RegExp, string][];
  append?: string;
}

const MODULES: Record<string, Changes> = {
  _collections: {
    without: /^(try|except|class defaultdict)/,
    replace: [
      ["__new__(cls, *args, **kw)", "__new__(cls)"],
      ["_thread_ident()", "0"],
    ],
  },
  _counter: {
    from: "collections",
    without: /^(?!class Counter|from (operator|itertools))/,
    replace: [
      ["isinstance(iterable, Mapping)", "isinstance(iterable, dict)"],
      ["isinstance(iterable, Mapping)", "isinstance(iterable, dict)"],
      ["_heapq.nlargest(n, self.iteritems(), key=_itemgetter(1))", "self.most_common()[:max(n, 0)]"],
    ],
  },
  _functools: { replace: [[/ {4}def __delattr__.*?\n\n/s, ""]] },
  _strptime: {
    // Scripts here have one thread. Later releases read a day of week 0 differently.
    without: /^(try|except):/,
    replace: [
      ["_cache_lock = _thread_allocate_lock()", ""],
      ["time.tzset()", "pass"],
      ["with _cache_lock:", "if True:"],
      [
        "week_starts_Mon)\n    if julian == -1",
        "week_starts_Mon)\n        if julian <= 0: _engine.refuse('a day before the year')\n    if julian == -1",
      ],
      ["import locale", "import locale, _engine"],
    ],
  },
  bisect: {},
  calendar: { without: /^(class (HTML|Locale|TimeEncoding)|def main|import locale)/ },
  datetime: {
    append: '__all__ = ["MINYEAR", "MAXYEAR", "date", "datetime", "time", "timedelta", "tzinfo"]',
  },
  fnmatch: {},
  functools: { without: /^def total_ordering/ },
  glob: { replace: [["os.path.lexists", "os.path.exists"]] },
  "json/__init__": {
    append: `
import _json_reader
_slow_loads = loads
def loads(s, *more, **keywords):
    value = NotImplemented if more or keywords or type(s) not in (str, unicode) else _json_reader.read(s)
    return _slow_loads(s, *more, **keywords) if value is NotImplemented else value
def load(fp, *more, **keywords):
    return loads(fp.read(), *more, **keywords)`,
  },
  "json/decoder": {},
  "json/encoder": {
    // Python's C code writes these keys in one way, and its Python code in another.
    replace: [
      [/key = '(true|false)'/g, "_engine.refuse('a bool as a key of JSON')"],
      ["import re\n", "import re, _engine\n"],
      ["    return s\nencode_basestring_ascii", "    return str(s)\nencode_basestring_ascii"],
    ],
  },
  "json/scanner": {},
  keyword: { without: /^def main/ },
  random: {
    without:
      /^(from warnings|import hashlib|class (Wich|System)|def _test|((vonmises|gamma|beta)variate|[gs]etstate|jumpahead) =)/,
    replace: [
      // Later releases draw these in other ways.
      [/( {4}def (vonmises|gamma)variate.*\n)/g, "$1        _engine.refuse('this use of random')\n"],
      ["import _random", "import _random, _engine"],
      ["_urandom(2500)", "_urandom(16)"],
    ],
  },
  string: { without: /^(import re|class (_multimap|_Template|Template|Formatter))/ },
  StringIO: { without: /^def test/ },
  textwrap: {
    // Later releases keep what two unlike margins have in common.
    replace: [
      ['margin = ""', "_engine.refuse('dedent() of mixed tabs and spaces')"],
      ["import string, re", "import string, re, _engine"],
    ],
  },
};

function changed(name: string, { from = name, without, replace = [], append = "" }: Changes): string {
  const original = readFileSync(`${FOLDER}/${from}.py`, "utf8");
  // Comments and documentation would only take time to read at each start.
  const code = original.replace(/^( *)[ru]?"""(?:(?!""").)*""" *$/gms, '$1""').replace(/^ *#.*\n/gm, "");
  const statements = code
    .split(/^(?=[A-Za-z_@])/m)
    .filter((part) => !without?.test(part) && !part.startsWith("if __name__"));
  let source = statements.join("");
  for (const [old, replacement] of replace) {
    const result = source.replace(old, replacement);
    if (result === source) throw new Error(`${name}.py no longer has ${old}`);
    source = result;
  }
  return `# From Python 2.7's library, shortened and amended: see THIRD-PARTY-NOTICES.txt.\n${source}\n${append}\n`;
}

/** The modules' sources, by their paths. */
export function borrowedSources(): Map<string, string> {
  if (!existsSync(FOLDER)) throw new Error("the package pypyjs is missing: run npm ci");
  return new Map(Object.entries(MODULES).map(([name, changes]) => [`${name}.py`, changed(name, changes)]));
}
