/** How a script gets its Python on a machine that has none. test/interop/python.test.ts has the real ones. */
import { existsSync, mkdirSync, readlinkSync, symlinkSync } from "node:fs";
import { beforeEach, expect, test } from "vitest";
import { writeFiles } from "../support/scripts.js";
import { readScratch, run, scratch, succeed } from "../support/shell.js";

const BARE =
  "export PATH=$PWD/bare:$ROOT/bin HOME=$PWD; unset PYENV_ROOT PYTHONPATH TSCASTER_PYTHON2 TSCASTER_PYTHON3\n";
const EFFECT = "open('effect', 'w').close()\n";
const TABLE_SCRIPT =
  "#!/usr/bin/env python\nimport tables\nprint len(tables.program_loop_item(program_number=9, PID=90).pack())\n";

beforeEach(() => {
  mkdirSync(scratch("bare"));
  symlinkSync(process.execPath, scratch("bare/node"));
});

test.each([
  [`${EFFECT}def later():\n  import sqlite3\nlater()`, /s\.py:3: .* the module sqlite3: install Python 2\.7/],
  [`${EFFECT}if __name__ == "__main__":\n  import sqlite3`, /s\.py:3: .* the module sqlite3: install Python 2\.7/],
  [`${EFFECT}def pairs():\n  print (yield)\npairs()`, /s\.py:3: .* yield inside a larger expression: install/],
  [`import os\n${EFFECT}os.popen("ls")`, /s\.py:3: .* os\.popen: install Python 2\.7/],
  [`${EFFECT}import helper`, /helper\.py:2: .* eval: install Python 2\.7/],
  [`print "so far"\nprint "%d" % 1 is "1"\n${EFFECT}`, /s\.py:2: .*"is".*: install Python 2\.7/],
  [`#!/usr/bin/env python3\n${EFFECT}`, /s\.py:1: this script is for Python 3: install Python 3/],
  [`import sys\nsys.path.append("lib")\n${EFFECT}import far`, /far\.py:1: .* math\.erf: install Python 2\.7/],
  [`${EFFECT}import pathlib`, /s\.py:2: .* pathlib: install Python 3/],
  [`${EFFECT}print(f"{1}")`, /s\.py:2: SyntaxError: .*; if the script is Python 3, install Python 3/],
  [`${EFFECT}name = bytes([5])`, /s\.py:2: .* Python 2 and 3 read differently/],
])("a script that needs more says what to install, and has no effect: %#", (source, message) => {
  writeFiles({ "s.py": source, "lib/far.py": "import math; x = lambda: math.erf(2)", "helper.py": "\nx = eval('1')" });
  expect(run(`${BARE}tables2ts s.py`)).toMatchObject({ status: 2, text: "", stderr: expect.stringMatching(message) });
  expect(existsSync(scratch("effect"))).toBe(false);
});

test.each([
  ["def unused():\n  import sqlite3\nprint 7", ""],
  ["DEBUG = False\nif DEBUG: import pprint\nprint 7", ""],
  ["import helper\nprint 7", ""],
  ["try: import json\nexcept ImportError: import simplejson as json\nprint json.loads('7')", ""],
  ["try: import simplejson as json\nexcept ImportError: import json\nprint json.loads('7')", "no module simplejson"],
  ["from os import *\nprint path.basename('a/7')", ""],
  ["def one():\n  try: yield 7\n  finally: pass\nprint sum(one())", ""],
])("with no other Python, a script runs if it can do without what the built-in one lacks: %#", (source, warning) => {
  writeFiles({ "s.py": source, "helper.py": "if __name__ == '__main__': import doctest" });
  const stderr = warning && expect.stringContaining(warning);
  expect(run(`${BARE}tables2ts s.py`)).toMatchObject({ status: 0, text: "7\n", stderr });
});

test("a refusal after an effect is not caught, and the script is not run twice", () => {
  writeFiles({ "s.py": `open("log", "a").write("once")\ntry: print object()\nexcept: print "caught"` });
  const stderr = expect.stringMatching(/s\.py:2: .*has had effects already; run it with tables2ts --python 2\n$/);
  expect(run("tables2ts s.py")).toMatchObject({ status: 2, text: "", stderr });
  expect(readScratch("log").toString()).toBe("once");
});

test("after compat, a table script starts in every usual way, even with no Node on the PATH", () => {
  writeFiles({ "one.py": TABLE_SCRIPT, "tables.py": "from dvbobjects.PSI.PAT import *" });
  const { text, stderr } = succeed(`chmod +x one.py; ${BARE}
    eval "$(tscaster compat "it's here")"; before=$PATH; eval "$(tscaster compat "it's here")"; [ "$PATH" = "$before" ]
    PATH="$PWD/it's here/bin"
    ./one.py; python one.py; python2 -u one.py --help; python2.7 one.py; sec2ts --version`);
  expect(text).toMatch(/^(4\n){4}sec2ts \(tscaster\)/);
  expect(stderr).toBe("");
});

test("a table script with Python's options is never given to a python that may be Python 3", () => {
  writeFiles({
    "one.py": TABLE_SCRIPT,
    "tables.py": "from dvbobjects.PSI.PAT import *",
    "bare/python": "#!/bin/sh\nexit 7",
  });
  const start = `chmod +x bare/python; ${BARE} eval "$(tscaster compat here)";`;
  expect(succeed(`${start} python -W ignore one.py; python -uWignore::DeprecationWarning one.py`).text).toBe("4\n4\n");
  const stderr = expect.stringMatching(/these options need a real Python: install Python 2\.7/);
  expect(run(`${start} python -O one.py`)).toMatchObject({ status: 127, stderr });
});

test("any other script goes to the machine's Python, in the same process", () => {
  writeFiles({
    "other.py": "# dvbobjects is not imported\nimport json",
    "bare/python": '#!/bin/sh\necho "$$ $*"; exit 7',
  });
  const { text, status } = run(
    `chmod +x bare/python; ${BARE}eval "$(tscaster compat oc)"; echo $$; exec python -u other.py 'a b'`,
  );
  expect(text).toMatch(/^(\d+)\n\1 -u other.py a b\n$/);
  expect(status).toBe(7);
  expect(run(`${BARE}PATH=$PWD/oc/bin python2 -c pass`)).toMatchObject({
    status: 127,
    stderr: expect.stringContaining("install Python 2.7"),
  });
});

test("compat replaces no file that it did not make", () => {
  writeFiles({ "oc/bin/python": "mine", "oc/lib/python/dvbobjects/__init__.py": "mine", kept: "mine" });
  symlinkSync("../../kept", scratch("oc/bin/tsloop"));
  expect(succeed("tscaster compat oc").stderr.match(/stays as it is/g)).toHaveLength(3);
  for (const name of ["oc/bin/python", "oc/lib/python/dvbobjects/__init__.py", "kept"]) {
    expect(readScratch(name).toString()).toBe("mine");
  }
  expect(readlinkSync(scratch("oc/bin/tsloop"))).toBe("../../kept");
});
