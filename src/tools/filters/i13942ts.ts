import { pump } from "../../core/stage.js";
import { defineTool } from "../../io/command-line/define-tool.js";
import { inputPath } from "../../io/command-line/values.js";
import { Input } from "../../io/input.js";
import { standardOutput } from "../../io/output.js";
import { fromIsochronousDump } from "../../stages/filters/ieee1394.js";

export default defineTool({
  summary: "Extract the packets from an IEEE 1394 isochronous dump",
  arguments: { file: inputPath },
  example: "i13942ts dump.iso > output.ts",
  run: ({ file }) => pump(new Input(file), fromIsochronousDump(), standardOutput),
});
