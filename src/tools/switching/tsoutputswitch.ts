import { defineTool } from "../../io/command-line/define-tool.js";
import { inputPath, outputPath, port } from "../../io/command-line/values.js";
import { LiveInput } from "../../io/live-input.js";
import { openOutputs } from "../../io/output.js";
import { listenForMode, switchOutputs } from "../../stages/switching/switches.js";
import { controlAddress } from "../arguments/operands.js";

export default defineTool({
  summary: "Send a stream to either or both of two outputs, chosen by UDP commands",
  details: "The first byte of a datagram is an ASCII digit: 0 for OUT1, as at the start, 1 for OUT2, 2 for both.",
  arguments: { file: inputPath, out1: outputPath, out2: outputPath, port: port.about("the UDP port for commands") },
  options: { bind: controlAddress },
  example: "tsoutputswitch input.ts first.ts second.ts 7100",
  async run({ file, out1, out2, port, bind }) {
    const control = await listenForMode(bind, port, 3, 0);
    const input = new LiveInput(file);
    await switchOutputs(input, control, openOutputs([out1, out2], input));
  },
});
