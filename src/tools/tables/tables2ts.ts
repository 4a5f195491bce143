import { UsageError } from "../../core/errors.js";
import { isScript } from "../../dvbobjects/script-kind.js";
import { defineTool } from "../../io/command-line/define-tool.js";
import { exactBytes } from "../../io/command-line/own-process.js";
import { choice, flag, text } from "../../io/command-line/values.js";
import { print, standardOutput } from "../../io/output.js";
import { rebuildOnSave } from "../../psi/files/watch.js";

async function tableFileJob(file: string, words: string[], sec: boolean): Promise<() => number> {
  if (words.length > 0) throw new UsageError(`unexpected argument "${words[0]}": only a Python script takes any`);
  const { buildFiles, buildSections } = await import("../../psi/files/build-files.js");
  return () => {
    if (sec) standardOutput.write(buildSections(file));
    else for (const line of buildFiles(file)) print(`${line}\n`);
    return 0;
  };
}

export default defineTool({
  summary: "Build tables from YAML or JSON, or run an OpenCaster table script",
  details: `For YAML or JSON, it replaces the .ts and .sec files that FILE names, atomically and in FILE's
folder, and prints the b: rate that each needs. A table with no version_number gets the next one
when its content differs from the file that it replaces.

A plain Python 2 script runs in the built-in Python. One that needs more, or is Python 3, runs in
the machine's own. A script is a program: run it only if you trust it.`,
  arguments: {
    file: text.about("a .yaml, .json or .py file, or - for YAML or JSON on standard input"),
    words: text.many().default([]).called("ARG").about("the script's sys.argv"),
  },
  options: {
    sec: flag("write all the sections to standard output instead"),
    watch: flag("stay, and build again each time FILE is saved"),
    python: choice("builtin", "2", "3")
      .about("run the script in this Python: builtin, 2 or 3")
      .called("WHICH")
      .optional(),
  },
  keepsUnknownOptions: true,
  example: "tables2ts tables.yaml\ntables2ts firstconfig.py",
  async run({ file, words, sec, watch, python }) {
    if (/^-./.test(file)) throw new UsageError(`unknown option '${file}'`);
    if (!python && !isScript(file)) {
      const job = await tableFileJob(file, words, sec);
      return watch ? rebuildOnSave(file, job) : job();
    }
    if (sec)
      throw new UsageError(
        "--sec is for YAML and JSON, since a script writes its own files; put -- before its arguments",
      );
    const { runScript, runWatchedScript } = await import("../../dvbobjects/run-script.js");
    const script = { path: file, words: exactBytes(words), python };
    return watch ? rebuildOnSave(file, (onRead) => runWatchedScript(script, onRead)) : runScript(script);
  },
});
