import { pump } from "../../core/stage.js";
import { defineTool } from "../../io/command-line/define-tool.js";
import { bitRate, inputPath } from "../../io/command-line/values.js";
import { openPackets } from "../../io/input.js";
import { standardOutput } from "../../io/output.js";
import { variableRatePadder } from "../../stages/filters/padding.js";

export default defineTool({
  summary: "Pad a variable-rate stream of one programme to a constant rate",
  details: `Packets are timed by the first PID that has a PCR, and RATE must cover the busiest interval. PCRs are
untouched, so follow with tspcrrestamp. tsremux also smooths bursts above RATE.`,
  arguments: { file: inputPath, rate: bitRate },
  example: "tsvbr2cbr variable.ts 8000000 | tspcrrestamp - 8000000 > constant.ts",
  run: ({ file, rate }) => pump(openPackets(file), variableRatePadder(rate), standardOutput),
});
