import { pump } from "../../core/stage.js";
import { defineTool } from "../../io/command-line/define-tool.js";
import { inputPath } from "../../io/command-line/values.js";
import { openPackets } from "../../io/input.js";
import { report } from "../../io/messages.js";
import { standardOutput } from "../../io/output.js";
import { discontinuityMarker } from "../../stages/filters/counters.js";

export default defineTool({
  summary: "Flag a discontinuity on the first PCR, and clear the flag on packets without one",
  arguments: { file: inputPath },
  example: "tsdiscont clip.ts > flagged.ts",
  run: ({ file }) => pump(openPackets(file), discontinuityMarker(report), standardOutput),
});
