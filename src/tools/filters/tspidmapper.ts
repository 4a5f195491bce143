import { pump } from "../../core/stage.js";
import { defineTool } from "../../io/command-line/define-tool.js";
import { inputPath, pid, text } from "../../io/command-line/values.js";
import { openPackets } from "../../io/input.js";
import { standardOutput } from "../../io/output.js";
import { pidMapper } from "../../stages/filters/pids.js";
import { isBufferWord, renamingRules } from "../arguments/operands.js";

export default defineTool({
  summary: "Move packets to other PIDs",
  usage: "FILE [b:BUF] OLD to NEW [and OLD to NEW]...",
  details: "Swaps work. The PAT and PMT are not rewritten: replace them with tsmodder, or use tsremux.",
  arguments: { file: inputPath, rules: text.about("the PIDs to move, and where").many() },
  example: "tspidmapper input.ts 2064 to 100 and 2068 to 101 > output.ts",
  run({ file, rules }) {
    const words = rules.filter((word) => !isBufferWord(word));
    const mapper = pidMapper(renamingRules(words, 1, ([word]) => pid.parse(word, "PID")));
    pump(openPackets(file), mapper, standardOutput);
  },
});
