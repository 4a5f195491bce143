/** The Python 2 engine of tables2ts, and the part of its library that works outside a browser. */
import { copyFileSync, mkdirSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { DIALECT, loadEngine } from "../../src/dvbobjects/python/engine.js";
import { PRELUDE } from "../../src/dvbobjects/python/prelude.js";

const MODULES =
  "sys StringIO array bisect collections copy datetime itertools keyword math numbers operator random re string textwrap time types".split(
    " ",
  );

copyFileSync("node_modules/skulpt/dist/skulpt.min.js", "dist/assets/skulpt.cjs");
const Sk = loadEngine();
createRequire(import.meta.url)("skulpt/dist/skulpt-stdlib.js");
Sk.configure({ __future__: { ...Sk.python2, ...DIALECT } });

/** Python is compiled here, because compiling `datetime` alone takes longer than a whole script. */
function save(name: string, extension: string, source: string): void {
  const compiled = extension === "py" && Sk.compile(source, `src/lib/${name}.py`, "exec", false);
  writeFileSync(
    `dist/assets/python/${name}.js`,
    compiled ? `${compiled.code}\nvar $builtinmodule = ${compiled.funcname};` : source,
  );
}

mkdirSync("dist/assets/python", { recursive: true });
save("_prelude", "py", PRELUDE);
for (const [path, source] of Object.entries<string>(Sk.builtinFiles.files)) {
  const [, name, extension] = /^src\/\w+\/(\w+)\.(\w+)$/.exec(path) ?? [];
  // Some modules that are written in JavaScript also have a stub in Python.
  const isStub = extension === "py" && source.startsWith("raise NotImplementedError");
  if (MODULES.includes(name) && !isStub) save(name, extension, source);
}
