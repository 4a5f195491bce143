import { UsageError } from "../../core/errors.js";
import { pump } from "../../core/stage.js";
import { defineTool } from "../../io/command-line/define-tool.js";
import { bitRate, ignoredBuffer, inputPath } from "../../io/command-line/values.js";
import { openPackets } from "../../io/input.js";
import { standardOutput } from "../../io/output.js";
import { nullFiller } from "../../stages/filters/padding.js";

export default defineTool({
  summary: "Raise a constant rate by adding null packets evenly",
  details: "PCRs are untouched, so follow with tspcrrestamp.",
  arguments: { file: inputPath, outRate: bitRate, inRate: bitRate, buffer: ignoredBuffer },
  example: "tsnullfiller input.ts 13271000 2496916 > output.ts",
  run({ file, outRate, inRate }) {
    if (outRate <= inRate)
      throw new UsageError(`OUT_RATE ${outRate}, which comes first, must be above IN_RATE ${inRate}`);
    pump(openPackets(file), nullFiller(outRate, inRate), standardOutput);
  },
});
