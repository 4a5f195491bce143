import { pump } from "../../core/stage.js";
import { defineTool } from "../../io/command-line/define-tool.js";
import { bitRate, ignoredBuffer, inputPath } from "../../io/command-line/values.js";
import { openPackets } from "../../io/input.js";
import { standardOutput } from "../../io/output.js";
import { PcrStamper } from "../../stages/mux/pcr-stamper.js";

export default defineTool({
  summary: "Rewrite every PCR from its position in a constant-rate stream",
  details: "The clock starts at 0. PTS and DTS are untouched, so tspcrrestamp is usually the better choice.",
  arguments: { file: inputPath, rate: bitRate, buffer: ignoredBuffer },
  example: "tspcrstamp muxed.ts 13271000 > stamped.ts",
  run: ({ file, rate }) => pump(openPackets(file), new PcrStamper(rate), standardOutput),
});
