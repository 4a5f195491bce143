/** Seeded random expressions, in the areas where an imitation of Python 2.7 goes wrong most easily. */

const MODULES = /\b(datetime|json|math|os|re|struct|time)(?=\.\w)/g;
const PRELUDE = `def show(compute):
    try: print repr(compute())
    except Exception, error:
        print type(error).__name__
        if WORDS: print str(error)
`;

function generator(seed) {
  let state = seed;
  const below = (limit) => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return Math.floor((state / 2 ** 32) * limit);
  };
  const pick = (items) => items[below(items.length)];
  const word = (words) => pick(words.split(" "));
  const some = (max, make) => Array.from({ length: below(max + 1) }, make);
  const either = (...makers) => pick(makers)();
  const small = () => String(below(16) - 5);

  const integer = () =>
    either(
      small,
      () => String(below(100000)),
      () => `0x${some(20, () => below(16).toString(16)).join("")}1`,
      () => `(${word("1 -1")} * 2 ** ${word("7 8 15 16 31 32 33 53 62 63 64")} + ${below(3) - 1})`,
      () => word("0 0L 1L -1L 255L True False 017 0b101 9223372036854775807 -9223372036854775808"),
    );
  const float = () =>
    either(
      () => word("0.0 -0.0 0.5 1.5 2.5 -0.5 0.125 2.675 1e11 1e12 1e15 1e16 1e22 1e-4 1e-5 99999999999.95 1e300 0.1"),
      () => `${below(2000) - 1000}.${below(1000)}`,
      () => `${below(1e9)}e${below(40) - 25}`,
      () => `(${below(100)} / ${below(30) + 1}.0)`,
    );
  const number = () => either(integer, integer, float);
  const pieces = String.raw`a b ab A Z 0 12 , - _ . ' \x20 \x20 \t \n \r \\ \xe9 \xc3\xa9 \xa0 \x85 \0 \x1c`;
  const str = () => `"${some(6, () => word(pieces)).join("")}"`;
  const unicode = () =>
    `u"${some(5, () => word(String.raw`${pieces} \xdf \xff \u20ac \u0416 \u03c2 \u0131 \u4e2d`)).join("")}"`;
  const text = () => either(str, str, unicode);
  const part = () => `${word("u b b")}"${word(String.raw`a b , \x20 ab \xe9 - \n 0`).repeat(below(8) ? 1 : 0)}"`;
  const key = () =>
    either(
      integer,
      small,
      () => `"${some(4, () => word("a b c d e f 1 _")).join("")}"`,
      text,
      float,
      () => `(${small()}, ${str()})`,
    );
  const list = (item = small) => `[${some(7, item).join(", ")}]`;
  const dict = () => `{${some(14, () => `${key()}: ${small()}`).join(", ")}}`;
  const set = () => `${word("set set frozenset")}([${some(12, () => either(() => below(40), key)).join(", ")}])`;
  const anything = () =>
    either(
      number,
      text,
      list,
      () => "None",
      () => `tuple(${list()})`,
      () => `{${key()}: 1}`,
    );
  const maybe = (make) => (below(2) ? make() : "");
  const slice = () => `[${maybe(small)}:${maybe(small)}${maybe(() => `:${small()}`)}]`;
  const arithmetic = (operand, operators, depth = 2) =>
    depth === 0
      ? operand()
      : `(${arithmetic(operand, operators, below(depth))} ${word(operators)} ${arithmetic(operand, operators, below(depth))})`;
  const conversion = (letters) =>
    `%${some(2, () => word("- + # 0")).join("")}${maybe(() => below(14))}${maybe(() => `.${below(9)}`)}${word(letters)}`;
  const specification = (letters) =>
    `${maybe(() => maybe(() => word("* 0 x")) + word("< > ^ ="))}${below(4) ? "" : word("+ - # 0 0 #0")}${maybe(() => below(14) + 1)}${below(8) ? "" : ","}${letters}`;
  const atom = (depth) =>
    either(
      () => word(String.raw`a b c A . \d \w \s \W \S [ab] [^a] [a-c1] [\d-] []a] \. - \xe9 1`),
      () => word("a b c"),
      () =>
        depth > 0
          ? `(${word("(?#) (?#) ?: ?= ?! ?<= ?P<n>").replace("(?#)", "")}${pattern(depth - 1)})`
          : word(String.raw`^ $ \b \B \A \Z \1`),
    ) + (below(3) ? "" : word("* + ? *? +? ?? {2} {1,2} {,2} {2,}"));
  const pattern = (depth = 2) =>
    [atom(depth), ...some(2, () => atom(depth))].join("") + (below(5) ? "" : `|${atom(0)}`);
  const subject = () =>
    `${word("b b u")}"${some(9, () => word(String.raw`a a b b c A B 1 - . \x20 \n \xe9 \xc9`)).join("")}"`;
  const flags = () => word("0 0 0 re.I re.M re.S re.X");
  const moment = () =>
    `datetime.datetime(${1950 + below(150)}, ${1 + below(12)}, ${1 + below(30)}, ${below(24)}, ${below(60)}, ${below(60)})`;
  const span = () =>
    `datetime.timedelta(${word("days hours minutes seconds weeks")}=${either(
      () => below(4000) - 2000,
      () => `${below(99) - 50}.${below(100)}`,
    )})`;
  const seconds = () => below(2 ** 32) - 2 ** 28;
  const timeFormat = () => some(4, () => `%${word("a A b B c d e D F H I j m M p S T U w W x X y Y -d %")}`).join(" ");
  const encoding = () =>
    word(
      "ascii utf-8 UTF8 latin-1 iso8859_15 iso-8859-5 cp1252 koi8-r gbk utf-16 utf-16-be utf_16_le utf-8-sig hex base64",
    );
  const errors = () => maybe(() => `, "${word("ignore replace strict xmlcharrefreplace")}"`);
  const layout = () => word("! < > = @") + some(2, () => word("x 2x")).join("");
  const path = () => `"${some(5, () => word("/ / a b.c . .. .d")).join("")}"`;

  return [
    () => arithmetic(integer, "+ - * / // % & | ^"),
    () => `${integer()} ${word("<< >> **")} ${below(70) - 1}`,
    () => arithmetic(number, "+ - * / // % < == >="),
    () => `${word("hex oct bin str abs int long float bool ~ - hash type")}(${number()})`,
    () =>
      either(
        () => `round(${number()}, ${small()})`,
        () => `divmod(${number()}, ${number()})`,
        () => `(${float()}) ** ${small()}`,
        () => `math.${word("floor ceil modf sqrt trunc")}(${number()})`,
      ),
    () =>
      `${word("int long")}("${some(4, () => word(String.raw`1 0 7 9 0x f - + L \x20 .`)).join("")}"${maybe(() => `, ${word("0 2 8 10 16 36")}`)})`,
    () => `float("${some(4, () => word(String.raw`1 0 7 . e - + inf x \x20`)).join("")}")`,
    () => `"${conversion("d i x X o u")}|" % ${number()}`,
    () => `"${conversion("e f g E G s r")}|" % ${number()}`,
    () =>
      `${word("b u")}"${conversion("s r c s")}|${maybe(() => conversion("s d"))}" % ${either(anything, () => `(${anything()}, ${anything()})`)}`,
    () => `format(${integer()}, "${specification(maybe(() => word("d x X o b f")))}")`,
    () => `format(${float()}, "${specification(maybe(() => `.${below(9)}`) + maybe(() => word("e f g % G")))}")`,
    () =>
      `${word("b u")}"{${maybe(() => "0")}${maybe(() => word("!r !s"))}:${specification(maybe(() => `.${below(4)}`))}}{{".format(${anything()})`,
    () =>
      `${text()}.${word("upper lower title capitalize swapcase strip lstrip rstrip split rsplit splitlines expandtabs isdigit isalpha isalnum isspace isupper islower istitle")}()`,
    () =>
      `${text()}.${word("find rfind index rindex count startswith endswith")}(${[part(), ...some(2, small)].join(", ")})`,
    () =>
      `${text()}.${either(
        () => `${word("split rsplit")}(${either(part, () => "None")}, ${small()})`,
        () => `${word("strip lstrip partition rpartition")}(${part()})`,
        () => `replace(${part()}, ${part()}${maybe(() => `, ${small()}`)})`,
        () => `${word("ljust rjust center zfill")}(${small()})`,
        () => `join(${list(text)})`,
      )}`,
    () => `${text()}.${word("encode decode")}("${encoding()}"${errors()})`,
    () => `${unicode()}.encode("${encoding()}"${errors()})`,
    () =>
      `${either(
        text,
        list,
        () => `tuple(${list()})`,
        () => `bytearray(${str()})`,
      )}${either(
        slice,
        () => `[${small()}]`,
        () => ` * ${small()}`,
      )}`,
    () => `${anything()} ${word("+ * < == != >= in - %")} ${anything()}`,
    () => `${word("len str unicode list sorted max min sum int float bool ord chr any")}(${anything()})`,
    () => `sorted(${list(anything)}${maybe(() => ", reverse=True")})`,
    () => `range(${[small(), ...some(2, small)].join(", ")})`,
    () =>
      either(
        dict,
        () => `dict(${dict()})`,
        () => `dict(${dict()}.items())`,
        () => `{key: 1 for key in ${list(key)}}`,
        () => `dict(${dict()}, a=1, bb=2, c=3, dd=4, e=5, ff=6)`,
      ),
    () =>
      `(lambda d: [d.pop(key) for key in d.keys()[::${below(3) + 1}]] + [d.update(${dict()}), d.setdefault(${key()}), d])(${dict()})`,
    () =>
      `${word("dict (lambda**k:k)")}(${[...new Set(some(12, () => `${word("a b pid tag id name x")}${maybe(() => below(9))}=1`))].join(", ")})`,
    () =>
      either(
        set,
        () => `${set()} ${word("| & - ^ <= ==")} ${set()}`,
        () =>
          `${set()}.${word("union intersection difference symmetric_difference")}(${either(dict, () => list(key))})`,
        () => `{1, ${some(9, key).join(", ")}}`,
      ),
    () => `struct.pack("${layout()}B${word("b B h H i I l L q Q f d ? 3s c")}", 1, ${either(number, integer, str)})`,
    () =>
      `struct.unpack_from("${layout()}${some(2, () => word("b B h H i I l L q Q f ? 2s c")).join("")}", ${str()} + "\\x81\\xff" * 12)`,
    () =>
      `(lambda m: m and (m.span(), m.groups(), m.groupdict()))(re.${word("match search")}(r"${pattern()}", ${subject()}, ${flags()}))`,
    () => `re.${word("findall split")}(r"${pattern()}", ${subject()}, flags=${flags()})`,
    () => `re.subn(r"${pattern()}", ${word('"-" "" u"x" r"<\\1>" r"\\g<0>\\n"')}, ${subject()}, ${below(3)})`,
    () =>
      either(
        () => `${moment()} ${word("+ -")} ${span()}`,
        () => `str(${moment()} - ${moment()})`,
        () => `(${span()} * ${small()} / 7, ${span()}.total_seconds())`,
        () => `{${moment()}: 1, ${moment()}.date(): 2, ${span()}: 3, ${moment()}.time(): 4}`,
      ),
    () =>
      `${moment()}.${either(
        () => `strftime("${timeFormat()}")`,
        () => `${word("isocalendar isoformat timetuple ctime toordinal weekday")}()`,
      )}`,
    () =>
      either(
        () => `time.${word("gmtime localtime ctime")}(${seconds()})`,
        () => `time.mktime(time.${word("gmtime localtime")}(${seconds()}))`,
        () => `time.mktime(${moment()}.timetuple())`,
        () => `time.strftime("%Z %H", time.localtime(${seconds()}))`,
      ),
    () => ((format) => `time.strptime(${moment()}.strftime("${format}"), "${format}")`)(timeFormat()),
    () =>
      `json.${either(
        () => `dumps(${either(anything, dict)}${maybe(() => word(",indent=1 ,sort_keys=True ,ensure_ascii=False"))})`,
        () => `loads(json.dumps([${anything()}, ${dict()}]))`,
      )}`,
    () =>
      `os.path.${either(
        () => `${word("split splitext normpath dirname basename")}(${path()})`,
        () => `join(${path()}, ${path()})`,
      )}`,
  ];
}

/** Programs of a few expressions each. Every other one prints the words of its exceptions too. */
export function randomPrograms(seed, count, expressions = 5) {
  const makers = generator(seed);
  return Array.from({ length: count }, (_, index) => {
    const lines = Array.from({ length: expressions }, () => `show(lambda: ${makers[index % makers.length]()})\n`);
    const showsWords = Math.floor(index / makers.length) % 2 === 1;
    const imports = [...new Set(lines.join("").match(MODULES))].map((name) => `import ${name}\n`);
    return `${imports.join("")}${PRELUDE}WORDS = ${showsWords ? "True" : "False"}\n${lines.join("")}`;
  });
}
