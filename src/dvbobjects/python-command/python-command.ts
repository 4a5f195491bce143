/** The second half of the `python` that `tscaster compat` makes: it runs a table script. */
import { defineTool } from "../../io/command-line/define-tool.js";
import { exactBytes } from "../../io/command-line/own-process.js";
import { text } from "../../io/command-line/values.js";
import { runScript } from "../run-script.js";
import { scriptCallIn } from "./words.js";

const python = defineTool({
  summary: "Run a table script",
  example: "python tables.py",
  arguments: { path: text, words: text.many().default([]) },
  // As Python's after an exception.
  exitCodes: { data: 1 },
  run: ({ path, words }) => runScript({ path, words: exactBytes(words) }),
});

const words = process.argv.slice(2);
python.main("python", ["--", ...words.slice(scriptCallIn(words)?.position)]);
