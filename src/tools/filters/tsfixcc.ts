import { pump } from "../../core/stage.js";
import { defineTool } from "../../io/command-line/define-tool.js";
import { inputPath } from "../../io/command-line/values.js";
import { openPackets } from "../../io/input.js";
import { standardOutput } from "../../io/output.js";
import { counterFixer } from "../../stages/filters/counters.js";

export default defineTool({
  summary: "Renumber every PID's continuity counters from 0",
  arguments: { file: inputPath },
  example: "tsfixcc joined.ts > output.ts",
  run: ({ file }) => pump(openPackets(file), counterFixer(), standardOutput),
});
