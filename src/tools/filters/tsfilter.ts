import { pump } from "../../core/stage.js";
import { defineTool } from "../../io/command-line/define-tool.js";
import { inputPath, text } from "../../io/command-line/values.js";
import { openPackets } from "../../io/input.js";
import { standardOutput } from "../../io/output.js";
import { pidFilter } from "../../stages/filters/pids.js";
import { signedPids } from "../arguments/operands.js";

export default defineTool({
  summary: "Keep only the listed PIDs",
  usage: "FILE +PID... [BUF]",
  arguments: { file: inputPath, pids: text.about("+PID for each PID to keep").many() },
  example: "tsfilter input.ts +0 +1031 +2064 > output.ts",
  run({ file, pids }) {
    const filter = pidFilter(signedPids(pids, "+"), "keep");
    pump(openPackets(file), filter, standardOutput);
  },
});
