/** The programs of the differential test, and how each Python runs them. */
import { spawnSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { DataError } from "../../../src/core/errors.js";
import { Engine, Unsupported } from "../../../src/dvbobjects/engine/engine.js";
import { textOutput } from "../../../src/io/output.js";
import { randomPrograms } from "./random-programs.js";

export const RECORDING = join(import.meta.dirname, "printed.json");
/** A rule, which needs no time zone files. */
const TZ = "CET-1CEST,M3.5.0,M10.5.0/3";

function programsIn(name) {
  return readFileSync(join(import.meta.dirname, name), "utf8")
    .split(/^#--.*\n/m)
    .slice(1);
}

/** The built-in Python must run all the everyday ones. It may refuse any of the others. */
export const PROGRAMS = {
  everyday: programsIn("everyday.txt"),
  unusual: programsIn("unusual.txt"),
  random: randomPrograms(27, 304),
};

/** Runs a program as the file program.py, in a folder of its own. */
function inFreshFolder(source, run) {
  const [home, zone] = [process.cwd(), process.env.TZ];
  const folder = mkdtempSync(join(tmpdir(), "tscaster-python-"));
  writeFileSync(join(folder, "program.py"), source);
  process.chdir(folder);
  process.env.TZ = TZ;
  try {
    return run();
  } finally {
    process.chdir(home);
    if (zone === undefined) delete process.env.TZ;
    else process.env.TZ = zone;
    rmSync(folder, { recursive: true });
  }
}

/** What it printed, and then the type of any exception that ended it. */
export function printedByRealPython(python, source) {
  return inFreshFolder(source, () => {
    const { stdout, stderr, status } = spawnSync(python, ["-B", "-W", "ignore", "program.py"], {
      encoding: "latin1",
      maxBuffer: 1 << 28,
    });
    const type = /^(?:\w+\.)*(\w+)(?::|$)/
      .exec(stderr.trim().split("\n").at(-1))?.[1]
      .replace(/^Indentation/, "Syntax");
    return stdout + (status === 0 ? "" : `[${/^ {2}File /m.test(stderr) ? type : `exit ${status}`}]`);
  });
}

/** The same from the built-in Python. After a refusal, `printed` is as far as it got. */
export function runBuiltIn(source) {
  const { write } = textOutput;
  let printed = "";
  textOutput.write = (bytes) => {
    printed += Buffer.from(bytes).toString("latin1");
  };
  return inFreshFolder(source, () => {
    const engine = new Engine("program.py", [], () => {});
    try {
      const status = engine.run();
      return { printed: printed + (status === 0 ? "" : `[exit ${status}]`) };
    } catch (error) {
      if (!(error instanceof DataError)) throw error;
      if (!(error instanceof Unsupported)) return { printed: `${printed}[${/: (\w+)/.exec(error.message)[1]}]` };
      engine.host.standardOutput.flush();
      return { printed, refusal: error.message };
    } finally {
      textOutput.write = write;
    }
  });
}
