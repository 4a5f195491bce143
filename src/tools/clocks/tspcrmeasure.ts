import { pump } from "../../core/stage.js";
import { defineTool } from "../../io/command-line/define-tool.js";
import { bitRate, inputPath } from "../../io/command-line/values.js";
import { openPackets } from "../../io/input.js";
import { textOutput } from "../../io/output.js";
import { PcrReport } from "../../stages/mux/pcr-report.js";

export default defineTool({
  summary: "Print each PCR with its interval and its accuracy at a given rate",
  arguments: { file: inputPath, rate: bitRate },
  example: "tspcrmeasure stamped.ts 13271000",
  run: ({ file, rate }) => pump(openPackets(file), new PcrReport(rate), textOutput),
});
