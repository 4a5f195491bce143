import { pump } from "../../core/stage.js";
import { defineTool } from "../../io/command-line/define-tool.js";
import { inputPath } from "../../io/command-line/values.js";
import { openPackets } from "../../io/input.js";
import { textOutput } from "../../io/output.js";
import { continuityReport } from "../../stages/filters/counters.js";

export default defineTool({
  summary: "Print a line for each continuity error",
  details: `The exit code is 0 whatever it finds.`,
  arguments: { file: inputPath },
  example: "tsccc capture.ts",
  run: ({ file }) => pump(openPackets(file), continuityReport(), textOutput),
});
