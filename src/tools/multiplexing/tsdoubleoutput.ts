import { defineTool } from "../../io/command-line/define-tool.js";
import { inputPath, outputPath } from "../../io/command-line/values.js";
import { openPackets } from "../../io/input.js";
import { openOutputs } from "../../io/output.js";

export default defineTool({
  summary: "Copy a stream to two outputs",
  details: "Missing files are created and regular ones truncated.",
  arguments: { file: inputPath, out1: outputPath, out2: outputPath.default("-") },
  example: "tsdoubleoutput stamped.ts recording.ts > onair.ts",
  run({ file, out1, out2 }) {
    const source = openPackets(file);
    const outputs = openOutputs([out1, out2], source.input);
    for (let batch = source.read(); batch; batch = source.read()) {
      for (const output of outputs) output.write(batch);
    }
  },
});
